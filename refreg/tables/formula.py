"""The variables of a formula such as y ~ a * b + log(c), among the columns of a table."""

import re
from collections.abc import Callable
from typing import NamedTuple

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.expressions import column_named, normal_spelling
from refreg.tables.labels import split_outside
from refreg.tables.table import Table
from refreg.tables.terms import expand
from refreg.tables.variables import Variable, plain, variable_of

_DOT = "\0"  # starts the name of a column that the dot stands for, which needs no quotes


class Formula(NamedTuple):
    response: Variable | None
    terms: list[tuple[Variable, ...]]
    intercept: bool
    mentioned: list[Variable]


def read_formula(
    text: str, table: Table, response: Variable | None, typed: Callable[[Variable], Variable]
) -> Formula:
    """`response` serves if the formula has none. `typed` makes a factor of what is one."""
    if len(text) > limits.CELL_LENGTH:
        raise LimitError(f"--formula may have at most {limits.CELL_LENGTH:,} characters")
    sides = split_outside(text, "~")
    if len(sides) != 2:
        raise InputError(f"--formula needs one ~, as in 'y ~ a + b', but is {quoted(text)}")
    if sides[0].strip():
        response = variable_of(sides[0].strip(), table)
    dot = [
        _DOT + name for j, name in table.names.items() if not response or j not in response.columns
    ]

    def key(name: str) -> str:
        j = _column(name, table)
        return normal_spelling(name) if j is None else str(j)

    def variable(name: str) -> Variable:
        j = _column(name, table)
        return typed(variable_of(normal_spelling(name), table) if j is None else plain(table, j))

    found = expand(sides[1], dot, key)
    variables = {name: variable(name) for name in found.mentioned}
    # To R, a and I(a) are two variables, so a:I(a) is a square.
    spellings: dict[Variable, str] = {}
    for name in dict.fromkeys(name for term in found.terms for name in term):
        if (other := spellings.setdefault(variables[name], name)) != name:
            pair = " and ".join(quoted(own.removeprefix(_DOT)) for own in (other, name))
            raise InputError(f"--formula: {pair} are the same variable: spell it in one way")
    terms = [tuple(variables[name] for name in term) for term in found.terms]
    return Formula(response, terms, found.intercept, list(variables.values()))


def _column(name: str, table: Table) -> int | None:
    """None if it is more than the name of a column."""
    bare = re.fullmatch(
        rf"""{_DOT}(.*)|(?:[\w.]+\$)?(?:`(.*)`|([\w.]+))|Q\(\s*(?:"([^"\\]*)"|'([^'\\]*)')\s*\)""",
        name,
        re.DOTALL,
    )
    return column_named(table, "".join(bare.groups(""))) if bare else None
