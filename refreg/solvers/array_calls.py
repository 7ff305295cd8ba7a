"""Calls any module that has NumPy's or the array API's `linalg`, as that module's users do."""

import importlib
import math
import os
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from itertools import product
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import COMPLEX_OPERATIONS
from refreg.solvers.forms import EMPTY, FORMS, LAYOUTS, form_of
from refreg.solvers.inprocess import BUGS, InProcess, described
from refreg.solvers.runner import Answer, Request
from refreg.tolerances.formats import ALL_FORMATS, Format
from refreg.trees import map_leaves

Shape = tuple[int, ...]
Spelling = tuple[str, dict[str, Any], str]  # a function, its options, and its name for a cut-off

# Libraries spell one call in several ways. The first that takes the simplest input is used.
_CALLS: dict[tuple[str, str], list[tuple[str, dict[str, Any]]]] = {
    ("qr", ""): [("qr", {"mode": "reduced"}), ("qr", {"mode": "economic"})],
    ("qr", "full"): [("qr", {"mode": "complete"}), ("qr", {"mode": "full"})],
    ("svd", ""): [("svd", {"full_matrices": False})],
    ("svd", "full"): [("svd", {"full_matrices": True})],
    ("svd", "values"): [("svdvals", {}), ("svd", {"compute_uv": False})],
    ("lstsq", ""): [("lstsq", {})],
    ("pinv", ""): [("pinv", {})],
}
_CUT_OFF_NAMES = "rtol", "rcond", "cond"
_SIMPLEST = {"a": [[2, 1], [1, 3]], "b": [[1], [2]]}
# What each returns, in order. `vh` is the conjugate transpose of V.
_RESULTS = {
    "qr": ("q", "r", "permutation"),
    "svd": ("u", "singular_values", "vh"),
    "lstsq": ("x", "residuals", "rank", "singular_values"),
    "pinv": ("x",),
}
_STACKED = 3  # members


class ArrayModule(InProcess):
    def __init__(self, name: str) -> None:
        os.environ.setdefault("JAX_ENABLE_X64", "1")  # or JAX would round every input to binary32
        name = name.removesuffix(".linalg")
        try:
            module = importlib.import_module(name)
            self._linalg = getattr(module, "linalg", None) or importlib.import_module(
                f"{name}.linalg"
            )
            # SciPy has no arrays of its own.
            self._arrays = (
                module if hasattr(module, "asarray") else importlib.import_module("numpy")
            )
        except Exception as error:
            raise InputError(
                f"cannot load the array library {quoted(name, 100)} with its linalg: "
                f"{described(error)}"
            ) from None
        super().__init__(self._fit)
        self._spelling = cache(self._first_spelling_that_works)

    def _method(self, request: Request) -> Callable[..., Any] | None:
        number_format = ALL_FORMATS[request.format]
        if request.operation == "fit":
            return partial(self._fit, number_format)
        if request.operation in COMPLEX_OPERATIONS:
            return partial(self._call, request.operation, form_of(request.id), number_format)
        return None

    def _fit(self, number_format: Format, x: Any, y: Any, weights: Any, intercept: bool) -> Answer:
        if weights is not None:
            raise NotImplementedError("lstsq takes no weights")
        a = [[1.0, *row] for row in x] if intercept else x
        answer = self._call("lstsq", "flat-b", number_format, a=a, b=[[value] for value in y])
        outputs = {name: output for name, output in answer.outputs.items() if name != "x"}
        if "x" in answer.outputs:
            outputs["coefficients"] = [value for (value,) in answer.outputs["x"]]
        return Answer(outputs, shapes=answer.shapes, changed=answer.changed)

    def _call(
        self,
        operation: str,
        form: str,
        number_format: Format,
        rcond: float | None = None,
        pivoting: bool = False,
        **given: Any,
    ) -> Answer:
        # A library need not take stacks or integers, but no layout or size is a reason to refuse.
        kind = "" if form in (*LAYOUTS, *EMPTY) else form
        spelling = self._spelling(operation, kind, number_format, rcond is not None, pivoting)
        if spelling is None:
            raise NotImplementedError(f"it has no such {operation} in {number_format.name}")
        try:
            arrays, wholes = self._handed_over(given, form, number_format)
        except (ValueError, TypeError):
            raise NotImplementedError(f"it cannot make {FORMS.get(form, 'the array')}") from None
        owed = _owed_shapes(operation, form, *(tuple(array.shape) for array in arrays.values()))
        changed = _watched(wholes)
        try:
            returned = self._called(spelling, arrays, rcond)
        except Exception:
            if spoiled := changed():
                return Answer(changed=spoiled)
            raise
        names = ["singular_values"] if form == "values" else _RESULTS[operation]
        results = dict(zip(names, returned if isinstance(returned, tuple | list) else [returned]))
        shapes = {n: (tuple(getattr(results.get(n), "shape", ())), owed[n]) for n in owed}
        if form in EMPTY or any(found != wanted for found, wanted in shapes.values()):
            return Answer(shapes=shapes, changed=changed())
        return Answer(_outputs(results, form, _place(given)), shapes=shapes, changed=changed())

    def _called(self, spelling: Spelling, arrays: Mapping[str, Any], rcond: float | None) -> Any:
        function, options, cut_off = spelling
        options = options | ({cut_off: rcond} if cut_off else {})
        return getattr(self._linalg, function)(*arrays.values(), **options)

    def _first_spelling_that_works(
        self, operation: str, form: str, number_format: Format, has_cut_off: bool, pivoting: bool
    ) -> Spelling | None:
        """Or else one that meets a plain bug, which must not pass for a feature that is lacking."""
        given = _SIMPLEST if operation == "lstsq" else {"a": _SIMPLEST["a"]}
        calls = _CALLS.get((operation, form)) or _CALLS[operation, ""]
        offered = [call for call in calls if hasattr(self._linalg, call[0])]
        broken = None
        for (name, options), cut_off in product(offered, _CUT_OFF_NAMES if has_cut_off else [""]):
            spelling = name, options | ({"pivoting": True} if pivoting else {}), cut_off
            try:
                arrays, _ = self._handed_over(given, form, number_format)
            except Exception:
                return None
            try:
                self._called(spelling, arrays, 0.01)
            except BUGS:
                broken = broken or spelling
            except Exception:
                continue
            else:
                return spelling
        return broken

    def _handed_over(
        self, given: Mapping[str, Any], form: str, number_format: Format
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """The arrays for a call, and the whole arrays that they are views of."""
        type_name = number_format.pick("int64", "int32") if form == "integers" else ""
        dtype = getattr(self._arrays, type_name or number_format.dtype)

        def array(values: Any) -> Any:
            made = self._arrays.asarray(
                map_leaves(int, values) if type_name else values, dtype=dtype
            )
            if made.dtype != dtype:
                raise TypeError("it made an array of another type")
            return made

        arrays, wholes = {}, {}
        for name in "ab":
            if name in given:
                values, view = _in_form(form, name, given[name], _place(given), number_format)
                wholes[name] = array(values)
                arrays[name] = view(wholes[name])
        return arrays, wholes


def _in_form(
    form: str, name: str, rows: list[list[Any]], place: int, number_format: Format
) -> tuple[Any, Callable[[Any], Any]]:
    """The entries of an array, and how to take from it the view that is handed over."""
    match form, name:
        case "fortran", _:
            return list(map(list, zip(*rows))), lambda whole: whole.T
        case "strided", _:
            spread = [[x for entry in row for x in (entry, 7)] for row in rows]
            spread = [line for row in spread for line in (row, [7] * len(row))]
            return spread, lambda whole: whole[::2, ::2]
        case "reversed", _:
            return [row[::-1] for row in rows[::-1]], lambda whole: whole[::-1, ::-1]
        case "stack", _:
            rows = list(_members(rows, place, number_format))
        case "flat-b", "b":
            rows = [value for (value,) in rows]
        case "no-rows", _:
            return rows, lambda whole: whole[:0, :]
        case ("no-columns", "a") | ("no-right-sides", "b"):
            return rows, lambda whole: whole[:, :0]
    return rows, lambda whole: whole


def _watched(arrays: Mapping[str, Any]) -> Callable[[], list[str]]:
    """A function that names those that have changed since now. As text, NaN equals itself."""
    before = {name: repr(_as_lists(array)) for name, array in arrays.items()}
    return lambda: [name for name in arrays if repr(_as_lists(arrays[name])) != before[name]]


def _place(given: Mapping[str, Any]) -> int:
    """Of a case in its stack."""
    return (len(given["a"]) + len(given["a"][0])) % _STACKED


def _members(rows: list[list[Any]], place: int, number_format: Format) -> Iterator[Any]:
    """The others are upside down, and so far off in size that a shared cut-off would show."""
    exponent = number_format.pick(60, 26)
    factors = iter([math.ldexp(1, exponent), math.ldexp(1, -exponent)])
    for k in range(_STACKED):
        factor = 1.0 if k == place else next(factors)
        yield rows if k == place else [[factor * z for z in row] for row in rows[::-1]]


def _owed_shapes(operation: str, form: str, a: Shape, b: Shape = ()) -> dict[str, Shape]:
    *stack, m, n = a
    short = min(m, n)
    left, right = (m, n) if form == "full" else (short, short)
    shapes: dict[str, Shape] = {
        "qr": {"q": (m, left), "r": (left, n)},
        "svd": {"u": (m, left), "singular_values": (short,), "vh": (right, n)},
        "lstsq": {"x": (n, *b[len(stack) + 1 :])},
        "pinv": {"x": (n, m)},
    }[operation]  # type: ignore[assignment]
    wanted = ["singular_values"] if form == "values" else shapes
    return {name: (*stack, *shapes[name]) for name in wanted}


def _as_lists(array: Any) -> Any:
    if hasattr(array, "tolist"):
        return array.tolist()
    # The array API has no lists, but all its arrays can be handed to NumPy.
    is_array = hasattr(array, "__dlpack__")
    return importlib.import_module("numpy").from_dlpack(array).tolist() if is_array else array


def _outputs(results: Mapping[str, Any], form: str, place: int) -> dict[str, Any]:
    """Under the suite's names. A driver that finds no rank or singular values gives none."""
    lists = {name: _as_lists(result) for name, result in results.items() if name != "residuals"}
    outputs = {name: value for name, value in lists.items() if value not in (None, [])}
    if form == "stack":
        outputs = {name: value[place] for name, value in outputs.items()}
    if form == "flat-b":
        outputs["x"] = [[value] for value in outputs["x"]]
    if "vh" in outputs:
        outputs["v"] = [[z.conjugate() for z in column] for column in zip(*outputs.pop("vh"))]
    return outputs
