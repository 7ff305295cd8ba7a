"""Splits lines into cells."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from operator import itemgetter
from typing import NamedTuple

from refreg import limits
from refreg.errors import InputError, LimitError
from refreg.tables.cells import SPREADSHEET_ERRORS

SPACES = " "  # the delimiter of aligned columns: any run of white space

_COMMENT = re.compile(r"\s*(?:#+|%+|//+)")
_FAILURE = re.compile(r"\s*#[A-Z_]+!")  # of a spreadsheet's formula, such as #SPILL!
_RULE = re.compile(r"[\s|+:]*+[-=]{3}[-=\s|+:]*|```\w*\s*")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')


class Record(NamedTuple):
    line: int
    cells: list[str]


def comment_text(line: str) -> str | None:
    """What a comment line says, or None if the line is not one."""
    mark = _COMMENT.match(line)
    if not mark or _FAILURE.match(line) or line.lstrip().lower().startswith(SPREADSHEET_ERRORS):
        return None
    return line[mark.end() :]


def split(
    lines: Iterable[str],
    delimiter: str,
    name: str,
    first_line: int = 1,
    on_comment: Callable[[str], bool] = lambda line: True,
    end: int | None = None,
) -> Iterator[Record]:
    """The rows that are not blank, ruled, or comments for which `on_comment` is true.

    No line is taken from the one numbered `end` on, but to finish a quoted cell.
    """
    padded_quote = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)')
    start = first_line  # of the next record

    def is_no_row(line: str) -> bool:
        return not line[:1].isalnum() and bool(
            _RULE.fullmatch(line) or (comment_text(line) is not None and on_comment(line))
        )

    def cleaned() -> Iterator[str]:
        source = iter(lines)
        for number in count(first_line):
            is_inside_quotes = delimiter != SPACES and number > start
            is_done = end is not None and number >= end and not is_inside_quotes
            if is_done or (line := next(source, None)) is None:
                return
            if not is_inside_quotes and is_no_row(line):
                yield "\n"  # blanked and not dropped, so that the lines keep their numbers
            else:
                yield padded_quote.sub("", line) if '" ' in line and delimiter != SPACES else line

    if delimiter == SPACES:
        for number, line in enumerate(cleaned(), first_line):
            words = (
                [a.replace('""', '"') or b for a, b in _WORD.findall(line)]
                if '"' in line
                else line.split()
            )
            if words:
                yield Record(number, words)
        return
    reader = csv.reader(cleaned(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield Record(start, cells)
            start = first_line + reader.line_num
    except csv.Error as error:
        if "field limit" in str(error):
            raise LimitError(
                f"{name}, line {start}: a cell is past the limit of {limits.CELL_LENGTH:,} "
                "characters, or a quote is not closed"
            ) from None
        raise InputError(f"{name}, line {start}: a quote is misplaced or not closed") from None


def without_quotes(text: str, delimiter: str) -> str | None:
    """None unless each pair of quotes is around a whole cell that has no need of them."""
    if '"' not in text:
        return text
    pieces = f"\n{text}\n".split('"')
    inside, outside = "".join(pieces[1::2]), pieces[::2]
    if len(pieces) % 2 == 0 or delimiter in inside or "\n" in inside or not all(outside):
        return None
    neighbours = {*map(itemgetter(0), outside), *map(itemgetter(-1), outside)}
    return text.replace('"', "") if neighbours <= {delimiter, "\n"} else None


def readable_records(sample: Sequence[str], delimiter: str) -> list[Record]:
    """As many as can be split. What stops that is reported later, when the data are read."""
    records: list[Record] = []
    start = 0
    while start < len(sample):
        with suppress(InputError):
            records += split(sample[start:], delimiter, "", start + 1)
            break
        start = max(start + 1, records[-1].line + 1 if records else 0)
    return records
