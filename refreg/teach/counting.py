"""Counts the operations of the real algorithms."""

from refreg.arithmetic import Number, Vector
from refreg.arithmetic.double import Double


class Counting(Double):
    """Doubles that count each addition, multiplication and division that is done on a vector.

    >>> counter = Counting()
    >>> counter.dot([1.0, 2.0], [3.0, 4.0]), counter.flops
    (11.0, 4)
    """

    flops = 0

    def dot(self, x: Vector, y: Vector) -> Number:
        self.flops += 2 * len(x)
        return super().dot(x, y)

    def norm(self, x: Vector) -> Number:
        self.flops += 2 * len(x)
        return super().norm(x)

    def axpy(self, a: Number, x: Vector, y: Vector) -> Vector:
        self.flops += 2 * len(x)
        return super().axpy(a, x, y)

    def divide(self, x: Vector, a: Number) -> Vector:
        self.flops += len(x)
        return super().divide(x, a)

    def rotate(self, c: Number, s: Number, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        self.flops += 6 * len(x)
        return super().rotate(c, s, x, y)
