"""Judges every entry of the factors of a QR or an SVD, by the identities that they must obey.

Factors may be thin or full, and each may come without its partner. Each check says in words which
factor is at fault, and how.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

from refreg.arithmetic import arithmetic_for
from refreg.arithmetic.inputs import iterate
from refreg.linalg.triangular import forward_substitute, inverse_rows
from refreg.tolerances.identities import Allowed, Identities, spectrum_of
from refreg.tolerances.truth import Bound
from refreg.verdicts.entries import ZERO, Entry, malformed, measure
from refreg.verdicts.products import MOST_WORK, Rows, differences, product, transposed

# For a factor that was given as text: how far printing may have moved an entry of this size.
Printing = Mapping[str, Callable[[Decimal], Decimal]]

# Solvers update the column norms as they go, and so may take a pivot that is a little short.
_PIVOT_SLACK = 1.05
# Bits under the format's last one, so that rounding the factors to integers adds nothing.
_SPARE_PLACES = 6
# A multiplication in doubles takes as long as this many in a packed product.
_COST_IN_DOUBLES = 8
# Rounding in the doubles of `spectrum_of` may use this share of a tolerance.
_OWN_SHARE = 1 / 4


class Malformed(ValueError):
    def __init__(self, name: str, remark: str) -> None:
        self.entry = malformed(name, (), remark)


def judge_factors(
    operation: str,
    identities: Identities,
    outputs: Mapping[str, Any],
    pivoting: bool = False,
    spectrum_columns: int = 0,
    printing: Printing | None = None,
    has_true_values: bool = False,
) -> list[Entry]:
    """Up to `spectrum_columns`, singular values are held against a spectrum worked out here.

    Past that they are held against their vectors, unless the caller `has_true_values`.
    """
    try:
        if operation == "qr":
            return list(_QR(identities, outputs, printing or {}).entries(pivoting))
        svd = _SVD(identities, outputs, printing or {})
        return list(svd.entries(identities.short <= spectrum_columns, has_true_values))
    except Malformed as fault:
        return [fault.entry]
    except OverflowError:
        return [malformed("factors", (), "have an entry that is far too large")]


def _exponent(rows: Rows) -> int:
    return math.frexp(max(max(map(abs, row)) for row in rows))[1]


def _scaled(values: Sequence[float], exponent: int) -> list[float]:
    return [math.ldexp(x, -exponent) for x in values]


def _identity(size: int) -> Rows:
    return [[0.0] * j + [1.0] + [0.0] * (size - j - 1) for j in range(size)]


@dataclass
class _Factors:
    identities: Identities
    outputs: Mapping[str, Any]
    printing: Printing = field(default_factory=dict)

    @property
    def places(self) -> int:
        return self.identities.format.bits + _SPARE_PLACES

    def own(self, index: int) -> int:
        """A count or a place as the solver sees it: two real columns stand for a complex one."""
        return index // self.identities.format.width

    def shape(self, rows: int, columns: int) -> str:
        return f"{self.own(rows)} by {self.own(columns)}"

    def numbers(self, name: str, values: Any) -> list[float]:
        try:
            numbers = list(map(float, iterate(values, name)))
        except (ValueError, TypeError):
            raise Malformed(
                name, "is not made of real numbers in lists of the right depth"
            ) from None
        if not all(map(math.isfinite, numbers)):
            raise Malformed(name, "holds NaN or infinity")
        return numbers

    def matrix(self, name: str, heights: range, widths: range) -> Rows:
        try:
            given = list(iterate(self.outputs[name], name))
        except ValueError:
            raise Malformed(name, "is not a matrix") from None
        rows = [self.numbers(name, row) for row in given]
        found = set(map(len, rows))
        if len(rows) not in heights or len(found) > 1 or max(found) not in widths:
            shapes = dict.fromkeys(self.shape(heights[k], widths[k]) for k in (0, -1))
            shape = "ragged" if len(found) > 1 else self.shape(len(rows), max(found, default=0))
            raise Malformed(name, f"is {shape}, but should be {' or '.join(shapes)}")
        return rows

    def basis(self, name: str, length: int) -> Rows:
        """The columns of Q, U or V, thin or full."""
        widths = range(self.identities.short, length + 1)
        return transposed(self.matrix(name, range(length, length + 1), widths))

    def printed(self, name: str, size: float = 1.0, exponent: int = 0) -> float:
        """Of an entry that is this size once it is scaled by 2^-exponent, on that scale."""
        if name not in self.printing:
            return 0.0
        unit = Decimal(2) ** exponent
        return float(self.printing[name](Decimal(size) * unit) / unit)

    def printed_basis(self, name: str, basis: Rows) -> float:
        """What printing can do to the matrix as a whole, in the Frobenius norm."""
        return self.printed(name) * math.sqrt(len(basis) * len(basis[0]))

    def worst(
        self, name: str, errors: Sequence[float], allowed: Sequence[Allowed], fault: str
    ) -> Entry:
        """The entry of the column that is furthest out. `fault` has a place for its number."""

        def shares(j: int) -> tuple[bool, float]:
            is_wrong = errors[j] > allowed[j].normwise
            return is_wrong, errors[j] / (allowed[j].normwise if is_wrong else allowed[j].stable)

        j = max(range(len(errors)), key=shares)
        if not math.isfinite(errors[j]):
            raise OverflowError
        stable, normwise = map(Decimal, allowed[j])
        entry = measure(name, (), Decimal(errors[j]), Bound(ZERO, stable, lambda: normwise))
        if entry.verdict == "stable":
            return entry
        limit = allowed[j].normwise if entry.verdict == "inaccurate" else allowed[j].stable
        words = (
            f"{fault.format(self.own(j))} by {errors[j]:.2g}, where rounding explains {limit:.2g}"
        )
        return replace(entry, fault=words)

    def orthogonality(self, name: str, basis: Rows, allowed: Allowed) -> Entry:
        errors = differences(basis, transposed(basis), _identity(len(basis)), self.places)
        letter, allowed = name.upper(), allowed.times(2).plus(3 * self.printed_basis(name, basis))
        fault = f"{letter} is not orthogonal: column {{}} of {letter}'{letter} is off the identity"
        return self.worst(f"{name}_orthogonality", errors, [allowed] * len(basis), fault)


class _QR(_Factors):
    """Each column of A and of R is scaled to the length of A's, as the backward error is."""

    def entries(self, pivoting: bool) -> Iterator[Entry]:
        a, short = self.identities.a, self.identities.short
        m, n = len(a), len(a[0])
        columns = transposed(a)
        self._scale([columns[j] for j in self._order(pivoting)])
        q = r = None
        if "q" in self.outputs:
            q = self.basis("q", m)
            yield self.orthogonality("q", q, self.identities.epsilon)
            q = q[:short]
        if "r" in self.outputs:
            given = transposed(self.matrix("r", range(short, m + 1), range(n, n + 1)))
            r = [_scaled(column, e) for column, e in zip(given, self._exponents)]
            below = [math.hypot(*column[j + 1 :]) for j, column in enumerate(r)]
            fault = "R is not triangular: under the diagonal, its column {} is off zero"
            yield self._by_column("r_triangle", below, 1, 0, fault)
            fault = "Q and R do not give A: column {} of QR is off"
        elif q:
            r = product(self._columns, transposed(q), self.places)
            fault = "Q does not span A: column {} of A lies outside the span of Q's columns so far"
        if r is None:
            return
        r = [[*column[: j + 1], *[0.0] * short][:short] for j, column in enumerate(r)]
        if q:
            errors = differences(r, q, self._columns, self.places)
            # An R that is found from Q brings Q's loss of orthogonality with it.
            times = 1 if "r" in self.outputs else 3
            yield self._by_column(
                "product", errors, times, times * self.printed_basis("q", q), fault
            )
        else:
            yield from self._r_alone(r)
        if pivoting:
            yield self._pivots(r)

    def _order(self, pivoting: bool) -> Sequence[int]:
        count = len(self.identities.a[0])
        if not pivoting or not {"q", "r"} & set(self.outputs):
            return range(count)
        if "permutation" not in self.outputs and "r" not in self.outputs:
            raise Malformed("permutation", "is missing, so Q cannot be held against A")
        order = self.numbers("permutation", self.outputs.get("permutation", ()))
        if sorted(order) != list(range(count)):
            raise Malformed("permutation", f"must hold each of 0 to {self.own(count) - 1} once")
        return list(map(int, order))

    def _scale(self, columns: Rows) -> None:
        """A column of zeros counts as the longest."""
        top = _exponent(columns)
        self._exponents = [_exponent([column]) if any(column) else top for column in columns]
        self._columns = [_scaled(column, e) for column, e in zip(columns, self._exponents)]
        lengths = [math.hypot(*column) for column in self._columns]
        # Scaled apart by over 2⁵⁰⁰, the longest would excuse anything in the shortest already.
        self._sizes = [math.ldexp(1, max(e - top, -500)) for e in self._exponents]
        self._longest = max(length * size for length, size in zip(lengths, self._sizes)) or 1.0
        self._lengths = [length or self._longest for length in lengths]

    def _allowed(self, j: int, times: float, printed: float) -> Allowed:
        """Over the length of column j. Normwise, each column may move as far as the longest."""
        length, exponent = self._lengths[j], self._exponents[j]
        allowed = self.identities.epsilon.times(
            times, times * self._longest / (length * self._sizes[j])
        )
        own = self.printed("r", length, exponent) * math.sqrt(self.identities.short)
        return allowed.plus(printed + times * (own + self.identities.underflow(exponent)) / length)

    def _by_column(
        self, name: str, errors: Sequence[float], times: float, printed: float, fault: str
    ) -> Entry:
        shares = [error / length for error, length in zip(errors, self._lengths)]
        allowed = [self._allowed(j, times, printed) for j in range(len(errors))]
        return self.worst(name, shares, allowed, fault + ", as a share of the column's length,")

    def _r_alone(self, r: Rows) -> Iterator[Entry]:
        """RᵀR = AᵀA. That holds for Cholesky's R too, so AR⁻¹ must be nearly orthogonal as well."""
        count, double = len(r), arithmetic_for("double")
        unit_a, unit_r = (
            [double.divide(list(c), d) for c, d in zip(columns, self._lengths)]
            for columns in (self._columns, r)
        )
        moves = [self._allowed(j, 1, 0) for j in range(count)]
        both = [[*a, *x] for a, x in zip(unit_a, unit_r)]
        signed = transposed([[*a, *(-entry for entry in x)] for a, x in zip(unit_a, unit_r)])
        errors = differences(both, signed, [[0.0] * count] * count, self.places)
        allowed = Allowed(*map(max, zip(*moves))).times(2 * math.sqrt(count))
        fault = "R does not fit A: with unit columns, column {} of R'R is off that of A'A"
        yield self.worst("r_cross_products", errors, [allowed] * count, fault)
        rows = len(self._columns[0])
        is_affordable = _COST_IN_DOUBLES * rows * count**2 <= MOST_WORK
        if count > rows or not is_affordable or not all(c[j] for j, c in enumerate(unit_r)):
            return
        # A move of each column of A turns column k of Q by Σₗ moveₗ·|R⁻¹|ₗₖ at most.
        inverse = inverse_rows(unit_r, double)
        turns = [
            Allowed(
                *(
                    sum(
                        move[grade] * abs(row[k - i])
                        for i, (move, row) in enumerate(zip(moves[: k + 1], inverse))
                    )
                    for grade in (0, 1)
                )
            )
            for k in range(count)
        ]
        if not all(2 * turn.stable < 1 for turn in turns):
            return
        q = transposed([forward_substitute(unit_r, list(row), double) for row in zip(*unit_a)])
        errors = [
            max(map(abs, row[: k + 1]))
            for k, row in enumerate(product(q, transposed(q), self.places, _identity(count)))
        ]
        most = [Allowed(*map(max, zip(*turns[: k + 1]))).times(2) for k in range(count)]
        fault = "R is not that of any matrix near A: column {} of A·inv(R) is off orthogonal"
        yield self.worst("r_backward_error", errors, most, fault)

    def _pivots(self, r: Rows) -> Entry:
        """By how much a column that was passed over was longer than the pivot."""
        rows = transposed([[x * size for x in column] for column, size in zip(r, self._sizes)])
        left, excesses = [0.0] * len(r), []
        for k in reversed(range(len(rows))):
            left = list(map(math.hypot, left, rows[k]))
            excesses.append(max(max(left) - _PIVOT_SLACK * abs(rows[k][k]), 0) / self._longest)
        allowed = self.identities.epsilon.plus(self.identities.underflow(max(self._exponents)))
        fault = "pivot {} is not the longest column left: as a share of the first, it falls short"
        return self.worst("pivot_excess", excesses[::-1], [allowed] * len(rows), fault)


class _SVD(_Factors):
    """A and the singular values are scaled by one power of two."""

    def entries(self, with_spectrum: bool, has_true_values: bool) -> Iterator[Entry]:
        identities, lengths = (
            self.identities,
            {"u": len(self.identities.a), "v": len(self.identities.a[0])},
        )
        bases = {name: self.basis(name, lengths[name]) for name in "uv" if name in self.outputs}
        for name, basis in bases.items():
            yield self.orthogonality(name, basis, identities.iterated)
        sigma = self._sigma() if "singular_values" in self.outputs else None
        if sigma and with_spectrum:
            true, condition = spectrum_of(self._a)
            yield from self._values(sigma, true, condition)
        if not bases:
            return
        # The basis on the shorter side is square, and so cannot miss a part of A.
        name = min(bases, key=lengths.__getitem__)
        basis, rows = (
            bases[name][: identities.short],
            self._a if name == "u" else transposed(self._a),
        )
        images = product(basis, rows, self.places)  # Aᵀuₖ or Avₖ, whose length is σₖ
        found = [math.hypot(*image) / (math.hypot(*w) or 1) for image, w in zip(images, basis)]
        printed = sum(self.printed_basis(*pair) for pair in bases.items())
        allowed = identities.iterated.times(2).plus(
            printed + self._rounding(found[0]) / (max(found) or 1)
        )
        if sigma and not with_spectrum and not has_true_values:
            yield from self._values(sigma, found, math.inf, printed)
        if sigma and len(bases) == 2:
            partners = bases["v" if name == "u" else "u"]
            errors = [
                math.dist(image, [s * x for x in w]) for image, s, w in zip(images, sigma, partners)
            ]
            sides = ("A'U", "V") if name == "u" else ("AV", "U")
            fault = "U, s and V do not give A: column {{}} of {} is off that of {}·diag(s)"
            yield self._over_largest("product", errors, found, allowed, fault.format(*sides))
        else:
            yield from self._apart(name, bases, images, found, allowed)

    def _apart(
        self,
        name: str,
        bases: Mapping[str, Rows],
        images: Rows,
        found: list[float],
        allowed: Allowed,
    ) -> Iterator[Entry]:
        """Without the whole product: the images of singular vectors are orthogonal, and falling."""
        letter, short = name.upper(), len(images)
        errors = [max(later - found[k], 0.0) for k, later in enumerate([*found[1:], 0.0])]
        fault = f"{letter} is out of order: the singular value of its column {{}} is under the next"
        yield self._over_largest(f"{name}_order", errors, found, allowed, fault)
        gram = product(images, transposed(images), 2 * self.places)
        errors = [
            max((abs(x) / (max(found[i], found[k]) or 1) for i, x in enumerate(row[:k])), default=0)
            for k, row in enumerate(gram)
        ]
        fault = f"column {{}} of {letter} is no singular vector: its image is off orthogonal"
        yield self._over_largest(f"{name}_directions", errors, found, allowed.times(2), fault)
        basis = bases[name][:short]
        if len(bases) == 2:
            partners = bases["v" if name == "u" else "u"]
            errors = [
                math.dist(image, [s * x for x in w]) for image, s, w in zip(images, found, partners)
            ]
            fault = "U and V do not belong together: their columns {} are off"
            yield self._over_largest("product", errors, found, allowed, fault)
        elif len(basis[0]) > short:
            columns = transposed(self._a) if name == "u" else self._a
            errors = differences(transposed(images), basis, columns, self.places)
            line = "column" if name == "u" else "row"
            fault = f"{letter} does not span A: {line} {{}} of A lies outside"
            yield self._over_largest(f"{name}_span", errors, found, allowed.times(2), fault)

    @cached_property
    def _unit(self) -> int:
        return _exponent(self.identities.a)

    @cached_property
    def _a(self) -> Rows:
        return [_scaled(row, self._unit) for row in self.identities.a]

    def _rounding(self, size: float) -> float:
        """What printing and underflow may do to a singular value of this size."""
        return self.printed("singular_values", size, self._unit) + self.identities.underflow(
            self._unit
        )

    def _sigma(self) -> list[float]:
        name, short = "singular_values", self.identities.short
        sigma = _scaled(self.numbers(name, self.outputs[name]), self._unit)
        if len(sigma) != short:
            found, wanted = self.own(len(sigma)), self.own(short)
            raise Malformed(name, f"is a list of {found}, but should have {wanted} values")
        slack = self.identities.epsilon.stable * max(sigma) + self._rounding(0)
        if any(x + slack < y for x, y in pairwise([*sigma, 0])):
            raise Malformed(name, "are out of order, or negative")
        return sigma

    def _values(
        self, sigma: list[float], true: list[float], condition: float, printed: float = 0
    ) -> Iterator[Entry]:
        unit, frobenius = Decimal(2) ** self._unit, math.hypot(*true)
        for k, (got, value) in enumerate(list(zip(sigma, true))[:: self.identities.format.width]):
            allowed = self.identities.singular_value(value, max(true), frobenius, condition)
            allowed = allowed.times(1 + _OWN_SHARE).plus(
                self._rounding(value) + printed * max(true)
            )
            stable, normwise = (Decimal(x) * unit for x in allowed)
            bound = Bound(Decimal(value) * unit, stable, partial(Decimal, normwise))
            yield measure("singular_values", (k,), Decimal(got) * unit, bound)

    def _over_largest(
        self, name: str, errors: Sequence[float], sigma: list[float], allowed: Allowed, fault: str
    ) -> Entry:
        shares = [error / (max(sigma) or 1) for error in errors]
        return self.worst(
            name, shares, [allowed] * len(errors), fault + ", as a share of A's norm,"
        )
