"""The operations that a solver may offer, and the names of their outputs."""

import math
from collections.abc import Mapping
from typing import Any

OPERATIONS = "fit", "simple", "qr", "svd", "givens", "update", "select", "inference"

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

# JSON has no NaN. One invalid case has it in y, and there it is written as this string.
NAN_TEXT = "NaN"


def with_nan_as_text(given: Mapping[str, Any]) -> dict[str, Any]:
    if "y" not in given:
        return dict(given)
    return {**given, "y": [NAN_TEXT if value != value else value for value in given["y"]]}


def with_nan_as_number(given: Mapping[str, Any]) -> dict[str, Any]:
    if "y" not in given:
        return dict(given)
    return {**given, "y": [math.nan if value == NAN_TEXT else value for value in given["y"]]}
