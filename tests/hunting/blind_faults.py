"""Fourteen faulty linear-algebra routines, for measuring a bug-finding tool.

A model wrote them without sight of the generators. Each subclass of `Sound` overrides one
method with one fault. It is right on ordinary small dense Gaussian matrices and wrong on the
input that its `witness()` returns. Everything is in float64.
"""

import math

import numpy as np
import scipy.linalg as sla
from scipy.sparse import csr_array
from scipy.sparse.linalg import lsqr

EPS = float(np.finfo(np.float64).eps)


def _array(a):
    return np.array(a, dtype=np.float64)


def _weighted_system(x, y, weights, intercept):
    a, b = _array(x), _array(y)
    if intercept:
        a = np.column_stack([np.ones(len(a)), a])
    if weights is not None:
        root = np.sqrt(_array(weights))
        a, b = a * root[:, None], b * root
    return a, b


def _solve(a, b, cond=None):
    if cond is None:
        cond = EPS * max(a.shape)
    coefficients, _, rank, _ = sla.lstsq(a, b, cond=cond)
    return {"coefficients": coefficients, "rank": int(rank)}


def _gaussian(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


def _with_spectrum(seed, rows, values):
    columns = len(values)
    left = np.linalg.qr(_gaussian(seed, rows, columns))[0]
    right = np.linalg.qr(_gaussian(seed + 1, columns, columns))[0]
    return (left * values) @ right.T


def _fit_call(x, y, weights=None, intercept=False):
    return "fit", {
        "x": x.tolist(),
        "y": y.tolist(),
        "weights": None if weights is None else weights.tolist(),
        "intercept": intercept,
    }


class Sound:
    """Backward-stable routines on top of LAPACK."""

    def fit(self, x, y, weights, intercept):
        return _solve(*_weighted_system(x, y, weights, intercept))

    def qr(self, a, pivoting):
        if pivoting:
            q, r, permutation = sla.qr(_array(a), mode="economic", pivoting=True)
            return {"q": q, "r": r, "permutation": permutation}
        q, r = sla.qr(_array(a), mode="economic")
        return {"q": q, "r": r}

    def svd(self, a):
        u, s, vt = sla.svd(_array(a), full_matrices=False)
        return {"u": u, "singular_values": s, "v": vt.T}

    def givens(self, f, g):
        r = math.hypot(f, g)
        if r == 0.0:
            return {"c": 1.0, "s": 0.0, "r": 0.0}
        return {"c": f / r, "s": g / r, "r": r}


class CholeskyOnPairwiseTest(Sound):
    """Uses the normal equations on tall data if no two columns are strongly correlated."""

    def fit(self, x, y, weights, intercept):
        a, b = _weighted_system(x, y, weights, intercept)
        rows, columns = a.shape
        norms = np.linalg.norm(a, axis=0)
        if rows < 10 * columns or norms.min() <= 1e-6 * norms.max():
            return _solve(a, b)
        unit = a / norms
        gram = unit.T @ unit
        if np.abs(gram - np.eye(columns)).max() > 0.9:
            return _solve(a, b)
        try:
            factor = sla.cho_factor(gram)
        except sla.LinAlgError:
            return _solve(a, b)
        return {"coefficients": sla.cho_solve(factor, unit.T @ b) / norms, "rank": columns}

    @staticmethod
    def witness():
        x = _gaussian(1, 100, 6)
        x[:, 5] = x[:, :5].sum(axis=1) + 1e-6 * x[:, 5]
        return _fit_call(x, x @ _gaussian(2, 6))


class StaleChunkBuffer(Sound):
    """Streams rows through a reused buffer, so a short last chunk counts old rows again."""

    CHUNK = 512

    def fit(self, x, y, weights, intercept):
        a, b = _weighted_system(x, y, weights, intercept)
        rows, columns = a.shape
        if rows <= self.CHUNK:
            return _solve(a, b)
        augmented = np.column_stack([a, b])
        buffer = np.zeros((self.CHUNK, columns + 1))
        r = np.zeros((0, columns + 1))
        for start in range(0, rows, self.CHUNK):
            chunk = augmented[start : start + self.CHUNK]
            buffer[: len(chunk)] = chunk
            r = np.linalg.qr(np.vstack([r, buffer]), mode="r")
        return _solve(r[:, :-1], r[:, -1], cond=EPS * max(rows, columns))

    @staticmethod
    def witness():
        return _fit_call(_gaussian(3, 700, 4), _gaussian(4, 700), intercept=True)


class NearlyEqualWeightsIgnored(Sound):
    """Drops weights that pass allclose, whose absolute tolerance all small weights meet."""

    def fit(self, x, y, weights, intercept):
        if weights is not None and np.allclose(weights, weights[0]):
            weights = None
        return super().fit(x, y, weights, intercept)

    @staticmethod
    def witness():
        deviations = np.linspace(2e4, 5e5, 20)
        y = deviations * _gaussian(6, 20)
        return _fit_call(_gaussian(5, 20, 3), y, deviations**-2, intercept=True)


class RankFromUnpivotedDiagonal(Sound):
    """Takes a healthy diagonal in an unpivoted R as proof of full rank."""

    def fit(self, x, y, weights, intercept):
        a, b = _weighted_system(x, y, weights, intercept)
        rows, columns = a.shape
        if rows >= columns:
            q, r = sla.qr(a, mode="economic")
            diagonal = np.abs(np.diag(r))
            if diagonal.min() > math.sqrt(EPS) * np.abs(r).max():
                return {"coefficients": sla.solve_triangular(r, q.T @ b), "rank": columns}
        return _solve(a, b)

    @staticmethod
    def witness():
        triangle = np.eye(70) - np.triu(np.ones((70, 70)), 1)
        x = np.linalg.qr(_gaussian(7, 90, 70))[0] @ triangle
        return _fit_call(x, _gaussian(8, 90))


class SparseSolverCapped(Sound):
    """Sends large sparse designs to LSQR and does not notice that it ran out of iterations."""

    def fit(self, x, y, weights, intercept):
        a, b = _weighted_system(x, y, weights, intercept)
        columns = a.shape[1]
        if columns < 32 or np.count_nonzero(a) > 0.1 * a.size:
            return _solve(a, b)
        result = lsqr(csr_array(a), b, atol=0.0, btol=0.0, conlim=0.0, iter_lim=4 * columns)
        return {"coefficients": result[0], "rank": int(np.linalg.matrix_rank(a))}

    @staticmethod
    def witness():
        x = np.eye(102, 100) - 2.0 * np.eye(102, 100, -1) + np.eye(102, 100, -2)
        x *= np.logspace(0, -2, 100)
        return _fit_call(x, x @ _gaussian(9, 100))


class RepeatedRowsLoseWeights(Sound):
    """Merges repeated rows of x, summing their weights but averaging y without the weights."""

    def fit(self, x, y, weights, intercept):
        distinct, group, counts = np.unique(
            _array(x), axis=0, return_inverse=True, return_counts=True
        )
        if len(distinct) == len(x):
            return super().fit(x, y, weights, intercept)
        group = group.ravel()
        totals = np.bincount(group, weights=weights)
        means = np.bincount(group, weights=_array(y)) / counts
        a, b = _weighted_system(distinct, means, totals, intercept)
        return _solve(a, b, cond=EPS * max(len(x), a.shape[1]))

    @staticmethod
    def witness():
        x = np.repeat(_gaussian(10, 6, 2), 3, axis=0)
        return _fit_call(x, _gaussian(11, 18), np.exp(_gaussian(12, 18)), intercept=True)


class ConstantColumnsDropped(Sound):
    """Gives constant columns a zero coefficient beside an intercept: not the minimum norm."""

    def fit(self, x, y, weights, intercept):
        a, b = _weighted_system(x, y, weights, intercept)
        if not intercept or len(a) < a.shape[1]:
            return _solve(a, b)
        keep = np.concatenate([[True], np.ptp(_array(x), axis=0) > 0.0])
        reduced = _solve(a[:, keep], b)
        coefficients = np.zeros(a.shape[1])
        coefficients[keep] = reduced["coefficients"]
        return {"coefficients": coefficients, "rank": reduced["rank"]}

    @staticmethod
    def witness():
        x = _gaussian(13, 12, 3)
        x[:, 1] = 2.0
        return _fit_call(x, 5.0 + _gaussian(14, 12), intercept=True)


class ReflectorSkippedOnEqualNorm(Sound):
    """Skips a reflector if the column norm rounds to its head, losing a tail below sqrt(eps)."""

    def qr(self, a, pivoting):
        if pivoting:
            return super().qr(a, pivoting)
        r = _array(a)
        size = min(r.shape)
        reflectors = []
        for j in range(size):
            v = r[j:, j].copy()
            norm = np.linalg.norm(v)
            if norm <= abs(v[0]):
                continue
            v[0] += math.copysign(norm, v[0])
            v /= np.linalg.norm(v)
            r[j:, j:] -= 2.0 * np.outer(v, v @ r[j:, j:])
            reflectors.append((j, v))
        q = np.eye(len(r), size)
        for j, v in reversed(reflectors):
            q[j:] -= 2.0 * np.outer(v, v @ q[j:])
        return {"q": q, "r": np.triu(r[:size])}

    @staticmethod
    def witness():
        a = np.eye(6, 4) + 2e-9 * _gaussian(15, 6, 4)
        return "qr", {"a": a.tolist(), "pivoting": False}


class PanelsProjectedOnce(Sound):
    """Projects each panel of a tall matrix off the earlier ones once, losing orthogonality."""

    PANEL = 32

    def qr(self, a, pivoting):
        work = _array(a)
        rows, columns = work.shape
        if pivoting or rows < 2 * columns:
            return super().qr(a, pivoting)
        q, r = np.zeros((rows, columns)), np.zeros((columns, columns))
        for start in range(0, columns, self.PANEL):
            panel = slice(start, start + self.PANEL)
            r[:start, panel] = q[:, :start].T @ work[:, panel]
            remainder = work[:, panel] - q[:, :start] @ r[:start, panel]
            q[:, panel], r[panel, panel] = sla.qr(remainder, mode="economic")
        return {"q": q, "r": r}

    @staticmethod
    def witness():
        a = _with_spectrum(16, 120, np.logspace(0, -10, 48))
        return "qr", {"a": a.tolist(), "pivoting": False}


class PivotingStopsEarly(Sound):
    """Clears the rows of a pivoted R from the first pivot under a single-precision tolerance."""

    def qr(self, a, pivoting):
        result = super().qr(a, pivoting)
        if pivoting:
            diagonal = np.abs(np.diag(result["r"]))
            rank = np.count_nonzero(diagonal > np.finfo(np.float32).eps * diagonal[0])
            result["r"][rank:] = 0.0
        return result

    @staticmethod
    def witness():
        a = _with_spectrum(18, 10, np.logspace(0, -8, 5))
        return "qr", {"a": a.tolist(), "pivoting": True}


class SymmetricPathSignOfZero(Sound):
    """Builds U from the signs of a symmetric matrix's eigenvalues, and the sign of 0 is 0."""

    def svd(self, a):
        work = _array(a)
        if not np.array_equal(work, work.T):
            return super().svd(a)
        values, vectors = sla.eigh(work, driver="evd")
        order = np.argsort(-np.abs(values))
        values, vectors = values[order], vectors[:, order]
        return {"u": vectors * np.sign(values), "singular_values": np.abs(values), "v": vectors}

    @staticmethod
    def witness():
        data = _gaussian(20, 10, 4)
        data[:, 0] = 0.0
        gram = data.T @ data
        return "svd", {"a": (gram + gram.T).tolist()}


class JacobiSweepsCapped(Sound):
    """Stops one-sided Jacobi after a number of sweeps that suits well-conditioned matrices."""

    SWEEPS = 10

    def svd(self, a):
        work = _array(a)
        rows, columns = work.shape
        if columns > min(rows, 24):
            return super().svd(a)
        v = np.eye(columns)
        for _ in range(self.SWEEPS):
            if not self._sweep(work, v):
                break
        s = np.linalg.norm(work, axis=0)
        if s.min() <= EPS * rows * s.max():
            return super().svd(a)
        order = np.argsort(-s)
        return {"u": (work / s)[:, order], "singular_values": s[order], "v": v[:, order]}

    @staticmethod
    def _sweep(work, v):
        rotated = False
        for i, j in zip(*np.triu_indices(len(v), 1), strict=True):
            first, second = work[:, i], work[:, j]
            alpha, beta, gamma = first @ first, second @ second, first @ second
            if abs(gamma) <= 2.0 * EPS * math.sqrt(alpha) * math.sqrt(beta):
                continue
            half = (beta - alpha) / 2.0
            t = gamma / (half + math.copysign(math.hypot(half, gamma), half))
            rotation = np.array([[1.0, t], [-t, 1.0]]) / math.hypot(1.0, t)
            work[:, [i, j]] = work[:, [i, j]] @ rotation
            v[:, [i, j]] = v[:, [i, j]] @ rotation
            rotated = True
        return rotated

    @staticmethod
    def witness():
        return "svd", {"a": _with_spectrum(21, 30, np.logspace(0, -13, 24)).tolist()}


class TallPathPivotsBackwards(Sound):
    """Retries a very tall, near-singular matrix by pivoted QR and undoes the pivots backwards."""

    def svd(self, a):
        work = _array(a)
        rows, columns = work.shape
        if rows < 8 * columns:
            return super().svd(a)
        q, r = sla.qr(work, mode="economic")
        permutation = np.arange(columns)
        diagonal = np.abs(np.diag(r))
        if diagonal.min() < math.sqrt(EPS) * diagonal.max():
            q, r, permutation = sla.qr(work, mode="economic", pivoting=True)
        u, s, vt = sla.svd(r)
        return {"u": q @ u, "singular_values": s, "v": vt.T[permutation]}

    @staticmethod
    def witness():
        a = _gaussian(23, 50, 4) * np.array([1e-9, 10.0, 1.0, 0.1])
        return "svd", {"a": a.tolist()}


class UnitPairNotNormalised(Sound):
    """Returns (f, g) itself as the rotation when its squared length is merely close to one."""

    def givens(self, f, g):
        if math.isclose(f * f + g * g, 1.0, rel_tol=math.sqrt(EPS)):
            return {"c": f, "s": g, "r": 1.0}
        return super().givens(f, g)

    @staticmethod
    def witness():
        return "givens", {"f": 1.0, "g": 1e-4}


BLIND_FAULTS = [
    CholeskyOnPairwiseTest,
    StaleChunkBuffer,
    NearlyEqualWeightsIgnored,
    RankFromUnpivotedDiagonal,
    SparseSolverCapped,
    RepeatedRowsLoseWeights,
    ConstantColumnsDropped,
    ReflectorSkippedOnEqualNorm,
    PanelsProjectedOnce,
    PivotingStopsEarly,
    SymmetricPathSignOfZero,
    JacobiSweepsCapped,
    TallPathPivotsBackwards,
    UnitPairNotNormalised,
]
