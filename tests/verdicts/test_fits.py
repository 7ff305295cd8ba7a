"""Coefficients are judged together, and a cut rank or another solution as what it is."""

import numpy as np
import pytest
from scipy import linalg

import refreg
from tests.margins import by_wide_margin, with_margin
from tests.peers import Lapack
from tests.verdicts.hard_data import cut_svd, driver, dropping_qr

HARD, TRAP = "fit/offset/timestamps", "fit/rank/dummy-trap3"
VALID = {"only": "fit", "skip": "fit/invalid"}
pytestmark = pytest.mark.filterwarnings("ignore")


def on_arrays(solve):
    return lambda a, b: solve(np.array(a), np.array(b))


def verdicts(solver, only, **options):
    return {result.verdict for result in refreg.check(solver, only=only, **options).judged}


def uncut_svd(a, b):
    u, sigma, vt = linalg.svd(a, full_matrices=False)
    return vt.T @ (u.T @ b / sigma)


@pytest.mark.parametrize("format", ["binary64", "binary32"])
def test_every_fit_stores_its_excess_residual(format):
    assert all("excess_residual" in case.expected for case in refreg.cases(format=format, **VALID))


def test_a_corner_of_the_box_fails_where_the_stable_answers_are_a_thin_ellipse():
    (case,) = refreg.cases("fit/condition/cond2p27-graded-zero-residual")
    stored = case.expected["coefficients"]
    corner = [float(value) + t / 2 for value, t in zip(stored["value"], stored["tolerance"])]
    (result,) = refreg.check(lambda a, b: corner, only=case.id).results
    assert (result.verdict, result.number) == ("inaccurate", "excess_residual")


def test_a_solver_cannot_report_its_own_derived_outputs():
    assert verdicts(lambda a, b: {"excess_residual": 0}, HARD) == set()


@with_margin
def test_multiplying_by_the_pseudoinverse_fails_with_its_cause():
    report = refreg.check(lambda a, b: np.linalg.pinv(a) @ b, only="fit/condition")
    assert report.failures
    assert all("pinv(A) @ y" in result.suspect for result in report.failures)


@by_wide_margin
@pytest.mark.parametrize("rank", [0, 1, lambda p: p - 1])
@pytest.mark.parametrize("filler", [0, 42])
def test_a_lower_rank_does_not_excuse_nonsense(rank, filler):
    def solve(a, b):
        p = len(a[0])
        return {"rank": rank(p) if callable(rank) else rank, "coefficients": [filler] * p}

    assert verdicts(solve, "fit", skip="fit/invalid") == {"inaccurate"}


@pytest.mark.parametrize(
    "solve",
    [
        lambda a, b: driver("gelsd", None, a, b),
        lambda a, b: driver("gelss", 1e-6, a, b),
        lambda a, b: cut_svd(1e-7, True, a, b),
        lambda a, b: dropping_qr(1e-6, a, b),
    ],
)
def test_a_right_cut_is_truncated_and_passes_unless_strict(solve):
    options = {"only": ["fit/offset", "fit/polynomial", "fit/scale", "fit/condition", "fit/rank"]}
    report = refreg.check(on_arrays(solve), **options)
    assert (report.passed, report.grade) == (True, "truncated"), report
    assert "the rank is cut in" in report.headline()
    assert "as few as 0.0 right digits" in report.headline()
    assert not refreg.check(on_arrays(solve), strict=True, **options).passed


@with_margin
def test_a_cut_that_no_cut_off_could_make_is_inaccurate():
    (result,) = refreg.check(
        on_arrays(lambda a, b: cut_svd(0.9, False, a, b)), only="fit/basic/15x2-intercept"
    ).results
    assert result.verdict == "inaccurate"
    assert "no cut-off could" in result.detail


@with_margin
@pytest.mark.parametrize("name", ["rss", "df", "r_squared", "fitted"])
def test_the_other_outputs_of_a_cut_must_follow_from_its_coefficients(name):
    def solve(factor, a, b):
        outputs = cut_svd(1e-6, False, a, b)
        rss = linalg.norm(b - outputs["fitted"]) ** 2
        outputs |= {"rss": rss, "df": len(b) - outputs["rank"]}
        outputs["r_squared"] = 1 - rss / (len(b) * b.var())
        return outputs | {name: outputs[name] * factor}

    case = "fit/offset/two-variables-1e6"
    assert verdicts(on_arrays(lambda a, b: solve(1, a, b)), case) == {"truncated"}
    assert verdicts(on_arrays(lambda a, b: solve(1.001, a, b)), case) == {"inaccurate"}


def test_a_lower_rank_without_coefficients_is_a_refusal_if_a_cut_off_could_give_it():
    assert verdicts(lambda a, b: {"rank": 1}, HARD) == {"refused"}
    assert verdicts(lambda a, b: {"rank": 0}, HARD) == {"inaccurate"}


@with_margin
def test_a_silent_cut_fails_and_the_report_asks_for_the_rank():
    report = refreg.check(lambda a, b: np.linalg.lstsq(a, b, rcond=1e-7)[0], only="fit/offset")
    assert not report.passed
    assert "return `rank` with the coefficients" in str(report)
    assert "return `rank`" not in str(refreg.check("normal", only="fit/condition/cond2p14-*"))


@with_margin
def test_dropped_columns_are_not_shortest_and_their_standard_errors_are_judged():
    def solve(factor, a, b):
        outputs = dropping_qr(1e-12, a, b)
        return outputs | {"standard_errors": outputs["standard_errors"] * factor}

    right = on_arrays(lambda a, b: solve(1, a, b))
    assert verdicts(right, "fit/rank") == {"not-shortest"}
    assert refreg.check(right, only=TRAP).passed
    assert not refreg.check(right, only=TRAP, strict=True).passed
    assert verdicts(on_arrays(lambda a, b: solve(1.001, a, b)), TRAP) == {"inaccurate"}


@with_margin
@pytest.mark.parametrize("with_rank", [False, True])
@pytest.mark.parametrize(
    ("length", "only", "skip"),
    [
        (1e13, "fit/rank", ["*2p30*", "*down36*"]),
        (1e13 * 2**36, "fit/rank/*down36*", []),  # there a right coefficient could be 1e11
    ],
)
def test_inverted_noise_fails_on_every_deficient_case(length, only, skip, with_rank):
    def solve(a, b):
        outputs = driver("gelsd", 1e-12, a, b)
        beta = outputs["coefficients"] + length * linalg.svd(a)[2][-1]
        return {"coefficients": beta} | ({"rank": outputs["rank"]} if with_rank else {})

    report = refreg.check(on_arrays(solve), only=only, skip=skip)
    assert {result.verdict for result in report.judged} == {"inaccurate"}
    assert all("noise inverted" in r.suspect for r in report.failures)


def test_an_svd_that_keeps_digits_does_not_fail_where_a_cut_passes():
    report = refreg.check(on_arrays(uncut_svd), skip=["fit/invalid", "fit/rank"], only="fit")
    assert [r.id for r in report.failures if r.digits >= 1] == []
    assert verdicts(on_arrays(uncut_svd), "fit/offset/hourly-timestamps") <= {"stable", "normwise"}
    spoiled = on_arrays(lambda a, b: 1.01 * uncut_svd(a, b))
    assert verdicts(spoiled, "fit/offset/hourly-timestamps") == {"inaccurate"}


@with_margin
def test_the_hearing_of_an_svd_does_not_excuse_an_error_in_the_second_digit():
    spoiled = on_arrays(lambda a, b: 1.02 * uncut_svd(a, b))
    assert verdicts(spoiled, "fit/offset/hourly-timestamps") == {"inaccurate"}


@with_margin
def test_an_update_may_cut_or_drop_at_a_checkpoint_but_not_invent():
    def updater(factor):
        class Dropping(Lapack):
            def checkpoint(self, a, b, q, r, count):
                beta = dropping_qr(1e-7, np.vstack([a, 0 * a[:1]]), np.append(b, 0))["coefficients"]
                rank = np.count_nonzero(beta)
                return beta * factor, linalg.norm(b - a @ beta) ** 2, rank, count - rank

        return Dropping()

    only = ["update/rank", "update/window/offset-1e8"]
    assert verdicts(updater(1), only) == {"stable", "not-shortest", "truncated"}
    assert verdicts(updater(1.01), only) == {"inaccurate"}


def test_a_column_of_zeros_in_a_perfect_fit_may_have_the_square_of_rounding_for_its_error():
    x, y = [[1, 0], [2, 0], [4, 0]], [3, 5, 9]
    assert refreg.verify(x, y, {"standard_errors": {"x2": 6e-32}}).passed
    assert not refreg.verify(x, y, {"standard_errors": {"x2": 1e-20}}).passed


@pytest.mark.parametrize("states_its_rank", [True, False])
def test_a_cut_of_a_singular_value_that_is_not_small_is_wrong(states_its_rank):
    """A cut-off of rows·ε is 0.012 here, and the condition number is 125."""
    x = np.resize([9, 10, 11], 100_000)
    a = np.column_stack([np.ones(len(x)), x])
    beta, _, rank, _ = np.linalg.lstsq(a, 5 - 2.0 * x, rcond=len(x) * 2.0**-23)
    assert (beta.round(2).tolist(), rank) == ([-0.15, -1.49], 1)
    claim = {"coefficients": beta.astype(np.float32)} | ({"rank": 1} if states_its_rank else {})
    report = refreg.verify(x, 5 - 2 * x, claim, format="binary32")
    assert (report.grade, "cut-off" in report.suspect) == ("inaccurate", True)
