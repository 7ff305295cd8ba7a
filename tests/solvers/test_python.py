"""Python solvers that misbehave: in refreg's process, and apart from it on the command line."""

import json
import signal
import subprocess
import sys
import time

import pytest

import refreg
from tests.solvers.test_protocol import is_gone, wait_until
from tests.support import ROOT

EASY, NEXT = "fit/basic/15x2-intercept", "fit/basic/15x3-origin"

SOLVER = """
import ctypes, os, subprocess, sys, time
import refreg
os.write(1, b"loading\\n")
def solve(a, b):
    if a[0][0] == 1:
        {}
    return refreg.exact(a, b, False).coefficients
"""


def command(write, code, *more):
    solver = f"{write(SOLVER.format(code), 'solver.py')}:solve"
    return [sys.executable, "-m", "refreg", "check", solver, "--only", EASY, "--only", NEXT, *more]


def verdicts(write, code, *more):
    done = subprocess.run(command(write, code, "--json", *more), cwd=ROOT, capture_output=True)
    return {r["id"]: (r["verdict"], r["detail"]) for r in json.loads(done.stdout)["results"]}


@pytest.mark.parametrize(
    ("solver", "name"),
    [
        (lambda a, b: undefined, "NameError"),  # noqa: F821
        (lambda a, b: a.shape, "AttributeError"),
        (lambda a, b: __import__("no_such_library"), "installed beside refreg"),
        (lambda a: None, "TypeError"),
        (lambda a, b: {}["rank"], "KeyError"),
    ],
)
def test_a_bug_is_a_crash_with_its_traceback_even_where_a_refusal_would_pass(solver, name):
    report = refreg.check(solver, only="fit/rank/dummy-trap2")
    (result,) = report.results
    assert (result.verdict, report.passed, result.suspect) == ("crashed", False, "")
    assert name in result.detail
    assert name == "TypeError" or "test_python.py" in str(report)
    assert "inprocess.py" not in str(report)


def test_a_type_error_may_reject_invalid_input_but_a_name_error_may_not():
    def raising(kind):
        def solve(a, b):
            raise kind("no")

        return refreg.check(solve, only="fit/invalid/y-too-short").passed

    assert (raising(TypeError), raising(NameError)) == (True, False)


def test_the_timeout_holds_in_this_process_and_leaves_no_timer():
    def stubborn(a, b):
        for _ in range(2):
            try:
                time.sleep(600)
            except BaseException:
                continue

    before = signal.getsignal(signal.SIGALRM)
    report = refreg.check(stubborn, only="fit/basic", timeout=0.05)
    assert {result.verdict for result in report.results} == {"crashed"}
    assert sum(result.detail.startswith("no answer within") for result in report.results) == 3
    assert (signal.getsignal(signal.SIGALRM), signal.getitimer(signal.ITIMER_REAL)) == (
        before,
        (0, 0),
    )


def test_ctrl_c_in_a_solver_ends_the_run():
    def interrupted(a, b):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        refreg.check(interrupted, only="fit/basic")


@pytest.mark.parametrize(
    ("code", "verdict", "detail"),
    [
        ("os.write(1, b'x'); ctypes.CDLL(None).puts(b'y'); os.system('echo z')", "stable", ""),
        ("sum(iter(int, 1))", "crashed", "no answer within 2 s"),  # no signal stops this loop
        ("ctypes.string_at(0)", "crashed", "signal 11"),
        ("sys.stdin.read(); undefined", "crashed", "NameError"),
        ("return [float('nan')] * 3", "inaccurate", "NaN"),
    ],
)
def test_on_the_command_line_nothing_that_it_does_spoils_the_json(write, code, verdict, detail):
    found = verdicts(write, code, "--timeout", "2")
    assert (found[EASY][0], found[NEXT][0]) == (verdict, "stable")
    assert detail in found[EASY][1]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_the_run_and_its_children_and_blames_nobody(write, tmp_path, number):
    pids = tmp_path / "pids"
    code = (
        f"p = subprocess.Popen(['sleep', '600']); "
        f"open({str(pids)!r}, 'w').write(f'{{os.getpid()}} {{p.pid}}'); time.sleep(600)"
    )
    with subprocess.Popen(
        command(write, code, "--timeout", "500"),
        cwd=ROOT,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as judge:
        wait_until(lambda: pids.exists() and pids.read_text())
        judge.send_signal(number)
        assert (judge.communicate()[0], judge.returncode) == (b"", 128 + number)
    wait_until(lambda: all(map(is_gone, pids.read_text().split())))


def test_a_failed_import_says_where_the_library_must_be(cli, write):
    outcome = cli("check", f"{write('import no_such_library', 'solver.py')}:solve")
    assert (outcome.status, "installed beside refreg" in outcome.err) == (2, True)
