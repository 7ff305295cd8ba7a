"""numpy.linalg. It always works in doubles, and rounds its results to the input's type."""

from typing import Any

import numpy as np

from refreg.solvers.adapters.arrays import ArrayAdapter, Outputs, lstsq_outputs, system_outputs


class NumPy(ArrayAdapter):
    def fit(self, x: Any, y: Any, weights: Any, intercept: bool) -> Outputs:
        return lstsq_outputs(
            *np.linalg.lstsq(*self.weighted_system(x, y, weights, intercept), rcond=None)
        )

    def lstsq(self, a: Any, b: Any, rcond: float | None) -> Outputs:
        return system_outputs(*np.linalg.lstsq(self.array(a), self.array(b), rcond))

    def pinv(self, a: Any, rcond: float | None) -> Any:
        return np.linalg.pinv(self.array(a), *([] if rcond is None else [rcond]))

    def qr(self, a: Any, pivoting: bool) -> Outputs:
        if pivoting:
            raise NotImplementedError("numpy.linalg.qr does not pivot")
        return dict(zip("qr", np.linalg.qr(self.array(a))))

    def svd(self, a: Any) -> Outputs:
        u, sigma, vt = np.linalg.svd(self.array(a), full_matrices=False)
        return {"u": u, "singular_values": sigma, "v": vt.conj().T}


class NumPyQR(ArrayAdapter):
    """LAPACK's Householder QR, then Rβ = Qᵀb. It assumes full rank."""

    def fit(self, x: Any, y: Any, weights: Any, intercept: bool) -> Outputs:
        a, b = self.weighted_system(x, y, weights, intercept)
        q, r = np.linalg.qr(a)
        return {"coefficients": np.linalg.solve(r, q.T @ b)}
