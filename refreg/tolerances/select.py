"""The truth about forward selection, by fitting every candidate exactly.

Where a step is too close to call within the tolerances, each way it can go is an answer.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

from refreg.rational.fitting import exact
from refreg.regression.results import Fit
from refreg.tolerances.balls import Ball, Recipes, real
from refreg.tolerances.fit import graded_bounds, near_a_cut_off
from refreg.tolerances.formats import Format
from refreg.tolerances.truth import DIGITS, Truth

Model = tuple[int, ...]


def path_outputs(fits: Sequence[Fit]) -> dict[str, Any]:
    """From the fit before the first step, and after each."""
    drops = [before.rss - after.rss for before, after in pairwise(fits)]
    return {
        "rss": [result.rss for result in fits],
        "drops": drops,
        "f_values": [
            drop * after.df / after.rss if after.rss else None
            for drop, after in zip(drops, fits[1:])
        ],
    }


def select_truth(
    number_format: Format,
    x: Any,
    y: Any,
    weights: Any,
    intercept: bool,
    forced: Any,
    excluded: Any,
    f_in: float,
) -> list[Truth]:
    @cache
    def fit_of(model: Model) -> Fit:
        return exact([[row[j] for j in model] for row in x], y, intercept, weights, digits=DIGITS)

    @cache
    def rss_of(model: Model) -> Ball:
        result = fit_of(model)
        bounds = graded_bounds(result, number_format, False)
        assert bounds is not None
        return bounds.rho.squared()

    def paths(model: Model) -> Iterator[Model]:
        """The true path first."""
        now = fit_of(model)
        larger = [(*model, j) for j in range(len(x[0])) if j not in (*model, *excluded)]
        larger = sorted(
            (m for m in larger if fit_of(m).rank > now.rank), key=lambda m: fit_of(m).rss
        )
        if not now.rss or now.df < 2 or not larger:
            yield model
            return
        best = fit_of(larger[0])
        if (now.rss - best.rss) * best.df <= best.rss * Fraction(f_in):
            yield model
        for other in larger:
            if rss_of(other).low <= rss_of(larger[0]).high:
                excess = rss_of(model) - rss_of(other) - rss_of(other) * real(f_in) / best.df
                if excess.high > 0:
                    yield from paths(other)
                if excess.low <= 0:
                    yield model

    def truth(path: Model) -> Truth:
        models = [path[:size] for size in range(len(forced), len(path) + 1)]

        def balls(normwise: bool) -> Recipes:
            rss = list(map(rss_of, models))
            drops = [before - after for before, after in pairwise(rss)]
            dfs = [fit_of(model).df for model in models[1:]]
            recipes: Recipes = {
                "rss": lambda: rss,
                "drops": lambda: drops,
                "f_values": lambda: [
                    drop * df / after for drop, df, after in zip(drops, dfs, rss[1:])
                ],
            }
            return {} if normwise else recipes

        values = path_outputs(list(map(fit_of, models)))
        return Truth(
            values, balls, {"selected": list(path)}, near_a_cut_off(fit_of(path), number_format)
        )

    return list(map(truth, dict.fromkeys(paths(tuple(forced)))))
