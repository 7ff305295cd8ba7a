"""Real LAPACK passes at size, and fails when one routine that only size reaches is wrong."""

from decimal import Decimal
from itertools import product

import pytest

import refreg
from refreg.hunting.judge import Judge
from refreg.hunting.trials import Trial
from refreg.solvers.known import running
from refreg.tolerances.formats import ALL_FORMATS, FORMATS
from refreg.verdicts import nearby
from tests.lapack import rig
from tests.lapack.drivers import FULL_RANK_ONLY, Drivers
from tests.margins import by_wide_margin, tolerances_times

pytestmark = pytest.mark.heavy


def without_rank(driver):
    """These two require full rank."""
    return ["fit/rank"] if driver in ("gels", "getsls") else []


def test_it_is_the_reference_code_and_not_openblas():
    assert "openblas" not in rig.libraries_in_use()
    assert "/lapack/liblapack.so" in rig.libraries_in_use()


@pytest.mark.parametrize("format", ["binary64", "binary32"])
@pytest.mark.parametrize("driver", rig.DRIVERS)
def test_each_driver_passes_within_a_third_of_each_tolerance(driver, format):
    only = () if driver == "gelsd" else "fit"  # the factorizations are the same in every client
    report = refreg.check(
        rig.command(driver, format), only, without_rank(driver), format=format, size="large"
    )
    assert report.passed, report
    assert len(report.judged) >= 29
    # There the normwise tolerance is capped, so that it can still fail. sgelsd uses 0.44 of it.
    capped = {"fit/large/ill-conditioned-203x63-binary32"} if driver == "gelsd" else set()
    assert {r.id for r in report.judged if (r.normwise_usage or 0) > 1 / 3} <= capped


@by_wide_margin
@pytest.mark.parametrize("name", rig.ROUTINES)
def test_one_routine_that_is_wrong_in_its_seventh_digit_fails(name):
    report = refreg.check(rig.corrupted(name), rig.ROUTINES[name].case, size="large")
    assert [result.verdict for result in report.results] == ["inaccurate"]


@pytest.mark.parametrize("driver", rig.DRIVERS)
def test_no_small_case_reaches_those_routines(driver, tmp_path):
    names = {name for name, routine in rig.ROUTINES.items() if routine.driver == driver}
    log = tmp_path / "log"
    log.touch()
    refreg.check(rig.traced(driver, log), ["fit", "qr", "svd"], "*/invalid")
    assert names.isdisjoint(log.read_text().split())
    refreg.check(rig.traced(driver, log), [rig.ROUTINES[name].case for name in names], size="large")
    assert names <= set(log.read_text().split())


@pytest.mark.parametrize("format", ["binary64", "binary32"])
def test_long_sums_of_like_terms_raise_no_false_alarm(format):
    """They round one way, so their error grows with the rows and not with the root."""
    judge = Judge(FORMATS[format], (), ())
    kinds = ["two-factors"], ["indicators"], ["dense", "signs"], ["dense", "triangular"]
    with running(rig.command("gelsy", format), judge.form, 30) as runner:
        for operation, rows, columns in product(["fit", "qr", "svd"], [670, 1666, 3965], [2, 16]):
            for base, *edits in kinds:
                label = f"{rows}/{columns}"
                trial = Trial(label, operation, base, (*edits,), rows, columns, False, rows > 999)
                attempt = judge.attempt(runner, f"{operation}/long/x", trial.made(judge.form))
                assert not attempt.failed, (trial, attempt.result.detail)


@pytest.mark.parametrize("format", ALL_FORMATS)
@pytest.mark.parametrize("driver", rig.DRIVERS)
def test_with_several_sides_or_complex_numbers_a_third_of_each_tolerance_will_do(
    driver, format, monkeypatch
):
    """The tolerances are cut, since an answer may pass by either of two tests.

    Where `rcond` drops a singular value that is not 0, pivoted QR gives another solution than the
    stored one. That is judged by its backward error, so the allowance for a cut is cut too.
    """
    has_factors = driver in ("gelsd", "gelss") and ALL_FORMATS[format].is_complex
    only = ["lstsq", "pinv", *["qr", "svd"] * has_factors]
    skip = ["*/invalid", *["*/rank"] * (driver in FULL_RANK_ONLY)]  # LAPACK promises neither
    monkeypatch.setattr(nearby, "CUT_ALLOWANCE", nearby.CUT_ALLOWANCE // 3)
    with tolerances_times(Decimal(1) / 3):
        solver = Drivers(driver, ALL_FORMATS[format].dtype)
        report = refreg.check(solver, only, skip, format, size="all")
    assert report.passed, report
    assert len(report.judged) >= 22
