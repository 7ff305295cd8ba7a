"""NAG's errors and warnings, and checks on the arguments that its routines share."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.arithmetic.inputs import (
    iterate,
    read_integer,
    read_number,
    working_columns,
    working_vector,
)
from refreg.display import quoted
from refreg.errors import RefregError
from refreg.regression.data import Data, read_weights, working_weights

Ifail = TypeVar("Ifail", int, None)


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
        warnings.warn(NagWarning(self._message(cause, ifail), ifail), stacklevel=3)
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

    def matrix(self, rows: Any, name: str, ifail: int | None) -> Columns:
        """`ifail` is for a matrix with no entries."""
        with self.failing():
            rows = [list(iterate(row, f"a row of {name}")) for row in iterate(rows, name)]
            self.require(
                rows and rows[0], ifail, f"{name} must have at least one row and one column"
            )
            return working_columns(rows, name, self.arithmetic)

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
        self.require(
            len(self.vector(wt := list(iterate(wt, "wt")), "wt")) >= n,
            None,
            f"wt needs at least {n} values",
        )
        with self.failing(ifail):
            weights = read_weights(wt[:n], lambda i: f"wt[{i}]")
        with self.failing():
            return working_weights(weights, lambda i: f"wt[{i}]", self.arithmetic)

    def names(self, vname: Any) -> list[str]:
        with self.failing():
            names = list(iterate(vname, "vname"))
        self.require(all(isinstance(name, str) for name in names), None, "vname must hold strings")
        return names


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
