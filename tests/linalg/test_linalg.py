import math
from fractions import Fraction
from itertools import pairwise
from operator import mul

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import refreg
from refreg import linalg
from refreg.arithmetic.decimals import to_fraction
from refreg.linalg import jacobi
from tests.support import PRECISIONS, assert_close, matrices, roundoff

SHAPES = st.tuples(st.integers(1, 6), st.integers(1, 6)).flatmap(lambda shape: matrices(*shape))
TALL = [[3, 1, -2], [1, 5, 0], [-4, 2, 7], [2, -3, 1], [6, 4, 4], [0, 1, -5]]


def exactly(rows):
    return [list(map(to_fraction, row)) for row in rows]


def times(a, b):
    return [[sum(map(mul, row, column)) for column in zip(*exactly(b))] for row in exactly(a)]


def gram(a):
    return times(list(zip(*a)), a)


def assert_orthonormal(q, share):
    assert_close(gram(q), np.eye(len(q[0])).tolist(), share)


@pytest.mark.parametrize("precision", PRECISIONS)
@given(a=SHAPES, pivoting=st.booleans())
def test_qr_gives_an_orthonormal_q_and_a_triangle_whose_product_is_a(precision, a, pivoting):
    factors, share = linalg.qr(a, pivoting, precision), 30 * roundoff(precision)
    q, r = factors
    assert_orthonormal(q, share)
    assert_close(times(q, r), [[row[j] for j in factors.permutation] for row in a], share)
    assert not any(any(row[:i]) for i, row in enumerate(r))
    if pivoting:
        diagonal = [abs(to_fraction(row[i])) for i, row in enumerate(r)]
        assert all(after <= before + share * diagonal[0] for before, after in pairwise(diagonal))


@pytest.mark.parametrize("precision", PRECISIONS)
@given(a=SHAPES)
def test_svd_reconstructs_a_and_finds_the_exact_singular_values(precision, a):
    (u, sigma, v), share = linalg.svd(a, precision), 60 * roundoff(precision)
    assert_orthonormal(u, share)
    assert_orthonormal(v, share)
    assert_close(
        times(
            u, [[to_fraction(s) * x for x in column] for s, column in zip(sigma, zip(*exactly(v)))]
        ),
        a,
        share,
    )
    assert_close(sigma, refreg.exact(a, [0] * len(a), False).singular_values[: len(sigma)], share)


def test_qr_has_lapacks_signs():
    assert_close(linalg.qr(TALL).r, np.linalg.qr(np.array(TALL, float))[1].tolist(), 1e-14)


@pytest.mark.parametrize("exponents", [(0, -60, -120), (-900, 0, 900), (1000, -1000, 0)])
def test_small_singular_values_of_scaled_columns_keep_their_relative_accuracy(exponents):
    a = [[math.ldexp(x, e) for x, e in zip(row, exponents)] for row in TALL]
    for got, true in zip(
        linalg.svd(a).singular_values, refreg.exact(a, [0] * 6, False).singular_values
    ):
        assert_close(got, true, 1e-14)


def test_jacobi_raises_at_its_cap(monkeypatch):
    monkeypatch.setattr(jacobi, "MAX_SWEEPS", 1)
    with pytest.raises(refreg.NumericalError, match="did not converge"):
        linalg.svd(TALL)


@pytest.mark.parametrize("unit", [1.0, 2.0**1021, 5e-324])
@pytest.mark.parametrize(("f", "g"), [(3, 4), (-3, 4), (3, -4), (-3, -4)])
def test_givens_at_both_ends_of_the_range(f, g, unit):
    assert linalg.givens(f * unit, g * unit) == (f / 5, g / 5, 5 * unit)


def test_givens_of_zeros_is_the_identity():
    assert linalg.givens(0, 0) == (1, 0, 0)


@pytest.mark.parametrize("precision", ["double", 40])
def test_triangular_solves(precision):
    r, share = [[2, 1, -3], [0, 5, 4], [0, 0, 3]], 20 * roundoff(precision)
    assert_close(linalg.solve_triangular(r, [-5, 22, 9], precision=precision), [1, 2, 3], share)
    assert_close(linalg.solve_triangular(r, [2, 11, 14], True, precision), [1, 2, 3], share)


@pytest.mark.parametrize("precision", ["double", "single", 40])
def test_updates_keep_the_cross_products(precision):
    share, r = 50 * roundoff(precision), linalg.qr(TALL, precision=precision).r
    assert_close(gram(linalg.add_row(r, [1, -7, 2], precision)), gram([*TALL, [1, -7, 2]]), share)
    assert_close(gram(linalg.delete_row(r, TALL[1], precision)), gram([TALL[0], *TALL[2:]]), share)
    for j in range(3):
        smaller = linalg.delete_column(r, j, precision)
        assert_close(gram(smaller), gram([row[:j] + row[j + 1 :] for row in TALL]), share)
        assert smaller[1][0] == 0
    q, r = linalg.add_column(
        linalg.qr([row[:2] for row in TALL], precision=precision), [row[2] for row in TALL]
    )
    assert_close(times(q, r), TALL, share)


def test_updates_that_cannot_be_trusted_raise():
    outlier = [1e12, 1, 1]
    with pytest.raises(refreg.NumericalError, match="leverage"):
        linalg.delete_row(linalg.qr([*TALL, outlier]).r, outlier)
    with pytest.raises(refreg.NumericalError, match="dependent"):
        linalg.add_column(linalg.qr(TALL), [Fraction(a, 10) - c for a, _, c in TALL])
    nearly = [a + 1e-8 * (i == 0) for i, (a, _, _) in enumerate(TALL)]
    assert len(linalg.add_column(linalg.qr(TALL), nearly).r) == 4
    with pytest.raises(refreg.NumericalError, match="dependent"):
        linalg.add_column(linalg.qr(TALL), nearly, tol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: linalg.qr([]), "a is empty"),
        (lambda: linalg.qr([[1, 2], [3]]), "row 1"),
        (lambda: linalg.svd([[1, math.nan]]), r"a\[0\]\[1\].*NaN"),
        (lambda: linalg.givens(1, "x"), "g: 'x' is not a number"),
        (lambda: linalg.solve_triangular([[1, 2], [0, 0]], [1, 1]), "singular"),
        (lambda: linalg.solve_triangular([[1, 2], [3, 4]], [1, 1]), "upper triangular"),
        (lambda: linalg.add_row([[1, 2], [0, 4]], [1]), "needs length 2"),
        (lambda: linalg.delete_column([[1]], 1), "out of range"),
        (lambda: linalg.qr([[1e5]], precision="half"), "too large for half"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(refreg.InputError, match=message):
        call()


def test_a_triangular_solve_keeps_small_entries_and_survives_large_products():
    assert linalg.solve_triangular([[1, 0], [0, 1]], [1e-200, 1e200]) == (1e-200, 1e200)
    assert linalg.solve_triangular([[1, 1e200], [0, 1e-200]], [0, 1e-200]) == (-1e200, 1)
    big = 2.0**1000
    assert linalg.solve_triangular([[1 / big, big], [0, big]], [0, 1 / big]) == (-1, 0)
    assert linalg.solve_triangular([[big, big], [0, 2.0**-30]], [0, 1]) == (-(2**30), 2**30)


def test_a_subnormal_column_does_not_spoil_u():
    assert_orthonormal(
        linalg.svd([[-2, -0.5, -1280], [2, 0.5, 1280], [2, 0.5, 1280]], "half").u, 0.01
    )
