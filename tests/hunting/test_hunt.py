"""A hunt finds narrow faults and real ones, and raises no false alarm."""

import shlex
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import refreg
from refreg import progress
from refreg.checking.results import grade
from refreg.hunting.screen import Screen
from refreg.hunting.trials import trials
from refreg.solvers.runner import Answer
from refreg.suite.large import answer_fields
from refreg.tolerances.fit import truth_of
from refreg.tolerances.formats import FORMATS
from refreg.tolerances.truth import Untestable
from refreg.trees import leaves
from tests import clients
from tests.hunting import blind_faults
from tests.hunting.narrow_faults import NARROW_FAULTS, KeepsItsWorkspace
from tests.hunting.unseen_faults import UNSEEN_FAULTS
from tests.lapack import rig
from tests.margins import MARGIN, tolerances_times, with_margin
from tests.peers import Lapack

FAULTS = [*NARROW_FAULTS, *UNSEEN_FAULTS]


class Recording(Lapack):
    def __init__(self):
        super().__init__()
        self.seen = []

    def array(self, values):
        self.seen.append(np.array(values).tolist())
        return super().array(values)


def operation_of(faulty):
    return next((name for name in ("qr", "svd") if name in vars(faulty)), "fit")


def wrong_with_seven_columns(a, b):
    return np.linalg.lstsq(a, b)[0] * (1.001 if len(a[0]) == 7 else 1)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_sound_solver_passes(dtype):
    format = f"binary{np.finfo(dtype).bits}"
    found = refreg.hunt(Lapack(dtype), cases=150, format=format, max_columns=30)
    assert (found.passed, found.trials, found.case) == (True, 150, None), found


@pytest.mark.parametrize("format", ["binary64", "binary32"])
def test_the_quick_look_passes_nothing_that_the_exact_judge_does_not(format):
    form, outcomes = FORMATS[format], Counter()
    for k, trial in zip(range(240), trials(5, ["fit"], 30, 6)):
        given = replace(trial, is_extreme=k % 3 == 0).made(form)
        if trial.rows < trial.columns or not (screen := Screen(given, form)).has_full_rank:
            continue
        # One output is spoiled, by anything from a rounding to a thousand of them.
        fit, names = refreg.fit(**given), ["coefficients", "rss", "singular_values"]
        outputs = {name: np.array(getattr(fit, name)) for name in names}
        outputs[names[k // 3 % 3]] *= 1 + 2.0 ** (k % 11 - form.bits)
        is_plain = screen.usage(outputs) is not None
        is_plain = is_plain and screen.has_spectrum(outputs["singular_values"])
        with suppress(Untestable):
            answer = answer_fields(truth_of(refreg.exact(**given), form, names, False), form)
            case = refreg.Case("fit/a/b", "fit", "fit/a", "", format, input=given, **answer)
            outcomes[is_plain, grade(case, Answer(outputs)).verdict == "stable"] += 1
    assert not outcomes[True, False]
    assert min(outcomes[True, True], outcomes[False, False]) > 15


def test_the_seed_alone_decides_the_inputs():
    first, again, other = Recording(), Recording(), Recording()
    for solver, seed in (first, 1), (again, 1), (other, 2):
        refreg.hunt(solver, cases=20, seed=seed, max_rows=30, max_columns=9)
    assert first.seen == again.seen != other.seen


def test_it_keeps_to_the_sizes_and_to_the_promises_of_the_families():
    def solve(a, b):
        a = np.array(a)
        shapes.append((*a.shape, refreg.exact(a, b, intercept=False).rank))
        assert 1e-130 < np.abs(a).max(initial=0) < 1e130 or not a.any()
        return np.linalg.lstsq(a, b)[0]

    options = {"cases": 40, "max_rows": 20, "max_columns": 6}
    shapes = []
    refreg.hunt(solve, only="fit/rank", **options)
    assert len(shapes) >= 40
    assert all(rank < columns <= 6 and rows <= 20 for rows, columns, rank in shapes)
    shapes = []
    refreg.hunt(solve, skip=["fit/rank", "fit/range"], **options)
    assert len(shapes) >= 40
    assert all(rank == columns for _, columns, rank in shapes)


def test_a_failure_is_shrunk_described_and_saved(cli, tmp_path):
    solver = f"{__file__}:wrong_with_seven_columns"
    words = "--skip", "fit/rank", "--max-columns", 12, "--out", tmp_path, "--json"
    with tolerances_times(MARGIN):
        outcome = cli("hunt", solver, *words)
    found = outcome.json
    given = found["failure"]["input"]
    assert (outcome.status, len(given["x"][0]) + given["intercept"]) == (1, 7)
    assert len(given["x"]) <= 9
    assert any("only with 7 columns" in text for text in found["shared"])
    assert cli(*shlex.split(found["command"])[1:]).status == 1
    assert cli("check", "numpy", "--vectors", tmp_path).status == 0
    (note,) = tmp_path.glob("*.md")
    for part in "The input", "came back", "would have to move", found["command"]:
        assert part in note.read_text()


RELEASED_KINDS = (
    "dense positive small-integers sparse sparse-signs half-zeros signs indicators two-factors "
    "triangular banded symmetric graded ill-conditioned dependent"
)
SPECTRA = "spread falling repeated clustered zero-values"


@pytest.mark.parametrize(
    "family",
    [
        *(f"fit/{kind}" for kind in [*RELEASED_KINDS.split(), "range", "rank"]),
        *(
            f"{name}/{kind}"
            for name in ("qr", "svd")
            for kind in f"{RELEASED_KINDS} {SPECTRA}".split()
        ),
        *(f"update/{kind}" for kind in ("dense", "positive", "half-zeros", "graded")),
        "simple",
        "givens",
    ],
)
def test_each_released_kind_can_be_asked_for_and_skipped(family):
    ids, options = [], {"cases": 2, "max_columns": 4, "max_rows": 14}
    refreg.hunt(
        Lapack,
        only=family,
        skip="fit/rank" * (family != "fit/rank") or (),
        progress=ids.append,
        **options,
    )
    assert [f"{family}/" in line for line in ids] == [True] * 2
    ids.clear()
    refreg.hunt(Lapack, skip=family, progress=ids.append, **options)
    assert not any(f"{family}/" in line for line in ids)


def test_skipping_an_edit_leaves_out_every_input_that_has_it():
    def is_tiny(a):
        return 0 < np.abs(a).max() < 2.0**-100

    for skip, is_seen in ((), True), ("*/scaled", False):
        solver = Recording()
        refreg.hunt(solver, only="qr", skip=skip, cases=600, max_columns=2, max_rows=3)
        assert any(map(is_tiny, solver.seen)) == is_seen


@pytest.mark.parametrize("format", FORMATS)
def test_every_input_is_exact_in_its_format(format):
    operations = ["fit", "qr", "svd", "update", "simple", "givens"]
    inputs = [trial.made(FORMATS[format]) for trial in islice(trials(0, operations, 40, 12), 600)]
    numbers = [x for given in inputs for x in leaves(list(given.values())) if type(x) is float]
    assert FORMATS[format].holds_exactly(numbers)
    assert np.isfinite(numbers).all()


class WrongLine(Lapack):
    def simple(self, x, y, weights, intercept):
        line = super().simple(x, y, weights, intercept)
        return line | {"slope": abs(line["slope"])}

    def givens(self, f, g):
        return super().givens(f, g) if abs(g) > 1e-8 * abs(f) else {"c": 1, "s": 0, "r": abs(f)}


@pytest.mark.parametrize("operation", ["simple", "givens"])
def test_it_hunts_lines_and_rotations(operation, tmp_path):
    found = refreg.hunt(WrongLine, only=operation, cases=2000, seconds=20, out=tmp_path)
    assert (found.passed, found.case.operation) == (False, operation)
    assert not refreg.check(WrongLine, vectors=tmp_path).passed
    assert refreg.check(Lapack, vectors=tmp_path).passed


def test_the_note_has_the_version_and_input_that_runs_as_it_stands(tmp_path):
    found = refreg.hunt("numpy-qr", only="fit/rank", max_columns=4, seconds=4, out=tmp_path)
    note, names = Path(found.note).read_text(), {}
    assert f"numpy {np.__version__}" in note.splitlines()[0]
    exec(note.split("```")[1], names)
    assert np.linalg.matrix_rank(names["a"]) < len(names["a"][0])
    assert not {"excess_residual", "normwise", "stable"} & set(note.split())


def test_shrinking_keeps_the_kind_of_failure():
    def inverts_noise(a, b):
        """It gives NaN on a matrix of zeros, which is another fault."""
        u, sigma, vt = np.linalg.svd(a, full_matrices=False)
        return vt.T @ (u.T @ b / np.maximum(sigma, 1e-17 * sigma[0]))

    for seed in range(3):
        found = refreg.hunt(
            inverts_noise, only="fit/rank", skip=["*/banded", "*/one-column"], seed=seed, seconds=4
        )
        if found.first_seen and np.isfinite(found.failure.answer.outputs["coefficients"]).all():
            assert np.any(found.case.input["x"]) or found.case.input["intercept"]
            return
    pytest.fail("no seed began with garbage that is finite")


def test_the_pattern_is_true_of_the_shrunk_input():
    def wrong_when_square(a, b):
        return np.linalg.lstsq(a, b)[0] * (1.01 if len(a) == len(a[0]) > 4 else 1)

    found = refreg.hunt(wrong_when_square, only="fit/dense", skip="fit/rank", seconds=12, seed=1)
    rows = len(found.case.input["x"])
    (claim,) = (text for text in found.shared if " rows" in text)
    assert rows == 5
    assert "5" in claim.partition(" rows")[0].replace(",", "").split()


def test_a_long_run_reports_now_and_then_when_redirected(cli, monkeypatch):
    assert cli("hunt", "numpy", "--cases", 3, "--max-columns", 3).err == ""
    monkeypatch.setattr(progress, "_SECONDS_IN_A_LOG", 0)
    assert cli("hunt", "numpy", "--cases", 3, "--max-columns", 3).err.count(" inputs: ") == 3


def test_a_hunt_of_no_seconds_compares_one_answer():
    assert refreg.hunt("numpy", seconds=0).trials == 1


@with_margin
def test_a_failure_that_needs_an_earlier_input_is_saved_with_it(tmp_path):
    found = refreg.hunt(KeepsItsWorkspace, only="qr", max_columns=20, out=tmp_path)
    assert "state leaks" in str(found)
    assert not refreg.check(KeepsItsWorkspace, vectors=tmp_path).passed
    assert refreg.check(Lapack, vectors=tmp_path).passed


def test_a_crash_is_a_failure(cli, tmp_path):
    program = sys.executable, "-c", "raise SystemExit(3)"
    outcome = cli("hunt", "--max-columns", 2, "--max-rows", 3, "--out", tmp_path, "--", *program)
    assert (outcome.status, "crashed" in outcome.out) == (1, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["numpy", "--only", "select"], "matches none"),
        (["numpy", "--cases", "0"], "at least 1"),
        (["numpy", "--seconds", "-1"], "seconds"),
        (["statistics", "--only", "qr", "--cases", "5"], "no answer was compared"),
        ([], "give a solver"),
    ],
)
def test_bad_usage(cli, words, message):
    outcome = cli("hunt", *words)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


@pytest.mark.heavy
@pytest.mark.parametrize("faulty", FAULTS, ids=lambda faulty: faulty.__name__)
def test_it_finds_each_narrow_fault(faulty, tmp_path, monkeypatch):
    """The benchmark times them, without telling the hunt where to look."""
    monkeypatch.setattr("refreg.hunting.run._MOST_SECONDS_TO_SHRINK", 2)
    with tolerances_times(MARGIN):  # a hunt is slow, and what fails these fails the real ones
        assert not refreg.hunt(faulty, cases=12_000, only=operation_of(faulty), out=tmp_path).passed
    assert not refreg.check(faulty, vectors=tmp_path).passed
    assert refreg.check(Lapack, vectors=tmp_path).passed


@pytest.mark.parametrize(
    "name",
    [
        "StaleChunkBuffer",
        "NearlyEqualWeightsIgnored",
        "RepeatedRowsLoseWeights",
        "ReflectorSkippedOnEqualNorm",
        "PivotingStopsEarly",
        "UnitPairNotNormalised",
    ],
)
@pytest.mark.heavy
def test_the_small_suite_catches_faults_written_without_sight_of_it(name):
    """The benchmark has the rest, which need a hunt or depend on how LAPACK rounds."""
    faulty = getattr(blind_faults, name)
    options = {"only": faulty.witness()[0], "skip": ["*/range", "*/invalid"]}
    if name == "NearlyEqualWeightsIgnored":
        options = {"only": "fit/range/weights*"}
    with tolerances_times(MARGIN):
        assert not refreg.check(faulty, **options).passed
    assert refreg.check(blind_faults.Sound, **options).passed


@pytest.mark.heavy
def test_it_finds_the_fault_in_eigens_bdcsvd_and_not_in_its_jacobi_svd():
    case = "svd/structure/deflation-16x16"
    with tolerances_times(MARGIN):
        found = refreg.hunt(clients.eigen("BDCSVD"), cases=6000, seed=1)
        assert found.failure.result.verdict == "inaccurate"
        assert not refreg.check(clients.eigen("BDCSVD"), case).passed
    assert refreg.hunt(clients.eigen("JacobiSVD"), cases=500, skip="fit/rank").passed
    assert refreg.check(clients.eigen("JacobiSVD"), case).passed


@pytest.mark.heavy
def test_it_finds_that_eigens_default_cut_off_overstates_the_rank():
    found = refreg.hunt(clients.eigen("JacobiSVD"), cases=500, only="fit/rank", max_columns=8)
    given = found.case.input
    a = np.array([[1] * given["intercept"] + row for row in given["x"]])
    assert found.failure.answer.outputs["rank"] > np.linalg.matrix_rank(a)


@pytest.mark.heavy
@pytest.mark.parametrize("format", ["binary64", "binary32"])
def test_it_finds_nothing_in_the_reference_lapack(format):
    assert refreg.hunt(rig.command("gelsd", format), cases=500, format=format).passed
