"""Speed and memory, as ratios within one run:  python -m tests.benchmarks.speed"""

import compileall
import csv
import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.metadata import version
from pathlib import Path

import flint
import mpmath

import refreg
from refreg.display import Table, render
from tests.support import ROOT
from tests.tables.oversized import NAMES, refusal

# A child's peak counts what it held before exec, so a small process starts the one that is
# measured.
LAUNCHER = """
import resource, subprocess, sys
command = [sys.executable, "-m", "refreg", *sys.argv[1:]]
subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit)
"""


def seconds(*works, repeats=5):
    """The best time of each. They take turns, so that a busy moment does not fall on one alone."""
    times = [[] for _ in works]
    for _ in range(repeats):
        for work, own in zip(works, times):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return list(map(min, times))


def problem(n, p):
    rng = random.Random(n + p)
    x = [[rng.gauss(0, 1) for _ in range(p)] for _ in range(n)]
    return x, [sum(row[: p // 2]) + rng.gauss(0, 0.1) for row in x]


def command(*words):
    """Its time in seconds, and its peak memory in MB."""
    start = time.perf_counter()
    peak = int(subprocess.check_output([sys.executable, "-c", LAUNCHER, *map(str, words)]))
    return time.perf_counter() - start, peak / 1e6


def against_mpmath():
    x, y = problem(1000, 20)
    with mpmath.workdps(50):
        peer, exact, fit = seconds(
            lambda: mpmath.qr_solve(mpmath.matrix(x), mpmath.matrix(y)),
            lambda: refreg.exact(x, y, False).coefficients,
            lambda: refreg.fit(x, y, False, precision=50).coefficients,
        )
    for name, own, target in ("exact", exact, 40), ("fit at 50 digits", fit, 2):
        yield (
            f"{name}, 1,000 x 20",
            "mpmath.qr_solve, 50 digits",
            f"{peer / own:.1f} times as fast",
            f"{target} or more",
            own,
        )


def against_flint():
    (x, y), flint.ctx.dps = problem(100_000, 10), 50

    def normal_equations():
        a = flint.arb_mat(x)
        transposed = a.transpose()
        return (transposed * a).solve(transposed * flint.arb_mat(len(y), 1, y))

    peer, own = seconds(normal_equations, lambda: refreg.exact(x, y, False).coefficients)
    yield (
        "exact, 100,000 x 10",
        "arb_mat normal equations, 50 digits",
        f"{own / peer:.2f} times its time",
        "",
        own,
    )


def certified_against_flint():
    (x, y), flint.ctx.dps = problem(1000, 200), 60

    def product_and_inverse():
        a = flint.arb_mat(x)
        return (a.transpose() * a).inv()

    works = product_and_inverse, lambda: refreg.certified(x, y, False).standard_errors
    peer, own = seconds(*works, repeats=3)
    yield (
        "certified, 1,000 x 200, with standard errors",
        "arb_mat product and inverse, 60 digits",
        f"{own / peer:.1f} times its time",
        "5 or less",
        own,
    )


def written(path, rows, spelled, levels=()):
    """A block of distinct rows, repeated. Any factor is the first column."""
    rng, lines = random.Random(1), []
    for _ in range(50_000):
        row = [rng.gauss(0, 1) for _ in range(9)]
        cells = [spelled(x) for x in [*row, sum(row) + rng.gauss(0, 1)]]
        if levels:
            cells[0] = rng.choice(levels)
        lines.append(",".join(cells) + "\n")
    with path.open("w") as file:
        file.writelines(["".join(lines)] * (rows // len(lines)))
    return path


def cpu_seconds(work):
    """With those of any child process."""
    start = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - start


_places = random.Random(2)
_SITES = "north", "south", "east", "west", "centre"
CSV_KINDS = {
    "whole numbers": (lambda x: str(round(1000 * x)), ()),
    "six decimals": ("{:.6f}".format, ()),
    "0 to 8 decimals": (lambda x: f"{x:.{_places.randint(0, 8)}f}", ()),
    "17 digits": (repr, ()),
    "six decimals and a factor of 5 levels": ("{:.6f}".format, _SITES),
    "the same with the levels in quotes": ("{:.6f}".format, [f'"{site}"' for site in _SITES]),
}


def large_files(folder):
    path = Path(folder, "rows.csv")

    def plain_reading(first):
        with path.open(newline="") as file:
            for row in csv.reader(file):
                list(map(float, row[first:] if first else row))

    for kind, (spelled, levels) in CSV_KINDS.items():
        has_factor = bool(levels)
        written(path, 1_000_000, spelled, levels)
        fit = partial(command, "fit", path, *(["--factor", 1] if has_factor else []))
        works = partial(plain_reading, int(has_factor)), fit
        # A shared processor changes its pace, so each run is compared with the one just before it.
        pairs = sorted(([*map(cpu_seconds, works)] for _ in range(5)), key=lambda t: t[1] / t[0])
        peer, own = pairs[2]
        yield (
            f"refreg fit, a CSV of 1,000,000 x 10, {kind}",
            "csv.reader with float",
            f"{own / peer:.1f} times its time",
            "3 or less",
            own,
        )


def workers(folder):
    path = written(Path(folder, "rows.csv"), 500_000, "{:.6f}".format)
    _, small = command("fit", path, "--jobs", 2)
    written(path, 5_000_000, "{:.6f}".format)
    (one, _), (two, large) = (command("fit", path, "--jobs", jobs) for jobs in (1, 2))
    work = "refreg fit --jobs 2, 5,000,000 x 10"
    yield work, "--jobs 1", f"{one / two:.2f} times as fast", "1.5 or more", two
    memory = f"{large / small:.2f} times the memory: {large:.0f} MB in the largest process"
    yield work, "itself at 500,000 rows", memory, "no growth", two


def row_updates():
    """Long enough for the large window to turn over, so that its refactorizations are counted."""
    slides = 20_000
    x, y = problem(20_000 + slides, 10)

    def slide(width):
        model, start = refreg.Model(x[:width], y[:width]), time.perf_counter()
        for i in range(width, width + slides):
            model.add_observation(x[i], y[i])
            model.drop_observation(0)
        return (time.perf_counter() - start) / (2 * slides)

    small, large = slide(1000), slide(20_000)
    yield (
        "a row update, 20,000 x 10",
        "itself at 1,000 rows",
        f"{large / small:.2f} times the time",
        "2 or less",
        large,
    )


def selection():
    x, y = problem(1000, 40)
    assert len(refreg.forward_selection(x, y, f_in=20).selected) == 20
    fit, own = seconds(
        lambda: refreg.fit(x, y).coefficients, lambda: refreg.forward_selection(x, y, f_in=20)
    )
    yield (
        "selecting 20 of 40 variables, 1,000 rows",
        "one full fit",
        f"{own / fit:.1f} times its time",
        "4 or less",
        own,
    )


def growth():
    x, y = problem(500, 60)
    exact, own = seconds(
        lambda: refreg.exact(x, y).standard_errors,
        lambda: refreg.certified(x, y).standard_errors,
        repeats=1,
    )
    yield "certified, 500 x 60", "exact", f"{exact / own:.0f} times as fast", "", own


def commands(folder):
    rng, levels = random.Random(0), Path(folder, "levels.csv")
    levels.write_text("g,y\n" + "".join(f"L{i % 500},{rng.gauss(0, 1):.3f}\n" for i in range(2500)))
    check = ["check", "numpy", "--skip", "*/invalid"]
    for title, words in {
        "check numpy": check,
        "check numpy --size all": [*check, "--size", "all"],
        "check array:numpy": ["check", "array:numpy", "--skip", "*/invalid"],
        "fit, 500 levels on 2,500 rows": ["fit", levels, "--factor", "g"],
        "verify, the same": ["verify", levels, "--factor", "g", "--solver", "numpy"],
    }.items():
        took, peak = command(*words)
        yield [f"refreg {title}", f"{took:.2g} s", f"{peak:.0f} MB"]


def refusals(folder):
    for name in NAMES:
        done, took = refusal(name, Path(folder))
        assert done.returncode == 2, done.stderr
        yield [name, f"{took:.1f} s"]


def main():
    compileall.compile_dir(ROOT / "refreg", quiet=2)  # as an installation does
    with tempfile.TemporaryDirectory() as folder:
        parts = [against_mpmath(), against_flint(), certified_against_flint(), growth()]
        parts += [large_files(folder), workers(folder), row_updates(), selection()]
        rows = [[*texts, f"{own:.2g} s"] for part in parts for *texts, own in part]
        timed, refused = list(commands(folder)), list(refusals(folder))
    versions = ", ".join(f"{name} {version(name)}" for name in ("mpmath", "python-flint"))
    blocks = [
        f"Python {platform.python_version()}, {versions}, {platform.machine()}.",
        Table(["Work", "Peer", "Measured", "Target", "Own time"], rows, range(4)),
        Table(["Command", "Time", "Memory"], timed),
        Table(["Input", "Refused in"], refused),
    ]
    print(render(blocks, "markdown"))


if __name__ == "__main__":
    main()
