"""The floating-point formats that cases are stated in."""

import math
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from refreg.arithmetic import arithmetic_for
from refreg.complexes import by_parts
from refreg.display import quoted
from refreg.errors import InputError

T = TypeVar("T")

# Input fields that hold positions, not measurements.
INDEX_FIELDS = frozenset({"index", "forced", "excluded"})

# LAPACK's own threshold for an error divided by what rounding explains.
K = 30

# Up to this many rows K covers the rounding of a sum over them.
SHORT_SUM_ROWS = 100
# A sum of like terms can round the same way at every step, which matters from fewer rows on.
_SHORT_SUM_ROWS_WITH_REPEATS = 32
# In binary32 a sum that loses more than this many u is not sound, however long it is.
_MOST_BIASED_STEPS_IN_BINARY32 = 4096


# No cut-off may drop a singular value that is over this share of the largest, at any size.
LARGEST_CUT = Fraction(1, 2**10)


def is_large(rows: int, columns: int) -> bool:
    """Whether rounding errors are so many that they can be trusted to be nearly independent."""
    return rows > 2_000 or columns > 24


def _random_walk(rows: int, columns: int) -> Decimal:
    """K, and three standard deviations of a walk with a step for each row and column."""
    return Decimal(K * K + 9 * (rows + columns)).sqrt()


def residual_share(rows: int, columns: int) -> Decimal:
    """The part of ε that acts on the residual, for a large problem.

    What grows with the rows is the error of long sums. That lies along the columns, and the
    residual is orthogonal to them. So here the term 9·rows in ε² is replaced by rows/9.
    """
    return (Decimal(K * K + 9 * columns + rows // 9) / (K * K + 9 * (rows + columns))).sqrt()


@dataclass(frozen=True)
class Format:
    name: str
    precision: str  # refreg's name for the same arithmetic
    bits: int
    max_exponent: int
    is_complex: bool = False

    def pick(self, for_binary64: T, for_binary32: T) -> T:
        """By the format of a real number, or of each part of a complex one."""
        return for_binary64 if self.precision == "double" else for_binary32

    @property
    def width(self) -> int:
        """How many real numbers make one of its own."""
        return 2 if self.is_complex else 1

    @property
    def suffix(self) -> str:
        """Of the ids of its cases."""
        return "" if self.name == "binary64" else f"-{self.name}"

    @property
    def dtype(self) -> str:
        """NumPy's name for it."""
        return self.name if self.is_complex else self.pick("float64", "float32")

    def backward_error(self, rows: int, columns: int = 0) -> Decimal:
        """ε = K·u, where K grows with the size. `docs/tolerances.md` says why."""
        if is_large(rows, columns):
            return _random_walk(rows, columns) / (1 << self.bits)
        return K * max(Decimal(rows) / SHORT_SUM_ROWS, Decimal(1)).sqrt() / (1 << self.bits)

    def identity_error(self, rows: int, columns: int) -> Decimal:
        """The ε of a factorization's identities, which has one formula at every size."""
        return _random_walk(rows, columns) / (1 << self.bits)

    def biased_sums(self, rows: int, has_repeats: bool) -> Decimal:
        """What the normwise grade adds to ε, since a long plain sum may always round one way.

        Where terms repeat it may lose u at every row. Elsewhere it is allowed a quarter of that.
        """
        worst = self.pick(rows, min(rows, _MOST_BIASED_STEPS_IN_BINARY32))
        if has_repeats and rows > _SHORT_SUM_ROWS_WITH_REPEATS:
            steps = worst
        elif rows > SHORT_SUM_ROWS:
            steps = worst // 4
        else:
            steps = 0
        return Decimal(steps) / (1 << self.bits)

    @cached_property
    def stopping(self) -> Decimal:
        """τ: three times the size at which LAPACK's SVD drops what couples two singular values.

        LAPACK's own threshold is 100u in binary64, and 10u in binary32.
        """
        return Decimal.from_float(3 * self.pick(100, 10) / 2**self.bits)

    def cut_off(self, size: int) -> Fraction:
        """Twice the most eager default of a library: 1e-6, or a few times the size times ε."""
        return max(Fraction(2, 10**6), Fraction(8 * size, 2**self.bits))

    @cached_property
    def largest(self) -> Decimal:
        return Decimal(2**self.max_exponent - 2 ** (self.max_exponent - self.bits))

    @cached_property
    def smallest_normal(self) -> Decimal:
        return Decimal.from_float(2.0 ** (2 - self.max_exponent))

    @cached_property
    def smallest(self) -> Decimal:
        return Decimal.from_float(float(arithmetic_for(self.precision).smallest))

    def holds_exactly(self, values: Sequence[float]) -> bool:
        return self.precision == "double" or array("f", values).tolist() == list(values)

    def rounded(self, value: Any) -> Any:
        """An input, with each of its measurements rounded to the format."""
        if isinstance(value, dict):
            return {k: v if k in INDEX_FIELDS else self.rounded(v) for k, v in value.items()}
        if isinstance(value, list | tuple):
            return [self.rounded(entry) for entry in value]
        if isinstance(value, complex):
            return by_parts(self.rounded, value)
        if value is None or isinstance(value, bool | str) or not abs(value) < math.inf:
            return value
        return float(arithmetic_for(self.precision).number(value))


FORMATS = {
    "binary64": Format("binary64", "double", 53, 1024),
    "binary32": Format("binary32", "single", 24, 128),
}
COMPLEX_FORMATS = {
    "complex128": Format("complex128", "double", 53, 1024, is_complex=True),
    "complex64": Format("complex64", "single", 24, 128, is_complex=True),
}
ALL_FORMATS = FORMATS | COMPLEX_FORMATS


def format_named(name: str, among: Mapping[str, Format] = FORMATS) -> Format:
    if not isinstance(name, str) or name not in among:
        raise InputError(f"the format must be {' or '.join(among)}, not {quoted(name)}")
    return among[name]
