"""A formula gives the model that R gives, and is never run."""

import subprocess
import sys
from fractions import Fraction
from functools import cache

import pandas as pd
import pytest
import statsmodels.formula.api as smf

import refreg
from tests.support import assert_close
from tests.tables.random_formulas import outcomes
from tests.verifying.summaries import bundled, run_r, saved, verified

FORMULAS = [
    "mpg ~ wt * hp + log(disp) + I(qsec^2)",
    "log10(mpg) ~ (wt + hp + qsec)^2 - wt:hp",
    "mpg ~ . - gear - 1",
    "mpg ~ factor(cyl) * factor(am) + wt",
    "mpg ~ 0 + factor(cyl) + as.factor(am)",
    "mpg ~ kind / wt",
    "mpg ~ wt:kind + exp(-drat) + I(1 / hp) + abs(qsec - 18)",
    "mpg ~ poly(hp, 3) + poly(wt, 2, raw = TRUE) + scale(qsec)",
    "mpg ~ relevel(factor(gear), ref = '4') + I(wt > 3) + I(hp^0.5)",
    "mpg ~ wt + hp %in% kind",
    "mpg ~ (wt + hp - 1)^2",
    "mpg ~ wt + (0 + hp)",
    "mpg ~ relevel(factor(gear), ref = 2)",
    "mpg ~ . - kind + relevel(factor(kind), ref = 'q')",
    "mpg ~ I(disp * 3) + I(disp * hp)",
    "mpg ~ poly(disp, 12)",
]
CSV = "a,b,my col,y\n0.1,3,1,1\n0.2,5,4,3\n0.4,2,9,4\n0.7,1,2,9\n0.9,8,3,2\n"


@cache
def by_r():
    data = "transform(mtcars, kind = c('p', 'q')[vs + 1], vs = NULL)"
    calls = (f"cat(sprintf('%.17g', coef(lm({formula}, d))))" for formula in FORMULAS)
    return run_r([(f"formula{k}", data, call) for k, call in enumerate(calls)])


@pytest.mark.parametrize("k", range(len(FORMULAS)), ids=FORMULAS)
def test_the_coefficients_are_those_of_r(cli, k):
    data, printed = by_r()[f"formula{k}"]
    got = cli("fit", data, "--formula", FORMULAS[k], "--json").json["coefficients"]
    assert_close(list(map(Fraction, got)), list(map(float, printed.read_text().split())), 1e-9)


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(500), marks=pytest.mark.heavy)])
def test_a_random_formula_gives_the_terms_the_rank_and_the_rss_of_r(seeds):
    found = outcomes(seeds)
    assert [outcome for outcome in found if outcome[0] == "differs"] == []
    assert sum(kind == "same" for kind, _, _ in found) >= 0.8 * len(seeds)


def test_a_high_power_forms_each_term_once(cli, write):
    text = "a,b,c,d,e,f,g,y\n1,2,3,4,5,6,7,8\n2,3,5,7,1,4,6,9\n"
    fit = cli("fit", write(text), "--formula", "y ~ (a+b+c+d+e+f+g)^7", "--json").json
    assert len(set(fit["names"])) == 1 + 127


def test_the_dot_includes_the_weights_as_in_r(cli):
    call = "cat(sprintf('%.17g', coef(lm(Volume ~ ., d, weights = Height))))"
    ((data, printed),) = run_r([("dot-weights", "trees", call)]).values()
    got = cli("fit", data, "--formula", "Volume ~ .", "--weights", "Height", "--json").json
    true = list(map(float, printed.read_text().split()))
    assert_close(list(map(Fraction, got["coefficients"])), true, 1e-9)


def test_a_comparison_is_of_doubles(cli, tmp_path):
    pd.DataFrame({"x": [0.1, 0.1, 0.2], "y": [1, 3, 7]}).to_parquet(tmp_path / "a")
    got = cli("fit", tmp_path / "a", "--formula", "y ~ I(x > 0.1)", "--json").json
    assert list(map(Fraction, got["coefficients"])) == [2, 5]


def test_a_claim_is_judged_by_the_rule_of_its_own_program(cli, write):
    frame, formula = bundled("stackloss"), "STACKLOSS ~ scale(AIRFLOW) + ACIDCONC:AIRFLOW"
    results = smf.ols(formula, frame).fit()
    data, summary = saved("own-rule", frame, results.summary())
    assert verified(data, summary)["passed"]
    assert verified(data, summary, "--formula", formula)["passed"]
    bare = write(results.params.to_csv(header=False), "bare")
    assert verified(data, bare, "--formula", formula)["passed"]
    ((_, by_r),) = run_r([("own-rule", "", f"summary(lm({formula}, d))")]).values()
    assert verified(data, by_r)["passed"]
    as_if_by_r = write(bare.read_text().replace("Intercept", "(Intercept)"), "bare")
    assert not verified(data, as_if_by_r, "--formula", formula)["passed"]
    swapped = "STACKLOSS ~ AIRFLOW + ACIDCONC:AIRFLOW"  # R would name it AIRFLOW:ACIDCONC
    bare = write(smf.ols(swapped, frame).fit().params.to_csv(header=False), "bare")
    assert verified(data, bare, "--formula", swapped)["passed"]
    whole = frame.astype(int)
    data, summary = saved("xor", whole, smf.ols("STACKLOSS ~ I(AIRFLOW^2)", whole).fit().summary())
    assert "is not a power" in cli("verify", data, "--claimed", summary).err


def test_products_and_powers_are_exact_in_either_spelling(cli, write):
    rows = [list(map(Fraction, line.split(","))) for line in CSV.splitlines()[1:]]
    true = refreg.exact([[a**3 / 3, a * c] for a, _, c, _ in rows], [row[3] for row in rows]).rss
    for formula in (
        "y ~ I(a^3 / 3) + a:`my col`",
        "y ~ {np.power(a, 3) / 3} + a:Q('my col')",
        "y ~ I(np.power(a, 3) / 3) + a:Q('my col')",
    ):
        report = cli("fit", write(CSV), "--formula", formula, "--json").json
        assert abs(Fraction(report["rss"]) / true - 1) < 1e-39
        assert not any("rounded" in note for note in report["notes"])
    assert "rounded to doubles: log(b)" in cli("fit", write(CSV), "--formula", "y ~ log(b)").out


@pytest.mark.parametrize("command", ["select", "compare", "explain qr", "vectors make"])
def test_every_command_takes_a_formula(cli, write, command, tmp_path):
    out = ["--out", tmp_path / "out"] * ("make" in command)
    assert cli(*command.split(), write(CSV), "--formula", "y ~ a + log(b)", *out).status == 0


@pytest.mark.parametrize(
    "term",
    [
        "__import__('pathlib').Path('{0}').touch()",
        "I(open('{0}', 'w'))",
        "{{open('{0}', 'w')}}",
        "np.save('{0}', a)",
        "log(a, out=open('{0}', 'w'))",
        "C(a, open('{0}', 'w'))",
        "I([open('{0}', 'w') for x in a])",
        "I((lambda: open('{0}', 'w'))())",
        "poly(a, open('{0}', 'w'))",
        "I(a.__class__)",
    ],
)
def test_a_formula_that_tries_to_run_code_is_refused(cli, write, tmp_path, term):
    term = term.format(tmp_path / "ran")
    assert cli("fit", write(CSV), "--formula", f"y ~ {term}").status == 2
    assert cli("fit", write(CSV), "--formula", f"{term} ~ a").status == 2
    summary = f"Call:\nlm(formula = y ~ a)\n\nCoefficients:\n Estimate\n{term} 1.0\n"
    assert cli("verify", write(CSV), "--claimed", write(summary, "claim")).status == 2
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--formula", "y ~ log(a - 0.2)"], "line 2, column 1"),
        (["--formula", "y ~ I(1 / (b - 2))"], "line 4, column 2"),
        (["--formula", "y ~ z"], "no column 'z'"),
        (["--formula", "a + b"], "needs one ~"),
        (["--formula", "y ~ a +* b"], "cannot be read"),
        (["--formula", "y ~ " + " * ".join(f"log(a + {k})" for k in range(16))], "too many terms"),
        (["--formula", "y ~ a:I(a)"], "the same variable"),
        (["--formula", "y ~ 1 * a"], "has no variable"),
        (["--formula", "y ~ a + 2"], "a term, 0 or 1"),
        (["--formula", "y ~ a > 2"], "inside I()"),
        (["--formula", "y ~ I(a<-1)"], "assignment"),
        (["--formula", "y ~ factor(b, 2)"], "not allowed"),
        (["--formula", "y ~ relevel(factor(b), ref = 8)"], "no level number 8"),
        (["--formula", "y ~ a + scale(a)"], "but for the rounding of scale(a)"),
        (["--formula", "y ~ I((a^99)^99)"], "degree"),
        (["--formula", "y ~ poly(a, 5)"], "more distinct values"),
        (["--formula", "y ~ a", "--x", "b"], "do not apply"),
        (["--y", "a", "--y", "b"], "given twice"),
    ],
)
def test_a_bad_model_gets_a_clear_error(cli, write, words, message):
    outcome = cli("fit", write(CSV), *words)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_a_formula_needs_no_extra(write):
    def run(*words):
        code = "import sys; sys.modules['formulaic'] = None; from refreg.cli import main; "
        command = [sys.executable, "-c", code + "sys.exit(main())", *words]
        return subprocess.run(command, capture_output=True, text=True)

    assert run("fit", write(CSV), "--formula", "y ~ a").returncode == 0
    data, claim = run_r([("no-extra", "iris", "summary(lm(Sepal.Width ~ Species, d))")])["no-extra"]
    assert run("verify", data, "--claimed", claim).returncode == 0
