"""Random dependent, nearly dependent and ill-conditioned problems, and sound ways to solve them."""

from functools import partial

import numpy as np
from scipy import linalg

import refreg


def _independent(rng, n, p):
    return rng.standard_normal((n, p))


def dependent(rng, n, p):
    """Exactly, in small integers."""
    a = rng.integers(-9, 10, (n, p)).astype(float)
    for _ in range(rng.integers(1, 3)):
        j, k, m = rng.choice(p, 3, replace=False)
        a[:, j] = a[:, k] * rng.integers(1, 4) + a[:, m] * rng.integers(-2, 3)
    return a


def dummy_trap(rng, n, p):
    groups = rng.permutation(np.arange(n) % (p - 1))
    return np.column_stack([np.ones(n), np.eye(p - 1)[groups]])


def computed(rng, n, p):
    """Dependent but for the rounding of one column."""
    a = _independent(rng, n, p)
    a[:, -1] = a[:, 0] / 3 + a[:, 1] / 7
    return a[:, rng.permutation(p)]


def nearly_dependent(rng, n, p):
    a = computed(rng, n, p)
    return a + 10 ** rng.uniform(-15, -4) * _independent(rng, n, p)


def ill_conditioned(rng, n, p):
    u, v = (
        linalg.qr(_independent(rng, n, p), mode="economic")[0],
        linalg.qr(_independent(rng, p, p))[0],
    )
    return u * np.logspace(0, -rng.uniform(3, 16), p) @ v.T


def offset(rng, n, p):
    a = _independent(rng, n, p)
    a[:, 0] = 1
    a[:, 1] += 10 ** rng.uniform(1, 9)
    return a


def polynomial(rng, n, p):
    return np.vander(rng.uniform(0, 1, n) + rng.choice([0, 1, 10]), p, increasing=True)


KINDS = dependent, dummy_trap, computed, nearly_dependent, ill_conditioned, offset, polynomial


def problem(seed):
    """The response has a signal in the well-determined directions, and noise of any size."""
    rng = np.random.default_rng(seed)
    p = int(rng.integers(3, 8))
    a = KINDS[seed % len(KINDS)](rng, p + int(rng.integers(2, 25)), p)
    if rng.random() < 0.3:
        a = a * 2.0 ** rng.integers(-6, 7, p)
    signal = a / np.maximum(linalg.norm(a, axis=0), 1e-300) @ rng.uniform(1, 3, p)
    noise = rng.standard_normal(len(a)) / np.sqrt(len(a)) * rng.choice([0, 1e-8, 1e-3, 0.3])
    return a, signal + noise


def driver(name, cut, a, b):
    cut = cut or max(a.shape) * np.finfo(a.dtype).eps
    beta, _, rank, _ = linalg.lstsq(a, b, cond=cut, lapack_driver=name)
    return {"coefficients": beta, "rank": rank, "rss": linalg.norm(b - a @ beta) ** 2}


def cut_svd(cut, scaled, a, b):
    units = (linalg.norm(a, axis=0) + ~a.any(axis=0)) if scaled else np.ones(a.shape[1], a.dtype)
    u, sigma, vt = linalg.svd(a / units, full_matrices=False)
    k = int((sigma > cut * sigma[0]).sum())
    projected = u[:, :k].T @ b
    beta = vt[:k].T @ (projected / sigma[:k]) / units
    return {"coefficients": beta, "rank": k, "fitted": u[:, :k] @ projected}


def dropping_qr(cut, a, b):
    q, r, order = linalg.qr(a, mode="economic", pivoting=True)
    k = int((abs(np.diag(r)) > cut * abs(r[0, 0])).sum())
    beta, errors = np.zeros((2, a.shape[1]), a.dtype)
    beta[order[:k]] = linalg.solve_triangular(r[:k, :k], q[:, :k].T @ b)
    sd = linalg.norm(b - q[:, :k] @ (q[:, :k].T @ b)) / np.sqrt(len(b) - k)
    sd = sd if len(b) > k else np.nan
    errors[order[:k]] = sd * linalg.norm(linalg.inv(r[:k, :k]), axis=1)
    errors[order[k:]] = np.nan
    return {"coefficients": beta, "df": len(b) - k, "standard_errors": errors, "residual_sd": sd}


def own(a, b):
    fit = refreg.fit(a, b, intercept=False)
    return {name: getattr(fit, name) for name in ("coefficients", "rank", "rss", "r_squared")}


SOUND = {
    **{name: partial(driver, name, None) for name in ("gelsd", "gelss", "gelsy")},
    "gelsy-1e-6": partial(driver, "gelsy", 1e-6),
    **{f"svd-{cut}": partial(cut_svd, cut, False) for cut in (1e-14, 1e-12, 1e-9, 1e-6)},
    "scaled-svd": partial(cut_svd, 1e-8, True),
    **{f"dropping-qr-{cut}": partial(dropping_qr, cut) for cut in (1e-14, 1e-7)},
    "refreg": own,
}

SPOILS = {
    "permuted": lambda beta: np.roll(beta, 1),
    "zeros": lambda beta: beta * 0,
}
