"""The transforms that depend on a whole column: centring, scaling and orthogonal polynomials."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from operator import add

from refreg.arithmetic.decimals import decimal_root
from refreg.arithmetic.values import Exact
from refreg.display import quoted
from refreg.errors import InputError
from refreg.rational.integers import as_integers
from refreg.regression.solution import exact_dot
from refreg.tables.variables import Variable

Polynomial = list[Fraction]  # from the constant up


class Moments:
    """The sums of the powers of a variable, which must `see` all its column before it is used."""

    def __init__(self, variable: Variable) -> None:
        self._variable = variable
        self.sums = [Fraction(0)] * (2 * variable.degree + 1)

    def see(self, values: Sequence[Exact]) -> None:
        integers, scale = as_integers(values)
        self.merge([Fraction(sum(x**k for x in integers), scale**k) for k in range(len(self.sums))])

    def merge(self, sums: Sequence[Fraction]) -> None:
        self.sums = list(map(add, self.sums, sums))

    def _product(self, p: Polynomial, q: Polynomial) -> Fraction:
        """Σ p(x)q(x) over the column."""
        return exact_dot(p, (exact_dot(q, self.sums[i:]) for i in range(len(p))))

    @cached_property
    def _polynomials(self) -> list[tuple[Polynomial, Fraction]]:
        """Orthogonal on the column, by Gram-Schmidt, each with its squared length."""
        found: list[tuple[Polynomial, Fraction]] = []
        for k in range(self._variable.degree + 1):
            p = [Fraction(0), *found[-1][0]] if k else [Fraction(1)]
            for q, square in found[-2:]:
                share = self._product(p, q) / square
                p[: len(q)] = [a - share * b for a, b in zip(p, q)]
            if not (square := self._product(p, p)) and self._variable.kind != "center":
                raise InputError(f"{quoted(self._variable.label)} needs more distinct values")
            found.append((p, square))
        return found

    def transformed(self, values: Sequence[Exact], degree: int) -> list[float]:
        (p, square), count = self._polynomials[degree], self.sums[0]
        divisors = {"scale": count - 1, "standardize": count, "orthogonal": Fraction(1)}
        kind = self._variable.kind
        length = (
            Fraction(1) if kind == "center" else Fraction(decimal_root(square / divisors[kind], 50))
        )
        powers = ([Fraction(x) ** k for k in range(len(p))] for x in values)
        return [float(exact_dot(p, row) / length) for row in powers]
