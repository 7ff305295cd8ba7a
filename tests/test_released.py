"""What an earlier release stored still opens, and means the same. It wrote `released/`."""

import hashlib
import json
import shutil

import pytest

import refreg
from tests.margins import with_margin
from tests.support import ROOT

RELEASED = ROOT / "tests/released"
FAMILIES = json.loads((RELEASED / "ids.json").read_text())


@pytest.fixture(scope="module")
def suite():
    return {case.id: case for case in refreg.cases(format=None)}


@pytest.mark.parametrize("family", FAMILIES)
def test_every_id_keeps_its_input_and_its_values(family, suite):
    def values(block):
        kept = {name: entry for name, entry in block.items() if name != "excess_residual"}
        return {name: e["value"] if isinstance(e, dict) else e for name, e in kept.items()}

    digest = hashlib.sha256()
    for name in FAMILIES[family]["names"].split():
        case = suite[f"{family}/{name}"]
        blocks = [values(block) for block in [case.expected, *case.alternatives]]
        digest.update(
            json.dumps([case.id, case.format, case.input, blocks], sort_keys=True).encode()
        )
    assert digest.hexdigest() == FAMILIES[family]["sha256"]


def test_its_vectors_run_whole_though_they_lack_the_excess_residual():
    report = refreg.check("refreg", vectors=RELEASED / "vectors", strict=True)
    assert (report.passed, len(report.judged)) == (True, 5)
    assert not any("excess_residual" in result.outputs for result in report.results)
    zeros = refreg.check(lambda a, b: [0] * len(a[0]), vectors=RELEASED / "vectors")
    assert {result.verdict for result in zeros.judged} == {"inaccurate"}


def test_its_vector_can_be_made_again_from_the_same_data(cli, tmp_path):
    folder = shutil.copytree(RELEASED / "vectors", tmp_path / "vectors")
    assert cli("vectors", "make", ROOT / "docs/examples/sensor.csv", "--out", folder).status == 0
    (case,) = refreg.cases("fit/user", vectors=folder)
    assert "excess_residual" in case.expected


@with_margin
def test_its_known_failures_keep_a_run_green():
    options = {"only": "fit/condition/cond2p20-graded-*"}
    assert not refreg.check("mgs", **options).passed
    assert refreg.check("mgs", known_failures=RELEASED / "known-failures.txt", **options).passed


def test_the_recipes_and_the_hunted_cases_of_44cb4b5_run_whole():
    folder = RELEASED / "44cb4b5"
    report = refreg.check("refreg", vectors=folder, strict=True)
    assert (report.passed, len(report.judged)) == (True, 4)
    assert not refreg.check("normal", "fit/ill-conditioned", vectors=folder).passed
    today = {case.id: case for case in refreg.cases(size="large")}
    recipes = refreg.cases(vectors=folder, size="large")
    assert [today[case.id] for case in recipes] == recipes
