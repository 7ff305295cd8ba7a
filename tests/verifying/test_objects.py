"""Fitted objects, simple regressions, selections and the factors of a matrix."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import linalg, stats
from sklearn.linear_model import BayesianRidge, Lars, LassoCV, LinearRegression, Ridge, RidgeCV

import refreg
from tests.margins import with_margin
from tests.support import assert_close
from tests.verifying.summaries import bundled

FRAME = bundled("stackloss")
X, Y = FRAME[["AIRFLOW", "WATERTEMP", "ACIDCONC"]], FRAME.STACKLOSS
KINDS = "HC0", "HC1", "HC2", "HC3"


@with_margin
@pytest.mark.parametrize("kind", ["nonrobust", *KINDS])
def test_a_statsmodels_result(kind):
    last = sm.add_constant(X, prepend=False)
    for model in smf.ols("STACKLOSS ~ AIRFLOW", FRAME), sm.WLS(Y, last, X.ACIDCONC), sm.OLS(Y, X):
        results = model.fit(cov_type=kind)
        report = refreg.verify(results)
        assert report.passed, report
        assert min(finding.digits for finding in report.findings) > 9
        results._results.params = results._results.params * (1 + 1e-9)
        assert "coefficients" in {f.quantity for f in refreg.verify(results).failures}


def test_another_kind_of_model_is_refused():
    with pytest.raises(refreg.InputError, match="only OLS and WLS"):
        refreg.verify(sm.GLM(Y, X).fit())
    for kind in Ridge, RidgeCV, LassoCV, Lars, BayesianRidge:
        with pytest.raises(refreg.InputError, match="no penalty"):
            refreg.verify(X, Y, claimed=kind().fit(X, Y))


@with_margin
def test_claims_that_carry_names_are_matched_by_name():
    results, turned = sm.OLS(Y, sm.add_constant(X)).fit(), X[X.columns[::-1]]
    by_name = {"standard_errors": results.bse, "covariance": results.cov_params()}
    for claimed in results, results.params, by_name, LinearRegression().fit(X, Y):
        assert refreg.verify(turned, Y, claimed)
        assert not refreg.verify(turned.set_axis(X.columns, axis=1), Y, claimed)
    for claimed in results.params, LinearRegression().fit(X, Y):  # x has no names to match
        assert refreg.verify(X.to_numpy(), Y, claimed)
    assert refreg.verify(sm.add_constant(X, prepend=False), Y, results)
    with pytest.raises(refreg.InputError, match="no entry 'ACIDCONC'"):
        refreg.verify(X.rename(columns={"ACIDCONC": "acid"}), Y, results.params)


def test_a_column_of_ones_that_statsmodels_is_told_is_no_constant():
    results = sm.OLS(Y, sm.add_constant(X), hasconst=False).fit()
    assert refreg.verify(results)
    assert refreg.verify(FRAME, claimed=str(results.summary()))


def test_a_result_that_did_not_pass_is_false():
    def zeros(a, b):
        return [0] * len(a[0])

    assert [bool(refreg.verify([1, 2, 4], [2, 4, 8], [0, k])) for k in (2, 3)] == [True, False]
    for solver, passes in ("refreg", True), (zeros, False):
        assert bool(refreg.check(solver, only="fit/basic")) == passes
        assert bool(refreg.hunt(solver, cases=5)) == passes


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("route", [refreg.exact, refreg.certified, refreg.fit])
def test_robust_standard_errors_are_those_of_statsmodels(route, kind):
    true = sm.WLS(Y, sm.add_constant(X), X.ACIDCONC).fit(cov_type=kind).bse.tolist()
    assert_close(route(X, Y, weights=X.ACIDCONC).robust_standard_errors(kind), true)


def test_robust_standard_errors_from_the_command_line(cli, write):
    true = sm.OLS(Y, sm.add_constant(X)).fit(cov_type="HC3").bse
    words = write(FRAME.to_csv()), "--y", "STACKLOSS"
    got = cli("fit", *words, "--robust", "hc3", "--json").json["robust_standard_errors"]
    assert_close(list(map(float, got)), true.tolist())
    claim = write(f'{{"standard_errors": {true.round(8).tolist()}}}', "claim")
    assert cli("verify", *words, "--claimed", claim, "--robust", "HC3").status == 0
    assert cli("verify", *words, "--claimed", claim, "--robust", "HC2").status == 1
    assert refreg.exact([0, 0, 0, 1], [1, 2, 4, 9]).robust_standard_errors("HC3") is None


@with_margin
@pytest.mark.parametrize("intercept", [True, False])
def test_a_scikit_learn_estimator(intercept):
    estimator = LinearRegression(fit_intercept=intercept).fit(X, Y)
    assert refreg.verify(X, Y, claimed=estimator).passed
    estimator.coef_[1] *= 1 + 1e-9
    assert not refreg.verify(X, Y, claimed=estimator).passed


@with_margin
def test_the_results_of_a_simple_regression():
    line = stats.linregress(X.AIRFLOW, Y)
    assert len(refreg.verify(X.AIRFLOW, Y, line).findings) == 6
    for claimed in line._asdict(), vars(refreg.simple(X.AIRFLOW, Y)):
        assert refreg.verify(X.AIRFLOW, Y, claimed).passed
        for name, value in claimed.items():
            assert not refreg.verify(X.AIRFLOW, Y, claimed | {name: value * (1 + 1e-6)}).passed


def test_the_order_of_a_selection(cli, write):
    """Draper and Smith take air flow and then water temperature, and leave the acid out."""
    order = ["AIRFLOW", "WATERTEMP"]
    assert refreg.verify(X, Y, refreg.forward_selection(X, Y)).passed
    assert refreg.verify(X, Y, {"selected": order, "f_in": 2}).passed
    assert refreg.verify(X, Y, {"selected": [0]}).passed
    assert not refreg.verify(X, Y, {"selected": [0], "f_in": 2}).passed
    words = "verify", write(FRAME.to_csv()), "--y", "STACKLOSS", "--claimed"
    outcome = cli(*words, write('{"selected": ["WATERTEMP", "AIRFLOW"]}', "claim"))
    assert (outcome.status, outcome.out.endswith("selected[0]\n")) == (1, True)


@with_margin
@pytest.mark.parametrize("shape", [(7, 4), (3, 5), (60, 30)])
def test_factors_pass_and_spoiled_ones_fail(shape):
    a = np.random.default_rng(0).normal(size=shape)
    q, r = np.linalg.qr(a)
    u, sigma, vt = np.linalg.svd(a, full_matrices=False)
    assert refreg.verify_qr(a, q, r).passed
    assert refreg.verify_qr(a, r=-r).passed
    assert refreg.verify_qr(a, *linalg.qr(a, pivoting=True)).passed
    assert refreg.verify_svd(a, u, sigma, vt.T).passed
    assert refreg.verify_svd(a, *np.linalg.svd(a)).passed
    assert refreg.verify_svd(a, singular_values=sigma).passed
    off = 1 + 1e-10
    assert not refreg.verify_qr(a, q * off, r / off).passed
    assert not refreg.verify_qr(a, q, r * off).passed
    assert not refreg.verify_qr(a, q[1:], r).passed
    assert not refreg.verify_svd(a, u[::-1], sigma, vt).passed
    assert not refreg.verify_svd(a, singular_values=sigma * off).passed


def test_factors_from_files_are_judged_to_their_printed_digits(cli, write, tmp_path):
    np.save(data := tmp_path / "a.npy", a := np.random.default_rng(1).normal(size=(5, 3)))
    q, r = np.linalg.qr(a)
    for off, status in (1, 0), (1 + 1e-5, 1):
        words = "--q", write(str(q * off), "q"), "--r", write(repr(r), "r")
        assert cli("verify", data, *words).status == status
        np.save(tmp_path / "s.npy", np.linalg.svd(a)[1] * off)
        assert cli("verify", data, "--singular-values", tmp_path / "s.npy").status == status
    assert cli("verify", data, "--q", data, "--u", data).status == 2


@pytest.mark.parametrize(
    "text, cause",
    [
        ("1,2\n3,\n5,6\n", "missing"),
        ("1,2\n3,4\n5,six\n", "not a number"),
        ("1,b\n3,4\n5,6\n", "mixes text with numbers"),
        ("1.5;2\n3,5;4\n5;6\n", "decimal point"),
        ("a,b,c,d\n1,2\n3,4\n5,6\n", "the header has 4 names"),
    ],
)
def test_a_bad_file_of_a_factor_is_not_sent_to_options_that_do_not_reach_it(
    cli, write, text, cause
):
    outcome = cli("verify", write("1,2\n3,4\n5,7\n"), "--q", write(text, "q.csv"))
    assert outcome.status == 2 and "q.csv" in outcome.err and cause in outcome.err
    assert " --" not in outcome.err
