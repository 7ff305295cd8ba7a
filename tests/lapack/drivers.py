"""The reference LAPACK's drivers for `lstsq`, `pinv`, `qr` and `svd`, in all four formats.

NumPy only holds the arrays here. Each routine is called by its Fortran name.
"""

import ctypes
from functools import cache

import numpy as np

from tests.lapack import rig

FULL_RANK_ONLY = "gels", "getsls"


@cache
def _lapack():
    """With its own BLAS loaded first, so that no other can stand in."""
    ctypes.CDLL(str(rig.library("blas")))
    return ctypes.CDLL(str(rig.library("lapack")))


class Drivers:
    def __init__(self, driver, dtype):
        self.driver, self.dtype, self.real = driver, np.dtype(dtype), np.finfo(dtype).dtype
        self.is_complex = self.dtype.kind == "c"

    def array(self, values):
        return np.array(values, self.dtype, order="F")

    def call(self, name, *arguments, after_work=()):
        """Each routine ends in: work, its length, further work, info. There is ample of each."""
        work, info = np.zeros(400_000, self.dtype), np.zeros(1, np.int32)
        spaces = [
            np.zeros(400_000, self.real if kind == "real" else np.int32)
            for kind in after_work
            if kind != "real" or self.is_complex
        ]
        arguments = [*arguments, work, len(work), *spaces, info]
        arrays = [np.array([x], np.int32) if isinstance(x, int) else x for x in arguments]
        pointers = [x if isinstance(x, bytes) else ctypes.c_void_p(x.ctypes.data) for x in arrays]
        lengths = [ctypes.c_size_t(1) for x in arguments if isinstance(x, bytes)]
        letter = {"f": "s", "d": "d", "F": "c", "D": "z"}[self.dtype.char]
        getattr(_lapack(), f"{letter}{name}_")(*pointers, *lengths)
        if info[0]:
            raise ValueError(f"info = {info[0]}")

    def lstsq(self, a, b, rcond):
        (m, n), sides = np.shape(a), len(b[0])
        a, x = self.array(a), self.array(np.vstack([b, np.zeros((max(n - m, 0), sides))]))
        start = m, n, sides, a, m, x, len(x)
        if self.driver in FULL_RANK_ONLY:
            if rcond is not None:
                raise NotImplementedError
            self.call(self.driver, b"N", *start)
            return {"x": x[:n]}
        default = np.finfo(self.dtype).eps * min(max(m, n, 4), 1000)
        cut, rank = np.array([rcond or default], self.real), np.zeros(1, np.int32)
        if self.driver == "gelsy":
            self.call("gelsy", *start, np.zeros(n, np.int32), cut, rank, after_work=["real"])
            return {"x": x[:n], "rank": rank[0]}
        sigma = np.zeros(min(m, n), self.real)
        spaces = ["real", "integer"] if self.driver == "gelsd" else ["real"]
        self.call(self.driver, *start, sigma, cut, rank, after_work=spaces)
        return {"x": x[:n], "rank": rank[0], "singular_values": sigma}

    def pinv(self, a, rcond):
        if self.driver not in ("gelsd", "gelss"):
            raise NotImplementedError("only an SVD gives the pseudoinverse after a cut")
        return self.lstsq(a, np.eye(len(a)), rcond)["x"]

    def qr(self, a, pivoting):
        (m, n), a = np.shape(a), self.array(a)
        k, order = min(m, n), np.zeros(n, np.int32)
        tau = np.zeros(k, self.dtype)
        if pivoting:
            self.call("geqp3", m, n, a, m, order, tau, after_work=["real"])
        else:
            self.call("geqrf", m, n, a, m, tau)
        r = np.triu(a[:k])
        self.call("ungqr" if self.is_complex else "orgqr", m, k, k, a, m, tau)
        return {"q": a[:, :k], "r": r} | ({"permutation": order - 1} if pivoting else {})

    def svd(self, a):
        (m, n), k = np.shape(a), min(np.shape(a))
        sigma, u, vh = (
            np.zeros(k, self.real),
            self.array(np.zeros((m, k))),
            self.array(np.zeros((k, n))),
        )
        start = m, n, self.array(a), m, sigma, u, m, vh, k
        if self.driver == "gelss":
            self.call("gesvd", b"S", b"S", *start, after_work=["real"])
        else:
            self.call("gesdd", b"S", *start, after_work=["real", "integer"])
        return {"u": u, "singular_values": sigma, "v": vh.conj().T}
