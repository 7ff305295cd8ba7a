"""The tables that a fit prints as."""

from collections.abc import Iterator
from typing import Any

from refreg.arithmetic import Precision, Rounding
from refreg.arithmetic.decimals import show
from refreg.display import Block, Table, counted

# Beyond this, singular values cost far more than the fit, so a summary does not ask for them.
SPECTRUM_COLUMNS = 40

NO_DIGITS = (
    "No digit of some coefficients can be trusted in {}: the columns are too nearly dependent, "
    "or the format cannot hold the answer. `refreg.exact` gives the true fit."
)


def how_worked(working: Precision | None, asked: Rounding) -> str:
    if working is None or working == asked.precision:
        return f"in {asked.name}"
    return f"worked in {working} digits and rounded to {asked.name}"


def summary_blocks(fit: Any, digits: int) -> Iterator[Block]:
    count, p_digits = len(fit.names), min(digits, 4)
    yield (
        f"{counted(fit.observations, 'observation')}, rank {fit.rank} of {count}, "
        + how_worked(fit.working_precision, fit._rounding)
    )
    errors, t_values, p_values = (
        values or [None] * count for values in (fit.standard_errors, fit.t_values, fit.p_values)
    )
    yield Table(
        ["term", "coefficient", "standard error", "t", "p"],
        [
            [
                name,
                show(value, digits),
                show(error, digits),
                show(t, min(digits, 6)),
                show(p, p_digits),
            ]
            for name, value, error, t, p in zip(
                fit.names, fit.coefficients, errors, t_values, p_values
            )
        ],
    )
    tests = [[show(fit.f_value, digits), show(fit.f_p_value, p_digits)], ["", ""], ["", ""]]
    yield Table(
        ["source", "df", "sum of squares", "mean square", "F", "p"],
        [
            [
                name,
                str(line.df),
                show(line.sum_of_squares, digits),
                show(line.mean_square, digits),
                *test,
            ]
            for (name, line), test in zip(fit.anova._asdict().items(), tests)
        ],
    )
    centring = "" if fit.intercept else " (uncentred)"
    overall = [
        ["residual standard deviation", show(fit.residual_sd, digits)],
        ["R-squared" + centring, show(fit.r_squared, digits)],
        ["adjusted R-squared" + centring, show(fit.adjusted_r_squared, digits)],
    ]
    if count <= SPECTRUM_COLUMNS:
        overall.append(["condition number", show(fit.condition_number, min(digits, 6))])
    if fit.correct_digits is not None:
        overall.append(["correct digits in the coefficients", f"about {int(fit.correct_digits)}"])
    yield Table(["", ""], overall, left=(0, 1))
    if fit.correct_digits is not None and fit.correct_digits < 1:
        yield "Warning: " + NO_DIGITS.format(fit._rounding.name)
    yield from _notes(fit)


def _notes(fit: Any) -> Iterator[str]:
    if fit.rank < len(fit.names):
        yield (
            f"The rank is deficient: {fit.rank} of {len(fit.names)}. Many solutions fit equally "
            "well; unless constrained, this is the one of minimum norm."
        )
    if not fit.df:
        yield (
            "No degrees of freedom are left (df = 0), so standard errors, t, p and F are undefined."
        )
    elif fit.residual_sd == 0:
        yield "The fit is exact, so standard errors are 0, and t and F are infinite or undefined."
    elif None in fit.t_values:
        yield "A coefficient that is fixed at 0 has no t or p."
    if fit.r_squared is None:
        yield "The response does not vary, so R-squared and F are undefined."
    elif not fit.anova.regression.df:
        yield "There is no variable to test, so F is undefined."
