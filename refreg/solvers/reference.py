"""refreg's own answer to each operation of the suite, at any precision."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from refreg import linalg
from refreg.arithmetic import Precision
from refreg.complexes import is_complex, real_system, to_complex
from refreg.floating.fitting import fit
from refreg.floating.line import simple
from refreg.floating.model import Model
from refreg.floating.selection import forward_selection
from refreg.operations import FIT_OUTPUTS, ROW_OUTPUTS, UPDATE_OUTPUTS, Outputs
from refreg.solvers.unitary import complex_qr, complex_svd
from refreg.tolerances.inference import inference_outputs


class Reference:
    def __init__(self, precision: Precision = "double") -> None:
        self._precision = precision

    def fit(self, x: Any, y: Any, weights: Any, intercept: bool) -> Outputs:
        result = fit(x, y, intercept, weights, precision=self._precision)
        return {name: getattr(result, name) for name in (*FIT_OUTPUTS, *ROW_OUTPUTS)}

    def inference(self, x: Any, y: Any, weights: Any, intercept: bool, **questions: Any) -> Outputs:
        return inference_outputs(
            fit(x, y, intercept, weights, precision=self._precision), **questions
        )

    def simple(self, x: Any, y: Any, weights: Any, intercept: bool) -> Outputs:
        return asdict(simple(x, y, intercept, weights, self._precision))

    def qr(self, a: Any, pivoting: bool) -> Outputs:
        if is_complex({"a": a}):
            return complex_qr(a, pivoting, self._precision)
        factors = linalg.qr(a, pivoting, self._precision)
        return {"q": factors.q, "r": factors.r, "permutation": factors.permutation}

    def svd(self, a: Any) -> Outputs:
        if is_complex({"a": a}):
            return complex_svd(a, self._precision)
        return asdict(linalg.svd(a, self._precision))

    def lstsq(self, a: Any, b: Any, rcond: float | None) -> Outputs:
        return self._fits({"a": a, "b": b}, rcond)

    def pinv(self, a: Any, rcond: float | None) -> Outputs:
        return self._fits({"a": a}, rcond)

    def _fits(self, given: Outputs, rcond: float | None) -> Outputs:
        """One for each right-hand side."""
        a, sides = real_system(given)
        fits = [fit(a, side, False, tol=rcond, precision=self._precision) for side in sides]
        outputs = {"x": list(zip(*(f.coefficients for f in fits))), "rank": fits[0].rank}
        if "b" in given:
            outputs["singular_values"] = linalg.svd(a, self._precision).singular_values
        return to_complex(outputs) if is_complex(given) else outputs

    def givens(self, f: Any, g: Any) -> Outputs:
        return linalg.givens(f, g, self._precision)._asdict()

    def update(
        self, x: Any, y: Any, weights: Any, intercept: bool, steps: Sequence[Outputs]
    ) -> Outputs:
        model, fits = Model(x, y, intercept, weights, precision=self._precision), []
        for step in steps:
            match step["action"]:
                case "add_observation":
                    model.add_observation(step["row"], step["y"], step["weight"])
                case "drop_observation":
                    model.drop_observation(step["index"])
                case "add_variable":
                    model.add_variable(step["column"])
                case "drop_variable":
                    model.drop_variable(step["index"])
                case "fit":
                    fits.append(model.fit())
        return {name: [getattr(result, name) for result in fits] for name in UPDATE_OUTPUTS}

    def select(self, x: Any, y: Any, **options: Any) -> Outputs:
        path = forward_selection(
            x, y, [str(j) for j in range(len(x[0]))], precision=self._precision, **options
        )
        return {
            "selected": list(map(int, path.selected)),
            "rss": [path.initial_rss, *(step.rss for step in path.steps)],
            "drops": [step.drop for step in path.steps],
            "f_values": [step.f_value for step in path.steps],
        }
