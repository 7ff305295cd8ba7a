"""Faults that only large input reaches. Each is right on every small case."""

import numpy as np
from scipy import linalg

from tests.faults import ALL_FORMATS, COMPLEX, by_normal_equations, solved
from tests.peers import Lapack

LARGE_FAULTS = []


def large_fault(*cases, formats=("binary64", "binary32")):
    def register(faulty):
        LARGE_FAULTS.append((faulty, cases, formats))
        return faulty

    return register


def ten_bits(a):
    """As a GPU rounds the factors of a TF32 product."""
    bits = np.ascontiguousarray(a, np.float32).view(np.uint32)
    return ((bits + np.uint32(0x1000)) & np.uint32(0xFFFFE000)).view(np.float32)


def blocked_qr(a, shorten, width=16):
    """Panels in full precision, and the rest by products of shortened factors. Gives R, and Qᵀ."""
    r, panels = a.copy(), []

    def apply(start, v, t, c):
        c[start:] -= shorten(v) @ shorten(t @ (shorten(v.T) @ shorten(c[start:])))

    for k in range(0, min(a.shape), width):
        count = min(width, min(a.shape) - k)
        geqrt = linalg.get_lapack_funcs("geqrt", [r])
        panel, t, _ = geqrt(count, r[k:, k : k + count])
        v = np.tril(panel, -1) + np.eye(*panel.shape, dtype=a.dtype)
        r[k:, k : k + count] = np.triu(panel)
        apply(k, v, t.T, r[:, k + count :])
        panels.append((k, v, t))
    q = np.eye(len(a), min(a.shape), dtype=a.dtype)
    for k, v, t in reversed(panels):
        q[k:] -= v @ (t @ (v.T @ q[k:]))
    return q, r[: min(a.shape)]


class Blocked(Lapack):
    """Sound, until a subclass shortens its products."""

    @staticmethod
    def shorten(a):
        return a

    def coefficients(self, a, b, q, solve):
        return solved(*blocked_qr(a, self.shorten), b)

    def qr(self, a, pivoting):
        return dict(zip("qr", blocked_qr(self.array(a), self.shorten)))

    def fit(self, **case):
        return {"coefficients": super().fit(**case)["coefficients"]}


@large_fault(
    "fit/large/dense-67x35-zero-residual",
    "qr/large/dense-301x171",
    "qr/large/dense-1001x299",
    formats=["binary32"],
)
class ProductsOfTenBits(Blocked):
    shorten = staticmethod(ten_bits)


@large_fault("fit/large/dense-4351x19")
@large_fault("fit/large/dense-20011x41", formats=["binary64"])
class LosesATailOfRows(Lapack):
    """It works in whole blocks of 256 rows."""

    def coefficients(self, a, b, q, solve):
        whole = len(a) // 256 * 256 if len(a) > 4096 else len(a)
        return linalg.lstsq(a[:whole], b[:whole], lapack_driver="gelsy")[0]


@large_fault("qr/large/dense-129x129", "qr/large-pivoting/dense-131x65")
class LosesATailOfColumns(Lapack):
    """The last reflectors never reach the columns past a multiple of 32."""

    def qr(self, a, pivoting):
        factors, whole = super().qr(a, pivoting), len(a[0]) // 32 * 32
        if 0 < whole < len(a[0]):
            factors["r"][whole - 1, whole:] = 0
        return factors


@large_fault("fit/large/dense-131101x4", "fit/large/positive-70001x3")
class CountsRowsInSixteenBits(Lapack):
    def coefficients(self, a, b, q, solve):
        return solve(q.T @ b[np.arange(len(b)).astype(np.uint16)])


@large_fault("fit/large/ill-conditioned-4099x5-zero-residual")
@large_fault("fit/large/ill-conditioned-9001x23-zero-residual", formats=["binary64"])
class SwitchesToTheNormalEquations(Lapack):
    def coefficients(self, a, b, q, solve):
        return by_normal_equations(a, b) if len(a) > 4096 else solve(q.T @ b)


@large_fault("fit/large/ill-conditioned-263x203-zero-residual", formats=["binary64"])
class SeminormalPast200Columns(Lapack):
    def coefficients(self, a, b, q, solve):
        if a.shape[1] <= 200:
            return solve(q.T @ b)
        return linalg.cho_solve((linalg.qr(a, mode="economic")[1], False), a.T @ b)


@large_fault("fit/large/line-100000x1", formats=["binary32"])
class CutsAtTheRowsTimesEpsilon(Lapack):
    """As JAX does by default."""

    def fit(self, x, y, weights, intercept):
        a = self.design(x, intercept)
        beta, _, rank, _ = linalg.lstsq(a, self.array(y), cond=self.eps * max(a.shape))
        return {"coefficients": beta, "rank": rank}


@large_fault("fit/rank/large-dependent-301x199", "fit/rank/large-two-factors-1201x131")
class FindsNoDependencePast64Columns(Lapack):
    def rank(self, a):
        return super().rank(a) if a.shape[1] <= 64 else min(a.shape)


@large_fault("qr/large-pivoting/graded-263x163")
class PivotsOnlyWithinAPanel(Lapack):
    def qr(self, a, pivoting):
        a = self.array(a)
        starts = range(0, a.shape[1], 32)
        order = [k + j for k in starts for j in linalg.qr(a[:, k : k + 32], pivoting=True)[2]]
        return dict(zip("qr", linalg.qr(a[:, order], mode="economic"))) | {"permutation": order}


@large_fault("svd/large/clustered-167x163", "svd/large/clustered-67x101")
class DeflatesTooEagerly(Lapack):
    """Past 25 columns it merges singular values that are within √ε of each other."""

    def svd(self, a):
        factors = super().svd(a)
        sigma = factors["singular_values"]
        for k in range(1, len(sigma) if len(sigma) > 25 else 0):
            if sigma[k - 1] - sigma[k] < 8 * np.sqrt(self.eps) * sigma[0]:
                sigma[k] = sigma[k - 1]
        return factors


@large_fault("update/large/dense-701x35")
class UpdatesOnly32Columns(Lapack):
    def drop_row(self, q, r, index):
        q, new = super().drop_row(q, r, index)
        new[:, 32:] = r[:-1, 32:]
        return q, new


@large_fault("lstsq/large/dense-1201x9", "pinv/large/dense-33x27", formats=ALL_FORMATS)
class LosesTheRowsAfterTheLastBlock(Lapack):
    def lstsq(self, a, b, rcond):
        rows = len(a) // 32 * 32 or len(a)
        return super().lstsq(a[:rows], b[:rows], rcond)


@large_fault("svd/large/dense-70x33", formats=COMPLEX)
class ConjugatesOnlyTheFirstBlock(Lapack):
    def adjoint(self, a):
        return np.vstack([a[:32].conj(), a[32:]]).T


@large_fault("lstsq/rank/large-dense-27x41", formats=ALL_FORMATS)
class LosesTheColumnsAfterTheFirstBlock(Lapack):
    def lstsq(self, a, b, rcond):
        outputs = super().lstsq(a, b, rcond)
        outputs["x"][32:] = 0
        return outputs
