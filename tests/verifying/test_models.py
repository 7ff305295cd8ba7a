"""A claim fails only if its model is known. Otherwise the message leads to a verdict."""

from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest
import statsmodels.formula.api as smf

from refreg.verifying.export import way_out
from refreg.verifying.statement import Statement
from tests.support import need_r
from tests.verifying import tutorials
from tests.verifying.summaries import bundled, run_r, saved, verified

CLAIMS = Path(__file__).parent / "inputs/claims"


def files(name):
    own = CLAIMS / f"{name}.csv"
    return own if own.exists() else CLAIMS / "small.csv", CLAIMS / f"{name}.txt"


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("more-tables", {"source_ss[x]", "lower_limits[x]", "upper_limits[x]"}),
        ("collapsed", {"r_squared"}),
        ("stars", {"stars[z]"}),
        ("dropped-column", {"regression_df", "f_df", "f_p_value"}),
    ],
)
def test_false_numbers_fail_and_no_others(name, wrong):
    report = verified(*files(name))
    assert {f["label"] for f in report["findings"] if f["verdict"] == "inaccurate"} == wrong


@pytest.mark.parametrize(
    ("name", "outcome", "words"),
    [
        ("other-call", "UNDECIDED", "the call names 'z'"),
        ("tidy", "PASSED", "the response that fits is out"),
        ("knitr", "PASSED", "the response that fits is out"),
        ("trailing-dot", "PASSED", "0 of 18"),
        ("robust", "PASSED", "HC3"),
        ("level-90", "PASSED", "90%"),
        ("glance", "UNDECIDED", "give --formula"),
        ("date", "PASSED", "0 of 21"),
        ("minus-level", "PASSED", "0 of 28"),
        ("offset", "UNDECIDED", "an offset"),
        ("sum-contrasts", "UNDECIDED", "coding"),
        ("formula-variable", "PASSED", "the response that fits is log(out)"),
        ("scaled", "UNDECIDED", "units"),
    ],
)
def test_right_numbers_never_fail(cli, name, outcome, words):
    data, claim = files(name)
    last = cli("verify", data, "--claimed", claim).out.splitlines()[-1]
    assert (last.startswith(outcome), words in last, "not judged" in last) == (True, True, False), (
        last
    )


def test_what_the_user_states_is_not_second_guessed():
    assert len(verified(*files("glance"), "--formula", "out ~ x")["findings"]) == 11
    assert verified(*files("glance"), "--formula", "out ~ x")["passed"]
    assert verified(*files("tidy"), "--formula", "z ~ x")["outcome"] != "passed"
    assert verified(*files("scaled"), "--formula", "out ~ x")["outcome"] == "failed"
    for kind in "none", "HC1":
        assert verified(*files("robust"), "--robust", kind)["outcome"] == "failed"


def test_weights_that_fit_only_up_to_a_factor_are_not_called_wrong():
    call = "w <- d$cyl / 10; summary(lm(mpg ~ wt + hp + qsec, d, weights = w))"
    report = verified(*run_r([("multiple", "mtcars", call)])["multiple"])
    assert "no column fits as its weights" in report["undecided"]


def test_a_summary_that_names_the_wrong_response_does_not_pass(write):
    data, claim = files("collapsed")
    text = claim.read_text().replace("0.1938", "0.9938").replace("out ~", "z ~")
    assert verified(data, write(text, "claim"))["undecided"].endswith("give --y out")
    assert verified(data, write(text, "claim"), "--y", "out")["passed"]


def test_each_table_of_a_paste_has_its_own_kind_of_error():
    need_r("lmtest", "sandwich")
    call = "m <- lm(dist ~ speed, d); print(summary(m)); lmtest::coeftest(m, sandwich::{})"
    jobs = [(kind, "cars", call.format(f"vcovHC(m, '{kind}')")) for kind in ("HC1", "HC4")]
    known, other = (verified(*pair) for pair in run_r(jobs).values())
    assert (known["passed"], known["assumed"]) == (True, "it fits standard errors of the kind HC1")
    assert (other["outcome"], len(other["not_judged"])) == ("undecided", 6)


def test_a_summary_passes_against_the_design_matrix_of_r():
    model = "m <- lm(log(mpg) ~ splines::ns(wt, 3) + factor(cyl), mtcars)"
    design = f"{{{model}; cbind(model.matrix(m), y = log(mtcars$mpg))}}"
    assert verified(*run_r([("own", design, f"{model}; summary(m)")])["own"])["passed"]


def test_the_line_that_exports_a_design_from_statsmodels_works(cli, tmp_path):
    frame, formula = bundled("stackloss"), "STACKLOSS ~ bs(AIRFLOW, df=4) + ACIDCONC"
    fit = smf.wls(formula, frame, weights=frame.WATERTEMP).fit()
    data, claim = saved("spline", frame, fit.summary())
    line = way_out(Statement(program="statsmodels"))[1]
    outcome = cli("verify", data, "--claimed", claim)
    assert (line in outcome.out, "UNDECIDED: the model has a spline" in outcome.out) == (True, True)
    with chdir(tmp_path):
        exec(line, {"pandas": pd, "fit": fit})
    assert verified(tmp_path / "design.csv", claim)["passed"]
    claim.write_text(str(smf.ols(formula, frame).fit().summary()))
    assert verified(tmp_path / "design.csv", claim)["outcome"] == "failed"


@pytest.mark.heavy
def test_models_from_tutorials_pass_at_once_or_after_following_the_message():
    outcomes = {folder.name: tutorials.verdicts(folder)[0] for folder in tutorials.folders()}
    assert len(outcomes) == 100
    assert {name: own for name, own in outcomes.items() if own[-1] != "PASSED"} == {}
