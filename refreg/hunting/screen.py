"""A quick look at a fit, in doubles. It can only say that an answer is plainly stable.

Most answers are. They lie near refreg's own fit, and that fit's error is bounded, so together they
are within a lower bound on each tolerance. Any other answer goes to the exact judge.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from operator import mul
from typing import Any

from refreg.arithmetic import arithmetic_for
from refreg.arithmetic.inputs import iterate
from refreg.floating.estimator import Conditioning
from refreg.floating.factors import Factors, factor
from refreg.linalg.graded import graded_singular_values
from refreg.linalg.triangular import back_substitute
from refreg.linalg.updates import combination_size
from refreg.regression.data import Data
from refreg.tolerances.formats import Format

_DOUBLE = arithmetic_for("double")
_SCREENED = {"coefficients", "rank", "df", "rss", "singular_values"}
# Under this times 1/ε, the condition number shows that the rank is full and the bounds hold.
_SAFE_CONDITION = 1e-3
# A sound solver uses no more of a tolerance. One that seems to is worth a closer look.
_PLAIN_SHARE = 1 / 3


@dataclass(frozen=True)
class Screen:
    factors: Factors
    conditioning: Conditioning
    epsilon: float

    @staticmethod
    def of(given: Mapping[str, Any], form: Format) -> "Screen | None":
        """None unless the design is plainly of full rank."""
        columns = list(zip(*given["x"]))
        data = Data(("",) * len(columns), columns, given["y"], given["weights"], given["intercept"])
        if len(data.y) < len(data.terms):
            return None
        factors = factor(data, _DOUBLE)
        conditioning = Conditioning(factors.r, _DOUBLE)
        epsilon = float(form.backward_error(factors.observations, len(factors.r)))
        is_safe = conditioning.number * epsilon < _SAFE_CONDITION
        return Screen(factors, conditioning, epsilon) if is_safe else None

    def usage(self, outputs: Mapping[str, Any]) -> float | None:
        """Of the tolerances, by all but the singular values. None unless it is plainly stable."""
        p, rows = len(self.factors.r), self.factors.observations
        try:
            counts = outputs.get("rank", p), outputs.get("df", rows - p)
            if not set(outputs) <= _SCREENED or counts != (p, rows - p):
                return None
            shares, own = self._shares(outputs)
        except (ValueError, TypeError, LookupError, ArithmeticError):
            return None
        return max(shares) if all(share <= min(_PLAIN_SHARE, 1 - own) for share in shares) else None

    def _shares(self, outputs: Mapping[str, Any]) -> tuple[list[float], float]:
        """Of a tolerance: each distance from refreg's own number, and how far that may be off."""
        factors, (*exponents, y_exponent) = self.factors, self.factors.exponents
        given = zip(iterate(outputs["coefficients"], "coefficients"), exponents, strict=True)
        beta = [math.ldexp(x, exponent - y_exponent) for x, exponent in given]
        errors = [a - b for a, b in zip(beta, back_substitute(factors.r, factors.c, _DOUBLE))]
        # No tolerance is under ε·s·√Cⱼⱼ, nor that of the residual under ε·s.
        size, rho = combination_size(factors.r, factors.c, _DOUBLE), factors.residual_length
        allowed = self.epsilon * size
        own = 4 * _DOUBLE.unit_roundoff * (size + self.conditioning.number * rho) / allowed
        moves = [abs(e) / s for e, s in zip(errors, self.conditioning.sensitivities)]
        moves.append(math.hypot(*(math.fsum(map(mul, row, errors)) for row in zip(*factors.r))))
        if "rss" in outputs:
            moves.append(abs(math.ldexp(math.sqrt(outputs["rss"]), -y_exponent) - rho))
        return [move / allowed for move in moves], own


def has_its_spectrum(given: Mapping[str, Any], values: Any, form: Format) -> bool:
    """Whether the singular values of a fit are stable, with room to spare for Jacobi's rounding."""
    weights = given["weights"] or [1.0] * len(given["y"])
    ones = [1.0] if given["intercept"] else []
    a = [[math.sqrt(w) * x for x in (*ones, *row)] for row, w in zip(given["x"], weights)]
    try:
        got = list(map(float, iterate(values, "singular_values")))
        exponent = math.frexp(max(max(map(abs, row)) for row in a))[1]
        columns = [[math.ldexp(x, -exponent) for x in column] for column in zip(*a)]
        true = [math.ldexp(x, exponent) for x in graded_singular_values(columns, _DOUBLE)]
        allowed = float(form.backward_error(len(a))) * math.hypot(*true) / 2
        return all(abs(x - y) <= allowed for x, y in zip(got, true, strict=True))
    except (ValueError, TypeError, ArithmeticError):
        return False
