"""The standard library's statistics module. It has only doubles."""

import statistics
from typing import Any


class Statistics:
    def __init__(self, dtype: str) -> None:
        self.dtype = dtype

    def simple(self, x: Any, y: Any, weights: Any, intercept: bool) -> dict[str, float]:
        if weights is not None:
            raise NotImplementedError("linear_regression has no weights")
        line = statistics.linear_regression(x, y, proportional=not intercept)
        outputs = {"slope": line.slope, "intercept": line.intercept}
        if len(set(y)) > 1:  # otherwise it is undefined, and asking is an error
            outputs["correlation"] = statistics.correlation(x, y)
        for name, values in ("x", x), ("y", y):
            outputs |= {
                f"mean_{name}": statistics.fmean(values),
                f"sd_{name}": statistics.stdev(values),
            }
        return outputs
