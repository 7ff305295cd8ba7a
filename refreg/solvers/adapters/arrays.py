"""What the adapters of NumPy-based libraries share."""

from typing import Any

import numpy as np

Outputs = dict[str, Any]


class ArrayAdapter:
    def __init__(self, dtype: str) -> None:
        self.dtype = dtype

    def array(self, values: Any) -> Any:
        return np.array(values, self.dtype)

    def design(self, x: Any, intercept: bool) -> Any:
        return self.array([[1.0, *row] for row in x] if intercept else x)

    def weighted_system(self, x: Any, y: Any, weights: Any, intercept: bool) -> tuple[Any, Any]:
        """For routines without weights: rows times their roots, as a user would do it."""
        a, b = self.design(x, intercept), self.array(y)
        if weights is None:
            return a, b
        if min(weights) < 0 or not any(weights) or len(weights) != len(y):
            raise NotImplementedError("the library takes no weights, so it cannot refuse bad ones")
        w = self.array(weights)
        return (a * np.sqrt(w)[:, None])[w > 0], (b * np.sqrt(w))[w > 0]


def lstsq_outputs(coefficients: Any, rss: Any, rank: Any, singular_values: Any) -> Outputs:
    outputs = {"coefficients": coefficients, "rank": rank}
    if np.size(rss):  # it is empty unless the system is overdetermined and of full rank
        outputs["rss"] = np.ravel(rss)[0]
    return outputs if singular_values is None else outputs | {"singular_values": singular_values}


def system_outputs(x: Any, rss: Any, rank: Any, singular_values: Any) -> Outputs:
    outputs = {"x": x, "rank": rank}
    return outputs if singular_values is None else outputs | {"singular_values": singular_values}
