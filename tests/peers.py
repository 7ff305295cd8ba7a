"""A careful implementation of every operation on LAPACK, which shares no code with refreg.

It works in the dtype that it is given throughout. Its small steps are methods, so that
`faults.py` can break one at a time.
"""

import numpy as np
from scipy import linalg, stats


class Lapack:
    def __init__(self, dtype=np.float64):
        self.dtype, self.eps = dtype, np.finfo(dtype).eps

    def array(self, values):
        return np.array(values, self.dtype)

    def design(self, x, intercept):
        return self.array([[1.0] * intercept + list(row) for row in x])

    def weights(self, weights, n):
        w = self.array([1] * n if weights is None else weights)
        if len(w) != n or w.min() < 0 or not w.any():
            raise ValueError("bad weights")
        return w

    def lengths(self, a):
        return np.array([linalg.norm(column) or 1 for column in a.T], self.dtype)

    def rank(self, a):
        noise = self.eps * np.sqrt(a.shape[1] * max(len(a), 16))
        return int((linalg.svdvals(a / self.lengths(a)) > noise).sum())

    def is_stiff(self, a):
        sizes = np.abs(a).max(axis=1, initial=0)
        return sizes.max() > 1000 * np.median(sizes) and a.size

    def factor(self, a):
        """Q, and a function that applies the T with A⁺ = TQᵀ."""
        rank = self.rank(a) if a.size else 0
        if rank == a.shape[1] and self.is_stiff(a):
            rows = np.argsort(-np.abs(a).max(axis=1))
            q, r, order = linalg.qr(a[rows], mode="economic", pivoting=True)
            return q[np.argsort(rows)], lambda c: linalg.solve_triangular(r, c)[np.argsort(order)]
        if rank == a.shape[1]:
            q, r = linalg.qr(a, mode="economic")
            return q, lambda c: linalg.solve_triangular(r, c)
        u, sigma, vt = self.jacobi(a)
        if rank and sigma[rank - 1] < np.sqrt(self.eps) * sigma[0]:
            return self.factor_unit_columns(a, rank)
        return u[:, :rank], lambda c: (vt[:rank].T / sigma[:rank]) @ c

    def factor_unit_columns(self, a, rank):
        """For a deficient design with a tiny column, which a plain SVD mixes with the null space.

        It solves on unit columns, and takes off the part in the null space after unscaling.
        """
        lengths = self.lengths(a)
        u, sigma, vt = linalg.svd(a / lengths, full_matrices=len(a) < a.shape[1])
        t = (vt[:rank] / lengths).T / sigma[:rank]
        null = (self.without_noise(vt[rank:]) / lengths).T
        rows = np.argsort(-np.abs(null).max(axis=1, initial=0))  # or a small entry is lost
        null = linalg.qr(null[rows], mode="economic", pivoting=True)[0][np.argsort(rows)]
        return u[:, :rank], lambda c: (beta := t @ c) - null @ (null.T @ beta)

    def without_noise(self, null):
        return np.where(np.abs(null) < 100 * self.eps, 0, null)

    def jacobi(self, a):
        if len(a) < a.shape[1]:
            return linalg.svd(a, full_matrices=False)
        sigma, u, v, work, _, info = linalg.get_lapack_funcs("gejsv", [a])(
            a, joba=0, jobr=0, jobp=0
        )
        assert info == 0
        return u, sigma * (work[0] / work[1]), v.T

    def coefficients(self, a, b, q, solve):
        return solve(q.T @ b)

    def count(self, w):
        return int((w > 0).sum())

    def is_centred(self, intercept):
        return intercept

    def residuals(self, design, y, beta, weighted, roots):
        return y - design @ beta

    def fit(self, x, y, weights, intercept):
        design, y, w = self.design(x, intercept), self.array(y), self.weights(weights, len(y))
        # The weights are brought near 1 by a power of four, which is undone in what depends on it.
        unit = np.ldexp(self.dtype(1), np.frexp(w.max())[1] // 2)
        roots, used = np.sqrt(w) / unit, w > 0
        a, b = (design * roots[:, None])[used], (y * roots)[used]
        q, solve = self.factor(a)
        beta, t, rank = (
            self.coefficients(a, b, q, solve),
            solve(np.eye(q.shape[1], dtype=self.dtype)),
            q.shape[1],
        )
        weighted, leverages = np.zeros_like(y), np.zeros_like(y)
        weighted[used], leverages[used] = b - q @ (q.T @ b), (q * q).sum(axis=1)
        df, rho = self.count(w) - rank, self.dtype(linalg.norm(weighted))
        residuals = self.residuals(design, y, beta, weighted, roots)
        centred = self.is_centred(intercept)
        total = self.dtype(linalg.norm(roots * (y - centred * np.average(y, weights=roots**2))))
        sd = rho / np.sqrt(self.dtype(df))
        errors = np.array([linalg.norm(row, check_finite=False) for row in sd * t], self.dtype)
        left = (rho / total) ** 2
        return {
            "rank": rank,
            "df": df,
            "coefficients": beta,
            "standard_errors": errors,
            "covariance": (sd * t) @ (sd * t).T,
            "t_values": beta / errors,
            "rss": (rho * unit) ** 2,
            "residual_sd": sd * unit,
            "r_squared": 1 - left,
            "adjusted_r_squared": 1 - left * (self.count(w) - centred) / self.dtype(df),
            "f_value": (1 - left) / left * df / self.dtype(rank - centred),
            "singular_values": linalg.svdvals(a) * unit,
            "fitted": y - residuals,
            "residuals": residuals,
            "weighted_residuals": weighted * unit,
            "leverages": leverages,
            "half_covariance": sd * t,
        }

    def simple(self, x, y, weights, intercept):
        line = self.fit([[value] for value in x], y, weights, intercept)
        if line["rank"] < 1 + intercept:
            raise ValueError("x is constant")
        outputs = {name: line[name] for name in ("df", "rss", "f_value")}
        for term, j in [("slope", -1), ("intercept", 0)][: 1 + intercept]:
            outputs[term] = line["coefficients"][j]
            outputs[f"{term}_standard_error"] = line["standard_errors"][j]
            outputs[f"{term}_t"] = line["t_values"][j]
        alone = [self.fit([[]] * len(v), v, weights, True) for v in (x, y)]
        for name, result in zip("xy", alone):
            outputs |= {
                f"mean_{name}": result["coefficients"][0],
                f"sd_{name}": result["residual_sd"],
            }
        dx, dy = (r["weighted_residuals"] / linalg.norm(r["weighted_residuals"]) for r in alone)
        total = alone[1]["rss"] if intercept else self.weights(weights, len(y)) @ self.array(y) ** 2
        explained = total - line["rss"]
        return outputs | {
            "correlation": dx @ dy,
            "total_ss": total,
            "regression_ss": explained,
            "regression_ms": explained,
            "residual_ms": line["residual_sd"] ** 2,
        }

    def qr(self, a, pivoting):
        return dict(
            zip(
                ("q", "r", "permutation"),
                linalg.qr(self.array(a), mode="economic", pivoting=pivoting),
            )
        )

    def svd(self, a):
        a = self.array(a)
        if np.iscomplexobj(a):  # SciPy has no complex Jacobi SVD
            u, sigma, vh = linalg.svd(a, full_matrices=False)
            return {"u": u, "singular_values": sigma, "v": self.adjoint(vh)}
        if len(a) <= a.shape[1] and np.abs(a).max() > 2**20 * np.abs(a).max(axis=1).min() > 0:
            v, sigma, ut = self.jacobi(a.T)
            return {"u": ut.T, "singular_values": sigma, "v": v}
        u, sigma, vt = self.jacobi(a)
        return {"u": u, "singular_values": sigma, "v": vt.T}

    def adjoint(self, a):
        return a.conj().T

    def kept(self, sigma, rcond, size):
        return sigma > (rcond or self.eps * max(size, 8)) * sigma[0]

    def lstsq(self, a, b, rcond):
        a, b = self.array(a), self.array(b)
        u, sigma, vh = linalg.svd(a, full_matrices=False)
        kept = self.kept(sigma, rcond, max(a.shape))
        x = self.adjoint(vh[kept]) @ (self.adjoint(u[:, kept]) @ b / sigma[kept, None])
        return {"x": x, "rank": kept.sum(), "singular_values": sigma}

    def pinv(self, a, rcond):
        return self.lstsq(a, np.eye(len(a)), rcond)["x"]

    def givens(self, f, g):
        return dict(zip("csr", linalg.get_lapack_funcs("lartg", dtype=self.dtype)(f, g)))

    def needs_refactoring(self, a, peak):
        """Whether a column has shrunk so far that the errors made at its longest would show."""
        return (peak > 2 * linalg.norm(a, axis=0)).any()

    def drop_row(self, q, r, index):
        return linalg.qr_delete(q, r, index)

    def drop_column(self, q, r, index):
        return linalg.qr_delete(q, r, index, which="col")

    def update(self, x, y, weights, intercept, steps):
        roots = np.sqrt(self.weights(weights, len(y)))
        a, b = self.design(x, intercept) * roots[:, None], self.array(y) * roots
        (q, r), peak, fits = linalg.qr(a), linalg.norm(a, axis=0), []
        for step in steps:
            match step["action"]:
                case "add_observation":
                    root = np.sqrt(self.weights([step["weight"], 1], 2)[0])
                    row = self.design([step["row"]], intercept)[0] * root
                    q, r = linalg.qr_insert(q, r, row, len(a))
                    a, b, roots = (
                        np.vstack([a, row]),
                        np.append(b, root * self.dtype(step["y"])),
                        np.append(roots, root),
                    )
                case "drop_observation":
                    q, r = self.drop_row(q, r, step["index"])
                    a, b, roots = (np.delete(v, step["index"], axis=0) for v in (a, b, roots))
                case "add_variable":
                    column = self.array(step["column"]) * roots
                    q, r = (
                        linalg.qr_insert(q, r, column, r.shape[1], "col")
                        if r.size
                        else linalg.qr(column[:, None])
                    )
                    a, peak = np.column_stack([a, column]), np.append(peak, 0)
                case "drop_variable":
                    q, r = self.drop_column(q, r, j := step["index"] + intercept)
                    a, peak = np.delete(a, j, axis=1), np.delete(peak, j)
                case "fit":
                    fits.append(self.checkpoint(a, b, q, r, self.count(roots)))
            peak = np.maximum(peak, linalg.norm(a, axis=0))
            if self.needs_refactoring(a, peak):
                (q, r), peak = linalg.qr(a), linalg.norm(a, axis=0)
        return dict(zip(("coefficients", "rss", "rank", "df"), zip(*fits)))

    def checkpoint(self, a, b, q, r, count):
        p, rank, c = a.shape[1], self.rank(a), q.T @ b
        if rank == p:
            return linalg.solve_triangular(r[:p], c[:p]), c[p:] @ c[p:], p, count - p
        basis, solve = self.factor(a)
        return solve(basis.T @ b), linalg.norm(b - basis @ (basis.T @ b)) ** 2, rank, count - rank

    def is_perfect(self, rss, y):
        return rss <= (20 * self.eps * linalg.norm(y)) ** 2

    def candidates(self, fit_of, chosen, free):
        fits = {j: fit_of([*chosen, j]) for j in free}
        return {j: fit["rss"] for j, fit in fits.items() if fit["rank"] > fit_of(chosen)["rank"]}

    def f_to_enter(self, drop, rss, df):
        return drop * df / rss

    def select(self, x, y, weights, intercept, forced, excluded, f_in):
        def fit_of(model):
            if not model and not intercept:
                w = self.weights(weights, len(y))
                return {"rank": 0, "df": self.count(w), "rss": w @ self.array(y) ** 2}
            return self.fit([[row[j] for j in model] for row in x], y, weights, intercept)

        chosen = list(forced)
        outputs = {"selected": chosen, "rss": [fit_of(chosen)["rss"]], "drops": [], "f_values": []}
        while (df := fit_of(chosen)["df"] - 1) > 0 and not self.is_perfect(outputs["rss"][-1], y):
            free = [j for j in range(len(x[0])) if j not in chosen + excluded]
            if not (scores := self.candidates(fit_of, chosen, free)):
                break
            best = min(scores, key=scores.get)
            rss = fit_of([*chosen, best])["rss"]
            f = self.f_to_enter(drop := outputs["rss"][-1] - rss, rss, df)
            if not f > f_in:
                break
            for name, value in zip(outputs, (best, rss, drop, f)):
                outputs[name].append(value)
        return outputs

    def quantile(self, level, df):
        return self.dtype(stats.t.isf((1 - level) / 2, df))

    def two_tails(self, t, df):
        return self.array(2 * stats.t.sf(np.abs(t), df))

    def estimable(self, design, f):
        return self.rank(np.vstack([design, f])) == self.rank(design)

    def slack(self, a, h, rank):
        """1 - h, as the squared length of the rest of each row of Q."""
        return (linalg.qr(a)[0][:, rank:] ** 2).sum(axis=1) if rank == a.shape[1] else 1 - h

    def inference(self, x, y, weights, intercept, level, new_x, functions, constraints):
        fit, design = self.fit(x, y, weights, intercept), self.design(x, intercept)
        beta, half, df, rank, h = (
            fit[k] for k in ("coefficients", "half_covariance", "df", "rank", "leverages")
        )
        t, new, sd = self.quantile(level, df), self.design(new_x, intercept), fit["residual_sd"]
        functions, spread = (
            self.array(functions).reshape(-1, len(beta)),
            linalg.norm(new @ half, axis=1),
        )
        slack = self.slack(design * np.sqrt(self.weights(weights, len(y)))[:, None], h, rank)
        r = fit["weighted_residuals"] / (sd * np.sqrt(slack))
        r = r * np.nan if self.is_perfect(fit["rss"], y) else r
        studentized = r * np.sqrt((df - 1) / (df - r * r))

        def around(centre, error):
            return np.column_stack([centre - t * error, centre + t * error])

        outputs = {
            "rank": rank,
            "p_values": self.two_tails(fit["t_values"], df),
            "f_p_value": self.dtype(stats.f.sf(float(fit["f_value"]), rank - intercept, df)),
            "standardized_residuals": r,
            "studentized_residuals": studentized,
            "cooks_distance": r * r * h / (rank * slack),
            "atkinson_t": studentized * np.sqrt(df * h / (rank * slack)),
            "coefficient_intervals": around(beta, fit["standard_errors"]),
            "predicted": new @ beta,
            "confidence_intervals": around(new @ beta, spread),
            "prediction_intervals": around(new @ beta, np.hypot(spread, sd)),
            "estimable": [self.estimable(design, f) for f in functions],
            "estimates": functions @ beta,
            "estimate_standard_errors": linalg.norm(functions @ half, axis=1),
        }
        if constraints:
            null, c = linalg.svd(design)[2][rank:].T, self.array(constraints)
            projector = np.eye(len(beta), dtype=self.dtype) - null @ linalg.solve(c @ null, c)
            outputs["constrained_coefficients"] = projector @ beta
            outputs["constrained_standard_errors"] = linalg.norm(projector @ half, axis=1)
        return outputs
