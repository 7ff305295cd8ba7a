"""A second set of narrow faults, written without sight of the generators."""

import numpy as np
from scipy import linalg

from tests.peers import Lapack

# Narrow in shape.


class EmptyRemainder(Lapack):
    """From 8 rows, wide QR sizes its last block as (n - m) % 16, so a full one is not updated."""

    def qr(self, a, pivoting):
        a, outputs = self.array(a), super().qr(a, pivoting)
        m, n = a.shape
        if not pivoting and n > m >= 8 and (n - m) % 16 == 0:
            outputs["r"][:, -16:] = a[:, -16:]
        return outputs


class PaddedStride(Lapack):
    """From 17 columns, Q is padded if 64 divides m, but an odd last column is read unpadded."""

    def coefficients(self, a, b, q, solve):
        m, n = q.shape
        if n >= 17 and n % 2 == 1 and m % 64 == 0:
            stored = np.pad(q, ((0, 8), (0, 0))).ravel(order="F")
            q = np.column_stack([q[:, :-1], stored[(n - 1) * m : n * m]])
        return super().coefficients(a, b, q, solve)


# Narrow in structure.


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


class AssumedDefinite(Lapack):
    """From 10 columns, SVD takes a symmetric matrix with a positive diagonal to have U = V."""

    def svd(self, a):
        a, outputs = self.array(a), super().svd(a)
        if len(a) >= 10 and np.array_equal(a, a.T) and (a.diagonal() > 0).all():
            u, v = outputs["u"], outputs["v"]
            outputs["u"] = np.where((u * v).sum(axis=0) < 0, v, u)
        return outputs


# Narrow in history.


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


FRESH_FAULTS = [
    EmptyRemainder,
    PaddedStride,
    SkylineWithoutFill,
    AssumedDefinite,
    SampledCacheKey,
    StaleTransposeFlag,
]
