"""Checks on users' vectors and matrices. Every error names its place, counting from 0."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any

from refreg import limits
from refreg.arithmetic.base import Number, Rounding, Vector
from refreg.arithmetic.values import Exact, exact_value
from refreg.display import counted, quoted
from refreg.errors import InputError, LimitError

Place = Callable[[int], str]

# The names of the arguments that hold rows.
_MATRICES = "x", "a", "r", "q", "c", "constraints"


def vector_place(name: str, first_row: int = 0) -> Place:
    return lambda i: f"{name}[{first_row + i}] (row {first_row + i})"


def column_place(name: str, j: int, first_row: int = 0) -> Place:
    return lambda i: f"{name}[{first_row + i}][{j}] (row {first_row + i}, column {j})"


def labelled(place: Place, label: str | None) -> Place:
    """With the name that a frame gives the column."""
    return place if label is None else lambda i: f"{place(i)}, in {quoted(label)}"


def _is_mpmath_matrix(value: object) -> bool:
    return hasattr(value, "rows") and hasattr(value, "cols") and hasattr(value, "ctx")


def is_sequence(value: object) -> bool:
    unordered_or_text = isinstance(value, str | bytes | Mapping | Set)
    scalar = getattr(value, "shape", None) == ()
    is_iterable = isinstance(value, Iterable) or _is_mpmath_matrix(value)
    return is_iterable and not unordered_or_text and not scalar


def iterate(values: Any, name: str) -> Iterable[Any]:
    """The entries of a vector or the rows of a matrix; arrays and frames by duck typing."""
    if not is_sequence(values):
        raise InputError(f"{name} must be a sequence, not {quoted(values)}")
    entries: Iterable[Any] = values
    if hasattr(values, "itertuples"):  # pandas; its to_numpy would round integers to floats
        entries = (
            values.itertuples(index=False, name=None) if values.shape[1] else [()] * len(values)
        )
    elif _is_mpmath_matrix(values):  # it has no vectors, and a single column stands for one
        entries = values.tolist()
        if name not in _MATRICES and 1 in (values.rows, values.cols):
            entries = [entry for row in entries for entry in row]
    elif hasattr(values, "iter_rows"):
        entries = values.iter_rows()
    elif hasattr(values, "tolist") and getattr(getattr(values, "dtype", 0), "kind", "") != "M":
        entries = values.tolist()
    return entries


def read_number(value: object, place: str) -> Exact:
    return read_values([value], lambda _: place)[0]


def read_values(values: Sequence[Any], place: Place) -> Sequence[Exact]:
    # A sum of floats is finite only if each is, and this test runs at C speed.
    if set(map(type, values)) == {float} and math.isfinite(sum(values)):
        return values
    checked: list[Exact] = []
    try:
        for value in values:
            checked.append(exact_value(value))
    except InputError as error:
        raise type(error)(f"{place(len(checked))}: {error}") from None
    return checked


def read_vector(values: object, name: str, length: int | None = None) -> Sequence[Exact]:
    entries = list(iterate(values, name))
    if length is not None and len(entries) != length:
        raise InputError(f"{name} has length {len(entries)}, but needs length {length}")
    return read_values(entries, lambda i: f"{name}[{i}]")


def read_columns(
    rows: Sequence[Any],
    name: str,
    width: int | None = None,
    first_row: int = 0,
    labels: Sequence[str] | None = None,
) -> list[Sequence[Exact]]:
    """Check a list of rows, and return its columns."""
    if not set(map(type, rows)) <= {list, tuple}:
        rows = [list(iterate(row, f"row {i} of {name}")) for i, row in enumerate(rows, first_row)]
    if width is None:
        width = len(rows[0]) if rows else 0
    check_width(width, name)
    if set(map(len, rows)) - {width}:
        i = next(i for i, row in enumerate(rows) if len(row) != width)
        found = counted(len(rows[i]), "value")
        raise InputError(f"{name} is ragged: row {first_row + i} has {found}, but needs {width}")
    columns = zip(*rows) if rows else [()] * width
    named = dict(enumerate(labels or ()))
    return [
        read_values(column, labelled(column_place(name, j, first_row), named.get(j)))
        for j, column in enumerate(columns)
    ]


def check_width(width: int, name: str) -> None:
    if width > limits.COLUMNS:
        raise LimitError(f"{name} has {width:,} columns; the limit is {limits.COLUMNS:,}")


def read_integer(value: Any, name: str) -> int:
    if isinstance(value, bool) or not hasattr(type(value), "__index__") or is_sequence(value):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    return operator.index(value)


def read_index(value: object, count: int, name: str) -> int:
    """A position among `count` things. A negative one counts from the end."""
    index = read_integer(value, name)
    if not -count <= index < count:
        raise InputError(f"{name} {quoted(index)} is out of range: there are {count}")
    return index % count


def read_nonnegative(value: object, name: str) -> Exact:
    number = read_number(value, name)
    if number < 0:
        raise InputError(f"{name} must not be negative, but is {quoted(value)}")
    return number


def to_working(values: Sequence[Exact], place: Place, arithmetic: Rounding) -> Vector:
    """Round each value once into the arithmetic."""
    vector = arithmetic.vector(values)
    if not all(map(arithmetic.is_finite, vector)):
        i = next(i for i, x in enumerate(vector) if not arithmetic.is_finite(x))
        raise InputError(f"{place(i)}: the number is too large for {arithmetic.name}")
    return vector


def working_number(value: object, name: str, arithmetic: Rounding) -> Number:
    return to_working([read_number(value, name)], lambda _: name, arithmetic)[0]


def working_vector(
    values: object, name: str, arithmetic: Rounding, length: int | None = None
) -> Vector:
    return to_working(read_vector(values, name, length), lambda i: f"{name}[{i}]", arithmetic)


def working_columns(rows: object, name: str, arithmetic: Rounding) -> list[Vector]:
    columns = read_columns(list(iterate(rows, name)), name)
    if not columns:
        raise InputError(f"{name} is empty")
    return [to_working(c, column_place(name, j), arithmetic) for j, c in enumerate(columns)]
