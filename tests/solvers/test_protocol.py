import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import refreg
from tests.support import ROOT, need_r

THREE = ["givens/basic/f3-g4", "givens/basic/f3-g0", "givens/basic/f3-gminus4"]

# It answers rightly, except that it runs the code in its argument on the second case.
CHILD = """
import json, math, os, subprocess, sys, time
for line in sys.stdin:
    request = json.loads(line)
    assert set(request) == {"id", "operation", "format", "input"}
    f, g = request["input"]["f"], request["input"]["g"]
    reply = {"id": request["id"], "output": {"r": math.hypot(f, g)}}
    if g == 0:
        exec(sys.argv[1])
    print(json.dumps(reply), flush=True)
"""
SPAWN = (
    "p = subprocess.Popen(['sleep', '600']); open({!r}, 'w').write(f'{{os.getpid()}} {{p.pid}}')"
)


def run(code, **options):
    return refreg.check([sys.executable, "-c", CHILD, code], only=THREE, **options)


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return not state.strip() or state.strip().startswith("Z")


@pytest.mark.parametrize(
    ("code", "verdict", "detail"),
    [
        ("print()", "stable", ""),
        ("reply['output']['r'] = str(f)", "stable", ""),
        ("sys.stderr.write('x' * 5_000_000)", "stable", ""),
        ("reply['output']['r'] = math.nan", "inaccurate", "NaN"),
        ("reply['output']['r'] = 10**400", "inaccurate", "inf"),
        ("reply = {'id': reply['id'], 'refused': 'too easy'}", "refused", "too easy"),
        ("reply = {'id': reply['id'], 'unsupported': True}", "unsupported", ""),
        ("sys.exit(7)", "crashed", "status 7"),
        ("os.kill(os.getpid(), 9)", "crashed", "signal 9"),
        ("time.sleep(600)", "crashed", "no answer within"),
        ("while True: print()", "crashed", "no answer within"),
        ("while True: sys.stdout.write('x' * 1_000_000)", "crashed", "without ending the line"),
        ("while True: print('hello')", "crashed", "not JSON: 'hello'"),
        ("os.write(1, b'\\xff\\xfe\\n')", "crashed", "not JSON"),
        ("print('[' * 100_000)", "crashed", ""),
        ("reply['id'] = 'other'", "crashed", "id"),
        ("reply = [1]", "crashed", "id"),
        ("del reply['output']", "crashed", "no output"),
    ],
)
def test_each_behaviour_gets_its_verdict_and_the_next_case_still_runs(code, verdict, detail):
    first, second, third = run(code, timeout=3).results
    assert (first.verdict, second.verdict, third.verdict) == ("stable", verdict, "stable")
    assert detail in second.detail


def test_standard_error_shows_beside_its_failure():
    report = run("1 / 0")
    assert ["ZeroDivisionError" in result.stderr for result in report.results] == [
        False,
        True,
        False,
    ]
    assert "ZeroDivisionError" in str(report)


@pytest.mark.parametrize("then", ["time.sleep(600)", "sys.exit(1)", "pass"])
def test_no_process_is_left_behind(tmp_path, then):
    run(f"{SPAWN.format(str(tmp_path / 'pids'))}; {then}", timeout=3)
    wait_until(lambda: all(map(is_gone, (tmp_path / "pids").read_text().split())))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_ending_refreg_ends_the_solver(tmp_path, number):
    pids = Path(tmp_path, "pids")
    solver = [sys.executable, "-c", CHILD, f"{SPAWN.format(str(pids))}; time.sleep(600)"]
    command = [
        sys.executable,
        "-m",
        "refreg",
        "check",
        "--only",
        THREE[1],
        "--timeout",
        "500",
        "--",
        *solver,
    ]
    # A shell starts background jobs with SIGINT ignored, and a child would inherit that.
    with subprocess.Popen(
        command,
        cwd=ROOT,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as judge:
        wait_until(lambda: pids.exists() and pids.read_text())
        os.kill(judge.pid, number)
        assert judge.communicate()[1] == b""
    wait_until(lambda: all(map(is_gone, pids.read_text().split())))


def test_a_program_that_never_answers_is_given_up_on():
    report = refreg.check(["sleep", "600"], only="fit", timeout=0.2)
    assert {result.verdict for result in report.results} == {"crashed"}
    assert sum(result.detail.startswith("no answer within") for result in report.results) == 3


def test_a_missing_program(cli):
    outcome = cli("check", "--", "./no-such-program", "--flag")
    assert (outcome.status, "cannot start the program './no-such-program'" in outcome.err) == (
        2,
        True,
    )


@pytest.mark.parametrize(("status", "timeout"), [(3, 500), (0, 1)])
def test_a_program_that_dies_leaving_a_child_is_diagnosed_as_that(status, timeout):
    _, second, third = run(
        f"subprocess.Popen(['sleep', '600']); os._exit({status})", timeout=timeout
    ).results
    assert f"exited with status {status}, and left a child" in second.detail
    assert third.verdict == "stable"


def test_a_banner_is_diagnosed_as_that():
    report = refreg.check([sys.executable, "-c", "print('Solver 2.1')\n" + CHILD, ""], only=THREE)
    assert all("banner" in result.detail for result in report.results)
    assert "banner" in report.headline()


def test_nan_travels_as_a_string_so_that_each_request_is_json():
    program = """
import json, sys
for line in sys.stdin:
    request = json.loads(line, parse_constant=sys.exit)
    print(json.dumps({"id": request["id"], "refused": request["input"]["y"][2]}), flush=True)
"""
    assert refreg.check([sys.executable, "-c", program], only="fit/invalid/nan-in-y").passed


def test_r_ignores_the_users_profile(tmp_path, monkeypatch):
    need_r()
    (tmp_path / "profile").write_text('cat("Welcome\\n"); options(OutDec = ",")\n')
    monkeypatch.setenv("R_PROFILE_USER", str(tmp_path / "profile"))
    assert refreg.check("R", only="fit/basic/15x2-intercept").passed
