"""One variable of a model: a column, or what a formula makes of columns."""

import ast
from dataclasses import dataclass, field
from fractions import Fraction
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
    baseline: str | None = field(default=None, compare=False)
    test: tuple[type, Fraction | str] | None = None  # what a comparison asks of the expression

    @property
    def is_factor(self) -> bool:
        return self.kind in ("factor", "comparison")

    @property
    def columns(self) -> list[int]:
        return columns_in(self.expression)

    def spelled(self) -> str:
        """For a formula."""
        is_column = isinstance(self.expression, int) and self.kind in ("number", "factor")
        text = f"`{self.label}`" if is_column and not self.label.isidentifier() else self.label
        return f"C({text})" if self.kind == "factor" else text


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
            difference = "-", expression, expression_of(right, table)
            return Variable(text, difference, "comparison", test=(type(sign), Fraction(0)))
        case ast.Call(ast.Name("C" | "factor" | "relevel"), [inner, *more], named):
            made = _variable(inner, text, table)
            settings = [*more, *(k.value for k in named if k.arg == "ref")]
            levels = [_baseline(setting) for setting in settings]
            is_known = len(settings) == len(more) + len(named) <= 1 and None not in levels
            if isinstance(made.expression, int) and is_known:
                name, baseline = table.names[made.expression], next(iter(levels), made.baseline)
                return Variable(name, made.expression, "factor", baseline=baseline)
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


def _baseline(node: ast.expr) -> str | None:
    match node:
        case ast.Call(ast.Name("Treatment"), [inner], []):
            node = inner
        case ast.Call(ast.Name("Treatment"), [], [ast.keyword("reference", inner)]):
            node = inner
    return str(node.value) if isinstance(node, ast.Constant) else None
