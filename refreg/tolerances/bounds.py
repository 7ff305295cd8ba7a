"""What a backward error of ε in each column can do to a fit. `docs/tolerances.md` derives it all.

A is the weighted design and b the weighted response. C = (AᵀA)⁺, ρ = ‖b - Aβ‖, dⱼ = ‖column j‖ and
s = ‖b‖ + Σdⱼ|βⱼ|. Use it all inside `working_digits(BOUND_DIGITS)`.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from refreg.arithmetic import Number
from refreg.rational.normal import IntegerSolution
from refreg.tolerances.backward import NormalEquations
from refreg.tolerances.balls import Ball, real, total
from refreg.tolerances.formats import is_large, residual_share

# The normwise grade never lets a column move by more than this share of its distance from the rest.
MOST_TURN = Decimal("0.001")


def coupling(gram: Sequence[Sequence[Decimal]], solution: Decimal, response: Decimal) -> Decimal:
    """The most that one singular value times the next component of β can be, given ‖β‖ and ‖b‖.

    That times its stopping threshold is what an SVD leaves in the residual.
    """
    trace = total(row[j] for j, row in enumerate(gram))
    if not trace:
        return response
    # Σσᵢ²σⱼ² over the pairs, divided by Σσᵢ², is σ₂² to within a factor of the columns.
    pairs = (trace * trace - total(x * x for row in gram for x in row)) / 2
    second = max(pairs / trace, Decimal(0)).sqrt()
    next_component = min(solution, response / second) if second else solution
    return max(response, trace.sqrt() * next_component, second * solution)


def _quotients(rows: Sequence[Sequence[int]], factor: Fraction) -> list[list[Decimal]]:
    """Each entry times the factor, rounded once."""
    top, bottom = factor.numerator, Decimal(factor.denominator)
    return [[Decimal(x * top) / bottom for x in row] for row in rows]


class FitBounds:
    def __init__(
        self,
        solution: IntegerSolution,
        intercept: bool,
        epsilon: Decimal,
        stopping: Decimal | None = None,
        capped: bool = False,
    ) -> None:
        """With `stopping`, the threshold allowed to an SVD's iteration, they are normwise."""
        normwise = stopping is not None
        self._solution = solution
        self._intercept = intercept
        self.epsilon = epsilon
        self.df = solution.observations - solution.rank
        self._exact_beta = solution.shortest.coefficients()
        self._beta = list(map(real, self._exact_beta))
        rows, bottom = solution.shortest.inverse
        self._c = _quotients(rows, Fraction(solution.products.weight_scale, bottom))
        p = len(self._beta)
        self._is_large = is_large(solution.observations, p)
        self._roots = [self._c[j][j].sqrt() for j in range(p)]
        *self.lengths, self._response = (real(solution.products[j, j]).sqrt() for j in range(p + 1))
        self.frobenius = total(d * d for d in self.lengths).sqrt()
        gram = NormalEquations(solution.products).gram if normwise else []
        self._uncapped = [self._longest(gram)] * p if normwise else self.lengths
        self.d = self._capped_lengths() if capped else self._uncapped
        self._rho = self._pull = real(solution.rss).sqrt()
        if self._is_large:
            self._pull *= residual_share(solution.observations, p)
        self.iteration = stopping / epsilon if stopping else Decimal(0)
        self.s = (1 + self.iteration) * self._response + self.weighed(self._beta)
        # What an SVD that has stopped iterating may leave, over ε: in the fit, and in β.
        self._coupling = self.unconverged = self._mixed = Decimal(0)
        if normwise:
            length = total(beta * beta for beta in self._beta).sqrt()
            self._coupling = self.iteration * coupling(gram, length, self._response)
            if not capped:
                self.unconverged, self._mixed = self._coupling, self.iteration * length
        self._g = [self.weighed(row) for row in self._c]
        self._c_norm = total(x * x for row in self._c for x in row).sqrt()
        # At ε times this, the perturbed design could lose rank, and no first-order bound holds.
        self.condition = self.weighed(self._roots)

    def _longest(self, gram: Sequence[Sequence[Decimal]]) -> Decimal:
        """Where squares are added, nearly parallel columns must count together, as in σ₁."""
        longest = max(self.lengths, default=Decimal(0))
        if not self._is_large or not longest:
            return longest
        return max(longest, total(x * x for row in gram for x in row).sqrt() / self.frobenius)

    def _capped_lengths(self) -> list[Decimal]:
        """The longest, except where that would turn a column by more than MOST_TURN."""
        return [
            max(length, min(longest, MOST_TURN / (self.epsilon * root))) if root else longest
            for length, longest, root in zip(self.lengths, self._uncapped, self._roots)
        ]

    @property
    def keeps_rank(self) -> bool:
        """Whether every perturbation of up to twice ε leaves the design its rank."""
        return 2 * self.epsilon * self.condition < 1

    def weighed(self, vector: Iterable[Decimal]) -> Decimal:
        """Σ|vⱼ|dⱼ."""
        return self._summed(abs(x) * d for x, d in zip(vector, self.d))

    def _summed(self, terms: Iterable[Decimal]) -> Decimal:
        """At size the errors of the columns are nearly independent, so their squares add."""
        return total(x * x for x in terms).sqrt() if self._is_large else total(terms)

    # At deficient rank the null space turns too, and the shortest solution with it.

    def _null_part(self, f: Sequence[Number]) -> Decimal:
        """Σ|Nf|ⱼdⱼ, where N = I - CAᵀA projects on the null space."""
        if self._solution.rank == len(self._beta):
            return Decimal(0)
        tops, bottom = self._solution.shortest.null_part(f)
        return self.weighed(_quotients([tops], Fraction(1, bottom))[0])

    def _size_through_c(self, vector: Sequence[Fraction]) -> Decimal:
        """‖ACv‖ = √(vᵀCv)."""
        if self._solution.rank == len(self._beta):
            return Decimal(0)  # it would only be multiplied by a null part of zero
        return real(self._solution.shortest.variance(vector)).sqrt()

    @cached_property
    def _null_parts(self) -> list[Decimal]:
        p = len(self._beta)
        return [self._null_part([int(i == j) for j in range(p)]) for i in range(p)]

    @cached_property
    def _turned_beta(self) -> Decimal:
        return self._size_through_c(self._exact_beta)

    @cached_property
    def _turned_c(self) -> list[Decimal]:
        return [self._size_through_c(row) for row in self._solution.shortest.inverse_gram()]

    # The parts of a fit

    @cached_property
    def coefficients(self) -> list[Ball]:
        return [
            Ball(
                beta,
                self.epsilon
                * (root * self.s + self._pull * g + null * self._turned_beta + self._mixed),
            )
            for beta, root, g, null in zip(self._beta, self._roots, self._g, self._null_parts)
        ]

    @cached_property
    def excess(self) -> Ball:
        """‖A(β̂ - β)‖: what the errors of all the coefficients together cost in fit.

        It needs no cap to be able to fail, since the coefficients have theirs.
        """
        terms = zip(self._uncapped, self._beta, self._roots)
        size = self._summed(d * (abs(beta) + self._pull * root) for d, beta, root in terms)
        return Ball(Decimal(0), self.epsilon * (self._response + size + self._coupling))

    @cached_property
    def standard_errors(self) -> list[Ball]:
        # ρ·√Cᵢᵢ/√df, where √Cᵢᵢ is the length of row i of A⁺.
        rows = zip(self._roots, self._g, self._null_parts)
        # A column of zeros in a perfect fit has only the product of two errors.
        most = self._rho + self.epsilon * self.s
        return [
            Ball(
                self._rho * root,
                self.epsilon * (root * self.s + self._rho * g + most * null * self._c_norm),
            )
            / Decimal(self.df).sqrt()
            for root, g, null in rows
        ]

    @property
    def residual_reach(self) -> Decimal:
        """How far the vector of weighted residuals can move."""
        return self.epsilon * (self.s + self.unconverged + self._rho * self.condition)

    def pseudoinverse_rows(self) -> list[tuple[Decimal, Decimal]]:
        """The length of each row of A⁺, and how far that row can move."""
        rows = zip(self._roots, self._g, self._null_parts)
        return [
            (root, self.epsilon * (g + root * self.condition + null * self._c_norm))
            for root, g, null in rows
        ]

    @cached_property
    def rho(self) -> Ball:
        widened = self.s + self.weighed(ball.radius for ball in self.coefficients)
        return Ball(self._rho, self.epsilon * (widened + self.unconverged))

    @property
    def variance(self) -> Ball:
        return self.rho.squared() / self.df

    def inverse_gram(self, i: int, k: int) -> Ball:
        def half(i: int, k: int) -> Decimal:
            return self._g[i] * self._roots[k] + self._null_parts[i] * self._turned_c[k]

        # The second-order terms matter only for a column of zeros, where the others vanish.
        second = self._null_parts[i] * self._null_parts[k] * self._c_norm**2
        return Ball(self._c[i][k], self.epsilon * (half(i, k) + half(k, i) + self.epsilon * second))

    @cached_property
    def total_root(self) -> Ball:
        """The root of the total sum of squares."""
        products, size = self._solution.products, self._response
        if self._intercept:
            size += self.d[0] * abs(real(products[0, -1] / products[0, 0]))
        return Ball(real(self._solution.total_squares(self._intercept)).sqrt(), self.epsilon * size)

    @cached_property
    def explained(self) -> Ball:
        """Wide enough for both tss - rss and the sum of squares of the fitted values."""
        root = Ball(self.total_root.centre, self.total_root.radius + self.rho.radius)
        squares = self._solution.total_squares(self._intercept) - self._solution.rss
        return Ball(real(squares), root.squared().radius)

    def along(self, f: Sequence[Number]) -> "Direction":
        return Direction(self, f)


class Direction:
    """The bounds that belong to one row, or one linear function f of the coefficients."""

    def __init__(self, bounds: FitBounds, f: Sequence[Number]) -> None:
        self._bounds, estimator = bounds, bounds._solution.shortest
        tops, bottom = estimator.sensitivities(f)
        self._g = bounds.weighed(map(real, tops)) / real(bottom)  # Σ|Cf|ⱼdⱼ
        self._value, self._root = real(estimator.estimate(f)), real(estimator.variance(f)).sqrt()
        self._terms = total(abs(real(x) * beta) for x, beta in zip(f, bounds._beta))
        self._turned = bounds._null_part(f) * bounds._turned_beta

    def estimate(self, at_least: Decimal = Decimal(0), extra_size: Decimal = Decimal(0)) -> Ball:
        """fᵀβ. The radius covers the rounding of the sum itself, and ε·`at_least`."""
        bounds = self._bounds
        size = max(self._root * (bounds.s + extra_size + bounds.unconverged), self._terms, at_least)
        return Ball(self._value, bounds.epsilon * (size + bounds._rho * self._g + self._turned))

    @property
    def variance(self) -> Ball:
        """fᵀCf, for an estimable f."""
        return Ball(self._root**2, 2 * self._bounds.epsilon * self._root * self._g)

    def weighted_residual(self, y: Number, weight: Number) -> Ball:
        bounds, root = self._bounds, real(weight).sqrt()
        return Ball(
            root * (real(y) - self._value),
            bounds.epsilon * (bounds.s + bounds._rho * root * self._g),
        )

    def leverage(self, weight: Number) -> Ball:
        epsilon, w = self._bounds.epsilon, real(weight)
        # A row of zeros has no first-order term, but a perturbed one has some leverage.
        return Ball(
            w * self._root**2,
            2 * epsilon * w.sqrt() * self._g + (epsilon * self._bounds.condition) ** 2,
        )
