"""Calls each library directly, with none of refreg's adapters, protocol or grading.

The scoreboard calls a case inaccurate only if it fails here too.
"""

import importlib
import math
import statistics
import subprocess
import sys
from contextlib import suppress

import numpy as np
import statsmodels.api as sm
from scipy import linalg, stats

from refreg.tolerances.formats import ALL_FORMATS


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


_INVALID_CALL = """
import importlib, sys, numpy as np
from math import inf, nan
module = importlib.import_module({module!r})
xp = module if hasattr(module, "asarray") else np
arrays = [xp.asarray(np.array(rows, {dtype!r})) for rows in {arrays}]
module.linalg.svd(xp.asarray(np.eye(2)))
print(flush=True)
found = module.linalg.{operation}(*arrays)
parts = found if isinstance(found, tuple) else [found]
sys.exit(not all(np.isfinite(np.from_dlpack(part)).all() for part in parts))
"""


def on_what_is_not_finite(module, operation, arrays, dtype="float64"):
    """What one call does: "hangs", "finite", or None if it refuses or gives NaN."""
    text = repr(arrays).replace("infj", "complex(0, inf)").replace("nanj", "complex(0, nan)")
    program = _INVALID_CALL.format(module=module, operation=operation, arrays=text, dtype=dtype)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as child:
        child.stdout.readline()
        try:
            return None if child.wait(5) else "finite"
        except subprocess.TimeoutExpired:
            child.kill()
            return "hangs"


def array_call_fails(module, case, result, **options):
    """By the plain call, but for an empty b. One library's answers vary, so it has many tries."""
    given, dtype = case.input, ALL_FORMATS[case.format].dtype
    operation = "lstsq" if case.operation == "fit" else case.operation
    if case.operation == "fit":
        arrays = [design(given["x"], given["intercept"]).tolist(), [[y] for y in given["y"]]]
    else:
        arrays = [given[name] for name in "ab" if name in given]
    if case.must_refuse:
        found = on_what_is_not_finite(module, operation, arrays, dtype)
        return found == ("hangs" if result.verdict == "crashed" else "finite")
    library = importlib.import_module(module)
    make = getattr(library, "asarray", np.asarray)
    arrays = [make(np.array(rows, dtype)) for rows in arrays]
    if result.form == "no-right-sides":
        with suppress(ValueError):
            return not library.linalg.lstsq(arrays[0], arrays[1][:, :0])
        return True
    arguments = [*arrays, *filter(None, [given.get("rcond")])]
    for _ in range(300):
        found = getattr(library.linalg, operation)(*arguments, **options)
        x, _, rank, _ = found if operation == "lstsq" else (found, 0, case.expected["rank"], 0)
        x = np.from_dlpack(x)
        x = np.stack([x.real, x.imag], -1) if np.iscomplexobj(x) else x
        name = "coefficients" if case.operation == "fit" else "x"
        if is_wrong({name: x.ravel(), "rank": int(rank)}, case):
            return True
    return False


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
