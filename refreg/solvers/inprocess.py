"""Runs a solver that is a Python function or object."""

import inspect
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import OPERATIONS
from refreg.solvers.runner import Answer, Request, Runner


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
        design = [[1.0] * intercept + row for row in x]
        if weights is None and (
            self._weights is None or self._weights.default is not self._weights.empty
        ):
            return self._solve(design, y)
        return self._solve(design, y, weights=weights)


def _copy(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _copy(entry) for key, entry in value.items()}
    return list(map(_copy, value)) if isinstance(value, list) else value


class InProcess(Runner):
    def __init__(self, solver: Any) -> None:
        if isinstance(solver, type):
            try:
                solver = solver()
            except Exception as error:
                raise InputError(
                    f"cannot make a {solver.__name__} with no arguments: {error}"
                ) from None
        if not any(callable(getattr(solver, operation, None)) for operation in OPERATIONS):
            if not callable(solver):
                raise InputError(
                    f"the solver {quoted(solver)} is not a function, and has none of the methods "
                    f"{', '.join(OPERATIONS)}"
                )
            solver = _PlainFunction(solver)
        self._solver = solver

    def ask(self, request: Request) -> Answer:
        method = getattr(self._solver, request.operation, None)
        if method is None:
            return Answer(
                verdict="unsupported", detail=f"the operation {request.operation} is not offered"
            )
        try:
            # Standard output carries the report, and hard cases are meant to provoke warnings.
            with redirect_stdout(sys.stderr), warnings.catch_warnings(action="ignore"):
                result = method(**_copy(request.input))
        except NotImplementedError as error:
            return Answer(verdict="unsupported", detail=str(error))
        except Exception as error:
            return Answer(verdict="refused", detail=f"{type(error).__name__}: {error}"[:300])
        except SystemExit as error:
            return Answer(verdict="crashed", detail=f"it called sys.exit({quoted(error.code)})")
        return Answer(result if isinstance(result, Mapping) else {"coefficients": result})
