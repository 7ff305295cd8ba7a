"""Expands the right side of a formula into terms, by the grammar and the rules of R's `terms`.

A term is a set of variables. Each variable has one bit, in the order of their first mention.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError

Terms = list[int]

_QUOTED = r""""[^"]*"|'[^']*'|`[^`]*`"""
_TOKEN = re.compile(
    r"\s*(?:(%in%|\*\*|[-+*/:^()]|\.(?![\w.])|\d[\w.]*)"  # a sign or a number
    r"|((?:[\w.]+\$)?(?:`[^`]*`|[\w.]+))(\s*\()?"  # a name, which may be that of a function
    r"|\{[^{}]*\})"  # arithmetic in braces
)
_WHOLE_NUMBER = re.compile(r"(\d{1,9})(?:L|\.0*)?", re.ASCII)
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "%in%": 3, ":": 4}
_OF_A_SIGN = 5  # as in -a, which binds more tightly than all but ^
_MOST_PAIRS = 5_000_000  # about a second's work


class Token(NamedTuple):
    text: str
    is_variable: bool


class Expansion(NamedTuple):
    terms: list[tuple[str, ...]]  # those of fewer variables first
    intercept: bool
    mentioned: list[str]  # every variable, though its terms may have been taken out


def expand(text: str, dot: Sequence[str], key: Callable[[str], str]) -> Expansion:
    """The dot stands for the variables `dot`. Spellings with the same `key` are one variable.

    >>> expand("a + b %in% g - 1", [], str)[:2]
    ([('a',), ('b', 'g')], False)
    """
    parser = _Parser(text, dot, key)
    try:
        terms = sorted(parser.whole(), key=int.bit_count)
    except RecursionError:
        raise LimitError("--formula nests its brackets or signs past Python's limit") from None
    names = [name for name, _ in parser.variables.values()]
    spelled = [tuple(names[k] for k in range(t.bit_length()) if t >> k & 1) for t in terms]
    return Expansion(spelled, parser.intercept, names)


def _unreadable(text: str, cause: str) -> InputError:
    return InputError(f"--formula: {quoted(text.strip())} cannot be read: {cause}")


def _tokens(text: str) -> Iterator[Token]:
    start = 0
    while text[start:].strip():
        if not (found := _TOKEN.match(text, start)):
            rest = quoted(text[start:].strip(), 12)
            raise _unreadable(text, f"{rest} starts no term; arithmetic goes inside I()")
        start = _end_of_call(text, found.end()) if found[3] else found.end()
        yield Token(text[found.start() : start].strip(), is_variable=not found[1])


def _end_of_call(text: str, start: int) -> int:
    depth = 1
    for found in re.compile(rf"{_QUOTED}|[()]").finditer(text, start):
        if not (depth := depth + (found[0] == "(") - (found[0] == ")")):
            return found.end()
    raise _unreadable(text, "a bracket is not closed")


def _distinct(terms: Iterable[int]) -> Terms:
    found: dict[int, None] = {}
    for term in terms:
        found[term] = None
        if len(found) > limits.COLUMNS:
            raise LimitError(
                f"--formula expands to too many terms; the limit is {limits.COLUMNS:,}"
            )
    return list(found)


class _Parser:
    def __init__(self, text: str, dot: Sequence[str], key: Callable[[str], str]) -> None:
        self._text, self._dot, self._key = text, dot, key
        self._tokens = [Token("", False), *reversed(list(_tokens(text)))]  # the next is the last
        self._pairs = 0
        self.variables: dict[str, tuple[str, int]] = {}  # by key: the spelling and the bit
        self.intercept = True  # the last 0 or 1 decides, wherever it stands

    def _take(self, *signs: str) -> str | None:
        return self._tokens.pop().text if self._tokens[-1].text in signs else None

    def _unexpected(self, wanted: str) -> InputError:
        found = self._tokens[-1].text
        place = f"in place of {quoted(found)}" if found else "at its end"
        return _unreadable(self._text, f"it needs {wanted} {place}")

    def whole(self) -> Terms:
        terms = self._expression(0, is_removed=False)
        if self._tokens[-1].text:
            raise self._unexpected("a sign such as +")
        return terms

    def _expression(self, floor: int, is_removed: bool) -> Terms:
        """As far as its signs bind more tightly than `floor`."""
        if sign := self._take("+", "-"):
            operand = self._expression(_OF_A_SIGN, is_removed != (sign == "-"))
            left = operand if sign == "+" else []
        else:
            left = self._power(self._operand(is_removed))
        while (level := _PRECEDENCE.get(self._tokens[-1].text, 0)) > floor:
            sign = self._tokens.pop().text
            left = self._combined(left, sign, self._expression(level, is_removed != (sign == "-")))
        return left

    def _operand(self, is_removed: bool) -> Terms:
        text, is_variable = self._tokens[-1]
        number = _WHOLE_NUMBER.fullmatch(text)
        if not (is_variable or text in ("(", ".") or (number and int(number[1]) <= 1)):
            raise self._unexpected("a term, 0 or 1")
        self._tokens.pop()
        if number:
            self.intercept = bool(int(number[1])) != is_removed
            return []
        if text != "(":
            return _distinct(map(self._bit, [text] if is_variable else self._dot))
        terms = self._expression(0, is_removed)
        if not self._take(")"):
            raise self._unexpected("a closing bracket")
        return terms

    def _bit(self, name: str) -> int:
        return self.variables.setdefault(self._key(name), (name, 1 << len(self.variables)))[1]

    def _power(self, base: Terms) -> Terms:
        if not self._take("^", "**"):
            return base
        number = _WHOLE_NUMBER.fullmatch(self._tokens[-1].text)
        if not number or not 1 <= int(number[1]) <= limits.DEGREE:
            raise self._unexpected(f"a power from 1 to {limits.DEGREE}")
        self._tokens.pop()
        terms = base
        for _ in range(int(number[1]) - 1):
            if (higher := self._products(base, terms)) == terms:
                break
            terms = higher
        return terms

    def _products(self, left: Terms, right: Terms) -> Terms:
        self._pairs += len(left) * len(right)
        if self._pairs > _MOST_PAIRS:
            raise LimitError(
                f"--formula forms too many terms on the way; the limit is {_MOST_PAIRS:,}"
            )
        return _distinct(a | b for a in left for b in right)

    def _combined(self, left: Terms, sign: str, right: Terms) -> Terms:
        if sign == "+":
            return _distinct([*left, *right])
        if sign == "-":
            removed = set(right)
            return [term for term in left if term not in removed]
        if not left or not right:  # R and statsmodels differ, and R makes nothing of 1 * a
            raise _unreadable(self._text, f"one side of {sign} has no variable")
        if sign == ":":
            return self._products(left, right)
        if sign == "*":
            return _distinct([*left, *right, *self._products(left, right)])
        if sign == "%in%":
            return self._products(left, [reduce(or_, right)])
        return _distinct([*left, *self._products([reduce(or_, left)], right)])  # a / b
