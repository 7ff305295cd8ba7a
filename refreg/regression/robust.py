"""White's covariance for unequal variances: Σ gᵢ·(Cfᵢ)(Cfᵢ)ᵀ, where gᵢ is about (wᵢrᵢ)²."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from refreg.arithmetic import Number, Rounding
from refreg.arithmetic.decimals import GUARD_DIGITS, to_decimal
from refreg.display import quoted
from refreg.errors import InputError
from refreg.regression.observations import Observations
from refreg.regression.solution import Estimator

KINDS = "HC0", "HC1", "HC2", "HC3"


def read_kind(kind: object) -> str:
    if not isinstance(kind, str) or kind.upper() not in KINDS:
        raise InputError(f"the kind must be one of {', '.join(KINDS)}, not {quoted(kind)}")
    return kind.upper()


def inflations(rows: Observations, kind: str, df: int) -> list[Fraction] | None:
    """What each squared residual is multiplied by. None if a leverage of 1 makes that 0/0."""
    if kind in ("HC0", "HC1"):
        count = sum(bool(row.weight) for row in rows.rows)
        return [Fraction(count if kind == "HC1" else df, df)] * len(rows.rows)
    slacks = [1 - h for h in rows.leverages]
    return [1 / (s if kind == "HC2" else s * s) for s in slacks] if all(slacks) else None


def scores(
    rows: Observations, estimator: Estimator, factors: Sequence[Fraction], rounding: Rounding
) -> Iterator[tuple[Fraction, list[Fraction]]]:
    """gᵢ and Cfᵢ, for each row that counts."""
    size = len(rows.rows[0].f)
    units = [rounding.vector([int(i == j) for i in range(size)]) for j in range(size)]
    for (f, _, weight), residual, factor in zip(rows.rows, rows.residuals, factors):
        if weight:
            yield (weight * residual) ** 2 * factor, [estimator.covariance(e, f) for e in units]


def robust_errors(
    rows: Observations, estimator: Estimator, kind: str, df: int, rounding: Rounding
) -> tuple[Number, ...] | None:
    """Each term is exact. None is negative, so they can be added with guard digits."""
    if not df or (factors := inflations(rows, kind, df)) is None:
        return None

    def shortened(term: Fraction) -> Fraction:
        return Fraction(to_decimal(term, rounding.digits + GUARD_DIGITS))

    variances = [Fraction(0)] * len(rows.rows[0].f)
    for g, spread in scores(rows, estimator, factors, rounding):
        terms = (rounding.monotonic(shortened, g * z**2) for z in spread)
        variances = [variance + term for variance, term in zip(variances, terms)]
    return tuple(map(rounding.root, variances))
