"""One variable of a model: a column, or what a formula makes of columns."""

import ast
from dataclasses import dataclass, field, replace
from typing import Any

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.expressions import COMPARISONS, Expression, columns_in, expression_of, parsed
from refreg.tables.table import Table

STANDARDIZING = "scale", "center", "standardize"


@dataclass(frozen=True)
class Variable:
    """Its kind is number, factor, comparison, powers, orthogonal, or one of STANDARDIZING."""

    label: str = field(compare=False)
    expression: Expression
    kind: str = "number"
    degree: int = 1
    baseline: str | int | None = field(default=None, compare=False)  # a name, or a position
    is_releveled: bool = field(default=False, compare=False)  # its baseline comes first
    test: tuple[type, Expression | str] | None = None  # what the expression is compared with

    @property
    def is_factor(self) -> bool:
        return self.kind in ("factor", "comparison")

    @property
    def columns(self) -> list[int]:
        other = self.test[1] if self.test else ""
        return columns_in(self.expression) + ([] if isinstance(other, str) else columns_in(other))

    @property
    def is_numeric(self) -> bool:
        """Whether its columns are read as numbers."""
        return not isinstance(self.test[1], str) if self.test else not self.is_factor


def plain(table: Table, j: int, is_factor: bool = False) -> Variable:
    return Variable(table.names[j], j, "factor" if is_factor else "number")


def variable_of(text: str, table: Table) -> Variable:
    """From one factor of a formula's term."""
    found = _variable(parsed(text), text, table)
    if not found.columns:
        raise InputError(f"the term {quoted(text)} uses no column")
    if not 1 <= found.degree <= limits.DEGREE:
        raise LimitError(f"the degree in {quoted(text)} must be between 1 and {limits.DEGREE}")
    return found


def _variable(node: ast.expr, text: str, table: Table) -> Variable:
    match node:
        case ast.Call(ast.Name("I" | "C" | "factor"), [ast.Compare() as inner], []):
            return _variable(inner, text, table)
        case ast.Compare(left, [sign], [right]) if type(sign) in COMPARISONS:
            expression, other = expression_of(left, table), _literal(right)
            if isinstance(other, str) and isinstance(expression, int):
                return Variable(text, expression, "comparison", test=(type(sign), other))
            test = type(sign), expression_of(right, table)
            return Variable(text, expression, "comparison", test=test)
        case ast.Call(ast.Name("C" | "factor" | "relevel" as name), [inner, *more], named):
            made = _variable(inner, text, table)
            is_column = isinstance(made.expression, int) and made.kind in ("number", "factor")
            if is_column and (coded := _coded(replace(made, kind="factor"), name, more, named)):
                return coded
        case ast.Call(ast.Name("poly"), [inner, *more], named) if len(more) <= 1:
            given = {k.arg: _literal(k.value) for k in named}
            degree = _literal(more[0]) if more else given.pop("degree", 1)
            is_raw = given.pop("raw", False)
            if not given and isinstance(degree, int) and isinstance(is_raw, bool):
                kind = "powers" if is_raw else "orthogonal"
                return Variable(text, expression_of(inner, table), kind, degree)
        case ast.Call(ast.Name(name), [inner], []) if name in STANDARDIZING:
            return Variable(text, expression_of(inner, table), name)
    expression = expression_of(node, table)
    return Variable(table.names[expression] if isinstance(expression, int) else text, expression)


def _literal(node: ast.expr) -> Any:
    if isinstance(node, ast.Name) and node.id in ("T", "F"):
        return node.id == "T"
    return node.value if isinstance(node, ast.Constant) else None


def _coded(
    factor: Variable, function: str, more: list[ast.expr], named: list[ast.keyword]
) -> Variable | None:
    """None for any other argument: in factor(k, 2), say, the 2 is not a baseline."""
    match function, more, named:
        case "C" | "factor", [], []:
            return factor
        case "C", [ast.Name("Treatment") | ast.Call(ast.Name("Treatment"), [], [])], []:
            return factor
        case (
            "C",
            [
                ast.Call(ast.Name("Treatment"), [ast.Constant(level)], [])
                | ast.Call(
                    ast.Name("Treatment"), [], [ast.keyword("reference", ast.Constant(level))]
                )
            ],
            [],
        ):
            return replace(factor, baseline=str(level))
        case ("relevel", [ast.Constant(ref)], []) | (
            "relevel",
            [],
            [ast.keyword("ref", ast.Constant(ref))],
        ) if isinstance(ref, str | int) and not factor.is_releveled:
            return replace(factor, baseline=ref, is_releveled=True)
    return None
