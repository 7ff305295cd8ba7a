"""`array:MODULE` hands each case over in the forms that users do, and names the one that fails."""

import shlex
from pathlib import Path

import pytest

import refreg
from refreg.solvers.forms import FORMS
from tests.arrays.spoiled import SPOILS

SPOILED = "array:tests.arrays.spoiled"


@pytest.mark.parametrize("name", SPOILS)
def test_a_library_spoiled_in_one_respect_fails_in_that_one(name, monkeypatch):
    monkeypatch.setenv("SPOILED", name)
    *_, only, form, says = SPOILS[name]
    format = "complex128" if "complex128" in only else "binary64"
    report = refreg.check(SPOILED, only, format=format, timeout=2 if "hangs" in name else 60)
    assert {result.form for result in report.failures} == {form}
    assert says in str(report)


def test_every_form_has_a_fault_to_catch():
    assert {form for *_, form, _ in SPOILS.values()} == {"", *FORMS}


def test_unspoiled_it_passes_in_every_form(cli):
    outcome = cli("check", SPOILED, "--only", "*/basic/*3x2*", "--only", "*/basic/[4w]*", "--json")
    assert outcome.status == 0
    assert {result["form"] for result in outcome.json["results"] if result["passed"]} == {
        "",
        *FORMS,
    }


def test_one_form_can_be_run_again_alone_or_listed_as_known(cli, monkeypatch, write):
    monkeypatch.setenv("SPOILED", "reads_any_dense_array_by_rows")
    report = refreg.check(SPOILED, "qr/basic/5x5*")
    again = cli(*shlex.split(report.rerun(*report.failures))[1:], "--json").json["results"]
    assert [(r["id"], r["verdict"]) for r in again] == [("qr/basic/5x5@fortran", "inaccurate")]
    assert refreg.check(SPOILED, "qr/basic/5x5*", known_failures=write("qr/*5x5@fortran")).passed
    assert refreg.check(SPOILED, "qr/basic/5x5*", skip="*@fortran").passed


def test_what_a_module_lacks_is_unsupported():
    only = [
        "lstsq/basic/3x2",
        "pinv/basic/3x2",
        "pinv/basic/whole-5x2@integers",
        "qr/pivoting/le*g",
    ]
    report = refreg.check("array:array_api_strict", only)
    assert [result.id for result in report.judged] == ["pinv/basic/3x2"]
    assert report.passed


def test_a_library_may_be_named_by_its_linalg_and_a_case_by_its_form(cli):
    assert refreg.check("array:scipy.linalg", "pinv/basic/3x2").passed
    shown = cli("vectors", "show", "pinv/basic/3x2@stack")
    assert (shown.status, shown.out) == (0, cli("vectors", "show", "pinv/basic/3x2").out)


@pytest.mark.parametrize("name", ["array:no_such_module", "array:json"])
def test_a_module_without_linalg_is_bad_usage(cli, name):
    outcome = cli("check", name)
    assert (outcome.status, "cannot load the array library" in outcome.err) == (2, True)


def test_a_hunt_finds_a_fault_of_one_form_and_saves_it(monkeypatch, tmp_path):
    monkeypatch.setenv("SPOILED", "one_cut_off_for_a_whole_stack")
    found = refreg.hunt(
        SPOILED, cases=60, only="pinv/*@stack", skip="*/rank", max_columns=3, out=tmp_path
    )
    assert found.case.id.endswith("@stack")
    assert "the plain call passes" in Path(found.note).read_text()
    assert {r.form for r in refreg.check(SPOILED, vectors=tmp_path).failures} == {"stack"}
