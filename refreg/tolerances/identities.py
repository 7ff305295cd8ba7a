"""How far a stable factorization may be from its identities, by one formula at every size.

Each is a backward error, whose true value is 0, so none needs the true factors. The numbers here
are doubles: a tolerance needs few digits. `docs/tolerances.md` derives them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from refreg.arithmetic import arithmetic_for
from refreg.linalg.graded import graded_singular_values
from refreg.linalg.householder import triangularize
from refreg.linalg.triangular import inverse_rows
from refreg.tolerances.formats import Format, K
from refreg.tolerances.probed import bias_in_factors

Rows = Sequence[Sequence[float]]

# Jacobi's method turns each column once for each other, in each of some ten sweeps. Between
# repeated values its rotations are not small, and may all err one way, by 2u.
_ROUNDINGS_PER_COLUMN = 20
# Up to this many columns the bound on a singular value has room for that already.
_FEW_COLUMNS = 24
_GRADED_ROWS = 2**20


class Allowed(NamedTuple):
    stable: float
    normwise: float

    def times(self, stable: float, normwise: float | None = None) -> "Allowed":
        return Allowed(self.stable * stable, self.normwise * (normwise or stable))

    def plus(self, error: float) -> "Allowed":
        return Allowed(self.stable + error, self.normwise + error)


@dataclass(frozen=True)
class Identities:
    a: Rows
    format: Format

    @property
    def short(self) -> int:
        return min(len(self.a), len(self.a[0]))

    @property
    def u(self) -> float:
        return 2.0**-self.format.bits

    @cached_property
    def _bias(self) -> float:
        return float(bias_in_factors(self.a, self.format))

    @cached_property
    def epsilon(self) -> Allowed:
        """Of a column, over its length."""
        epsilon = float(self.format.identity_error(len(self.a), len(self.a[0])))
        return Allowed(epsilon, epsilon + self._bias)

    @cached_property
    def iterated(self) -> Allowed:
        """The same for an SVD, which stops iterating at τ."""
        stable, normwise = self.epsilon.plus(float(self.format.stopping))
        return Allowed(stable, normwise + _ROUNDINGS_PER_COLUMN * self.short * self.u)

    def underflow(self, exponent: int) -> float:
        """What the steps of the subnormal numbers add to a column that is scaled by 2^-exponent."""
        step = math.ldexp(float(self.format.smallest), -exponent)
        return K * math.sqrt(len(self.a) + len(self.a[0])) * step

    def singular_value(
        self, value: float, largest: float, frobenius: float, condition: float = math.inf
    ) -> Allowed:
        """`condition` is Σdⱼ√Cⱼⱼ. Where that is small, so is each value's relative error."""
        epsilon = float(self.format.backward_error(max(len(self.a), len(self.a[0]))))
        is_relative = 2 * epsilon * condition < 1
        turns = _ROUNDINGS_PER_COLUMN * max(self.short - _FEW_COLUMNS, 0) * self.u
        return Allowed(
            epsilon * (min(frobenius, value * condition) if is_relative else frobenius),
            (epsilon + self._bias) * frobenius
            + float(self.format.stopping) * value
            + turns * largest,
        )


def spectrum_of(a: Rows) -> tuple[list[float], float]:
    """The singular values by Jacobi's method in doubles, and Σdⱼ√Cⱼⱼ. A must be scaled to about 1.

    The method uses under a fifth of the tolerance of a stable solver, small values included.
    """
    double, columns = arithmetic_for("double"), [list(column) for column in zip(*a)]
    sigma = graded_singular_values(columns, double)
    sizes = [max(map(abs, row)) for row in a]
    if len(a) <= len(columns) and max(sizes) > _GRADED_ROWS * min(sizes):
        columns = list(map(list, a))  # its transpose has the same singular values
    if len(columns) > len(columns[0]) or not all(map(any, columns)):
        return sigma, math.inf
    r = [double.divide(column, double.norm(column)) for column in columns]
    triangularize(r, len(r), double)
    if not all(column[j] for j, column in enumerate(r)):
        return sigma, math.inf
    condition = sum(map(double.norm, inverse_rows(r, double)))
    return sigma, condition if condition < math.inf else math.inf
