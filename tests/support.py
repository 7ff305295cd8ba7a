"""What several test files share."""

import atexit
import json
import os
import shutil
import subprocess
import tempfile
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import strategies as st

from refreg.arithmetic import arithmetic_for
from refreg.arithmetic.decimals import to_fraction
from refreg.trees import leaves

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
NEEDS = "this test needs "
PRECISIONS = ["double", "single", "half", "bfloat16", 30]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status in (0, 1), self.err
        return json.loads(self.out)


def need(present, what):
    """Skip on a user's machine. In CI, where everything is installed, a skip would hide a fault."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NEEDS + what)


def shared_file(name):
    need((SHARED / name).exists(), f"the files of ../shared/{Path(name).parent}/")
    return SHARED / name


@cache
def _succeeds(*command, stdin=""):
    if not shutil.which(command[0]):
        return False
    return subprocess.run(command, input=stdin, capture_output=True, text=True).returncode == 0


def need_r(*more):
    packages = "jsonlite", *more
    loads = ";".join(f"library({name})" for name in packages)
    need(_succeeds("Rscript", "-e", loads), f"R with {', '.join(packages)}")


def need_gsl():
    need(_succeeds("cc", "-E", "-", stdin="#include <gsl/gsl_linalg.h>"), "a C compiler and GSL")


def need_node():
    need(_succeeds("node", "-e", "require('node:test')"), "Node.js 18 or later")


@cache
def scratch():
    """A folder that lasts as long as this process."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    return Path(folder)


@cache
def built(name, compiler, *arguments, source=None):
    """A program, compiled once."""
    need(shutil.which(compiler), f"the compiler {compiler}")
    subprocess.run(
        [compiler, *arguments, "-o", scratch() / name], input=source, text=True, check=True
    )
    return scratch() / name


def roundoff(precision):
    return Fraction(1, 2 ** arithmetic_for(precision).bits)


def largest_error(got, true):
    return max(
        (
            abs(to_fraction(a) - to_fraction(b))
            for a, b in zip(leaves(got), leaves(true), strict=True)
        ),
        default=0,
    )


def assert_close(got, true, share=1e-11, scale=0):
    """Every entry is within `share` of the largest true one, or of `scale`."""
    size = max([Fraction(scale), *(abs(to_fraction(x)) for x in leaves(true))])
    assert largest_error(got, true) <= Fraction(share) * size, (got, true)


def assert_printed(got, printed):
    """Each number is within half a unit of the last digit of its printed form."""
    for value, text in zip(leaves(got), leaves(printed), strict=True):
        unit = Fraction(10) ** Decimal(str(text)).as_tuple().exponent
        assert abs(to_fraction(value) - Fraction(Decimal(str(text)))) <= unit / 2, (value, text)


def matrices(rows, columns, entries=None):
    entries = st.integers(-6, 6) if entries is None else entries
    return st.lists(
        st.lists(entries, min_size=columns, max_size=columns), min_size=rows, max_size=rows
    )


@st.composite
def problems(draw, most_rows=9, most_columns=4):
    """Small integer regressions. Many are wide or of deficient rank, and have weights of zero."""
    n, p = draw(st.integers(1, most_rows)), draw(st.integers(0, most_columns))
    x = draw(matrices(n, p))
    if p > 1 and draw(st.booleans()):
        x = [[*row[:-1], 2 * row[0] - row[-2]] for row in x]
    weights = draw(st.none() | st.lists(st.integers(0, 4), min_size=n, max_size=n).filter(any))
    (y,) = draw(matrices(1, n, st.integers(-20, 20)))
    return {"x": x, "y": y, "intercept": draw(st.booleans()), "weights": weights}
