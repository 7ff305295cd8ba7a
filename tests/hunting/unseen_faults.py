"""Narrow faults, written without sight of the generators."""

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


class LastRowTile(Lapack):
    """From 16 columns, Qᵀb is summed in tiles of 64 rows, and a last tile of one row is lost."""

    def coefficients(self, a, b, q, solve):
        m, n = a.shape
        if n >= 16 and m > 64 and m % 64 == 1:
            return solve(q[:-1].T @ b[:-1])
        return super().coefficients(a, b, q, solve)


class CrossoverMismatch(Lapack):
    """SVD reduces to R when m >= 1.6n, from 26 columns, but applies Q only when m > 1.6n."""

    def svd(self, a):
        m, n = np.shape(a)
        if n < 26 or m != int(1.6 * n):
            return super().svd(a)
        outputs = super().svd(linalg.qr(self.array(a), mode="economic")[1])
        return outputs | {"u": np.vstack([outputs["u"], np.zeros((m - n, n), self.dtype)])}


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


# Narrow in history.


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


UNSEEN_FAULTS = [
    LoneTrailingColumn,
    LastRowTile,
    CrossoverMismatch,
    ZeroTileProbe,
    LooseDeflation,
    SignedIndicator,
    StalePadding,
    StalePivots,
]
