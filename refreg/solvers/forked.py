"""Puts a matrix with NaN or an infinity to a copy of this process.

Compiled code can loop for ever on one, as LAPACK's SVD does, and no signal stops it there. A copy
can be killed.
"""

import cmath
import os
import signal
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from refreg.solvers.runner import Answer, Failure, Hang, Request
from refreg.trees import map_leaves

MATRICES = "a", "x"


def answer_in_a_copy(
    ask: Callable[[Request], Answer], request: Request, seconds: float
) -> Answer | None:
    """None if the solver does not work in a copy, as one with threads or a GPU may not."""
    if sys.platform != "linux":
        return None
    from multiprocessing.connection import Pipe  # which a browser lacks

    receiving, sending = Pipe(duplex=False)
    with warnings.catch_warnings(action="ignore"):  # that a copy may not work
        copy = os.fork()
    if not copy:
        try:
            os.dup2(2, 1)  # LAPACK complains on standard output
            sending.send(ask(_made_finite(request)))
            sending.send(ask(request))
        finally:
            os._exit(0)
    try:
        sending.close()
        try:
            works = _received(receiving, seconds).verdict in (None, "unsupported")
        except Failure:
            works = False
        return _received(receiving, seconds) if works else None
    finally:
        receiving.close()
        os.kill(copy, signal.SIGKILL)
        os.waitpid(copy, 0)


def _made_finite(request: Request) -> Request:
    finite = {
        name: map_leaves(lambda z: z if cmath.isfinite(z) else type(z)(1), request.input[name])
        for name in MATRICES
        if name in request.input
    }
    return replace(request, input={**request.input, **finite})


def _received(connection: Any, seconds: float) -> Answer:
    if not connection.poll(seconds):
        raise Hang(f"no answer within {seconds:g} s")
    try:
        answer: Answer = connection.recv()
    except EOFError:
        raise Failure("it ended the process that it ran in") from None
    return answer
