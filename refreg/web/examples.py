"""What the page offers to load. The data are made up, and R printed the summary."""

from collections.abc import Sequence

from refreg.teach.examples import HOUSES, LINE, MATRICES

_HOUSES = "\n".join(
    ",".join(map(str, row))
    for row in [[*HOUSES["names"], "price"], *([*x, y] for x, y in zip(HOUSES["x"], HOUSES["y"]))]
)
_SUMMARY = """\
Call:
lm(formula = price ~ age + log(area), data = houses)

Residuals:
      1       2       3       4       5       6       7       8
 11.786   4.365  -9.063 -13.476  -4.166  -7.898   6.016  12.436

Coefficients:
             Estimate Std. Error t value Pr(>|t|)
(Intercept) -477.5210    56.0437  -8.521 0.000366 ***
age           -2.0469     0.2521  -8.120 0.000460 ***
log(area)    168.9769    12.5569  13.457 4.06e-05 ***
---
Signif. codes:  0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘.’ 0.1 ‘ ’ 1

Residual standard error: 11.77 on 5 degrees of freedom
Multiple R-squared:  0.9789, Adjusted R-squared:  0.9705
F-statistic: 116.1 on 2 and 5 DF,  p-value: 6.458e-05
"""
_SENSOR = """\
time,reading
1700000000,20.10
1700000060,20.12
1700000120,20.12
1700000180,20.15
1700000240,20.17
1700000300,20.17
1700000360,20.21
1700000420,20.17
1700000480,20.21
1700000540,20.20
1700000600,20.21
1700000660,20.24
"""
_ONE_PASS = """\
# From the one-pass textbook formula, in doubles.
intercept  -319450.2135
time       0.00018792372
"""

CLAIMS = [
    {"title": "A summary from R", "data": _HOUSES, "output": _SUMMARY},
    {
        "title": "The same, mistyped",
        "data": _HOUSES,
        "output": _SUMMARY.replace("0.2521", "0.2251"),
    },
    {"title": "An unstable formula", "data": _SENSOR, "output": _ONE_PASS},
]

_LINE = [[1, x, y] for x, y in zip(LINE["x"], LINE["y"])]
_CLOSE_POINTS = [[1, x, 2 + 3 * x] for x in (1, 1.0625, 1.1875)]
_NEARLY_PARALLEL: list[list[float]] = [[1, 1, 1], [0.02, 0, 0], [0, 0.02, 0], [0, 0, 0.02]]


def _algorithm(topic: str, title: str, rows: Sequence[Sequence[float]]) -> dict[str, str]:
    matrix = "\n".join("  ".join(map(str, row)) for row in rows)
    return {"topic": topic, "title": title, "matrix": matrix}


ALGORITHMS = [
    _algorithm("qr", "Householder QR", MATRICES["qr"]),
    _algorithm("fit", "Least squares by QR (y is the last column)", _LINE),
    _algorithm("normal", "The normal equations (y is the last column)", _CLOSE_POINTS),
    _algorithm("gram-schmidt", "Gram-Schmidt", _NEARLY_PARALLEL),
    _algorithm("svd", "The Jacobi SVD", MATRICES["svd"]),
    _algorithm("givens", "Adding a row", MATRICES["givens"]),
    _algorithm("downdate", "Removing the last row", MATRICES["downdate"]),
]
