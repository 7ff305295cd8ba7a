"""NAG's errors and warnings, and checks on the arguments that its routines share."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.arithmetic.inputs import (
    iterate,
    read_integer,
    read_number,
    working_columns,
    working_vector,
)
from refreg.display import quoted
from refreg.errors import RefregError, first_outside_level
from refreg.regression.data import Data, read_weights, working_weights

Ifail = TypeVar("Ifail", int, None)
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class _WithIfail(Exception):
    def __init__(self, message: str, ifail: int | None = None) -> None:
        super().__init__(message)
        self.ifail = ifail


class NagError(_WithIfail, RefregError):
    """`ifail` is NAG's number for the error, or None where NAG's documents give none."""


class NagWarning(_WithIfail, UserWarning):
    """One of NAG's W cases. The routine still returns, with this `ifail`."""


@dataclass(frozen=True)
class Call:
    """One call of a routine: it knows the name to put on errors, and the arithmetic."""

    routine: str
    arithmetic: Arithmetic

    def _message(self, cause: str, ifail: int | None) -> str:
        return f"{self.routine}: {cause}" + ("" if ifail is None else f" (ifail = {ifail})")

    def require(self, condition: object, ifail: int | None, cause: str) -> None:
        if not condition:
            raise NagError(self._message(cause, ifail), ifail)

    def warn(self, ifail: Ifail, cause: str) -> Ifail:
        warnings.warn(
            NagWarning(self._message(cause, ifail), ifail), stacklevel=first_outside_level()
        )
        return ifail

    @contextmanager
    def failing(
        self, ifail: int | None = None, kind: type[RefregError] = RefregError
    ) -> Iterator[None]:
        """Errors of this kind from inside become NagErrors with this number."""
        try:
            yield
        except NagError:
            raise
        except kind as error:
            raise NagError(self._message(str(error), ifail), ifail) from None

    def integer(self, value: Any, name: str) -> int:
        with self.failing():
            return read_integer(value, name)

    def integers(self, values: Any, name: str) -> list[int]:
        with self.failing():
            return [
                read_integer(v + 0 if isinstance(v, bool) else v, f"{name}[{j}]")
                for j, v in enumerate(iterate(values, name))
            ]

    def real(self, value: Any, name: str) -> Fraction:
        with self.failing():
            return Fraction(read_number(value, name))

    def vector(self, values: Any, name: str) -> Vector:
        with self.failing():
            return working_vector(values, name, self.arithmetic)

    def entries(self, values: Any, name: str) -> list[Any]:
        """Not yet read as numbers, since some may be excluded."""
        return list(iterate(values, name))

    def rows(self, rows: Any, name: str, ifail: int | None) -> list[list[Any]]:
        """The same for a matrix. `ifail` is for one with no entries."""
        found = [self.entries(row, f"a row of {name}") for row in iterate(rows, name)]
        self.require(found and found[0], ifail, f"{name} must have at least one row and one column")
        self.require(len(set(map(len, found))) == 1, None, f"the rows of {name} differ in length")
        return found

    def matrix(self, rows: Any, name: str, ifail: int | None) -> Columns:
        return working_columns(self.rows(rows, name, ifail), name, self.arithmetic)

    def used(self, values: Sequence[Any], name: str, is_used: Sequence[bool]) -> Vector:
        """What is excluded is never read, so it may be NaN. It becomes 0."""
        return self.vector([x if flag else 0 for x, flag in zip(values, is_used)], name)

    def used_columns(
        self, x: list[list[Any]], isx: Sequence[int], is_used: Sequence[bool]
    ) -> Columns:
        rows = [
            [entry if flag and row_flag else 0 for entry, flag in zip(row, isx)]
            for row, row_flag in zip(x, is_used)
        ]
        return working_columns(rows, "x", self.arithmetic)

    def size(self, given: Any, name: str, lengths: Sequence[int], ifail: int | None) -> int:
        """An optional dimension: by default the arrays' common length, or else a part of it."""
        if given is None:
            self.require(
                len(set(lengths)) == 1, ifail, f"the arrays disagree on {name}: {list(lengths)}"
            )
            return lengths[0]
        size = self.integer(given, name)
        self.require(
            0 <= size <= min(lengths),
            ifail,
            f"{name} = {size}, but an array has length {min(lengths)}",
        )
        return size

    def mean(self, mean: Any, ifail: int | None) -> bool:
        letter = mean[:1].upper() if isinstance(mean, str) else ""
        self.require(letter in ("M", "Z"), ifail, f"mean must be 'M' or 'Z', not {quoted(mean)}")
        return letter == "M"

    def weights(self, wt: Any, n: int, ifail: int | None) -> Vector | None:
        """`ifail` is for a negative weight."""
        if wt is None:
            return None
        wt = self.entries(wt, "wt")
        self.require(len(wt) >= n, None, f"wt needs at least {n} values")
        self.vector(wt[:n], "wt")  # so that only a negative weight gets `ifail`
        with self.failing(ifail):
            weights = read_weights(wt[:n], lambda i: f"wt[{i}]")
        with self.failing():
            return working_weights(weights, lambda i: f"wt[{i}]", self.arithmetic)

    def names(self, vname: Any) -> list[str]:
        with self.failing():
            names = list(iterate(vname, "vname"))
        self.require(all(isinstance(name, str) for name in names), None, "vname must hold strings")
        return names


def routine(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Whatever goes wrong in a NAG call is a NagError."""

    @wraps(function)
    def checked(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        try:
            return function(*arguments, **named)
        except NagError:
            raise
        except RefregError as error:
            raise NagError(f"{function.__name__}: {error}") from None
        except ZeroDivisionError:
            raise NagError(f"{function.__name__}: R is singular") from None

    return checked


def rows_in_use(weights: Sequence[Number] | None, n: int) -> list[bool]:
    return [True] * n if weights is None else list(map(bool, weights))


def effective_count(weights: Sequence[Number] | None, n: int) -> int:
    return n if weights is None else sum(map(bool, weights))


def as_data(
    columns: Columns,
    y: Vector,
    n: int,
    weights: Vector | None,
    intercept: bool,
    names: Sequence[str] = (),
) -> Data:
    labels = tuple(names or (f"x{j + 1}" for j in range(len(columns))))
    return Data(labels, [column[:n] for column in columns], y[:n], weights, intercept)
