"""Every entry of every factor is judged, at any size, and LAPACK's own factors pass."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg

import refreg
from refreg.verdicts import products
from refreg.verdicts.answers import SPECTRUM_COLUMNS
from tests.margins import with_margin
from tests.peers import Lapack

A = np.array([[1, 2], [3, 4], [5, 7], [2, 1]], float)
DTYPES = {"binary64": np.float64, "binary32": np.float32}
# On both sides of 24 columns, of the columns whose spectrum is worked out, and of 2,000 rows.
SHAPES = [(1, 1), (4, 2), (2, 4), (5, 5), (26, 24), (26, 25), (25, 27), (30, 3)]
LARGER = [(80, SPECTRUM_COLUMNS), (80, SPECTRUM_COLUMNS + 1), (73, 75), (2000, 2), (2001, 2)]


def details(report):
    return " ".join([report.refusal, *(finding.detail for finding in report.failures)])


@with_margin
def test_junk_in_the_extra_part_of_full_factors_fails_and_is_named():
    q, r = np.linalg.qr(A, "complete")
    assert refreg.verify_qr(A, q, r).passed
    junk_q, junk_r = q.copy(), r.copy()
    junk_q[:, 2:] = junk_r[2:] = 7
    assert "R is not triangular" in details(refreg.verify_qr(A, q, junk_r))
    assert "Q is not orthogonal" in details(refreg.verify_qr(A, junk_q, r))
    u, sigma, vt = np.linalg.svd(A.T)
    assert refreg.verify_svd(A.T, u, sigma, vt.T).passed
    vt[2:] = 0
    assert "V is not orthogonal" in details(refreg.verify_svd(A.T, u, sigma, vt.T))


@with_margin
def test_a_basis_without_its_partner_must_belong_to_a():
    assert refreg.verify_qr(A, np.linalg.qr(A)[0]).passed
    assert "Q does not span A" in details(refreg.verify_qr(A, np.eye(4, 2)))
    u, _, vt = np.linalg.svd(A, full_matrices=False)
    assert refreg.verify_svd(A, u).passed
    assert refreg.verify_svd(A, v=vt.T).passed
    assert "U does not span A" in details(refreg.verify_svd(A, np.eye(4, 2)))
    assert "no singular vector" in details(refreg.verify_svd(A, np.linalg.qr(A)[0]))
    assert "out of order" in details(refreg.verify_svd(A, u[:, ::-1]))
    assert "do not belong together" in details(refreg.verify_svd(A, -u, v=vt.T))


def with_spectrum(rows, sigma, seed=0):
    rng = np.random.default_rng(seed)
    u, v = (np.linalg.qr(rng.standard_normal((n, len(sigma))))[0] for n in (rows, len(sigma)))
    return u * sigma @ v.T


@pytest.mark.parametrize("size", [24, 30, SPECTRUM_COLUMNS + 1])
def test_wrong_singular_values_fail_alone_and_beside_their_vectors(size):
    a = with_spectrum(size, np.logspace(0, -8, size)).astype(np.float32)
    u, sigma, vt = linalg.svd(a)
    assert refreg.verify_svd(a, u, sigma, vt.T, "binary32").passed
    # Past 24 columns there is room for Jacobi's drift, so the larger matrix loses larger values.
    sigma[sigma < (3e-4 if size <= 30 else 1e-3)] = 0
    for vectors in {}, {"u": u}, {"v": vt.T}, {"u": u, "v": vt.T}:
        assert not refreg.verify_svd(a, singular_values=sigma, format="binary32", **vectors).passed


@pytest.mark.parametrize("columns", [8, 25, SPECTRUM_COLUMNS + 1])
def test_small_values_of_a_graded_matrix_are_owed_at_any_size(columns):
    a = np.random.default_rng(1).standard_normal((columns + 15, columns))
    a *= np.logspace(0, -30, columns)
    u, sigma, vt = Lapack().jacobi(a)
    assert refreg.verify_svd(a, u, sigma, vt.T, strict=True).passed
    sigma[sigma < 1e-15] = 0
    report = refreg.verify_svd(a, u, sigma, vt.T, strict=True)
    assert (report.passed, report.grade) == (False, "normwise")


@with_margin
@pytest.mark.parametrize("columns", [6, 24, 25, 60])
def test_an_r_by_cholesky_fails_at_any_size(columns):
    a = with_spectrum(2 * columns, np.logspace(0, -7, columns))
    assert refreg.verify_qr(a, r=np.linalg.qr(a)[1]).passed
    assert not refreg.verify_qr(a, r=linalg.cholesky(a.T @ a)).passed


def factors_of(a, operation, is_full):
    if operation == "qr":
        return dict(zip("qr", linalg.qr(a, mode="full" if is_full else "economic")))
    u, sigma, vt = linalg.svd(a, full_matrices=is_full)
    return {"u": u, "singular_values": sigma, "v": vt.T}


def check_one_spoiled_entry(data, shapes, may_be_full=True):
    shape, format = data.draw(st.sampled_from(shapes)), data.draw(st.sampled_from(list(DTYPES)))
    operation = data.draw(st.sampled_from(["qr", "svd"]))
    a = np.random.default_rng(data.draw(st.integers(0, 99))).standard_normal(shape)
    a = a.astype(DTYPES[format])
    factors = factors_of(a, operation, may_be_full and shape[0] < 100 and data.draw(st.booleans()))
    names = data.draw(st.lists(st.sampled_from(list(factors)), min_size=1, unique=True))
    factors = {name: factors[name] for name in names}
    verify = getattr(refreg, f"verify_{operation}")
    assert verify(a, **factors, format=format, strict=True).passed
    spoiled = factors[names[0]]
    place = tuple(data.draw(st.integers(0, size - 1)) for size in spoiled.shape)
    # By a share of the factor's own size, away from zero, so that no sign merely flips.
    size = np.abs(a).max() * np.sqrt(max(shape)) if names[0] in ("r", "singular_values") else 1
    spoiled[place] += np.copysign(
        size * {"binary64": 1e-9, "binary32": 0.1}[format], spoiled[place]
    )
    assert not verify(a, **factors, format=format).passed


@given(st.data())
@settings(max_examples=120)
def test_any_one_spoiled_entry_fails(data):
    check_one_spoiled_entry(data, [shape for shape in SHAPES if min(shape) < 24])


@pytest.mark.heavy
@given(st.data())
@settings(max_examples=120)
def test_any_one_spoiled_entry_fails_on_both_sides_of_each_threshold(data):
    check_one_spoiled_entry(data, [shape for shape in SHAPES if min(shape) >= 24] + LARGER)


@given(st.data())
@settings(max_examples=25)
def test_any_one_spoiled_entry_fails_where_the_identities_are_probed(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(products, "MOST_WORK", 0)
        check_one_spoiled_entry(data, [(40, 3), (3, 40), (36, 34)])


@given(st.integers(1, 5), st.integers(1, 5), st.integers(1, 5), st.integers(0, 99))
def test_the_packed_product_is_exact(rows, inner, columns, seed):
    rng = np.random.default_rng(seed)
    left, right, less = (
        rng.integers(-99, 99, shape) / 8
        for shape in [(rows, inner), (inner, columns), (rows, columns)]
    )
    found = products.product(left.tolist(), right.tolist(), 3, less.tolist())
    assert found == (left @ right - less).tolist()


def test_check_and_hunt_judge_the_extra_part_too():
    class JunkInFullQ:
        def qr(self, a, pivoting):
            if pivoting:
                raise NotImplementedError
            q, r = np.linalg.qr(np.array(a), "complete")
            q[:, len(a[0]) :] *= 2
            return {"q": q, "r": r}

    for report in (
        refreg.check(JunkInFullQ, "qr/basic"),
        refreg.check(JunkInFullQ, "qr/large/dense-65x33", size="all"),
    ):
        assert "Q is not orthogonal" in report.failures[0].detail
    assert "Q is not orthogonal" in str(refreg.hunt(JunkInFullQ, cases=20, max_columns=4))


@pytest.mark.parametrize(
    "name", ["qr/large/dense-65x33", "qr/large/ill-conditioned-203x63-binary32"]
)
def test_the_probes_that_a_large_case_states_serve_those_who_read_the_files(name):
    (case,) = refreg.cases(name, format=None, size="large")
    a = np.array(case.input["a"])
    q, r = (
        factor.astype(float) for factor in linalg.qr(a.astype(DTYPES[case.format]), mode="economic")
    )
    j = np.arange(a.shape[1])
    t = (-1.0) ** j * (1 + j * 40503 % 65536 / 65536)
    for spoil, passes in (1, True), (1.01, False):
        errors = {
            "probed_orthogonality": spoil * q.T @ q @ t - t,
            "probed_reconstruction": (a - spoil * q @ r) @ (t / linalg.norm(a, axis=0)),
        }
        for output, error in errors.items():
            assert (
                linalg.norm(error) / linalg.norm(t) < case.expected[output]["tolerance"]
            ) == passes
