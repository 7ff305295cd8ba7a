import math
from fractions import Fraction

import mpmath
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import refreg
from refreg.regression.distributions import f_tail, t_quantile
from tests.support import assert_close, matrices, problems

GROUPS = [[1, 0, 0], [0, 1, 0], [0, 0, 1]] * 2
Y = [1, 5, 12, 3, 7, 14]  # the group means are 2, 6 and 13, and s² = 2
ROUTES = [refreg.fit, refreg.exact, lambda *data: refreg.fit(*data, precision=30)]


@given(st.fractions(0, 50), st.integers(1, 12), st.integers(1, 40))
def test_tails_match_mpmaths_beta_function(f, d1, d2):
    with mpmath.workdps(70):
        x = d2 / (d2 + d1 * mpmath.fdiv(f.numerator, f.denominator))
        assert_close(
            f_tail(f, d1, d2, 50), mpmath.betainc(d2 / 2, d1 / 2, 0, x, regularized=True), 1e-49
        )


@pytest.mark.parametrize(
    ("f", "d1", "d2"),
    [
        (1.01, 10_000, 100_000),
        (0.9, 10_000, 100_000),
        (900, 1, 10**6),
        (3, 1, 10**6),
        (1e-20, 3, 7),
    ],
)
def test_tails_where_mpmath_struggles_match_scipy(f, d1, d2):
    assert_close(f_tail(Fraction(f), d1, d2, 20), stats.f.sf(f, d1, d2), 1e-9)


def test_a_tail_far_below_the_range_of_doubles():
    # On two degrees of freedom in the numerator, the tail is a plain power.
    assert_close(f_tail(Fraction(5000), 2, 10_000, 40), Fraction(1, 2**5000), 1e-39)
    assert f_tail(Fraction(10_000), 1, 10**6, 20).adjusted() == -2163


@pytest.mark.parametrize("level", ["1e-30", "0.5", "0.95", "0.999999999999"])
def test_quantiles_match_closed_forms(level):
    for digits in 50, 300:
        with mpmath.workdps(digits + 40):
            p = mpmath.mpf(level)
            for df, true in (
                (1, mpmath.tan(mpmath.pi * p / 2)),
                (2, p * mpmath.sqrt(2 / (1 - p * p))),
            ):
                assert_close(t_quantile(Fraction(level), df, digits), true, Fraction(1, 10**digits))


@pytest.mark.parametrize("route", ROUTES)
def test_estimable_functions_and_constraints_give_the_group_means(route):
    fit = route(GROUPS, Y)
    difference = fit.estimate([0, -1, 1, 0])
    assert_close(difference[1:4], [4, math.sqrt(2), 4 / math.sqrt(2)])
    assert_close(difference.p_value, 2 * stats.t.sf(4 / math.sqrt(2), 3))
    assert fit.estimate([0, 1, 0, 0]) == (False, None, None, None, None)
    assert fit.confidence_intervals([[1, 1, 0]]) == (None,)
    assert_close(fit.constrain([[0, 1, 1, 1]]).coefficients, [7, -5, -1, 6])
    baseline = fit.constrain([[0, 1, 0, 0]])
    assert_close(baseline.coefficients, [2, 0, 4, 11])
    assert_close(baseline.standard_errors, [1, 0, math.sqrt(2), math.sqrt(2)])
    assert (baseline.rss, baseline.fitted) == (fit.rss, fit.fitted)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.constrain([]), "exactly 1 constraint"),
        (lambda fit: fit.constrain([[0, 1, -1, 0]]), "estimable"),
        (lambda fit: fit.estimate([1, 0]), "needs length 4"),
        (lambda fit: fit.predict([[1, 0]]), r"x\[0\] has length 2"),
        (lambda fit: fit.coefficient_intervals(95), "between 0 and 1"),
        (lambda fit: fit.prediction_intervals(GROUPS[:1], weights=[0]), "positive"),
    ],
)
def test_bad_questions(route, call, message):
    with pytest.raises(refreg.InputError, match=message):
        call(route(GROUPS, Y))


def test_estimability_sees_a_small_break_beside_a_large_offset():
    fit = refreg.fit([[1.7e9 + k, k] for k in range(6)], Y)
    assert fit.estimate([1, 1.7e9 + 9, 9]).estimable
    assert not fit.estimate([1, 1.7e9 + 9, 10]).estimable


@given(problems())
def test_influence_is_defined_in_the_same_rows_by_both_routes(problem):
    got, true = refreg.fit(**problem), refreg.exact(**problem)
    if true.df and true.rss:
        for name in "standardized_residuals", "cooks_distance":
            for a, b in zip(getattr(got, name), getattr(true, name)):
                assert (a is None) == (b is None)
                if b is not None:
                    assert_close(a, b, 1e-8, scale=1)


def test_a_heavier_new_observation_has_a_narrower_interval():
    fit = refreg.exact(GROUPS, Y)
    reach = stats.t.ppf(0.975, 3) * math.sqrt(2 * (1 / 2 + 1 / 4))
    assert_close(fit.prediction_intervals(GROUPS[:1], weights=[4]), [[2 - reach, 2 + reach]])


@given(problems(6, 5), st.lists(st.integers(-60, 60), min_size=5, max_size=5))
def test_a_fits_own_rows_are_estimable(problem, exponents):
    x = [[math.ldexp(v, e) for v, e in zip(row, exponents)] for row in problem["x"]]
    fit, weights = refreg.fit(**problem | {"x": x}), problem["weights"] or [1] * len(x)
    assert all(fit.estimate([1] * fit.intercept + row).estimable for row, w in zip(x, weights) if w)


@given(problems(5, 4), st.data())
def test_both_routes_accept_the_same_constraints(problem, data):
    true = refreg.exact(**problem)
    constraints = data.draw(
        matrices(len(true.names) - true.rank, len(true.names), st.integers(-1, 1))
    )
    try:
        wanted = true.constrain(constraints).coefficients
    except refreg.InputError:
        with pytest.raises(refreg.InputError):
            refreg.fit(**problem).constrain(constraints)
    else:
        assert_close(
            refreg.fit(**problem).constrain(constraints).coefficients, wanted, 1e-9, scale=1
        )


def test_constraints_whose_sum_is_estimable_are_refused():
    fit = refreg.fit([[3, 0, 3], [-3, 0, -3], [2, 0, 2], [4, 0, 4]], [0, 8, -9, 2], False)
    with pytest.raises(refreg.InputError, match="constraint 1"):
        fit.constrain([[1, -1, 0], [0, 1, 1]])


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("outlier", [1e3, 1e6, 1e8])
def test_a_gross_outlier_is_studentized_against_the_other_rows(route, outlier):
    x, y = [1, 2, 3, 4, 5], [2.01, 4, 6.01, 8, outlier]
    others = refreg.exact(x[:4], y[:4])
    prediction = others.estimate([1, 5])
    true = (outlier - prediction.value) / math.hypot(prediction.standard_error, others.residual_sd)
    assert_close(route(x, y).studentized_residuals[4], true, 1e-13 * outlier)


def test_a_frames_columns_are_matched_by_name():
    frame = pd.DataFrame({"a": [1, 2, 4, 7], "b": [3, 1, 5, 2]})
    fit, model = refreg.exact(frame, Y[:4]), refreg.Model(frame[:3], Y[:3])
    assert fit.predict(frame[["b", "a"]].assign(c=0)) == fit.fitted
    assert fit.predict([row for _, row in frame[["b", "a"]].iterrows()]) == fit.fitted
    model.add_observation(frame.iloc[3][["b", "a"]], Y[3])
    assert_close(model.fit().coefficients, fit.coefficients)
    with pytest.raises(refreg.InputError, match="no column 'b'"):
        fit.predict(frame.rename(columns={"b": "c"}))
