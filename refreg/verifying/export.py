"""The way out for any model that refreg cannot build: the program exports its design matrix."""

from collections.abc import Sequence

from refreg.tables.roles import ModelOptions
from refreg.verifying.statement import Statement
from refreg.verifying.terms import is_constant

RESPONSE, WEIGHTS, OFFSET = ".y", ".weights", ".offset"
# Versions of R differ on whether an offset counts as explained, so these are not judged with one.
REST_ON_THE_OFFSET = "r_squared", "adjusted_r_squared", "f_value", "f_p_value"

_LINES = {
    "R": (
        "write.csv(format(cbind(model.matrix(fit), .y = model.response(model.frame(fit)), "
        '.weights = fit$weights, .offset = fit$offset), digits = 17), "design.csv", '
        "row.names = FALSE)"
    ),
    "statsmodels": (
        "pandas.DataFrame(fit.model.exog, columns=fit.model.exog_names).assign(**{'.y': "
        "fit.model.endog, '.weights': fit.model.weights}).to_csv('design.csv', index=False)"
    ),
}
_THEN = "Then verify the same output against design.csv, with no option."


def way_out(statement: Statement) -> tuple[str, ...]:
    """As paragraphs."""
    if line := _LINES.get(statement.program):
        return "Export the design matrix from the program, with the model as fit:", line, _THEN
    return (
        "Save the rows that were fitted as design.csv: a column for each term, named as in the "
        f"output, the response as {RESPONSE}, and any weights as {WEIGHTS}. {_THEN}",
    )


def exported_model(columns: Sequence[str], statement: Statement) -> ModelOptions | None:
    """None if these are not the columns of an exported design."""
    if RESPONSE not in columns:
        return None
    terms = [name for name in columns if name not in (RESPONSE, WEIGHTS, OFFSET)]
    if not any(map(is_constant, terms)):  # a file that was made by hand may lack the ones
        terms = [*filter(is_constant, statement.labels), *terms]
    return ModelOptions(
        y=f"`{RESPONSE}` - `{OFFSET}`" if OFFSET in columns else RESPONSE,
        weights=WEIGHTS if WEIGHTS in columns else None,
        labels=tuple(terms),
    )
