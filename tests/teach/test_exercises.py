"""Solutions pass. Starters and the classic mistakes fail, with a message that helps."""

import functools
import itertools
import pickle
import threading

import numpy as np
import pytest
from scipy import linalg

import refreg
from refreg.teach import exercises, grade
from refreg.teach.exercises import EXERCISES
from tests.margins import by_wide_margin
from tests.support import ROOT

NORMAL_EQUATIONS = """sides = [*zip(*a), b]
    columns = [[math.fsum(p * q for p, q in zip(x, y)) for x in zip(*a)] for y in sides]
    for k in range(n):"""
# Each changes a solution: the exercise, from what, to what, and what the student is told.
MISTAKES = {
    "a sine of the wrong sign": ("givens", "g / r", "-g / r", "a wrong sign"),
    "no case for two zeros": ("givens", "r == 0", "False", "f = 0.0, g = 0.0"),
    "squares that overflow": (
        "givens",
        "math.hypot(f, g)",
        "math.sqrt(f * f + g * g)",
        "overflows",
    ),
    "a sine from the cosine": (
        "givens",
        "g / r",
        "math.copysign((1 - (f / r) ** 2) ** 0.5, g)",
        "cancels",
    ),
    "Q transposed": ("qr", "return q,", "return [list(c) for c in zip(*q)],", "a transposed Q"),
    "sign(0) = 0": (
        "qr",
        "length if x[0] < 0 else -length",
        "-length * ((x[0] > 0) - (x[0] < 0))",
        "division by zero",
    ),
    "the sign that cancels": (
        "qr",
        "if length == 0:\n            continue\n        beta = length if x[0] < 0",
        "if length == abs(x[0]):\n            continue\n        beta = length if x[0] > 0",
        "cancels",
    ),
    "an absolute threshold": ("qr", "length == 0", "length < 1e-12", "threshold"),
    "the normal equations": (
        "solve",
        "columns = [list(column) for column in zip(*a)] + [list(b)]\n    for k in range(n):",
        NORMAL_EQUATIONS,
        "normal equations",
    ),
    "b is not reflected": ("solve", "in columns[k:]:", "in columns[k:n]:", "not reflected"),
    "V for its transpose": (
        "svd",
        "[v[j] for j in order]",
        "list(zip(*(v[j] for j in order)))",
        "transpose",
    ),
    "values out of order": ("svd", "-math.hypot(*w[j]))", "j)", "out of order"),
    "one sweep": ("svd", "            has_rotated = True\n", "", "sweeps"),
    "an entry overwritten too soon": (
        "add_row",
        "r[k][j], row[j] = c * r[k][j] + s * row[j], c",
        "r[k][j] = c * r[k][j] + s * row[j]; row[j] = c",
        "overwritten",
    ),
}


def function_in(source, name):
    exec(source, names := {"__name__": "exercise"})
    return names[name]


def solution(name):
    return (ROOT / "docs/lessons/solutions" / EXERCISES[name].starter).read_text()


@pytest.mark.parametrize("name", EXERCISES)
def test_the_solution_passes_and_the_starter_does_not(name):
    report = grade(function_in(solution(name), name))
    assert (bool(report), len(report.judged) > 30) == (True, True), report
    report = grade(function_in(EXERCISES[name].source, name))
    assert (bool(report), report.headline().endswith(f"write {name}")) == (False, True)
    assert pickle.loads(pickle.dumps(report)) == report


@by_wide_margin
@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_classic_mistake_is_shown_on_a_small_case_with_its_cause(mistake):
    name, right, wrong, words = MISTAKES[mistake]
    assert solution(name).count(right) == 1
    report = grade(function_in(solution(name).replace(right, wrong), name))
    assert (bool(report), words in str(report), "\ninput " in str(report)) == (False, True, True), (
        report
    )


@pytest.mark.parametrize("name", EXERCISES)
def test_a_function_that_is_right_but_unfinished_fails(name):
    right, calls = function_in(solution(name), name), itertools.count()

    @functools.wraps(right)
    def unfinished(*arguments):
        if next(calls) > 20:
            raise NotImplementedError(f"write {name}")
        return right(*arguments)

    report = grade(unfinished)
    assert (bool(report), "still to be written" in str(report)) == (False, True), report


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("qr", list, "PASSED"),
        ("givens", lambda answer: answer[:2], "should return c, s, r"),
        ("svd", lambda answer: None, "it returned None, but should return U,"),
        ("add_row", lambda answer: None, "should return the new triangle"),
    ],
)
def test_a_student_is_told_what_to_return(name, change, words):
    right = function_in(solution(name), name)
    assert words in str(grade(functools.wraps(right)(lambda *given: change(right(*given)))))


def test_an_svd_that_never_ends_is_told_of_dependent_columns(monkeypatch):
    monkeypatch.setattr(exercises, "SECONDS_A_CASE", 0.2)
    source = solution("svd").replace("has_rotated = False", "has_rotated = True")
    assert "a dependent column" in str(grade(function_in(source, "svd")))


@pytest.mark.parametrize("in_a_thread", [False, True])
def test_a_loop_is_stopped_once_even_where_no_signal_can_reach_it(monkeypatch, in_a_thread):
    def qr(a):
        while True:
            pass

    monkeypatch.setattr(exercises, "SECONDS_A_CASE", 0.2)
    reports = []
    thread = threading.Thread(target=lambda: reports.append(grade(qr)), daemon=True)
    if in_a_thread:
        thread.start()
        thread.join(60)
    else:
        thread.run()
    assert (len(reports[0].failures), "a loop that never ends" in str(reports[0])) == (1, True)


def test_check_takes_the_functions_of_numpy_and_scipy_as_they_are():
    for function, only in (np.linalg.qr, "qr"), (linalg.qr, "qr"), (np.linalg.svd, "svd"):
        report = refreg.check(function, only, skip="*/invalid")
        assert (bool(report), len(report.judged) > 100) == (True, True), report
    assert refreg.check(np.linalg.svd, "svd/basic", format="complex128")
    assert refreg.check(linalg.qr, "qr/pivoting").judged


def test_a_solver_of_a_and_b_is_a_fit_whatever_its_name():
    for name in "qr", "svd", "givens", "add_row":
        source = f"import numpy\ndef {name}(a, b): return numpy.linalg.lstsq(a, b)[0]"
        assert refreg.check(function_in(source, name), "fit/basic")
    rotation = "def givens(a, b):\n r = abs(complex(a, b))\n return (a / r, b / r) if r else (1, 0)"
    assert refreg.check(function_in(rotation, "givens"), "givens/basic")


def test_check_shows_the_smallest_failure_with_its_input(cli, write):
    path = write(solution("givens").replace("r == 0", "False"), "mine.py")
    shown = cli("check", f"{path}:givens", "--skip", "*/drift").out.partition(
        "The smallest failure"
    )[2]
    assert "f = 0.0, g = 0.0" in shown
