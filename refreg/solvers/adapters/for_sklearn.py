"""scikit-learn's LinearRegression."""

from typing import Any

from sklearn.linear_model import LinearRegression

from refreg.solvers.adapters.arrays import ArrayAdapter, Outputs


class ScikitLearn(ArrayAdapter):
    def fit(self, x: Any, y: Any, weights: Any, intercept: bool) -> Outputs:
        if not x[0]:
            raise NotImplementedError("LinearRegression needs at least one variable")
        design, response = self.array(x), self.array(y)
        model = LinearRegression(fit_intercept=intercept).fit(
            design, response, weights and self.array(weights)
        )
        # It centres the columns first, so its rank and its minimum norm leave the intercept out.
        return {
            "rank": model.rank_ + intercept,
            "coefficients": [model.intercept_, *model.coef_] if intercept else model.coef_,
            "fitted": model.predict(design),
        }
