"""Data frames and series, whose columns have names and types. They are known by duck typing."""

import re
import warnings
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from refreg.arithmetic.dates import date_of
from refreg.arithmetic.inputs import iterate
from refreg.display import quoted
from refreg.errors import InputError, first_outside_level

_CATEGORIES = re.compile(r"categor|dictionary|enum", re.IGNORECASE)  # in pandas, Arrow and polars
_NUMBERS = re.compile(r"u?int|float|double|bool|decimal", re.IGNORECASE)


def labels_of(values: Any) -> list[str] | None:
    """The names of a frame's columns, or the one name of a series."""
    if hasattr(values, "columns"):
        return [str(name) for name in values.columns]
    name = getattr(values, "name", None)
    is_dask_array = hasattr(values, "numblocks")  # whose name is only that of a task
    return [name] if isinstance(name, str) and not is_dask_array else None


def has_categories(series: Any) -> bool:
    return bool(_CATEGORIES.match(str(getattr(series, "dtype", ""))))


def typed_entries(values: Any, name: str) -> Iterable[Any]:
    """As `iterate` gives them, but with a frame's dates in days, and never its categories."""
    if hasattr(values, "__dask_graph__"):
        values = values.compute()
    is_frame = hasattr(values, "columns") and hasattr(values, "dtypes")
    types = list(map(str, values.dtypes if is_frame else [getattr(values, "dtype", "")]))
    places = [f"the column {quoted(label)} of {name}" for label in labels_of(values) or ()] or [
        name
    ]
    for place, own in zip(places, types):
        if _CATEGORIES.match(own):
            raise InputError(
                f"{place} holds categories, which are not numbers: make indicators of them, as "
                "pandas.get_dummies does, or convert them with astype"
            )
    entries = iterate(values, name)
    is_series = hasattr(values, "name") and hasattr(values, "dtype")
    if not (is_frame or is_series) or all(map(_NUMBERS.match, types)):
        return entries
    if is_frame:
        return _dates_in_days(entries, places)
    return (cell for (cell,) in _dates_in_days(zip(entries), places))


def _dates_in_days(rows: Iterable[Any], places: list[str]) -> Iterator[list[Any]]:
    noted = set()
    for row in map(list, rows):
        for j, cell in enumerate(row):
            if isinstance(cell, date) and cell == cell:  # NaT is a date that equals nothing
                row[j] = date_of(cell).days
                if j not in noted:
                    noted.add(j)
                    note = f"the dates in {places[j]} count in days since 1970-01-01"
                    warnings.warn(note, stacklevel=first_outside_level())
        yield row
