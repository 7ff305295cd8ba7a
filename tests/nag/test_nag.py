"""NAG's calls on our own data: chains of routines against the exact fit, errors and warnings."""

import copy
import pickle
import sys

import pytest

import refreg
from refreg import nag
from refreg.teach.examples import HOUSES
from tests.support import assert_close

X, Y, NAMES = HOUSES["x"], HOUSES["y"], HOUSES["names"]
WEIGHTS = [2, 0, 1, 0.5, 3, 1, 1, 4]
FIT = nag.g02da("M", X, [1, 1, 1, 0], 4, Y)


@pytest.mark.parametrize("precision", ["double", 40])
@pytest.mark.parametrize("mean", "MZ")
@pytest.mark.parametrize("wt", [None, WEIGHTS])
def test_one_routines_output_feeds_the_next(precision, mean, wt):
    first, options, n = mean == "M", {"wt": wt, "precision": precision}, 7 if wt else 8

    def check(result, columns, y=Y):
        true = refreg.exact([[row[j] for j in columns] for row in X], y, first, wt)
        for got, wanted in (
            (result.b, true.coefficients),
            (result.se, true.standard_errors),
            (result.rss, true.rss),
        ):
            assert_close(got, wanted)
        return true

    fit = nag.g02da(mean, X, [1, 0, 2, 0], 2 + first, Y, **options)
    true = check(fit, [0, 2])
    assert_close([fit.res, fit.h], [true.weighted_residuals, true.leverages])
    before = copy.deepcopy(fit.q)
    new = nag.g02dg(
        fit.rss, 2 + first, fit.irank, fit.cov, fit.q, fit.svd, fit.p, Y[::-1], fit.wk, **options
    )
    assert_close(new.res, check(new, [0, 2], Y[::-1]).weighted_residuals)
    q, _, rss, _ = nag.g02de(2 + first, fit.q, fit.p, [row[3] for row in X], **options)
    check(nag.g02dd(n, 3 + first, q, 0, precision=precision), [0, 2, 3])
    q, rss, _ = nag.g02df(q, 1 + first, rss, precision=precision)
    check(nag.g02dd(n, 2 + first, q, rss, precision=precision), [2, 3])
    for update in "AD":  # with a stride of 2
        q, rss, _ = nag.g02dc(
            update, mean, [0, 1, 1], q, [9, 0, 3, 0, 70], 2, 200, rss, wt=2, precision=precision
        )
    check(nag.g02dd(n, 2 + first, q, rss, precision=precision), [2, 3])
    assert fit.q == before


def test_g02dg_at_deficient_rank_gives_the_residuals():
    x = [[a, b, a + b] for a, b, _, _ in X]
    fit = nag.g02da("M", x, [1, 1, 1], 4, Y, wt=WEIGHTS)
    new = nag.g02dg(
        fit.rss, 4, fit.irank, fit.cov, fit.q, fit.svd, fit.p, Y[::-1], fit.wk, wt=WEIGHTS
    )
    true = refreg.exact(x, Y[::-1], weights=WEIGHTS)
    assert_close([new.b, new.res], [true.coefficients, true.weighted_residuals])


@pytest.mark.parametrize("wt", [None, WEIGHTS])
def test_g02ee_steps_to_the_end_and_feeds_g02dd(wt):
    istep, state, entered = 0, (None, 0, 0, 0, 0, None, None, None), []
    while (step := nag.g02ee(istep, "M", X, NAMES, [1] * 4, Y, *state, wt=wt)).addvar:
        istep, state = (
            step.istep,
            (step.model, step.nterm, step.rss, step.idf, step.ifr, step.free, step.q, step.p),
        )
        entered.append(NAMES.index(step.newvar))
        true = refreg.exact([[row[j] for j in entered] for row in X], Y, weights=wt)
        assert_close(
            nag.g02dd(true.observations, step.nterm + 1, step.q, step.rss).b, true.coefficients
        )
    assert (
        tuple(step.model[: step.nterm]) == refreg.forward_selection(**HOUSES, weights=wt).selected
    )


def test_the_default_tol_acts_on_unscaled_columns():
    x = [[a, 1e-9 * b] for a, b, _, _ in X]
    assert [
        nag.g02da("M", x, [1, 1], 3, Y, **tol).irank for tol in ({}, {"tol": 0}, {"tol": 1e-12})
    ] == [2, 3, 3]


def g02da(**change):
    return nag.g02da(**{"mean": "M", "x": X, "isx": [1, 1, 0, 0], "ip": 3, "y": Y} | change)


def g02de(**change):
    return nag.g02de(**{"ip": 4, "q": FIT.q, "p": FIT.p, "x": [row[3] for row in X]} | change)


def g02ee(later=False, **change):
    given = {"istep": 0, "mean": "M", "x": X, "vname": NAMES, "isx": [1] * 4, "y": Y}
    given |= {
        "model": [""] * 5,
        "nterm": 0,
        "rss": 0,
        "idf": 0,
        "ifr": 0,
        "free": [""] * 5,
        "q": None,
        "p": None,
    }
    if later:
        given |= {
            name: value for name, value in nag.g02ee(**given)._asdict().items() if name in given
        }
    return nag.g02ee(**given | change)


NEGATIVE = [1] * 7 + [-1]


@pytest.mark.parametrize(
    ("call", "ifail"),
    [
        (lambda: nag.g02ca([1, 2], [3, 4]), 1),
        (lambda: nag.g02ca([1, 1, 1], [3, 4, 5]), 2),
        (lambda: nag.g02ca([1, 2, 3], [4, 4, 4]), 2),
        (lambda: g02da(x=X[:1], y=Y[:1]), 1),
        (lambda: g02da(x=[[]] * 8, isx=[]), 1),
        (lambda: g02da(tol=-1), 1),
        (lambda: g02da(ip=0), 1),
        (lambda: g02da(ip=9), 1),
        (lambda: g02da(n=9), 1),
        (lambda: g02da(mean="X"), 2),
        (lambda: g02da(wt=NEGATIVE), 3),
        (lambda: g02da(isx=[1, 1, -1, 0]), 4),
        (lambda: g02da(ip=4), 4),
        (lambda: g02da(wt=[1, 1] + [0] * 6), 4),
        (lambda: g02de(ip=-1), 1),
        (lambda: g02de(ip=8), 1),
        (lambda: g02de(tol=0), 1),
        (lambda: g02de(wt=NEGATIVE), 2),
        (lambda: g02ee(istep=-1), 1),
        (lambda: g02ee(fin=-1), 1),
        (lambda: g02ee(mean="X"), 1),
        (lambda: g02ee(True, nterm=0), 1),
        (lambda: g02ee(True, rss=0), 1),
        (lambda: g02ee(wt=NEGATIVE), 2),
        (lambda: g02ee(x=X[:2], y=Y[:2]), 3),
        (lambda: g02ee(isx=[1, 1, 1, -1]), 4),
        (lambda: g02ee(isx=[0] * 4), 4),
        (lambda: g02ee(maxip=4), 4),
        (lambda: g02ee(x=[[a, 2 * a, c, d] for a, _, c, d in X], isx=[2, 2, 1, 1]), 5),
        (lambda: g02ee(isx=[2, 0, 0, 2]), 6),
        (lambda: g02ee(True, ifr=0), 6),
        (lambda: g02ee(True, rss=1), 7),
        (lambda: g02da(y=[*Y[:7], float("nan")]), None),
        (lambda: nag.g02dd(3, 4, FIT.q, 0), None),
        (lambda: nag.g02dd(8, 0, FIT.q, 0), None),
        (lambda: nag.g02dd(8, 4, FIT.q, 0, tol=-1), None),
        (lambda: nag.g02dc("X", "M", [1, 1, 1], FIT.q, X[0], 1, Y[0], FIT.rss), None),
        (lambda: nag.g02df(FIT.q, 5, FIT.rss), None),
        (lambda: nag.g02dk(FIT.p, [[1]] * 4, FIT.b, FIT.rss, FIT.idf), None),
        (lambda: nag.g02fa(8, 2, [1], [1], 1), None),
        (lambda: nag.g02ec("M", 8, 0, 1, [1], [1]), None),
    ],
)
def test_errors_carry_their_ifail(call, ifail):
    with pytest.raises(nag.NagError, match=r"^g02") as caught:
        call()
    assert caught.value.ifail == pickle.loads(pickle.dumps(caught.value)).ifail == ifail
    assert isinstance(caught.value, refreg.RefregError)


def test_an_svd_that_does_not_converge_is_ifail_6(monkeypatch):
    monkeypatch.setattr("refreg.linalg.jacobi.MAX_SWEEPS", 1)
    with pytest.raises(nag.NagError) as caught:
        g02da(tol=0.5)
    assert caught.value.ifail == 6


def test_the_w_cases_warn_and_return():
    with pytest.warns(nag.NagWarning, match="ifail = 5"):
        square = g02da(x=X[:3], y=Y[:3])
    assert (square.ifail, square.se, square.cov) == (5, None, None)
    assert_close(
        [square.b, square.h],
        [refreg.exact([row[:2] for row in X[:3]], Y[:3]).coefficients, [1] * 3],
    )
    with pytest.warns(nag.NagWarning, match="NE_DOF_LE_ZERO"):
        assert_close(nag.g02dd(3, 3, square.q, 0).b, square.b)
    with pytest.warns(nag.NagWarning, match="ifail = 3"):
        q, _, rss, ifail = g02de(x=[row[0] - row[1] for row in X])
    assert (ifail, q) == (3, [[*row, 0] for row in FIT.q])
    assert_close(rss, FIT.rss)


@pytest.mark.parametrize("outlier", [([1e12, 1, 1], 5), ([4, 20, 3], 1e12)])
def test_g02dc_raises_when_a_deletion_would_lose_the_digits(outlier):
    row, y = outlier
    q, rss, _ = nag.g02dc("A", "M", [1, 1, 1], FIT.q, row, 1, y, FIT.rss)
    with pytest.raises(nag.NagError, match="lose"):
        nag.g02dc("D", "M", [1, 1, 1], q, row, 1, y, rss)


def test_g02ca_puts_the_largest_number_where_f_would_overflow():
    result = nag.g02ca([0, 1, 2, 3], [7, 5, 3, 1]).result
    assert (result[9], result[14]) == (-sys.float_info.max, sys.float_info.max)


def test_updates_keep_the_rss_of_a_deficient_fit():
    fit = nag.g02da("M", [[1, 0]] * 3 + [[0, 1]] * 3, [1, 1], 3, [1, 2, 4, 7, 9, 8])
    assert_close(nag.g02df(fit.q, 3, fit.rss).rss, 20 / 3)
    q, rss, _ = nag.g02dc("A", "M", [1, 1], fit.q, [1, 0], 1, 3, fit.rss)
    assert_close(rss, 7)
    assert_close(nag.g02dc("A", "M", [1, 1], q, [1, 1], 1, 50, rss).rss, 7)  # it restores the rank
