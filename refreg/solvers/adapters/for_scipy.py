"""scipy.linalg and scipy.stats.linregress."""

from typing import Any

import numpy as np
from scipy import linalg

from refreg.solvers.adapters.arrays import ArrayAdapter, Outputs, lstsq_outputs, system_outputs


class Driver(ArrayAdapter):
    def __init__(self, dtype: str, driver: str | None = None) -> None:
        super().__init__(dtype)
        self._driver = driver

    def fit(self, x: Any, y: Any, weights: Any, intercept: bool) -> Outputs:
        return lstsq_outputs(
            *linalg.lstsq(
                *self.weighted_system(x, y, weights, intercept), lapack_driver=self._driver
            )
        )

    def lstsq(self, a: Any, b: Any, rcond: float | None) -> Outputs:
        return system_outputs(
            *linalg.lstsq(self.array(a), self.array(b), rcond, lapack_driver=self._driver)
        )


class SciPy(Driver):
    def pinv(self, a: Any, rcond: float | None) -> Any:
        return linalg.pinv(self.array(a), rtol=rcond)

    def simple(self, x: Any, y: Any, weights: Any, intercept: bool) -> Outputs:
        if weights is not None or not intercept:
            raise NotImplementedError("linregress has no weights, and always an intercept")
        from scipy.stats import linregress  # slow to import, and only this needs it

        line = linregress(self.array(x), self.array(y))
        return {
            "slope": line.slope,
            "intercept": line.intercept,
            "correlation": line.rvalue,
            "slope_standard_error": line.stderr,
            "intercept_standard_error": line.intercept_stderr,
        }

    def qr(self, a: Any, pivoting: bool) -> Outputs:
        return dict(
            zip(
                ("q", "r", "permutation"),
                linalg.qr(self.array(a), mode="economic", pivoting=pivoting),
            )
        )

    def svd(self, a: Any) -> Outputs:
        u, sigma, vt = linalg.svd(self.array(a), full_matrices=False)
        return {"u": u, "singular_values": sigma, "v": vt.conj().T}

    def givens(self, f: float, g: float) -> Outputs:
        return dict(zip("csr", linalg.get_lapack_funcs("lartg", dtype=self.dtype)(f, g)))

    def update(self, x: Any, y: Any, weights: Any, intercept: bool, steps: Any) -> Outputs:
        """qr_insert and qr_delete on the full Q, with Qᵀb formed afresh at each fit."""
        roots, response = self._roots(weights or [1.0] * len(y)), self.array(y)
        q, r = linalg.qr(self.design(x, intercept) * roots[:, None])
        fits = []
        for step in steps:
            match step["action"]:
                case "add_observation":
                    roots = np.append(roots, self._roots([step["weight"]]))
                    response = np.append(response, self.array([step["y"]]))
                    q, r = linalg.qr_insert(
                        q, r, self.design([step["row"]], intercept)[0] * roots[-1], len(q)
                    )
                case "drop_observation":
                    q, r = linalg.qr_delete(q, r, step["index"])
                    roots, response = (
                        np.delete(roots, step["index"]),
                        np.delete(response, step["index"]),
                    )
                case "add_variable":
                    # Multiplying would catch a wrong length, which is SciPy's to do.
                    column = self.array(step["column"])
                    column = column * roots if (roots != 1).any() else column
                    if r.shape[1]:
                        q, r = linalg.qr_insert(q, r, column, r.shape[1], "col")
                    else:
                        q, r = linalg.qr(column[:, None])
                case "drop_variable":
                    q, r = linalg.qr_delete(q, r, step["index"] + intercept, which="col")
                case "fit":
                    fits.append(_solve(r, q.T @ (roots * response)))
        return dict(zip(("coefficients", "rss"), zip(*fits)))

    def _roots(self, weights: Any) -> Any:
        if min(weights) < 0:
            raise NotImplementedError("the updates take no weights, so they cannot refuse bad ones")
        return np.sqrt(self.array(weights))


def _solve(r: Any, c: Any) -> tuple[Any, Any]:
    p = r.shape[1]
    if (
        len(r) < p
        or np.abs(np.diag(r)).min() <= 10 * np.finfo(r.dtype).eps * np.abs(np.diag(r)).max()
    ):
        raise NotImplementedError(
            "SciPy updates the factors, but offers no solver for a singular R"
        )
    return linalg.solve_triangular(r[:p], c[:p]), c[p:] @ c[p:]
