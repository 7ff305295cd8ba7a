"""The factorizations as users get them: immutable, with matrices as tuples of rows."""

from collections.abc import Iterator, Sequence
from dataclasses import InitVar, dataclass
from functools import cached_property
from typing import NamedTuple

from refreg.arithmetic import Columns, Number, Precision, arithmetic_for
from refreg.arithmetic.decimals import show
from refreg.display import Block, Displayed, Table
from refreg.linalg.householder import Reflector, form_q

Matrix = tuple[tuple[Number, ...], ...]


def as_rows(columns: Columns) -> Matrix:
    return tuple(zip(*columns))


def _matrix_table(name: str, rows: Sequence[Sequence[Number]]) -> Table:
    header = [name, *map(str, range(len(rows[0])))]
    return Table(header, [[str(i), *(show(x, 6) for x in row)] for i, row in enumerate(rows)])


@dataclass(frozen=True, repr=False)
class QR(Displayed):
    """AP = QR. Column j of AP is column `permutation[j]` of A. Unpacks as `q, r`."""

    r: Matrix
    permutation: tuple[int, ...]
    precision: Precision
    reflectors: InitVar[Sequence[Reflector]]

    def __post_init__(self, reflectors: Sequence[Reflector]) -> None:
        self._reflectors: Sequence[Reflector]
        object.__setattr__(self, "_reflectors", reflectors)

    @cached_property
    def q(self) -> Matrix:
        """The thin Q: as many columns as R has rows."""
        rows, arithmetic = len(self._reflectors[0].v), arithmetic_for(self.precision)
        return as_rows(form_q(self._reflectors, rows, len(self.r), arithmetic))

    def __iter__(self) -> Iterator[Matrix]:
        return iter((self.q, self.r))

    def _blocks(self) -> Iterator[Block]:
        yield _matrix_table("Q", self.q)
        yield _matrix_table("R", self.r)
        yield "Columns in the order " + ", ".join(map(str, self.permutation))


@dataclass(frozen=True, repr=False)
class SVD(Displayed):
    """A = U·diag(singular_values)·Vᵀ, thin, largest first. Unpacks as `u, singular_values, v`."""

    u: Matrix
    singular_values: tuple[Number, ...]
    v: Matrix

    def __iter__(self) -> Iterator[tuple[Number, ...]]:
        return iter((self.u, self.singular_values, self.v))

    def _blocks(self) -> Iterator[Block]:
        yield _matrix_table("U", self.u)
        yield "Singular values: " + ", ".join(show(x, 6) for x in self.singular_values)
        yield _matrix_table("V", self.v)


class Givens(NamedTuple):
    """c·f + s·g = r >= 0, and c·g - s·f = 0."""

    c: Number
    s: Number
    r: Number
