"""Faults that are narrow in shape, in structure or in history. No stored case meets them."""

import numpy as np

from tests.peers import Lapack


class RemainderOfEight(Lapack):
    """A kernel of 32 columns has a remainder loop for 8, which skips an entry."""

    def qr(self, a, pivoting):
        factors = super().qr(a, pivoting)
        if len(a) >= len(a[0]) > 32 and len(a[0]) % 32 == 8:
            factors["r"][0, -1] = 0
        return factors


class WholeBlocks(Lapack):
    """Where rows and columns are both whole blocks, the last row is left out."""

    def coefficients(self, a, b, q, solve):
        if len(a) > a.shape[1] >= 32 and len(a) % 8 == a.shape[1] % 8 == 0:
            return solve(q[:-1].T @ b[:-1])
        return solve(q.T @ b)


class TwoRowsShort(Lapack):
    def svd(self, a):
        factors = super().svd(a)
        if len(a[0]) == len(a) + 2 > 16:
            factors["v"][-1] *= -1
        return factors


class TakesTriangularForDone(Lapack):
    """It skips the reflectors of a triangular matrix, and with them the pivoting."""

    def qr(self, a, pivoting):
        factors = super().qr(a, pivoting)
        if pivoting and len(a[0]) > 12 and not np.tril(a, -1).any():
            factors["permutation"] = np.arange(len(a[0]))
        return factors


class PacksSignsIntoBits(Lapack):
    """A fast path for entries of ±1 counts its products in 5 bits."""

    def coefficients(self, a, b, q, solve):
        if len(a) > 31 and a.shape[1] > 12 and (np.abs(a) == 1).all():
            return np.linalg.lstsq(np.fmod(a.T @ a, 32), a.T @ b)[0]
        return solve(q.T @ b)


class KeepsItsWorkspace(Lapack):
    """A large workspace is cleared only when the shape changes."""

    last = np.zeros((0, 0))

    def qr(self, a, pivoting):
        factors = super().qr(a, pivoting)
        stale, self.last = self.last, factors["r"].copy()
        if stale.shape == self.last.shape and len(stale) > 12:
            factors["r"] += 1e-6 * stale
        return factors


NARROW_FAULTS = [
    RemainderOfEight,
    WholeBlocks,
    TwoRowsShort,
    TakesTriangularForDone,
    PacksSignsIntoBits,
    KeepsItsWorkspace,
]
