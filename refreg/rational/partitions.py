"""The sums of a Dask DataFrame or Array, which its scheduler works out a partition at a time."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

from refreg.arithmetic import Precision, arithmetic_for
from refreg.arithmetic.inputs import is_sequence, iterate
from refreg.display import counted
from refreg.errors import InputError, needed
from refreg.rational.crossproducts import CHUNK_ROWS
from refreg.rational.sums import Sums, sums_of
from refreg.regression.data import read_chunks

_MERGED_AT_ONCE = 16


def is_partitioned(x: Any) -> bool:
    return hasattr(x, "npartitions") and hasattr(x, "to_delayed")


def partition_sums(
    x: Any,
    y: Any,
    intercept: bool,
    weights: Any,
    names: Sequence[str] | None,
    precision: Precision | None = None,
) -> Sums:
    """With `precision`, of the data rounded to it."""
    dask = needed("dask", "a Dask DataFrame or Array")
    given = {"x": x, "y": y} if weights is None else {"x": x, "y": y, "weights": weights}
    pieces = [_partitions(values, name, x) for name, values in given.items()]
    if len(set(map(len, pieces))) > 1:
        raise InputError("y and the weights must be Dask Series or Arrays, partitioned as x is")
    partitions = enumerate(zip(*pieces))
    tasks = [dask.delayed(_sums)(k, intercept, names, precision, *parts) for k, parts in partitions]
    while len(tasks) > 1:
        starts = range(0, len(tasks), _MERGED_AT_ONCE)
        tasks = [dask.delayed(sum)(tasks[k : k + _MERGED_AT_ONCE]) for k in starts]
    total: Sums = tasks[0].compute()
    return total


def _heights(values: Any) -> tuple[int, ...] | None:
    """The rows in each block of an Array, if they are known."""
    heights = values.chunks[0] if is_partitioned(values) and hasattr(values, "chunks") else None
    return None if heights is None or any(map(math.isnan, heights)) else heights


def _partitions(values: Any, name: str, x: Any) -> list[Any]:
    """Of whole rows. They are cut where those of x are, if that is known."""
    is_array = is_partitioned(values) and hasattr(values, "chunks")
    if is_array and values.ndim not in (1, 2):
        raise InputError(f"{name} must be a vector or a matrix, but has {values.ndim} dimensions")
    heights = _heights(x)
    if not is_partitioned(values):
        if heights is None:
            return []
        entries = (
            values
            if is_sequence(values) and hasattr(values, "shape")
            else list(iterate(values, name))
        )
        _check_length(name, len(entries), sum(heights))
        rows = getattr(entries, "iloc", entries)
        held = partial(needed("dask", "a Dask Array").delayed, traverse=False)
        return [held(rows[i:k]) for i, k in pairwise(accumulate(heights, initial=0))]
    if not is_array:
        return list(values.to_delayed())
    cuts: dict[int, Any] = {1: -1} if values.ndim == 2 else {}
    if heights and _heights(values):
        _check_length(name, len(values), sum(heights))
        cuts[0] = heights
    return list(values.rechunk(cuts).to_delayed().flat)


def _check_length(name: str, found: int, wanted: int) -> None:
    if found != wanted:
        raise InputError(f"lengths differ: {name} has {counted(found, 'row')}, x has {wanted:,}")


def _sums(
    k: int, intercept: bool, names: Any, precision: Any, x: Any, y: Any, weights: Any = None
) -> Sums:
    try:
        indices = [part.index for part in (x, y, weights) if hasattr(part, "iloc")]
        if not all(indices[0].equals(index) for index in indices[1:]):
            raise InputError("x, y and the weights must have the same index")
        chunks = read_chunks(x, y, intercept, weights, names, CHUNK_ROWS)
        return sums_of(c.rounded(arithmetic_for(precision)) if precision else c for c in chunks)
    except InputError as error:
        raise type(error)(f"partition {k}: {error}") from None
