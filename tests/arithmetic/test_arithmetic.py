import copy
import dataclasses
import math
import operator
import pickle
import random
import subprocess
import sys
from decimal import ROUND_DOWN, Context, Decimal, localcontext
from fractions import Fraction

import ml_dtypes
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import refreg
from refreg.arithmetic import arithmetic_for
from refreg.arithmetic.decimals import decimal_root, to_decimal, to_fraction
from refreg.arithmetic.values import exact_value
from tests.support import PRECISIONS, ROOT, assert_close, roundoff

SHORT = {
    "single": (np.float32, np.uint32),
    "half": (np.float16, np.uint16),
    "bfloat16": (ml_dtypes.bfloat16, np.uint16),
}
RATIOS = st.builds(Fraction, st.integers(-(10**40), 10**40), st.integers(1, 10**40))


def same(a, b):
    return (math.isnan(a) and math.isnan(b)) or (
        a == b and math.copysign(1, a) == math.copysign(1, b)
    )


@pytest.mark.parametrize("name", SHORT)
def test_short_formats_match_numpy_bit_for_bit_with_overflow_and_subnormals(name):
    (dtype, bits), arithmetic = SHORT[name], arithmetic_for(name)
    pairs = (
        np.random.default_rng(1).integers(0, np.iinfo(bits).max, (6000, 2), dtype=bits).view(dtype)
    )
    seen = set()
    with np.errstate(all="ignore"):
        for a, b in pairs[np.isfinite(pairs.astype(float)).all(axis=1)]:
            if a == 0 or b == 0:
                continue
            x, y = arithmetic.number(float(a)), arithmetic.number(float(b))
            for operation in operator.add, operator.sub, operator.mul, operator.truediv:
                got = operation(x, y)
                assert same(got, float(operation(a, b)))
                assert type(got) is type(x)
                seen.add(
                    "overflow"
                    if math.isinf(got)
                    else "subnormal"
                    if 0 < abs(got) < 100 * arithmetic.smallest
                    else ""
                )
            assert same(arithmetic.sqrt(abs(x)), float(np.sqrt(abs(a))))
    assert seen >= {"overflow", "subnormal"}


def test_a_short_format_rounds_a_decimal_once():
    just_above_a_tie = "1.000488281250000000000000001"  # by way of a double it would become the tie
    assert arithmetic_for("half").number(exact_value(just_above_a_tie)) == 1 + 2**-10
    assert arithmetic_for("half").number(Fraction(65519)) == 65504
    assert arithmetic_for("half").number(Fraction(65520)) == math.inf


@given(RATIOS, st.sampled_from([*PRECISIONS[:2], 5, 50]))
def test_conversion_and_root_are_correctly_rounded(value, precision):
    arithmetic = arithmetic_for(precision)
    if 1e-30 < abs(value) < 1e30:
        with mpmath.workprec(arithmetic.bits):
            assert to_fraction(arithmetic.number(value)) == to_fraction(
                mpmath.fdiv(value.numerator, value.denominator)
            )
        with mpmath.workprec(1000):
            root = mpmath.sqrt(mpmath.fdiv(abs(value.numerator), value.denominator))
        with mpmath.workprec(arithmetic.bits):
            assert to_fraction(arithmetic.root(abs(value))) == to_fraction(+root)


@given(RATIOS, st.integers(1, 30))
def test_decimal_digits_match_the_decimal_module(value, digits):
    assert to_decimal(value, digits) == Context(digits).divide(value.numerator, value.denominator)
    whole = abs(value.numerator)
    assert decimal_root(Fraction(whole), digits) == Context(digits).sqrt(whole)


@given(st.lists(st.tuples(RATIOS, RATIOS), max_size=8), RATIOS)
def test_the_mpmath_kernels_round_the_exact_result_once(pairs, scalar):
    arithmetic = arithmetic_for(20)
    x, y = ([arithmetic.number(pair[k]) for pair in pairs] for k in (0, 1))
    a, exact = arithmetic.number(scalar), arithmetic.exact
    assert arithmetic.dot(x, y) == arithmetic.number(sum(exact(p) * exact(q) for p, q in zip(x, y)))
    assert arithmetic.axpy(a, x, y) == [
        arithmetic.number(exact(a) * exact(p) + exact(q)) for p, q in zip(x, y)
    ]


@given(st.lists(st.tuples(RATIOS, RATIOS), min_size=1, max_size=8), RATIOS.filter(bool))
def test_the_mpmath_kernels_rotate_divide_and_reflect_to_within_a_rounding(pairs, scalar):
    arithmetic = arithmetic_for(20)
    x, y = ([arithmetic.number(pair[k]) for pair in pairs] for k in (0, 1))
    a, exact = arithmetic.number(scalar), arithmetic.exact
    assert arithmetic.rotate(a, x[0], x, y) == tuple(
        [
            arithmetic.number(exact(a) * exact(p) + sign * exact(x[0]) * exact(q))
            for p, q in zip(*vectors)
        ]
        for sign, vectors in ((1, (x, y)), (-1, (y, x)))
    )
    for got, entry in zip(arithmetic.divide(x, a), x):
        assert_close(got, exact(entry) / exact(a), roundoff(20))
    v = arithmetic.divide(y, max(map(abs, [*y, a])))
    along = sum(exact(p) * exact(q) for p, q in zip(v, x)) * Fraction(3, 2)
    got = arithmetic.reflect([arithmetic.mirror(0, v, arithmetic.number(1.5))], x)
    true = [exact(q) - along * exact(p) for p, q in zip(v, x)]
    assert_close(got, true, roundoff(20) * Fraction(101, 100), max(abs(exact(q)) for q in x))


def test_the_mpmath_kernels_round_ties_as_mpmath_does():
    arithmetic = arithmetic_for(1)
    with mpmath.workprec(arithmetic.bits):
        assert all(
            arithmetic.compose(k, -3)._mpf_ == mpmath.mpf((k, -3))._mpf_ for k in range(-1100, 1100)
        )


@pytest.mark.parametrize("precision", PRECISIONS[:4])
@pytest.mark.parametrize("end", ["smallest", "largest"])
def test_a_norm_neither_overflows_nor_underflows(precision, end):
    arithmetic = arithmetic_for(precision)
    unit = (
        arithmetic.smallest
        if end == "smallest"
        else arithmetic.ldexp(arithmetic.one, arithmetic.exponent(arithmetic.largest) - 3)
    )
    assert arithmetic.norm([3 * unit, 4 * unit]) == 5 * unit


@pytest.mark.parametrize(
    ("value", "meaning"),
    [
        (0.1, Fraction(3602879701896397, 2**55)),
        (" 0.1 ", Fraction(1, 10)),
        (Decimal("0.1"), Fraction(1, 10)),
        ("1/3", Fraction(1, 3)),
        ("-1.5d-2", Fraction(-3, 200)),
        ("0x1.fp+4", 31),
        (10**30 + 1, 10**30 + 1),
        (np.int64(2**62 + 1), 2**62 + 1),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.bool_(True), 1),
        (mpmath.mpf(3) / 8, Fraction(3, 8)),
    ],
)
def test_a_number_means_exactly_what_it_is(value, meaning):
    assert refreg.exact(None, [value]).coefficients == (meaning,)
    at_60_digits = to_fraction(refreg.fit(None, [value], precision=60).coefficients[0])
    assert abs(at_60_digits - meaning) <= abs(meaning) * roundoff(60)


@pytest.mark.parametrize("precision", [60, "half", "double"])
def test_results_survive_pickle_copy_and_asdict_with_every_bit(precision):
    x, y = [[1, 2], [2, 7], [4, 1], [5, 9], [7, 3]], [1, 5, 2, 9, 6]
    fit = refreg.fit(x, y, precision=precision)
    bits = [to_fraction(value) for value in fit.coefficients]
    for twin in pickle.loads(pickle.dumps(fit)), copy.copy(fit), copy.deepcopy(fit):
        assert [to_fraction(value) for value in twin.coefficients] == bits
        assert (twin.leverages, twin.p_values) == (fit.leverages, fit.p_values)
    assert [to_fraction(value) for value in dataclasses.asdict(fit)["coefficients"]] == bits
    for result in (
        refreg.forward_selection(x, y, precision=precision),
        refreg.exact(x, y),
        refreg.linalg.svd(x, precision),
    ):
        assert pickle.loads(pickle.dumps(result)) == copy.deepcopy(result) == result
        assert dataclasses.asdict(result)


def test_global_precisions_are_neither_changed_nor_heeded():
    x, y = (
        [[random.Random(i).random()] for i in range(6)],
        ["0.1", "0.7", "0.2", "0.9", "0.4", "0.3"],
    )

    def answers():
        return [
            (f.coefficients, f.p_values, f.coefficient_intervals())
            for f in (refreg.fit(x, y, precision=40), refreg.exact(x, y))
        ]

    before = answers()
    assert mpmath.mp.dps == 15
    with mpmath.workdps(3), localcontext(Context(2, ROUND_DOWN)):
        after = answers()
    assert after == before


def test_well_conditioned_doubles_and_check_need_only_the_standard_library():
    script = (
        "import refreg; print(refreg.fit([1, 2, 4], [1, 3, 4]), refreg.exact([1, 2, 4], [1, 3, "
        "4]));"
        "assert refreg.check('refreg', only='inference/intervals/df5-level95*').passed"
    )
    subprocess.run([sys.executable, "-S", "-c", script], cwd=ROOT, check=True, capture_output=True)
