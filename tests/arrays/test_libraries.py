"""Real array libraries, in all four formats. Each failure is one that the scoreboard explains."""

from importlib.util import find_spec

import pytest

import refreg
from refreg.suite.case import matches
from refreg.tolerances.formats import ALL_FORMATS
from tests.support import need

pytestmark = pytest.mark.heavy

# Whether rounding noise is over a default cut-off of one ε depends on the BLAS.
MAY_FAIL = {"scipy": ["*@no-right-sides", "fit/rank", "lstsq/rank"], "numpy": ["pinv/rank"]}
MAY_FAIL["array_api_strict"] = MAY_FAIL["numpy"]
HANGS = "*/invalid/infinity-first*"
# JAX compiles each call anew for each shape, so it gets the families that have few shapes.
FEW_SHAPES = [
    "*/cut-off",
    "*/range/all-*",
    "*/invalid",
    "*/basic/3x2*",
    "*/rank/*6x4*",
    "*/phase/i*",
]


@pytest.mark.parametrize("format", ALL_FORMATS)
@pytest.mark.parametrize("module", ["numpy", "scipy", "array_api_strict", "jax.numpy"])
def test_it_passes_but_for_its_known_faults(module, format):
    need(find_spec(module.partition(".")[0]), f"the package {module}")
    only = FEW_SHAPES if module == "jax.numpy" else ()
    report = refreg.check(f"array:{module}", only, [HANGS, "fit"], format, timeout=120)
    assert [r for r in report.failures if not matches(r.id, MAY_FAIL.get(module, []))] == []
    assert len({result.form for result in report.judged}) >= 9


def test_numpy_hangs_on_an_infinity_and_the_run_goes_on():
    """In this process too, where no signal could stop it."""
    report = refreg.check("numpy", "svd/invalid", timeout=2)
    assert len(report.judged) == 3
    # A later NumPy may mend it, and then it refuses.
    assert {(r.id, r.detail) for r in report.failures} <= {
        ("svd/invalid/infinity-first", "no answer within 2 s")
    }
