"""Works out from the first lines of a file where its table is, and how it is delimited."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from refreg import limits
from refreg.arithmetic.dates import looks_like_date
from refreg.display import counted, quoted
from refreg.errors import InputError, LimitError
from refreg.tables.cells import is_missing, is_text, looks_numeric
from refreg.tables.header import column_names, find_header
from refreg.tables.records import SPACES, Record, comment_text, readable_records, split
from refreg.tables.sizes import check_columns
from refreg.tables.table import NoRowsError

SAMPLE_LINES, _SAMPLE_CHARACTERS = 300, 300_000
_DELIMITERS = "\t;,|" + SPACES  # on a tie, the earlier wins
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_BADLY_SPLIT = re.compile(r"\d\s*[,;\t|]|[,;\t|]\s*[-+]?\d|\d\s+[-+]?\d")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header_line: int  # 0 if there is none
    first_line: int  # of the data
    names: list[str | None]  # for each cell of a row; None for an index or an empty column
    empty: list[int]  # the columns that have neither a name nor, so far, a value
    sample: list[list[str]]
    notes: list[str]
    labelled: bool  # the rows start with text, so one that starts with # may not be a comment


def _sample(lines: Iterable[str], skip: int, name: str) -> list[str]:
    """Skipped lines are blanked, so that the others keep their numbers."""
    sample, count, size = [], 0, 0
    for number, line in enumerate(lines, 1):
        if number > skip + limits.LINES_ABOVE_DATA:
            if count > 1:
                break
            raise LimitError(
                f"{name} has no data in its first {limits.LINES_ABOVE_DATA:,} lines, the limit"
            )
        sample.append(line if number > skip and not line.isspace() else "\n")
        if sample[-1].strip() and comment_text(line) is None:
            count, size = count + 1, size + len(line)
        if count >= SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and count >= 4):
            break
    return sample


def _body(records: Sequence[Record]) -> list[Record]:
    """The rows that hold a number and have the commonest width. The header has a vote too."""
    numeric = [r for r in records if any(map(looks_numeric, r.cells[: limits.COLUMNS]))]
    votes = Counter(len(r.cells) for r in numeric)
    for record in records:
        if len(record.cells) in votes and (not numeric or record.line < numeric[0].line):
            votes[len(record.cells)] += 1
    return [r for r in numeric if len(r.cells) == votes.most_common(1)[0][0]]


def _delimiter(sample: Sequence[str]) -> str:
    bodies = {
        d: _body(readable_records(sample, d))
        for d in _DELIMITERS
        if d == "," or any(d in line for line in sample)
    }
    most, tabbed, spaced = max(map(len, bodies.values())), bodies.get("\t"), bodies.get(SPACES)
    if tabbed and spaced and len(tabbed) == most and len(tabbed[0].cells) >= len(spaced[0].cells):
        del bodies[
            SPACES
        ]  # it could win only by splitting a bad cell, and would then blame the row

    def merit(delimiter: str) -> tuple[bool, float, float, bool]:
        body = bodies[delimiter]
        cells = [
            cell
            for record in body[:30]
            for cell in record.cells[: limits.COLUMNS]
            if not is_missing(cell)
        ]
        texts = [cell for cell in cells if not looks_numeric(cell)]
        bad = sum(
            bool(_BADLY_SPLIT.search(t[:200])) and not looks_like_date(t[:200]) for t in texts
        )
        wide = bool(body) and len(body[0].cells) > 1
        return (
            len(body) > 0.6 * most,
            -bad / max(len(cells), 1),
            -len(texts) / max(len(cells), 1),
            wide,
        )

    return max(bodies, key=merit)


def find_layout(
    lines: Iterable[str], name: str, delimiter: str | None, header: bool | None, skip: int
) -> Layout:
    sample = _sample(lines, skip, name)
    for i, line in enumerate(sample[: skip + 5]):
        if declared := _SEP_LINE.fullmatch(line):
            delimiter, sample[i] = delimiter or declared[1].replace('"', ","), "\n"
    delimiter = delimiter or _delimiter(sample)
    records = readable_records(sample, delimiter)
    body = _body(records)
    if not body:
        list(split(sample, delimiter, name))  # a bad quote would be the cause, and this names it
        if len(records) < 2:
            comments = sum(comment_text(line) is not None for line in sample)
            advice = " and comments; quote a label that starts with #, % or //" if comments else ""
            raise NoRowsError(
                f"{name} has no data: it is empty, or has only a header{advice}",
                records[0].cells if records else (),
            )
        number, cells = records[-1]
        raise InputError(
            f"{name} has no data: no cell is a number, such as {quoted(cells[-1])} in line {number}"
        )
    width = len(body[0].cells)
    check_columns(name, width)
    if header is None:
        top, first_line = find_header(records, body, sample, delimiter, name)
    else:
        top, first_line = (records[0], records[0].line + 1) if header else (None, records[0].line)
    if top:  # a quoted name may hold a line break
        first_line += sum(cell.count("\n") for cell in top.cells)
    elif first_line == records[0].line:  # the first row may be one that looks like a comment
        first_line = 1 + max(
            (i + 1 for i, line in enumerate(sample[: first_line - 1]) if not line.strip()),
            default=0,
        )
    rows = [record.cells for record in body if record.line >= first_line]
    empty = [j for j in range(width) if not any(row[j].strip() for row in rows)]
    names, notes = column_names(top, rows, width, empty, name)
    if titles := [r.line for r in records if r.line < (top.line if top else first_line)]:
        notes.insert(
            0,
            f"{counted(len(titles), 'line')} above the table, up to line {titles[-1]}, skipped as "
            "a title.",
        )
    empty = [j for j in empty if names[j] is None]
    return Layout(
        delimiter,
        top.line if top else 0,
        first_line,
        names,
        empty,
        rows,
        notes,
        bool(rows) and all(is_text(row[0]) for row in rows),
    )
