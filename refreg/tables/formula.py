"""The terms of a formula such as y ~ a * b + log(c). The library formulaic only parses it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError, needed
from refreg.tables.expressions import column_named, respelled
from refreg.tables.table import Table
from refreg.tables.variables import Variable, plain, variable_of

_MOST_EXPANDED = 100_000


class Formula(NamedTuple):
    response: Variable | None
    terms: list[tuple[Variable, ...]]
    intercept: bool


def read_formula(text: str, table: Table, others: Sequence[int]) -> Formula:
    """The dot stands for the columns `others`, less those of the response."""
    if len(text) > limits.CELL_LENGTH:
        raise LimitError(f"--formula may have at most {limits.CELL_LENGTH:,} characters")
    left, tilde, right = text.partition("~")
    if not tilde or "~" in right:
        raise InputError(f"--formula needs one ~, as in 'y ~ a + b', but is {quoted(text)}")
    response = variable_of(left.strip(), table) if left.strip() else None
    names = [table.names[j] for j in others if not response or j not in response.columns]
    terms, intercept = [], False
    for factors in _parsed(right, names):
        if factors == [("1", "LITERAL")]:
            intercept = True
        else:
            terms.append(tuple(dict.fromkeys(_variable(*factor, table) for factor in factors)))
    return Formula(response, sorted(terms, key=len), intercept)


def _variable(text: str, kind: str, table: Table) -> Variable:
    if kind == "LOOKUP":
        return plain(table, column_named(table, text))
    return variable_of(text.replace(" ** ", "^"), table)


def _parsed(right: str, names: list[str]) -> list[list[tuple[str, str]]]:
    parser = needed("formulaic.parser", "--formula").DefaultFormulaParser()
    text = respelled(right, lambda name: f"`{name}`")
    try:
        size = _expanded(parser.get_ast(text), len(names))
        if size <= _MOST_EXPANDED:
            found = parser.get_terms(text, context={"__formulaic_variables_available__": names})
            return [[(f.expr, f.eval_method.name) for f in term.factors] for term in found.root]
    except Exception as error:  # it raises errors of many kinds
        cause = str(error).partition("\n")[0] if "Formula" in type(error).__name__ else ""
        raise InputError(f"--formula: {quoted(right.strip())} cannot be read. {cause}") from None
    raise LimitError(f"--formula expands to too many terms; the limit is {limits.COLUMNS:,}")


def _expanded(node: Any, dot: int) -> float:
    """At most how many terms the parser will form."""
    if not hasattr(node, "operator"):
        return 1
    symbol, sizes = node.operator.symbol, [_expanded(part, dot) for part in node.args]
    if symbol in ("+", "-", "."):
        return sum(sizes) if sizes else dot
    if symbol == "**":
        return float(min(max(sizes[0], 2), 10**6) ** min(int(str(node.args[1])), 20))
    if symbol == ":":
        return float(math.prod(sizes))
    return float(math.prod(sizes) + sum(sizes))
