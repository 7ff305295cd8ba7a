"""Pictures as the elements of an SVG image, so that the page has nothing to work out."""

import math
from typing import Any

from refreg.arithmetic import Columns
from refreg.teach.sketches import Point, Sketch

WIDTH, HEIGHT = 320, 240
_MARGIN = 48, 24  # room for the labels
_DECADES = 6  # an entry this far under the largest has the smallest square


def _element(tag: str, text: str = "", **attributes: Any) -> dict[str, Any]:
    return {"tag": tag, "text": text, "attributes": attributes}


def drawn(sketch: Sketch) -> dict[str, Any] | None:
    """None if it has no size, or no finite one."""
    xs, ys = zip(*(point for stroke in sketch.strokes for point in stroke[:2]))
    spans = max(xs) - min(xs), max(ys) - min(ys)
    unit = max(spans[0] / (WIDTH - 2 * _MARGIN[0]), spans[1] / (HEIGHT - 2 * _MARGIN[1]))
    if not (all(map(math.isfinite, xs + ys)) and 0 < unit < math.inf):
        return None

    def placed(point: Point) -> Point:
        x, y = point[0] - min(xs) - spans[0] / 2, point[1] - min(ys) - spans[1] / 2
        return round(WIDTH / 2 + x / unit, 1), round(HEIGHT / 2 - y / unit, 1)

    elements = []
    for stroke in sketch.strokes:
        (x1, y1), (x2, y2), role = placed(stroke.start), placed(stroke.end), {"class": stroke.role}
        elements.append(_element("line", x1=x1, y1=y1, x2=x2, y2=y2, **role))
        below = stroke.role == "after" and y2 >= y1
        elements.append(_element("text", stroke.label, x=x2, y=y2 + (18 if below else -8), **role))
    return {"caption": sketch.caption, "elements": elements}


def sizes_drawn(matrix: Columns) -> dict[str, Any]:
    """For a step that has no geometry of its own."""
    sizes = {(i, j): abs(float(x)) for j, column in enumerate(matrix) for i, x in enumerate(column)}
    finite = {place: size for place, size in sizes.items() if 0 < size < math.inf}
    pitch = min(WIDTH / len(matrix), HEIGHT / len(matrix[0]))
    left, elements = (WIDTH - pitch * len(matrix)) / 2, []
    for (i, j), size in finite.items():
        decades = math.log10(max(finite.values())) - math.log10(size)
        side = pitch * max(0.85 * (1 - decades / _DECADES), 0.08)
        x, y = left + pitch * (j + 0.5) - side / 2, pitch * (i + 0.5) - side / 2
        elements.append(_element("rect", x=x, y=y, width=side, height=side))
    caption = "A square for each entry that is not zero. Its side shows the order of magnitude."
    return {"caption": caption, "elements": elements}
