import copy
import dataclasses
import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import refreg
from refreg.arithmetic.decimals import to_fraction
from tests.support import assert_close, largest_error, problems, roundoff

X, Y = [[1, 4], [2, 1], [3, 5], [4, 2], [5, 9], [6, 6]], [2, 3, 5, 4, 9, 8]
ROUTES = [refreg.fit, refreg.exact]


@pytest.mark.parametrize("precision", ["double", 40])
@given(problem=problems())
def test_the_two_routes_agree(precision, problem):
    got, true = refreg.fit(**problem, precision=precision), refreg.exact(**problem, digits=60)
    assert (got.rank, got.df) == (true.rank, true.df)
    names = [
        "coefficients",
        "fitted",
        "residuals",
        "weighted_residuals",
        "leverages",
        "rss",
        "singular_values",
    ]
    names += ["standard_errors", "covariance", "r_squared", "adjusted_r_squared", "residual_sd"]
    for name in names:
        if getattr(true, name) is None:
            assert getattr(got, name) is None
        else:
            assert_close(
                getattr(got, name), getattr(true, name), 10**5 * roundoff(precision), scale=1
            )


@given(problems(), st.lists(st.integers(-400, 400), min_size=4, max_size=4))
def test_rank_and_fitted_values_do_not_depend_on_units(problem, exponents):
    true = refreg.exact(**problem)
    scaled = problem | {
        "x": [[math.ldexp(v, e) for v, e in zip(row, exponents)] for row in problem["x"]]
    }
    got, used = (
        refreg.fit(**scaled),
        [i for i, w in enumerate(problem["weights"] or problem["y"]) if w],
    )
    assert got.rank == true.rank
    assert_close([got.fitted[i] for i in used], [true.fitted[i] for i in used], 1e-11, scale=1)
    assert_close(got.leverages, true.leverages, 1e-11, scale=1)


@pytest.mark.parametrize("digits", [30, 100, 1000])
def test_errors_shrink_with_the_precision(digits):
    x = [[Fraction(t, 7) ** k for k in range(1, 7)] for t in range(1, 16)]
    y, weights = (
        [Fraction(t * t % 11, 3) for t in range(15)],
        [Fraction(t + 1, 9) for t in range(15)],
    )
    got = refreg.fit(x, y, weights=weights, precision=digits)
    true = refreg.exact(x, y, weights=weights, digits=digits + 20)
    # The condition number is 1e5, so the digits lost must be few and must not grow.
    for name in (
        "coefficients",
        "standard_errors",
        "leverages",
        "singular_values",
        "p_values",
        "rss",
    ):
        assert_close(getattr(got, name), getattr(true, name), Fraction(1, 10 ** (digits - 5)))
    assert largest_error(got.coefficients, true.coefficients) > Fraction(1, 10 ** (digits + 5))


@pytest.mark.parametrize("exponent", [-40, -100, -600])
def test_a_tiny_independent_column_does_not_spoil_the_minimum_norm_solution(exponent):
    x = [[a, b, a + b, math.ldexp(a * a % 7, exponent)] for a, b in [*X, [9, 1]]]
    got, true = refreg.fit(x, [*Y, 1]), refreg.exact(x, [*Y, 1])
    for name in "coefficients", "standard_errors", "singular_values":
        for pair in zip(getattr(got, name), getattr(true, name)):
            assert_close(*pair, 1e-12)


def test_dependent_groups_of_very_different_scales():
    tiny = 2.0**-70
    x = [[a, 3 * a, b * tiny, -5 * b * tiny, a * 2.0**50] for a, b in X]
    for pair in zip(refreg.fit(x, Y).coefficients, refreg.exact(x, Y).coefficients):
        assert_close(*pair, 1e-12)


@pytest.mark.parametrize("n", [7, 1000, 30_000])
def test_the_cut_off_neither_misses_nor_grows_with_the_rows(n):
    rng = random.Random(n)
    t = [rng.random() for _ in range(n)]
    assert refreg.fit([[0.1, value] for value in t], t).rank == 2
    assert refreg.fit([[value, value + 1e-13 * rng.random()] for value in t], t).rank == 3


@pytest.mark.parametrize("unit", [2.0**1020, 2.0**-1070, 2.0**600])
def test_nothing_overflows_on_the_way_to_a_representable_answer(unit):
    x, y, weights = [[v * unit for v in row] for row in X], [v * unit for v in Y], [unit] * 6
    got, true = refreg.fit(x, y, False, weights), refreg.exact(X, Y, False)
    for name in (
        "coefficients",
        "standard_errors",
        "t_values",
        "r_squared",
        "leverages",
        "f_value",
        "condition_number",
    ):
        assert_close(getattr(got, name), getattr(true, name), 1e-13)


def test_a_number_for_tol_is_numpys_rule_on_unscaled_columns():
    x = [[a, b * 1e-9] for a, b in X]
    beta, _, rank, _ = np.linalg.lstsq(np.column_stack([np.ones(6), x]), np.array(Y), rcond=1e-6)
    cut = refreg.fit(x, Y, tol=1e-6)
    assert (cut.rank, rank, refreg.fit(x, Y).rank) == (2, 2, 3)
    assert_close(cut.coefficients, beta.tolist())
    assert "rank 2 of 3" in str(cut)
    with pytest.raises(refreg.NumericalError, match="singular"):
        refreg.fit([[0]] * 6, Y, tol=0)


@pytest.mark.parametrize("route", ROUTES)
def test_what_is_undefined_is_none_and_the_table_says_why(route):
    square = route(X[:3], Y[:3])
    assert square.df == 0
    assert square.standard_errors is square.covariance is square.p_values is square.f_value is None
    assert "No degrees of freedom" in str(square)
    flat = route(X, [0.1] * 6)
    assert flat.r_squared is flat.f_value is None
    assert "does not vary" in str(flat)


@pytest.mark.parametrize("route", ROUTES)
def test_a_row_of_weight_zero_counts_nowhere(route):
    got, without = route([*X, [50, -3]], [*Y, 1000], weights=[1] * 6 + [0]), route(X, Y)
    assert (got.df, got.leverages[-1], got.weighted_residuals[-1]) == (without.df, 0, 0)
    assert_close(got.standard_errors, without.standard_errors)
    assert_close(got.residuals[-1], 1000 - without.predict([[50, -3]])[0])


@pytest.mark.parametrize("route", ROUTES)
def test_arrays_and_frames(route):
    frame = pd.DataFrame(X, columns=["age", "dose"], index=range(10, 16))
    assert route(frame, pd.Series(Y, frame.index)).names == ("intercept", "age", "dose")
    assert (
        route(np.array(X), np.array(Y, np.float32)).coefficients
        == route(frame, Y).coefficients
        == route(X, Y).coefficients
    )
    assert route(frame["dose"], Y).coefficients == route([[b] for _, b in X], Y).coefficients


def test_a_frames_integers_are_not_rounded_to_floats():
    frame = pd.DataFrame({"big": [2**60 + k for k in range(4)], "other": [0.5, 0.25, 1.0, 4.0]})
    assert refreg.exact(frame, [0, 3, 6, 9]).coefficients[1:] == (3, 0)


@pytest.mark.parametrize("route", ROUTES)
def test_results_are_immutable_and_own_their_data(route):
    x, y = copy.deepcopy(X), list(Y)
    result = route(x, y)
    assert (x, y) == (X, Y)
    x[0][0] = y[0] = 99
    assert result.residuals == route(X, Y).residuals
    for name in "rss", "leverages":
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, name, 0)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": [*X[:2], [1], *X[3:]]}, "ragged: row 2 has 1 value, but needs 2"),
        ({"y": Y[:-1]}, "x has 6 rows, y has 5"),
        ({"weights": [1] * 7}, "weights has 7 rows, y has 6"),
        ({"x": [*X[:4], [1.0, math.nan], X[5]]}, r"x\[4\]\[1\] \(row 4, column 1\): NaN"),
        ({"y": [1.0, 2.0, -math.inf, 1.0, 1.0, 1.0]}, r"y\[2\].*infinity"),
        ({"y": [*Y[:5], Decimal("NaN")]}, r"y\[5\].*NaN"),
        ({"y": [*Y[:5], None]}, r"y\[5\].*None is not a real number"),
        ({"y": [*Y[:5], 1j]}, "not a real number"),
        ({"y": "123456"}, "y must be a sequence"),
        ({"x": [*X[:5], "12"]}, "row 5 of x must be a sequence"),
        ({"weights": [1, 1, 1, -0.5, 1, 1]}, r"weights\[3\].*negative"),
        ({"weights": [0] * 6}, "all weights are zero"),
        ({"x": [], "y": []}, "empty"),
        ({"names": ["a"]}, "1 name for 2 columns"),
        ({"names": ["a", "a"]}, "used twice"),
        ({"intercept": "no"}, "True or False"),
        ({"y": [*Y[:5], "1e999999999"]}, r"y\[5\].*limit"),
        ({"y": [*Y[:5], "0x1p999999999"]}, r"y\[5\].*limit"),
        ({"y": [*Y[:5], 10**6000]}, r"y\[5\].*limit"),
        ({"y": [*Y[:5], "1" * 20_000]}, "at most 10,000"),
        ({"x": [[0] * 2001] * 6}, "the limit is 2,000"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(route, change, message):
    with pytest.raises(refreg.InputError, match=message):
        route(**{"x": X, "y": Y} | change)


@pytest.mark.parametrize("precision", [0, -3, 2.5, "quad", "50", True, None, 10**9])
def test_a_bad_precision(precision):
    with pytest.raises(refreg.RefregError, match="precision"):
        refreg.fit(X, Y, precision=precision)


def test_numbers_that_the_format_cannot_hold():
    with pytest.raises(refreg.InputError, match=r"y\[0\].*too large for double"):
        refreg.fit(X, ["1e400", *Y[1:]])
    with pytest.raises(refreg.InputError, match=r"weights\[0\].*too small for double"):
        refreg.fit(X, Y, weights=["1e-400", *[1] * 5])
    assert to_fraction(refreg.fit(None, ["1e400"], precision=20).coefficients[0]) > 10**399


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([[a * 2**40, -a, 2 - 4 * a, -a] for a in (3, 1, -4, 4)], [-6, 3, 4, 3]),
        ([[a * 2.0**-600, a * 2.0**600] for a in (1, 2, 3)], [2.0**1000 * v for v in (1, 2, 4)]),
    ],
)
def test_each_minimum_norm_coefficient_is_right_however_far_apart_the_units(x, y):
    got, true = refreg.fit(x, y), refreg.exact(x, y)
    for pair in zip(got.coefficients + got.t_values, true.coefficients + true.t_values):
        assert_close(*pair, 1e-12)
    assert not got.estimate([0] * len(x[0]) + [1]).estimable
