"""Reads claimed results: JSON, or a table of names and values. Numbers stay as printed."""

import re
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.files import parse_json
from refreg.tables.cells import NumberStyle, is_missing, looks_numeric
from refreg.tables.records import SPACES, Record, comment_text, split
from refreg.tables.source import Source

_MOST_CHARACTERS = 200_000_000


def read_results(source: Source, decimal: str | None = None) -> Any:
    lines, size = [], 0
    for line in source.lines():
        lines.append(line)
        if (size := size + len(line)) > _MOST_CHARACTERS:
            raise InputError(f"{source.name} is too large to be a file of results")
    text = "".join(lines).strip()
    if not text.startswith(("{", "[")):
        return _table(lines, source.name, decimal)
    return parse_json(
        text,
        source.name,
        parse_float=str,
        parse_int=str,
        parse_constant=str,
        object_pairs_hook=_without_repeats,
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for name, value in pairs:
        if name in seen:
            raise InputError(f"{quoted(name)} is claimed twice")
        seen[name] = value
    return seen


def _pairs(lines: list[str], delimiter: str) -> list[Record]:
    """Each row as its name and its values. Between spaces, a name may have several words."""
    try:
        rows = [
            Record(n, [c.strip() for c in cells if c.strip()])
            for n, cells in split(lines, delimiter, "")
        ]
    except InputError:
        return []
    if not any(map(_is_claim, rows)) and any(
        _is_claim(Record(n, cells[::-1])) for n, cells in rows
    ):
        rows = [Record(n, cells[::-1]) for n, cells in rows]  # the values come first
    elif delimiter == SPACES:
        for _, cells in rows:
            while len(cells) > 2 and not looks_numeric(cells[1]):
                cells[:2] = [f"{cells[0]} {cells[1]}"]
            cells[0] = cells[0].rstrip(":=").strip()
    return rows


def _is_claim(record: Record) -> bool:
    return len(record.cells) == 2 and (
        looks_numeric(record.cells[1]) or is_missing(record.cells[1])
    )


def _table(lines: list[str], name: str, decimal: str | None) -> dict[str, Any]:
    lines = [
        "\n"
        if re.match(r'"?sep=.', line, re.IGNORECASE) or comment_text(line) is not None
        else line
        for line in lines
    ]
    tables = {delimiter: _pairs(lines, delimiter) for delimiter in "\t;|" + SPACES + ","}
    # "x, 1.5" splits at its space too, but leaves the comma on the name.
    delimiter = max(
        tables, key=lambda d: sum(_is_claim(r) and not r.cells[0].endswith(",") for r in tables[d])
    )
    rows = tables[delimiter]
    while rows and not _is_claim(rows[0]) and not re.search(r"\d", "".join(rows[0].cells[1:])):
        del rows[0]  # a title or a header
    if len(rows) > 1 and rows[0].cells == ["0"]:
        del rows[0]  # the header of a pandas Series
    if not rows:
        raise InputError(f"{name} holds no results: give JSON, or a name and a value on each line")
    for row in rows:
        if not _is_claim(row):
            raise InputError(
                f"{name}, line {row.line}: expected a name and one number, not "
                f"{quoted(' '.join(row.cells))}"
            )
    style, pairs = NumberStyle(decimal, [[row.cells[1] for row in rows]], delimiter), []
    for line, (label, cell) in rows:
        try:
            is_special = is_missing(cell) or "inf" in cell.lower()
            pairs.append(
                (label, ("nan" if is_missing(cell) else cell) if is_special else style.value(cell))
            )
        except InputError as error:
            raise type(error)(f"{name}, line {line}: {error}") from None
    return _without_repeats(pairs)
