"""A regression's data, checked once at the public boundary."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, repeat
from typing import Any, NamedTuple, Self

from refreg.arithmetic import Number, Rounding
from refreg.arithmetic.inputs import (
    Place,
    column_place,
    is_sequence,
    iterate,
    labelled,
    read_columns,
    read_index,
    read_values,
    to_working,
    vector_place,
)
from refreg.display import counted, listed, quoted
from refreg.errors import InputError
from refreg.regression.frames import labels_of, typed_entries

INTERCEPT = "intercept"


class Observation(NamedTuple):
    row: Sequence[Number]  # without the intercept's 1
    y: Number
    weight: Number


@dataclass(frozen=True)
class Data:
    """The columns of x, with y and the weights. It owns them, so the caller's may change."""

    names: tuple[str, ...]
    columns: Sequence[Sequence[Number]]
    y: Sequence[Number]
    weights: Sequence[Number] | None
    intercept: bool

    @property
    def terms(self) -> tuple[str, ...]:
        return (INTERCEPT, *self.names) if self.intercept else self.names

    def __iter__(self) -> Iterator[Observation]:
        rows = zip(*self.columns) if self.columns else repeat(())
        return map(Observation, rows, self.y, repeat(1) if self.weights is None else self.weights)

    def numbers(self) -> Iterator[Number]:
        return chain(*self.columns, self.y, self.weights or ())

    def with_columns(self, indices: Sequence[int]) -> Self:
        names = tuple(self.names[j] for j in indices)
        return replace(self, names=names, columns=[self.columns[j] for j in indices])

    def rounded(self, rounding: Rounding) -> Self:
        """Each number rounded once into the working arithmetic."""
        weights = self.weights and working_weights(self.weights, vector_place("weights"), rounding)
        columns = [
            to_working(c, labelled(column_place("x", j), None if n == f"x{j + 1}" else n), rounding)
            for j, (n, c) in enumerate(zip(self.names, self.columns))
        ]
        y = to_working(self.y, vector_place("y"), rounding)
        return replace(self, columns=columns, y=y, weights=weights)


def as_data(rows: Iterable[Observation], names: tuple[str, ...], intercept: bool) -> Data:
    if isinstance(rows, Data):
        return rows
    rows = list(rows)
    columns = list(zip(*(row.row for row in rows))) or [()] * len(names)
    weights = [row.weight for row in rows]
    is_weighted = any(weight != 1 for weight in weights)
    return Data(
        names, columns, [row.y for row in rows], weights if is_weighted else None, intercept
    )


def joined(chunks: Iterable[Data]) -> Data:
    first, *rest = chunks = list(chunks)
    if not rest:
        return first
    return replace(
        first,
        columns=[list(chain(*parts)) for parts in zip(*(chunk.columns for chunk in chunks))],
        y=list(chain(*(chunk.y for chunk in chunks))),
        weights=first.weights and list(chain(*(chunk.weights or () for chunk in chunks))),
    )


def read_data(
    x: Any, y: Any, intercept: Any = True, weights: Any = None, names: Any = None
) -> Data:
    data = joined(read_chunks(x, y, intercept, weights, names))
    check_observations(
        len(data.y), len(data.y) if data.weights is None else sum(map(bool, data.weights))
    )
    return data


def read_chunks(
    x: Any, y: Any, intercept: Any, weights: Any, names: Any, size: int | None = None
) -> Iterator[Data]:
    """The data in pieces of `size` rows. There is always a piece, if only an empty one."""
    if is_sequence(intercept) or intercept not in (True, False):
        raise InputError(f"intercept must be True or False, not {quoted(intercept)}")
    labels = labels_of(x)
    names = labels if names is None else names
    given = {"y": y, "x": x, "weights": weights}
    sources = {k: iter(typed_entries(v, k)) for k, v in given.items() if v is not None or k == "y"}
    shape: Sequence[int] = getattr(x, "shape", ())
    first_row = 0
    width = shape[1] if len(shape) == 2 else None
    while True:
        parts = {name: list(islice(source, size)) for name, source in sources.items()}
        count = len(parts["y"])
        for name, part in parts.items():
            if len(part) != count:
                found, wanted = (
                    first_row + len(parts[k]) + sum(1 for _ in sources[k]) for k in (name, "y")
                )
                raise InputError(
                    f"lengths differ: {name} has {counted(found, 'row')}, y has {wanted:,}"
                )
        if first_row and not count:
            return
        rows = parts.get("x", [()] * count)
        if rows and not is_sequence(rows[0]):
            rows = [(value,) for value in rows]  # a flat x is one variable
        if not first_row and names is not None:
            names = read_names(names)
            width = None if rows else len(names)
        columns = read_columns(rows, "x", width, first_row, labels)
        width = len(columns)
        if names is None:
            names = tuple(f"x{j + 1}" for j in range(width))
        if len(names) != width:
            raise InputError(
                f"there are {counted(len(names), 'name')} for {counted(width, 'column')} of x"
            )
        response = read_values(parts["y"], _series_place(y, "y", first_row))
        checked = (
            None
            if weights is None
            else read_weights(parts["weights"], _series_place(weights, "weights", first_row))
        )
        yield Data(names, columns, response, checked, bool(intercept))
        if not count:
            return
        first_row += count


def _series_place(values: Any, name: str, first_row: int) -> Place:
    return labelled(vector_place(name, first_row), next(iter(labels_of(values) or ()), None))


def by_name(values: Any, names: Sequence[str]) -> Any:
    """The entries of a frame, or of one row of a frame, in the order of any names that it uses."""
    is_frame = hasattr(values, "columns")
    is_row = hasattr(values, "iloc") and not is_frame and len(names) > 1
    labels = {
        str(label): label for label in (values.index if is_row else getattr(values, "columns", ()))
    }
    missing = [name for name in names if name not in labels]
    if len(missing) < len(names):
        if missing:
            raise InputError(f"the frame has no column {quoted(missing[0])}")
        values = values[[labels[name] for name in names]]
    if not is_frame and not hasattr(values, "dtype"):
        return values
    entries = list(typed_entries(values, "x"))
    if is_frame:
        read_columns(entries, "x", labels=labels_of(values))  # so that an error names its column
    return entries


def read_names(names: Any) -> tuple[str, ...]:
    seen: dict[str, None] = {}
    for j, name in enumerate(iterate(names, "names")):
        if not isinstance(name, str):
            raise InputError(f"names[{j}] must be a string, not {quoted(name)}")
        if name in seen:
            raise InputError(f"names[{j}]: the name {quoted(name)} is used twice")
        seen[str(name)] = None
    return tuple(seen)


def read_weights(values: Sequence[Any], place: Place) -> Sequence[Number]:
    weights = read_values(values, place)
    for i, weight in enumerate(weights):
        if weight < 0:
            raise InputError(f"{place(i)}: the weight {quoted(values[i])} is negative")
    return weights


def working_weights(weights: Sequence[Number], place: Place, rounding: Rounding) -> list[Number]:
    rounded = to_working(weights, place, rounding)
    for i, (weight, result) in enumerate(zip(weights, rounded)):
        if weight and not result:  # the row would vanish, and take a degree of freedom with it
            raise InputError(f"{place(i)}: the weight is too small for {rounding.name}")
    return rounded


def check_observations(rows: int, with_weight: int) -> None:
    if not rows:
        raise InputError("the data are empty: there are no rows")
    if not with_weight:
        raise InputError("all weights are zero, so no row counts")


def find_variable(names: Sequence[str], variable: object) -> int:
    """The position among x's columns of a variable given by name or by index."""
    if not isinstance(variable, str):
        return read_index(variable, len(names), "variable index")
    if variable not in names:
        known = listed(map(quoted, names), 20) or "none"
        raise InputError(f"no variable is named {quoted(variable)}; the variables are: {known}")
    return names.index(variable)


def assign_roles(names: Sequence[str], forced: Any, excluded: Any) -> tuple[list[int], list[int]]:
    """The positions of the forced variables and of the free ones."""

    def positions(variables: Any, name: str) -> list[int]:
        several = isinstance(variables, set | frozenset) or is_sequence(variables)
        found = [find_variable(names, v) for v in (variables if several else [variables])]
        if len(set(found)) < len(found):
            raise InputError(f"{name} names a variable twice")
        return sorted(found) if isinstance(variables, set | frozenset) else found

    inside, outside = positions(forced, "forced"), positions(excluded, "excluded")
    if both := sorted(set(inside) & set(outside)):
        raise InputError(f"{quoted(names[both[0]])} is both forced and excluded")
    return inside, [j for j in range(len(names)) if j not in inside and j not in outside]
