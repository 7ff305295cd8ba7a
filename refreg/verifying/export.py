"""The way out for any model that refreg cannot build: the program exports its design matrix."""

from collections.abc import Sequence
from dataclasses import replace

from refreg.tables.roles import ModelOptions
from refreg.verifying.printed.programs import program_named, rewritten
from refreg.verifying.statement import Statement
from refreg.verifying.terms import is_constant

RESPONSE, WEIGHTS, OFFSET = ".y", ".weights", ".offset"
# Versions of R differ on whether an offset counts as explained, so these are not judged with one.
_REST_ON_THE_OFFSET = "r_squared", "adjusted_r_squared", "f_value", "f_p_value"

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
        f"output, the response as {RESPONSE}, and any weights as {WEIGHTS}. If the weights are "
        f"counts of rows, repeat each row instead. {_THEN}",
    )


def as_exported(columns: Sequence[str], statement: Statement) -> tuple[ModelOptions, Statement]:
    """The model that these columns are the design of, and the statement in their names."""
    rewrites = program_named(statement.program).terms
    given = [name for name in columns if name not in (RESPONSE, WEIGHTS, OFFSET)]
    # A file that was made by hand has the program's own names, and may lack the ones.
    names = {rewritten(name, rewrites): name for name in given}
    terms = [name for label, name in names.items() if not is_constant(label)]
    if any(map(is_constant, [*names, *statement.labels])):
        terms.insert(0, "(Intercept)")
    said = [
        s._replace(key=names[s.key]) if isinstance(s.key, str) and names.get(s.key) in terms else s
        for s in statement.said
    ]
    model = ModelOptions(
        y=f"`{RESPONSE}` - `{OFFSET}`" if OFFSET in columns else RESPONSE,
        weights=WEIGHTS if WEIGHTS in columns else None,
        labels=tuple(terms),
    )
    return model, replace(statement, said=said).without(
        _REST_ON_THE_OFFSET if OFFSET in columns else ()
    )
