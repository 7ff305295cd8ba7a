"""The sums of a Dask DataFrame, which its own scheduler works out a partition at a time."""

from collections.abc import Sequence
from typing import Any

from refreg.arithmetic import Precision, arithmetic_for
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
    dask = needed("dask", "a Dask DataFrame")
    given = [x, y] if weights is None else [x, y, weights]
    if not all(is_partitioned(part) and part.npartitions == x.npartitions for part in given):
        raise InputError("y and the weights must be Dask Series, partitioned as x is")
    partitions = enumerate(zip(*(part.to_delayed() for part in given)))
    tasks = [dask.delayed(_sums)(k, intercept, names, precision, *parts) for k, parts in partitions]
    while len(tasks) > 1:
        starts = range(0, len(tasks), _MERGED_AT_ONCE)
        tasks = [dask.delayed(sum)(tasks[k : k + _MERGED_AT_ONCE]) for k in starts]
    total: Sums = tasks[0].compute()
    return total


def _sums(
    k: int, intercept: bool, names: Any, precision: Any, x: Any, y: Any, weights: Any = None
) -> Sums:
    try:
        if not all(x.index.equals(other.index) for other in (y, weights) if other is not None):
            raise InputError("x, y and the weights must have the same index")
        chunks = read_chunks(x, y, intercept, weights, names, CHUNK_ROWS)
        return sums_of(c.rounded(arithmetic_for(precision)) if precision else c for c in chunks)
    except InputError as error:
        raise type(error)(f"partition {k}: {error}") from None
