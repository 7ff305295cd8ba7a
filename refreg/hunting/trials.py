"""The inputs of a hunt. They follow from its seed alone, by integer draws."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, TypeVar

from refreg.suite.families.designs import KINDS, SPECTRA, Design
from refreg.suite.families.draw import Draw
from refreg.suite.recipes import as_input, matrix
from refreg.tolerances.formats import Format

T = TypeVar("T")

MOST_ROWS = 4_200
MOST_COLUMNS = 264

# For each operation, the widest of each band of widths and how often it is drawn. A band's weight
# is about the reciprocal of its cost, so that each gets a like share of the time.
_BANDS = {
    "fit": {12: 1500, 24: 500, 40: 220, 72: 60, 136: 6, 264: 1},
    "qr": {12: 200, 24: 200, 40: 150, 72: 80, 136: 25, 264: 6},
    "svd": {12: 200, 24: 300, 40: 150, 72: 80, 136: 20, 264: 4},
    "update": {6: 60, 12: 20, 24: 6, 40: 2},
}
_OPERATIONS = {"fit": 8, "qr": 5, "svd": 6, "update": 1}
_KINDS = {
    "fit": dict.fromkeys(KINDS, 1) | {"dense": 3, "range": 1},
    "qr": dict.fromkeys(KINDS | SPECTRA, 1) | {"dense": 3, "sparse": 2},
    "svd": dict.fromkeys(KINDS | SPECTRA, 1) | {"dense": 2, "sparse": 7},
    "update": dict.fromkeys(["dense", "positive", "half-zeros", "graded"], 1),
}
# State that leaks between calls shows in an input that is like one before it.
_SEQUELS = {"new": 20, "again": 1, "one entry": 1, "same shape": 2, "near shape": 4}
FAMILIES = ["fit/rank", *(f"{name}/{kind}" for name, kinds in _KINDS.items() for kind in kinds)]


def kinds_of(operation: str) -> list[str]:
    return list(_KINDS[operation])


@dataclass(frozen=True)
class Trial:
    """Enough to make one input again."""

    label: str  # seeds its numbers
    operation: str
    kind: str
    rows: int
    columns: int  # with any intercept
    option: bool  # weights, or pivoting
    intercept: bool = False
    changed: tuple[int, int] | None = None  # the place of one entry that departs from the kind

    def made(self, form: Format) -> tuple[dict[str, Any], dict[str, Any]]:
        """The input, and what its construction says of the answer."""
        draw, operation = Draw(self.label), self.operation
        intercept = self.intercept and self.columns > 1
        design = Design(form, draw, self.rows, self.columns - intercept)
        (KINDS | SPECTRA).get(self.kind, KINDS["dense"])(design)
        if self.changed:
            i, j = self.changed
            design.steps.append(["set", i % design.rows, j % design.columns, 2])
            design.singular_values = None
        if operation in ("qr", "svd"):
            recipe = design.recipe(pivoting=self.option)
            known = {"singular_values": design.singular_values or ()} if operation == "svd" else {}
            return as_input(operation, recipe, matrix(recipe)), known
        if self.kind == "range":
            exponent = draw.integer(*form.pick((480, 900), (55, 85))) * (2 * draw.integer(0, 1) - 1)
            design.exponents = dict.fromkeys(range(design.columns + 1), exponent)
            intercept = False
        recipe = design.regression(draw.integer(0, 5) > 0, intercept, self.option)
        if operation == "fit":
            return as_input(operation, recipe, matrix(recipe)), {}
        slides = draw.integer(1, 40)
        recipe |= {"rows": self.rows + slides, "window": self.rows, "every": slides // 2 + 1}
        rows = matrix(recipe)
        given = as_input(operation, recipe, rows)
        if design.columns > 1 and draw.integer(0, 1):
            j = draw.integer(0, design.columns - 1)
            given["steps"] += [{"action": "drop_variable", "index": j}, {"action": "fit"}]
            column = [row[j] for row in rows[slides:]]
            given["steps"] += [{"action": "add_variable", "column": column}, {"action": "fit"}]
        return given, {}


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
    if operation == "update":
        return min(draw.integer(2 * columns + 4, 3 * columns + 20), most_rows), columns
    wide = 2 if operation == "fit" else 6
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
            rows = _size(draw, columns, 2 * columns + 50)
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
            case "same shape":
                trial = replace(recent[-1], label=label)
            case "near shape" if recent[-1].operation != "update":
                trial = _reshaped(draw, replace(recent[-1], label=label), most_rows, most_columns)
            case _:
                operation = _weighted(draw, weights)
                kind = _weighted(draw, _KINDS[operation])
                rows, columns = _shape(draw, operation, most_rows, most_columns)
                option = operation != "svd" and draw.integer(0, 3) == 0
                intercept = operation in ("fit", "update") and draw.integer(0, 1) == 0
                trial = Trial(label, operation, kind, rows, columns, option, intercept)
        recent = [*recent[-4:], trial]
        yield trial
