"""Writes the sample pickles. Run it in a checkout of the release:  python THIS_FILE NAME FOLDER

Beside them goes what that release itself said of each result, as text, from copies of its own.
"""

import json
import math
import pickle
import sys
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np

X = [[1, 4], [2, 1], [3, 5], [4, 2], [5, 9], [6, 6], [7, 1]]
Y, WEIGHTS = ["2.1", 3, 5, 4, 9, 8, "6.5"], [1, 2, 1, 0, 3, 1, 1]
GROUPS, MEANS = [[1, 0, 0], [0, 1, 0], [0, 0, 1]] * 2, [1, 5, 12, 3, 7, 14]
TIMES = [[1_700_000_000 + 60 * a, b] for a, b in X]

OF_A_FIT = (
    *("names", "intercept", "observations", "rank", "df", "coefficients", "rss", "covariance"),
    *("standard_errors", "t_values", "p_values", "r_squared", "f_value", "anova"),
    *("singular_values", "residuals", "leverages", "cooks_distance"),
)


def looked_at(fit):
    """Its costly parts are in the pickle too."""
    return str(fit) and fit.leverages and fit.coefficient_intervals() and fit


def updated(refreg):
    model = refreg.Model(X[:6], Y[:6])
    model.add_observation(X[6], Y[6], 2)
    model.drop_observation(0)
    return model


def half_way(refreg):
    selector = refreg.Selector(X, Y)
    selector.step()
    return selector


class Spoilt:
    def svd(self, a):
        u, sigma, vt = np.linalg.svd(a, full_matrices=False)
        return {"u": u, "singular_values": [np.float32(x + 1) for x in sigma], "v": vt.T}


def samples(refreg):
    made = {
        "fit": refreg.fit(X, Y, names=["a", "b"]),
        "fit, looked at": looked_at(refreg.fit(X, Y, weights=WEIGHTS)),
        "fit at 30 digits": refreg.fit(X, Y, False, precision=30),
        "fit in single": refreg.fit(X, Y, precision="single"),
        "fit of times": refreg.fit(TIMES, Y),
        "fit, stiff": refreg.fit(X, Y, weights=[1e8, 1, 1, 1, 1, 1, 1]),
        "fit, deficient": looked_at(refreg.fit(GROUPS, MEANS)),
        "fit, constrained": refreg.fit(GROUPS, MEANS).constrain([[0, 1, 1, 1]]),
        "fit, cut": refreg.fit([[a, b * 1e-9] for a, b in X], Y, tol=1e-6),
        "fit, cut and deficient": refreg.fit(
            [[*g, t] for g, (t, _) in zip(GROUPS, TIMES)], MEANS, tol=1e-6
        ),
        "fit of a model": updated(refreg).fit(),
        "exact": refreg.exact(X, Y, weights=WEIGHTS, digits=25),
        "exact, looked at": looked_at(refreg.exact(GROUPS, MEANS)),
        "exact, constrained": refreg.exact(GROUPS, MEANS).constrain([[0, 1, 0, 0]]),
        "exact, without rows": refreg.exact(X, Y, keep_rows=False),
        "estimate": refreg.fit(X, Y).estimate([1, 2, 3]),
        "simple": refreg.simple([a for a, _ in X], Y, precision=20),
        "selection": refreg.forward_selection(X, Y),
        "subsets": refreg.all_subsets(X, Y, precision="half"),
        "qr": refreg.linalg.qr(X, pivoting=True, precision=20),
        "svd": refreg.linalg.svd(X),
        "givens": refreg.linalg.givens(1, 2, "bfloat16"),
        "g02da": refreg.nag.g02da("M", X, [1, 1], 3, Y),
        "comparison": refreg.compare(X, Y, precisions=["single"]),
        "explanation": refreg.explain("qr", X[:2]),
        "case": refreg.cases("givens/basic")[0],
        "report": refreg.check("normal", only="fit/condition/cond2p20-graded-*"),
        "verification": refreg.verify(X, Y, claimed={"coefficients": ["0.5", 1.0, "0.4"]}),
        "model": updated(refreg),
        "selector": half_way(refreg),
    }
    if hasattr(refreg, "Sums"):
        made |= {
            "sums": refreg.Sums(X, Y, weights=WEIGHTS),
            "fit of sums": refreg.Sums(X, Y).fit(),
            "certified": refreg.certified(X, Y, digits=12),
            "certified, looked at": looked_at(refreg.certified(GROUPS, MEANS, digits=12)),
            "certified, constrained": refreg.certified(GROUPS, MEANS, digits=6).constrain(
                [[0, 1, 0, 0]]
            ),
            "hunt": refreg.hunt("normal", only="fit/ill-conditioned", max_columns=3, cases=200),
            "hunt of arrays": refreg.hunt(Spoilt, only="svd", max_rows=3, max_columns=2, cases=9),
            "large case": refreg.cases("svd/large/spread-17x17", size="large")[0],
            "verified factors": refreg.verify_qr(X, *refreg.linalg.qr(X)),
        }
    return made


def described(value):
    """A result as nested lists of text, in which each number is its exact ratio."""
    kind = type(value).__name__
    if kind in ("Fit", "CertifiedFit"):
        by_row = ("residuals", "leverages", "cooks_distance")
        try:
            value.residuals  # noqa: B018
        except ValueError:
            names = [name for name in OF_A_FIT if name not in by_row]
        else:
            names = OF_A_FIT
        found = {name: described(getattr(value, name)) for name in names}
        return found | {
            "predict": described(value.predict([[1] * (len(value.names) - value.intercept)]))
        }
    if kind in ("Model", "Sums"):
        return described(value.fit())
    if kind == "Selector":
        return described([value.path().steps, value.step()])
    if kind == "QR":
        return described([value.q, value.r, value.permutation])
    if kind == "LargeCase":
        return [value.id, value.sha256, described(value.input["a"][0])]
    if hasattr(value, "tolist"):
        return described(value.tolist())
    if hasattr(value, "__dataclass_fields__"):
        return {name: described(getattr(value, name)) for name in value.__dataclass_fields__}
    if isinstance(value, dict):
        return {str(name): described(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return list(map(described, value))
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        return f"={Fraction(-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)}"
    if isinstance(value, float | Fraction | Decimal) and math.isfinite(value):
        return f"={Fraction(value)}"
    return str(value)


if __name__ == "__main__":
    import refreg

    warnings.simplefilter("ignore")
    name, folder = sys.argv[1], Path(sys.argv[2])
    stored = pickle.dumps(samples(refreg))
    (folder / f"{name}.pickle").write_bytes(stored)
    (folder / f"{name}.json").write_text(json.dumps(described(pickle.loads(stored))) + "\n")
