"""Narrow faults that no stored case meets. They and the generators were made to meet."""

import numpy as np
from scipy import linalg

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


class SignedIndicator(Lapack):
    """From 13 columns, a sparse column is packed into bits, which turns its only -1 into 1."""

    def design(self, x, intercept):
        a = super().design(x, intercept)
        if a.ndim == 2 and a.shape[1] >= 13:
            for column in a.T:
                sparse = 4 * np.count_nonzero(column) <= len(column)
                signed = (column == -1).sum() == 1 and (column == 1).any()
                if sparse and signed and np.isin(column, (-1, 0, 1)).all():
                    column[:] = np.abs(column)
        return a


class StalePadding(Lapack):
    """From 13 columns, a fit reuses a buffer padded to 8 rows without clearing the padding."""

    previous = None

    def coefficients(self, a, b, q, solve):
        previous, self.previous = self.previous, (a.copy(), b.copy())
        m, n = a.shape
        if previous is not None and n >= 13:
            old_a, old_b = previous
            same_buffer = old_a.shape[1] == n and (len(old_a) + 7) // 8 == (m + 7) // 8
            if same_buffer and len(old_a) > m:
                a, b = np.vstack([a, old_a[m:]]), np.append(b, old_b[m:])
                q, solve = self.factor(a)
        return super().coefficients(a, b, q, solve)


class SkylineWithoutFill(Lapack):
    """From 12 columns, sparse QR ends each reflector at its column's last entry before fill-in."""

    def qr(self, a, pivoting):
        r = self.array(a)
        m, n = r.shape
        if pivoting or not m >= n >= 12 or 5 * np.count_nonzero(r) > r.size:
            return super().qr(a, pivoting)
        if not r.diagonal().all():
            return super().qr(a, pivoting)
        q, ends = np.eye(m, dtype=self.dtype), [np.flatnonzero(c)[-1] + 1 for c in r.T]
        for j, end in enumerate(ends):
            h = linalg.qr(r[j:end, j : j + 1])[0]
            r[j:end, j:], q[:, j:end] = h.T @ r[j:end, j:], q[:, j:end] @ h
        return {"q": q[:, :n], "r": np.triu(r[:n])}


class SampledCacheKey(Lapack):
    """From 10 columns, a fit reuses the last factors if the shape and the outer rows match."""

    key = factors = None

    def factor(self, a):
        if a.shape[1] < 10:
            return super().factor(a)
        key = a.shape, a[:4].tobytes(), a[-4:].tobytes()
        if key != self.key:
            self.key, self.factors = key, super().factor(a)
        return self.factors


class StaleTransposeFlag(Lapack):
    """From 8 rows, a square SVD keeps the transpose flag of an equally high wide one before it."""

    wide_rows = None

    def svd(self, a):
        (m, n), outputs = np.shape(a), super().svd(a)
        if m == n == self.wide_rows and m >= 8:
            outputs["u"], outputs["v"] = outputs["v"], outputs["u"]
        self.wide_rows = m if m < n else None
        return outputs


NARROW_FAULTS = [
    RemainderOfEight,
    WholeBlocks,
    TwoRowsShort,
    TakesTriangularForDone,
    PacksSignsIntoBits,
    KeepsItsWorkspace,
    SignedIndicator,
    StalePadding,
    SkylineWithoutFill,
    SampledCacheKey,
    StaleTransposeFlag,
]
