"""White's covariance for unequal variances: Σ gᵢ·(Cfᵢ)(Cfᵢ)ᵀ, where gᵢ is about (wᵢrᵢ)²."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from refreg.arithmetic import Number, Rounding
from refreg.arithmetic.decimals import GUARD_DIGITS, to_decimal
from refreg.display import quoted
from refreg.errors import InputError
from refreg.regression.observations import Observations
from refreg.regression.solution import HALF, Estimator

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
    rows: Observations, estimator: Estimator, factors: Sequence[Fraction]
) -> Iterator[tuple[Fraction, list[Fraction]]]:
    """gᵢ and Cfᵢ, for each row that counts."""
    for (f, _, weight), residual, factor in zip(rows.rows, rows.residuals, factors):
        if weight:
            yield (weight * residual) ** 2 * factor, estimator.covariances(f)


def robust_errors(
    rows: Observations, estimator: Estimator, kind: str, df: int, rounding: Rounding
) -> tuple[Number, ...] | None:
    """Each term is exact. None is negative, so they can be added with guard digits."""
    if not df or (factors := inflations(rows, kind, df)) is None:
        return None

    def shortened(term: Fraction) -> Fraction:
        return Fraction(to_decimal(term, rounding.digits + GUARD_DIGITS))

    variances = [Fraction(0)] * len(rows.rows[0].f)
    for g, spread in scores(rows, estimator, factors):
        terms = (rounding.monotonic(shortened, g * z**2) for z in spread)
        variances = [variance + term for variance, term in zip(variances, terms)]
    # The rows that decide a coefficient may hold little of the rss, whose rounding they share.
    most = rows.solution.rss * sum(rounding.monotonic(shortened, x) for x in factors) / len(factors)
    return tuple(
        rounding.root(rows.solution.checked(variance, most * c, HALF))
        for variance, c in zip(variances, estimator.variances())
    )
