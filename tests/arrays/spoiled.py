"""NumPy, spoiled in one respect. The variable SPOILED names the function that does it."""

import os
import time
from types import SimpleNamespace

import numpy as np
from numpy import asarray, complex64, complex128, float32, float64, int32, int64

__all__ = ["asarray", "complex64", "complex128", "float32", "float64", "int32", "int64", "linalg"]

SPOILS = {}


def spoils(function, only, form, says):
    """With the cases that show it, the form that they fail in, and what the report must say."""

    def register(spoiled):
        SPOILS[spoiled.__name__] = function, spoiled, only, form, says
        return spoiled

    return register


@spoils("qr", "qr/basic/5x5*", "fortran", "Fortran-ordered")
def reads_any_dense_array_by_rows(a, mode):
    return np.linalg.qr(a.ravel("K").reshape(a.shape) if a.flags.f_contiguous else a, mode)


@spoils("pinv", "pinv/basic/7x3*", "strided", "every other row")
def takes_entries_of_a_row_to_be_neighbours(a):
    strides = (*a.strides[:-1], a.itemsize) if a.strides[-1] == 2 * a.itemsize else a.strides
    return np.linalg.pinv(np.lib.stride_tricks.as_strided(a, strides=strides))


@spoils("pinv", "pinv/basic/7x3*", "reversed", "negative strides")
def drops_the_sign_of_a_stride(a):
    return np.linalg.pinv(a[::-1] if a.ndim == 2 and a.strides[0] < 0 else a)


@spoils("pinv", "pinv/basic/7x3*", "stack", "member of a stack")
def one_cut_off_for_a_whole_stack(a):
    u, sigma, vh = np.linalg.svd(a, full_matrices=False)
    inverse = np.where(sigma > 1e-15 * sigma.max(initial=0), 1 / sigma, 0)
    return vh.mT @ (inverse[..., None] * u.mT)


@spoils("pinv", "pinv/basic/whole-5x2*", "integers", "array of integers")
def answers_in_the_type_of_its_input(a):
    return np.linalg.pinv(a).astype(a.dtype)


@spoils("svd", "svd/basic/9x4*", "full", "u has the shape (9, 4), but should have (9, 9)")
def is_always_thin(a, full_matrices):
    return np.linalg.svd(a, full_matrices=False)


@spoils("qr", "qr/basic/9x4*", "full", "full factors")
def pads_a_full_q_with_zeros(a, mode):
    q, r = np.linalg.qr(a, mode)
    q[..., min(a.shape[-2:]) :] = 0
    return q, r


@spoils("svdvals", "svd/condition/cond2p30-graded*", "values", "singular values alone")
def takes_lone_values_from_the_squares(a):
    return np.sqrt(np.abs(np.linalg.eigvalsh(a.T @ a)))[::-1]


@spoils("lstsq", "lstsq/basic/3x2*", "flat-b", "x has the shape (2, 1), but should have (2,)")
def makes_a_flat_b_a_column(a, b):
    return np.linalg.lstsq(a, b[:, None] if b.ndim == 1 else b)


@spoils("qr", "qr/basic/3x2*", "no-rows", "no rows")
def refuses_a_matrix_with_no_rows(a, mode):
    if not a.shape[-2]:
        raise ValueError("illegal value in argument 4")
    return np.linalg.qr(a, mode)


@spoils("pinv", "pinv/basic/3x2*", "no-columns", "should have (0, 3)")
def does_not_transpose_an_empty_matrix(a):
    return np.linalg.pinv(a) if a.shape[-1] else a


@spoils("lstsq", "lstsq/basic/3x2*", "no-right-sides", "b with no columns")
def pads_an_empty_b(a, b):
    return np.linalg.lstsq(a, b if b.shape[-1] else np.zeros((len(a), 1)))


@spoils("qr", "qr/basic/5x5*", "fortran", "a was changed by the call")
def works_in_place_where_it_can(a, mode):
    factors = np.linalg.qr(a, mode)
    if a.flags.f_contiguous and a.size:
        a[...] = factors.R
    return factors


@spoils("pinv", "pinv/basic/7x3*", "strided", "a was changed by the call")
def writes_between_the_rows_of_a_view(a):
    if a.size and a.base is not None and a.base.size > a.size:
        a.base[1::2] = 0
    return np.linalg.pinv(a)


@spoils("lstsq", "lstsq/rank/rank2-6x4@fortran", "fortran", "a was changed by the call")
def refuses_after_working_in_place(a, b):
    if np.linalg.matrix_rank(a) < a.shape[1]:
        a[...] = 0
        raise np.linalg.LinAlgError("singular")
    return np.linalg.lstsq(a, b)


@spoils("pinv", "pinv/basic/7x3*", "stack", "AttributeError")
def has_a_slip_in_its_code_for_stacks(a):
    return np.linalg.pinv(a.stacked if a.ndim == 3 else a)


@spoils("svd", "svd/invalid/nan", "", "its answer is all finite")
def takes_nan_for_zero(a, full_matrices):
    return np.linalg.svd(np.nan_to_num(a), full_matrices)


@spoils("svd", "svd/invalid/nan", "", "no answer within 2 s")
def hangs_on_nan(a, full_matrices):
    time.sleep(600 if np.isnan(a).any() else 0)
    return np.linalg.svd(a, full_matrices)


@spoils("svd", "svd/invalid/nan", "", "ended by signal 6")
def aborts_on_nan(a, full_matrices):
    return os.abort() if np.isnan(a).any() else np.linalg.svd(a, full_matrices)


@spoils("pinv", "pinv/cut-off/diagonal", "", "an rcond that is ignored")
def ignores_the_cut_off(a, rtol=None):
    return np.linalg.pinv(a)


@spoils("lstsq", "lstsq/cut-off/diagonal", "", "rank is 3, but should be 2")
def counts_the_rank_without_the_cut_off(a, b, rcond=None):
    x, residuals, _, sigma = np.linalg.lstsq(a, b, rcond)
    return x, residuals, np.linalg.matrix_rank(a), sigma


@spoils("pinv", "pinv/phase/dense-5x3-complex128", "", "a missing conjugate")
def forgets_the_conjugate(a):
    u, sigma, vh = np.linalg.svd(a, full_matrices=False)
    return vh.mT @ (u.mT / sigma[..., None])


linalg = SimpleNamespace(**{name: getattr(np.linalg, name) for name in np.linalg.__all__})
if name := os.environ.get("SPOILED"):
    setattr(linalg, *SPOILS[name][:2])
