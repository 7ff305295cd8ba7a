"""The floating-point route is never silently wrong on awkward ordinary data."""

import math
import random
from fractions import Fraction

import mpmath
import pytest

import refreg
from refreg import linalg
from refreg.floating import fitting
from tests.regression.awkward import (
    T,
    far_outliers,
    far_rows_of_full_length,
    run,
    start_end_duration,
    stiff_weights,
)
from tests.support import PRECISIONS, assert_close, roundoff

START_END = [[T, T + 4, 4], [T + 10, T + 18, 8], [T + 30, T + 36, 6], [T + 50, T + 51, 1]]


@pytest.mark.parametrize(
    "seeds",
    [
        range(120),
        pytest.param(range(120, 240), marks=pytest.mark.heavy),
        pytest.param(range(240, 1120), marks=pytest.mark.heavy),
    ],
    ids=str,
)
def test_each_output_is_that_of_the_exact_route(seeds):
    tally = run(seeds)
    assert tally.wrong == []
    assert min(tally.counts["in doubles"], tally.counts["with more digits"]) > len(seeds) / 4


@pytest.mark.parametrize(
    ("kind", "seeds"),
    [
        (stiff_weights, [6365, 8061, 10045, 10677, 12077, 14357, 15157]),  # dependent heavy rows
        (far_outliers, [33894, 48702, 78294]),  # along which the others have a slope of exactly 0
        (far_outliers, [1990, 3966, 7262, 8606]),  # beside which another has a leverage near 1
        (far_rows_of_full_length, [132, 2301, 15261]),  # a residual that is far under rounding
        (start_end_duration, [48460]),  # the dependence leaves noise in R
        (far_rows_of_full_length, [309, 837, 1053]),  # heavy rows that would swallow a whole term
    ],
)
def test_problems_that_are_rare_and_hard(kind, seeds):
    assert run(seeds, [kind]).wrong == []


def test_robust_errors_of_a_repeated_time_and_its_square():
    x = [[t, t, t * t] for t in (1.7e9 + 60 * i for i in range(12))]
    y = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]
    assert f"{refreg.fit(x, y).robust_standard_errors('HC0')[1]:.3f}" == "27607.149"


def test_the_shortest_solution_of_wide_dependent_times():
    x = [[1, 0, 0, T, 1 - T], [0, 1, 1, T + 60, -T - 59], [-1, 0, 0, T + 120, -T - 119]]
    fit = refreg.fit(x, [1000001.8, 1000003.4, 999995.8], False)
    assert (f"{fit.coefficients[3]:.8g}", fit.correct_digits) == ("0.00029417085", 15)


def test_a_fit_says_what_it_was_worked_in():
    y = [1.1, 2.3, 2.9, 4.4]
    fit = refreg.fit([1, 2, 3, 4], y, weights=[1, 1, 1, 10000], precision="half")
    assert f"worked in {fit.working_precision} digits and rounded to half precision" in str(fit)
    assert {type(value).__name__ for value in (*fit.coefficients, *fit.leverages)} == {"Half"}
    for precision, name in ("double", "double precision"), (30, "30 digits"):
        plain = refreg.fit([1, 2, 3, 4], y, precision=precision)
        assert (plain.working_precision, f"of 2, in {name}" in str(plain)) == (precision, True)
    assert refreg.exact([1, 2, 3, 4], y).working_precision is None


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("seed", range(8))
def test_a_dependence_that_was_rounded_is_cut_in_any_units_and_at_any_weights(precision, seed):
    """Its fit is that of the data before they were rounded, where the dependence is exact."""
    rng, tiny = random.Random(seed), Fraction(1, 2**9)
    pairs = [[Fraction(rng.randint(-99, 99), 37) for _ in range(2)] for _ in range(12)]
    x = [[a, b, a + b, tiny * rng.randint(-9, 9)] for a, b in pairs]
    y = [rng.randint(-9, 9) + 9 * a for a, _ in pairs]
    weights = [2 ** rng.choice([0, 0, 0, 12]) for _ in x] if seed % 2 else None
    fit, true = (
        refreg.fit(x, y, True, weights, precision=precision),
        refreg.exact(x, y, True, weights),
    )
    assert (fit.rank, true.rank) == (4, 4)
    assert_close(fit.coefficients[:4], true.coefficients[:4], 50 * roundoff(precision))
    assert all(fit.estimate([1, *row]).estimable for row in x)
    assert not fit.estimate([0, 1, 0, 0, 0]).estimable


def test_a_fit_that_is_perfect_but_for_the_rounding_of_its_data():
    x, y = ["0.1", "0.2", "0.7", "1.3"], ["0.3", "0.6", "2.1", "3.9"]
    fit, line = refreg.fit(x, y), refreg.simple(x, y)
    assert (fit.rss, fit.t_values) == (0, refreg.exact(x, y).t_values) == (0, (None, math.inf))
    assert (line.rss, line.intercept_t, line.slope_t) == (0, None, math.inf)
    far = [2.0**52 + k for k in (0, 1, 3, 2)]  # its rounding is all of its variation
    assert refreg.fit([1, 2, 3, 4], far).rss == float(refreg.exact([1, 2, 3, 4], far).rss)


@pytest.mark.parametrize("far", [1e30, 1e63, 1e300, 1e-300])
def test_a_new_row_far_outside_the_data_is_not_lost_in_the_rounding(far):
    flat = refreg.fit([0, 1, 2, 3], [5, 5, 5, 5])
    assert (flat.predict([far]), flat.estimate([1, far]).t_value) == ((5,), math.inf)
    plane = refreg.fit([[0, 1], [1, 0], [2, 2], [5, 3]], [6, 6, 9, 13])
    assert plane.estimate([far, 1, -1]).value == 5 * far
    assert plane.predict([[far, -far]]) == (5,)


@pytest.mark.parametrize("tol", [1e-6, 1e-60, 1e-100, "1e-4000"])
def test_any_positive_tol_cuts_an_exact_dependence(tol):
    x, y = [[1, 0], [0, 1], [1, 0], [0, 1], [0, 1]], [1, 2, 3, 5, 4]
    assert_close(refreg.fit(x, y, tol=tol).coefficients, refreg.exact(x, y).coefficients, 1e-14)


def test_a_model_with_a_tol_keeps_the_factors_that_its_fit_needs():
    x = [[1e6 * (i % 4), i % 3, 1e-4 * (i * i % 7)] for i in range(50)]
    model = refreg.Model(x, [i % 5 for i in range(50)], tol=1e-8)
    assert ([model.fit().rank for _ in range(3)], model.refactorizations) == ([3] * 3, 0)


def test_the_digits_of_a_coefficient_at_the_ends_of_the_range():
    x, y = [1000, 2000, 4000], [0.001, 0.003, 0.002]
    with pytest.warns(refreg.AccuracyWarning, match="cannot hold"):
        fit = refreg.fit(x, y, precision="half")
    assert (
        fit.correct_digits
        <= -math.log10(abs(float(fit.coefficients[1]) / refreg.exact(x, y).coefficients[1] - 1))
        + 0.01
    )
    with pytest.warns(refreg.AccuracyWarning):
        assert refreg.fit([1e-200, 2e-200, 4e-200], [1e200, 3e200, 2e200]).correct_digits == 0


def test_a_function_that_was_rounded_is_still_estimable():
    fit = refreg.fit([[1, 0, 0], [0, 1, 0], [0, 0, 1]] * 2, [1, 5, 12, 3, 7, 14])
    assert fit.estimate([1, 1 / 3, 1 / 3, 1 / 3]).value == pytest.approx(7)
    with pytest.raises(refreg.InputError, match="estimable"):
        fit.constrain([[1, 1 / 3, 1 / 3, 1 / 3]])


def test_a_triangle_of_whole_numbers_is_not_cut_however_near_to_singular():
    x = [[(i == j) - (i < j) for j in range(70)] for i in range(70)]
    fit = refreg.fit(x, [0] * 69 + [1], False)
    assert fit.coefficients == (*(2.0**k for k in reversed(range(69))), 1)


def test_a_cut_off_beside_a_far_row_treats_equal_columns_alike():
    x, y = [[3, 1, 3], [-3, 2, -3], [2**45, -3 * 2**44, 2**45]], [-6, 2, -(2**45)]
    assert_close(refreg.fit(x, y, tol=1e-14).coefficients, refreg.exact(x, y).coefficients, 1e-14)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_noise_is_not_signal(precision):
    assert refreg.fit([1, 12, 12], [7, 7, 7], precision=precision).p_values[1] is None
    line = refreg.fit([10, 16, 17], [21, 33, 35], precision=precision)
    assert (line.rss, line.standardized_residuals) == (0, (None,) * 3)
    assert [s.cp for s in refreg.all_subsets([1, 2, 4], [3, 5, 9], precision=precision)] == [
        None
    ] * 2
    line = refreg.simple([3, 7, 11, 23], [9, 21, 33, 69], precision=precision)
    assert (line.rss, line.intercept_t, line.slope_t) == (0, None, math.inf)


@pytest.mark.parametrize(
    ("precision", "heavy"), [("double", 1e32), ("single", 1e16), ("half", 6e4), (30, 1e70)]
)
@pytest.mark.parametrize("turn", range(4))
def test_the_order_of_the_rows_does_not_matter(precision, heavy, turn):
    x, y, weights = (v[turn:] + v[:turn] for v in ([1, 2, 3, 0], [2, 3, 7, 1], [1, 1, 1, heavy]))
    true = refreg.exact(x, y, weights=weights).coefficients
    assert heavy < 1e30 or abs(true[1] - Fraction(23, 14)) < 1e-30
    model = refreg.Model(x[:2], y[:2], weights=weights[:2], precision=precision)
    for row in list(zip(x, y, weights))[2:]:
        model.add_observation(*row)
    for fit in refreg.fit(x, y, weights=weights, precision=precision), model.fit():
        assert_close(fit.coefficients, true, 30 * roundoff(precision))


def test_a_leverage_near_one_keeps_its_digits_and_one_of_one_is_exact():
    x, y = [1, 2, 3, 4, 3e7], [1, 3, 2, 5, 4]
    assert_close(refreg.fit(x, y).cooks_distance[4], refreg.exact(x, y).cooks_distance[4], 1e-13)
    assert f"{refreg.fit(x, y).cooks_distance[4]:.4e}" == "1.8669e+14"
    lone = refreg.fit([[0.3, 1], [1.7, 1], [2.9, 1], [4.1, 0.7], [5.3, 1]], y)
    assert (lone.leverages[3], lone.cooks_distance[3]) == (1, None)


def test_many_leverages_of_one_share_one_finer_fit(monkeypatch):
    rng, precisions, factor = random.Random(0), [], fitting.factor
    monkeypatch.setattr(fitting, "factor", lambda d, a: precisions.append(a.bits) or factor(d, a))
    x = [[*(int(i <= j) for j in range(6)), 10 ** rng.uniform(0, 5)] for i in range(30)]
    fit = refreg.fit(x, [rng.random() for _ in x])
    assert (fit.leverages[:6], fit.cooks_distance[:6]) == ((1,) * 6, (None,) * 6)
    assert sum(bits > 53 for bits in precisions) == 1


def test_estimability_with_timestamps():
    fit = refreg.fit(START_END, [3, 15, 6, 5])
    outside, inside = fit.confidence_intervals([[T, T + 4, 64], [T, T + 64, 64]])
    assert (outside, inside is None) == (None, False)


def test_the_shortest_solution_with_milliseconds():
    x, y = [[t, t + 60000] for t in (1000 * T, 1000 * T + 10000, 1000 * T + 30000)], [1, 2, 5]
    for got, true in zip(refreg.fit(x, y).coefficients, refreg.exact(x, y).coefficients):
        assert_close(got, true, 1e-6)


def test_an_exact_tie_with_timestamps_goes_to_the_first():
    x = [[2, T + 53, T + 55], [2, T + 54, T + 56], [6, T + 81, T + 87], [8, T + 96, T + 104]]
    assert refreg.forward_selection(x, [5, 0, 9, 2], forced=[2]).selected == ("x3", "x1")


@pytest.mark.parametrize(
    "a", [[[3e40, 4e40], [1, 2]], [[3e40, 1], [4e40, 2]], [[1, 2], [3e40, 4e40]]]
)
def test_the_small_singular_value_of_a_graded_matrix(a):
    assert_close(linalg.svd(a).singular_values[1], 0.4, 1e-15)


def test_a_wide_fit_is_right():
    rng = random.Random(1)
    x = [[rng.gauss(0, 1) for _ in range(200)] for _ in range(10)]
    y = [rng.gauss(0, 1) for _ in x]
    fit = refreg.fit(x, y, intercept=False)
    # The shortest solution is Aᵀz, where AAᵀz = y.
    gram = [[sum(Fraction(a) * Fraction(b) for a, b in zip(r, s)) for s in x] for r in x]
    z = refreg.exact(gram, y, intercept=False).coefficients
    assert_close(
        fit.coefficients, [sum(Fraction(a) * b for a, b in zip(c, z)) for c in zip(*x)], 1e-14
    )


def test_a_deficient_model_slides_without_refactoring_at_every_fit():
    rng = random.Random(2)
    x = [[a, b, a + b] for a, b in ((rng.randint(-9, 9), rng.randint(-9, 9)) for _ in range(300))]
    y = [rng.randint(0, 99) for _ in x]
    model = refreg.Model(x[:200], y[:200])
    for i in range(200, 300):
        model.add_observation(x[i], y[i])
        model.drop_observation(0)
        fit = model.fit()
    assert model.refactorizations <= 5
    assert_close(fit.coefficients, refreg.exact(x[100:], y[100:]).coefficients, 1e-12)


def test_a_model_that_needs_more_digits_updates_its_factors_and_drops_them_again():
    rng = random.Random(3)
    x = [[T + 60 * i, a := rng.random(), b := rng.random(), a + b] for i in range(260)]
    y = [rng.random() for _ in x]
    model = refreg.Model(x[:200], y[:200])
    for i in range(200, 260):
        model.add_observation(x[i], y[i])
        model.drop_observation(0)
        fit = model.fit()
    assert (model.refactorizations <= 2, fit.rank) == (True, 4)
    assert_close(fit.fitted, refreg.exact([row[:3] for row in x[60:]], y[60:]).fitted, 1e-14)
    model.add_observation([T, 1e-9, 1e-9, 3e-9], 0, 1e-30)  # one light row breaks the dependence
    assert model.fit().rank == 5
    growing = refreg.Model([[0.5]], [1])
    assert growing.fit().working_precision != "double"
    for row, value in zip(x[:40], y):
        growing.add_observation(row[1:2], value)
    assert growing.fit().working_precision == "double"


def test_a_fit_says_how_far_it_can_be_trusted(cli, write):
    assert "correct digits in the coefficients  about 1" in str(refreg.fit([1, 2, 4], [5, 8, 15.5]))
    assert refreg.exact([1, 2, 4], [1, 3, 4]).correct_digits is None
    x, y = [[k, 2 * k + k * k * 1e-15] for k in range(1, 7)], [1, 5, 2, 8, 4, 9]
    assert refreg.fit(x, y, tol=0).coefficients == tuple(
        map(float, refreg.exact(x, y).coefficients)
    )
    with pytest.warns(refreg.AccuracyWarning, match="refreg.exact") as caught:
        fit = refreg.fit([2.0**52 + k for k in range(6)], y)
    assert (fit.correct_digits < 1, "Warning" in str(fit), caught[0].filename) == (
        True,
        True,
        __file__,
    )


def test_an_mpmath_matrix_serves_as_x_and_as_y():
    x, y = [[1, 4], [2, 1], [3, 5], [4, 2]], [2, 3, 5, 4]
    for route in refreg.fit, refreg.exact:
        for response in mpmath.matrix(y), mpmath.matrix(y).T:
            assert route(mpmath.matrix(x), response).coefficients == route(x, y).coefficients
    assert refreg.simple(mpmath.matrix(y), mpmath.matrix([1, 2, 4, 3])).slope == 1
    assert linalg.qr(mpmath.matrix(x)).r == linalg.qr(x).r
