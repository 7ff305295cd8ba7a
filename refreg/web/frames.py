"""An explanation as frames to step through, with its wrong digits found by a far finer run."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from refreg.arithmetic import Arithmetic, Columns, arithmetic_for
from refreg.arithmetic.decimals import show, to_fraction
from refreg.arithmetic.inputs import working_columns
from refreg.display import Heading, Marked, Table
from refreg.errors import InputError, LimitError
from refreg.teach.explanation import REGRESSIONS, narrated
from refreg.teach.narrator import MOST_COLUMNS, MOST_ROWS, Narrator
from refreg.teach.sketches import Sketch, sketch_of
from refreg.web.pictures import drawn, sizes_drawn

_FINE_DIGITS = 60
_FINE_NOISE = Fraction(1, 10**45)  # of the largest entry: under this, the fine run means 0


@dataclass
class _Frame:
    title: str
    words: list[str] = field(default_factory=list)
    table: Table | None = None
    matrix: Columns = field(default_factory=list)
    sketch: Sketch | None = None


class _Recorder(Narrator):
    """It keeps the numbers behind each table, and the geometry of each step."""

    first_steps = 10_000

    def __init__(self, arithmetic: Arithmetic) -> None:
        super().__init__(arithmetic)
        self.tables: list[tuple[Table, Columns]] = []
        self.sketches: list[Sketch | None] = [None]

    def table(
        self, matrix: Columns, labels: Sequence[str] = (), exponents: Sequence[int] = ()
    ) -> Table:
        table = super().table(matrix, labels, exponents)
        self.tables.append((table, [list(column) for column in matrix]))
        return table

    def __call__(self, event: str, matrix: Columns, **details: Any) -> None:
        super().__call__(event, matrix, **details)
        self.sketches.append(sketch_of(event, matrix, details))


def _run(topic: str, rows: list[list[Any]], arithmetic: Arithmetic) -> list[_Frame]:
    recorder = _Recorder(arithmetic)
    if topic in REGRESSIONS:
        x, y = [row[:-1] for row in rows], [row[-1] for row in rows]
        blocks = narrated(topic, recorder, x, y, {"intercept": False})
    else:
        blocks = narrated(topic, recorder, rows, None, {})
    matrices, sketches = {id(table): m for table, m in recorder.tables}, iter(recorder.sketches)
    frames: list[_Frame] = []
    for block in blocks:
        if isinstance(block, Heading):
            frames.append(_Frame(str(block), sketch=next(sketches)))
            if len(frames) > 1:  # a step that changes nothing shows the matrix as it stands
                frames[-1].table, frames[-1].matrix = _unmarked(frames[-2].table), frames[-2].matrix
        elif isinstance(block, Table):
            frames[-1].table, frames[-1].matrix = block, matrices[id(block)]
        else:
            frames[-1].words.append(block)
    return frames


def _unmarked(table: Table | None) -> Table | None:
    return table and Table(table.header, [list(map(str.__str__, row)) for row in table.rows])


def frames(topic: str, text: str, precision: str) -> Iterator[dict[str, Any]]:
    """`text` has a row of the matrix on each line. For a regression, its last column is y."""
    rows = [re.split(r"[\s,;]+", line.strip()) for line in text.splitlines() if line.strip()]
    if not rows:
        raise InputError("the matrix is empty: type a row on each line")
    if len(rows) >= MOST_ROWS or max(map(len, rows)) > MOST_COLUMNS:
        raise LimitError(f"the matrix may have {MOST_ROWS - 1} rows and {MOST_COLUMNS} columns")
    arithmetic = arithmetic_for(precision)
    columns = working_columns(rows, "the matrix", arithmetic)
    rounded = [list(map(to_fraction, row)) for row in zip(*columns)]
    fine = iter(_run(topic, rounded, arithmetic_for(_FINE_DIGITS)))
    digits, is_same_path = math.ceil(arithmetic.bits * math.log10(2)), True
    for k, frame in enumerate(_run(topic, rounded, arithmetic)):
        true = next(fine, _Frame(""))
        is_same_path = is_same_path and (not k or true.title == frame.title)
        assert frame.table
        note = "With more digits the algorithm takes another path, so no digit is marked here."
        yield {
            "title": frame.title,
            "words": frame.words if is_same_path else [*frame.words, note],
            "header": frame.table.header,
            "rows": _cells(frame, true.matrix if is_same_path else None, digits),
            "picture": (frame.sketch and drawn(frame.sketch)) or sizes_drawn(frame.matrix),
        }


def _cells(frame: _Frame, true: Columns | None, digits: int) -> list[list[dict[str, Any]]]:
    assert frame.table
    largest = max((abs(to_fraction(x)) for column in true or () for x in column), default=0)

    def cell(i: int, j: int, shown: str) -> dict[str, Any]:
        value = frame.matrix[j][i]
        parts = show(value, digits), "", ""
        if true and math.isfinite(float(value)):
            exact = to_fraction(true[j][i])
            parts = split_digits(
                parts[0], exact if abs(exact) > largest * _FINE_NOISE else Fraction(0)
            )
        return {"parts": parts, "changed": isinstance(shown, Marked)}

    return [
        [cell(i, j, shown) for j, shown in enumerate(row[1:])]
        for i, row in enumerate(frame.table.rows)
    ]


def split_digits(text: str, true: Fraction) -> tuple[str, str, str]:
    """The right digits, the wrong ones and the exponent. A digit is wrong if the error is over half
    a unit in its place.

    >>> split_digits("3.1428", Fraction("3.14159"))
    ('3.14', '28', '')
    """
    mantissa, mark, exponent = text.partition("e")
    error = abs(Fraction(text) - true)
    point = len(mantissa.partition(".")[0])
    is_leading = bool(Fraction(text))
    for k, character in enumerate(mantissa):
        is_leading = is_leading and character in "-0."
        place = int(exponent or 0) + (point - k - 1 if k < point else point - k)
        if character.isdigit() and not is_leading and 2 * error > Fraction(10) ** place:
            return mantissa[:k], mantissa[k:], mark + exponent
    return mantissa, "", mark + exponent
