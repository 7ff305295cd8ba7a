"""Works out from the first lines of a file where its table is, and how it is delimited."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from refreg import limits
from refreg.display import counted
from refreg.errors import InputError, LimitError
from refreg.tables.cells import is_missing, looks_numeric
from refreg.tables.records import SPACES, Record, comment_text, split

_SAMPLE_LINES, _SAMPLE_CHARACTERS = 300, 300_000
_DELIMITERS = "\t;,|" + SPACES  # on a tie, the earlier wins
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_BADLY_SPLIT = re.compile(r"\d\s*[,;\t|]|[,;\t|]\s*[-+]?\d|\d\s+[-+]?\d")
_INDEX_NAMES = ("", "Unnamed: 0", "...1")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int  # of the data
    names: list[str | None]  # for each cell of a row; None for an index or an empty column
    empty: list[int]  # the columns that have neither a name nor, so far, a value
    sample: list[list[str]]
    notes: list[str]
    labelled: bool  # the rows start with text, so one that starts with # may not be a comment


def _sample(lines: Iterable[str], skip: int) -> list[str]:
    """Skipped lines are blanked, so that the others keep their numbers."""
    sample, count, size = [], 0, 0
    for number, line in enumerate(islice(lines, skip + 100_000), 1):
        sample.append(line if number > skip else "\n")
        if sample[-1].strip() and comment_text(line) is None:
            count, size = count + 1, size + len(line)
        if count >= _SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and count >= 4):
            break
    return sample


def _records(sample: Sequence[str], delimiter: str) -> list[Record]:
    """As many as can be split. What stops that is reported later, when the data are read."""
    records: list[Record] = []
    start = 0
    while start < len(sample):
        with suppress(InputError):
            records += split(sample[start:], delimiter, "", start + 1)
            break
        start = max(start + 1, records[-1].line + 1 if records else 0)
    return records


def _body(records: Sequence[Record]) -> list[Record]:
    """The rows that hold a number and have the commonest width. The header has a vote on that too."""
    numeric = [r for r in records if any(map(looks_numeric, r.cells[: limits.COLUMNS]))]
    votes = Counter(len(r.cells) for r in numeric)
    for record in records:
        if len(record.cells) in votes and (not numeric or record.line < numeric[0].line):
            votes[len(record.cells)] += 1
    return [r for r in numeric if len(r.cells) == votes.most_common(1)[0][0]]


def _delimiter(sample: Sequence[str]) -> str:
    bodies = {
        d: _body(_records(sample, d))
        for d in _DELIMITERS
        if d == "," or any(d in line for line in sample)
    }
    most = max(map(len, bodies.values()))

    def merit(delimiter: str) -> tuple[bool, float, float, bool]:
        body = bodies[delimiter]
        cells = [
            cell
            for record in body[:30]
            for cell in record.cells[: limits.COLUMNS]
            if not is_missing(cell)
        ]
        texts = [cell for cell in cells if not looks_numeric(cell)]
        bad = sum(bool(_BADLY_SPLIT.search(text[:200])) for text in texts)
        wide = bool(body) and len(body[0].cells) > 1
        return (
            len(body) > 0.6 * most,
            -bad / max(len(cells), 1),
            -len(texts) / max(len(cells), 1),
            wide,
        )

    return max(bodies, key=merit)


def _is_text(cell: str) -> bool:
    return not is_missing(cell) and not looks_numeric(cell)


def find_layout(
    lines: Iterable[str], name: str, delimiter: str | None, header: bool | None, skip: int
) -> Layout:
    sample = _sample(lines, skip)
    for i, line in enumerate(sample[: skip + 5]):
        if declared := _SEP_LINE.fullmatch(line):
            delimiter, sample[i] = delimiter or declared[1].replace('"', ","), "\n"
    delimiter = delimiter or _delimiter(sample)
    records = _records(sample, delimiter)
    body = _body(records)
    if not body:
        list(split(sample, delimiter, name))  # a bad quote would be the cause, and this names it
        raise InputError(f"{name} has no data: it is empty, or no row holds a number")
    width = len(body[0].cells)
    if width > 10 * limits.COLUMNS:
        raise LimitError(
            f"{name} has {width:,} columns; the limit is {limits.COLUMNS:,} in a model and ten times that in a file"
        )
    if header is None:
        top, first_line = _find_header(records, body, sample, delimiter, name)
    else:
        top, first_line = (records[0], records[0].line + 1) if header else (None, records[0].line)
    rows = [record.cells for record in body if record.line >= first_line]
    empty = [j for j in range(width) if not any(row[j].strip() for row in rows)]
    names, notes = _names(top, rows, width, empty, name)
    if titles := [r.line for r in records if r.line < (top.line if top else first_line)]:
        notes.insert(
            0,
            f"{counted(len(titles), 'line')} above the table, up to line {titles[-1]}, skipped as a title.",
        )
    empty = [j for j in empty if names[j] is None]
    return Layout(
        delimiter,
        first_line,
        names,
        empty,
        rows,
        notes,
        bool(rows) and all(_is_text(row[0]) for row in rows),
    )


def _find_header(
    records: list[Record], body: list[Record], sample: list[str], delimiter: str, name: str
) -> tuple[Record | None, int]:
    """The header, if there is one, and the line where the data start."""
    width = len(body[0].cells)
    numeric = [
        j for j in range(width) if 2 * sum(looks_numeric(r.cells[j]) for r in body) >= len(body)
    ]

    def filled(record: Record) -> list[str]:
        return [cell.strip() for cell in record.cells if cell.strip()]

    def is_counting(cells: Sequence[str]) -> bool:
        return [cell.strip() for cell in cells] == [str(k) for k in range(len(cells))]

    clean = [r for r in body if not any(_is_text(r.cells[j]) for j in numeric)] or body
    # A lone number above a row of names, such as a year, is a title and not a row with gaps.
    names_below = [
        r.line for r in records[:6] if len(filled(r)) > 1 and all(map(_is_text, filled(r)))
    ]
    first = next(
        (r for r in clean if len(filled(r)) > 1 or r.line > max(names_below, default=0)), clean[0]
    )
    if not first.cells[0].strip() and width > 2 and is_counting(first.cells[1:]):
        return first, first.line + 1  # pandas numbers the columns that have no names
    above = [r for r in records if r.line < first.line and any(map(_is_text, r.cells))]
    if not above:
        start = records[0].line
        if (
            width > 2
            and is_counting(first.cells)
            and all(re.search(r"[.,]\d", cell) for r in body[1:] for cell in r.cells)
            and body[1:]
        ):
            raise InputError(
                f"{name}, line {first.line}: 0, 1, 2… could be names or data: give --header or --no-header"
            )
        return _commented_header(sample, start, delimiter, width), start
    top = above[-1]
    if len(above) > 1 and all(re.fullmatch(r"[\[(].*[\])]", cell) for cell in filled(top)):
        return above[-2], top.line + 1  # units, under the names
    if delimiter == SPACES and len(top.cells) > width:
        top = Record(
            top.line, re.split(r"\s{2,}|\t", sample[top.line - 1].strip())
        )  # names with spaces
    if (
        len(filled(top)) == 1
        and width > 1
        and (len(top.cells) != width or top.cells[0].strip())
        and width - len(top.cells) != 1
    ):
        return _commented_header(sample, first.line, delimiter, width), top.line + 1
    numbers = [cell for cell in filled(top) if looks_numeric(cell)]
    if (
        numbers
        and not is_counting(numbers)
        and not all(re.fullmatch(r"(19|20)\d\d", cell) for cell in numbers)
    ):
        j = next(j for j, cell in enumerate(top.cells) if _is_text(cell))
        raise InputError(
            f"{name}, line {top.line}, column {j + 1}: this row mixes text with numbers, so it could be "
            f"a header or bad data: mend it, or give --header, or --skip {top.line} if it is a title"
        )
    return top, top.line + 1


def _commented_header(sample: list[str], start: int, delimiter: str, width: int) -> Record | None:
    """NumPy and gnuplot write the names as a comment, just above the data."""
    text = comment_text(sample[start - 2]) if start > 1 else None
    for record in _records([text], delimiter) if text else ():
        cells = record.cells
        if len(cells) == width == len(set(cells)) and not any(map(looks_numeric, cells)):
            return Record(start - 1, cells)
    return None


def _is_index(cells: Sequence[str]) -> bool:
    """Row labels: distinct, and either text or whole numbers."""
    return len(set(cells)) == len(cells) and (
        all(map(_is_text, cells)) or all(cell.strip().isdecimal() for cell in cells)
    )


def _names(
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
            f"{name}, line {top.line}: the header has {counted(len(labels), 'name')}, but the rows are ragged or have "
            f"{width} cells: check --delimiter, or give --skip {top.line} if this line is a title"
        )
    found: list[str | None] = [
        label or (None if j in empty else f"column{j + 1}") for j, label in enumerate(labels)
    ]
    notes = []
    first = next((j for j, label in enumerate(found) if label), 0)
    if labels[first] in _INDEX_NAMES and sum(map(bool, found)) > 1:
        found[first] = None
        notes.append("The unnamed first column is taken as row labels, and is not a predictor.")
    for a, b in pairwise(sorted(filter(None, found))):
        if a == b:
            raise InputError(f"{name}, line {top.line}: two columns are named {a!r}")
    return found, notes
