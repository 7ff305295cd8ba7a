"""What other programs print passes with no option, and each of its numbers counts."""

import re
import shutil
import subprocess
from functools import cache

import pytest

from tests.support import need, scratch, shared_file
from tests.verifying import layouts
from tests.verifying.summaries import assert_each_number_counts, saved, verified

PUBLISHED = (
    "stata-auto stata-autogpm sas-class matlab-cement excel-tablets julia-savings julia-rdchem"
)
GRETL = {
    "gretl": "ols gain const dose age",
    "gretl-anova": "ols gain const dose age --anova",
    "gretl-robust": "ols gain const dose --robust",
    "gretl-origin": "ols gain dose age",
}
PSPP = {
    "pspp": [],
    "pspp-boxes": ["-O", "format=txt", "-O", "box=unicode"],
    "pspp-csv": ["-O", "format=csv"],
}
PSPP_SCRIPT = """GET DATA /TYPE=TXT /FILE='numbers.csv' /DELIMITERS="," /FIRSTCASE=2
  /VARIABLES=dose F8.2 age F8.0 gain F8.2.
REGRESSION /VARIABLES=dose age /DEPENDENT=gain /STATISTICS=COEFF R ANOVA CI.
"""
LAYOUTS = {f"layout-{layout.__name__}": layout for layout in layouts.LAYOUTS}
NAMES = [*PUBLISHED.split(), *GRETL, *PSPP, *LAYOUTS]


def printed_by(program, script, *options):
    need(shutil.which(program), f"the program {program}")
    layouts.FRAME.drop(columns="site").to_csv(scratch() / "numbers.csv", index=False)
    (scratch() / "script.inp").write_text(script)
    command = [program, *options, "script.inp"]
    return subprocess.check_output(command, cwd=scratch(), encoding="utf-8")


def gretl(command):
    return printed_by("gretlcli", f"open numbers.csv\n{command}\n", "-e", "-b")


@cache
def files(name):
    if name in GRETL:
        return saved(name, layouts.FRAME, gretl(GRETL[name]))
    if name in PSPP:
        return saved(name, layouts.FRAME, printed_by("pspp", PSPP_SCRIPT, *PSPP[name]))
    if name in LAYOUTS:
        return saved(name, layouts.FRAME, LAYOUTS[name]())
    return shared_file(f"outputs/{name.partition('-')[2]}.csv"), shared_file(f"outputs/{name}.txt")


@pytest.mark.parametrize("name", NAMES)
def test_it_passes_with_under_a_fifth_not_judged(name, write):
    data, claim = files(name)
    report = verified(data, claim)
    judged = [finding for finding in report.get("findings", ()) if finding["verdict"] != "unjudged"]
    assert report["passed"], report
    assert judged == report["findings"]
    assert 4 * len(report["not_judged"]) < len(judged)
    collapsed = write(re.sub(" +", " ", claim.read_text()), "claim")
    assert verified(data, collapsed)["findings"] == report["findings"]


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[] if n == "layout-stata" else pytest.mark.heavy) for n in NAMES]
)
def test_any_one_number_that_is_changed_fails_by_name_or_is_listed(name):
    assert_each_number_counts(*files(name))


def test_a_weighted_fit_of_gretl_whose_last_lines_are_for_the_plain_data():
    report = verified(*saved("wls", layouts.FRAME, gretl("wls age gain const dose")))
    assert (report["passed"], report["digits"]["log_likelihood"]) == (True, 7)
    assert "Mean dependent var" in report["ignored"]


def test_several_tables_of_statsmodels_in_one_paste():
    report = verified(*saved("more", layouts.FRAME, layouts.statsmodels_with_more_tables()))
    assert (report["passed"], "90%" in report["assumed"]) == (True, True)
    assert {"source_ss[dose]", "source_p[age]"} <= set(report["digits"])
