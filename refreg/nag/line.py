"""g02ca and g02cb: simple regression."""

import sys
from dataclasses import astuple
from typing import Any, NamedTuple

from refreg.arithmetic import Precision, Vector, arithmetic_for
from refreg.floating.line import simple
from refreg.nag.arguments import Call, routine


class SimpleResult(NamedTuple):
    result: Vector
    ifail: int


@routine
def g02ca(x: Any, y: Any, *, n: int | None = None, precision: Precision = "double") -> SimpleResult:
    """The line y = a + bx. `result` holds the 20 values of `refreg.simple`, in order."""
    return _line(Call("g02ca", arithmetic_for(precision)), x, y, n, intercept=True)


@routine
def g02cb(x: Any, y: Any, *, n: int | None = None, precision: Precision = "double") -> SimpleResult:
    """The line y = bx. The intercept's three slots hold 0."""
    return _line(Call("g02cb", arithmetic_for(precision)), x, y, n, intercept=False)


def _line(call: Call, x: Any, y: Any, n: int | None, intercept: bool) -> SimpleResult:
    arithmetic = call.arithmetic
    x, y = call.entries(x, "x"), call.entries(y, "y")
    too_few, identical = (1, 2) if intercept else (None, None)
    n = call.size(n, "n", [len(x), len(y)], None)
    call.require(n > 2, too_few, f"n must be above 2, but is {n}")
    x, y = call.vector(x[:n], "x"), call.vector(y[:n], "y")
    for name, values in ("x", x), ("y", y):
        call.require(len(set(values)) > 1, identical, f"all the values of {name} are identical")
    line = simple(x, y, intercept, precision=arithmetic.precision)
    values = [
        arithmetic.number(v or 0) if v is None or isinstance(v, int) else v for v in astuple(line)
    ]
    # NAG puts the largest finite number where a t or the F would overflow.
    largest = arithmetic.largest or arithmetic.number(sys.float_info.max)
    for slot in 9, 10, 14:
        if not arithmetic.is_finite(values[slot]):
            values[slot] = largest if values[slot] > 0 else -largest
    return SimpleResult(values, 0)
