"""The claims of other libraries' fitted objects. They are known by their attributes alone."""

from dataclasses import fields
from typing import Any

from refreg.errors import InputError
from refreg.regression.data import Data, read_data
from refreg.regression.line import Simple
from refreg.regression.robust import KINDS
from refreg.regression.summary import SPECTRUM_COLUMNS
from refreg.tolerances.summary import Convention
from refreg.verifying.statement import Statement
from refreg.verifying.statsmodels_summary import without_unknown_covariance

_BY_TERM = {
    "coefficients": "params",
    "standard_errors": "bse",
    "t_values": "tvalues",
    "p_values": "pvalues",
}
_WHOLE = {
    "rss": "ssr",
    "r_squared": "rsquared",
    "adjusted_r_squared": "rsquared_adj",
    "f_value": "fvalue",
    "f_p_value": "f_pvalue",
    "log_likelihood": "llf",
    "aic": "aic",
    "bic": "bic",
    "df": "df_resid",
    "regression_df": "df_model",
    "observations": "nobs",
}


def is_statsmodels_result(value: Any) -> bool:
    return hasattr(value, "params") and hasattr(getattr(value, "model", None), "exog")


def from_statsmodels(results: Any) -> tuple[Data, Statement]:
    model = results.model
    if not {"OLS", "WLS"} & {kind.__name__ for kind in type(model).__mro__}:
        raise InputError(f"only OLS and WLS can be verified, and this is {type(model).__name__}")
    if model.exog is None or not hasattr(results, "ssr"):
        raise InputError("this result has had its data removed, or is regularized")
    rows, names = model.exog.tolist(), list(map(str, model.exog_names))
    weights = None if (model.weights == 1).all() else model.weights.tolist()
    if weights and not all(weights):
        raise InputError("statsmodels counts rows of weight 0 in its df: fit it without them")
    intercept = all(row[0] == 1 for row in rows)
    x = [row[intercept:] for row in rows]
    data = read_data(x, model.endog.tolist(), intercept, weights, names[intercept:])
    lower, upper = zip(*_listed(results.conf_int()))
    claimed = {name: _listed(getattr(results, own)) for name, own in _BY_TERM.items()}
    claimed |= {"lower_limits": lower, "upper_limits": upper}
    claimed |= {name: float(getattr(results, own)) for name, own in _WHOLE.items()}
    if len(names) <= min(SPECTRUM_COLUMNS, len(rows)):
        claimed["condition_number"] = float(results.condition_number)
    convention = Convention(
        robust=results.cov_type if results.cov_type in KINDS else None,
        normal=not results.use_t,
        centred=bool(model.k_constant),
        counts_variance=False,
    )
    return data, Statement(without_unknown_covariance(claimed, results.cov_type), convention)


def _listed(values: Any) -> Any:
    return getattr(values, "values", values).tolist()


def claims_of(claimed: Any) -> Any:
    """From a LinearRegression, a simple regression's results or a selection. Else as it is."""
    if isinstance(claimed, str) and "\n" in claimed.strip():
        raise InputError(
            "claimed is text: for a printed summary, use `refreg verify FILE --claimed SUMMARY`"
        )
    if hasattr(claimed, "fit_intercept"):
        return _from_estimator(claimed)
    if isinstance(claimed, Simple):
        values = {field.name: getattr(claimed, field.name) for field in fields(claimed)}
        return {name: value for name, value in values.items() if value is not None}
    if hasattr(claimed, "slope") and hasattr(claimed, "_asdict"):
        return claimed._asdict()
    return {"selected": claimed.selected} if hasattr(claimed, "selected") else claimed


def _from_estimator(estimator: Any) -> dict[str, Any]:
    if not hasattr(estimator, "coef_"):
        raise InputError("the estimator has not been fitted")
    if getattr(estimator, "positive", False) or hasattr(estimator, "alpha"):
        raise InputError("only plain least squares can be verified, with no penalty or constraint")
    slopes = estimator.coef_.ravel().tolist()
    constant = []
    if estimator.fit_intercept:
        constant = [*getattr(estimator.intercept_, "flat", [estimator.intercept_])]
    claimed: dict[str, Any] = {"coefficients": constant + slopes}
    if hasattr(estimator, "rank_"):  # of the centred columns
        claimed["rank"] = int(estimator.rank_) + bool(estimator.fit_intercept)
    return claimed
