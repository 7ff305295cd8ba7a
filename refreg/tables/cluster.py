"""Runs work on a Dask cluster: a local one, or one that is already there."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError, RefregError, needed
from refreg.tables.design import Spread

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30


def _outcome(work: Callable[[Any], Any], part: Any) -> Any:
    """Bad input is a result, so that it is neither logged as a crash nor tried again."""
    try:
        return work(part)
    except RefregError as error:
        return error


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

        def spread(work: Callable[[Any], Any], parts: Sequence[Any]) -> Iterator[Any]:
            futures = client.map(_outcome, [work] * len(parts), parts, pure=False)[::-1]
            while futures:
                future = futures.pop()
                try:
                    result = _awaited(future, client)
                except Exception as error:  # whatever went wrong there is no fault of the data
                    cause = f"{type(error).__name__}: {error}"
                    raise InputError(f"the Dask cluster failed: {cause[:300]}") from None
                if isinstance(result, RefregError):
                    raise result
                yield result

        yield spread


def _awaited(future: Any, client: Any) -> Any:
    while True:
        try:
            return future.result(timeout=_WORKER_SECONDS)
        except TimeoutError:
            if not client.nthreads():
                raise TimeoutError(f"it has had no worker for {_WORKER_SECONDS} s") from None
