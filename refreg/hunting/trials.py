"""The inputs of a hunt. They follow from its seed alone, by integer draws."""

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from operator import mul
from typing import Any, TypeVar

from refreg.complexes import embedded
from refreg.hunting.edits import BASES, EDITS, Columns, Dice
from refreg.operations import SYSTEMS
from refreg.suite.families.designs import SPECTRA
from refreg.suite.families.draw import Draw
from refreg.suite.recipes import as_input
from refreg.tolerances.formats import Format

T = TypeVar("T")

MOST_ROWS = 4_200
MOST_COLUMNS = 264

# For each operation, the widest of each band of widths and how often it is drawn. A band's weight
# is about the reciprocal of its cost, so that each gets a like share of the time.
_BANDS = {
    "fit": {3: 4000, 12: 2500, 24: 650, 40: 220, 72: 60, 136: 8, 264: 1},
    "qr": {3: 200, 12: 250, 24: 200, 40: 120, 72: 50, 136: 12, 264: 3},
    "svd": {3: 200, 12: 250, 24: 300, 40: 120, 72: 50, 136: 10, 264: 2},
    "lstsq": {3: 400, 12: 250, 24: 30, 40: 6, 72: 1},
    "pinv": {3: 200, 8: 60, 14: 4},
    "update": {6: 60, 12: 20, 24: 6, 40: 2},
    "simple": {1: 1},
    "givens": {1: 1},
}
_OPERATIONS = {"fit": 16, "qr": 10, "svd": 12, "update": 2, "simple": 2, "givens": 2}
_OPERATIONS |= {"lstsq": 5, "pinv": 3}
_MOST_ROWS_OF_PINV = 20  # each is a fit of its own
_BASES = {"dense": 30, "small-integers": 15, "minus-ones": 5, "indicators": 3, "two-factors": 2}
_BASES |= dict.fromkeys(SPECTRA, 1)
_EDIT_COUNTS = {0: 2, 1: 4, 2: 6, 3: 4}
_EDITS = dict.fromkeys(EDITS, 2) | {"banded": 4, "triangular": 4, "dusty": 4, "symmetric": 3}
# An update is owed a fresh fit's digits only while no row that leaves held most of the design.
_EDITS_OF_UPDATES = dict.fromkeys(["positive", "half-zeros", "graded", "scaled"], 1)
# Edits that often go together, and have a name of their own.
_COMBINATIONS = {
    "sparse": ("signs", "positive", "half-zeros"),
    "sparse-signs": ("signs", "half-zeros"),
}
_COMBINED_ONCE_IN = {"fit": 12, "qr": 8, "svd": 4}
# Only the last step of a fit takes it near overflow or underflow, so that no edit takes it past.
_RANGE, _RANGE_ONCE_IN = "range", 20
# State that leaks between calls shows in an input that is like one before it.
_SEQUELS = {
    "new": 24,
    "again": 1,
    "one entry": 1,
    "same matrix": 1,
    "same shape": 2,
    "near shape": 4,
}


def _kinds_of(operation: str) -> list[str]:
    if operation == "update":
        return ["dense", *_EDITS_OF_UPDATES]
    return [*BASES, *EDITS, *_COMBINATIONS, *([_RANGE] if operation == "fit" else [])]


RANKED = "fit", *SYSTEMS  # an input of deficient rank has the kind `rank`, however it was made
FAMILIES = [f"{name}/rank" for name in RANKED]
FAMILIES += [f"{name}/{kind}" for name in _OPERATIONS for kind in _kinds_of(name)]


@dataclass(frozen=True)
class Trial:
    """Enough to make one input again."""

    label: str  # seeds its numbers
    operation: str
    base: str
    edits: tuple[str, ...]
    rows: int
    columns: int  # with any intercept
    option: bool  # weights, pivoting, or an rcond
    intercept: bool = False
    is_extreme: bool = False  # near overflow or underflow
    changed: tuple[int, int] | None = None  # the place of one entry that is doubled, or made 1
    responses: int = 0  # how many others of y and the weights this matrix has had

    @property
    def kinds(self) -> list[str]:
        """All the names that it goes by in `--only` and `--skip`, the most telling first."""
        combined = [
            name for name, edits in _COMBINATIONS.items() if self.edits[: len(edits)] == edits
        ]
        return [*([_RANGE] if self.is_extreme else []), *combined, *self.edits[::-1], self.base]

    def described(self) -> str:
        edits = f", then edited: {', '.join(self.edits)}" if self.edits else ""
        return f"a {self.rows} x {self.columns} matrix, drawn as {self.base}{edits}"

    def made(self, form: Format) -> dict[str, Any]:
        dice, operation = Dice(Draw(self.label), form), self.operation
        intercept = self.intercept and (self.columns > 1 or operation == "simple")
        slides = dice.draw.integer(1, 40) if operation == "update" else 0
        width = 1 if operation == "simple" else self.columns - intercept
        a: list[list[Any]] = self._matrix(dice, self.rows + slides, width)
        if form.is_complex:
            a = self._made_complex(a, Dice(Draw(f"{self.label}/imaginary"), form))
        if operation == "givens":
            return dict(zip("fg", a[0]))
        if operation in ("qr", "svd"):
            return as_input(operation, {"pivoting": self.option}, _rows(a))
        dice = Dice(Draw(f"{self.label}/y{self.responses}"), form)
        if operation in SYSTEMS:
            rcond = dice.power((-40, -6), (-12, -5)) if self.option else None
            sides = {"b": _rows(_sides(a, dice))} if operation == "lstsq" else {}
            return {"a": _rows(a), **sides, "rcond": rcond}
        a.append(_rounded(_response(a, intercept, dice), form))
        if self.is_extreme:
            exponent = dice.draw.integer(*form.pick((480, 900), (55, 85))) * int(dice.among(1, -1))
            top = math.frexp(max(max(map(abs, column)) for column in a))[1]
            a = [_rounded([math.ldexp(x, exponent - top) for x in column], form) for column in a]
        if self.option:
            a.append([float(dice.draw.integer(1, 50)) for _ in a[0]])
        recipe = {"weighted": self.option, "intercept": intercept and not self.is_extreme}
        if operation == "update":
            return _update(_rows(a), recipe | {"window": self.rows, "every": slides // 2 + 1}, dice)
        given = as_input("fit", recipe, _rows(a))
        return given | {"x": a[0]} if operation == "simple" else given

    def _made_complex(self, real: Columns, dice: Dice) -> list[list[complex]]:
        """The imaginary part is another base under the same edits, or 0. Some columns get an i."""
        imaginary = self._matrix(dice, self.rows, self.columns)
        share, columns = dice.among(1, 1, 1, 0), []
        for re, im in zip(real, imaginary):
            column = [complex(x, share * y) for x, y in zip(re, im)]
            columns.append([complex(-z.imag, z.real) for z in column] if dice.index(2) else column)
        return columns

    def _matrix(self, dice: Dice, rows: int, columns: int) -> Columns:
        a = BASES[self.base](dice, rows, columns)
        for k, edit in enumerate(self.edits):
            # Each has draws of its own, so that leaving one out leaves the others as they were.
            own = Draw(f"{self.label}/{edit}/{self.edits[:k].count(edit)}")
            a = EDITS[edit](a, Dice(own, dice.form))
        if self.changed:
            i, j = self.changed[0] % rows, self.changed[1] % columns
            a[j] = [*a[j][:i], 2 * a[j][i] or 1.0, *a[j][i + 1 :]]
        # Whatever the edits have piled up, no square of an entry may leave the range.
        most = dice.form.pick(400, 48)
        excess = max(math.frexp(max(max(map(abs, column)) for column in a))[1] - most, 0)
        least, unit = math.ldexp(1, -most), math.ldexp(1, -excess)
        kept = ([x * unit if abs(x * unit) >= least else 0.0 for x in column] for column in a)
        return [_rounded(column, dice.form) for column in kept]


def _rounded(values: list[float], form: Format) -> list[float]:
    return values if form.precision == "double" else array("f", values).tolist()


def _rows(a: Sequence[Sequence[T]]) -> list[list[T]]:
    return [list(row) for row in zip(*a)]


def _response(a: Columns, intercept: bool, dice: Dice) -> list[float]:
    """In the range of the design, or near it, or far."""
    sizes = [math.ldexp(1, math.frexp(max(map(abs, column)))[1]) for column in a]
    units = [max(sizes) / size for size in sizes] if dice.index(2) else [1.0] * len(a)
    beta = [dice.among(1, -1, 2, -3) * unit for unit in units]
    noise = max(sizes) * dice.among(0, dice.power((-40, -8), (-16, -6)), 1, 1)
    constant = max(sizes) * dice.among(1, -2) if intercept else 0.0
    errors = dice.noise(len(a[0]))
    return [
        math.fsum([constant, noise * e, *map(mul, row, beta)]) for row, e in zip(zip(*a), errors)
    ]


def _sides(a: list[list[Any]], dice: Dice) -> list[list[Any]]:
    """One to three right-hand sides, at times far apart in size."""
    real = _rows(embedded(_rows(a))) if dice.form.is_complex else a
    sides = []
    for _ in range(dice.draw.integer(1, 3)):
        factor = dice.among(1, dice.power((-60, 60), (-20, 20)))
        side = _rounded([factor * y for y in _response(real, False, dice)], dice.form)
        sides.append(list(map(complex, side[::2], side[1::2])) if dice.form.is_complex else side)
    return sides


def _update(rows: list[list[float]], recipe: dict[str, Any], dice: Dice) -> dict[str, Any]:
    given = as_input("update", recipe, rows)
    if (width := len(given["x"][0])) > 1 and dice.index(2):
        j = dice.index(width)
        given["steps"] += [{"action": "drop_variable", "index": j}, {"action": "fit"}]
        column = [row[j] for row in rows[-recipe["window"] :]]
        given["steps"] += [{"action": "add_variable", "column": column}, {"action": "fit"}]
    return given


def _weighted(draw: Draw, weights: dict[T, int]) -> T:
    left = draw.integer(0, sum(weights.values()) - 1)
    return next(choice for choice, weight in weights.items() if (left := left - weight) < 0)


def _size(draw: Draw, low: int, high: int) -> int:
    """Mostly at or beside a multiple of 8, or of a higher power of two."""
    block = 8 << draw.integer(0, 5)
    while block > 8 and high // block * block + 1 < low + (high < block) * high:
        block //= 2
    if high < 7 or not draw.integer(0, 3):
        return draw.integer(low, high)
    near = block * draw.integer(-(-(low - 1) // block), max(high // block, -(-(low - 1) // block)))
    size = near + draw.integer(-1, 1)
    return size if low <= size <= high else draw.integer(low, high)


def _shape(draw: Draw, operation: str, most_rows: int, most_columns: int) -> tuple[int, int]:
    bands = _BANDS[operation]
    lows = dict(zip(bands, [1, *(top + 1 for top in bands)]))
    top = _weighted(
        draw, {top: weight for top, weight in bands.items() if lows[top] <= most_columns}
    )
    columns = _size(draw, lows[top], min(top, most_columns))
    if operation == "givens":
        return 2, 1
    if operation == "simple":
        return min(_size(draw, 2, 12 << 2 * draw.integer(0, 3)), most_rows), 1
    if operation == "update":
        return min(draw.integer(2 * columns + 4, 3 * columns + 20), most_rows), columns
    wide = 2 if operation == "fit" else 6
    if operation == "pinv":
        most_rows = min(most_rows, _MOST_ROWS_OF_PINV)
    match _weighted(draw, {"square": 5, "nearly": 5, "tall": 18, "wide": wide, "long": 1}):
        case "square":
            rows = columns
        case "nearly":
            rows = max(columns + draw.integer(-2, 3), 1)
        case "wide":
            rows = _size(draw, 1, columns)
        case "long" if columns <= 24:
            rows = _size(draw, 100, MOST_ROWS >> draw.integer(0, 3))
        case _:
            rows = _size(draw, columns, 2 * columns + min(4 * columns, 50))
    return min(rows, most_rows), columns


def _reshaped(draw: Draw, trial: Trial, most_rows: int, most_columns: int) -> Trial:
    """A little higher or lower, a little wider or narrower, or cut to a square."""
    rows, columns = trial.rows, trial.columns
    step = draw.integer(1, 3) * (-1) ** draw.integer(0, 1)
    match _weighted(draw, {"rows": 2, "columns": 1, "square": 1}):
        case "rows":
            rows += step
        case "columns":
            columns += step
        case _:
            rows = columns = min(rows, columns)
    rows, columns = min(max(rows, 1), most_rows), min(max(columns, 1), most_columns)
    return replace(trial, rows=rows, columns=columns)


def _new(draw: Draw, label: str, operation: str, most_rows: int, most_columns: int) -> Trial:
    is_update, edits = operation == "update", _weighted(draw, _EDIT_COUNTS)
    base = "dense" if is_update else _weighted(draw, _BASES)
    chosen = [_weighted(draw, _EDITS_OF_UPDATES if is_update else _EDITS) for _ in range(edits)]
    if operation in _COMBINED_ONCE_IN and not draw.integer(0, _COMBINED_ONCE_IN[operation] - 1):
        name = _weighted(draw, {"sparse": 3, "sparse-signs": 1})
        base, chosen = "dense", [*_COMBINATIONS[name], *chosen[2:]]
    has_option = operation not in ("svd", "givens") and draw.integer(0, 3) == 0
    intercept = operation in ("fit", "update", "simple") and draw.integer(0, 2) == 0
    is_extreme = operation == "fit" and not draw.integer(0, _RANGE_ONCE_IN - 1)
    shape = _shape(draw, operation, most_rows, most_columns)
    intercept = not intercept if operation == "simple" else intercept
    return Trial(label, operation, base, tuple(chosen), *shape, has_option, intercept, is_extreme)


def trials(
    seed: int, operations: Sequence[str], most_rows: int, most_columns: int
) -> Iterator[Trial]:
    recent: list[Trial] = []
    weights = {name: _OPERATIONS[name] for name in operations}
    for k in count():
        draw, label = Draw(f"hunt/{seed}/{k}"), f"hunt/{seed}/{k}/numbers"
        match _weighted(draw, _SEQUELS) if recent else "new":
            case "again":
                trial = recent[draw.integer(0, len(recent) - 1)]
            case "one entry":
                place = draw.integer(0, most_rows), draw.integer(0, most_columns)
                trial = replace(recent[-1], changed=place)
            case "same matrix" if recent[-1].operation in ("fit", "lstsq"):
                trial = replace(recent[-1], responses=recent[-1].responses + 1)
            case "same shape":
                trial = replace(recent[-1], label=label)
            case "near shape" if recent[-1].operation in ("fit", "qr", "svd", "lstsq"):
                trial = _reshaped(draw, replace(recent[-1], label=label), most_rows, most_columns)
            case _:
                trial = _new(draw, label, _weighted(draw, weights), most_rows, most_columns)
        recent = [*recent[-4:], trial]
        yield trial
