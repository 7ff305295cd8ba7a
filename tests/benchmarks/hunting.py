"""Measures a hunt:  python -m tests.benchmarks.hunting faults | eigen | alarms FORMAT TRIALS"""

import sys
import tempfile

import refreg
from tests import clients
from tests.hunting.test_hunt import FAULTS, operation_of
from tests.lapack import rig
from tests.peers import Lapack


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
    {"faults": faults, "eigen": eigen, "alarms": alarms}[sys.argv[1]](*sys.argv[2:])
