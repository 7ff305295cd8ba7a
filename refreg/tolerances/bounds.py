"""What a backward error of ε in each column can do to a fit. `docs/tolerances.md` derives it all.

The names follow that page:

    A, b   the weighted design and the weighted response
    C, P   (AᵀA)⁺ and AC, so that β = Pᵀb
    ρ      ‖b - Aβ‖, the length of the residual
    dⱼ     the length of column j, which may move by ε·dⱼ
    s      ‖b‖ + Σdⱼ|βⱼ|, the size of the terms that cancel in the residual
    gᵢ     Σⱼ|Cᵢⱼ|dⱼ
    τ      the threshold at which an SVD may stop iterating

Use it all inside `working_digits(BOUND_DIGITS)`.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

from refreg.arithmetic import Number
from refreg.rational.normal import IntegerSolution
from refreg.tolerances.backward import Matrix, NormalEquations
from refreg.tolerances.balls import Ball, real, total
from refreg.tolerances.formats import is_large, residual_share

# The normwise grade never lets a column move by more than this share of its distance from the rest.
NORMWISE_CAP = Decimal("0.001")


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


@lru_cache(maxsize=1)  # the bounds of both grades are made one after the other
def _in_decimals(solution: IntegerSolution) -> tuple[list[Fraction], list[Decimal], Matrix]:
    """β as it is, β in decimals, and C."""
    beta, (rows, bottom) = solution.shortest.coefficients(), solution.shortest.inverse
    c = _quotients(rows, Fraction(solution.products.weight_scale, bottom))
    return beta, list(map(real, beta)), c


class FitBounds:
    def __init__(
        self,
        solution: IntegerSolution,
        intercept: bool,
        epsilon: Decimal,
        stopping: Decimal | None = None,
        capped: bool = False,
    ) -> None:
        """Columnwise bounds or, given τ as `stopping`, normwise ones, which may be `capped`."""
        self._solution = solution
        self._intercept = intercept
        self.epsilon = epsilon
        self.df = solution.observations - solution.rank

        # The true solution
        self._exact_beta, self._beta, self._c = _in_decimals(solution)
        p = len(self._beta)
        self._c_norm = total(x * x for row in self._c for x in row).sqrt()
        self._roots = [self._c[j][j].sqrt() for j in range(p)]  # √Cⱼⱼ
        *self.lengths, self._response = (real(solution.products[j, j]).sqrt() for j in range(p + 1))
        self.frobenius = total(d * d for d in self.lengths).sqrt()
        self._rho = real(solution.rss).sqrt()

        # In a large problem, only a part of the error of a column acts on the residual.
        self._is_large = is_large(solution.observations, p)
        self._effective_rho = self._rho
        if self._is_large:
            self._effective_rho *= residual_share(solution.observations, p)

        # Normwise, each column counts as the longest, and an SVD that has stopped iterating may
        # leave errors in the fitted values and in β. Those are in units of ε.
        self.d = self._uncapped_d = self.lengths
        self.tau_over_epsilon = Decimal(0)
        self._svd_fit_error = self._uncapped_svd_fit_error = self._svd_beta_error = Decimal(0)
        if stopping is not None:
            gram = NormalEquations(solution.products).gram
            beta_norm = total(beta * beta for beta in self._beta).sqrt()
            self.tau_over_epsilon = stopping / epsilon
            self._uncapped_d = [self._longest(gram)] * p
            coupled = coupling(gram, beta_norm, self._response)
            self._uncapped_svd_fit_error = self.tau_over_epsilon * coupled
            if capped:
                self.d = self._capped_lengths()
            else:
                self.d = self._uncapped_d
                self._svd_fit_error = self._uncapped_svd_fit_error
                self._svd_beta_error = self.tau_over_epsilon * beta_norm

        self.s = (1 + self.tau_over_epsilon) * self._response + self.d_norm(self._beta)
        self._g = [self.d_norm(row) for row in self._c]
        # At ε times this, the perturbed design could lose rank, and no first-order bound holds.
        self.condition = self.d_norm(self._roots)

    def _longest(self, gram: Sequence[Sequence[Decimal]]) -> Decimal:
        """The dⱼ of every column in the normwise grade: as a rule, the longest column's length.

        A large problem adds its errors in squares, which understates those of nearly parallel
        columns. So there it is at least ‖AᵀA‖_F/‖A‖_F, an estimate of σ₁ from below.
        """
        longest = max(self.lengths, default=Decimal(0))
        if not self._is_large or not longest:
            return longest
        return max(longest, total(x * x for row in gram for x in row).sqrt() / self.frobenius)

    def _capped_lengths(self) -> list[Decimal]:
        """The longest, but held to NORMWISE_CAP. Column j is at 1/√Cⱼⱼ from the others."""
        return [
            max(length, min(longest, NORMWISE_CAP / (self.epsilon * root))) if root else longest
            for length, longest, root in zip(self.lengths, self._uncapped_d, self._roots)
        ]

    @property
    def keeps_rank(self) -> bool:
        """Whether every perturbation of up to twice ε leaves the design its rank."""
        return 2 * self.epsilon * self.condition < 1

    def d_norm(self, vector: Iterable[Decimal]) -> Decimal:
        """Σ|vⱼ|dⱼ."""
        return self._summed(abs(x) * d for x, d in zip(vector, self.d))

    def _summed(self, terms: Iterable[Decimal]) -> Decimal:
        """In a large problem the columns' errors are nearly independent, so their squares add."""
        return total(x * x for x in terms).sqrt() if self._is_large else total(terms)

    # At deficient rank the null space turns too, and the shortest solution with it.

    def _null_part(self, f: Sequence[Number]) -> Decimal:
        """Σ|Nf|ⱼdⱼ, where N = I - CAᵀA projects on the null space."""
        if self._solution.rank == len(self._beta):
            return Decimal(0)
        tops, bottom = self._solution.shortest.null_part(f)
        return self.d_norm(_quotients([tops], Fraction(1, bottom))[0])

    def _p_norm(self, vector: Sequence[Fraction]) -> Decimal:
        """‖Pv‖ = √(vᵀCv)."""
        if self._solution.rank == len(self._beta):
            return Decimal(0)  # it would only be multiplied by a null part of zero
        return real(self._solution.shortest.variance(vector)).sqrt()

    @cached_property
    def _null_parts(self) -> list[Decimal]:
        p = len(self._beta)
        return [self._null_part([int(i == j) for j in range(p)]) for i in range(p)]

    @cached_property
    def _p_beta_norm(self) -> Decimal:
        return self._p_norm(self._exact_beta)

    @cached_property
    def _p_c_norms(self) -> list[Decimal]:
        return [self._p_norm(row) for row in self._solution.shortest.inverse_gram()]

    # The parts of a fit

    @cached_property
    def coefficients(self) -> list[Ball]:
        balls = []
        for beta, root, g, null in zip(self._beta, self._roots, self._g, self._null_parts):
            at_full_rank = root * self.s + self._effective_rho * g
            size = at_full_rank + null * self._p_beta_norm + self._svd_beta_error
            balls.append(Ball(beta, self.epsilon * size))
        return balls

    @property
    def coefficients_to_second_order(self) -> list[Ball]:
        """The null space turns the error of β too. For a column of zeros that may be all."""
        error = total(root * ball.radius for root, ball in zip(self._roots, self.coefficients))
        return [
            Ball(ball.centre, ball.radius + self.epsilon * null * error)
            for ball, null in zip(self.coefficients, self._null_parts)
        ]

    @cached_property
    def excess(self) -> Ball:
        """‖A(β̂ - β)‖: what the errors of all the coefficients together cost in fit.

        This is never capped: the capped tolerances of the coefficients already let a case fail.
        """
        terms = zip(self._uncapped_d, self._beta, self._roots)
        size = self._summed(d * (abs(beta) + self._effective_rho * root) for d, beta, root in terms)
        return Ball(
            Decimal(0), self.epsilon * (self._response + size + self._uncapped_svd_fit_error)
        )

    @cached_property
    def standard_errors(self) -> list[Ball]:
        # ρ·√Cᵢᵢ/√df, where √Cᵢᵢ is the length of row i of A⁺.
        rows = zip(self._roots, self._g, self._null_parts)
        # The computed ρ is used below, or a column of zeros in a perfect fit would get no radius.
        largest_rho = self._rho + self.epsilon * self.s
        return [
            Ball(
                self._rho * root,
                self.epsilon * (root * self.s + self._rho * g + largest_rho * null * self._c_norm),
            )
            / Decimal(self.df).sqrt()
            for root, g, null in rows
        ]

    @property
    def residual_bound(self) -> Decimal:
        """How far the vector of weighted residuals can move."""
        return self.epsilon * (self.s + self._svd_fit_error + self._rho * self.condition)

    def pseudoinverse_rows(self) -> list[tuple[Decimal, Decimal]]:
        """The length of each row of A⁺, and how far that row can move."""
        rows = zip(self._roots, self._g, self._null_parts)
        return [
            (root, self.epsilon * (g + root * self.condition + null * self._c_norm))
            for root, g, null in rows
        ]

    @cached_property
    def rho(self) -> Ball:
        widened = self.s + self.d_norm(ball.radius for ball in self.coefficients)
        return Ball(self._rho, self.epsilon * (widened + self._svd_fit_error))

    @property
    def variance(self) -> Ball:
        return self.rho.squared() / self.df

    def inverse_gram(self, i: int, k: int) -> Ball:
        def half(i: int, k: int) -> Decimal:
            return self._g[i] * self._roots[k] + self._null_parts[i] * self._p_c_norms[k]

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
        self._g = bounds.d_norm(map(real, tops)) / real(bottom)  # Σ|Cf|ⱼdⱼ
        self._value, self._root = real(estimator.estimate(f)), real(estimator.variance(f)).sqrt()
        self._terms = total(abs(real(x) * beta) for x, beta in zip(f, bounds._beta))
        self._null_space_error = bounds._null_part(f) * bounds._p_beta_norm

    def estimate(self, at_least: Decimal = Decimal(0), extra_size: Decimal = Decimal(0)) -> Ball:
        """fᵀβ. The radius covers the rounding of the sum itself, and ε·`at_least`."""
        bounds = self._bounds
        size = max(
            self._root * (bounds.s + extra_size + bounds._svd_fit_error), self._terms, at_least
        )
        return Ball(
            self._value, bounds.epsilon * (size + bounds._rho * self._g + self._null_space_error)
        )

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
