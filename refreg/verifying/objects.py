"""The claims of other libraries' fitted objects. They are known by their attributes alone."""

from dataclasses import fields, replace
from typing import Any

from refreg.errors import InputError
from refreg.regression.data import Data, read_data
from refreg.regression.line import Simple
from refreg.regression.robust import KINDS
from refreg.tolerances.summary import F_TEST, Convention
from refreg.verifying.judging import has_spectrum
from refreg.verifying.results_file import read_results
from refreg.verifying.statement import REST_ON_THE_ERRORS, Named, Said, Statement
from refreg.verifying.terms import is_constant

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


def _model_of(results: Any) -> Any:
    model = results.model
    if not {"OLS", "WLS"} & {kind.__name__ for kind in type(model).__mro__}:
        raise InputError(f"only OLS and WLS can be verified, and this is {type(model).__name__}")
    if model.exog is None or not hasattr(results, "ssr"):
        raise InputError("this result has had its data removed, or is regularized")
    if not model.weights.all():
        raise InputError("statsmodels counts rows of weight 0 in its df: fit it without them")
    return model


def data_of(results: Any) -> Data:
    model = _model_of(results)
    rows, names = model.exog.tolist(), list(map(str, model.exog_names))
    weights = None if (model.weights == 1).all() else model.weights.tolist()
    intercept = is_constant(names[0]) and all(row[0] == 1 for row in rows)
    x = [row[intercept:] for row in rows]
    return read_data(x, model.endog.tolist(), intercept, weights, names[intercept:])


def as_named_by(claimed: Any, data: Data, has_names: bool) -> Data:
    """A fitted result shows whether its ones are among the columns, and can lend its names."""
    if is_statsmodels_result(claimed):
        terms = list(map(str, claimed.model.exog_names))
    elif hasattr(claimed, "iloc") and any(map(is_constant, data.names)):
        terms = list(map(str, claimed.index))
    else:
        return data
    variables = [term for term in terms if not is_constant(term)]
    if not has_names:
        fitting = (own for own in (terms, variables) if len(own) == len(data.names))
        data = replace(data, names=tuple(next(fitting, data.names)))
    needs_ones = len(variables) < len(terms) and not set(data.names) >= set(terms) - set(variables)
    return replace(data, intercept=data.intercept and needs_ones)


def _from_statsmodels(results: Any) -> Statement:
    model = _model_of(results)
    kind = results.cov_type.upper()
    convention = Convention(
        robust=kind if kind in KINDS else None,
        normal=not results.use_t,
        centred=bool(model.k_constant),
    )
    lower, upper = zip(*_listed(results.conf_int()))
    columns = {name: _listed(getattr(results, own)) for name, own in _BY_TERM.items()}
    columns |= {"lower_limits": lower, "upper_limits": upper}
    said = [
        Said(quantity, str(term), value, convention)
        for quantity, values in columns.items()
        for term, value in zip(model.exog_names, values)
    ]
    whole = {name: float(getattr(results, own)) for name, own in _WHOLE.items()}
    if has_spectrum(*reversed(model.exog.shape)):
        whole["condition_number"] = float(results.condition_number)
    said += [Said(quantity, None, value, convention) for quantity, value in whole.items()]
    statement = Statement(said=said, convention=convention)
    if kind in ("NONROBUST", *KINDS):
        return statement
    return statement.without([*REST_ON_THE_ERRORS, *F_TEST])  # they depend on more than the data


def _listed(values: Any) -> Any:
    return getattr(values, "values", values).tolist()


def statement_of(claimed: Any) -> Statement:
    """Of printed text, a fitted model, a simple regression's results, a selection, or values."""
    if isinstance(claimed, str):
        return read_results(claimed.splitlines(keepends=True), "the claim")
    if is_statsmodels_result(claimed):
        return _from_statsmodels(claimed)
    if hasattr(claimed, "fit_intercept") or hasattr(claimed, "get_params"):
        return Statement(_from_estimator(claimed))
    if isinstance(claimed, Simple):
        values = {field.name: getattr(claimed, field.name) for field in fields(claimed)}
        return Statement({name: value for name, value in values.items() if value is not None})
    if hasattr(claimed, "slope") and hasattr(claimed, "_asdict"):
        return Statement(claimed._asdict())
    return Statement({"selected": claimed.selected} if hasattr(claimed, "selected") else claimed)


def _is_least_squares(estimator: Any) -> bool:
    """scikit-learn has one such estimator. Another library's counts if it has no penalty."""
    kinds = [
        kind for kind in type(estimator).__mro__ if kind.__module__.startswith("sklearn.linear")
    ]
    is_other_kind = kinds and not any(kind.__name__ == "LinearRegression" for kind in kinds)
    has_penalty = any(hasattr(estimator, name) for name in ("alpha", "alpha_", "alphas"))
    is_constrained = getattr(estimator, "positive", False)
    return hasattr(estimator, "fit_intercept") and not (
        is_other_kind or has_penalty or is_constrained
    )


def _from_estimator(estimator: Any) -> dict[str, Any]:
    if not _is_least_squares(estimator):
        raise InputError(
            "only plain least squares can be verified, with no penalty or constraint, and this is "
            f"{type(estimator).__name__}"
        )
    if not hasattr(estimator, "coef_"):
        raise InputError("the estimator has not been fitted")
    values = estimator.coef_.ravel().tolist()
    names = list(map(str, getattr(estimator, "feature_names_in_", ())))
    if estimator.fit_intercept:
        values[:0] = getattr(estimator.intercept_, "flat", [estimator.intercept_])
        names[:0] = ["intercept"] if names else []
    claimed: dict[str, Any] = {"coefficients": Named(names, values) if names else values}
    if hasattr(estimator, "rank_"):  # of the centred columns
        claimed["rank"] = int(estimator.rank_) + bool(estimator.fit_intercept)
    return claimed
