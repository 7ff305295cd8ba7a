"""The operations that a solver may offer, and the names of their outputs."""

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
