"""A hunt finds narrow faults and real ones, and raises no false alarm."""

import shlex
import sys

import numpy as np
import pytest

import refreg
from tests import clients
from tests.hunting.narrow_faults import NARROW_FAULTS, KeepsItsWorkspace
from tests.hunting.unseen_faults import UNSEEN_FAULTS, CacheIgnoresWeights
from tests.lapack import rig
from tests.margins import MARGIN, tolerances_times, with_margin
from tests.peers import Lapack

FAULTS = [*NARROW_FAULTS, *UNSEEN_FAULTS]
# A hunt misses this one, as docs/hunting.md says.
FOUND = [faulty for faulty in FAULTS if faulty is not CacheIgnoresWeights]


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


def test_the_seed_alone_decides_the_inputs():
    first, again, other = Recording(), Recording(), Recording()
    for solver, seed in (first, 1), (again, 1), (other, 2):
        refreg.hunt(solver, cases=20, seed=seed, max_rows=30, max_columns=9)
    assert first.seen == again.seen != other.seen


def test_it_keeps_to_the_sizes_and_to_the_promises_of_the_families():
    def solve(a, b):
        a = np.array(a)
        shapes.append((*a.shape, refreg.exact(a, b, intercept=False).rank))
        assert 1e-100 < np.abs(a).max(initial=0) < 1e100 or not a.any()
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


@with_margin
def test_a_failure_is_shrunk_described_and_saved(cli, tmp_path):
    solver = f"{__file__}:wrong_with_seven_columns"
    words = "--skip", "fit/rank", "--max-columns", 12, "--out", tmp_path, "--json"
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
@pytest.mark.parametrize("faulty", FOUND, ids=lambda faulty: faulty.__name__)
def test_it_finds_each_narrow_fault(faulty, tmp_path, monkeypatch):
    """The benchmark times them, without telling the hunt where to look."""
    monkeypatch.setattr("refreg.hunting.run._MOST_SECONDS_TO_SHRINK", 2)
    with tolerances_times(MARGIN):  # a hunt is slow, and what fails these fails the real ones
        assert not refreg.hunt(faulty, cases=3000, only=operation_of(faulty), out=tmp_path).passed
    assert not refreg.check(faulty, vectors=tmp_path).passed
    assert refreg.check(Lapack, vectors=tmp_path).passed


@with_margin
@pytest.mark.heavy
def test_it_finds_the_fault_in_eigens_bdcsvd_and_not_in_its_jacobi_svd():
    found = refreg.hunt(clients.eigen("BDCSVD"), cases=6000, seed=1)
    assert found.failure.result.verdict == "inaccurate"
    assert refreg.hunt(clients.eigen("JacobiSVD"), cases=500, skip="fit/rank").passed
    case = "svd/structure/deflation-16x16"
    assert not refreg.check(clients.eigen("BDCSVD"), case).passed
    assert refreg.check(clients.eigen("JacobiSVD"), case).passed


@pytest.mark.heavy
def test_it_finds_that_eigens_default_cut_off_overstates_the_rank():
    found = refreg.hunt(clients.eigen("JacobiSVD"), cases=500)
    given = found.case.input
    a = np.array([[1] * given["intercept"] + row for row in given["x"]])
    assert found.failure.answer.outputs["rank"] > np.linalg.matrix_rank(a)


@pytest.mark.heavy
@pytest.mark.parametrize("format", ["binary64", "binary32"])
def test_it_finds_nothing_in_the_reference_lapack(format):
    assert refreg.hunt(rig.command("gelsd", format), cases=500, format=format).passed
