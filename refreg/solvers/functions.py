"""A solver that is one plain function, and answers that are tuples, as NumPy's are."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from numbers import Integral
from types import SimpleNamespace
from typing import Any

from refreg.operations import SYSTEMS

Function = Callable[..., Any]

_TUPLES = {"qr": ("q", "r", "permutation"), "svd": ("u", "singular_values", "v"), "givens": "csr"}


def as_outputs(operation: str, result: Any) -> Mapping[str, Any]:
    if isinstance(result, Mapping):
        return result
    match operation, result:
        # A tuple may be the rows of x too, but then none of them is a number.
        case "lstsq", (x, _, Integral() as rank, singular_values):
            return {"x": x, "rank": rank, "singular_values": singular_values}
    if operation not in _TUPLES or not isinstance(result, tuple):
        return {"x" if operation in SYSTEMS else "coefficients": result}
    outputs = dict(zip(_TUPLES[operation], result))
    # If this is no matrix, the judge will say so.
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        outputs["v"] = [[z.conjugate() for z in row] for row in zip(*outputs["v"], strict=True)]
    return outputs


def as_solver(function: Function, may_be_a_fit: bool = True) -> Any:
    """Its name may say what it does. A `solve(a, b)` is a fit, whatever its name."""
    name, parameters = getattr(function, "__name__", ""), _parameters(function)
    required = [p.name for p in parameters.values() if p.default is p.empty]
    takes_a_alone = len(required) == 1 and not {"b", "y"} & set(parameters)
    if name == "qr" and takes_a_alone:
        return SimpleNamespace(qr=_qr(function, "pivoting" in parameters))
    if name == "svd" and takes_a_alone:
        return SimpleNamespace(svd=lambda a: function(a))
    if name == "lstsq" and required[2:] == ["rcond"]:
        return SimpleNamespace(lstsq=lambda a, b, rcond: function(a, b, rcond=rcond))
    if name == "pinv" and list(parameters)[1:2] == ["rcond"]:
        return SimpleNamespace(pinv=lambda a, rcond: function(a, rcond=rcond))
    if name == "givens" and not (may_be_a_fit and _is_a_fit(function)):
        return SimpleNamespace(givens=lambda f, g: function(f, g))
    if name == "add_row" and not (may_be_a_fit and _is_a_fit(function)):
        return SimpleNamespace(qr=_qr(_row_by_row(function), takes_pivoting=False))
    return SimpleNamespace(fit=_fit(function, parameters.get("weights")))


def _parameters(function: Function) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):  # a compiled function need not have a signature
        return {}


def _is_a_fit(function: Function) -> bool:
    """Only a call can tell givens(a, b) for two numbers from a solver that rotates A and b."""
    try:
        answer = function([[1.0], [2.0]], [1.0, 2.0])
        return "coefficients" in answer if isinstance(answer, Mapping) else len(answer) == 1
    except Exception:
        return "weights" in _parameters(function)


def _fit(solve: Function, parameter: inspect.Parameter | None) -> Function:
    def fit(x: Any, y: Any, weights: Any, intercept: bool) -> Any:
        if weights is not None and parameter is None:
            raise NotImplementedError("the function takes no `weights`")
        design = [[1.0, *row] for row in x] if intercept else x
        if weights is None and (parameter is None or parameter.default is not parameter.empty):
            return solve(design, y)
        return solve(design, y, weights=weights)

    return fit


def _qr(function: Function, takes_pivoting: bool) -> Function:
    def qr(a: Any, pivoting: bool) -> Any:
        if pivoting and not takes_pivoting:
            raise NotImplementedError("the function takes no `pivoting`")
        return function(a, pivoting=True) if pivoting else function(a)

    return qr


def _row_by_row(add_row: Function) -> Function:
    """The R of a matrix, by adding each of its rows to a triangle of zeros."""

    def triangle(a: Any) -> dict[str, Any]:
        if len(a) < len(a[0]):
            raise NotImplementedError("the matrix has fewer rows than columns")
        r = [[0.0] * len(a[0]) for _ in a[0]]
        for row in a:
            r = add_row(r, row)
        return {"r": r}

    return triangle
