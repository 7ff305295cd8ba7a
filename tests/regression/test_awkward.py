"""The floating-point route is never silently wrong on awkward ordinary data."""

import math
import random
from fractions import Fraction

import mpmath
import pytest

import refreg
from refreg import linalg
from tests.regression.awkward import T, far_rows, run
from tests.support import PRECISIONS, assert_close, roundoff

START_END = [[T, T + 4, 4], [T + 10, T + 18, 8], [T + 30, T + 36, 6], [T + 50, T + 51, 1]]


@pytest.mark.parametrize(
    "seeds",
    [
        range(200),
        range(200, 400),
        [6365, 8061, 10045, 10677, 12077, 14357, 15157],  # heavy rows that depend on one another
        [33894, 48702, 78294],  # a far row, along which the others have a slope of exactly 0
        [1990, 3966, 7262, 8606],  # a far row, beside which another has a leverage of nearly 1
        [48460],  # timestamps whose dependence leaves noise in R
        pytest.param(range(400, 2000), marks=pytest.mark.heavy),
    ],
    ids=str,
)
def test_each_output_is_right_or_undefined_or_warned_of(seeds):
    tally = run(seeds)
    assert tally.wrong == []
    assert tally.counts["digits overstated"] <= len(seeds) // 200
    assert sum(n for name, n in tally.counts.items() if "warned" in name) <= len(seeds) // 50


def test_rows_in_other_units_at_any_rank():
    assert run([*range(100), 324, 468, 745, 888, 933, 1150, 1937], [far_rows]).wrong == []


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
    floating, rng, precisions = refreg.regression.floating, random.Random(0), []
    factor = floating.factor
    monkeypatch.setattr(floating, "factor", lambda d, a: precisions.append(a.bits) or factor(d, a))
    x = [[*(int(i <= j) for j in range(6)), 10 ** rng.uniform(0, 5)] for i in range(30)]
    assert refreg.fit(x, [rng.random() for _ in x]).leverages[:6] == (1,) * 6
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


def test_a_wide_fit_is_right_without_any_square_of_its_columns(monkeypatch):
    rng, widths, jacobi = random.Random(1), [], refreg.regression.rank.jacobi_svd
    monkeypatch.setattr(
        refreg.regression.rank,
        "jacobi_svd",
        lambda a, *more: widths.append(len(a)) or jacobi(a, *more),
    )
    x = [[rng.gauss(0, 1) for _ in range(200)] for _ in range(10)]
    y = [rng.gauss(0, 1) for _ in x]
    fit = refreg.fit(x, y, intercept=False)
    # The shortest solution is Aᵀz, where AAᵀz = y.
    gram = [[sum(Fraction(a) * Fraction(b) for a, b in zip(r, s)) for s in x] for r in x]
    z = refreg.exact(gram, y, intercept=False).coefficients
    assert_close(
        fit.coefficients, [sum(Fraction(a) * b for a, b in zip(c, z)) for c in zip(*x)], 1e-14
    )
    assert widths == [10]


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


def test_a_fit_says_how_far_it_can_be_trusted(cli, write):
    assert "correct digits in the coefficients  about 1" in str(refreg.fit([1, 2, 4], [5, 8, 15.5]))
    assert refreg.exact([1, 2, 4], [1, 3, 4]).correct_digits is None
    x = [[k, 2 * k + k * k * 1e-15] for k in range(1, 7)]
    with pytest.warns(refreg.AccuracyWarning, match="refreg.exact") as caught:
        fit = refreg.fit(x, [1, 5, 2, 8, 4, 9], tol=0)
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
