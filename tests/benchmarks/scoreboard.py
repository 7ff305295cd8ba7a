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
from matplotlib.figure import Figure
from scipy import linalg
from sklearn.linear_model import LinearRegression

import refreg
from refreg.arithmetic import arithmetic_for
from refreg.display import Table, render
from refreg.files import write_atomically
from refreg.operations import SYSTEMS
from refreg.regression.data import joined
from refreg.suite.case import matches
from refreg.suite.families import FAMILIES, LARGE_FAMILIES
from refreg.tables.design import Design
from refreg.tables.opening import open_table
from refreg.tables.roles import ModelOptions
from refreg.teach import Classic
from refreg.verdicts.digits import show_digits
from tests import clients
from tests.benchmarks import arrays, direct, real_faults
from tests.regression.test_nist import REGRESSIONS
from tests.support import ROOT, SHARED

SQUARES = (
    "Sums of squares, or entries of the unscaled covariance, are formed without scaling. They "
    "overflow or underflow though the result is representable."
)
CUT_OFF = (
    "Dependent columns leave rounding noise above the default cut-off of one epsilon, so the rank "
    "is too high and the noise is inverted. A larger cond cures it."
)
NOISE = "Only a pivot of 0, or next to it, counts as singular, so rounding noise is inverted."
NORMS = (["*/range"], "The squares in a norm or a sum are formed without scaling.")
CAUSES = {
    "numpy": [(["*/invalid"], arrays.HANG)],
    "scipy": [
        (["*/rank"], CUT_OFF),
        (["simple/basic"], "With two points, linregress gives 0 for errors that are undefined."),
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
    "scipy-gelss": [(["*/rank"], CUT_OFF)],
    "scipy-gelsy": [(["*/rank"], CUT_OFF)],
    "statsmodels": [
        (
            [
                "fit/condition",
                "fit/polynomial",
                "fit/structure",
                "fit/hidden",
                "fit/rank",
                "fit/large",
            ],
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
            ["inference/condition", "inference/awkward"],
            "The variance of a prediction is a quadratic form in the covariance matrix, which "
            "cancels for a polynomial or for timestamps.",
        ),
    ],
    "statsmodels-qr": [
        (
            ["fit/rank", "inference/rank", "inference/awkward"],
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
        (
            ["select/endings"],
            "After a perfect fit, add1 goes on giving F values for rounding noise.",
        ),
    ],
    "Eigen BDCSVD": [(["svd/*"], "Divide and conquer loses a repeated singular value.")],
    "Eigen COD": [NORMS, (["fit/rank"], NOISE)],
    "Commons Math": [
        NORMS,
        (["qr/*pivoting"], "RRQRDecomposition ranks columns by their whole length."),
        (["fit/rank"], NOISE),
        (["simple/tight"], "The rss is a difference of sums of squares, which cancels."),
    ],
    "ml-matrix": [(["fit/rank"], NOISE)],
    "svd": [(["fit/range/opposite*"], "The ratio of two columns' lengths is out of range.")],
    "svd-js": [
        (["svd/range"], NORMS[1]),
        (["svd/*"], "A column whose squares add up to under 4.5e-49 counts as 0."),
    ],
    "mathjs": [
        (["qr/range"], NORMS[1]),
        (["qr/*"], "A pivot or a column under 1e-15 counts as 0, whatever the size of the matrix."),
    ],
}
# Each of these programs is itself a direct call of its library.
CLIENTS = {
    "Eigen BDCSVD": lambda: clients.eigen("BDCSVD"),
    "Eigen JacobiSVD": lambda: clients.eigen("JacobiSVD"),
    "Eigen COD": lambda: clients.eigen("CompleteOrthogonalDecomposition"),
    "Commons Math": clients.commons_math,
    "ml-matrix": clients.ml_matrix,
    "svd-js": partial(clients.npm, "svd-js"),
    "mathjs": partial(clients.npm, "mathjs"),
}
SMALL_ONLY = ("mathjs", "svd", "refreg")  # the others would take them too long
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
    "numpy": "numpy.linalg: lstsq, pinv, qr, svd",
    "scipy": "lstsq (gelsd), pinv, linregress, qr, svd, lartg, qr_insert, qr_delete",
    "scipy-gelss": "lstsq (gelss)",
    "scipy-gelsy": "lstsq (gelsy)",
    "statsmodels": "OLS and WLS",
    "statsmodels-qr": "the same with method qr",
    "sklearn": "LinearRegression",
    "statistics": "linear_regression, correlation",
    "R": "lm, add1, qr, svd",
    "Eigen BDCSVD": "its factors, and solve",
    "Eigen JacobiSVD": "its factors, and solve",
    "Eigen COD": "CompleteOrthogonalDecomposition",
    "Commons Math": "OLS, SimpleRegression, QR, RRQR, SVD",
    "ml-matrix": "solve, QR, SVD",
    "svd-js": "SVD",
    "mathjs": "qr",
    "svd": "refreg's plain Jacobi SVD, in doubles",
    "refreg": "with more digits where its rule asks for them",
}
INTRODUCTION = """\
# Scoreboard

Real libraries, with their defaults, on the binary64 vectors. The suite is hard on purpose, and most
failures are on input that few users bring. [Checking](checking.md#verdicts) explains the verdicts.

![The share of each verdict, for each library](pictures/scoreboard.png)"""
METHOD = """\
## Method

`python -m tests.benchmarks.scoreboard` writes this page. It needs all that `.ci/run` installs,
PyTorch, and NIST's files where the [tests](architecture.md#tests) look for them. Borderline counts
can move with the processor and the BLAS.

- An adapter gives its library no help that its users lack. It does what a user must: it adds the
  column of ones, scales rows by the roots of the weights where there is no argument for them, and
  drives R's `add1` step by step. SciPy offers no solver for an updated R that is singular, so
  those cases count as unsupported. So does invalid input that Eigen, which checks none, aborts on.
- A different convention is no fault. R drops dependent columns, scikit-learn leaves the intercept
  out of the minimum norm, and statsmodels counts rows of weight 0 in `df_resid`, as it documents.
- A `truncated` answer passes, though it may have no right digit. That is how scikit-learn, whose
  cut-off is 1e-6, both passes the suite and misses most of NIST's sets.
- With `--format binary32`, SciPy and scikit-learn compute in single precision. `numpy.linalg`
  computes in doubles and rounds the result, and so does the pseudoinverse of statsmodels. R,
  `statistics` and the clients in other languages have only doubles. A pass by those says little."""
COLOURS = {
    "stable": "#2b7a4b",
    "normwise": "#7fbf8f",
    "not-shortest": "#8fb8de",
    "truncated": "#e8c85a",
    "refused, rightly": "#bbbbbb",
    "refused, wrongly": "#e8883a",
    "inaccurate": "#c0392b",
    "crashed": "#000000",
}


def version_of(name):
    if name == "R":
        return subprocess.check_output(["Rscript", "-e", "cat(format(getRversion()))"], text=True)
    if package := {"Eigen": "libeigen3-dev", "Commons": "libcommons-math3-java"}.get(
        name.split()[0]
    ):
        return subprocess.getoutput(f"dpkg-query -W -f '${{Version}}' {package}").split("-")[0]
    if name in ("ml-matrix", "svd-js", "mathjs"):
        return subprocess.getoutput(f"npm ls --prefix $NODE_PATH/.. -pl {name}").split("@")[-1]
    if name == "statistics":
        return f"Python {platform.python_version()}"
    return version({"sklearn": "scikit-learn", "svd": "refreg"}.get(name, name.partition("-")[0]))


def is_reproduced(name, case, result):
    if name in (*CLIENTS, "svd"):
        return True
    if name == "numpy" or case.operation in SYSTEMS:
        module, _, driver = name.partition("-")
        options = {"lapack_driver": driver} if driver else {}
        return direct.array_call_fails(module, case, result, **options)
    return direct.is_wrong(DIRECT[name](case.operation, case.input), case)


def findings(name, report, suite):
    counts = Counter()
    for result in (r for r in report.failures if r.verdict != "refused"):
        cause = next(
            (cause for cause in CAUSES.get(name, ()) if matches(result.id, cause[0])), None
        )
        case = suite[result.id]
        if cause is None or not is_reproduced(name, case, result):
            sys.exit(f"{name}, {result.id}: no stated cause, or not reproduced: {result.detail}")
        counts[cause[1], result.family] += 1
    for _, why in CAUSES.get(name, ()):
        if where := [
            f"{family} ({count})" for (text, family), count in counts.items() if text == why
        ]:
            yield [name, ", ".join(where), why]


def tally(results):
    def outcome(result):
        is_refusal = result.verdict == "refused"
        return (
            f"refused, {'rightly' if result.passed else 'wrongly'}"
            if is_refusal
            else result.verdict
        )

    return Counter(outcome(result) for result in results if result.passed is not None)


def cell(results):
    judged = [result for result in results or () if result.passed is not None]
    failed = sum(not result.passed for result in judged)
    return f"{failed} of {len(judged)}" if failed else "pass" * bool(judged)


def draw(reports):
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes, counts = figure.subplots(), [tally(report.results) for report in reports.values()]
    left = np.zeros(len(reports))
    for verdict, colour in COLOURS.items():
        shares = np.array([100 * count[verdict] / count.total() for count in counts])
        if shares.any():
            axes.barh(list(reports), shares, left=left, color=colour, label=verdict)
        left += shares
    axes.invert_yaxis()
    axes.set(xlim=(0, 100), xlabel="percent of the cases that the library offers")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(ROOT / "docs/pictures/scoreboard.png", dpi=100)


def run(name):
    solver = CLIENTS[name]() if name in CLIENTS else name
    return refreg.check(solver, size="small" if name in SMALL_ONLY else "all", timeout=60)


def nist_row(name):
    """Each library is called directly, on the doubles nearest to the file's cells."""
    with open_table(str(SHARED / "nist" / f"{name}.dat")) as table:
        design = Design([table], ModelOptions())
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
        Classic("householder").fit(x, y, None, intercept)["coefficients"],
        refreg.fit(x, y, intercept).coefficients,
    ]
    certified = np.array([float(Fraction(text)) for text in design.certified()["coefficients"]])
    errors = (
        np.nan_to_num(np.abs(np.array(beta) / certified - 1), nan=1).max() for beta in answers
    )
    return [name, *(show_digits(-np.log10(np.clip(error, 1e-15, 1)) + 0.0) for error in errors)]


def main():
    warnings.simplefilter("ignore")
    suite = {case.id: case for case in refreg.cases(size="all")}
    reports = {name: run(name) for name in SOLVERS}
    totals = [
        [
            name,
            version_of(name),
            SOLVERS[name] + "; small cases only" * (name in SMALL_ONLY),
            *(str(tally(report.results)[verdict]) for verdict in COLOURS),
            "yes" if report.passed else "no",
        ]
        for name, report in reports.items()
    ]
    paths = dict.fromkeys(
        family.path for family in (*FAMILIES, *LARGE_FAMILIES) if not family.is_complex
    )
    families = [[p, *(cell(report.families.get(p)) for report in reports.values())] for p in paths]
    causes = [row for name, report in reports.items() for row in findings(name, report, suite)]
    draw(reports)
    sections = {
        "Real faults": [
            "Each is on the smallest input that we know, by a direct call of the library. Outside "
            "Python and R, the causes are inferred from the outputs.",
            Table(["Where", "Input", "Result", "Cause"], list(real_faults.rows()), range(4)),
        ],
        "Totals": [
            "A refusal is right where the problem is singular or near a common cut-off.",
            Table(
                ["Solver", "Version", "Routines", *map(str.capitalize, COLOURS), "Passes"],
                totals,
                range(3),
            ),
        ],
        "By family": [
            "How many cases fail. A blank means that none is offered.",
            Table(["Family", *reports], families, range(len(reports) + 1)),
        ],
        "Why the inaccurate cases fail": [
            "For Python and R, each was reproduced without refreg's adapters or grading, and its "
            "cause read from the source. The other libraries are called directly by the example "
            "clients, and their causes are inferred from the outputs.",
            Table(["Solver", "Cases", "Cause"], causes, range(3)),
        ],
        "Array libraries": arrays.section(),
        "NIST's regression sets": [
            "The fewest correct digits in any coefficient, against the certified values of "
            "NIST's Statistical Reference Datasets, at most 15. A coefficient that R leaves as "
            "NA counts as 0. Rounding the data to doubles costs some digits by itself. "
            "Householder QR is refreg's plain one, in doubles; refreg.fit takes more digits "
            "where it needs them. The exact fit of the data as typed gets all 15.",
            Table(
                [
                    "Set",
                    "numpy",
                    "scipy",
                    "statsmodels",
                    "sklearn",
                    "R",
                    "Householder QR",
                    "refreg.fit",
                ],
                list(map(nist_row, REGRESSIONS)),
            ),
        ],
    }
    parts = (f"## {title}\n\n{render(blocks, 'markdown')}" for title, blocks in sections.items())
    write_atomically(
        ROOT / "docs" / "scoreboard.md", "\n\n".join([INTRODUCTION, *parts, METHOD]) + "\n"
    )


if __name__ == "__main__":
    main()
