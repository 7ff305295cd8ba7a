"""Inputs that have no answer, and must be refused."""

import math
from functools import partial
from typing import Any

from refreg.operations import COMPLEX_OPERATIONS
from refreg.suite.families.draw import Draws, problem
from refreg.suite.families.registry import Inputs, family
from refreg.suite.schema import INPUTS
from refreg.tolerances.formats import Format

INVALID = "invalid"
_CATCHES = "an answer given for input that has none"
_X, _Y = [[1, 4], [2, 1], [3, 5], [4, 2], [5, 9]], [2, 3, 5, 4, 8]


def _bad_data(x: list[Any]) -> Inputs:
    yield "negative-weight", problem(x, _Y, [1, 2, -1, 1, 1])
    yield "all-weights-zero", problem(x, _Y, [0] * 5)
    yield "y-too-short", problem(x, _Y[:-1])
    yield "y-too-long", problem(x, [*_Y, 7])
    yield "weights-too-short", problem(x, _Y, [1, 2, 3])


@family(f"fit/{INVALID}", _CATCHES)
def fit(form: Format, draws: Draws) -> Inputs:
    yield from _bad_data(_X)
    yield "nan-in-y", problem(_X, [*_Y[:2], math.nan, *_Y[3:]])
    yield "nan-in-x", problem([*_X[:2], [3, math.nan], *_X[3:]], _Y)
    yield "infinity-in-x", problem([*_X[:4], [5, -math.inf]], _Y)


@family(f"simple/{INVALID}", _CATCHES)
def simple(form: Format, draws: Draws) -> Inputs:
    yield from _bad_data([row[0] for row in _X])
    yield "constant-x", problem([3] * 5, _Y)


@family(f"update/{INVALID}", _CATCHES)
def update(form: Format, draws: Draws) -> Inputs:
    steps: dict[str, dict[str, Any]] = {
        "negative-weight": {"action": "add_observation", "row": [1, 1], "y": 1, "weight": -1},
        "row-too-short": {"action": "add_observation", "row": [1], "y": 1, "weight": 1},
        "no-such-row": {"action": "drop_observation", "index": 5},
        "column-too-short": {"action": "add_variable", "column": [1, 0, 1]},
    }
    for name, step in steps.items():
        yield name, problem(_X, _Y) | {"steps": [step, {"action": "fit"}]}


def _not_finite(operation: str, form: Format, draws: Draws) -> Inputs:
    """In a complex format the bad number is the imaginary part of its entry."""
    for name, bad, i, j, rows in [
        ("infinity-first", math.inf, 0, 0, 3),
        ("infinity-last", -math.inf, 3, 2, 4),
        ("nan", math.nan, 1, 1, 4),
    ]:
        number = complex if form.is_complex else float
        a = [list(map(number, row)) for row in [[4, 2, 1], [1, 3, 1], [1, 1, 4], [2, 0, 1]][:rows]]
        a[i][j] = complex(1, bad) if form.is_complex else bad
        b = [[number(value)] for value in _Y[:rows]]
        fields = {"a": a, "b": b, "pivoting": False, "rcond": None}
        yield name, {field: fields[field] for field in INPUTS[operation]}


for _operation in COMPLEX_OPERATIONS:
    for _is_complex in False, True:
        family(
            f"{_operation}/{INVALID}",
            "a hang, a crash or a finite answer, for a matrix with NaN or an infinity",
            is_complex=_is_complex,
        )(partial(_not_finite, _operation))
