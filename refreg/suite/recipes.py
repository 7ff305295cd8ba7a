"""A large input as a short list of steps on integers, which `docs/vectors.md` states."""

import hashlib
import math
import struct
from collections.abc import Iterator, Mapping
from typing import Any

Recipe = Mapping[str, Any]
Columns = list[list[int]]

_MODULUS = 2**31 - 1


def draws(seed: int) -> Iterator[int]:
    """Park and Miller's generator. Each product is exact in a double."""
    while True:
        seed = seed * 48271 % _MODULUS
        yield seed


def integers(recipe: Recipe) -> Columns:
    rows, random = recipe["rows"], draws(recipe["seed"])
    columns = [[0] * rows for _ in range(recipe["columns"])]
    for action, *numbers in recipe["steps"]:
        match action, numbers:
            case "fill", [first, stop, low, high, one_in]:
                span = high - low + 1
                for j in range(first, stop):
                    drawn = zip(range(rows), random)
                    columns[j] = [0 if r // span % one_in else low + r % span for _, r in drawn]
            case "levels", [first, stop]:
                groups = [first + next(random) % (stop - first) for _ in range(rows)]
                for j in range(first, stop):
                    columns[j] = [int(group == j) for group in groups]
            case "add", [j, k, multiple]:
                columns[j] = [a + multiple * b for a, b in zip(columns[j], columns[k])]
            case "set", [i, j, value]:
                columns[j][i] = value
            case "mix", []:
                columns = _mixed(columns, random)
            case "transpose", []:
                columns, rows = [list(row) for row in zip(*columns)], len(columns)
            case _:
                raise ValueError(f"the step {action} is unknown, or has the wrong numbers")
    return columns


def _mixed(columns: Columns, random: Iterator[int]) -> Columns:
    """Times twice an orthogonal matrix: a shuffle, and then 2I - 11ᵀ on each four columns."""
    for j in range(1, len(columns)):
        k = next(random) % (j + 1)
        columns[j], columns[k] = columns[k], columns[j]
    mixed = []
    for j in range(0, len(columns), 4):
        group = columns[j : j + 4]
        sums = list(map(sum, zip(*group))) if len(group) == 4 else [0] * len(group[0])
        mixed += [[2 * x - total for x, total in zip(column, sums)] for column in group]
    return mixed


def matrix(recipe: Recipe) -> list[list[float]]:
    """By rows."""
    units = [math.ldexp(1, exponent) for exponent in recipe["exponents"]]
    columns = [
        [x * unit for x in column] for column, unit in zip(integers(recipe), units, strict=True)
    ]
    return [list(row) for row in zip(*columns)]


def checksum(rows: list[list[float]]) -> str:
    """SHA-256 of the matrix by rows, as little-endian doubles."""
    digest, pack = hashlib.sha256(), struct.Struct(f"<{len(rows[0])}d").pack
    for row in rows:
        digest.update(pack(*row))
    return digest.hexdigest()


def as_input(
    operation: str, recipe: Recipe, rows: list[list[Any]], in_pairs: bool = False
) -> dict[str, Any]:
    """With `in_pairs`, each two entries of a row are the parts of one complex number."""
    if in_pairs:
        rows = [list(map(complex, row[::2], row[1::2])) for row in rows]
    if operation == "svd":
        return {"a": rows}
    if operation == "pinv":
        return {"a": rows, "rcond": None}
    if operation == "lstsq":
        n = len(rows[0]) - recipe["right_sides"]
        return {"a": [row[:n] for row in rows], "b": [row[n:] for row in rows], "rcond": None}
    if operation == "qr":
        return {"a": rows, "pivoting": recipe["pivoting"]}
    p = len(rows[0]) - 1 - recipe["weighted"]
    x, y = [row[:p] for row in rows], [row[p] for row in rows]
    weights = [row[-1] for row in rows] if recipe["weighted"] else None
    if operation == "fit":
        return {"x": x, "y": y, "weights": weights, "intercept": recipe["intercept"]}
    width, steps = recipe["window"], []
    for i in range(width, len(rows)):
        weight = weights[i] if weights else 1.0
        steps.append({"action": "add_observation", "row": x[i], "y": y[i], "weight": weight})
        steps.append({"action": "drop_observation", "index": 0})
        if (len(rows) - 1 - i) % recipe["every"] == 0:
            steps.append({"action": "fit"})
    start = {"x": x[:width], "y": y[:width], "weights": weights and weights[:width]}
    return start | {"intercept": recipe["intercept"], "steps": steps}
