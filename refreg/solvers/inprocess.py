"""Runs a solver that is a Python function or object."""

import importlib
import inspect
import math
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from functools import reduce
from pathlib import Path
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import OPERATIONS, SYSTEMS, is_finite
from refreg.solvers.forked import MATRICES, answer_in_a_copy
from refreg.solvers.runner import Answer, Hang, Request, Runner

# No program raises these on purpose. Any other exception is a refusal.
_BUGS = NameError, AttributeError, ImportError, SyntaxError, RecursionError, SystemError
_BUGS_IF_VALID = TypeError, KeyError


class _PlainFunction:
    """Gives `solve(a, b)` or `solve(a, b, weights)` the form of an object with a `fit` method."""

    def __init__(self, solve: Callable[..., Any]) -> None:
        self._solve = solve
        try:
            self._weights = inspect.signature(solve).parameters.get("weights")
        except (TypeError, ValueError):  # a compiled function need not have a signature
            self._weights = None

    def fit(self, x: Any, y: Any, weights: Any, intercept: bool) -> Any:
        if weights is not None and self._weights is None:
            raise NotImplementedError("the function takes no `weights`")
        design = [[1.0, *row] for row in x] if intercept else x
        if weights is None and (
            self._weights is None or self._weights.default is not self._weights.empty
        ):
            return self._solve(design, y)
        return self._solve(design, y, weights=weights)


def _copy(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _copy(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return list(value) if value and isinstance(value[0], float) else list(map(_copy, value))
    return value


def imported(name: str) -> Any:
    """What `module:function` or `path/file.py:function` names."""
    module, _, attribute = name.rpartition(":")
    folder = os.getcwd()
    if module.endswith(".py"):
        folder, module = str(Path(module).resolve().parent), Path(module).stem
    if folder not in sys.path:
        sys.path.insert(0, folder)  # as `python -m` would
    try:
        with redirect_stdout(sys.stderr):
            return reduce(getattr, attribute.split("."), importlib.import_module(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load the solver {name}: {described(error)}") from None


def described(error: BaseException) -> str:
    text = f"{type(error).__name__}: {error}"[:300]
    if isinstance(error, ModuleNotFoundError):
        return f"{text}. A library must be installed beside refreg, for {sys.executable}"
    return text


class _OutOfTime(BaseException):
    """Not an Exception, so that a solver's own handlers let it through."""


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """By a signal, which only the main thread gets, and compiled code only on its return."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or seconds == math.inf or not hasattr(signal, "setitimer"):
        yield
        return
    expired, waiting = False, True

    def interrupt(number: int, frame: object) -> None:
        nonlocal expired
        expired = True
        if waiting:
            raise _OutOfTime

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
        raise _OutOfTime


class InProcess(Runner):
    def __init__(self, solver: Any, timeout: float = math.inf) -> None:
        super().__init__(timeout)
        if isinstance(solver, type):
            try:
                solver = solver()
            except Exception as error:
                raise InputError(
                    f"cannot make a {solver.__name__} with no arguments: {error}"
                ) from None
        if not any(_offered(solver, operation) for operation in OPERATIONS):
            if not callable(solver):
                raise InputError(
                    f"the solver {quoted(solver)} is not a function, and has none of the methods "
                    f"{', '.join(OPERATIONS)}"
                )
            solver = _PlainFunction(solver)
        self._solver = solver
        self._works_in_a_copy = timeout < math.inf  # with no limit, a copy would add nothing

    def _method(self, request: Request) -> Callable[..., Any] | None:
        return _offered(self._solver, request.operation)

    def _answer(self, request: Request, seconds: float) -> Answer:
        # The id spares a look at every entry of a large matrix.
        is_invalid = "/invalid/" in request.id and not is_finite(request.input, MATRICES)
        if is_invalid and self._works_in_a_copy and self._method(request):
            if answer := answer_in_a_copy(self._answer_here, request, seconds):
                return answer
            self._works_in_a_copy = False
        return self._answer_here(request, seconds)

    def _answer_here(self, request: Request, seconds: float = math.inf) -> Answer:
        method = self._method(request)
        if method is None:
            return Answer(
                verdict="unsupported", detail=f"the operation {request.operation} is not offered"
            )
        given = _copy(request.input)
        try:
            # Standard output carries the report, and hard cases are meant to provoke warnings.
            with (
                redirect_stdout(sys.stderr),
                warnings.catch_warnings(action="ignore"),
                _time_limit(seconds),
            ):
                result = method(**given)
        except _OutOfTime:
            raise Hang(f"no answer within {seconds:g} s") from None
        except NotImplementedError as error:
            return Answer(verdict="unsupported", detail=str(error))
        except _BUGS + _BUGS_IF_VALID as error:
            return Answer(
                verdict="crashed",
                detail=described(error),
                traceback=_traceback(error),
                may_be_refusal=isinstance(error, _BUGS_IF_VALID),
            )
        except Exception as error:
            return Answer(verdict="refused", detail=described(error))
        except SystemExit as error:
            return Answer(verdict="crashed", detail=f"it called sys.exit({quoted(error.code)})")
        if isinstance(result, Answer):
            return result
        main = "x" if request.operation in SYSTEMS else "coefficients"
        return Answer(result if isinstance(result, Mapping) else {main: result})


def _offered(solver: Any, operation: str) -> Callable[..., Any] | None:
    """A method named `lstsq` or `pinv` may be a helper. It is one if it does not take our input."""
    method = getattr(solver, operation, None)
    if not callable(method):
        return None
    if operation in SYSTEMS:
        given = dict.fromkeys(["a", "b", "rcond"] if operation == "lstsq" else ["a", "rcond"])
        try:
            inspect.signature(method).bind(**given)
        except (TypeError, ValueError):
            return None
    return method  # type: ignore[no-any-return]


def _traceback(error: BaseException) -> str:
    """Without the frames of this module."""
    trace = error.__traceback__
    while trace and trace.tb_frame.f_code.co_filename == __file__:
        trace = trace.tb_next
    return "".join(traceback.format_exception(type(error), error, trace, limit=-20))
