"""Speed and memory, as ratios within one run:  python -m tests.benchmarks.speed"""

import platform
import random
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import flint
import mpmath

import refreg
from refreg.display import Table, render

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
        "1.25 or less",
        own,
    )


def large_files(folder):
    rng, paths = random.Random(1), {n: Path(folder, f"{n}.csv") for n in (100_000, 1_000_000)}
    for n, path in paths.items():
        with path.open("w") as file:
            for _ in range(n):
                row = [rng.gauss(0, 1) for _ in range(10)]
                print(*map(repr, [*row, sum(row) + rng.gauss(0, 1)]), sep=",", file=file)
    runs = [[command("fit", path) for path in paths.values()] for _ in range(3)]
    (small, _), (large, peak) = map(min, zip(*runs))
    ratio = f"{large / small:.1f} times the time, in {peak:.0f} MB"
    yield (
        "refreg fit, a CSV of 1,000,000 x 10",
        "itself at 100,000 rows",
        ratio,
        "12 or less, under 100 MB",
        large,
    )


def row_updates():
    """Long enough for the large window to turn over, so that its refactorizations are counted."""
    slides = 100_000
    x, y = problem(100_000 + slides, 10)

    def slide(width):
        model, start = refreg.Model(x[:width], y[:width]), time.perf_counter()
        for i in range(width, width + slides):
            model.add_observation(x[i], y[i])
            model.drop_observation(0)
        return (time.perf_counter() - start) / (2 * slides)

    small, large = slide(1000), slide(100_000)
    yield (
        "a row update, 100,000 x 10",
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
    for p in 10, 20, 40, 80:
        x, y = problem(500, p)
        works = (
            lambda route=route, x=x, y=y: route(x, y).standard_errors
            for route in (refreg.exact, lambda x, y: refreg.fit(x, y, precision=50))
        )
        exact, fit = seconds(*works, repeats=2)
        yield [str(p), f"{exact:.2g} s", f"{exact / fit:.2f}"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        parts = against_mpmath(), against_flint(), large_files(folder), row_updates(), selection()
        rows = [[*texts, f"{own:.2g} s"] for part in parts for *texts, own in part]
        commands = [
            [
                "refreg vectors build",
                f"{command('vectors', 'build', '--out', folder)[0]:.2g} s",
                "about 180 s or less",
            ],
            ["refreg check numpy", f"{command('check', 'numpy')[0]:.2g} s", "about 10 s or less"],
        ]
    versions = ", ".join(f"{name} {version(name)}" for name in ("mpmath", "python-flint"))
    blocks = [
        f"Python {platform.python_version()}, {versions}, {platform.machine()}.",
        Table(["Work", "Peer", "Measured", "Target", "Own time"], rows, range(4)),
        Table(["Command", "Time", "Target"], commands),
        Table(["Variables", "Exact", "Over the time of 50 digits"], list(growth()), ()),
    ]
    print(render(blocks, "markdown"))


if __name__ == "__main__":
    main()
