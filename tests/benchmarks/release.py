"""The floating route against an earlier checkout:  python -m tests.benchmarks.release FOLDER

Each side runs in a process of its own, and they take turns.
"""

import json
import os
import random
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

T = 1_700_000_000


def gaussian(n, p, change=list, noise=0.1):
    rng = random.Random(n + p)
    x = [[rng.gauss(0, 1) for _ in range(p)] for _ in range(n)]
    return [change(row) for row in x], [sum(row[: p // 2]) + rng.gauss(0, noise) for row in x]


def slide(refreg, x, y):
    model = refreg.Model(x[:1000], y[:1000])
    for row, value in zip(x[1000:], y[1000:]):
        model.add_observation(row, value)
        model.drop_observation(0)
    return model.fit()


def works(refreg):
    def fit(x, y, **options):
        return lambda: refreg.fit(x, y, **options).standard_errors

    def timed(row):
        return [T + round(1000 * row[0]), *row[1:]]

    tall, times, line = gaussian(1000, 20), gaussian(1000, 20, timed), gaussian(5000, 1)
    stiff = [1e12 if i < 3 else 1 for i in range(1000)]
    yield (
        "well conditioned",
        {
            "fit, 4 x 1, 200 times": lambda: [
                fit([0, 1, 2, 3], [1, 3, 5, 8])() for _ in range(200)
            ],
            "fit, 1,000 x 20": fit(*tall),
            "fit, 20,000 x 5": fit(*gaussian(20_000, 5)),
            "fit, 300 x 100": fit(*gaussian(300, 100)),
            "fit at 50 digits, 1,000 x 20": fit(*tall, precision=50),
            "fit and influence, 1,000 x 20": lambda: refreg.fit(*tall).cooks_distance,
            "simple, 5,000 rows": lambda: refreg.simple(*line),
            "500 row updates, 1,000 x 10": partial(slide, refreg, *gaussian(1250, 10)),
            "selection, 1,000 x 40": partial(refreg.forward_selection, *gaussian(1000, 40)),
            "all subsets, 100 x 10": partial(refreg.all_subsets, *gaussian(100, 10)),
        },
    )
    yield (
        "need more digits",
        {
            "a timestamp, 1,000 x 20": fit(*times),
            "a timestamp, 20,000 x 5": fit(*gaussian(20_000, 5, timed)),
            "a timestamp, 300 x 100": fit(*gaussian(300, 100, timed)),
            "a timestamp, printed, 1,000 x 20": lambda: str(refreg.fit(*times)),
            "stiff weights, 1,000 x 20": fit(*tall, weights=stiff),
            "perfect to within rounding, 1,000 x 20": fit(*gaussian(1000, 20, noise=0)),
            "a repeated column, 1,000 x 21": fit(*gaussian(1000, 20, lambda row: [*row, row[0]])),
            "a rounded sum, 1,000 x 21": fit(*gaussian(1000, 20, lambda row: [*row, sum(row[:2])])),
            "cut by tol, 200 x 20": fit(*gaussian(200, 20, timed), tol=1e-12),
            "wide, 10 x 200": fit(*gaussian(10, 200)),
            "simple on a timestamp, 5,000 rows": partial(refreg.simple, *gaussian(5000, 1, timed)),
            "500 row updates with a timestamp": partial(slide, refreg, *gaussian(1250, 10, timed)),
            "selection with a timestamp, 500 x 20": partial(
                refreg.forward_selection, *gaussian(500, 20, timed)
            ),
            "all subsets with a timestamp, 100 x 10": partial(
                refreg.all_subsets, *gaussian(100, 10, timed)
            ),
        },
    )


def measure():
    import refreg

    warnings.simplefilter("ignore")
    refreg.fit([1, 2, 4], [1, 3, 4], precision=20)  # so that importing mpmath is not timed
    times = {}
    for kind, named in works(refreg):
        for name, work in named.items():
            start = time.process_time()
            work()
            times[f"{kind}|{name}"] = time.process_time() - start
    print(json.dumps(times))


def main(other, rounds=3):
    from refreg.display import Table, render

    def run(folder):
        environment = os.environ | {"PYTHONPATH": str(folder)}
        return json.loads(subprocess.check_output([sys.executable, __file__], env=environment))

    pairs = [(run(Path(__file__).parents[2]), run(other)) for _ in range(rounds)]
    rows = []
    for key in pairs[0][0]:
        ours, theirs = (min(pair[side][key] for pair in pairs) for side in (0, 1))
        rows.append([*key.split("|"), f"{ours / theirs:.2f}", f"{ours:.2g} s"])
    print(render([Table(["Data", "Work", "Times as long", "Own time"], rows, (0, 1))], "markdown"))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:])) if sys.argv[1:] else measure()
