"""The tolerances raise no false alarm, and miss no fault."""

from itertools import product

import numpy as np
import pytest

import refreg
from refreg.checking.run import run_case
from refreg.solvers.inprocess import InProcess
from refreg.suite.case import chosen
from refreg.suite.families import FAMILIES
from refreg.suite.schema import COMPLEX_INPUTS, INPUTS
from refreg.suite.store import bundled_cases
from refreg.tolerances.formats import ALL_FORMATS, COMPLEX_FORMATS, FORMATS
from tests.faults import FAULTS, rank_without_levelling_the_rows
from tests.margins import with_margin
from tests.peers import Lapack

DTYPES = {name: np.dtype(form.dtype).type for name, form in ALL_FORMATS.items()}


def results(solver, only, format):
    runner = InProcess(solver)
    return (run_case(runner, case) for case in chosen(bundled_cases(), only, (), format, "small"))


@pytest.mark.parametrize(
    "format", [pytest.param(f, marks=[] if f == "binary64" else pytest.mark.heavy) for f in DTYPES]
)
def test_refreg_is_stable_everywhere_within_a_third_of_each_tolerance(format):
    report = refreg.check("refreg", format=format, strict=True)
    assert report.passed, report
    assert len(report.judged) == len(report.results)
    assert [r.id for r in report.results if (r.usage or 0) > 1 / 3] == []


@pytest.mark.parametrize(
    ("operation", "format"), [*product(INPUTS, FORMATS), *product(COMPLEX_INPUTS, COMPLEX_FORMATS)]
)
def test_lapack_is_stable_within_a_third_of_each_tolerance(operation, format):
    found = list(results(Lapack(DTYPES[format]), operation, format))
    assert found
    for result in found:
        # What comes from a plain SVD, such as a null space, is promised only normwise.
        by_svd = operation in ("lstsq", "pinv") or (operation == "svd" and format not in FORMATS)
        usage = result.normwise_usage if by_svd or result.family == "fit/rank" else result.usage
        assert result.passed, result
        assert result.verdict in ("stable", "normwise"), result
        assert (usage or 0) <= 1 / 3, result


def test_householder_qr_through_numpy_passes_strict_at_full_rank():
    def solve(a, b, weights=None):
        roots = np.sqrt(weights or np.ones(len(b)))
        q, r = np.linalg.qr(np.array(a) * roots[:, None])
        return np.linalg.solve(r, q.T @ (b * roots))

    report = refreg.check(solve, only="fit/*", skip=["fit/rank/*", "fit/range/*"], strict=True)
    assert report.passed, report
    assert len(report.judged) == len(report.results) > 250


@with_margin
@pytest.mark.parametrize(
    ("faulty", "family", "format"),
    [
        pytest.param(faulty, family, format, id=f"{faulty.__name__}-{family}-{format}")
        for faulty, families in FAULTS
        for family in families
        for format in faulty.formats
    ],
)
def test_each_fault_is_caught_by_the_family_that_claims_it(faulty, family, format):
    verdicts = (result.verdict for result in results(faulty(DTYPES[format]), family, format))
    assert faulty.verdict in verdicts


@pytest.mark.parametrize("format", FORMATS)
def test_the_cut_off_that_loses_the_light_rows_keeps_them_once_they_are_levelled(format):
    class Levelling(Lapack):
        def rank(self, a):
            return rank_without_levelling_the_rows(self, a / np.abs(a).max(axis=1, keepdims=True))

    found = results(Levelling(DTYPES[format]), "fit/weights/two-heavy-rows*", format)
    assert [result.verdict for result in found] == ["stable", "stable"]


def test_every_family_has_a_fault_to_catch():
    claimed = {"/".join(glob.split("/")[:2]) for _, globs in FAULTS for glob in globs}
    assert claimed == {family.path for family in FAMILIES}
    assert len(FAULTS) >= 25


@with_margin
@pytest.mark.parametrize("name", ["normal", "cgs", "mgs"])
def test_the_classic_methods_are_inaccurate_only_where_conditioning_bites(name):
    assert refreg.check(name, only="fit/scale", strict=True).passed
    assert "inaccurate" in {r.verdict for r in refreg.check(name, only="fit/condition").results}


def test_gram_schmidt_with_y_as_a_column_is_stable():
    assert refreg.check("mgs-augmented", only="fit", skip="fit/rank", strict=True).passed
