"""The geometry of a step, as strokes in the plane in which it happens. Floats will do for that."""

import math
from typing import Any, Literal, NamedTuple

from refreg.arithmetic import Columns, Vector

Point = tuple[float, float]
_ORIGIN = 0.0, 0.0


class Stroke(NamedTuple):
    start: Point
    end: Point
    label: str
    role: Literal["before", "after", "guide"]


class Sketch(NamedTuple):
    caption: str
    strokes: list[Stroke]


def reflection(pivot: float, image: float) -> Sketch:
    """The plane is that of the column and of the axis that it goes to."""
    size = abs(image)
    column = pivot, size * math.sqrt(max(1 - (pivot / size) ** 2, 0))
    turn = (math.atan2(column[1], column[0]) + math.atan2(0, image)) / 2
    mirror = size * math.cos(turn), size * math.sin(turn)
    return Sketch(
        "The mirror sends the column to the axis, at the same length.",
        [
            Stroke((-mirror[0] / 3, -mirror[1] / 3), mirror, "mirror", "guide"),
            Stroke((image, 0), column, "", "guide"),
            Stroke(_ORIGIN, column, "x", "before"),
            Stroke(_ORIGIN, (image, 0), "Hx", "after"),
        ],
    )


def rotation(f: float, g: float) -> Sketch:
    return Sketch(
        "The pair turns until its second entry is zero, and keeps its length.",
        [
            Stroke(_ORIGIN, (f, g), "(f, g)", "before"),
            Stroke(_ORIGIN, (math.hypot(f, g), 0), "(r, 0)", "after"),
        ],
    )


def projection(along: float, across: float, name: str = "y") -> Sketch:
    """The horizontal axis stands for all that the other columns span."""
    reach = 1.3 * math.hypot(along, across)
    return Sketch(
        f"{name} is a part in the span of the columns before it, plus a rest at a right angle.",
        [
            Stroke((-reach / 8, 0), (reach, 0), "span", "guide"),
            Stroke(_ORIGIN, (along, across), name, "before"),
            Stroke(_ORIGIN, (along, 0), "projection", "after"),
            Stroke((along, 0), (along, across), "", "after"),
        ],
    )


def _pair_of_columns(i: object, j: object, lengths: Point, c: float, s: float) -> Sketch:
    """After the rotation they are at a right angle, and so lie along the axes."""
    first, second = lengths
    return Sketch(
        "The two columns are mixed until they are at a right angle.",
        [
            Stroke(_ORIGIN, (c * first, -s * second), f"{i}", "before"),
            Stroke(_ORIGIN, (s * first, c * second), f"{j}", "before"),
            Stroke(_ORIGIN, (first, 0), f"new {i}", "after"),
            Stroke(_ORIGIN, (0, second), f"new {j}", "after"),
        ],
    )


def _length(vector: Vector) -> float:
    return math.hypot(*map(float, vector))


def sketch_of(event: str, matrix: Columns, details: dict[str, Any]) -> Sketch | None:
    """For an event that an algorithm shows its observer, if that has a geometry."""
    match event, details:
        case "reflect", {"reflector": reflector, "pivot": pivot} if reflector.tau:
            return reflection(float(pivot), float(matrix[reflector.row][reflector.row]))
        case "annihilate", {"f": f, "g": g}:
            return rotation(float(f), float(g))
        case "release", {"c": c, "s": s}:
            return rotation(float(c), float(s))
        case "rotate", {"i": i, "j": j, "c": c, "s": s}:
            lengths = _length(matrix[i]), _length(matrix[j])
            return _pair_of_columns(i, j, lengths, float(c), float(s))
        case "project", {"above": above, "length": length}:
            return projection(_length(above), float(length), "The column")
        case "cholesky", _:
            return projection(_length(matrix[-1][:-1]), float(matrix[-1][-1]), "The column")
        case "split", _:
            p = len(matrix) - 1
            return projection(_length(matrix[p][:p]), _length(matrix[p][p:]))
    return None


EXAMPLES = {
    "projection": projection(4, 3),
    "reflection": reflection(3, -5),
    "rotation": rotation(3, 4),
    "pair": _pair_of_columns("p", "q", (5, 2), 0.8, 0.6),
}
