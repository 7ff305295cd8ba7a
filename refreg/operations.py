"""The operations that a solver may offer, the names of their outputs, and their input in JSON."""

import cmath
import math
from collections.abc import Iterable, Mapping
from typing import Any

from refreg.trees import leaves

SYSTEMS = "lstsq", "pinv"  # several fits of one matrix
OPERATIONS = "fit", "simple", "qr", "svd", "givens", "update", "select", "inference", *SYSTEMS
COMPLEX_OPERATIONS = "qr", "svd", *SYSTEMS

Outputs = dict[str, Any]

FIT_OUTPUTS = (
    "rank",
    "df",
    "coefficients",
    "standard_errors",
    "covariance",
    "t_values",
    "rss",
    "residual_sd",
    "r_squared",
    "adjusted_r_squared",
    "f_value",
    "singular_values",
)
ROW_OUTPUTS = ("fitted", "residuals", "weighted_residuals", "leverages")
INFLUENCE_OUTPUTS = (
    "standardized_residuals",
    "studentized_residuals",
    "cooks_distance",
    "atkinson_t",
)
UPDATE_OUTPUTS = ("rank", "df", "coefficients", "rss")
SELECT_OUTPUTS = ("selected", "rss", "drops", "f_values")
INFERENCE_OUTPUTS = (
    "rank",
    "p_values",
    "f_p_value",
    *INFLUENCE_OUTPUTS,
    "coefficient_intervals",
    "predicted",
    "confidence_intervals",
    "prediction_intervals",
    "estimable",
    "estimates",
    "estimate_standard_errors",
    "constrained_coefficients",
    "constrained_standard_errors",
)

# JSON has no NaN or infinity. Some invalid cases do, and there they are written as these strings.
NON_FINITE = {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}
# The inputs that may hold them. In a complex format, each entry of the first two is [re, im].
ARRAYS = "a", "b", "x", "y"


def spelled_input(given: Mapping[str, Any]) -> dict[str, Any]:
    """As JSON can hold it."""
    return {name: _spelled(value) if name in ARRAYS else value for name, value in given.items()}


def _spelled(value: Any) -> Any:
    if isinstance(value, complex):
        value = [value.real, value.imag]
    if isinstance(value, list):
        is_plain = set(map(type, value)) == {float} and math.isfinite(sum(value))
        return value if is_plain else list(map(_spelled, value))
    return NON_FINITE.get(repr(value), value)


def parsed_input(given: Mapping[str, Any]) -> dict[str, Any]:
    """The input that `spelled_input` was given."""
    parsed = {name: _parsed(value) if name in ARRAYS else value for name, value in given.items()}
    for name in "ab":
        if any(isinstance(z, list) for row in parsed.get(name, ())[:1] for z in row):
            parsed[name] = [[complex(*pair) for pair in row] for row in parsed[name]]
    return parsed


def _parsed(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_parsed, value)) if {list, str} & set(map(type, value)) else value
    return float(value) if isinstance(value, str) else value


def is_finite(given: Mapping[str, Any], names: Iterable[str] = ARRAYS) -> bool:
    """Whether all the numbers of these inputs are."""
    return all(cmath.isfinite(z) for name in names for z in leaves(given.get(name, ())))
