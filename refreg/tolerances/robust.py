"""The bounds on robust errors and on their Wald test, as `docs/tolerances.md` has it."""

from decimal import Decimal
from functools import cached_property
from operator import mul

from refreg.arithmetic.decimals import to_decimal
from refreg.regression.results import Fit
from refreg.regression.robust import inflations, scores
from refreg.tolerances.balls import Ball, Unbounded, real, total
from refreg.tolerances.bounds import FitBounds
from refreg.tolerances.fit import rows_of
from refreg.tolerances.precision import working_digits

_DIGITS = 120


class Sandwich:
    """Given no bounds, each method gives the true value alone. None means undefined."""

    def __init__(self, fit: Fit, kind: str) -> None:
        self._fit, self._kind = fit, kind
        self._factors = inflations(fit._by_row, kind, fit.df) if fit.df else None

    @cached_property
    def _matrix(self) -> list[list[Decimal]]:
        fit, roots = self._fit, []
        with working_digits(_DIGITS):
            for g, spread in scores(
                fit._by_row, fit._estimator, self._factors or (), fit._rounding
            ):
                root = to_decimal(g, _DIGITS).sqrt()
                roots.append([root * to_decimal(z, _DIGITS) for z in spread])
            columns = list(zip(*roots))
            return [[total(map(mul, a, b)) for b in columns] for a in columns]

    def errors(self, bounds: FitBounds | None) -> list[Ball] | None:
        if self._factors is None:
            return None
        values = [row[j].sqrt() for j, row in enumerate(self._matrix)]
        if bounds is None:
            return list(map(Ball, values))
        most = real(max(self._factors))
        residual = real(max(map(abs, self._fit.weighted_residuals)))
        # A leverage moves by 2ε·condition at most, and `most` is at least 1/(1 - h).
        inflation = 2 * bounds.epsilon * bounds.condition * most * (self._kind in ("HC2", "HC3"))
        if 2 * inflation > 1:
            raise Unbounded
        return [
            Ball(value, most.sqrt() * (turn * residual + root * bounds.residual_reach))
            * Ball(Decimal(1), inflation)
            for value, (root, turn) in zip(values, bounds.pseudoinverse_rows())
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
            t = _solved([[self._matrix[i][j] for j in tested] for i in tested], beta)
            if t is None:
                return None
            value = total(map(mul, t, beta)) / len(tested)
        if bounds is None:
            return Ball(value)

        def along(sizes: list[Decimal]) -> Decimal:
            return total(abs(x) * sizes[j] for x, j in zip(t, tested))

        moved = along([ball.radius for ball in bounds.coefficients])
        error = along([ball.radius for ball in errors])
        size = along([ball.centre for ball in errors])
        # Inverting V has errors of its own, of ε in each entry's size.
        return Ball(value, (2 * moved + (2 * error + bounds.epsilon * size) * size) / len(tested))


def _solved(matrix: list[list[Decimal]], right: list[Decimal]) -> list[Decimal] | None:
    """For a matrix that is positive definite. None if it is singular."""
    rows = [[*row, value] for row, value in zip(matrix, right)]
    for k, pivot in enumerate(rows):
        if pivot[k] <= matrix[k][k].scaleb(-_DIGITS // 2):
            return None
        for row in rows:
            if row is not pivot and (share := row[k] / pivot[k]):
                row[:] = [a - share * b for a, b in zip(row, pivot)]
    return [row[-1] / row[k] for k, row in enumerate(rows)]
