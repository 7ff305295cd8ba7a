"""statsmodels' OLS and WLS."""

from typing import Any

from statsmodels.regression.linear_model import OLS, WLS

from refreg.solvers.adapters.arrays import ArrayAdapter, Outputs

_ATTRIBUTES = {
    "df": "df_resid",
    "coefficients": "params",
    "standard_errors": "bse",
    "t_values": "tvalues",
    "rss": "ssr",
    "r_squared": "rsquared",
    "adjusted_r_squared": "rsquared_adj",
    "f_value": "fvalue",
    "fitted": "fittedvalues",
    "residuals": "resid",
    "weighted_residuals": "wresid",
}


_FREE_OF_DF = (
    "rank",
    "coefficients",
    "rss",
    "r_squared",
    "fitted",
    "residuals",
    "weighted_residuals",
    "predicted",
)
_CENTRED = "r_squared", "adjusted_r_squared", "f_value", "f_p_value"


def _by_the_same_convention(
    outputs: Outputs, results: Any, weights: Any, intercept: bool
) -> Outputs:
    """Leave out what statsmodels documents to mean something else."""
    if weights is not None and not all(weights):  # its df_resid counts rows of weight 0
        outputs = {name: outputs[name] for name in _FREE_OF_DF if name in outputs}
    if results.k_constant != intercept:  # it centres whenever the columns span a constant
        outputs = {name: value for name, value in outputs.items() if name not in _CENTRED}
    return outputs


class Statsmodels(ArrayAdapter):
    def __init__(self, dtype: str, method: str = "pinv") -> None:
        super().__init__(dtype)
        self._method = method

    def _results(self, x: Any, y: Any, weights: Any, intercept: bool) -> Any:
        data = self.array(y), self.design(x, intercept)
        model = OLS(*data) if weights is None else WLS(*data, self.array(weights))
        return model.fit(method=self._method)

    def fit(self, x: Any, y: Any, weights: Any, intercept: bool) -> Outputs:
        results = self._results(x, y, weights, intercept)
        outputs = {name: getattr(results, attribute) for name, attribute in _ATTRIBUTES.items()}
        outputs |= {"rank": results.model.rank, "covariance": results.cov_params()}
        return _by_the_same_convention(outputs, results, weights, intercept)

    def inference(
        self, x: Any, y: Any, weights: Any, intercept: bool, level: float, new_x: Any, **_: Any
    ) -> Outputs:
        results, alpha = self._results(x, y, weights, intercept), 1 - level
        prediction = results.get_prediction(self.design(new_x, intercept), weights=1.0)
        outputs = {
            "rank": results.model.rank,
            "p_values": results.pvalues,
            "f_p_value": results.f_pvalue,
            "coefficient_intervals": results.conf_int(alpha),
            "predicted": prediction.predicted_mean,
            "confidence_intervals": prediction.conf_int(obs=False, alpha=alpha),
            "prediction_intervals": prediction.conf_int(obs=True, alpha=alpha),
        }
        # Its influence measures are for OLS, and count columns where ours count the rank.
        if weights is None and results.model.rank == len(results.params):
            influence = results.get_influence()
            outputs["standardized_residuals"] = influence.resid_studentized_internal
            outputs["studentized_residuals"] = influence.resid_studentized_external
            outputs["cooks_distance"] = influence.cooks_distance[0]
        return _by_the_same_convention(outputs, results, weights, intercept)
