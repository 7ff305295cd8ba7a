"""Writes docs/scoreboard.md:  python -m tests.benchmarks.scoreboard

It stops, and writes nothing, if a case that fails has no stated cause or cannot be reproduced by
calling the library directly.
"""

import platform
import subprocess
import sys
import warnings
from collections import Counter
from fractions import Fraction
from functools import partial
from importlib.metadata import version

import numpy as np
from scipy import linalg
from sklearn.linear_model import LinearRegression

import refreg
from refreg.arithmetic import arithmetic_for
from refreg.checking.report import fewest_digits
from refreg.display import Table, render
from refreg.files import write_atomically
from refreg.regression.data import joined
from refreg.suite.case import matches
from refreg.suite.families import FAMILIES
from refreg.tables.design import Design
from refreg.tables.roles import ModelOptions
from refreg.tables.source import open_source
from refreg.tables.table import TextTable
from refreg.verdicts.digits import show_digits
from tests.benchmarks import direct
from tests.regression.test_nist import REGRESSIONS
from tests.support import ROOT, SHARED

SVD_DRIVER = (
    ["fit/scale"],
    "The columns differ in scale by 2^50. That is just inside the default cut-off of one "
    "epsilon, so full rank is reported, but an SVD driver is accurate only relative to the "
    "longest column.",
)
SQUARES = (
    "Sums of squares, or entries of the unscaled covariance, are formed without scaling. They "
    "overflow or underflow though the result is representable."
)
ZERO_WEIGHTS = (
    ["fit/weights/zero*", "inference/*zero-weights"],
    "df_resid is nobs less the rank, as documented, and nobs counts rows of weight 0. So such a "
    "row leaves the coefficients alone but changes the standard errors and p-values. Remove "
    "those rows first.",
)
CAUSES = {
    "scipy": [
        SVD_DRIVER,
        (
            ["simple/tight"],
            "linregress takes the standard errors from 1 - r^2, which cancels when the fit is "
            "close.",
        ),
        (
            ["simple/range"],
            "linregress forms the covariances of x and y, and their product, without scaling. "
            "They overflow or underflow.",
        ),
        (
            ["update/outlier"],
            "qr_delete is stable relative to the matrix that still held the outlier, so errors "
            "of that size stay in the factors. SciPy promises no more; the caller must refactor.",
        ),
    ],
    "scipy-gelss": [SVD_DRIVER],
    "scipy-gelsy": [
        (
            ["fit/rank/copy*"],
            "A repeated column leaves rounding noise just above the default cut-off of one "
            "epsilon, so the noise is inverted. A larger cond cures it.",
        )
    ],
    "statsmodels": [
        ZERO_WEIGHTS,
        (
            ["fit/condition", "fit/polynomial", "fit/structure"],
            "It forms the pseudoinverse and multiplies y by it. That is not backward stable: the "
            "residuals err by the condition number times epsilon, and the rss, standard errors "
            "and F inherit that.",
        ),
        (
            ["fit/scale"],
            "The pseudoinverse cuts singular values below 1e-15 of the largest, while the rank "
            "is counted with a smaller cut-off. Between the two, a direction is dropped though "
            "full rank is reported.",
        ),
        (["fit/range"], SQUARES),
        (
            ["inference/condition"],
            "The variance of a prediction is a quadratic form in the covariance matrix, which "
            "cancels for a polynomial.",
        ),
    ],
    "statsmodels-qr": [
        ZERO_WEIGHTS,
        (
            ["fit/rank", "inference/rank"],
            "This method solves with R and inverts R'R even when it has found R singular. Use "
            "the default method at deficient rank.",
        ),
        (["fit/range"], SQUARES),
        (
            ["fit/*", "inference/condition"],
            "The covariance is the inverse of R'R, which squares the condition number. The "
            "coefficients are not affected.",
        ),
    ],
    "statistics": [
        (
            ["simple/range"],
            "The sum of squares of x, or its product with that of y, overflows, and the quotient "
            "becomes 0.",
        )
    ],
    "R": [
        (
            ["fit/range", "simple/range"],
            "The coefficients are right, but summary.lm squares the residuals and inverts R'R by "
            "chol2inv without scaling. That overflows or underflows.",
        ),
        (
            ["fit/weights"],
            "lm.wfit divides each weighted residual by the root of its weight, which magnifies "
            "the error in a light row. The fitted value is y less that residual.",
        ),
        (
            ["select/redundant/offset"],
            "add1 refits with lm's cut-off of 1e-7, which takes a variable with an offset of 1e8 "
            "for a constant.",
        ),
        (
            ["select/endings/nearly-perfect"],
            "add1 finds the new rss for F by subtracting the drop from the old one, which cancels.",
        ),
    ],
}
DIRECT = {
    "scipy": direct.scipy_outputs,
    "scipy-gelss": partial(direct.scipy_outputs, driver="gelss"),
    "scipy-gelsy": partial(direct.scipy_outputs, driver="gelsy"),
    "statsmodels": direct.statsmodels_outputs,
    "statsmodels-qr": partial(direct.statsmodels_outputs, method="qr"),
    "statistics": direct.statistics_outputs,
    "R": direct.r_outputs,
}
SOLVERS = {
    "numpy": "numpy.linalg: lstsq, qr, svd",
    "scipy": "lstsq (gelsd), linregress, qr, svd, lartg, qr_insert, qr_delete",
    "scipy-gelss": "lstsq (gelss)",
    "scipy-gelsy": "lstsq (gelsy)",
    "statsmodels": "OLS and WLS",
    "statsmodels-qr": "the same with method qr",
    "sklearn": "LinearRegression",
    "statistics": "linear_regression, correlation",
    "R": "lm, add1, qr, svd",
    "refreg": "in doubles",
}
INTRODUCTION = """\
# Scoreboard

Real libraries, with their defaults, on the binary64 vectors. [Checking](checking.md) explains the
verdicts. `python -m tests.benchmarks.scoreboard` writes this page; it needs R, and NIST's files
where the [tests](architecture.md#tests) look for them. Borderline counts can move with the
processor and the BLAS.

The suite is hard on purpose, and most failures are on input that few users bring. A different
convention is not counted as a fault. At deficient rank R drops columns, and scikit-learn leaves the
intercept out of the minimum norm, so there only their fitted values and the like are judged.

"Refused" includes reporting a lower rank, and passes where the problem is near a common cut-off.
The library still returns coefficients there, and a user who does not look at the rank gets the
digits in the last table. That is how scikit-learn, whose cut-off is 1e-6, both passes the suite and
misses most of NIST's sets."""


def version_of(name):
    if name == "R":
        return subprocess.check_output(["Rscript", "-e", "cat(format(getRversion()))"], text=True)
    if name == "statistics":
        return f"Python {platform.python_version()}"
    return version({"sklearn": "scikit-learn"}.get(name, name.partition("-")[0]))


def findings(name, report, suite):
    counts = Counter()
    for result in (r for r in report.failures if r.verdict != "refused"):
        cause = next(
            (cause for cause in CAUSES.get(name, ()) if matches(result.id, cause[0])), None
        )
        case = suite[result.id]
        if cause is None or not direct.is_wrong(
            DIRECT[name](case.operation, case.input), case.expected
        ):
            sys.exit(f"{name}, {result.id}: no stated cause, or not reproduced: {result.detail}")
        counts[cause[1], result.family] += 1
    for _, why in CAUSES.get(name, ()):
        if where := [
            f"{family} ({count})" for (text, family), count in counts.items() if text == why
        ]:
            yield [name, ", ".join(where), why]


def cell(results):
    if not results:
        return ""
    counts = Counter(result.verdict for result in results)
    verdicts = " ".join(
        f"{counts[v]}{v[0].upper()}"
        for v in ("stable", "normwise", "refused", "inaccurate", "crashed")
        if counts[v]
    )
    digits, _ = fewest_digits(results)
    return verdicts if digits is None else f"{verdicts} / {show_digits(digits)}"


def nist_row(name):
    """Each library is called directly, on the doubles nearest to the file's cells."""
    with open_source(str(SHARED / "nist" / f"{name}.dat")) as source:
        design = Design(TextTable(source), ModelOptions())
        data = joined(design.chunks(arithmetic_for("double")))
    x, y, intercept = [row for row, _, _ in data], data.y, data.intercept
    given, a = (
        {"x": x, "y": y, "weights": None, "intercept": intercept},
        direct.design(x, intercept),
    )
    model = LinearRegression(fit_intercept=intercept).fit(x, y)
    answers = [
        np.linalg.lstsq(a, y)[0],
        linalg.lstsq(a, y)[0],
        direct.statsmodels_outputs("fit", given)["coefficients"],
        [model.intercept_] * intercept + list(model.coef_),
        direct.run_r(given, {"beta": "coef(m)"})["beta"],
        refreg.fit(x, y, intercept).coefficients,
    ]
    certified = np.array([float(Fraction(text)) for text in design.certified()["coefficients"]])
    errors = (
        np.nan_to_num(np.abs(np.array(beta) / certified - 1), nan=1).max() for beta in answers
    )
    return [name, *(show_digits(-np.log10(np.clip(error, 1e-15, 1)) + 0.0) for error in errors)]


def main():
    warnings.simplefilter("ignore")
    suite, reports = (
        {case.id: case for case in refreg.cases()},
        {name: refreg.check(name) for name in SOLVERS},
    )
    verdicts = "stable", "normwise", "refused", "inaccurate"
    totals = [
        [
            name,
            version_of(name),
            SOLVERS[name],
            *(str(sum(r.verdict == v for r in report.results)) for v in verdicts),
            "yes" if report.passed else "no",
        ]
        for name, report in reports.items()
    ]
    families = [
        [f.path, *(cell(report.families.get(f.path)) for report in reports.values())]
        for f in FAMILIES
    ]
    causes = [row for name, report in reports.items() for row in findings(name, report, suite)]
    sections = {
        "Totals": [
            Table(
                ["Solver", "Version", "Routines", *map(str.title, verdicts), "Passes"],
                totals,
                range(3),
            )
        ],
        "By family": [
            "Counts of Stable, Normwise, Refused and Inaccurate cases, then the fewest correct "
            "digits in the main output among the cases answered.",
            Table(["Family", *reports], families, range(len(reports) + 1)),
        ],
        "Why the inaccurate cases fail": [
            "Every one was reproduced by calling the library directly, without refreg's adapters "
            "or grading. The causes were read from the outputs and from the libraries' Python "
            "and R source.",
            Table(["Solver", "Cases", "Cause"], causes, range(3)),
        ],
        "NIST's regression sets": [
            "The fewest correct digits in any coefficient, against the certified values of "
            "NIST's Statistical Reference Datasets, at most 15. A coefficient that R leaves as "
            "NA counts as 0. Rounding the data to doubles costs some digits by itself.",
            Table(
                ["Set", "numpy", "scipy", "statsmodels", "sklearn", "R", "refreg"],
                list(map(nist_row, REGRESSIONS)),
            ),
        ],
    }
    parts = (f"## {title}\n\n{render(blocks, 'markdown')}" for title, blocks in sections.items())
    write_atomically(ROOT / "docs" / "scoreboard.md", "\n\n".join([INTRODUCTION, *parts]) + "\n")


if __name__ == "__main__":
    main()
