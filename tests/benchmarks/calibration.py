"""How much of its tolerances a stable solver uses:  python -m tests.benchmarks.calibration"""

import numpy as np

import refreg
from refreg.display import Table, render
from refreg.suite.schema import INPUTS
from tests.peers import Lapack


def main():
    groups, columns = [*INPUTS, "fit/rank"], {}
    for format, dtype in ("binary64", np.float64), ("binary32", np.float32):
        for name, solver in ("refreg", "refreg"), ("LAPACK", Lapack(dtype)):
            largest = dict.fromkeys(groups, 0.0)
            for result in refreg.check(solver, format=format).results:
                group = result.family if result.family in groups else result.id.split("/")[0]
                normwise = (name, group) == ("LAPACK", "fit/rank")
                largest[group] = max(
                    largest[group], (result.normwise_usage if normwise else result.usage) or 0
                )
            columns[f"{name}, {format}"] = largest
    rows = [[group, *(f"{column[group]:.2f}" for column in columns.values())] for group in groups]
    print(render([Table(["Cases", *columns], rows)], "markdown"))


if __name__ == "__main__":
    main()
