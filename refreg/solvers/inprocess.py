"""Runs a solver that is a Python function or object."""

import importlib
import inspect
import math
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import reduce
from pathlib import Path
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import OPERATIONS, SYSTEMS, is_finite
from refreg.solvers import functions
from refreg.solvers.deadline import OutOfTime, time_limit
from refreg.solvers.forked import MATRICES, answer_in_a_copy
from refreg.solvers.functions import as_outputs, as_solver
from refreg.solvers.runner import Answer, Hang, Request, Runner

# No program raises these on purpose. Any other exception is a refusal.
BUGS = NameError, AttributeError, ImportError, SyntaxError, RecursionError, SystemError
_BUGS_IF_VALID = TypeError, KeyError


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


@contextmanager
def _quietly(seconds: float) -> Iterator[None]:
    """Standard output carries the report, and hard cases are meant to provoke warnings."""
    with redirect_stdout(sys.stderr), warnings.catch_warnings(action="ignore"), time_limit(seconds):
        yield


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
            try:
                with _quietly(timeout):
                    solver = as_solver(solver)
            except OutOfTime:
                solver = as_solver(solver, may_be_a_fit=False)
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
            with _quietly(seconds):
                result = method(**given)
        except OutOfTime:
            raise Hang(f"no answer within {seconds:g} s") from None
        except NotImplementedError as error:
            return Answer(verdict="unsupported", detail=str(error))
        except BUGS + _BUGS_IF_VALID as error:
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
        return (
            result if isinstance(result, Answer) else Answer(as_outputs(request.operation, result))
        )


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
    """Without the frames that led to the solver."""
    trace = error.__traceback__
    while trace and trace.tb_frame.f_code.co_filename in (__file__, functions.__file__):
        trace = trace.tb_next
    return "".join(traceback.format_exception(type(error), error, trace, limit=-20))
