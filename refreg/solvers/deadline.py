"""Stops Python code that has run out of time."""

import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

_LINES_BETWEEN_LOOKS = 1_000


class OutOfTime(BaseException):
    """Not an Exception, so that a solver's own handlers let it through."""


def time_limit(seconds: float) -> AbstractContextManager[None]:
    """Compiled code is stopped only on its return."""
    if seconds == math.inf:
        return nullcontext()
    is_main = threading.current_thread() is threading.main_thread()
    has_timer = hasattr(signal, "setitimer") and sys.platform != "emscripten"
    return _by_signal(seconds) if is_main and has_timer else _by_tracing(seconds)


@contextmanager
def _by_tracing(seconds: float) -> Iterator[None]:
    """Slower, but it works in a browser and in any thread."""
    end, lines, before = time.monotonic() + seconds, 0, sys.gettrace()

    def trace(frame: object, event: str, argument: object) -> Any:
        nonlocal lines
        lines += 1
        if not lines % _LINES_BETWEEN_LOOKS and time.monotonic() > end:
            raise OutOfTime
        return trace

    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(before)
    if time.monotonic() > end:
        raise OutOfTime


@contextmanager
def _by_signal(seconds: float) -> Iterator[None]:
    expired, waiting = False, True

    def interrupt(number: int, frame: object) -> None:
        nonlocal expired
        expired = True
        if waiting:
            raise OutOfTime

    handler, start = signal.signal(signal.SIGALRM, interrupt), time.monotonic()
    delay, interval = signal.setitimer(signal.ITIMER_REAL, seconds, 0.2)
    try:
        yield
    finally:
        waiting = False
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler or signal.SIG_DFL)
        if delay:  # the caller had a timer of its own
            left = max(delay - (time.monotonic() - start), 1e-3)
            signal.setitimer(signal.ITIMER_REAL, left, interval)
    if expired:
        raise OutOfTime
