"""NAG's calls on singular, offset, stiff and partly unused data."""

import math

import pytest

import refreg
from refreg import nag
from tests.regression.awkward import T
from tests.support import assert_close

X, Y = [[k, 2 * k] for k in range(1, 7)], [1, 5, 2, 8, 4, 9]


def test_g02de_after_a_fit_of_deficient_rank():
    fit, new = nag.g02da("M", X, [1, 1], 3, Y), [1, 0, 0, 1, 1, 0]
    added = nag.g02de(3, fit.q, fit.p, new)
    true = refreg.exact([[*row, value] for row, value in zip(X, new)], Y)
    assert f"{added.rss:.3f}" == "23.891"
    assert_close(nag.g02dd(6, 4, added.q, 0).b, true.coefficients)
    with pytest.warns(nag.NagWarning, match="linear combination"):
        assert_close(nag.g02de(3, fit.q, fit.p, [3 * k + 1 for k in range(6)]).rss, fit.rss)


def test_with_a_tol_of_zero_there_is_no_svd_and_no_silence():
    with pytest.warns(nag.NagWarning, match="No digit"):
        assert not nag.g02da("M", [[k, k / 3] for k in range(1, 7)], [1, 1], 3, Y, tol=0).svd
    with pytest.raises(nag.NagError, match="singular"):
        nag.g02da("M", [[k, 0] for k in range(6)], [1, 1], 3, Y, tol=0)


def test_a_tol_under_the_rounding_of_q_brings_a_warning():
    x = [[0, 1, 0, 0], [0, 0, 0, 1], [0, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]
    fit = nag.g02da("M", x, [1] * 4, 5, [2.4, -0.28, -0.43, 2.39, 0.85], tol=1e-20)
    with pytest.warns(nag.NagWarning, match="No digit"):
        assert nag.g02dd(5, 5, fit.q, fit.rss, tol=1e-20).irank > fit.irank == 3


def test_g02dn_owns_to_its_cancellation():
    fit = nag.g02da("M", [[T + 47], [T + 13], [T + 58], [T + 38]], [1], 2, [16, 4, 15, 4], tol=0)
    with pytest.warns(nag.NagWarning, match="cancelled"):
        found = nag.g02dn(2, fit.b, fit.cov, fit.p, [1, T + 47], 0)
    assert (found.sestat, found.t, found.ifail) == (None, None, None)


def test_stiff_weights_keep_their_digits_and_the_layout():
    x, y, wt = [[1], [2], [3], [0]], [2, 3, 7, 1], [1, 1, 1, 1e32]
    fit = nag.g02da("M", x, [1], 2, y, wt=wt, tol=0)
    assert_close(fit.b, [1, 23 / 14], 1e-15)
    assert_close(abs(fit.q[0][1]), 1e16)


def test_g02ee_breaks_a_tie_among_timestamps_for_the_first():
    x = [[2, T + 53, T + 55], [2, T + 54, T + 56], [6, T + 81, T + 87], [8, T + 96, T + 104]]
    step = nag.g02ee(0, "M", x, ["a", "b", "c"], [1, 1, 2], [5, 0, 9, 2], *[None] * 8)
    assert step.newvar == "a"


def test_g02dc_takes_m_and_ip():
    fit = nag.g02da("M", X, [1, 0], 2, Y)
    plain = nag.g02dc("A", "M", [1], fit.q, [7], 1, 3, fit.rss)
    assert nag.g02dc("A", "M", [1, 1], fit.q, [7, math.nan], 1, 3, fit.rss, m=1, ip=2) == plain
    with pytest.raises(nag.NagError, match="ip = 3"):
        nag.g02dc("A", "M", [1], fit.q, [7], 1, 3, fit.rss, ip=3)


def test_what_is_excluded_may_be_nan():
    def results(hole):
        x = [[*([hole] * 2 if i == 2 else [k, k * k]), hole] for i, (k, _) in enumerate(X)]
        y, wt, names = (
            [hole if i == 2 else v for i, v in enumerate(Y)],
            [1, 1, 0, 1, 1, 1],
            list("abc"),
        )
        fit = nag.g02da("M", x, [1, 0, 0], 2, y, wt=wt)
        return (
            fit,
            nag.g02de(2, fit.q, fit.p, [row[1] for row in x], wt=wt),
            nag.g02dg(fit.rss, 2, 2, fit.cov, fit.q, False, fit.p, y, fit.wk, wt=wt),
            nag.g02dc("A", "M", [1, 0, 0], fit.q, [7, hole, hole], 1, 3, fit.rss),
            nag.g02dc("A", "M", [1, 0, 0], fit.q, [hole] * 3, 1, hole, fit.rss, wt=0),
            nag.g02ea("M", x, names, [1, 1, 0], y, wt=wt),
            nag.g02ee(0, "M", x, names, [1, 1, 0], y, *[None] * 8, wt=wt),
            nag.g02ca([1, 2, 4, hole], [1, 3, 4, hole], n=3),
        )

    assert results(math.nan) == results(0.0)
    with pytest.raises(nag.NagError, match="NaN"):
        nag.g02da("M", [[1], [math.nan], [3]], [1], 2, [1, 2, 4])


@pytest.mark.parametrize(
    "call",
    [
        lambda: nag.g02ca([1, 2, 3], [1, 2, 4], precision="quad"),
        lambda: nag.g02da("M", X, [1, 0], 2, Y, wt=3),
        lambda: nag.g02da("M", [[1], [2, 3]], [1], 2, [1, 2]),
        lambda: nag.g02de(1, [[1, 0], [2, 0], [3, 0]], [0], None),
        lambda: nag.g02dd(3, 2, [[1, 0, 0]] * 3, 0, tol=0),
    ],
)
def test_every_error_is_a_nag_error(call):
    with pytest.raises(nag.NagError, match=r"^g02"):
        call()
