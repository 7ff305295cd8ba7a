"""Finds the columns that depend on one another, exactly or to within rounding."""

from fractions import Fraction

from refreg.regression.results import Fit
from refreg.tolerances.fit import solution_of
from refreg.tolerances.formats import FORMATS, Format, K

_NAMES_SHOWN = 12


def dependent_columns(fit: Fit, number_format: Format) -> tuple[list[int], list[int]]:
    """Those that take part in an exact dependency, and those in one that rounding could make."""
    solution = solution_of(fit)
    columns = range(len(fit.names))
    exactly = [j for j in columns if any(vector.entries[j] for vector in solution.null_space)]
    # dⱼ²Cⱼⱼ is the square of a column's length over its distance from the others.
    closeness = [solution.products[j, j] * c for j, c in enumerate(solution.basic.variances())]
    epsilon = Fraction(K, 2**number_format.bits)
    closest = max(closeness, default=Fraction(0))
    if 4 * epsilon**2 * closest < 1:
        return exactly, []
    # A bystander gets a share of the order of ε in the dependency, from the rounding itself.
    least = max(Fraction(1), epsilon**2 * closest) / epsilon
    return exactly, [j for j in columns if closeness[j] > least]


def dependence_warning(fit: Fit, number_format: Format = FORMATS["binary64"]) -> str | None:
    def listed(columns: list[int]) -> str:
        names = [fit.names[j] for j in columns]
        if len(names) > _NAMES_SHOWN:
            names[_NAMES_SHOWN:] = [f"{len(names) - _NAMES_SHOWN:,} more"]
        return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))

    exactly, nearly = dependent_columns(fit, number_format)
    sentences = []
    if len(exactly) == 1:
        sentences.append(f"The column {listed(exactly)} is all zeros.")
    elif exactly:
        sentences.append(f"The columns {listed(exactly)} are exactly dependent.")
    if nearly:
        sentences.append(
            f"Warning: the columns {listed(nearly)} are dependent to within the rounding of "
            f"{number_format.name}, so the last bits of the data decide their true coefficients."
        )
    return " ".join(sentences) or None
