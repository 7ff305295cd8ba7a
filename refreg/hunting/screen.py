"""A quick look at a fit, in doubles. It can only say that an answer is plainly stable.

Most answers are. They lie near refreg's own fit, and that fit's error is bounded, so together they
are within a lower bound on each tolerance. Any other answer goes to the exact judge.
"""

import math
from collections.abc import Mapping, Sequence
from operator import mul
from typing import Any

from refreg.arithmetic import arithmetic_for
from refreg.arithmetic.inputs import iterate
from refreg.floating.estimator import Conditioning
from refreg.floating.factors import factor
from refreg.linalg.graded import graded_singular_values
from refreg.linalg.triangular import back_substitute
from refreg.regression.data import Data
from refreg.tolerances.formats import Format, is_large

_DOUBLE = arithmetic_for("double")
_SCREENED = {"coefficients", "rank", "df", "rss", "singular_values"}
# Under this times 1/ε, the condition number shows that the rank is full and the bounds hold.
_SAFE_CONDITION = 1e-3
# A sound solver uses no more of a tolerance. One that seems to is worth a closer look.
_PLAIN_SHARE = 1 / 3


class Screen:
    """For a design with at least as many rows as columns."""

    def __init__(self, given: Mapping[str, Any], form: Format) -> None:
        columns = list(zip(*given["x"]))
        data = Data(("",) * len(columns), columns, given["y"], given["weights"], given["intercept"])
        self.form = form
        self.factors = factor(data, _DOUBLE)
        self.conditioning = Conditioning(self.factors.r, _DOUBLE)
        self.epsilon = float(form.backward_error(self.factors.observations, len(self.factors.r)))
        self.has_full_rank = self.conditioning.number * self.epsilon < _SAFE_CONDITION

    def usage(self, outputs: Mapping[str, Any]) -> float | None:
        """Of the normwise tolerances, singular values aside. None unless it is plainly stable."""
        p, rows = len(self.factors.r), self.factors.observations
        try:
            counts = outputs.get("rank", p), outputs.get("df", rows - p)
            if not self.has_full_rank or not set(outputs) <= _SCREENED or counts != (p, rows - p):
                return None
            own_beta = back_substitute(self.factors.r, self.factors.c, _DOUBLE)
            moves, size = self._moves(outputs, own_beta), self._size(own_beta)
            # No tolerance is under ε·s, and a normwise one has τ·‖b‖ more.
            allowed = self.epsilon * size
            usage = max(moves) / (allowed + float(self.form.stopping) * math.hypot(*self.factors.c))
        except (ValueError, TypeError, LookupError, ArithmeticError):
            return None
        magnified = size + self.conditioning.number * self.factors.residual_length
        own_error = 4 * _DOUBLE.unit_roundoff * magnified
        is_stable = all(move + own_error <= allowed for move in moves)
        return usage if is_stable and usage <= _PLAIN_SHARE else None

    def _moves(self, outputs: Mapping[str, Any], own_beta: Sequence[float]) -> list[float]:
        """Each distance from refreg's own number. That of a coefficient is divided by √Cⱼⱼ."""
        factors, (*exponents, y_exponent) = self.factors, self.factors.exponents
        given = zip(iterate(outputs["coefficients"], "coefficients"), exponents, strict=True)
        beta = [math.ldexp(x, exponent - y_exponent) for x, exponent in given]
        errors = [a - b for a, b in zip(beta, own_beta)]
        moves = [abs(e) / s for e, s in zip(errors, self.conditioning.sensitivities)]
        moves.append(math.hypot(*(math.fsum(map(mul, row, errors)) for row in zip(*factors.r))))
        if "rss" in outputs:
            roots = math.sqrt(outputs["rss"]), math.ldexp(factors.residual_length, y_exponent)
            # An rss that is out of the format's range need only be out of it on the same side.
            low, high = math.sqrt(self.form.smallest), math.sqrt(self.form.largest)
            got, own_root = (min(max(root, low), high) for root in roots)
            moves.append(abs(math.ldexp(got - own_root, -y_exponent)))
        return moves

    def _size(self, beta: Sequence[float]) -> float:
        """s = ‖b‖ + Σ|βⱼ|dⱼ, as in `FitBounds`. In a large problem the terms add in squares."""
        terms = [abs(x) * math.hypot(*column) for x, column in zip(beta, self.factors.r)]
        in_squares = is_large(self.factors.observations, len(terms))
        return math.hypot(*self.factors.c) + (math.hypot(*terms) if in_squares else sum(terms))

    def has_spectrum(self, values: Any) -> bool:
        """Whether these singular values are stable, with room to spare for our own rounding."""
        exponents = self.factors.exponents[:-1]
        top = max(exponents)
        r = [_DOUBLE.shift(column, e - top) for column, e in zip(self.factors.r, exponents)]
        true = graded_singular_values(r, _DOUBLE)
        allowed = self.epsilon * math.hypot(*true) / 2
        try:
            got = (math.ldexp(x, -top) for x in iterate(values, "singular_values"))
            return all(abs(x - y) <= allowed for x, y in zip(got, true, strict=True))
        except (ValueError, TypeError, ArithmeticError):
            return False
