"""Measures a hunt:  python -m tests.benchmarks.hunting faults | eigen | alarms FORMAT TRIALS"""

import sys

import refreg
from tests import clients
from tests.hunting.test_hunt import FAULTS, operation_of
from tests.lapack import rig


def faults():
    for faulty in FAULTS:
        is_missed = refreg.check(faulty, [operation_of(faulty), "update"], size="all").passed
        found = refreg.hunt(faulty)
        print(faulty.__name__, f"missed by check: {is_missed};", str(found).splitlines()[-1])


def eigen():
    for seed in range(10):
        print(str(refreg.hunt(clients.eigen("BDCSVD"), seed=seed)).splitlines()[-1])
    print(refreg.hunt(clients.eigen("JacobiSVD")))


def alarms(format, trials, first_seed=0):
    for seed, driver in enumerate(rig.DRIVERS, int(first_seed)):
        skip = ["fit/rank"] if driver in ("gels", "getsls") else []
        count = int(trials) // len(rig.DRIVERS)
        found = refreg.hunt(rig.command(driver, format), None, count, seed, format, skip=skip)
        rate = found.trials / found.seconds
        print(found, f"{rate:.0f} a second, and at most {found.usage:.2f} of a tolerance", sep="\n")


if __name__ == "__main__":
    {"faults": faults, "eigen": eigen, "alarms": alarms}[sys.argv[1]](*sys.argv[2:])
