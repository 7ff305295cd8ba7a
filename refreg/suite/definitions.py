"""The second route to the inference results: each from its definition, in mpmath.

The two routes to a fit share the short formulas that turn it into statistics, so those formulas
are confirmed here: influence by refitting without each row, tails by mpmath's own beta function,
and constraints by fitting with them as extra rows.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from refreg.floating.fitting import fit
from refreg.operations import INFLUENCE_OUTPUTS, Outputs
from refreg.regression.distributions import t_quantile
from refreg.regression.results import Fit
from refreg.suite.expected import SECOND_ROUTE_DIGITS


def by_definition(
    x: Any,
    y: Any,
    weights: Any,
    intercept: bool,
    level: float,
    new_x: Any,
    functions: Any,
    constraints: Any,
) -> Outputs:
    constant = [1.0] if intercept else []
    design = [constant + row for row in x]
    weights = weights or [1.0] * len(y)
    full = _fit(design, y, weights)
    mp, variance = full.rss.context, full.rss / full.df

    def tail(f: Any, numerator_df: int) -> Any:
        point = full.df / (full.df + numerator_df * f)
        return mp.betainc(mp.mpf(full.df) / 2, mp.mpf(numerator_df) / 2, 0, point, regularized=True)

    def value(f: Sequence[float]) -> Any:
        return mp.fdot(f, full.coefficients)

    def error(f: Sequence[float], own_variance: Any = 0) -> Any:
        return mp.sqrt(
            mp.fdot(f, [mp.fdot(f, row) for row in full.covariance or ()]) + own_variance
        )

    def around(f: Sequence[float], own_variance: Any = 0) -> list[Any]:
        return [value(f) + sign * t * error(f, own_variance) for sign in (-1, 1)]

    # The search starts at refreg's own quantile, but only mpmath's tail decides where it ends.
    start = float(t_quantile(Fraction(level), full.df, 17))
    t = mp.findroot(lambda t: tail(t * t, 1) - (1 - mp.mpf(level)), (start, start * (1 + 1e-9)))
    p, tested = len(design[0]), full.rank - intercept
    units = [[float(i == j) for j in range(p)] for i in range(p)]
    new_rows = [constant + row for row in new_x]
    null_rss = _fit([constant for _ in x], y, weights).rss
    # A function is estimable when it adds nothing to the row space.
    estimable = [_fit([*design, f], [*y, 0], [*weights, 1]).rank == full.rank for f in functions]
    outputs = {
        "rank": full.rank,
        "p_values": [
            tail((value(f) / error(f)) ** 2, 1) if full.rank == p and variance else None
            for f in units
        ],
        "f_p_value": tail((null_rss - full.rss) / tested / variance, tested)
        if tested and variance
        else None,
        "coefficient_intervals": [around(f) for f in units],
        "predicted": list(map(value, new_rows)),
        "confidence_intervals": [around(f) for f in new_rows],
        "prediction_intervals": [around(f, variance) for f in new_rows],
        "estimable": estimable,
        "estimates": list(map(value, functions)),
        "estimate_standard_errors": list(map(error, functions)),
    }
    rows = [_influence(full, design, y, weights, i) for i in range(len(y))]
    outputs |= dict(zip(INFLUENCE_OUTPUTS, zip(*rows)))
    if constraints:
        # As rows with a response of 0, the constraints are met exactly and fix the solution. Those
        # responses have no variance, so their share of the covariance is taken out again.
        count = len(constraints)
        fixed = _fit([*design, *constraints], [*y, *[0] * count], [*weights, *[1] * count])
        covariance = fixed.covariance or ()
        shares = [
            mp.fsum(mp.fdot(row, c) ** 2 for c in constraints) / variance for row in covariance
        ]
        outputs["constrained_coefficients"] = fixed.coefficients
        outputs["constrained_standard_errors"] = [
            mp.sqrt(max(mp.chop(covariance[j][j] - share, variance / 10**100), 0))
            for j, share in enumerate(shares)
        ]
    return outputs


def _fit(design: Any, y: Any, weights: Any) -> Fit:
    return fit(design, y, False, weights, precision=SECOND_ROUTE_DIGITS)


def _influence(full: Any, design: Any, y: Any, weights: Any, i: int) -> tuple[Any, ...]:
    without: Any = _fit(design, y, [*weights[:i], 0, *weights[i + 1 :]]) if weights[i] else full
    if not weights[i] or without.rank < full.rank or not full.rss:
        return (None,) * len(INFLUENCE_OUTPUTS)
    mp, residual, leverage = full.rss.context, full.weighted_residuals[i], full.leverages[i]
    moves = [(a - b) * mp.sqrt(w) for a, b, w in zip(full.fitted, without.fitted, weights)]
    standardized = residual / (full.residual_sd * mp.sqrt(1 - leverage))
    cooks_distance = mp.fdot(moves, moves) / (full.rank * full.residual_sd**2)
    if not without.df:
        return standardized, None, cooks_distance, None
    # The t statistic of the row against the prediction that the other rows make for it.
    prediction = without.estimate(design[i])
    spread = mp.sqrt(prediction.standard_error**2 + without.residual_sd**2 / weights[i])
    # Atkinson's T is the root of Cook's distance on the deleted variance, times √df.
    atkinson_t = (
        mp.sign(residual)
        * mp.sqrt(cooks_distance * full.df)
        * full.residual_sd
        / without.residual_sd
    )
    return standardized, (y[i] - prediction.value) / spread, cooks_distance, atkinson_t
