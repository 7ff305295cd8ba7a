import json
import math
import random
import sys
from fractions import Fraction
from itertools import product

import pandas as pd
import pytest
import statsmodels.formula.api as smf

import refreg
from tests.margins import with_margin

# y = 1/2 + 13x/14, with rss = 9/14.
X, Y, SLOPE = [1, 2, 4], [1, 3, 4], Fraction(13, 14)
CSV = "dose,y\n1,1\n2,3\n4,4\n"


def finding(claim, **options):
    (only,) = refreg.verify(X, Y, {"x1": claim}, **options).findings
    return only


@pytest.mark.parametrize("k", [3, 8, 12])
def test_digits_are_minus_log10_of_the_relative_error(k):
    result = finding(float(SLOPE * (1 + Fraction(1, 10**k))))
    assert (result.true, result.verdict) == (SLOPE, "inaccurate")
    assert result.digits == pytest.approx(k, abs=1e-3)
    assert 13 < result.owed < 15


def test_a_printed_number_is_judged_to_its_digits():
    assert (finding("0.928571").verdict, finding("0.928571").digits) == ("stable", 6)
    assert finding("0.928572").verdict == finding(0.928571).verdict == "inaccurate"
    assert finding("0." + "928571" + "428571" * 4).digits == 30
    digits = refreg.verify(X, Y, {"coefficients": ["0.500000", "9.29D-1"], "rss": 9 / 14}).digits
    assert digits["coefficients"] == (6, 3)
    assert digits["rss"] > 15.9
    assert refreg.verify(X, Y, {"intercept": "0.5"}).digits["coefficients[intercept]"] > 15.9


@pytest.mark.parametrize("claim", [math.nan, math.inf, "NaN", None, "0"])
def test_no_digit_of_nonsense_is_right(claim):
    assert (finding(claim).digits, finding(claim).verdict) == (0, "inaccurate")


def test_binary32_is_owed_fewer_digits():
    assert finding(0.92857146, format="binary32").verdict == "stable"


def test_rounding_the_data_has_its_own_cost():
    y = ["1000000000000.1", "1000000000000.2", "1000000000000.4"]
    (seen,) = refreg.verify(X, y, {"x1": 0.1}).findings
    (typed,) = refreg.verify(X, y, {"x1": 0.1}, read="typed").findings
    assert (seen.true, typed.true) == (
        refreg.exact(X, map(float, y)).coefficients[1],
        Fraction(1, 10),
    )
    assert seen.typed_digits == pytest.approx(-math.log10(abs(seen.true * 10 - 1)), abs=1e-3)


def test_a_true_zero_and_an_infinite_f():
    report = refreg.verify(
        X, [2, 4, 8], {"coefficients": [1e-16, 2.0], "rss": 1e-31, "f_value": 1e32}
    )
    assert [f.verdict for f in report.findings] == ["stable", "stable", "stable", "unjudged"]
    assert report.passed
    assert not refreg.verify(X, [2, 4, 8], {"intercept": 1e-9}).passed
    assert not refreg.verify(X, [2, 4, 8], {"f_value": 1.0}).passed


@with_margin
def test_a_solver_in_place_of_claims():
    x, y = [[1e6 + k] for k in range(9)], [k * k % 7 + 0.1 for k in range(9)]
    assert refreg.verify(x, y, solver="refreg").passed
    assert refreg.verify(x, y, solver="numpy-qr").passed
    assert not refreg.verify([[1e7 + k / 7] for k in range(9)], y, solver="normal").passed
    for solver in (lambda a, b: 1 / 0), (lambda a, b: [1]):
        assert "no answer" in str(report := refreg.verify(x, y, solver=solver))
        assert not report.passed


@pytest.mark.parametrize(
    ("claimed", "message"),
    [
        ({"coefficients": [1]}, "has 1 value, but the fit has 2"),
        ({"gradient": 1}, "neither a term"),
        ({"coefficients": {"z": 1}}, "no entry 'z'"),
        ({"rss": "many"}, "not a number"),
        ({}, "nothing is claimed"),
        (None, "either"),
    ],
)
def test_bad_claims(claimed, message):
    with pytest.raises(refreg.InputError, match=message):
        refreg.verify(X, Y, claimed)


@pytest.mark.parametrize(
    "results",
    [
        '{"coefficients": [0.500000, 0.928571], "rss": 0.642857}',
        '{"Coef": {"(Intercept)": "0.500000", "DOSE": "9.28571e-1"}, "rss": 0.642857}'.encode(
            "utf-16"
        ),
        "term,estimate\nintercept,0.500000\ndose,0.928571\nrss,0.642857\n",
        "const;0,500000\r\ndose;0,928571\r\nRSS;0,642857\r\n",
        "My results\n\nB0 = 0.500000\nB1 = 0.928571\nrss = 0.642857\n",
        "coefficients[0]\t0.500000\ncoefficients[dose]\t0.928571\nrss\t0.642857\n",
        "0.500000, intercept\n0.928571, dose\n0.642857, rss\n",
    ],
)
def test_each_form_of_results_file(cli, write, results):
    words = "verify", write(CSV), "--claimed", write(results, "results")
    report = cli(*words, "--json").json
    assert (report["passed"], report["digits"]["coefficients"], report["digits"]["rss"]) == (
        True,
        [6, 6],
        6,
    )
    assert [cli(*words, "--min-digits", n).status for n in (6, 7)] == [0, 1]


@pytest.mark.parametrize("separator", [",", ", ", ";", "; ", "\t", "|", " | ", "   "])
def test_titles_headers_and_decimal_commas_in_any_mix(cli, write, separator):
    data, padding = write(CSV), separator.strip(" ")  # a spreadsheet fills out short rows
    titles = "", "My results\n\n", f"Report{padding}\n{padding}\n", f"Coefficients{padding}\n"
    for title, header, mark in product(titles, ("", f"term{separator}estimate\n"), ".,"):
        if mark in separator:
            continue
        text = f"{title}{header}intercept{separator}0{mark}5000\ndose{separator}0{mark}9286\n"
        run = cli("verify", data, "--claimed", write(text, "results"), "--json")
        assert run.status == 0, text
        assert [Fraction(f["claimed"]) * 10_000 for f in run.json["findings"]] == [5000, 9286], text


def test_a_garbled_value_is_blamed_on_its_own_line(cli, write):
    results = write("term,estimate\nintercept,about 0.5\ndose,0.9286\n", "results")
    assert "line 2:" in cli("verify", write(CSV), "--claimed", results).err


@pytest.mark.parametrize(
    "results",
    [
        "intercept,(0.5\ndose,0.9\n",
        "dose,0.9\ndose,0.8\n",
        "term,Estimate,Std. Error\nintercept,********,0.9820\ndose,0.9286,0.3712\n",
        "rss,********\nintercept,dose\n0.5000,0.9286\n",
        "residual sd ********\nintercept dose\n0.5000 0.9286\n",
        "rss,99\nintercept,dose\n0.5000,0.9286\n",
        '{"rss": 1, "rss": 2}',
        "{",
        "",
    ],
)
def test_a_bad_results_file_loses_no_claim_silently(cli, write, results):
    assert cli("verify", write(CSV), "--claimed", write(results, "results")).status == 2


def test_a_printed_summary_in_python():
    frame = pd.DataFrame({"dose": X, "y": Y})
    for text, passes in (R_SUMMARY, True), (R_SUMMARY.replace("0.3712", "0.3812"), False):
        assert bool(refreg.verify(frame, claimed=text)) == passes
        assert bool(refreg.verify(frame.dose, frame.y, text)) == passes
        assert bool(refreg.verify(X, Y, text, names=["dose"])) == passes
        assert bool(refreg.verify(refreg.Sums(X, Y, names=["dose"]), text)) == passes
    assert not refreg.verify(frame, [1, 3, 5], R_SUMMARY)


def test_min_digits_alone_decides_the_status(cli, write):
    words = "verify", write(CSV), "--claimed", write("dose 0.92857000\n", "results")
    assert [cli(*words, *more).status for more in ((), ("--min-digits", 5))] == [1, 0]


@pytest.mark.parametrize("precision", ["exact", "double"])
def test_the_json_of_fit_is_a_file_of_results(cli, write, precision):
    data = write(CSV)
    results = write(
        json.dumps(cli("fit", data, "--json", "--precision", precision).json), "results"
    )
    report = cli("verify", data, "--claimed", results, "--json").json
    assert report["passed"]
    assert {"coefficients", "leverages", "p_values"} <= set(report["digits"])


def test_a_program_as_the_solver(cli, write):
    program = "import json; case = json.loads(input());"
    program += "print(json.dumps({'id': case['id'], 'output': {'rss': 9 / 14}}))"
    assert (
        cli("verify", write(CSV), "--min-digits", 15, "--", sys.executable, "-c", program).status
        == 0
    )


R_SUMMARY = """Call:
lm(formula = y ~ dose)

Coefficients:
            Estimate Std. Error t value Pr(>|t|)
(Intercept)   0.5000     0.9820   0.509    0.700
dose          0.9286     0.3712   2.502    < 0.3
---
Residual standard error: 0.8018 on 1 degrees of freedom
"""


@pytest.mark.parametrize(
    ("results", "count"),
    [
        ("const    0.5000\ndose     0.9286\ndtype: float64\n", 2),
        ("[0.5000 0.9286]\n", 2),
        ("[0.5000, 0.9286]\n", 2),
        ("5.000e-01\n9.286e-01\n", 2),
        (",0\n0,0.5000\n1,0.9286\n", 2),
        ("(Intercept)        dose \n     0.5000      0.9286 \n", 2),
        ('"","x"\n"(Intercept)",0.5000\n"dose",0.9286\n', 2),
        ('{"(Intercept)": [0.5000], "dose": [0.9286], "r_squared": [0.8622]}', 3),
        ('"","Estimate","Std. Error"\n"(Intercept)",0.5000,0.9820\n"dose",0.9286,0.3712\n', 4),
        ('"";"Estimate";"Std. Error"\n"(Intercept)";0,5000;0,9820\n"dose";0,9286;0,3712\n', 4),
        ("Coefficients (OLS),\nconst,0.5000\ndose,0.9286\n", 2),
        ("Report,\n,\nintercept,dose\n0.5000,0.9286\n", 2),
        (
            "Call:\nlm(formula = y ~ 1 + dose)\n\nCoefficients:\n(Intercept) dose\n0.5000 0.9286\n",
            2,
        ),
        (R_SUMMARY, 10),
        ("array([0.5000,\n       0.9286], dtype=float32)\n", 2),
        ("[[0.5000]\n [0.9286]]\n", 2),
        ("term,value,remark\nconst,0.5000,\ndose,0.9286,as in note 3\n", 2),
        ("term,coef,se,remark\nconst,0.5000,0.9820\ndose,0.9286,0.3712,fine\n", 4),
        ("term,coef,se\n,[mg],[mg]\nconst,0.5000,0.9820\ndose,0.9286,0.3712\n", 4),
        ("intercept,dose\n(mg),(mg/l)\n0.5000,0.9286\n", 2),
        ("(Intercept)      `dose` \n     0.5000      0.9286 \n", 2),
        ("const,0.5000\ndose,0.9286\nresiduals[0],(0.4286)\n", 3),
        (
            '"","term","estimate","std.error","statistic","p.value"\n'
            '"1","(Intercept)",0.5000,0.9820,0.5092,0.7002\n"2","dose",0.9286,0.3712,2.502,0.2421\n',
            8,
        ),
        (
            "# A tibble: 2 x 3\n  term        estimate std.error\n"
            "  <chr>          <dbl>     <dbl>\n"
            "1 (Intercept)   0.5000     0.982\n2 dose       9.286e- 1     0.371\n",
            4,
        ),
        ('[{"term": "(Intercept)", "estimate": 0.5000}, {"term": "dose", "estimate": 0.9286}]', 2),
    ],
)
def test_results_as_programs_print_them(cli, write, results, count):
    report = cli("verify", write(CSV), "--claimed", write(results, "results"), "--json").json
    assert (report["passed"], report["digits"]["coefficients"], len(report["findings"])) == (
        True,
        [4, 4],
        count,
    )
    assert (
        cli(
            "verify", write(CSV), "--claimed", write(results.replace("286", "296"), "results")
        ).status
        == 1
    )


def test_a_statsmodels_summary_with_its_own_names_for_the_terms(cli, write):
    frame = pd.DataFrame(
        {"site": list("abcabcabcabc") * 2, "dose": range(24), "y": [k * k % 11 for k in range(24)]}
    )
    summary = smf.ols("y ~ C(site) + dose + I(dose ** 2)", frame).fit().summary()
    words = (
        "verify",
        write(frame.to_csv()),
        "--factor",
        "site",
        "--degree",
        2,
        "--claimed",
        write(str(summary), "results"),
    )
    report = cli(*words, "--json").json
    assert (report["passed"], len(report["findings"])) == (True, 41)
    assert "Not judged: Omnibus" in cli(*words).out


@pytest.mark.parametrize(
    "first",
    [
        ",0\nIntercept,",
        "intercept,-nan(ind)",
        "intercept,********",
        "rss,?!",
        "rss,",
        "se(dose),",
        "se(dose),********",
        "residuals[2],?!",
    ],
)
def test_a_garbled_first_claim_is_not_taken_for_a_title(cli, write, first):
    for delimiter in ", "[: 1 + (not first.endswith(","))]:
        results = write(f"{first}\ndose,0.9286\n".replace(",", delimiter), "results")
        assert cli("verify", write(CSV), "--claimed", results).status in (1, 2)


def test_a_garbled_claim_for_a_column_named_like_an_entry_is_no_title(cli, write):
    data = write(CSV.replace("dose", "t(s)"))
    results = write("t(s),********\nintercept,0.5000\n", "results")
    assert cli("verify", data, "--claimed", results).status == 2


def test_a_column_that_is_named_as_a_quantity():
    with pytest.raises(refreg.InputError, match="could be a quantity or a coefficient"):
        refreg.verify(X, Y, {"rank": "0.9286"}, names=["rank"])
    assert refreg.verify(X, Y, {"coefficients[rank]": "0.9286", "rank": 2}, names=["rank"]).passed


@pytest.mark.parametrize(
    "claimed",
    [
        {"weighted_residuals": [-3 / 7, 9 / 14, -3 / 14]},
        {"weighted residuals": [-3 / 7, 9 / 14, -3 / 14]},
        {"weightedResiduals": [-3 / 7, 9 / 14, -3 / 14]},
        {"Weighted.Residuals[1]": 9 / 14},
        {" leverages(0)": 5 / 7},
        {"(fitted)": [10 / 7, 33 / 14, 59 / 14]},
    ],
)
def test_a_claim_about_rows_in_any_spelling(claimed):
    assert {f.verdict for f in refreg.verify(X, Y, claimed).findings} == {"stable"}
    assert not refreg.verify([1, 2, 5], Y, claimed).passed


def test_a_term_that_only_starts_like_a_claim_about_rows_still_streams():
    report = refreg.verify(X, Y, {"residuals_lag": 13 / 14}, names=["residuals_lag"])
    assert report.passed
    with pytest.raises(refreg.InputError, match="streamed"):
        _ = report.fit.residuals


@pytest.mark.parametrize("scale", [1.0, 2.0**-1066])
@pytest.mark.parametrize(("share", "passes"), [(0.8, True), (1.2, False)])
def test_a_claim_has_the_tolerance_of_the_vector_for_the_same_data(scale, share, passes):
    y = [value * scale for value in Y]
    tolerance = refreg.make_vector(X, y).expected["coefficients"]["tolerance"][1]
    claim = SLOPE * Fraction(scale) + Fraction(tolerance) * Fraction(share)
    (only,) = refreg.verify(X, y, {"x1": claim}).findings
    assert (only.verdict == "stable") == passes


def test_reversed_coefficients_are_pointed_out():
    assert "reversed" in str(refreg.verify(X, Y, [13 / 14, 0.5]))
    assert "reversed" not in str(refreg.verify(X, Y, [0.5, 0.92]))


@pytest.mark.parametrize("seed", range(2))
def test_fuzzed_results_give_a_verdict_or_a_clear_error(cli, write, seed):
    rng, data, statuses = random.Random(seed), write(CSV), set()
    samples = [
        R_SUMMARY,
        "term;value\nconst;0,5\ndose;0,9286\n",
        '{"coef": [0.5, 0.9286], "rss": [0.6], "p": {"dose": 0.2}}',
        "[0.5 0.9286]",
    ]
    pieces = [
        *',; \t"\n#.-e0[]{}()<',
        "",
        "NaN",
        "inf",
        "1e999",
        "null",
        "true",
        "0x1p3",
        "se(dose)",
    ]
    for _ in range(200):
        text = rng.choice(samples)
        for _ in range(rng.randint(1, 3)):
            i = rng.randrange(len(text) + 1)
            text = text[:i] + rng.choice(pieces) + text[i + rng.choice([0, 1, 3, 9]) :]
        outcome = cli(
            "verify", data, "--claimed", write(text, "results"), *rng.choice([[], ["--json"]])
        )
        assert outcome.err.startswith("refreg: error: ") == (outcome.status == 2)
        statuses.add(outcome.status)
    assert statuses == {0, 1, 2}
