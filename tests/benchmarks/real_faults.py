"""The scoreboard's real faults, each on a small input, by calling the library and nothing else.

Each true value is plain from the input, or comes from the exact route.
"""

import math
import subprocess
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import statsmodels.api as sm
from scipy import stats

import refreg
from tests import clients
from tests.benchmarks import direct
from tests.support import built, scratch


class Fault(NamedTuple):
    where: str
    input: str
    what: str
    got: Callable[[], float]
    true: float
    cause: str


def output_of(*command):
    return float(subprocess.check_output(command, text=True))


def eigen(name, body):
    source = (
        "#include <Eigen/Dense>\n#include <cstdio>\nusing namespace Eigen;\n"
        f'int main() {{ double found; {body} std::printf("%.17g", found); }}'
    )
    flags = "-I/usr/include/eigen3", "-x", "c++", "-"
    return lambda: output_of(built(name, "g++", *flags, source=source))


def commons_math(body):
    def run():
        (path := scratch() / "Direct.java").write_text(
            "import org.apache.commons.math3.linear.*;\n"
            "import org.apache.commons.math3.stat.regression.*;\n"
            f"class Direct {{ public static void main(String[] words) {{ {body} }} }}"
        )
        return output_of(*clients.java(path))

    return run


def npm(package, expression):
    return lambda: output_of("node", "-p", f"const m = require('{package}'); String({expression})")


def r(expression):
    return lambda: output_of("Rscript", "-e", f"cat(sprintf('%.17g', {expression}))")


DEFLATION = refreg.cases("svd/structure/deflation-16x16")[0].input["a"]
NEARLY_A_LINE = [0, 1, 2], [0, 1, 2 + 2.0**-30]
SLOPE_ERROR = 2.0**-30 / math.sqrt(12)

WITH_INFINITY = [[math.inf, 2, 1], [1, 3, 1], [1, 1, 4]]


def least_by_torch():
    import torch

    a = torch.tensor([[0.0, 1], [0, 2], [0, 3]], dtype=torch.float64)
    return min(torch.linalg.lstsq(a, a[:, 1:].clone()).solution[1].item() for _ in range(300))


FAULTS = [
    Fault(
        "Eigen, BDCSVD",
        "svd/structure/deflation-16x16: small integers among zeros",
        "the multiplicity of the singular value 1",
        eigen(
            "bdcsvd",
            f"MatrixXd a(16, 16); a << {', '.join(str(x) for row in DEFLATION for x in row)};"
            "found = ((a.bdcSvd().singularValues().array() - 1).abs() < 1e-9).count();",
        ),
        4,
        "Divide and conquer, from 16 columns on, loses a repeated value. JacobiSVD is right",
    ),
    Fault(
        "Eigen, solve of either SVD",
        "A is 164 rows of (1, 1), and b is 1 and then zeros",
        "the first coefficient",
        eigen(
            "cut-off",
            "MatrixXd a = MatrixXd::Ones(164, 2); VectorXd b = VectorXd::Unit(164, 0);"
            "found = a.jacobiSvd(ComputeThinU | ComputeThinV).solve(b).eval()(0);",
        ),
        1 / 328,
        "The factors are right, but the default cut-off does not grow with the rows, so rounding "
        "noise is inverted. A larger setThreshold cures it",
    ),
    Fault(
        "Eigen, CompleteOrthogonalDecomposition",
        "A = (1, 1)ᵀ·2⁻⁶⁰⁰ and b = (1, 3)ᵀ·2⁻⁶⁰⁰",
        "the solution",
        eigen(
            "cod",
            "MatrixXd a = MatrixXd::Constant(2, 1, 0x1p-600), b = a; b(1, 0) *= 3;"
            "found = a.completeOrthogonalDecomposition().solve(b).eval()(0, 0);",
        ),
        2,
        "The squares in a column's norm underflow. ColPivHouseholderQR shares the code",
    ),
    Fault(
        "Commons Math, RRQRDecomposition",
        "A has the rows (2, 2, 0), (0, 1, 0), (0, 0, 1.5), (3, 2.5, 0)",
        "the size of R's second pivot",
        commons_math(
            "double[][] a = {{2, 2, 0}, {0, 1, 0}, {0, 0, 1.5}, {3, 2.5, 0}};"
            "var qr = new RRQRDecomposition(MatrixUtils.createRealMatrix(a));"
            "System.out.print(Math.abs(qr.getR().getEntry(1, 1)));"
        ),
        1.5,
        "It ranks columns by their whole length, and not by what the earlier pivots leave of them",
    ),
    Fault(
        "Commons Math, SimpleRegression",
        "x = 0, 1, 2 and y = 0, 1, 2 + 2⁻³⁰",
        "the slope's standard error",
        commons_math(
            "var line = new SimpleRegression();"
            "line.addData(new double[][] {{0, 0}, {1, 1}, {2, 2 + 0x1p-30}});"
            "System.out.print(line.getSlopeStdErr());"
        ),
        SLOPE_ERROR,
        "The rss is a difference of sums of squares, which cancels",
    ),
    Fault(
        "SciPy, linregress",
        "the same",
        "the slope's standard error",
        lambda: stats.linregress(*NEARLY_A_LINE).stderr,
        SLOPE_ERROR,
        "It comes from 1 − r², which cancels",
    ),
    Fault(
        "ml-matrix, solve",
        "A has the rows (1, 3), (2, 6), (3, 9), and b = (1, 0, 0)",
        "the first fitted value",
        npm(
            "ml-matrix",
            "(a => a.mmul(m.solve(a, m.Matrix.columnVector([1, 0, 0]))).get(0, 0))"
            "(new m.Matrix([[1, 3], [2, 6], [3, 9]]))",
        ),
        1 / 14,
        "Only a pivot of exactly 0 counts as singular, so rounding noise is inverted",
    ),
    Fault(
        "svd-js, SVD",
        "A is the column (3·10⁻²⁵, 4·10⁻²⁵)",
        "the singular value",
        npm("svd-js", "m.SVD([[3e-25], [4e-25]]).q[0]"),
        5e-25,
        "A column whose squares add up to under 4.5·10⁻⁴⁹ counts as 0",
    ),
    Fault(
        "mathjs, qr",
        "A is the column (3·10⁻¹⁶, 4·10⁻¹⁶)",
        "the size of R's entry",
        npm("mathjs", "Math.abs(m.qr([[3e-16], [4e-16]]).R[0][0])"),
        5e-16,
        "A column under 10⁻¹⁵ counts as 0",
    ),
    Fault(
        "R, lm",
        "x = 1, 2, 3, 4 and y = 1, 3, 2, 5, with the weights 10⁻⁴⁰, 1, 1, 1",
        "the first fitted value",
        r("fitted(lm(c(1, 3, 2, 5) ~ c(1, 2, 3, 4), weights = c(1e-40, 1, 1, 1)))[[1]]"),
        4 / 3,
        "A weighted residual is divided by the root of its weight, which magnifies its error",
    ),
    Fault(
        "statsmodels, OLS",
        "x = (1, 2, 3)·2⁻⁶⁰⁰ and y = 1, 3, 2, with no constant",
        "the t value",
        lambda: sm.OLS([1, 3, 2], np.ldexp([1, 2, 3], -600)).fit().tvalues[0],
        float(refreg.exact([1, 2, 3], [1, 3, 2], intercept=False).t_values[0]),
        "The unscaled covariance overflows",
    ),
    Fault(
        "NumPy and JAX, svd",
        "A has the rows (∞, 2, 1), (1, 3, 1), (1, 1, 4)",
        "the count of those that return",
        lambda: sum(
            direct.on_what_is_not_finite(module, "svd", [WITH_INFINITY]) != "hangs"
            for module in ("numpy", "jax.numpy")
        ),
        2,
        "LAPACK loops for ever. Their lstsq and pinv do the same. SciPy refuses the input first",
    ),
    Fault(
        "PyTorch, lstsq",
        "A has the rows (0, 1), (0, 2), (0, 3), and b = (1, 2, 3)ᵀ",
        "the least second coefficient of 300 calls",
        least_by_torch,
        1,
        "The same call gives 1 or 0 by turns, as if gelsy were handed pivots that nobody had set",
    ),
]


def rows():
    """It stops at a fault that does not show."""
    for fault in FAULTS:
        got = fault.got()
        assert not math.isclose(got, fault.true, rel_tol=1e-3), f"{fault.where} is right"
        result = f"{fault.what} is {got:.4g}, not {fault.true:.4g}"
        yield [fault.where, fault.input, result, fault.cause]
