"""Makes a failing input smaller and its numbers shorter, for as long as it still fails."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from refreg.complexes import by_parts, parts
from refreg.tolerances.formats import Format

Given = dict[str, Any]

# Each change tried costs a run of the solver, so those that are many are kept for small inputs.
_MOST_HEIGHTS = 300  # for trying each count of rows
_MOST_MINORS = 2500  # for leaving out each row with each column
_MOST_NONZEROS = 1000  # for zeroing blocks of entries


def shape_of(given: Given) -> tuple[int, int]:
    """Without any intercept."""
    rows = _matrix(given)
    return len(rows), len(rows[0])


def _matrix_name(given: Given) -> str:
    return "a" if "a" in given else "x"


def _matrix(given: Given) -> Any:
    """A rotation's two numbers, and the x of a line, are one column."""
    if "f" in given:
        return [[given["f"]], [given["g"]]]
    rows = given[_matrix_name(given)]
    return rows if isinstance(rows[0], list) else [[x] for x in rows]


def _with_matrix(given: Given, rows: list[list[float]]) -> Given:
    if "f" in given:
        return {"f": rows[0][0], "g": rows[-1][0]}
    name = _matrix_name(given)
    return given | {name: rows if isinstance(given[name][0], list) else [x for (x,) in rows]}


def _part(given: Given, rows: Sequence[int], columns: Sequence[int]) -> Given:
    matrix = _matrix(given)

    def cut(row: Sequence[float]) -> list[float]:
        return [row[j] for j in columns]

    part = _with_matrix(given, [cut(matrix[i]) for i in rows])
    for name in "y", "b", "weights":
        if given.get(name):
            part[name] = [given[name][i] for i in rows]
    if "steps" in given:
        part["steps"] = [
            step | {"row": cut(step["row"])} if "row" in step else step for step in given["steps"]
        ]
    return part


def _without_blocks(count: int) -> Iterator[list[int]]:
    """All but one half, then all but one quarter, and so on down to single ones."""
    size = count // 2
    while size:
        for start in range(0, count, size):
            yield [*range(start), *range(min(start + size, count), count)]
        size //= 2


def _smaller(given: Given) -> Iterator[Given]:
    (m, n), steps = shape_of(given), given.get("steps", [])
    if len(sides := list(zip(*given.get("b", ())))) > 1:
        yield from (given | {"b": [[y] for y in side]} for side in sides)
    yield from (
        given | {"steps": steps[: k + 1]}
        for k, step in enumerate(steps[:-1])
        if step["action"] == "fit"
    )
    if any(step["action"].endswith("variable") for step in steps):
        return  # those steps have the shape written into them
    slides = [k for k, step in enumerate(steps) if step["action"] == "add_observation"]
    for kept in _without_blocks(len(slides)):
        gone = {slides[k] + i for k in set(range(len(slides))) - set(kept) for i in (0, 1)}
        yield given | {"steps": [step for k, step in enumerate(steps) if k not in gone]}
    # A fault may need one width exactly, which no halving would hit.
    for width in range(1, n):
        for height in dict.fromkeys([width + 2, m - n + width, m]):
            if 0 < height <= m:
                yield _part(given, range(height), range(width))
    yield from (_part(given, range(height), range(n)) for height in range(1, min(m, _MOST_HEIGHTS)))
    yield from (_part(given, kept, range(n)) for kept in _without_blocks(m))
    yield from (_part(given, range(m), kept) for kept in _without_blocks(n))
    if m * n <= _MOST_MINORS and min(m, n) > 1:
        for i in range(m):
            for j in range(n):
                yield _part(given, [*range(i), *range(i + 1, m)], [*range(j), *range(j + 1, n)])


def _shortened(values: Sequence[float], digits: int, keep_unit: bool) -> list[float]:
    """Whole numbers below 10^digits, or those times a power of two."""
    largest = max(map(abs, values), default=0)
    if not largest:
        return list(values)
    shift = math.frexp(largest)[1] - (10**digits).bit_length() + 1

    def whole(x: float) -> float:
        return math.ldexp(round(math.ldexp(x, -shift)), shift if keep_unit else 0)

    return [by_parts(whole, z) for z in values]


def _is_short(values: Sequence[float], digits: int) -> bool:
    return all(x.is_integer() and abs(x) < 10**digits for z in values for x in parts(z))


def _plainer(given: Given) -> Iterator[Given]:
    if given.get("weights") and "steps" not in given:
        yield given | {"weights": None}
    if given.get("rcond"):
        yield given | {"rcond": None}
    if given.get("intercept"):
        yield given | {"intercept": False}
    if "steps" in given:
        return
    columns = list(zip(*_matrix(given)))
    for keep_unit in False, True:
        for digits in 1, 2, 4:
            short = [
                c if _is_short(c, digits) else _shortened(c, digits, keep_unit) for c in columns
            ]
            yield _with_matrix(given, [list(row) for row in zip(*short)])
            if "y" in given and not _is_short(given["y"], digits):
                yield given | {"y": _shortened(given["y"], digits, keep_unit)}
            if "b" in given:
                sides = (_shortened(side, digits, keep_unit) for side in zip(*given["b"]))
                yield given | {"b": [list(row) for row in zip(*sides)]}


def _shorter(given: Given, form: Format) -> Iterator[Given]:
    """Each number with few digits of its own, which keeps dust beside the ordinary entries."""

    def short(z: Any, digits: int) -> Any:
        return form.rounded(by_parts(lambda x: float(f"{x:.{digits}g}"), z))

    if "steps" in given:
        return
    for digits in 1, 2, 4, 7:
        yield _with_matrix(given, [[short(x, digits) for x in row] for row in _matrix(given)])
        if "y" in given:
            yield given | {"y": [short(y, digits) for y in given["y"]]}


def _sparser(given: Given) -> Iterator[Given]:
    if "steps" in given:
        return
    rows = _matrix(given)
    places = [(i, j) for i, row in enumerate(rows) for j, x in enumerate(row) if x]
    for kept in _without_blocks(len(places)) if len(places) <= _MOST_NONZEROS else ():
        stay = {places[k] for k in kept}
        yield _with_matrix(
            given,
            [
                [x if (i, j) in stay else type(x)(0) for j, x in enumerate(row)]
                for i, row in enumerate(rows)
            ],
        )


def shrunk(given: Given, fails: Callable[[Given], bool], deadline: float, form: Format) -> Given:
    """Takes the first change that still fails, and starts again."""
    seen = {hash(repr(given))}
    moves: list[Callable[[Given], Iterator[Given]]] = [
        _plainer,
        _smaller,
        _sparser,
        partial(_shorter, form=form),
    ]
    while True:
        for candidate in (candidate for move in moves for candidate in move(given)):
            if time.monotonic() > deadline:
                return given
            if (key := hash(repr(candidate))) not in seen:
                seen.add(key)
                if fails(candidate):
                    given = candidate
                    break
        else:
            return given
