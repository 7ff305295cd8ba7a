"""Tails of the F and t distributions, at any precision, on the standard library's decimals.

Both are incomplete beta functions, found by the continued fraction of DLMF 8.17.22. The smaller
tail is computed directly, so that it keeps its relative accuracy however small it is.
"""

from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from itertools import count

from refreg import limits
from refreg.arithmetic.decimals import context, to_decimal

# A power x^a multiplies the relative error of x by a, and the fraction may take a million terms.
_WORKING_DIGITS = 20


@lru_cache(maxsize=1024)  # each model that is tried on a claim asks for much the same
def f_tail(f: Fraction, numerator_df: int, denominator_df: int, digits: int) -> Decimal:
    """P(F > f). For a two-sided t test, pass t² and one degree of freedom."""
    x = denominator_df / (denominator_df + numerator_df * f)
    with localcontext(context(digits + _WORKING_DIGITS)):
        tail = _beta_tail(x, denominator_df, numerator_df, digits + _WORKING_DIGITS)
    return tail if tail.adjusted() >= limits.SMALLEST_P_EXPONENT else Decimal(0)


@lru_cache(maxsize=256)
def t_quantile(level: Fraction, df: int, digits: int) -> Decimal:
    """The t with P(|T| <= t) = level."""
    # A small level is a small difference of tails near 1, which costs this many digits.
    working = digits + _WORKING_DIGITS + int(1 / level).bit_length() // 3
    with localcontext(context(working)):
        # Each step doubles the correct digits, so the early ones need not be made at full length.
        t = t_quantile(level, df, digits // 2 + 5) if digits > 80 else Decimal(0)
        target = to_decimal(1 - level, working)
        peak = 2 / (Decimal(df).sqrt() * _beta(df, 1, working))
        # The tail is convex in t, so Newton's method rises from 0 to the root and never overshoots.
        while True:
            tail = _beta_tail(df / (df + Fraction(t) ** 2), df, 1, working)
            density = peak * (1 + t * t / df).sqrt() ** -(df + 1)
            step = (tail - target) / density
            t += step
            if abs(step) <= t.scaleb(-digits // 2 - 5):
                return t


def normal_tail(square: Fraction, digits: int) -> Decimal:
    """P(Z² > square)."""
    from mpmath import mp

    if square > -5 * limits.SMALLEST_P_EXPONENT:
        return Decimal(0)
    with mp.workdps(digits + _WORKING_DIGITS):
        return Decimal(str(mp.erfc(mp.sqrt(mp.mpf(square.numerator) / (2 * square.denominator)))))


def normal_quantile(level: Fraction, digits: int) -> Decimal:
    """The z with P(|Z| <= z) = level."""
    from mpmath import mp

    with mp.workdps(digits + _WORKING_DIGITS):
        return Decimal(str(mp.sqrt(2) * mp.erfinv(mp.mpf(level.numerator) / level.denominator)))


def _beta_tail(x: Fraction, twice_a: int, twice_b: int, digits: int) -> Decimal:
    """I_x(a, b)."""
    if not x:
        return Decimal(0)
    if x > Fraction(twice_a + 2, twice_a + twice_b + 4):  # the fraction would converge slowly
        return 1 - _beta_tail(1 - x, twice_b, twice_a, digits)
    a, b = Decimal(twice_a) / 2, Decimal(twice_b) / 2
    z, rest = to_decimal(x, digits), to_decimal(1 - x, digits)
    front = z.sqrt() ** twice_a * rest.sqrt() ** twice_b / (a * _beta(twice_a, twice_b, digits))
    # Lentz's method for 1 + d₁/(1 + d₂/(1 + …)), two terms at a time.
    value, upper, lower = Decimal(1), Decimal(1), Decimal(0)
    enough, tiny = Decimal(1).scaleb(5 - digits), Decimal(1).scaleb(-3 * digits)
    for m in count():
        odd = -(a + m) * (a + b + m) * z / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * z / ((a + 2 * m + 1) * (a + 2 * m + 2))
        change = Decimal(0)
        for d in odd, even:
            upper, lower = (1 + d / upper) or tiny, 1 / ((1 + d * lower) or tiny)
            value *= upper * lower
            change += abs(upper * lower - 1)
        if change < enough:
            break
    return front / value


@lru_cache(maxsize=256)
def _beta(twice_a: int, twice_b: int, digits: int) -> Decimal:
    """B(a, b), by B(a + 1, b) = B(a, b)·a/(a + b) from B(½, ½), B(1, ½) or B(a, 1)."""
    twice_b, twice_a = sorted((twice_a, twice_b))
    first_a, first_b = 2 - twice_a % 2, 2 - twice_b % 2
    if first_b == 2:
        value = Decimal(2) / twice_a  # B(a, 1)
    elif twice_a > 8 * digits:
        value = _beta_with_half(Decimal(twice_a) / 2, digits)
    else:
        value = pi(digits) if first_a == 1 else Decimal(2)
        for k in range(first_a, twice_a, 2):
            value = value * k / (k + 1)
    for k in range(first_b, twice_b, 2):
        value = value * k / (k + twice_a)
    return value


def _beta_with_half(a: Decimal, digits: int) -> Decimal:
    """B(a, ½) for a large a, where a step for each row of the data would take too long.

    By Gauss's sum (DLMF 15.4.20), a·B(a, ½)²/π = ₂F₁(−½, −½; a; 1). Its terms are positive and
    fall below 4⁻ᵃ, and for a > 4·digits those that are left out add up to about the last one kept.
    """
    total, term, k = Decimal(1), Decimal(1), 0
    while term.adjusted() >= -digits:
        term = term * (2 * k - 1) ** 2 / (4 * (a + k) * (k + 1))
        total, k = total + term, k + 1
    return (pi(digits) * total / a).sqrt()


def pi(digits: int) -> Decimal:
    """By the arithmetic-geometric mean, which doubles the correct digits at each step."""
    a, b, t = Decimal(1), Decimal("0.5").sqrt(), Decimal("0.25")
    for k in range(digits.bit_length() + 1):
        a, b, t = (a + b) / 2, (a * b).sqrt(), t - 2**k * ((a - b) / 2) ** 2
    return (a + b) ** 2 / (4 * t)
