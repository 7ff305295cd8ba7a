"""Users paste whole console sessions, with awkward names. Right numbers in them never fail."""

from contextlib import chdir
from functools import cache
from itertools import permutations

import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import refreg
from refreg.verifying.export import way_out
from refreg.verifying.statement import Statement
from tests.verifying import layouts
from tests.verifying.summaries import bundled, run_r, saved, verified
from tests.verifying.test_programs import gretl


def echoed(*commands):
    """As R's console shows them."""
    return (
        f"source(exprs = expression({', '.join(commands)}), echo = TRUE, max.deparse.length = 999)"
    )


FIT = "m <- lm(mpg ~ wt + hp, d)"
ALIASED = "transform(mtcars, both = gear + carb)"
R_PASTES = {
    "printed-mean": ("cars", "lm(dist ~ 1, d)"),
    "printed-line": ("cars", "lm(dist ~ speed - 1, d)"),
    "other-commands": ("mtcars", echoed(FIT, "summary(m)", "mean(d$mpg)", "sqrt(diag(vcov(m)))")),
    "other-tests": ("mtcars", echoed(FIT, "summary(m)", "shapiro.test(resid(m))", "vcov(m)")),
    "errors-below": ("mtcars", f"{FIT}; print(summary(m)); sqrt(diag(vcov(m)))"),
    "limits-with-na": (ALIASED, "m <- lm(mpg ~ gear + carb + both, d); print(coef(m)); confint(m)"),
    **{
        f"term-{name}": (f"transform(mtcars, {name} = wt)", f"anova(lm(mpg ~ {name} + hp, d))")
        for name in ("model", "total", "error", "Model", "Regression")
    },
}
GRETL_PASTES = {
    "tests": "ols gain const dose age\nmodtest --white\nreset\nmodtest --normality",
    "omit": "ols gain const dose age\nomit age --test-only",
    "dated": "setobs 4 1990:1 --time-series\nols gain const dose age",
    "no-df-corr": "ols gain const dose age --no-df-corr",
}


@cache
def r_files():
    return run_r([(name, *job) for name, job in R_PASTES.items()])


def assert_passes(data, claim):
    report = verified(data, claim)
    assert report["passed"], (claim.read_text(), report)


@pytest.mark.parametrize("name", R_PASTES)
def test_a_paste_from_r(name):
    assert_passes(*r_files()[name])


@pytest.mark.parametrize("name", GRETL_PASTES)
def test_a_paste_from_gretl(name):
    assert_passes(*saved(name, layouts.FRAME, gretl(GRETL_PASTES[name])))


def test_what_another_command_prints_is_listed_and_hides_no_fault(write):
    data, claim = r_files()["other-commands"]
    assert "20.09062" in [own["number"] for own in verified(data, claim)["not_judged"]]
    wrong = write(claim.read_text().replace("-3.87783", "-3.88783"), "claim")
    assert verified(data, wrong)["outcome"] == "failed"


def test_a_shifted_response_is_another_model_and_no_slip():
    call = "d$mpg <- d$mpg - 20; summary(lm(mpg ~ wt + hp + qsec, d))"
    assert verified(*run_r([("shifted", "mtcars", call)])["shifted"])["outcome"] == "undecided"


def test_stata_scales_its_weights_to_a_mean_of_one():
    frame = layouts.FRAME
    fit = smf.wls("gain ~ dose", frame, weights=frame.age / frame.age.mean()).fit()
    text = f"""
. regress gain dose [aweight=age]
(sum of wgt is {frame.age.sum()})

Number of obs = {len(frame)}
Root MSE = {fit.scale**0.5:.5g}

        gain |      Coef.   Std. Err.      t    P>|t|
{layouts.lines("{:>12} | {:10.7g} {:10.7g} {:8.2f} {:7.3f}", "_cons", fit)}
"""
    report = verified(*saved("aweight", frame, text))
    assert (report["passed"], report["digits"]["residual_sd"]) == (True, 5)


def test_options_hold_on_an_exported_design(tmp_path):
    frame = bundled("stackloss")
    fit = smf.ols("STACKLOSS ~ AIRFLOW + WATERTEMP", frame).fit()
    _, claim = saved("exported", frame, fit.summary())
    with chdir(tmp_path):
        exec(way_out(Statement(program="statsmodels"))[1], {"pandas": pd, "fit": fit})
    assert verified(tmp_path / "design.csv", claim)["passed"]
    assert not verified(tmp_path / "design.csv", claim, "--weights", "AIRFLOW")["passed"]


def test_a_series_whose_constant_is_among_the_columns():
    frame = bundled("stackloss")
    x = sm.add_constant(frame[["AIRFLOW", "WATERTEMP"]])
    assert refreg.verify(x, frame.STACKLOSS, sm.OLS(frame.STACKLOSS, x).fit().params)


def test_a_kind_of_error_in_small_letters():
    frame = bundled("stackloss")
    fit = smf.ols("STACKLOSS ~ AIRFLOW", frame).fit(cov_type="hc1")
    for report in refreg.verify(fit), refreg.verify(frame, claimed=str(fit.summary())):
        assert (report.passed, "standard_errors" in report.digits) == (True, True)


def test_a_tidy_table_may_have_its_columns_in_any_order_and_nan_is_a_fault():
    frame = bundled("stackloss")
    fit = smf.ols("STACKLOSS ~ AIRFLOW + WATERTEMP", frame).fit()
    tidy = pd.DataFrame({"term": fit.params.index, "estimate": fit.params, "std.error": fit.bse})
    for order in map(list, permutations(tidy)):
        report = refreg.verify(frame, claimed=tidy[order].round(6).to_csv(index=False))
        assert (report.passed, len(report.findings)) == (True, 6)
    tidy.loc["AIRFLOW", "estimate"] = float("nan")
    report = refreg.verify(frame, claimed=tidy.round(6).to_csv(index=False, na_rep="NaN"))
    assert "coefficients[AIRFLOW]" in [finding.label for finding in report.failures]
