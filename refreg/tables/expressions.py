"""Arithmetic on columns, as in log(dose + 1). It is data, so only a fixed list is understood.

Python's own parser gives the tree, and nothing is ever handed to `eval`.
"""

import ast
import keyword
import math
import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from refreg import limits
from refreg.arithmetic.decimals import to_fraction
from refreg.arithmetic.values import Exact, exact_value
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.column_types import Guessed
from refreg.tables.table import Table

FUNCTIONS = "log", "log2", "log10", "log1p", "exp", "sqrt", "sin", "cos", "tan", "abs"
COMPARISONS: dict[type, Callable[[Any, Any], bool]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_EXACT = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_TOKEN = re.compile(
    r"""("[^"]*"|'[^']*'|(?<![\w.])\.?\d[\d.]*(?:[eE][-+]?\d+)?)L?"""
    r"|(?:[\w.]+\$)?(?:`([^`]*)`|([^\W\d][\w.]*)(\s*(?:\(|=(?!=)|%))?)"
)
_LITERALS = {"TRUE": "True", "FALSE": "False", "True": "True", "False": "False"}
_WORKING_BITS = 160


@dataclass(frozen=True)
class Constant:
    """Not a bare Fraction, since the number 2 would then equal the column at position 2."""

    value: Fraction


# A column's position, a constant, or an operation and its operands.
Expression = int | Constant | tuple[Any, ...]


def _respelled(text: str) -> str:
    """R's spelling in Python's, with Q() around each name that Python would stumble on."""

    def token(match: re.Match[str]) -> str:
        literal, backquoted, name, after = match.groups()
        if literal:
            return literal
        if after:
            return re.sub(r"^(?:np|numpy|as)\.", "", name) + after
        if name and name.isascii() and name.isidentifier() and not keyword.iskeyword(name):
            return _LITERALS.get(name, name)
        return _LITERALS.get(name) or f"Q({name or backquoted or ''!r})"

    pieces = re.split(r"""("[^"]*"|'[^']*'|`[^`]*`)""", text)
    if any("<-" in piece for piece in pieces[::2]):
        raise InputError(f"in {quoted(text)}, R would take <- for an assignment: write < -")
    pieces[::2] = [piece.replace("^", "**") for piece in pieces[::2]]
    return _TOKEN.sub(token, "".join(pieces))


def parsed(text: str) -> ast.expr:
    if len(text) > limits.TERM_LENGTH:
        raise LimitError(f"a term may have at most {limits.TERM_LENGTH} characters")
    in_python = _respelled(re.sub(r"^\{(.*)\}$", r"\1", text)).strip()  # {a + b} is I(a + b)
    try:
        return ast.parse(in_python, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"{quoted(text)} cannot be read as a term") from None


def normal_spelling(text: str) -> str:
    """One for np.log(x)**2 and log( x )^2."""
    pieces = re.split(r"""(Q\('[^'`\\]*'\)|"[^"]*"|'[^']*')""", ast.unparse(parsed(text)))
    pieces[::2] = [piece.replace(" ** ", "^") for piece in pieces[::2]]
    if "Q(" not in text:
        pieces[1::2] = [f"`{own[3:-2]}`" if own[0] == "Q" else own for own in pieces[1::2]]
    return "".join(pieces)


def as_r_names_it(name: str) -> str:
    """What read.csv makes of a column's name."""
    return re.sub(r"[^\w.]", ".", name if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{name}")


def column_named(table: Table, name: str) -> int:
    if name not in table.names.values():
        renamed = [j for j, own in table.names.items() if as_r_names_it(own) == name]
        if len(renamed) > 1:
            raise InputError(f"{quoted(name)} could be any of {len(renamed)} columns")
        if renamed:
            return renamed[0]
        is_text = any(isinstance(own, Guessed) for own in table.types.values())
        if name == "X" and is_text and 0 not in table.names and "x" in table.names.values():
            raise InputError(
                f"{table.name}: to R, X is the unnamed first column, which is taken as row labels: "
                "leave it out of the model, or write x for the column of that name"
            )
    return table.column(name, "the model")


def expression_of(node: ast.expr, table: Table) -> Expression:
    found = _converted(node, table)
    if _degree(found) > limits.DEGREE:
        raise LimitError(f"a term may have a degree of at most {limits.DEGREE}")
    return found


def _converted(node: ast.expr, table: Table) -> Expression:
    match node:
        case ast.Name(name) | ast.Call(ast.Name("Q"), [ast.Constant(str(name))], []):
            return column_named(table, name)
        case ast.Constant(int() | float() as number):
            return Constant(Fraction(exact_value(repr(number + 0))))
        case ast.Call(ast.Name("I"), [inner], []) | ast.UnaryOp(ast.UAdd(), inner):
            return _converted(inner, table)
        case ast.UnaryOp(ast.USub(), inner):
            operand = _converted(inner, table)
            if isinstance(operand, Constant):
                return Constant(-operand.value)
            return "-", Constant(Fraction(0)), operand
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)], _converted(left, table), _converted(right, table)
        case ast.Call(ast.Name("power"), [base, exponent], []):
            return "^", _converted(base, table), _converted(exponent, table)
        case ast.Call(ast.Name("square"), [base], []):
            return "^", _converted(base, table), Constant(Fraction(2))
        case ast.Call(ast.Name(name), [inner], []) if name in FUNCTIONS:
            return name, _converted(inner, table)
    raise InputError(
        f"{quoted(ast.unparse(node))} is not allowed in a model, which may hold columns, numbers, "
        f"+ - * / ^, {', '.join(FUNCTIONS)}, I, C, factor, relevel, poly, scale, center and "
        "standardize"
    )


def _is_exact(action: str, operands: Sequence[Expression]) -> bool:
    """Quotients of columns are rounded too: their common denominator would grow with each row."""
    last = operands[-1]
    if action == "^":
        return isinstance(last, Constant) and last.value.denominator == 1 and last.value >= 0
    return isinstance(last, Constant) if action == "/" else action in ("+", "-", "*", "abs")


def _degree(expression: Expression) -> int:
    if not isinstance(expression, tuple):
        return 1
    action, *operands = expression
    degrees = list(map(_degree, operands))
    if action == "^" and _is_exact(action, operands):
        return degrees[0] * max(int(operands[1].value), 1)
    return sum(degrees) if action == "*" else max(degrees)


def columns_in(expression: Expression) -> list[int]:
    if isinstance(expression, tuple):
        return [j for operand in expression[1:] for j in columns_in(operand)]
    return [expression] if isinstance(expression, int) else []


def is_rounded(expression: Expression) -> bool:
    if not isinstance(expression, tuple):
        return False
    return not _is_exact(expression[0], expression[1:]) or any(map(is_rounded, expression[1:]))


def nearest_double(value: Exact) -> Fraction:
    return Fraction(float(value))


def value_of(
    expression: Expression,
    cell: Callable[[int], Exact],
    held: Callable[[Any], Fraction] = Fraction,
) -> Fraction:
    """Each number on the way is as `held`. Raises ArithmeticError where one is no finite real."""
    if not isinstance(expression, tuple):
        return held(cell(expression) if isinstance(expression, int) else expression.value)
    action, *operands = expression
    values = [value_of(operand, cell, held) for operand in operands]
    if action in _EXACT:
        result: Fraction = _EXACT[action](*values)
        return held(result) if _is_exact(action, operands) else nearest_double(result)
    if _is_exact(action, operands):
        return held(abs(values[0]) if action == "abs" else values[0] ** int(values[1]))
    return _rounded_function(action, values)


def _rounded_function(action: str, values: Sequence[Fraction]) -> Fraction:
    """By mpmath, so that it is the same on every machine."""
    from mpmath import mp

    if not all(math.isfinite(float(Decimal(x.numerator) / x.denominator)) for x in values):
        raise OverflowError
    with mp.workprec(_WORKING_BITS):
        numbers = [mp.mpf(x.numerator) / x.denominator for x in values]
        special = {"^": mp.power, "log2": lambda x: mp.log(x, 2)}
        result = (special.get(action) or getattr(mp, action))(*numbers)
        if not isinstance(result, mp.mpf) or not abs(result) < mp.ldexp(1, 1024):
            raise ArithmeticError
        return Fraction(float(to_fraction(result)) if abs(result) > mp.ldexp(1, -1080) else 0)
