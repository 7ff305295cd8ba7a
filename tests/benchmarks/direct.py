"""Calls each library directly, with none of refreg's adapters, protocol or grading.

The scoreboard calls a case inaccurate only if it fails here too.
"""

import math
import statistics
import subprocess

import numpy as np
import statsmodels.api as sm
from scipy import linalg, stats


def design(x, intercept):
    return np.column_stack([np.ones((len(x), int(intercept))), np.array(x)])


def scipy_outputs(operation, given, driver=None):
    if operation == "simple":
        line = stats.linregress(given["x"], given["y"])
        return {
            "slope": line.slope,
            "slope_standard_error": line.stderr,
            "intercept_standard_error": line.intercept_stderr,
        }
    roots = np.sqrt(given["weights"] or np.ones(len(given["y"])))
    a, b = design(given["x"], given["intercept"]) * roots[:, None], given["y"] * roots
    if operation == "fit":
        beta, _, rank, _ = linalg.lstsq(a, b, lapack_driver=driver)
        return {"coefficients": beta, "rank": rank}
    (q, r), fits, p = linalg.qr(a), [], a.shape[1]
    for step in given["steps"]:
        if step["action"] == "add_observation":
            root = math.sqrt(step["weight"])
            q, r = linalg.qr_insert(
                q, r, root * design([step["row"]], given["intercept"])[0], len(b)
            )
            b = np.append(b, root * step["y"])
        elif step["action"] == "drop_observation":
            (q, r), b = linalg.qr_delete(q, r, step["index"]), np.delete(b, step["index"])
        else:
            fits.append(linalg.solve_triangular(r[:p], (q.T @ b)[:p]))
    return {"coefficients": fits}


def statsmodels_outputs(operation, given, method="pinv"):
    data, weights = (np.array(given["y"]), design(given["x"], given["intercept"])), given["weights"]
    fit = sm.WLS(*data, np.array(weights) if weights else 1.0).fit(method=method)
    if operation == "inference":
        band = fit.get_prediction(design(given["new_x"], given["intercept"]), weights=1.0).conf_int(
            alpha=1 - given["level"]
        )
        return {"p_values": fit.pvalues, "f_p_value": fit.f_pvalue, "confidence_intervals": band}
    names = {
        "coefficients": "params",
        "standard_errors": "bse",
        "t_values": "tvalues",
        "df": "df_resid",
    }
    names |= {"rss": "ssr", "f_value": "fvalue", "fitted": "fittedvalues"}
    names |= {"weighted_residuals": "wresid"}
    outputs = {name: getattr(fit, attribute) for name, attribute in names.items()}
    return outputs | {"covariance": fit.cov_params()}


def statistics_outputs(operation, given):
    x, y = given["x"], given["y"]
    return {
        "slope": statistics.linear_regression(x, y).slope,
        "correlation": statistics.correlation(x, y),
    }


def run_r(given, expressions):
    """R reads hexadecimal floats exactly, and NA comes back as NaN."""

    def vector(values):
        return f"c({','.join(float(v).hex() for v in np.ravel(values))})"

    script = f"""
        y <- {vector(given["y"])}; x <- matrix({vector(given["x"])}, length(y), byrow = TRUE)
        w <- {vector(given["weights"]) if given["weights"] else "NULL"}; d <- data.frame(x)
        m <- lm(y ~ {int(given["intercept"])} + x, weights = w); s <- coef(summary(m))
        for (v in list({", ".join(expressions.values())})) cat(sprintf("%.17g", v), "\\n")"""
    printed = subprocess.run(
        ["R", "--no-echo", "--vanilla"], input=script, capture_output=True, text=True, check=True
    )
    lines = printed.stdout.replace("NA", "NaN").splitlines()
    return {
        name: list(map(float, line.split())) for name, line in zip(expressions, lines, strict=True)
    }


def r_outputs(operation, given):
    if operation == "fit":
        return run_r(
            given, {"standard_errors": "s[, 2]", "t_values": "s[, 3]", "fitted": "fitted(m)"}
        )
    if operation == "simple":
        return run_r(given, {"slope_standard_error": "s[2, 2]", "slope_t": "s[2, 3]"})
    forward = """(function() {
        taken <- c(); f <- c()
        repeat {
            rest <- setdiff(names(d), taken); if (!length(rest)) break
            table <- add1(lm(reformulate(c("1", taken), "y"), d), reformulate(names(d)), test = "F")
            table <- table[rest, ]; k <- which.max(table$F)
            if (!length(k) || table$F[k] <= %r) break
            taken <- c(taken, rest[k]); f <- c(f, table$F[k])
        }
        list(match(taken, names(d)) - 1, f)})()"""
    path = forward % given["f_in"]
    return run_r(given, {"selected": f"{path}[[1]]", "f_values": f"{path}[[2]]"})


def is_wrong(outputs, case):
    """Whether some output is outside even its looser tolerance."""
    expected, given = case.expected, case.input
    if any(np.isfinite(outputs.get(name, np.nan)).any() for name in case.undefined):
        return True
    if "coefficients" in outputs and "excess_residual" in expected:
        error = outputs["coefficients"] - np.array(expected["coefficients"]["value"], float)
        moves = design(given["x"], given["intercept"]) @ error * np.sqrt(given["weights"] or 1)
        outputs = outputs | {"excess_residual": linalg.norm(moves, check_finite=False)}
    for name in outputs.keys() & expected.keys():
        got, entry = np.ravel(np.array(outputs[name], float)), expected[name]
        if not isinstance(entry, dict):
            if got.tolist() != np.ravel(entry).tolist():
                return True
            continue
        value, tolerance = (
            np.ravel(np.array(part, float))
            for part in (entry["value"], entry["normwise_tolerance"] or entry["tolerance"])
        )
        if got.shape != value.shape or not (np.abs(got - value) <= tolerance).all():
            return True
    return False
