"""The transforms that depend on a whole column: centring, scaling and orthogonal polynomials."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from operator import add, mul

from refreg import limits
from refreg.arithmetic.decimals import decimal_root
from refreg.arithmetic.values import Exact
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.rational.integers import as_integers
from refreg.tables.variables import Variable

Polynomial = list[int]  # from the constant up


class Moments:
    """The sums of the powers of a variable, which must `see` all its column before it is used."""

    def __init__(self, variable: Variable) -> None:
        self._variable = variable
        self.sums = [Fraction(0)] * (2 * variable.degree + 1)

    def see(self, values: Sequence[Exact]) -> None:
        integers, scale = as_integers(values)
        self._check_bits(2 * self._variable.degree * max(map(int.bit_length, [*integers, scale])))
        powers, sums = [1] * len(integers), [Fraction(len(integers))]
        for k in range(1, len(self.sums)):
            powers = list(map(mul, powers, integers))
            sums.append(Fraction(sum(powers), scale**k))
        self.merge(sums)

    def merge(self, sums: Sequence[Fraction]) -> None:
        self.sums = list(map(add, self.sums, sums))

    def _check_bits(self, bits: int) -> None:
        if bits * self._variable.degree > limits.POLYNOMIAL_WORK:
            raise LimitError(
                f"{quoted(self._variable.label)} is past the limit on exact orthogonal polynomials "
                "for these values: lower its degree"
            )

    @cached_property
    def _polynomials(self) -> list[tuple[Polynomial, Fraction]]:
        """Orthogonal on the column, each with its squared length.

        The next is x times the last. That is already orthogonal to all but the last two, so two
        steps of elimination finish it. `moment(p, k)` is Σ p(x)·xᵏ, times a common denominator.
        """
        common = math.lcm(*(total.denominator for total in self.sums))
        sums = [int(total * common) for total in self.sums]

        def moment(p: Polynomial, k: int) -> int:
            return sum(map(mul, p, sums[k:]))

        found = [[1]]
        for degree in range(1, self._variable.degree + 1):
            p = [0, *found[-1]]
            for k in range(max(degree - 2, 0), degree):
                pivot, excess = moment(found[k], k), moment(p, k)
                p = [pivot * a - excess * b for a, b in zip_longest(p, found[k], fillvalue=0)]
            divisor = math.gcd(*p)
            found.append(p := [a // divisor for a in p])
            self._check_bits(max(map(int.bit_length, p)))
            if not moment(p, degree) and self._variable.kind != "center":
                raise InputError(f"{quoted(self._variable.label)} needs more distinct values")
        return [(p, Fraction(p[-1] * moment(p, k), common)) for k, p in enumerate(found)]

    def transformed(self, values: Sequence[Exact], degree: int) -> list[float]:
        (p, square), count = self._polynomials[degree], self.sums[0]
        divisors = {"scale": count - 1, "standardize": count, "orthogonal": Fraction(1)}
        kind = self._variable.kind
        length = Fraction(p[-1] if kind == "center" else decimal_root(square / divisors[kind], 50))
        integers, scale = as_integers(values)
        totals = [p[-1]] * len(integers)
        for k in range(1, degree + 1):  # Horner's rule, for p(x)·scale^degree
            coefficient = p[degree - k] * scale**k
            totals = [total * x + coefficient for total, x in zip(totals, integers)]
        bottom = length.numerator * scale**degree
        return [total * length.denominator / bottom for total in totals]
