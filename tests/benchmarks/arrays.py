"""The scoreboard's section on array libraries. Each failure is reproduced by a direct call."""

import sys
from collections import Counter
from fnmatch import fnmatchcase
from importlib.metadata import version
from importlib.util import find_spec

import refreg
from refreg.display import Table
from refreg.solvers.forms import plain_id
from refreg.suite.store import read_cases
from refreg.tolerances.formats import ALL_FORMATS
from tests.benchmarks import direct

MODULES = [m for m in ("numpy", "scipy", "array_api_strict", "jax.numpy", "torch") if find_spec(m)]
HANG = "LAPACK's SVD never returns, and nothing looks for an infinity before it is called."
FINITE = "An infinity makes the cut-off infinite, so the rank is 0 and the answer is all zeros."
NOISE = "Rounding noise is over the default cut-off, and is inverted."
NO_PIVOTS = (
    "lstsq, by its default driver gelsy, acts as if some columns were barred from pivoting, and "
    "which ones changes from call to call. It then cuts the rank at the first small column."
)
# For each: the modules, the cases, and the verdict.
CAUSES = {
    HANG: ("*", "*/invalid/infinity-*", "crashed"),
    FINITE: ("*", "*/invalid/infinity-*", "inaccurate"),
    "A b with no columns goes to gelsd, which rejects it.": ("*", "*@no-right-sides", "refused"),
    NO_PIVOTS: ("torch", "[fl]*", "inaccurate"),
    NOISE: ("*", "*/rank/*", "inaccurate"),
}


def cause_of(module, result):
    found = module, result.id, result.verdict
    return next((why for why, globs in CAUSES.items() if all(map(fnmatchcase, found, globs))), None)


def run(module, format):
    """A hang costs the whole timeout, so the cases that may hang get a short one."""
    solver = f"array:{module}"
    reports = [
        refreg.check(solver, skip="*/invalid", format=format, timeout=60),
        refreg.check(solver, only="*/invalid", format=format, timeout=5),
    ]
    return [result for report in reports for result in report.judged]


def section():
    suite, totals, causes = {case.id: case for case in read_cases(None)}, [], []
    for module in MODULES:
        by_format = [run(module, format) for format in ALL_FORMATS]
        cells = [f"{sum(not r.passed for r in found)} of {len(found):,}" for found in by_format]
        totals.append([module, version(module.partition(".")[0]), *cells])
        families = {why: Counter() for why in CAUSES}
        for result in (r for found in by_format for r in found if not r.passed):
            why = cause_of(module, result)
            if not why or not direct.array_call_fails(module, suite[plain_id(result.id)], result):
                sys.exit(f"{module}, {result.id}: no stated cause, or not reproduced")
            families[why][result.family] += 1
        for why, counts in families.items():
            if counts:
                causes.append([module, ", ".join(f"{f} ({n})" for f, n in counts.items()), why])
    return [
        "How many small cases fail, over all their forms, by refreg check array:MODULE.",
        Table(["Module", "Version", *ALL_FORMATS], totals, range(2)),
        Table(["Module", "Cases, in all formats", "Cause"], causes, range(3)),
    ]
