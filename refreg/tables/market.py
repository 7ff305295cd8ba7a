"""Reads a matrix in the Matrix Market format."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.sizes import check_columns, check_idle

_BANNER = re.compile(
    r"%%matrixmarket\s+matrix\s+(array|coordinate)\s+(\S+)\s+(\S+)\s*", re.IGNORECASE
)
_FIELDS = "real", "double", "integer", "unsigned-integer", "pattern"
_MIRRORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}

Line = tuple[str, list[str]]  # its place, and its words


def read_market(lines: Iterator[str], name: str) -> list[list[Any]]:
    """Its columns. Entries for the same place add up."""
    if not (banner := _BANNER.fullmatch(next(lines).strip())):
        raise InputError(f"{name}, line 1: this is not the banner of a Matrix Market matrix")
    layout, field, symmetry = (word.lower() for word in banner.groups())
    if field not in _FIELDS or symmetry not in _MIRRORS:
        kind = quoted(f"{field} {symmetry}")
        raise InputError(f"{name}, line 1: only a real matrix can be read, and this is {kind}")
    entries, mirror, is_listed = _entries(lines, name), _MIRRORS[symmetry], layout == "coordinate"
    m, n, *listed = _sizes(next(entries, (name, [])), is_listed, bool(mirror))
    lowest = 1 if mirror < 0 else 0  # a skew matrix leaves out its diagonal
    places = ((i, j) for j in range(n) for i in range(j + lowest if mirror else 0, m))
    count = listed[0] if is_listed else (n * (n + 1) // 2 - lowest * n if mirror else m * n)
    columns: list[list[Any]] = [[0] * m for _ in range(n)]
    for place, words in entries:
        if (count := count - 1) < 0:
            raise InputError(f"{place}: there are more entries than the header promises")
        i, j = _position(place, words, m, n) if is_listed else next(places)
        value = _value(place, words[2:] if is_listed else words, field)
        columns[j][i] = _sum(columns[j][i], value)
        if mirror and i != j:
            columns[i][j] = _sum(columns[i][j], mirror * value)
    if count:
        raise InputError(f"{name} has fewer entries than its header promises")
    return columns


def _entries(lines: Iterator[str], name: str) -> Iterator[Line]:
    found = 0
    for number, text in enumerate(lines, 2):
        if text.strip()[:1] in "%":
            check_idle(name, number, found)
        else:
            found += 1
            yield f"{name}, line {number}", text.split()


def _whole_numbers(words: list[str]) -> list[int]:
    """None at all, unless each word is one."""
    are_whole = all(re.fullmatch(r"\+?[0-9]{1,99}", word) for word in words)
    return list(map(int, words)) if are_whole else []


def _sizes(line: Line, is_listed: bool, is_square: bool) -> list[int]:
    place, sizes = line[0], _whole_numbers(line[1])
    if len(sizes) != (3 if is_listed else 2) or not all(sizes[:2]):
        wanted = "rows, columns and entries" if is_listed else "rows and columns"
        raise InputError(f"{place}: the counts of {wanted} should come here")
    if is_square and sizes[0] != sizes[1]:
        raise InputError(f"{place}: a matrix with a symmetry must be square")
    if max(sizes[0] * sizes[1], sizes[-1]) > limits.MATRIX_ENTRIES:
        raise LimitError(f"{place}: this is past the limit of {limits.MATRIX_ENTRIES:,} entries")
    check_columns(place, sizes[1])
    return sizes


def _position(place: str, words: list[str], m: int, n: int) -> tuple[int, int]:
    match _whole_numbers(words[:2]):
        case [i, j] if 1 <= i <= m and 1 <= j <= n:
            return i - 1, j - 1
    raise InputError(f"{place}: {quoted(' '.join(words[:2]))} is no place in a {m} x {n} matrix")


def _value(place: str, words: list[str], field: str) -> int | float:
    text = " ".join(words)
    try:
        if field == "pattern" and not words:
            return 1
        if field != "pattern" and "_" not in text:
            return int(text) if "integer" in field else float(text.lower().replace("d", "e"))
    except ValueError:
        pass
    raise InputError(f"{place}: {quoted(text)} is not an entry of a matrix of the type {field}")


def _sum(old: Any, new: int | float) -> Any:
    """Exactly, so that the order of the entries does not matter."""
    if not old:
        return new
    try:
        return Fraction(old) + Fraction(new)
    except (OverflowError, ValueError):  # infinity and NaN are reported where they are used
        return new if isinstance(old, Fraction) else old + new
