"""What R and statsmodels print passes as it is, and fails when any one number is changed."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from tests.verifying.summaries import (
    assert_each_number_counts,
    bundled,
    false_alarms,
    run_r,
    saved,
    verified,
)

INPUTS = Path(__file__).parent / "inputs"
R_MODELS = {
    "line": ("cars", "dist ~ speed, d"),
    "origin": ("cars", "dist ~ 0 + speed, d"),
    "mean": ("cars", "dist ~ 1, d"),
    "dot": ("swiss", "Fertility ~ ., d"),
    "dot-less": ("stackloss", "stack.loss ~ . - Acid.Conc., d"),
    "interaction": ("mtcars", "mpg ~ wt * hp + factor(cyl), d"),
    "logs": ("trees", "log(Volume) ~ log(Girth) + log(Height), d"),
    "square": ("women", "weight ~ height + I(height^2), d"),
    "poly": ("cars", "dist ~ poly(speed, 3), d"),
    "raw": ("pressure", "pressure ~ poly(temperature, 4, raw = TRUE), d"),
    "scaled": ("mtcars", "mpg ~ scale(wt) + sqrt(hp) + I(disp / cyl), d"),
    "text": ("iris", "Sepal.Length ~ Species * Petal.Width, d"),
    "cells": ("warpbreaks", "breaks ~ wool:tension - 1, d"),
    "nested": ("ToothGrowth", "len ~ supp / dose, d"),
    "baseline": ("PlantGrowth", 'weight ~ relevel(factor(group), ref = "trt1"), d'),
    "logical": ("mtcars", "mpg ~ I(hp > 120) + as.factor(am), d"),
    "missing": ("airquality", "Ozone ~ Solar.R + Wind + Temp, d"),
    "weights": ("mtcars", "mpg ~ wt, d, weights = cyl"),
    "inverse": ("cars", "dist ~ speed, d, weights = 1 / speed^2"),
    "zero-weights": ("mtcars", "mpg ~ wt + qsec, d, weights = vs"),
    "aliased": ("transform(mtcars, both = gear + carb)", "mpg ~ gear + carb + both + wt, d"),
    "aliased-decimals": ("transform(trees, s = Girth + Height)", "Volume ~ Girth + Height + s, d"),
    "longley": ("longley", "Employed ~ ., d"),
    "few": ("BOD", "demand ~ Time, d"),
    "dollars": ("faithful", "d$eruptions ~ d$waiting"),
    "backquoted": ("state.x77", "`Life Exp` ~ Murder + `HS Grad` + log(Area), d"),
    "renamed": ("state.x77", "Life.Exp ~ Murder + HS.Grad, d"),
    "large-numbers": ("state.x77", "Area ~ Population + Frost, d"),
    "wrapped": (
        "iris",
        "Sepal.Length ~ relevel(factor(Species), ref = 'virginica') * log(Petal.Width), d",
    ),
}


def _ols(data, formula, **settings):
    return lambda: (bundled(data), smf.ols(formula, bundled(data)).fit(**settings).summary())


def _arrays():
    frame = bundled("stackloss")
    x = sm.add_constant(frame[["AIRFLOW", "ACIDCONC"]].to_numpy())
    return frame, sm.OLS(frame.STACKLOSS.to_numpy(), x).fit().summary()


def _own_ones():
    frame = sm.add_constant(bundled("copper"))
    return frame, sm.OLS(frame.WORLDCONSUMPTION, frame[["const", "TIME"]]).fit().summary()


def _missing():
    frame = bundled("stackloss").copy()
    frame.iloc[[2, 9], 1] = np.nan
    return frame, smf.ols("STACKLOSS ~ AIRFLOW", frame).fit().summary(alpha=0.1)


def _weighted():
    frame = bundled("ccard")
    return frame, smf.wls("AVGEXP ~ INCOME + OWNRENT", frame, weights=frame.AGE).fit().summary()


def _second_layout():
    frame = bundled("scotland")
    return frame, smf.ols("YES ~ COUTAX + UNEMPF", frame).fit().summary2()


STATSMODELS = {
    "plain": _ols("stackloss", "STACKLOSS ~ AIRFLOW + WATERTEMP + ACIDCONC"),
    "longley": _ols("longley", "TOTEMP ~ GNPDEFL + GNP + UNEMP + ARMED + POP + YEAR"),
    "logs": _ols("engel", "np.log(foodexp) ~ np.log(income) + I(income ** 2)"),
    "factor": _ols("spector", "GPA ~ C(PSI) * TUCE"),
    "text": _ols("grunfeld", "invest ~ value + C(firm, Treatment('IBM'))"),
    "no-constant": _ols("engel", "foodexp ~ income - 1"),
    "implicit-constant": _ols("spector", "GPA ~ C(PSI) + TUCE - 1"),
    "standardized": _ols("statecrime", "murder ~ standardize(poverty) + center(urban)"),
    "HC0": _ols("engel", "foodexp ~ income", cov_type="HC0"),
    "HC1": _ols("ccard", "AVGEXP ~ AGE + INCOME + INCOMESQ", cov_type="HC1", use_t=True),
    "HC2": _ols("stackloss", "STACKLOSS ~ AIRFLOW + WATERTEMP", cov_type="HC2"),
    "HC3": _ols("statecrime", "violent ~ poverty + single", cov_type="HC3"),
    "HAC": _ols("nile", "volume ~ year", cov_type="HAC", cov_kwds={"maxlags": 2}),
    "arrays": _arrays,
    "own-ones": _own_ones,
    "missing": _missing,
    "weighted": _weighted,
    "summary2": _second_layout,
}
OPTIONS = {"sm-arrays": ["--formula", "STACKLOSS ~ AIRFLOW + ACIDCONC"]}
NAMES = [*R_MODELS, *(f"sm-{name}" for name in STATSMODELS)]


@cache
def r_files():
    return run_r([(name, d, f"summary(lm({call}))") for name, (d, call) in R_MODELS.items()])


def files(name):
    if name in R_MODELS:
        return r_files()[name]
    with warnings.catch_warnings(action="ignore"):
        return saved(name, *STATSMODELS[name.removeprefix("sm-")]())


@pytest.mark.parametrize("name", NAMES)
def test_a_summary_passes_as_it_is(cli, name):
    data, claim = files(name)
    outcome = cli("verify", data, "--claimed", claim, *OPTIONS.get(name, ()))
    assert (outcome.status, "unjudged" in outcome.out) == (0, False), outcome.out + outcome.err


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[] if n == "few" else pytest.mark.heavy) for n in NAMES]
)
def test_any_one_number_that_is_changed_fails_by_name_or_is_listed(name):
    assert_each_number_counts(*files(name), *OPTIONS.get(name, ()))


@pytest.mark.parametrize(
    "seeds", [[*range(20), 487, 537], pytest.param(range(20, 200), marks=pytest.mark.heavy)]
)
def test_random_models_raise_no_false_alarm(seeds):
    assert false_alarms(seeds) == []


@pytest.mark.parametrize(
    "claim", ["aliased-R", "ones-statsmodels", "robust-HC1", "rounded-twice-R", "spare-column-R"]
)
def test_summaries_that_once_failed(claim):
    data = INPUTS / f"{claim.rpartition('-')[0]}.csv"
    assert verified(data, INPUTS / f"{claim}.txt")["passed"]


def test_a_summary_may_be_pasted_from_a_report_or_a_terminal(write):
    data, claim = files("line")
    for start, end in ("## ", ""), ("#> ", ""), ("    ", "\r"), ("\x1b[1m", "\x1b[0m"):
        text = "".join(f"{start}{line}{end}\n" for line in claim.read_text().splitlines())
        assert verified(data, write(text, "claim")) == verified(data, claim)


def test_r_may_print_any_count_of_digits():
    call = "print(summary(lm(mpg ~ wt * hp, d)), digits = {})"
    for pair in run_r([(f"digits{k}", "mtcars", call.format(k)) for k in (3, 5, 8, 12)]).values():
        assert verified(*pair)["passed"]


def test_a_term_that_the_data_lack_is_named(cli):
    error = cli("verify", files("line")[0], "--claimed", files("square")[1]).err
    assert "no column for the term 'height'" in error


def test_a_bound_is_checked_and_costs_no_digit(cli, write):
    data, claim = files("dollars")
    assert cli("verify", data, "--claimed", claim, "--min-digits", 2).status == 0
    wrong = write(claim.read_text().replace("<2e-16", "<2e-160"), "claim")
    assert "p_values" in cli("verify", data, "--claimed", wrong).out.splitlines()[-1]


def test_a_claim_for_another_model_is_not_called_inaccurate(cli, write):
    def last_line(data, claim, *options):
        outcome = cli("verify", data, "--claimed", claim, *options)
        assert (outcome.status, "inaccurate" in outcome.out) == (1, False), outcome
        return outcome.out.splitlines()[-1]

    data, claim = files("weights")
    assert "leave out --weights" in last_line(data, claim, "--weights", "gear")
    assert "leave out --x" in last_line(data, claim, "--x", "hp")
    frame = pd.read_csv(data, index_col=0)
    assert "of 32 rows, where the data have 20" in last_line(write(frame[:20].to_csv()), claim)
    frame = frame[["wt", "hp", "cyl", "mpg"]]
    data = write(frame.to_csv())
    bare = write(smf.ols("mpg ~ wt", frame).fit().params.to_string(), "claim")
    assert verified(data, bare)["assumed"] == "the response that fits is mpg"
    assert "leave out --y, --x" in last_line(data, bare, "--y", "mpg", "--x", "wt", "hp")
    bare = write(smf.wls("mpg ~ wt", frame, weights=frame.cyl).fit().params.to_string(), "claim")
    assert "--weights cyl" in last_line(data, bare, "--x", "wt")


def test_a_formula_may_code_the_factors_otherwise_than_the_summary(cli):
    data, claim = files("sm-text")
    assert cli("verify", data, "--claimed", claim, "--formula", "invest ~ firm + value").status == 0


def test_aic_and_bic_in_the_convention_of_r(cli, write):
    frame = """s <- summary(m <- lm(mpg ~ wt, d, weights = cyl)); write.csv(data.frame(
        r.squared = s$r.squared, sigma = s$sigma, statistic = s$fstatistic[[1]], df = 1,
        logLik = c(logLik(m)), AIC = AIC(m), BIC = BIC(m), deviance = deviance(m),
        df.residual = m$df.residual, nobs = nobs(m)))"""
    ((data, claim),) = run_r([("glance", "mtcars", frame)]).values()
    options = "--y", "mpg", "--x", "wt", "--weights", "cyl"
    report = verified(data, claim, *options)
    assert (report["passed"], len(report["findings"])) == (True, 10)
    assert min(report["digits"][name] for name in ("log_likelihood", "aic", "bic")) > 13
