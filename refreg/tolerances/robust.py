"""The bounds on robust errors and on their Wald test, as `docs/tolerances.md` has it."""

from decimal import Decimal
from functools import cached_property

from refreg.arithmetic.decimals import to_decimal
from refreg.regression.results import Fit
from refreg.regression.robust import inflations, scores
from refreg.tolerances.backward import dot, eliminated, solve
from refreg.tolerances.balls import Ball, Unbounded, real, total
from refreg.tolerances.bounds import FitBounds
from refreg.tolerances.fit import observations_of, rows_of, solution_of
from refreg.tolerances.precision import working_digits

_DIGITS = 120


class Sandwich:
    """Given no bounds, each method gives the true value alone. None means undefined."""

    def __init__(self, fit: Fit, kind: str) -> None:
        self._fit, self._kind = fit, kind
        self._rows = observations_of(fit)
        self._factors = inflations(self._rows, kind, fit.df) if fit.df else None

    @cached_property
    def _matrix(self) -> list[list[Decimal]]:
        fit, roots = self._fit, []
        with working_digits(_DIGITS):
            for g, spread in scores(self._rows, solution_of(fit).shortest, self._factors or ()):
                root = to_decimal(g, _DIGITS).sqrt()
                roots.append([root * to_decimal(z, _DIGITS) for z in spread])
            columns = list(zip(*roots))
            return [[dot(a, b) for b in columns] for a in columns]

    def errors(self, bounds: FitBounds | None) -> list[Ball] | None:
        if self._factors is None:
            return None
        values = [row[j].sqrt() for j, row in enumerate(self._matrix)]
        if bounds is None:
            return list(map(Ball, values))
        omega = real(max(self._factors))  # the largest inflation of a row
        residual = real(max(map(abs, self._fit.weighted_residuals)))
        inflation_error = Decimal(0)
        if self._kind in ("HC2", "HC3"):
            # These inflate by the leverages. One moves by 2ε·condition at most, and ω ≥ 1/(1 - h).
            inflation_error = 2 * bounds.epsilon * bounds.condition * omega
        if 2 * inflation_error > 1:
            raise Unbounded
        return [
            Ball(value, omega.sqrt() * (row_error * residual + root * bounds.residual_bound))
            * Ball(Decimal(1), inflation_error)
            for value, (root, row_error) in zip(values, bounds.pseudoinverse_rows())
        ]

    def covariance(self, bounds: FitBounds | None) -> list[list[Ball]] | None:
        if (errors := self.errors(bounds)) is None:
            return None
        return [
            [Ball(value, (a * b).radius) for value, b in zip(row, errors)]
            for row, a in zip(self._matrix, errors)
        ]

    @cached_property
    def tested(self) -> list[int]:
        """Every term but a constant."""
        columns = zip(*(f for f, *_ in rows_of(self._fit)))
        return [j for j, column in enumerate(columns) if len(set(column)) > 1]

    def wald(self, bounds: FitBounds | None) -> Ball | None:
        """F = βᵀV⁻¹β/q."""
        errors, fit, tested = self.errors(bounds), self._fit, self.tested
        if errors is None or not tested or fit.rank < len(fit.names):
            return None
        with working_digits(_DIGITS):
            beta = [to_decimal(fit.coefficients[j], _DIGITS) for j in tested]
            v = [[self._matrix[i][j] for j in tested] for i in tested]
            if _is_singular(v):
                return None
            t = solve(v, beta)
            value = dot(t, beta) / len(tested)
        if bounds is None:
            return Ball(value)

        def along(sizes: list[Decimal]) -> Decimal:
            return total(abs(x) * sizes[j] for x, j in zip(t, tested))

        moved = along([ball.radius for ball in bounds.coefficients])
        error = along([ball.radius for ball in errors])
        size = along([ball.centre for ball in errors])
        # Inverting V has errors of its own, of ε in each entry's size.
        return Ball(value, (2 * moved + (2 * error + bounds.epsilon * size) * size) / len(tested))


def _is_singular(matrix: list[list[Decimal]]) -> bool:
    """Whether elimination cancels half the working digits of some diagonal entry."""
    pivots = (row[0] for row in eliminated(matrix))
    return any(pivot <= matrix[k][k].scaleb(-_DIGITS // 2) for k, pivot in enumerate(pivots))
