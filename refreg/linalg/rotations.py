"""Givens rotations (Golub and Van Loan, section 5.1).

[ c  s] [f]   [r]
[-s  c] [g] = [0],   with r >= 0. For f = g = 0 the rotation is the identity.
"""

from dataclasses import dataclass

from refreg.arithmetic import Arithmetic, Columns, Number, Vector


@dataclass(frozen=True)
class Rotation:
    """A rotation in the plane of rows i and k."""

    i: int
    k: int
    c: Number
    s: Number

    def apply(self, x: Vector, arithmetic: Arithmetic) -> None:
        (x[self.i],), (x[self.k],) = arithmetic.rotate(self.c, self.s, [x[self.i]], [x[self.k]])


def plane_rotation(f: Number, g: Number, arithmetic: Arithmetic) -> tuple[Number, Number, Number]:
    """c, s and r. Scaling first keeps c and s accurate even if r overflows or is subnormal."""
    if not f and not g:
        return arithmetic.one, arithmetic.zero, arithmetic.zero
    (f, g), exponent = arithmetic.normalize([f, g])
    r = arithmetic.norm([f, g])
    return f / r, g / r, arithmetic.ldexp(r, exponent)


def rotate_rows(a: Columns, rotation: Rotation, arithmetic: Arithmetic) -> None:
    i, k = rotation.i, rotation.k
    rows = arithmetic.rotate(rotation.c, rotation.s, [x[i] for x in a], [x[k] for x in a])
    for column, upper, lower in zip(a, *rows):
        column[i], column[k] = upper, lower


def annihilate(a: Columns, i: int, k: int, arithmetic: Arithmetic) -> Rotation:
    """Zero row k of column i against the diagonal, in place, and carry the later columns along."""
    c, s, r = plane_rotation(a[i][i], a[i][k], arithmetic)
    rotation = Rotation(i, k, c, s)
    a[i][i], a[i][k] = r, arithmetic.zero
    rotate_rows(a[i + 1 :], rotation, arithmetic)
    return rotation
