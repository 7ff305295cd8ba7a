"""Runs work on a Dask cluster: a local one, or one that is already there."""

import hashlib
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import Any

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError, RefregError, needed
from refreg.tables.design import Spread
from refreg.tables.table import Table

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30
_BLOCK_BYTES = 1 << 20


def _fingerprint(part: Table) -> str | None:
    """Of the size of its file, and of every byte that its rows come from. None if in memory."""
    digest, extents = hashlib.sha256(), part.extents()
    try:
        for path, start, length in extents:
            size = path.stat().st_size
            digest.update(f"{size} {start} {length}".encode())
            left = size - start if length is None else length
            with path.open("rb") as file:
                file.seek(start)
                while left > 0 and (block := file.read(min(left, _BLOCK_BYTES))):
                    digest.update(block)
                    left -= len(block)
    except OSError as error:
        raise InputError(f"cannot read {error.filename or part.name}: {error.strerror}") from None
    return digest.hexdigest() if extents else None


def _outcome(work: Callable[[Table], Any], part: Table, fingerprint: str) -> Any:
    """On a worker. An error is a result, so it is neither logged as a crash nor tried again."""
    worker = f"the worker {needed('distributed', 'a worker').get_worker().address}"
    try:
        if _fingerprint(part) != fingerprint:
            return InputError(f"{worker} has another version of {part.name}")
    except RefregError as error:
        return InputError(f"{worker} cannot open the same file as this machine: {error}")
    try:
        return work(part)
    except RefregError as error:
        return error  # a fault of the data, which reads the same wherever it is found
    except Exception as error:
        return InputError(f"{worker} failed on {part.name}: {_cause(error)}")


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:300]


@contextmanager
def cluster(jobs: int | None, address: str | None) -> Iterator[Spread | None]:
    """A `map` whose results, and whose first error, come in the order of the parts."""
    if jobs is None and address is None:
        yield None
        return
    if jobs is not None and address is not None:
        raise InputError("give --jobs or --scheduler, not both")
    if jobs is not None and not 1 <= jobs <= limits.JOBS:
        raise LimitError(f"--jobs must be between 1 and {limits.JOBS}, not {jobs}")
    distributed = needed("distributed", "--jobs or --scheduler")
    with ExitStack() as stack:
        logger = logging.getLogger("distributed")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        target = address or stack.enter_context(
            distributed.LocalCluster(
                n_workers=jobs,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            if address:
                distributed.comm.normalize_address(address)  # the client would hang on a bad one
            client = distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(f"no Dask scheduler answers at {quoted(address, 100)}") from None
        stack.callback(client.close)

        yield partial(_spread, client, cache(_fingerprint))


def _spread(
    client: Any,
    fingerprint: Callable[[Table], str | None],
    work: Callable[[Table], Any],
    parts: Sequence[Table],
) -> Iterator[Any]:
    """Each part is sent as soon as it has its fingerprint. One that is in memory stays here."""
    futures = [
        client.submit(_outcome, work, part, fingerprint(part), pure=False)
        if fingerprint(part)
        else None
        for part in parts
    ][::-1]
    for part in parts:
        if (future := futures.pop()) is None:
            yield work(part)
            continue
        try:
            result = _awaited(future, client)
        except Exception as error:  # whatever went wrong there is no fault of the data
            raise InputError(f"the Dask cluster failed: {_cause(error)}") from None
        if isinstance(result, RefregError):
            raise result
        yield result


def _awaited(future: Any, client: Any) -> Any:
    while True:
        try:
            return future.result(timeout=_WORKER_SECONDS)
        except TimeoutError:
            if not client.nthreads():
                raise TimeoutError(f"it has had no worker for {_WORKER_SECONDS} s") from None
