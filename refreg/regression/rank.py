"""Decides the rank of R, and finds the subspaces that a deficient fit needs.

By default the decision is made on columns of unit length, so that it does not depend on units.
"""

from dataclasses import dataclass
from fractions import Fraction

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.linalg.jacobi import jacobi_svd
from refreg.linalg.triangular import inverse_norm
from refreg.linalg.updates import rounding_level
from refreg.regression.factors import Factors
from refreg.regression.solution import NullVector, Rows


@dataclass(frozen=True)
class Deficiency:
    """Bases in the user's units. They are Fractions, since the units may lie any distance apart."""

    null_space: list[NullVector]
    row_space: Rows  # the minimum-norm solution lies here
    basic: Rows  # a well conditioned way to reach the same fitted values


# The estimate of a null vector's error leaves out the rounding in the SVD and in the elimination.
# Zeroing an entry needs some room for those. Calling a function not estimable needs more.
_NOISE_MARGIN, _DOUBT_MARGIN = 2, 4


def unit_columns(factors: Factors) -> tuple[Columns, Vector]:
    """R with columns of unit length, and the lengths they had. A zero column stays zero."""
    lengths = [factors.arithmetic.norm(column) or factors.arithmetic.one for column in factors.r]
    return [[x / length for x in column] for column, length in zip(factors.r, lengths)], lengths


def scaled_inverse_norm(factors: Factors) -> Number:
    """The cheap estimate: at least 1/σ_min of the unit columns, and at most √p times that."""
    return inverse_norm(unit_columns(factors)[0], factors.arithmetic)


def scaled_deficiency(factors: Factors, wear: int = 1) -> Deficiency | None:
    """Cut the singular values of the unit columns that rounding, times `wear`, could explain."""
    arithmetic, p = factors.arithmetic, len(factors.r)
    level = wear * rounding_level(p, arithmetic)
    if scaled_inverse_norm(factors) * level < 1:
        return None
    columns, lengths = unit_columns(factors)
    _, sigma, v = jacobi_svd(columns, arithmetic)
    rank = min(sum(value > level for value in sigma), factors.observations)
    if rank == p:
        return None
    # An error E in the matrix moves a null vector v by A⁺Ev: entry j by ‖row j of A⁺‖ times ‖E‖.
    inverse_rows = ([v[k][j] / sigma[k] for k in range(rank)] for j in range(p))
    noise = [_NOISE_MARGIN * level * arithmetic.norm(row) for row in inverse_rows]
    scales = [arithmetic.exact(length, e) for length, e in zip(lengths, factors.exponents)]

    def in_user_units(pivot: int, vector: Vector, growth: Number) -> NullVector:
        unit = scales[pivot] / arithmetic.exact(vector[pivot])
        doubt = _DOUBT_MARGIN * abs(unit) * arithmetic.exact(growth)
        return NullVector(
            [arithmetic.exact(x) * unit / d for x, d in zip(vector, scales)],
            [arithmetic.exact(e) * doubt / d * bool(x) for x, e, d in zip(vector, noise, scales)],
        )

    # Pivoting in the user's units makes the short columns the dependent ones. The minimum-norm
    # solution gives them tiny coefficients, which then come from products, not from differences.
    null = {
        j: in_user_units(j, x, growth)
        for j, x, growth in _echelon(v[rank:], noise, scales, arithmetic)
    }
    identity = [[Fraction(i == j) for i in range(p)] for j in range(p)]
    row_space = [
        [-null[j].entries[b] if j in null else identity[b][j] for j in range(p)]
        for b in range(p)
        if b not in null
    ]
    spare = {j for j, _, _ in _echelon(v[rank:], noise, [Fraction(1)] * p, arithmetic)}
    basic = [identity[j] for j in range(p) if j not in spare]
    return Deficiency(list(null.values()), row_space, basic)


def _echelon(
    null: Columns, noise: Vector, scales: list[Fraction], arithmetic: Arithmetic
) -> list[tuple[int, Vector, Number]]:
    """Gauss-Jordan on null vectors, pivoting on the largest entry after division by `scales`.

    Entries that are only noise are zeroed as it goes: a tiny scale would make them look large.
    Returns each vector with its pivot, and the factor by which its noise has grown.
    """
    vectors, growth = list(null), [arithmetic.one] * len(null)
    pivots: dict[int, int] = {}
    smallest = min(scales)
    # Logarithms to the nearest 1 are enough to compare sizes, and cannot go out of range.
    penalties = [int(scale / smallest).bit_length() for scale in scales]

    def clean(i: int) -> None:
        cap = max(map(abs, vectors[i])) / 4
        vectors[i] = [
            x if abs(x) > min(growth[i] * e, cap) or j == pivots.get(i) else arithmetic.zero
            for j, (x, e) in enumerate(zip(vectors[i], noise))
        ]

    for i in range(len(vectors)):
        clean(i)
    while len(pivots) < len(vectors):
        *_, k, j = max(
            (arithmetic.exponent(x) - penalties[j], abs(x), i, j)
            for i, vector in enumerate(vectors)
            if i not in pivots
            for j, x in enumerate(vector)
            if x
        )
        pivots[k] = j
        for i, vector in enumerate(vectors):
            if i != k and vector[j]:
                multiplier = vector[j] / vectors[k][j]
                vectors[i] = arithmetic.axpy(-multiplier, vectors[k], vector)
                vectors[i][j] = arithmetic.zero
                growth[i] = max(growth[i], abs(multiplier) * growth[k])
                clean(i)
    return [(j, vectors[i], growth[i]) for i, j in pivots.items()]


def unscaled_r(factors: Factors) -> tuple[Columns, int]:
    """R with its columns in their true proportions, over the power of two that is returned."""
    arithmetic = factors.arithmetic
    pairs = list(zip(factors.r, factors.exponents))
    exponent = max((e for column, e in pairs if any(column)), default=0) - arithmetic.ceiling
    return [arithmetic.shift(column, e - exponent) for column, e in pairs], exponent


@dataclass(frozen=True)
class Truncation:
    """The SVD of the unscaled R, and the rank that is taken from it."""

    u: Columns
    sigma: list[Fraction]
    v: Columns
    rank: int

    @classmethod
    def of(cls, factors: Factors, tol: Fraction) -> "Truncation":
        """NAG's rule: keep the singular values above tol times the largest."""
        r, exponent = unscaled_r(factors)
        u, scaled, v = jacobi_svd(r, factors.arithmetic)
        sigma = [factors.arithmetic.exact(value, exponent) for value in scaled]
        rank = sum(value > tol * sigma[0] for value in sigma)
        return cls(u, sigma, v, min(rank, factors.observations))

    def deficiency(self, arithmetic: Arithmetic) -> Deficiency | None:
        p, rank, sigma = len(self.v), self.rank, self.sigma
        if rank == p:
            return None
        neglected = max(sigma[rank], arithmetic.exact(rounding_level(p, arithmetic)) * sigma[0])
        angle = _DOUBT_MARGIN * neglected / sigma[rank - 1] if rank else Fraction(0)
        v = [list(map(arithmetic.exact, column)) for column in self.v]
        return Deficiency([NullVector(x, [angle] * p) for x in v[rank:]], v[:rank], v[:rank])


def truncation_if_needed(factors: Factors, tol: Fraction) -> Truncation | None:
    """Take the SVD only when ‖R‖_F·‖R⁻¹‖_F·tol > 1. With tol = 0, never."""
    if not tol or not factors.r:
        return None
    arithmetic = factors.arithmetic
    r, _ = unscaled_r(factors)
    size = arithmetic.norm([arithmetic.norm(column) for column in r])
    if size:
        estimate = inverse_norm([[x / size for x in column] for column in r], arithmetic)
        if arithmetic.is_finite(estimate) and arithmetic.exact(estimate) * tol <= 1:
            return None
    return Truncation.of(factors, tol)
