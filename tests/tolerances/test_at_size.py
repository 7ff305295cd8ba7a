"""At size too, the tolerances raise no false alarm and miss no fault."""

import numpy as np
import pytest

import refreg
from refreg.suite.families import LARGE_FAMILIES
from refreg.tolerances.formats import ALL_FORMATS
from tests import clients
from tests.large_faults import LARGE_FAULTS, Blocked
from tests.margins import by_wide_margin
from tests.peers import Lapack
from tests.support import need_r

DTYPES = {name: np.dtype(form.dtype).type for name, form in ALL_FORMATS.items()}


def assert_within_a_third(report):
    assert report.passed, report
    assert [r.id for r in report.judged if (r.normwise_usage or 0) > 1 / 3] == []


@pytest.mark.heavy
@pytest.mark.parametrize("format", DTYPES)
def test_openblas_uses_at_most_a_third(format):
    report = refreg.check(Lapack(DTYPES[format]), format=format, size="large")
    assert_within_a_third(report)
    assert len(report.judged) == len(report.results)


@pytest.mark.heavy
def test_numpy_uses_at_most_a_third():
    assert_within_a_third(refreg.check("numpy", size="large"))


@pytest.mark.heavy
def test_gsl_uses_at_most_a_third():
    assert_within_a_third(refreg.check(clients.gsl(), skip="fit/rank", size="large"))


@pytest.mark.heavy
def test_r_uses_at_most_a_third():
    need_r()
    assert_within_a_third(refreg.check("R", size="large"))


@pytest.mark.heavy
@by_wide_margin
@pytest.mark.parametrize(
    ("faulty", "case", "format"),
    [
        pytest.param(faulty, case, format, id=f"{faulty.__name__}-{case}-{format}")
        for faulty, cases, formats in LARGE_FAULTS
        for case in cases
        for format in formats
    ],
)
def test_each_fault_is_caught_by_the_case_that_claims_it(faulty, case, format):
    case += ALL_FORMATS[format].suffix
    report = refreg.check(faulty(DTYPES[format]), case, format=format, size="large")
    assert [result.verdict for result in report.results] == ["inaccurate"]


def test_the_blocked_qr_passes_until_its_products_are_shortened():
    only = ["*/large/dense-1001x299-*", "fit/large/dense-67x35-*", "qr/large/dense-301x171-*"]
    assert_within_a_third(refreg.check(Blocked(np.float32), only, format="binary32", size="large"))


def test_every_large_family_has_a_fault_to_catch():
    claimed = {case.rpartition("/")[0] for _, cases, _ in LARGE_FAULTS for case in cases}
    assert claimed == {family.path for family in LARGE_FAMILIES}
