import random
from decimal import Decimal
from fractions import Fraction
from operator import mul

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import refreg
from refreg.arithmetic.decimals import to_decimal
from refreg.rational.crossproducts import CrossProducts
from tests.support import matrices, problems

FLOATS = st.floats(allow_nan=False, allow_infinity=False)
KINDS = [
    FLOATS,
    st.integers(),
    st.decimals(-1000, 1000, places=3),
    st.fractions(max_denominator=50),
]


@given(st.data())
def test_packed_cross_products_equal_plain_sums_over_any_chunks(data):
    products, rows, weights = CrossProducts(3), [], []
    for size in data.draw(st.lists(st.integers(1, 4), min_size=1, max_size=3)):
        columns = [
            data.draw(matrices(1, size, data.draw(st.sampled_from([*KINDS, st.one_of(KINDS)]))))[0]
            for _ in range(3)
        ]
        (own,) = data.draw(matrices(1, size, st.floats(0, 1e6)))
        products.add(columns, own)
        rows, weights = rows + list(zip(*columns)), weights + own
    products.reduce()
    for i in range(3):
        for j in range(3):
            assert products[i, j] == sum(
                Fraction(w) * Fraction(row[i]) * Fraction(row[j]) for row, w in zip(rows, weights)
            )


@given(problems())
def test_the_solution_satisfies_its_definition_exactly(problem):
    fit = refreg.exact(**problem)
    design = [[1] * problem["intercept"] + row for row in problem["x"]]
    weights = problem["weights"] or [1] * len(design)
    residuals = [y - sum(map(mul, row, fit.coefficients)) for row, y in zip(design, problem["y"])]
    assert list(fit.residuals) == residuals
    assert all(sum(map(mul, column, map(mul, weights, residuals))) == 0 for column in zip(*design))
    assert fit.rss == sum(w * r * r for w, r in zip(weights, residuals))
    assert sum(fit.leverages) == fit.rank
    # The shortest solution is a combination of the rows that count.
    used = [row for row, w in zip(design, weights) if w]
    if fit.coefficients:
        assert refreg.exact(list(zip(*used)), fit.coefficients, False).rss == 0


@given(
    st.tuples(st.integers(1, 5), st.integers(1, 5)).flatmap(lambda shape: matrices(*shape)),
    st.integers(8, 45),
)
def test_singular_values_are_correctly_rounded(a, digits):
    fit = refreg.exact(a, [0] * len(a), False, digits=digits)
    with mpmath.workdps(150):
        squares = sorted(
            mpmath.eigsy(mpmath.matrix(a).T * mpmath.matrix(a), eigvals_only=True), reverse=True
        )
        true = [to_decimal(mpmath.sqrt(square), digits) for square in squares[: fit.rank]]
    assert fit.singular_values == (*map(Fraction, true), *[0] * (len(a[0]) - fit.rank))


def test_a_tie_goes_to_the_even_digit_and_a_near_tie_does_not():
    def rounded(entry):
        return refreg.exact([[entry]], [0], False, digits=2).singular_values[0]

    assert rounded("1.25") == Fraction(12, 10)
    assert rounded("1.25" + "0" * 60 + "1") == Fraction(13, 10)


def test_a_rational_root_is_exact_and_an_irrational_one_is_rounded():
    assert refreg.exact(None, ["1/3", "1"], digits=5).standard_errors == (Fraction(1, 3),)
    assert refreg.exact(None, [0, 2], digits=5).residual_sd == Decimal("1.4142")


def test_iterators_stream_through_many_chunks():
    rng, n = random.Random(1), 5_000
    fit = refreg.exact(
        ([i % 97 / 8, rng.random()] for i in range(n)), (i % 97 for i in range(n)), keep_rows=False
    )
    assert (fit.coefficients, fit.df) == ((0, 8, 0), n - 3)
    with pytest.raises(refreg.InputError, match="keep_rows"):
        _ = fit.residuals


def test_an_error_in_a_later_chunk_names_its_own_row():
    with pytest.raises(refreg.InputError, match=r"x\[2500\]\[0\]"):
        refreg.exact([[1.0]] * 2500 + [["?"]], [1.0] * 2501)


def test_a_hopeless_elimination_is_refused_and_points_to_precision():
    rng = random.Random(1)
    with pytest.raises(refreg.LimitError, match="--precision"):
        refreg.exact([[rng.random() for _ in range(300)] for _ in range(300)], [1] * 300)
