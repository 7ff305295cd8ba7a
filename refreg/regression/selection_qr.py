"""The numerical core of selection: a QR factorization with QᵀX of the free variables carried along.

The columns are the terms of the model, then the free variables, then y. Under the triangle, a free
column holds the part of its variable that the model does not explain, and y's holds the residuals.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.display import quoted
from refreg.errors import InputError
from refreg.linalg.householder import Reflector, reflect
from refreg.linalg.updates import combination_size, is_dependent, retire_column
from refreg.regression.data import Data
from refreg.regression.estimator import TriangularEstimator
from refreg.regression.factors import Factors
from refreg.regression.scaling import origins_of, weighted_columns

# However doubtful a column is, it ties only with one whose reach is within 2 to minus this power.
_WIDEST_TIE = 10


class DependentError(InputError):
    """The forced variables are not of full rank."""


@dataclass(frozen=True)
class Candidate:
    position: int
    extra_squares: Fraction
    reach: Number  # the root of the extra sum of squares, in the stored units of y
    doubt: Number  # how much of the reach may be rounding error


@dataclass
class Search:
    arithmetic: Arithmetic
    columns: Columns
    exponents: list[int]
    variables: list[int]  # for each column but y's, its position in x; the intercept's is -1
    observations: int
    size: int = 0  # the number of terms in the model
    reflectors: list[Reflector] = field(default_factory=list)  # of the entries so far
    origins: dict[int | None, Number] = field(default_factory=dict)  # by variable, and None for y

    @classmethod
    def start(
        cls,
        data: Data,
        forced: list[int],
        free: list[int],
        arithmetic: Arithmetic,
        from_zero: bool = False,
    ) -> "Search":
        """With the intercept and the forced variables in the model."""
        ordered = data.with_columns(forced + free)
        origins = [] if from_zero else origins_of(ordered)
        columns, exponents = weighted_columns(ordered, arithmetic, origins)
        variables = [-1, *forced, *free] if data.intercept else forced + free
        search = cls(arithmetic, columns, exponents, variables, len(columns[0]))
        search.origins = {j: origin for j, origin in zip([*variables, None], origins) if origin}
        for k in range(data.intercept + len(forced)):
            if variables[k] >= 0 and search.is_dependent(k):
                raise DependentError(
                    f"the forced variable {quoted(data.names[variables[k]])} is a linear "
                    "combination of the terms before it"
                )
            search.enter(k)
        return search

    @property
    def df(self) -> int:
        return self.observations - self.size

    @property
    def free(self) -> range:
        return range(self.size, len(self.variables))

    def factors(self) -> Factors:
        columns = [*self.columns[: self.size], list(self.columns[-1])]
        exponents = [*self.exponents[: self.size], self.exponents[-1]]
        origins = [self.origins.get(j, 0) for j in (*self.variables[: self.size], None)]
        return Factors.of(columns, exponents, self.observations, self.arithmetic, origins)

    def _from_zero(self, position: int) -> Vector:
        """The column with its origin put back, which changes only the intercept's row."""
        column, origin = self.columns[position], self.origins.get(self.variables[position])
        if not origin or not self.size:
            return column
        exact, units = self.arithmetic.exact, self.exponents[0] - self.exponents[position]
        offset = self.arithmetic.number(exact(origin) * exact(self.columns[0][0], units))
        return [column[0] + offset, *column[1:]]

    def is_dependent(self, position: int) -> bool:
        """Whether the model explains all of this column, but for the rounding of the data."""
        model = [self._from_zero(j) for j in range(self.size)]
        return is_dependent(model, self._from_zero(position), self.arithmetic)

    @property
    def is_perfect(self) -> bool:
        return is_dependent(self.columns[: self.size], self.columns[-1], self.arithmetic)

    @property
    def rss(self) -> Fraction:
        return Fraction(0) if self.is_perfect else self.factors().rss

    def candidates(self) -> list[Candidate]:
        """The free variables that do not depend on the model."""
        arithmetic, k, u = self.arithmetic, self.size, self.arithmetic.unit_roundoff
        size_of = partial(combination_size, self.columns[:k], arithmetic=arithmetic)
        residuals, y_size = self.columns[-1][k:], size_of(self.columns[-1])
        rho, found = arithmetic.norm(residuals), []
        for j in self.free:
            if self.is_dependent(j):
                continue
            new_part, exponent = arithmetic.normalize(self.columns[j][k:])
            length = arithmetic.norm(new_part)
            reach = abs(arithmetic.dot(new_part, residuals)) / length
            # The cap stops a nearly dependent column from claiming a tie with a clear winner.
            angle = u * size_of(self.columns[j]) / arithmetic.ldexp(length, exponent)
            angle = min(
                angle, max(arithmetic.sqrt(u), arithmetic.ldexp(arithmetic.one, -_WIDEST_TIE))
            )
            doubt = 2 * (u * y_size + angle * rho)
            reach = reach if reach > doubt else arithmetic.zero
            found.append(
                Candidate(j, arithmetic.exact(reach, self.exponents[-1]) ** 2, reach, doubt)
            )
        return found

    def best(self, candidates: list[Candidate]) -> Candidate:
        """The largest drop in rss. Of those that equal it within rounding, the earliest in x."""
        top = max(candidates, key=lambda candidate: candidate.reach)
        tied = [c for c in candidates if top.reach - c.reach <= top.doubt + c.doubt]
        return min(tied, key=lambda candidate: self.variables[candidate.position])

    def rss_with(self, position: int) -> Fraction:
        """The rss if this variable entered, from the new residuals, since rss - drop can cancel."""
        k = self.size
        pair = [self.columns[j][k:] for j in (position, -1)]
        reflect(pair, 0, self.arithmetic)
        new, y = (self.columns[j][:k] + rest for j, rest in zip((position, -1), pair))
        if is_dependent([*self.columns[:k], new], y, self.arithmetic):
            return Fraction(0)
        return self.arithmetic.scaled_dot(y[k + 1 :], y[k + 1 :], 2 * self.exponents[-1])

    def enter(self, position: int) -> None:
        """The variable swaps places with the first free one, and one reflection takes it in."""
        k = self.size
        for items in self.columns, self.exponents, self.variables:
            _swap(items, k, position)
        self.size += 1
        self.reflectors.append(reflect(self.columns, k, self.arithmetic))

    def removal_costs(self) -> list[Fraction]:
        """The rise in rss if each term alone left: βⱼ²/Cⱼⱼ."""
        estimator = TriangularEstimator(self.factors())
        units = (self.arithmetic.unit_vector(self.size, j) for j in range(self.size))
        return [estimator.estimate(f) ** 2 / estimator.variance(f) for f in units]

    def remove(self, position: int) -> None:
        """Rotations move the term to the end of the triangle, where it becomes a free variable."""
        retire_column(self.columns, self.size, position, self.arithmetic)
        self.size -= 1
        for items in self.exponents, self.variables:
            items.insert(self.size, items.pop(position))


def _swap(items: list[Number], i: int, j: int) -> None:
    items[i], items[j] = items[j], items[i]
