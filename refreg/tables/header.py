"""Tells the header of a table from its titles and its data, and names the columns."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile

from refreg.display import counted
from refreg.errors import InputError
from refreg.tables.cells import is_missing, is_text, looks_numeric
from refreg.tables.records import SPACES, Record, comment_text, readable_records

INDEX_NAMES = ("", "Unnamed: 0", "...1")


def _filled(record: Record) -> list[str]:
    return [cell.strip() for cell in record.cells if cell.strip()]


def _is_counting(cells: Sequence[str]) -> bool:
    """pandas numbers the columns that have no names."""
    return [cell.strip() for cell in cells] == [str(k) for k in range(len(cells))]


def _is_units(record: Record) -> bool:
    return all(re.fullmatch(r"[\[(].*[\])]|-", cell) for cell in _filled(record))


def _first_data_row(records: list[Record], body: list[Record]) -> Record:
    """The first that has no text in a column of numbers. Under names, it may have no number."""
    columns = enumerate(zip(*(record.cells for record in body)))
    numeric = [j for j, cells in columns if 2 * sum(map(looks_numeric, cells)) >= len(body)]
    clean = [r for r in body if not any(is_text(r.cells[j]) for j in numeric)] or body
    above = [r for r in records if r.line < clean[0].line and len(r.cells) == len(body[0].cells)]

    def has_only_gaps(record: Record) -> bool:
        return all(is_missing(record.cells[j]) for j in numeric) and not _is_units(record)

    gaps = list(takewhile(has_only_gaps, reversed(above)))
    if 0 < len(gaps) < len(above) and all(map(is_text, above[-len(gaps) - 1].cells[1:])):
        return gaps[-1]
    # A lone number above a row of names, such as a year, is a title and not a row with gaps.
    names = [r.line for r in records[:6] if len(_filled(r)) > 1 and all(map(is_text, _filled(r)))]
    return next(
        (r for r in clean if len(_filled(r)) > 1 or r.line > max(names, default=0)), clean[0]
    )


def find_header(
    records: list[Record], body: list[Record], sample: list[str], delimiter: str, name: str
) -> tuple[Record | None, int]:
    """The header, if there is one, and the line where the data start."""
    first, width = _first_data_row(records, body), len(body[0].cells)
    if width > 2 and not first.cells[0].strip() and _is_counting(first.cells[1:]):
        return first, first.line + 1
    above = [r for r in records if r.line < first.line and any(map(is_text, r.cells))]
    if not above:
        later = [cell for record in body[1:] for cell in record.cells]
        if (
            width > 2
            and _is_counting(first.cells)
            and later
            and all(re.search(r"[.,]\d", c) for c in later)
        ):
            raise InputError(
                f"{name}, line {first.line}: 0, 1, 2 and so on could be names or data: give "
                "--header or --no-header"
            )
        return _commented_header(sample, records[0].line, delimiter, width), records[0].line
    top = above[-1]
    if len(above) > 1 and _is_units(top):
        return above[-2], top.line + 1  # units, under the names
    if delimiter == SPACES and len(top.cells) > width:  # the names may have spaces in them
        top = Record(top.line, re.split(r"\s{2,}|\t", sample[top.line - 1].strip()))
    is_title = len(_filled(top)) == 1 and width > 1 and width - len(top.cells) != 1
    if is_title and (len(top.cells) != width or top.cells[0].strip()):
        return _commented_header(sample, first.line, delimiter, width), top.line + 1
    top = _past_bad_rows(top, above[:-1], sample, delimiter, name)
    return top, top.line + 1


def _past_bad_rows(
    top: Record, earlier: list[Record], sample: list[str], delimiter: str, name: str
) -> Record:
    """The last row with text may be data with a bad cell, which must not pass for the header."""
    numbers = [cell for cell in _filled(top) if looks_numeric(cell)]
    rivals = [
        r for r in earlier if len(r.cells) == len(top.cells) and all(map(is_text, r.cells[1:]))
    ]
    if numbers and not _is_counting(numbers):
        if rivals:
            return rivals[-1]  # reading the data will then name the bad cell
        if not all(re.fullmatch(r"(19|20)\d\d", cell) for cell in numbers):
            j = next(j for j, cell in enumerate(top.cells) if is_text(cell))
            raise InputError(
                f"{name}, line {top.line}, column {j + 1}: this row mixes text with numbers, so "
                "it could be a header or bad data: mend it, or give --header, or --skip "
                f"{top.line} if it is a title"
            )
    # Words split into as many cells as the table has are a title; so is prose with a comma in it.
    elif (
        rivals
        and delimiter != SPACES
        and (line := rivals[-1].line) == top.line - 1
        and (", " in sample[line]) >= (", " in sample[line - 1])
    ):
        raise InputError(
            f"{name}: line {line} and line {top.line} could each be the header: give --skip "
            f"{line} if the first is a title, or start the second with # if it holds units"
        )
    return top


def _commented_header(sample: list[str], start: int, delimiter: str, width: int) -> Record | None:
    """NumPy and gnuplot write the names as a comment, just above the data."""
    text = comment_text(sample[start - 2]) if start > 1 else None
    for record in readable_records([text], delimiter) if text else ():
        cells = record.cells
        if len(cells) == width == len(set(cells)) and not any(map(looks_numeric, cells)):
            return Record(start - 1, cells)
    return None


def _is_index(cells: Sequence[str]) -> bool:
    """Row labels: distinct, and either text or whole numbers."""
    return len(set(cells)) == len(cells) and (
        all(map(is_text, cells)) or all(cell.strip().isdecimal() for cell in cells)
    )


def column_names(
    top: Record | None, rows: list[list[str]], width: int, empty: list[int], name: str
) -> tuple[list[str | None], list[str]]:
    if top is None:
        kept = [j for j in range(width) if j not in empty]
        names = {j: f"column{k}" for k, j in enumerate(kept, 1)}
        return [names.get(j) for j in range(width)], [
            "There is no header, so the columns are named column1, column2 and so on."
        ]
    labels = [cell.strip() for cell in top.cells]
    while len(labels) > width and not labels[-1]:
        labels.pop()
    if len(labels) < width and all(j in empty for j in range(len(labels), width)):
        labels += [""] * (width - len(labels))
    if len(labels) == width - 1 and _is_index([row[0] for row in rows]):
        labels.insert(0, "")  # R's write.table, and a printed frame, give the index no cell
    if len(labels) != width:
        raise InputError(
            f"{name}, line {top.line}: the header has {counted(len(labels), 'name')}, but the "
            "rows are ragged or have "
            f"{width} cells: check --delimiter, or give --skip {top.line} if this line is a title"
        )
    found: list[str | None] = [
        label or (None if j in empty else f"column{j + 1}") for j, label in enumerate(labels)
    ]
    notes = []
    first = next((j for j, label in enumerate(found) if label), 0)
    if labels[first] in INDEX_NAMES and sum(map(bool, found)) > 1:
        found[first] = None
        notes.append("The unnamed first column is taken as row labels, and is not a predictor.")
    for a, b in pairwise(sorted(filter(None, found))):
        if a == b:
            raise InputError(f"{name}, line {top.line}: two columns are named {a!r}")
    return found, notes
