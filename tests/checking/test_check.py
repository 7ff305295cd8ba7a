import math
import shlex
import sys
import unittest
from xml.etree import ElementTree

import numpy as np
import pytest

import refreg
from refreg.solvers.reference import Reference
from tests.margins import with_margin

EASY, HARD = "fit/basic/15x2-intercept", "fit/offset/timestamps"


def stored(case_id, name="coefficients"):
    (case,) = refreg.cases(case_id)
    return case.expected[name]


def verdict(solver, case_id=EASY, **options):
    report = refreg.check(solver, only=case_id, **options)
    return report.results[0].verdict, report.passed


def off_by(case_id, share, part="tolerance", name="coefficients"):
    entry = stored(case_id, name)
    values = [float(v) + share * t for v, t in zip(entry["value"], entry[part])]
    return lambda a, b: values if name == "coefficients" else {name: values}


def refuse(a, b):
    raise ArithmeticError("singular")


def test_the_verdict_turns_at_the_tolerance():
    def off(share, part="tolerance"):
        return off_by(EASY, share, part, "standard_errors")

    assert verdict(off(0.95), strict=True) == ("stable", True)
    assert verdict(off(1.05)) == ("normwise", True)
    assert verdict(off(1.05), strict=True) == ("normwise", False)
    assert verdict(off(0.95, "normwise_tolerance")) == ("normwise", True)
    assert verdict(off(1.05, "normwise_tolerance")) == ("inaccurate", False)
    assert verdict(off_by(EASY, 1.05, "normwise_tolerance")) == ("inaccurate", False)
    assert verdict(off_by(HARD, 1.05, "normwise_tolerance"), HARD) == ("inaccurate", False)


def test_a_refusal_passes_only_where_it_may():
    def passed(case_id, **options):
        (result,) = refreg.check(refuse, only=case_id, **options).results
        assert (result.verdict, result.suspect) == ("refused", "")
        return result.passed

    assert [passed(HARD), passed(HARD, strict=True), passed(EASY)] == [True, False, False]


@pytest.mark.parametrize(
    "answer",
    [
        None,
        {},
        "abc",
        3.0,
        [],
        [1, 2],
        [1, 2, math.nan],
        [1, 2, math.inf],
        [[1], [2], [3]],
        [1j] * 3,
        ["1e999999999"] * 3,
        {"rss": None},
        {"rank": 4, "rss": 1},
        {"df": "x"},
    ],
)
def test_nonsense_is_inaccurate(answer):
    assert verdict(lambda a, b: answer) == ("inaccurate", False)


@pytest.mark.parametrize(
    "answer",
    [
        {"q": [[1]], "r": [[1]]},
        {"q": "x", "r": None},
        {"r": [[math.nan] * 2] * 2},
        {"q": [[None] * 2] * 2, "r": [[1, 1], [0, 1]]},
    ],
)
def test_nonsense_factors_are_inaccurate(answer):
    solver = type("Solver", (), {"qr": lambda self, a, pivoting: answer})
    assert verdict(solver, "qr/basic/2x2") == ("inaccurate", False)


def test_every_output_that_is_returned_is_judged():
    right = off_by(EASY, 0)(None, None)
    assert verdict(lambda a, b: {"coefficients": right, "note": "mine"}) == ("stable", True)
    assert verdict(lambda a, b: {"coefficients": right, "r_squared": 0.5}) == ("inaccurate", False)


def test_a_run_that_judged_nothing_fails():
    assert verdict(lambda a, b: {"coef": [1, 2, 3], "rank": 3}) == ("unsupported", False)
    assert verdict(lambda a, b: [0], "fit/weights/ordinary-origin") == ("unsupported", False)
    assert not refreg.check("refreg", only=EASY, skip="fit").passed


def test_a_run_in_which_no_answer_was_compared_fails():
    def misspelt(a, b):
        return {"coeficients": np.linalg.lstsq(a, b)[0]}

    report = refreg.check(misspelt)
    assert not report.passed
    assert "no answer was compared" in report.headline()
    assert "unknown outputs: coeficients" in report.headline()
    assert not refreg.check(refuse, only=["fit/rank", "fit/invalid"]).passed
    assert refreg.check(refuse, only="fit/invalid").passed


def test_an_only_that_matches_nothing_is_an_error(cli):
    for only in "no/such/*", [EASY, "fit/rnak"]:
        for call in refreg.cases, lambda only: refreg.check("refreg", only):
            with pytest.raises(refreg.InputError, match="no case matches --only"):
                call(only)
    assert cli("check", "refreg", "--only", EASY, "--only", "fit/rnak").status == 2
    assert cli("vectors", "verify", "--only", "givens/graded", "--only", "fit/rnak").status == 2


def test_the_last_line_names_the_number_and_the_digits_cover_it():
    def wrong_r_squared(a, b):
        outputs = Reference().fit([row[1:] for row in a], b, None, True)
        return outputs | {"r_squared": outputs["r_squared"] * 1.1}

    report = refreg.check(wrong_r_squared, only=[EASY, HARD])
    assert "the worst is r_squared in fit/" in report.headline()
    assert [round(result.digits) for result in report.results] == [1, 1]


@with_margin
def test_a_suspect_must_fit_the_evidence():
    def suspects(solver, *only):
        return {result.suspect for result in refreg.check(solver, only=only).failures}

    def rounded(a, b):
        return np.linalg.lstsq(a, b)[0] * (1 + 1e-9)

    def wrong_rss(a, b):
        return {"rss": -1.0}

    assert suspects(lambda a, b: [42] * len(a[0]), "fit/condition") == {""}
    assert suspects(rounded, EASY) == {""}
    assert suspects(wrong_rss, "fit/basic/15x2-*", "fit/condition") == {
        "",
        refreg.cases(EASY)[0].catches,
    }
    (normal,) = suspects("normal", "fit/condition/cond2p20-*")
    assert "normal equations" in normal


def test_invalid_input_must_be_refused():
    assert verdict(refuse, "fit/invalid/y-too-short", strict=True) == ("stable", True)
    assert verdict(lambda a, b: [math.nan] * 3, "fit/invalid/y-too-short") == ("stable", True)
    assert verdict(lambda a, b: [1, 2, 3], "fit/invalid/y-too-short") == ("inaccurate", False)


def test_signs_and_full_factors_are_free():
    class Flipped:
        def qr(self, a, pivoting):
            q, r = np.linalg.qr(np.array(a), "complete")
            return {"q": -q, "r": -r}

        def givens(self, f, g):
            return {name: -value for name, value in Reference().givens(f, g).items()}

    assert refreg.check(Flipped, only=["qr/basic", "givens"], strict=True).passed


def test_each_way_that_a_tie_can_go_is_accepted():
    def selecting(*path):
        return type("Solver", (), {"select": lambda self, **case: {"selected": path}})

    outcomes = [
        verdict(selecting(*path), "select/ties/copy")[0]
        for path in [(0, 1), (2, 1), (1, 0), (0, 1, 2)]
    ]
    assert outcomes == ["stable", "stable", "inaccurate", "inaccurate"]


def test_a_solver_cannot_spoil_the_cases_or_the_report(capsys):
    def vandal(a, b):
        print("chatter")
        b.clear()
        sys.exit(3)

    (case,) = refreg.cases(EASY)
    with pytest.raises(AssertionError, match="crashed"):
        refreg.assert_case(vandal, case)
    assert len(case.input["y"]) == 15
    assert capsys.readouterr().out == ""


def test_assert_case_skips_what_is_unsupported():
    with pytest.raises(unittest.SkipTest):
        refreg.assert_case(refuse, refreg.cases("svd")[0])


@with_margin
def test_the_report_names_the_fault_and_a_command_that_reruns_the_case(cli):
    outcome = cli("check", "normal", "--only", "fit/condition", "--format", "binary32")
    assert outcome.status == 1
    assert "the normal equations" in outcome.out
    command = next(line for line in outcome.out.splitlines() if line.startswith("rerun"))
    (result,) = cli(*shlex.split(command)[2:], "--json").json["results"]
    assert result["passed"] is False


def test_module_and_function_from_the_current_folder(cli, write, monkeypatch):
    monkeypatch.chdir(
        write("def solve(a, b):\n    return [0] * len(a[0])\n", "zero_solver.py").parent
    )
    monkeypatch.setattr(sys, "path", list(sys.path))
    assert (
        cli("check", "zero_solver:solve", "--only", EASY, "--json").json["results"][0]["verdict"]
        == "inaccurate"
    )
    for name, message in (
        ("zero_solver:other", "cannot load"),
        ("absent:f", "cannot load"),
        ("lapack", "unknown"),
    ):
        outcome = cli("check", name)
        assert (outcome.status, message in outcome.err) == (2, True)


def test_known_failures_keep_a_run_green_until_one_passes(cli, write, tmp_path):
    known, only = tmp_path / "known.txt", ("--only", "fit/condition")
    assert cli("check", "cgs", *only, "--write-known-failures", known).status == 1
    assert cli("check", "cgs", *only, "--known-failures", known).status == 0
    assert cli("check", "cgs", "--only", EASY, "--known-failures", known).status == 0
    fixed = cli("check", "refreg", *only, "--known-failures", known)
    assert (fixed.status, "now passes" in fixed.out) == (1, True)
    glob = write("fit/condition/*  # by design\r\n".encode("utf-16"), "glob.txt")
    assert cli("check", "cgs", *only, "--known-failures", glob).status == 0
    assert cli("check", "refreg", *only, "--known-failures", glob).status == 1
    assert (
        "no such case" in cli("check", "refreg", *only, "--known-failures", write("fit/typo")).out
    )


def test_junit_agrees_with_json(cli, tmp_path):
    results = cli(
        "check",
        "cgs",
        "--only",
        "fit/condition",
        "--only",
        "givens",
        "--junit",
        tmp_path / "j.xml",
        "--json",
    ).json["results"]
    root = ElementTree.parse(tmp_path / "j.xml").getroot()
    assert set(root.attrib) <= {"name", "time", "tests", "failures", "errors"}  # Jenkins's schema
    suite = root.find("testsuite")
    assert [case.get("name") for case in suite] == [result["id"] for result in results]
    counts = [sum(result["passed"] is outcome for result in results) for outcome in (False, None)]
    assert all(counts)
    assert [int(suite.get("failures")), int(suite.get("skipped"))] == counts


def test_the_report_is_printed_even_if_a_file_cannot_be_written(cli, tmp_path):
    outcome = cli("check", "refreg", "--only", EASY, "--html", tmp_path)
    assert (outcome.status, "PASSED" in outcome.out, "cannot write" in outcome.err) == (
        2,
        True,
        True,
    )


def test_a_misspelt_output_is_pointed_out():
    right = off_by(EASY, 0)(None, None)
    assert "spelling: RSS" in str(
        refreg.check(lambda a, b: {"coefficients": right, "RSS": -1}, only=EASY)
    )
