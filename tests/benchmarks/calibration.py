"""How much of its tolerances a stable solver uses:  python -m tests.benchmarks.calibration"""

import numpy as np

import refreg
from refreg.display import Table, render
from refreg.suite.schema import INPUTS
from tests.peers import Lapack


def usages(results, normwise_rank=False):
    """The largest in each operation, with the deficient fits apart."""
    largest = {}
    for result in results:
        group = result.family if result.family == "fit/rank" else result.id.split("/")[0]
        is_normwise = normwise_rank and group == "fit/rank"
        if (usage := result.normwise_usage if is_normwise else result.usage) is not None:
            largest[group] = max(largest.get(group, 0), usage)
    return largest


def main():
    columns = {}
    for format, dtype in ("binary64", np.float64), ("binary32", np.float32):
        plain = [
            *refreg.check("householder", skip="fit/rank", format=format).results,
            *refreg.check("svd", only=["fit/rank", "svd"], format=format).results,
        ]
        columns[f"Plain, {format}"] = usages(plain)
        lapack = refreg.check(Lapack(dtype), format=format).results
        columns[f"LAPACK, {format}"] = usages(lapack, normwise_rank=True)
    rows = [
        [group, *(f"{column[group]:.2f}" if group in column else "" for column in columns.values())]
        for group in [*INPUTS, "fit/rank"]
    ]
    print(render([Table(["Cases", *columns], rows)], "markdown"))


if __name__ == "__main__":
    main()
