"""Deliberately faulty implementations. Each breaks one thing in a peer that otherwise passes."""

import numpy as np
from scipy import linalg, stats

from tests.peers import Lapack

FAULTS = []
COMPLEX = "complex128", "complex64"
ALL_FORMATS = "binary64", "binary32", *COMPLEX


def fault(*families, replaces, verdict="inaccurate", formats=("binary64", "binary32")):
    """Register a faulty replacement for one method, with the cases that claim to catch it."""

    def register(method):
        FAULTS.append(
            (
                type(
                    method.__name__,
                    (Lapack,),
                    {replaces: method, "verdict": verdict, "formats": formats},
                ),
                families,
            )
        )
        return method

    return register


def summed(terms):
    """Along the first axis, in order. A BLAS may round in any other way.

    In binary32 the methods that square the condition number lose all their digits before their
    errors are far past ten tolerances. So they use no BLAS, and round alike on every machine.
    """
    return np.cumsum(terms, axis=0)[-1]


def gram_schmidt(a, modified):
    q, r = a.copy(), np.zeros((a.shape[1],) * 2, a.dtype)
    for j in range(a.shape[1]):
        for i in range(j):
            r[i, j] = summed(q[:, i] * (q[:, j] if modified else a[:, j]))
            q[:, j] -= r[i, j] * q[:, i]
        r[j, j] = np.sqrt(summed(q[:, j] ** 2))
        q[:, j] /= r[j, j]
    return q, r


def safe_sign(x):
    return -1 if x < 0 else 1


def householder(a, sign=safe_sign, norm=linalg.norm):
    q, r = np.eye(len(a), dtype=a.dtype), a.copy()
    for k in range(min(a.shape)):
        v = r[k:, k].copy()
        v[0] += sign(v[0]) * norm(v)
        if v.any():
            v /= norm(v)
            r[k:] -= 2 * np.outer(v, v @ r[k:])
            q[:, k:] -= 2 * np.outer(q[:, k:] @ v, v)
    return q[:, : min(a.shape)], np.triu(r[: min(a.shape)])


def naive_norm(v):
    return np.sqrt(v @ v)


def back_substituted(r, x):
    for j in reversed(range(len(x))):
        x[j] /= r[j, j]
        x[:j] -= r[:j, j] * x[j]
    return x


def solved(q, r, b):
    return back_substituted(r, summed(q * b[:, None]))


def eliminated_cross_products(a, columns):
    """Aᵀ times the columns, made triangular by Gaussian elimination."""
    system = np.array([summed(columns * column[:, None]) for column in a.T])
    for k in range(len(system)):
        system[k + 1 :] -= np.outer(system[k + 1 :, k] / system[k, k], system[k])
    return np.triu(system)


def by_normal_equations(a, b):
    system = eliminated_cross_products(a, np.column_stack([a, b]))
    return back_substituted(system, system[:, -1].copy())


def cholesky_factor(a):
    """Of AᵀA. Like LAPACK, it refuses where rounding has left that indefinite."""
    upper = eliminated_cross_products(a, a)
    if not (upper.diagonal() > 0).all():
        raise linalg.LinAlgError("not positive definite")
    return upper / np.sqrt(upper.diagonal())[:, None]


# fit


@fault("fit/basic", replaces="design")
def intercept_last(self, x, intercept):
    return self.array([list(row) + [1.0] * intercept for row in x])


@fault("fit/basic", "simple/basic", replaces="count")
def one_degree_of_freedom_too_many(self, w):
    return Lapack.count(self, w) + 1


@fault("fit/basic", "simple/basic", replaces="is_centred")
def centred_without_an_intercept(self, intercept):
    return True


@fault("fit/condition", "fit/offset", replaces="coefficients")
def normal_equations(self, a, b, q, solve):
    return by_normal_equations(a, b)


@fault("fit/condition", replaces="coefficients")
def classical_gram_schmidt(self, a, b, q, solve):
    return solved(*gram_schmidt(a, modified=False), b)


@fault("fit/condition", replaces="coefficients")
def modified_gram_schmidt_with_explicit_qtb(self, a, b, q, solve):
    return solved(*gram_schmidt(a, modified=True), b)


@fault("fit/offset", "fit/polynomial", "fit/scale", replaces="coefficients")
def silent_eager_cut_off(self, a, b, q, solve):
    return linalg.lstsq(a, b, cond=np.sqrt(self.eps))[0]


@fault("fit/polynomial", replaces="coefficients")
def drops_nearly_dependent_terms(self, a, b, q, solve):
    kept = np.abs(np.diag(linalg.qr(a)[1])) > np.sqrt(self.eps) * 10 * linalg.norm(a, axis=0)
    beta = np.zeros(a.shape[1])
    beta[kept] = solved(*householder(a[:, kept]), b)
    return beta


@fault("fit/scale", replaces="fit")
def absolute_guard_in_t(self, **case):
    fit = Lapack.fit(self, **case)
    return fit | {"t_values": fit["coefficients"] / (fit["standard_errors"] + self.eps)}


@fault("fit/range", replaces="coefficients")
def squares_that_overflow(self, a, b, q, solve):
    return solved(*householder(a, norm=naive_norm), b)


@fault("fit/structure", replaces="coefficients")
def sign_of_zero_is_zero(self, a, b, q, solve):
    return solved(*householder(a, sign=np.sign), b)


@fault("fit/structure", replaces="fit")
def residuals_by_way_of_deleted_ones(self, **case):
    fit = Lapack.fit(self, **case)
    slack = 1 - np.round(fit["leverages"], 5)
    return fit | {
        "weighted_residuals": fit["weighted_residuals"] / slack * slack
    }  # 0/0 at leverage 1


@fault("fit/weights", "simple/weights", "update/window", "select/options", replaces="count")
def counts_rows_of_weight_zero(self, w):
    return len(w)


@fault("fit/weights", replaces="residuals")
def residuals_divided_by_the_root_of_the_weight(self, design, y, beta, weighted, roots):
    return np.where(roots > 0, weighted / roots, y - design @ beta)


@fault("fit/weights", "simple/weights", "inference/influence", replaces="weights")
def weights_squared(self, weights, n):
    return Lapack.weights(self, weights, n) ** 2


@fault("fit/rank", "update/rank", "select/redundant", replaces="rank")
def inverts_noise(self, a):
    return min(a.shape)


@fault("fit/rank", replaces="coefficients")
def divides_by_a_zero_singular_value(self, a, b, q, solve):
    if a.any(axis=0).all():
        return solve(q.T @ b)
    u, sigma, vt = self.jacobi(a)
    return vt.T @ (u.T @ b / sigma)


@fault("fit/rank", replaces="coefficients", verdict="not-shortest")
def shortest_in_scaled_units(self, a, b, q, solve):
    lengths = np.maximum(linalg.norm(a, axis=0), 1e-30)
    return linalg.lstsq(a / lengths, b, cond=100 * self.eps)[0] / lengths


@fault("fit/weights/two-heavy-rows*", replaces="rank", verdict="truncated")
def rank_without_levelling_the_rows(self, a):
    return int(np.linalg.matrix_rank(a / self.lengths(a)))


@fault(
    "fit/rank/unused-tiny-column-*",
    replaces="without_noise",
    verdict="not-shortest",
    formats=["binary64"],
)
def unscales_the_noise_in_a_null_vector(self, null):
    return null


@fault("fit/invalid", "simple/invalid", "update/invalid", replaces="weights")
def takes_the_size_of_a_negative_weight(self, weights, n):
    return Lapack.weights(self, weights and list(map(abs, weights)), n)


@fault("fit/structure/constant-response-?-origin*", "simple/basic/constant-y-*", replaces="fit")
def a_constant_response_explains_nothing(self, x, y, weights, intercept):
    fit = Lapack.fit(self, x, y, weights, intercept)
    return fit | {"r_squared": 0, "f_value": 0} if len(set(y)) == 1 else fit


@fault("fit/structure/no-df-exact-*", "simple/basic/two-points*", replaces="fit")
def standard_errors_of_zero_without_degrees_of_freedom(self, *data, **named):
    fit = Lapack.fit(self, *data, **named)
    return fit if fit["df"] else fit | {"standard_errors": 0 * fit["coefficients"]}


@fault("fit/invalid/nan-in-y*", replaces="array")
def takes_nan_for_zero(self, values):
    return np.nan_to_num(Lapack.array(self, values))


@fault("fit/magnitude", replaces="coefficients")
def absolute_cut_off(self, a, b, q, solve):
    u, sigma, vt = linalg.svd(a, full_matrices=False)
    return vt.T @ np.where(sigma > 5 * self.eps, u.T @ b / sigma, 0)


@fault("fit/hidden", replaces="coefficients")
def normal_equations_if_the_diagonal_looks_benign(self, a, b, q, solve):
    diagonal = np.abs(np.diag(linalg.qr(a)[1]))
    return by_normal_equations(a, b) if diagonal.min() > diagonal.max() / 10 else solve(q.T @ b)


def is_close(a, b):
    """As `allclose` has it in doubles, and as loose beside the rounding of singles."""
    return np.allclose(a, b) if a.dtype == np.float64 else np.allclose(a, b, 1e-2, 1e-2)


@fault("fit/special", replaces="coefficients")
def nearly_triangular_is_triangular(self, a, b, q, solve):
    is_triangular = len(a) == a.shape[1] and is_close(a, np.triu(a))
    return linalg.solve_triangular(a, b) if is_triangular else solve(q.T @ b)


@fault("fit/special", replaces="coefficients")
def nearly_symmetric_is_symmetric(self, a, b, q, solve):
    is_symmetric = len(a) == a.shape[1] and is_close(a, a.T)
    return linalg.solve(a, b, assume_a="sym") if is_symmetric else solve(q.T @ b)


@fault("fit/rank/diagonal-*", replaces="coefficients")
def divides_by_the_diagonal(self, a, b, q, solve):
    is_diagonal = len(a) == a.shape[1] and np.array_equal(a, np.diag(np.diag(a)))
    return b / np.diag(a) if is_diagonal else solve(q.T @ b)


# In binary32 no condition number that leaves a digit owed makes this fault ten times too large.
@fault("fit/rank/wide-*-cond*", replaces="coefficients", formats=["binary64"])
def normal_equations_of_a_wide_system(self, a, b, q, solve):
    return a.T @ np.linalg.solve(a @ a.T, b) if len(a) < a.shape[1] else solve(q.T @ b)


# simple


@fault("simple/offset", "simple/range", replaces="simple")
def one_pass_sums(self, x, y, weights, intercept):
    x, y, n = self.array(x), self.array(y), len(x)
    return {"slope": (x @ y - x.sum() * y.sum() / n) / (x @ x - x.sum() ** 2 / n)}


@fault("simple/tight", replaces="simple")
def rss_by_subtraction(self, **case):
    line = Lapack.simple(self, **case)
    return {"rss": line["total_ss"] * (1 - line["correlation"] ** 2)} if case["intercept"] else line


# qr, svd and givens


@fault("qr/basic", replaces="qr")
def transposed_q(self, a, pivoting):
    q, r = linalg.qr(self.array(a))
    return {"q": q.T, "r": r}


@fault("qr/condition", replaces="qr")
def q_by_gram_schmidt(self, a, pivoting):
    return dict(zip("qr", gram_schmidt(self.array(a), modified=True)))


@fault("qr/condition", replaces="qr")
def r_by_cholesky(self, a, pivoting):
    return {"r": cholesky_factor(self.array(a))}


@fault("qr/structure", replaces="qr")
def the_sign_that_cancels(self, a, pivoting):
    return dict(zip("qr", householder(self.array(a), sign=lambda x: -safe_sign(x))))


@fault("qr/structure", replaces="qr")
def reflector_with_sign_zero(self, a, pivoting):
    return dict(zip("qr", householder(self.array(a), sign=np.sign)))


@fault("qr/range", replaces="qr")
def column_norm_that_overflows(self, a, pivoting):
    return dict(zip("qr", householder(self.array(a), norm=naive_norm)))


@fault("qr/range/reflector-*", replaces="qr")
def scales_the_matrix_but_not_each_reflector(self, a, pivoting):
    unit = np.abs(self.array(a)).max()
    q, r = householder(self.array(a) / unit, norm=naive_norm)
    return {"q": q, "r": r * unit}


@fault("qr/pivoting", replaces="qr")
def downdated_norms(self, a, pivoting):
    a, order = self.array(a), []
    squares = (a * a).sum(axis=0)
    for k in range(a.shape[1]):
        order.append(max(set(range(a.shape[1])) - set(order), key=squares.__getitem__))
        squares -= (householder(a[:, order])[0][:, k] @ a) ** 2
    return dict(zip("qr", householder(a[:, order]))) | {"permutation": order}


@fault("qr/magnitude", replaces="qr")
def skips_a_column_under_an_absolute_threshold(self, a, pivoting):
    a = self.array(a)
    if linalg.norm(a[1:, 0]) < 5 * self.eps:
        return {"q": np.eye(*a.shape), "r": np.triu(a[: a.shape[1]])}
    return Lapack.qr(self, a, pivoting)


@fault("qr/special/dusty-*", replaces="qr")
def negates_the_diagonal_of_a_column_that_it_skips(self, a, pivoting):
    factors, a = Lapack.qr(self, a, pivoting), self.array(a)
    if 0 < linalg.norm(a[1:, 0]) < self.eps * abs(a[0, 0]):
        factors["q"][:, 0] = np.eye(len(a))[0]
    return factors


@fault("svd/magnitude", replaces="svd")
def zeroes_values_under_an_absolute_threshold(self, a):
    sigma = linalg.svdvals(self.array(a))
    return {"singular_values": np.where(sigma > 5 * self.eps, sigma, 0)}


@fault("svd/special", replaces="svd")
def forgets_the_signs_of_a_diagonal(self, a):
    a = self.array(a)
    if len(a) != a.shape[1] or not np.array_equal(a, np.diag(np.diag(a))):
        return Lapack.svd(self, a)
    order = np.argsort(-np.abs(np.diag(a)))
    basis = np.eye(len(a))[:, order]
    return {"u": basis, "singular_values": np.abs(np.diag(a))[order], "v": basis}


@fault("svd/basic", replaces="svd")
def v_transposed(self, a):
    return dict(zip(("u", "singular_values", "v"), linalg.svd(self.array(a))))


@fault("svd/condition", "svd/graded", replaces="svd")
def eigenvalues_of_the_cross_products(self, a):
    return {
        "singular_values": np.sqrt(np.abs(linalg.eigvalsh(self.array(a).T @ self.array(a))))[::-1]
    }


@fault("svd/structure", replaces="svd")
def u_by_dividing_by_sigma(self, a):
    result = Lapack.svd(self, a)
    return result | {"u": self.array(a) @ result["v"] / result["singular_values"]}


@fault("svd/structure/square-*", replaces="svd")
def normalizes_noise_into_the_last_column_of_u(self, a):
    result = Lapack.svd(self, a)
    columns = self.array(a) @ result["v"]
    lengths = linalg.norm(columns, axis=0)
    return result | {"u": np.where(lengths > 0, columns / lengths, result["u"])}


@fault("svd/range", replaces="svd")
def lengths_that_overflow(self, a):
    return {"singular_values": list(map(naive_norm, (self.array(a) @ Lapack.svd(self, a)["v"]).T))}


@fault("givens/basic", replaces="givens")
def cosine_always_positive(self, f, g):
    r = np.hypot(f, g)
    return {"c": abs(f) / r, "s": g / r, "r": r} if r else {"c": 1, "s": 0, "r": 0}


@fault("givens/graded", replaces="givens")
def sine_from_the_cosine(self, f, g):
    rotation = Lapack.givens(self, f, g)
    return rotation | {"s": np.copysign(np.sqrt(1 - self.dtype(rotation["c"]) ** 2), rotation["s"])}


@fault("givens/graded", replaces="givens")
def nearly_unit_pair_taken_as_it_is(self, f, g):
    is_unit = abs(np.hypot(f, g) - 1) < np.sqrt(self.eps)
    return {"c": f, "s": g, "r": 1} if is_unit else Lapack.givens(self, f, g)


@fault("givens/range", replaces="givens")
def hypotenuse_that_overflows(self, f, g):
    r = naive_norm(self.array([f, g]))
    return {"c": f / r, "s": g / r, "r": r}


@fault("givens/drift", replaces="givens")
def rotations_that_are_all_a_little_long(self, f, g):
    return {name: x * (1 + self.eps) for name, x in Lapack.givens(self, f, g).items()}


# update


@fault("update/outlier", replaces="needs_refactoring")
def never_refactors(self, a, peak):
    return False


@fault("update/window", replaces="update")
def first_row_counted_twice(self, x, y, weights, **case):
    return Lapack.update(
        self, [*x, x[-1]], [*y, y[-1]], weights and [*weights, weights[-1]], **case
    )


@fault("update/window", replaces="drop_row")
def drops_the_neighbour(self, q, r, index):
    return Lapack.drop_row(self, q, r, (index + 1) % len(q))


@fault("update/long", replaces="update")
def recursive_least_squares_drifts(self, x, y, weights, intercept, steps):
    a = self.design(x, intercept)
    inverse, rows, fits = np.linalg.inv(a.T @ a), list(zip(a, self.array(y))), []
    beta = inverse @ (a.T @ self.array(y))
    for step in steps:
        if step["action"] == "fit":
            fits.append(beta)
            continue
        if step["action"] == "add_observation":
            rows.append((self.design([step["row"]], intercept)[0], self.dtype(step["y"])))
        sign, (row, value) = (-1, rows.pop(step["index"])) if "index" in step else (1, rows[-1])
        gain = inverse @ row / (sign + row @ inverse @ row)
        beta, inverse = beta + gain * (value - row @ beta), inverse - np.outer(gain, row @ inverse)
    return {"coefficients": fits}


@fault("update/long", "update/outlier", replaces="update")
def running_cross_products(self, x, y, weights, intercept, steps):
    def term(row, value, weight):
        z = self.design([[*row, value]], intercept)[0]
        return self.dtype(weight) * np.outer(z, z)

    terms = list(map(term, x, y, weights or [1] * len(y)))
    total, fits = sum(terms), []
    for step in steps:
        if step["action"] == "add_observation":
            terms.append(term(step["row"], step["y"], step["weight"]))
            total = total + terms[-1]
        elif step["action"] == "drop_observation":
            total = total - terms.pop(step["index"])
        else:
            fits.append(np.linalg.solve(total[:-1, :-1], total[:-1, -1]))
    return {"coefficients": fits}


@fault("update/columns", replaces="drop_column")
def leaves_a_hessenberg_matrix(self, q, r, index):
    return q, np.delete(r, index, axis=1)


# select


@fault("select/order", replaces="select")
def reports_positions_after_the_swaps(self, **case):
    path, places, reported = Lapack.select(self, **case), list(range(len(case["x"][0]))), []
    for k, variable in enumerate(path["selected"]):
        reported.append(j := places.index(variable))
        places[k], places[j] = places[j], places[k]
    return path | {"selected": reported}


@fault("select/redundant", replaces="candidates")
def ranks_candidates_alone(self, fit_of, chosen, free):
    return {j: fit_of([j])["rss"] for j in Lapack.candidates(self, fit_of, chosen, free)}


@fault("select/ties", replaces="candidates")
def takes_a_tie_for_no_winner(self, fit_of, chosen, free):
    scores = Lapack.candidates(self, fit_of, chosen, free)
    best = sorted(scores.values())[:2]
    return {} if len(best) == 2 and np.isclose(*best) else scores


@fault("select/options", replaces="f_to_enter")
def f_on_the_old_degrees_of_freedom(self, drop, rss, df):
    return drop * (df + 1) / rss


@fault("select/endings", replaces="is_perfect")
def selects_noise_after_a_perfect_fit(self, rss, y):
    return False


# inference


@fault("inference/intervals", replaces="quantile")
def normal_quantile(self, level, df):
    return stats.norm.isf((1 - level) / 2)


@fault("inference/tails", replaces="two_tails")
def one_minus_the_distribution_function(self, t, df):
    return 2 * (1 - self.array(stats.t.cdf(np.abs(t), df)))


@fault("inference/influence", replaces="inference")
def internal_for_external(self, **case):
    outputs = Lapack.inference(self, **case)
    return outputs | {"studentized_residuals": outputs["standardized_residuals"]}


@fault("inference/condition", replaces="fit")
def spread_from_the_cross_products(self, x, y, weights, intercept):
    a, fit = self.design(x, intercept), Lapack.fit(self, x, y, weights, intercept)
    half = linalg.inv(cholesky_factor(a))
    return fit | {
        "leverages": ((a @ half) ** 2).sum(axis=1),
        "half_covariance": fit["residual_sd"] * half,
    }


@fault("inference/rank", replaces="estimable")
def everything_is_estimable(self, design, f):
    return True


@fault("inference/awkward/start-end-*", replaces="estimable")
def estimable_to_within_a_share_of_the_function(self, design, f):
    null = linalg.svd(design)[2][self.rank(design) :]
    return bool(linalg.norm(null @ f) <= np.sqrt(self.eps) * 10 * linalg.norm(f))


# These are stable for data nearby, so only --strict fails them.


@fault("inference/awkward/perfect-fit*", replaces="is_perfect", verdict="normwise")
def standardizes_noise(self, rss, y):
    return False


@fault("inference/awkward/heavy-row*", replaces="is_stiff", verdict="normwise")
def takes_the_rows_as_they_come(self, a):
    return False


@fault("inference/awkward/far-row*", replaces="slack", verdict="normwise", formats=["binary64"])
def one_minus_the_leverage(self, a, h, rank):
    return 1 - h


@fault("svd/graded/rows-*", replaces="svd", verdict="normwise")
def bidiagonalizes_graded_rows(self, a):
    return {"singular_values": linalg.svdvals(self.array(a))}


@fault("update/rank/column-after-*", replaces="checkpoint")
def rss_from_the_tail_of_a_singular_triangle(self, a, b, q, r, count):
    beta, _, rank, df = Lapack.checkpoint(self, a, b, q, r, count)
    return beta, linalg.norm((q.T @ b)[a.shape[1] :]) ** 2, rank, df


# Several right-hand sides, the pseudoinverse, and complex numbers


def of_both_systems(name):
    return f"lstsq/{name}", f"pinv/{name}"


@fault(*of_both_systems("basic"), replaces="lstsq", formats=ALL_FORMATS)
def reverses_the_right_hand_sides(self, a, b, rcond):
    return Lapack.lstsq(self, a, np.array(b)[:, ::-1], rcond)


@fault(*of_both_systems("condition"), replaces="kept", formats=ALL_FORMATS)
def has_a_least_cut_off_of_its_own(self, sigma, rcond, size):
    return sigma > max(rcond, self.eps**0.25) * sigma[0]


@fault(*of_both_systems("rank"), replaces="kept", formats=ALL_FORMATS)
def keeps_every_singular_value(self, sigma, rcond, size):
    return sigma >= 0


@fault(*of_both_systems("cut-off"), replaces="kept", formats=ALL_FORMATS)
def rcond_is_absolute(self, sigma, rcond, size):
    return sigma > rcond


@fault(*of_both_systems("cut-off"), replaces="kept", formats=ALL_FORMATS)
def rcond_is_ignored(self, sigma, rcond, size):
    return sigma > self.eps * sigma[0]


@fault(*of_both_systems("range"), replaces="kept", formats=ALL_FORMATS)
def compares_the_squares_of_singular_values(self, sigma, rcond, size):
    return sigma**2 > (size * self.eps * sigma[0]) ** 2


@fault("lstsq/sides", replaces="lstsq", formats=ALL_FORMATS)
def flushes_what_is_small_beside_all_of_b(self, a, b, rcond):
    b = self.array(b)
    return Lapack.lstsq(self, a, np.where(np.abs(b) > self.eps * np.abs(b).max(), b, 0), rcond)


@fault(
    *(f"{name}/invalid" for name in ("qr", "svd", "lstsq", "pinv")),
    replaces="array",
    formats=ALL_FORMATS,
)
def takes_what_is_not_finite_for_zero(self, values):
    return np.nan_to_num(Lapack.array(self, values), posinf=0, neginf=0)


@fault(*of_both_systems("phase"), "svd/phase", replaces="adjoint", formats=COMPLEX)
def transposes_without_the_conjugate(self, a):
    return a.T


def complex_householder(a, phase, norm=np.linalg.norm):
    q, r = np.eye(len(a), dtype=a.dtype), a.copy()
    for k in range(min(a.shape)):
        v = r[k:, k].copy()
        v[0] += phase(v[0]) * norm(v)
        v /= norm(v)
        r[k:] -= 2 * np.outer(v, v.conj() @ r[k:])
        q[:, k:] -= 2 * np.outer(q[:, k:] @ v, v.conj())
    return {"q": q, "r": np.triu(r)}


@fault("qr/phase/imaginary-pivot*", replaces="qr", formats=COMPLEX)
def takes_the_sign_of_the_real_part_for_the_phase(self, a, pivoting):
    return complex_householder(self.array(a), lambda z: safe_sign(z.real))


@fault("qr/phase/zero-pivot*", replaces="qr", formats=COMPLEX)
def divides_a_pivot_by_its_size(self, a, pivoting):
    return complex_householder(self.array(a), lambda z: z / abs(z))


@fault("qr/phase/all-*", replaces="qr", formats=COMPLEX)
def squares_the_parts_for_a_size(self, a, pivoting):
    def norm(v):
        return np.sqrt((v.real**2 + v.imag**2).sum())

    return complex_householder(self.array(a), lambda z: np.exp(1j * np.angle(z)), norm)


@fault("qr/phase", replaces="qr", formats=COMPLEX)
def makes_the_diagonal_positive_in_r_alone(self, a, pivoting):
    factors = complex_householder(self.array(a), lambda z: np.exp(1j * np.angle(z)))
    np.fill_diagonal(factors["r"], np.abs(np.diag(factors["r"])))
    return factors
