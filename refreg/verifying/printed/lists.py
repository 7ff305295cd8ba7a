"""Reads a page that has no table: bare numbers, names over values, or a name beside each value."""

import re
from collections.abc import Sequence
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.tables.cells import looks_numeric
from refreg.tables.records import Record
from refreg.verifying.claims import without_repeats
from refreg.verifying.printed.grids import is_units
from refreg.verifying.printed.page import Page, is_value
from refreg.verifying.statement import Unread

_ADVICE = "give a program's summary of its fit, JSON, or a name and a value on each line"

Word = tuple[str, int]  # with its line
Claims = list[tuple[str, Word | Unread]]


def read_list(page: Page) -> Any:
    """A list of coefficients, or values by name. Only the fit can tell what a name means."""
    rows = _rows(page)
    claims = _bare(rows) or _across(rows, page) or _pairs(rows, page)
    words = [word for _, word in claims if not isinstance(word, Unread)]
    if not words:
        raise InputError(f"{page.name} holds no results: {_ADVICE}")
    for _, k in words:
        page.lines[k] = ""
    if not any(label for label, _ in claims):
        return [page.value(*word) for word in words]
    return without_repeats(
        [(label, v if isinstance(v, Unread) else page.value(*v)) for label, v in claims]
    )


def _rows(page: Page) -> list[Record]:
    """Without the columns that are blank, and any line of units."""
    rows = [Record(k, words) for k in range(len(page.lines)) if (words := page.words(k))]
    used = sorted({j for _, cells in rows for j, cell in enumerate(cells) if cell})
    rows = [Record(k, [cells[j] for j in used if j < len(cells)]) for k, cells in rows]
    return [row for i, row in enumerate(rows) if not (i and is_units(row.cells))]


def _bare(rows: Sequence[Record]) -> Claims:
    """One row or one column of numbers."""
    words = [(cell, k) for k, row in rows for cell in row]
    is_vector = len(rows) in (1, len(words)) and all(is_value(cell) for cell, _ in words)
    return [("", word) for word in words] if is_vector else []


def _with_whole_name(cells: list[str], page: Page) -> list[str]:
    """Between spaces, a name may have several words."""
    if not page.is_delimited and len(cells) > 1 and not any(map(looks_numeric, cells[1:-1])):
        return [" ".join(cells[:-1]).rstrip(":= "), cells[-1]]
    return cells


def _title(cells: Sequence[str]) -> tuple[str, Unread]:
    """It may be a claim whose value is garbled. Only the fit can tell, by its names."""
    return cells[0], Unread(" ".join(cells[1:]))


def _across(rows: Sequence[Record], page: Page) -> Claims:
    """A row of names over a row of values, perhaps several times."""
    start = next((i for i, below in enumerate(rows[1:]) if all(map(is_value, below.cells))), 0)
    titles, rows = rows[:start], rows[start:]
    if len(rows) % 2 or any(looks_numeric(cells[-1]) for _, cells in titles):
        return []
    claims: Claims = [_title(_with_whole_name(cells, page)) for _, cells in titles if cells[0]]
    for (_, names), (k, values) in zip(rows[::2], rows[1::2]):
        if len(names) != len(values) or any(map(is_value, names)) or not all(map(is_value, values)):
            return []
        claims += [(name, (value, k)) for name, value in zip(names, values)]
    for k, _ in rows[::2]:
        page.lines[k] = ""
    return claims


def _pairs(rows: list[Record], page: Page) -> Claims:
    """A name and a value on each line, under any titles."""

    def is_pair(cells: Sequence[str]) -> bool:
        return len(cells) == 2 and bool(cells[0]) and is_value(cells[1])

    if not any(is_pair(r.cells) for r in rows) and any(is_pair(r.cells[::-1]) for r in rows):
        rows = [Record(k, cells[::-1]) for k, cells in rows]  # the values come first
    claims: Claims = []
    started = False
    for k, cells in rows:
        cells = _with_whole_name(cells, page)
        has_remark = len(cells) > 2 and looks_numeric(cells[1]) and not is_value(cells[0])
        if has_remark and not any(map(looks_numeric, cells[2:])):
            page.set_aside(" ".join(cells[2:]), k)
            cells = cells[:2]
        if is_pair(cells) and (started or cells[1]):  # a spreadsheet pads a title with empty cells
            claims.append((cells[0], (cells[1], k)))
            started = True
        elif not started and (not cells[0] or not re.search(r"\d", "".join(cells[1:]))):
            if cells[0]:
                claims.append(_title(cells))
        else:
            raise InputError(
                f"{page.name}, line {k + 1}: expected a name and one number, not "
                f"{quoted(' '.join(cells))}: {_ADVICE}"
            )
    return claims
