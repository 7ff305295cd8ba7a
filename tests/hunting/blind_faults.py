"""Six deliberate faults, written by a model without sight of the search's generators.

Two are narrow in shape, two in the structure of the entries, and two in the history of calls on
one instance. The stored suite misses each. They measure the search only as long as it is not
tuned to them.
"""

import numpy as np
from scipy import linalg

from tests.peers import Lapack


class LoneTrailingColumn(Lapack):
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


class StalePadding(Lapack):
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


BLIND_FAULTS = [
    LoneTrailingColumn,
    LoneRowDropped,
    SymmetricSignsLost,
    BandScanStopsEarly,
    CacheIgnoresWeights,
    StalePadding,
]
