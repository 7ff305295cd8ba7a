"""Measures a hunt:  python -m tests.benchmarks.hunting WHAT

WHAT is faults, blind, eigen, rate FOLDER, or alarms FORMAT TRIALS.
"""

import statistics
import subprocess
import sys
import tempfile

import refreg
from tests import clients
from tests.hunting.blind_faults import BLIND_FAULTS, Sound
from tests.hunting.test_hunt import FAULTS, operation_of
from tests.lapack import rig
from tests.peers import Lapack
from tests.support import ROOT


def outcome(solver, sound, **options):
    """What a hunt finds counts only if a sound solver passes it."""
    with tempfile.TemporaryDirectory() as folder:
        found = refreg.hunt(solver, out=folder, **options)
        is_shared = not found.passed and not refreg.check(sound, vectors=folder).passed
    what = "nothing" if found.passed else found.case.id + ", in the other too" * is_shared
    return f"{what}, after {found.trials:,} inputs in {found.seconds:.0f} s"


def faults():
    for faulty in FAULTS:
        is_missed = refreg.check(faulty, [operation_of(faulty), "update"], size="all").passed
        print(
            faulty.__name__, f"missed by check: {is_missed};", outcome(faulty, Lapack), flush=True
        )


def blind():
    shared = {result.id for result in refreg.check(Sound).failures}
    for faulty in BLIND_FAULTS:
        failed = {result.id for result in refreg.check(faulty).failures} - shared
        found = min(failed) if failed else outcome(faulty, Sound, seconds=30)
        print(f"{faulty.__name__}: {found}", flush=True)


def rate(release, seeds=10):
    """Inputs a second, here and in the checkout of a release, by turns.

    One wide input can take seconds, so a single seed says little.
    """
    program = "import refreg; print(refreg.hunt('numpy', 15, seed={}, only='fit').trials / 15)"
    rates = []
    for seed in range(int(seeds)):
        command = [sys.executable, "-c", program.format(seed)]
        ours, theirs = (float(subprocess.check_output(command, cwd=at)) for at in (ROOT, release))
        print(f"seed {seed}: {ours:.0f} against {theirs:.0f}, {ours / theirs:.1f} times as many")
        rates.append((ours, theirs))
    ours, theirs = map(statistics.fmean, zip(*rates))
    print(f"in all: {ours:.0f} against {theirs:.0f}, {ours / theirs:.1f} times as many")


def eigen():
    for method, other in ("BDCSVD", "JacobiSVD"), ("JacobiSVD", "BDCSVD"):
        for seed in range(10):
            found = outcome(clients.eigen(method), clients.eigen(other), seed=seed)
            print(f"{method}, seed {seed}: {found}", flush=True)
    for seed in range(3):
        print(refreg.hunt(clients.eigen("JacobiSVD"), seed=seed, skip="fit/rank"))


def alarms(format, trials, first_seed=0):
    for seed, driver in enumerate(rig.DRIVERS, int(first_seed)):
        skip = ["fit/rank"] if driver in ("gels", "getsls") else []
        count = int(trials) // len(rig.DRIVERS)
        found = refreg.hunt(rig.command(driver, format), None, count, seed, format, skip=skip)
        rate = found.trials / found.seconds
        print(found, f"{rate:.0f} a second, and at most {found.usage:.2f} of a tolerance", sep="\n")


if __name__ == "__main__":
    measures = {measure.__name__: measure for measure in (faults, blind, rate, eigen, alarms)}
    measures[sys.argv[1]](*sys.argv[2:])
