"""Progress on standard error: one line that changes on a terminal, or a line now and then."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from refreg.display import plain

Progress = Callable[[str], None]

_SECONDS_ON_A_TERMINAL = 0.1
_SECONDS_IN_A_LOG = 20


def silent(message: str) -> None:
    """The progress display of a run that nobody watches."""


@contextmanager
def progress_line() -> Iterator[Progress]:
    is_terminal = sys.stderr.isatty()
    pause = _SECONDS_ON_A_TERMINAL if is_terminal else _SECONDS_IN_A_LOG
    next_time = 0.0 if is_terminal else time.monotonic() + pause

    def show(message: str) -> None:
        nonlocal next_time
        if time.monotonic() < next_time:
            return
        next_time = time.monotonic() + pause
        if is_terminal:
            line = plain(message)[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
        else:
            print(plain(message), file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if is_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
