"""Claims about data that are singular, or nearly so, or that doubles cannot hold."""

import json
import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg

import refreg
from tests.faults import back_substituted, gram_schmidt
from tests.margins import with_margin
from tests.support import ROOT, shared_file

INPUTS = Path(__file__).parent / "inputs"
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture
def verify(cli):
    return lambda data, claim, *more: cli(
        "verify", INPUTS / f"{data}.csv", "--claimed", INPUTS / claim, *more
    )


def last_line(outcome):
    return outcome.out.splitlines()[-1]


@pytest.mark.parametrize(
    ("data", "names"), [("collinear", "intercept, a and b"), ("computed", "p, q and mix")]
)
def test_a_right_cut_passes_and_the_dependent_columns_are_named(cli, verify, data, names):
    outcome = verify(data, f"{data}-right.json")
    assert outcome.status == 0
    assert f"the columns {names} are dependent to within the rounding" in outcome.out
    assert verify(data, f"{data}-right.json", "--read", "typed").status == 0
    for solver in "refreg", "numpy":
        assert cli("verify", INPUTS / f"{data}.csv", "--solver", solver).status == 0


def test_strict_refuses_a_cut_unless_the_typed_data_have_that_rank(verify):
    assert "grade truncated" in last_line(verify("computed", "computed-right.json"))
    assert verify("computed", "computed-right.json", "--strict").status == 1
    assert verify("collinear", "collinear-right.json", "--strict").status == 0


@with_margin
@pytest.mark.parametrize("data", ["collinear", "computed"])
def test_a_right_cut_with_any_coefficient_spoiled_fails(verify, write, data):
    claim = json.loads((INPUTS / f"{data}-right.json").read_text())
    for j in range(len(claim["coefficients"])):
        beta = [value * (1.0001 if k == j else 1) for k, value in enumerate(claim["coefficients"])]
        outcome = verify(data, write(json.dumps(claim | {"coefficients": beta}), "claim.json"))
        assert last_line(outcome).startswith("FAILED")


def test_nonsense_fails_where_no_tolerance_holds(verify, write):
    report = verify("collinear", "collinear-nonsense.json", "--json").json
    wrong = {
        finding["quantity"] for finding in report["findings"] if finding["verdict"] != "stable"
    }
    assert (report["outcome"], wrong) == ("failed", {"coefficients", "r_squared", "rss"})
    impossible = {"r_squared": [-5.0, 1.01], "rss": [1e9, -1.0], "p_values": [[2.5] * 4]}
    for name, values in impossible.items():
        for value, more in product(values, ({}, {"rank": 3})):
            claims = write(json.dumps({name: value} | more), "claim.json")
            assert last_line(verify("computed", claims)).startswith("FAILED"), (name, value, more)


def test_singular_values_are_judged_at_any_rank(verify):
    outcome = verify("near-singular", "near-singular-wrong.json", "--no-intercept")
    assert outcome.status == 1
    assert last_line(outcome).endswith("in singular_values[1]")


def test_a_claim_that_is_right_for_the_typed_data_passes(verify):
    outcome = verify("nanoseconds", "nanoseconds-right.txt")
    assert outcome.status == 0
    assert "right for the data as typed" in last_line(outcome)


def test_a_claim_for_the_doubles_is_told_that_it_has_no_digit_of_the_typed_answer(verify):
    outcome = verify("nanoseconds", "nanoseconds-rounded.txt")
    assert "no digit of the answer to the data as typed" in last_line(outcome)


def test_with_no_digit_owed_and_none_right_the_outcome_is_undecided(verify, write):
    outcome = verify("nanoseconds", write("t 77.7\n", "claim"))
    assert outcome.status == 1
    assert last_line(outcome).startswith("UNDECIDED: no digit of any coefficient is owed")
    without_rank = json.loads((INPUTS / "computed-right.json").read_text())["coefficients"]
    report = verify("computed", write(json.dumps(without_rank), "claim"), "--json").json
    assert (report["passed"], report["outcome"]) == (False, "undecided")


@pytest.mark.parametrize("rows", [20_000, pytest.param(500_000, marks=pytest.mark.heavy)])
def test_many_rows_in_binary32_do_not_excuse_a_claim_with_no_digit(rows):
    a, e, f = np.random.default_rng(1).standard_normal((3, rows), np.float32)
    x = np.column_stack([a, a + np.float32(0.01) * e])
    y = x[:, 0] + 3 * x[:, 1] + f * np.float32(math.sqrt(rows / 500_000))
    options = {"intercept": False, "format": "binary32"}
    assert not refreg.verify(x, y, [2.0, 2.0], **options).passed
    assert refreg.verify(x, y, linalg.lstsq(x, y)[0], **options).passed


def test_undefined_is_the_right_claim_where_the_quantity_is_undefined(verify, write):
    assert verify("two-points", "two-points-right.txt").status == 0
    right = (INPUTS / "two-points-right.txt").read_text()
    for word, status in ("NA", 0), ("inf", 0), ("0", 1), ("0.5", 1), ("-1", 1):
        outcome = verify("two-points", write(right.replace("NaN", word), "claim"))
        assert outcome.status == status, word
    assert refreg.verify([1, 2], [3, 7], {"x1": 4, "standard_errors": None, "f": None}).passed
    assert not refreg.verify([1, 2, 3], [3, 7, 8], {"x1": 2.5, "standard_errors": None}).passed


def test_a_number_that_is_bounded_on_one_side_is_judged_on_that_side():
    def verdict(claim):
        return refreg.verify([1, 2, 4], [2, 4, 8], claim).findings[0].verdict

    assert [verdict({"f_value": f}) for f in (1e32, 1e6)] == ["unjudged", "inaccurate"]
    assert [verdict({"t(x1)": t}) for t in (1e16, 50, -1e16)] == ["unjudged", *["inaccurate"] * 2]


def longley():
    data = np.loadtxt(shared_file("nist/Longley.dat"), skiprows=60)
    return data[:, 1:], data[:, 0]


def test_longley_solved_in_binary32_fails_with_its_cause():
    x, y = longley()
    a = np.column_stack([np.ones(len(y)), x])
    # The margin is narrow on these data, so no BLAS may have a part in the answer.
    # Gram-Schmidt with y as a column is stable.
    _, r = gram_schmidt(np.column_stack([a, y]).astype(np.float32), modified=True)
    single = back_substituted(r, r[:-1, -1].copy())
    report = refreg.verify(x, y, single.astype(float))
    assert not report.passed
    assert "binary32" in report.suspect
    for name in "gelsd", "gelss", "gelsy":
        assert refreg.verify(x, y, linalg.lstsq(a, y, lapack_driver=name)[0]).passed


def test_longleys_true_coefficients_fail_once_rounded_to_binary32():
    """The margin is narrow, but no BLAS has a part in these numbers."""
    x, y = longley()
    assert not refreg.verify(x, y, np.float32(refreg.exact(x, y).coefficients).astype(float)).passed


def test_the_last_line_names_a_number_that_failed():
    report = refreg.verify(
        [1, 2, 4], [1, 3, 4], {"intercept": "0.5", "x1": "0.9", "rss": "0.642858"}
    )
    assert report.headline().endswith("in rss")


def test_the_one_pass_formula_still_fails(cli):
    examples = ROOT / "docs/examples"
    assert cli(
        "verify", examples / "sensor.csv", "--claimed", examples / "sensor-results.txt"
    ).status


def test_fit_warns_of_dependent_columns_and_of_no_others(cli):
    warning = "the columns p, q and mix are dependent to within the rounding"
    for reading in "typed", "double":
        assert warning in cli("fit", INPUTS / "computed.csv", "--read", reading).out
    assert warning in cli("fit", INPUTS / "computed.csv", "--json").json["warning"]
    assert "intercept, a and b are exactly dependent" in cli("fit", INPUTS / "collinear.csv").out
    assert "dependent" not in cli("fit", ROOT / "docs/examples/sensor.csv").out
