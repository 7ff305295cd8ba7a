"""Narrow faults, written by a model without sight of the generators.

They measure the hunt only while it is not tuned to them. Move one that it is tuned to.
"""

import numpy as np
from scipy import linalg

from tests.peers import Lapack

# Narrow in shape.


class LoneTrailingColumn(Lapack):
    """With one column after the last panel of 24, QR's four-row kernel skips a tail of three."""

    def qr(self, a, pivoting):
        a = self.array(a)
        m, n = a.shape
        if not pivoting and m >= n > 24 and n % 24 == 1 and m % 4 == 3:
            a[-3:, -1] = 0
        return super().qr(a, pivoting)


class LastPanelSkipped(Lapack):
    """Blocked QR skips the trailing update when just one column follows a panel of 24."""

    PANEL = 24

    def qr(self, a, pivoting):
        r = self.array(a)
        m, n = r.shape
        if pivoting or min(m, n) <= self.PANEL:
            return super().qr(a, pivoting)
        k = min(m, n)
        ormqr, orgqr = linalg.get_lapack_funcs(("ormqr", "orgqr"), [r])
        taus = np.zeros(k, self.dtype)
        for start in range(0, k, self.PANEL):
            end = min(start + self.PANEL, k)
            (panel, tau), _ = linalg.qr(r[start:, start:end], mode="raw")
            r[start:, start:end], taus[start:end] = panel, tau
            if end < n - 1:  # Should be end < n.
                r[start:, end:] = ormqr("L", "T", panel, tau, r[start:, end:], 64 * n)[0]
        return {"q": orgqr(r[:, :k], taus)[0], "r": np.triu(r[:k])}


class LastRowTile(Lapack):
    """From 16 columns, Qᵀb is summed in tiles of 64 rows, and a last tile of one row is lost."""

    def coefficients(self, a, b, q, solve):
        m, n = a.shape
        if n >= 16 and m > 64 and m % 64 == 1:
            return solve(q[:-1].T @ b[:-1])
        return super().coefficients(a, b, q, solve)


class LoneRowDropped(Lapack):
    """A tall fit, reduced in leaves of 128 rows, drops a last leaf that has just one row."""

    LEAF = 128

    def coefficients(self, a, b, q, solve):
        m, n = a.shape
        if not 0 < n == q.shape[1] <= self.LEAF < m or self.is_stiff(a):
            return super().coefficients(a, b, q, solve)
        leaves = np.split(np.column_stack([a, b]), range(self.LEAF, m, self.LEAF))
        triangles = [linalg.qr(leaf, mode="r")[0][:n] for leaf in leaves if len(leaf) > 1]
        if len(triangles) == len(leaves):
            return super().coefficients(a, b, q, solve)
        r = linalg.qr(np.vstack(triangles), mode="r")[0]
        return linalg.solve_triangular(r[:n, :n], r[:n, n])


class CrossoverMismatch(Lapack):
    """SVD reduces to R when m >= 1.6n, from 26 columns, but applies Q only when m > 1.6n."""

    def svd(self, a):
        m, n = np.shape(a)
        if n < 26 or m != int(1.6 * n):
            return super().svd(a)
        outputs = super().svd(linalg.qr(self.array(a), mode="economic")[1])
        return outputs | {"u": np.vstack([outputs["u"], np.zeros((m - n, n), self.dtype)])}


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


class ZeroTileProbe(Lapack):
    """From 16 columns, QR skips an 8 by 8 tile as empty after testing only its first 7 columns."""

    def qr(self, a, pivoting):
        a = self.array(a)
        m, n = a.shape
        if n >= 16:
            for i in range(0, m - 7, 8):
                for j in range(0, n - 7, 8):
                    if not a[i : i + 8, j : j + 7].any():
                        a[i : i + 8, j + 7] = 0
        return super().qr(a, pivoting)


class LooseDeflation(Lapack):
    """From 20 columns, SVD merges an isolated close pair with single precision's tolerance."""

    def svd(self, a):
        outputs = super().svd(a)
        sigma = outputs["singular_values"]
        if len(sigma) >= 20 and sigma[0] > 0:
            gaps = -np.diff(sigma / sigma[0])
            close = np.flatnonzero(gaps < 1e-4 * (sigma[:-1] / sigma[0]))
            if len(close) == 1 and gaps[close[0]] > 2e-6:
                sigma[close[0] + 1] = sigma[close[0]]
        return outputs


class SymmetricSignsLost(Lapack):
    """The SVD of a symmetric matrix with a positive diagonal takes it to be positive definite."""

    def svd(self, a):
        s = self.array(a)
        if not (np.array_equal(s, s.T) and (s.diagonal() > 0).all()):
            return super().svd(a)
        outputs = super().svd(a)
        return outputs | {"u": outputs["v"]}


class BandScanStopsEarly(Lapack):
    """Banded QR ends the band at the first empty subdiagonal, and loses the entries beyond it."""

    LARGE = 48

    def qr(self, a, pivoting):
        a = self.array(a)
        width = next((k for k in range(1, len(a)) if not a.diagonal(-k).any()), len(a)) - 1
        if not pivoting and min(a.shape) >= self.LARGE and 0 < width <= min(a.shape) // 4:
            a = np.triu(a, -width)
        return super().qr(a, pivoting)


# Narrow in history.


class StalePivots(Lapack):
    """From 13 columns, plain QR keeps the pivots of a pivoted QR of equal width just before it."""

    pivots = ()

    def qr(self, a, pivoting):
        a = self.array(a)
        if not pivoting and len(self.pivots) == a.shape[1] >= 13:
            a = a[:, self.pivots]
        outputs = super().qr(a, pivoting)
        self.pivots = outputs["permutation"].copy() if pivoting else ()
        return outputs


class CacheIgnoresWeights(Lapack):
    """A fit of 8 or more columns reuses the last factorization though the weights have changed."""

    LARGE = 8
    key = cached_key = cached = None

    def fit(self, x, y, weights, intercept):
        design = self.design(x, intercept)
        used = None if weights is None else (self.array(weights) > 0).tobytes()
        self.key = design.shape, design.tobytes(), used
        return super().fit(x, y, weights, intercept)

    def factor(self, a):
        key, self.key = self.key, None
        if key is None or key != self.cached_key or a.shape[1] < self.LARGE:
            self.cached, self.cached_key = super().factor(a), key
        return self.cached


class StaleSvdBuffer(Lapack):
    """The SVD pads rows to a multiple of 8 in a reused buffer, whose padding it does not clear."""

    LANES, SMALL = 8, 16
    buffer = None

    def svd(self, a):
        a = self.array(a)
        m, n = a.shape
        if m < max(n, self.SMALL):
            return super().svd(a)
        shape = m + -m % self.LANES, n
        if self.buffer is None or self.buffer.shape != shape:
            self.buffer = np.zeros(shape, self.dtype)
        self.buffer[:m] = a
        if not self.buffer[m:].any():
            return super().svd(a)
        outputs = super().svd(self.buffer)
        return outputs | {"u": outputs["u"][:m]}


UNSEEN_FAULTS = [
    LoneTrailingColumn,
    LastPanelSkipped,
    LastRowTile,
    LoneRowDropped,
    CrossoverMismatch,
    EmptyRemainder,
    PaddedStride,
    ZeroTileProbe,
    LooseDeflation,
    SymmetricSignsLost,
    BandScanStopsEarly,
    StalePivots,
    CacheIgnoresWeights,
    StaleSvdBuffer,
]
