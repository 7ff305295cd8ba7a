"""The families of the operation `update`."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from refreg.suite.families.draw import Draws, Rows, indicators, power, problem
from refreg.suite.families.registry import Inputs, family
from refreg.tolerances.formats import Format

Step = dict[str, Any]
_FIT: Step = {"action": "fit"}


def _add(row: Sequence[Any], y: Any, weight: Any = 1) -> Step:
    return {"action": "add_observation", "row": row, "y": y, "weight": weight}


def _drop(index: int) -> Step:
    return {"action": "drop_observation", "index": index}


def _add_column(x: Rows, j: int) -> Step:
    return {"action": "add_variable", "column": [row[j] for row in x]}


def _drop_column(index: int) -> Step:
    return {"action": "drop_variable", "index": index}


def _sliding(
    x: Rows, y: Any, width: int, weights: Any = None, intercept: bool = True, every: int = 1
) -> Step:
    steps = []
    for i in range(width, len(y)):
        steps += [_add(x[i], y[i], weights[i] if weights else 1), _drop(0)]
        steps += [_FIT] * ((len(y) - 1 - i) % every == 0)
    return problem(x[:width], y[:width], weights and weights[:width], intercept) | {"steps": steps}


@family(
    "update/window",
    "a row counted twice, the wrong row dropped, a weight or a df that is not updated",
)
def window(form: Format, draws: Draws) -> Inputs:
    for (width, p), kind in product(((5, 1), (8, 3), (20, 4)), ("plain", "origin", "weighted")):
        draw = draws(name := f"{width}x{p}-{kind}")
        x = draw.matrix(width + 12, p)
        weights = (
            [w * (i % 9 != 4) for i, w in enumerate(draw.weights(len(x)))]
            if kind == "weighted"
            else None
        )
        yield name, _sliding(x, draw.response(x), width, weights, kind != "origin")
    draw = draws("grow-and-shrink")
    x = draw.matrix(14, 2)
    y = draw.response(x)
    steps = [s for i in range(3, 14) for s in (_add(x[i], y[i]), _FIT)]
    steps += [s for n in range(14, 4, -1) for s in (_drop(draw.integer(0, n - 1)), _FIT)]
    yield "grow-and-shrink", problem(x[:3], y[:3]) | {"steps": steps}
    yield (
        "same-row-twice",
        problem(x, y) | {"steps": [_add(x[2], y[2]), _FIT, _drop(2), _FIT, _drop(13), _FIT]},
    )
    for k in form.pick((4, 8), (2,)):
        ticks = [[i] for i in range(24)]
        yield (
            f"offset-1e{k}",
            _sliding([[10**k + i] for (i,) in ticks], draws(f"offset{k}").response(ticks), 10),
        )


@family(
    "update/outlier", "the residue that a huge row leaves behind in the factors after it is dropped"
)
def outlier(form: Format, draws: Draws) -> Inputs:
    for k, where in product(form.pick((4, 8, 12), (3, 6, 12)), ("x", "y", "row", "weight")):
        draw = draws(name := f"{where}-1e{k}")
        x = draw.matrix(24, 2)
        y, weights = draw.response(x), [1] * 24
        x[9][0] *= 10**k if where in ("x", "row") else 1
        y[9] *= 10**k if where in ("y", "row") else 1
        weights[9] *= 10**k if where == "weight" else 1
        case = _sliding(x, y, 8, weights)
        # The outlier enters with the second slide and leaves with the tenth. Look only after that.
        steps = [step for i, step in enumerate(case["steps"]) if step is not _FIT or i >= 3 * 9]
        yield name, case | {"steps": steps}


@family(
    "update/long", "errors that drift over many updates, or that stay large while the data shrink"
)
def long_runs(form: Format, draws: Draws) -> Inputs:
    draw = draws("steady")
    x = draw.matrix(512, 2)
    yield "steady", _sliding(x, draw.response(x), 12, every=50)
    for name, sign in ("shrinking", -1), ("growing", 1):
        draw = draws(name)
        x = draw.matrix(212, 2)
        units = [power(sign * (i // form.pick(5, 8))) for i in range(len(x))]
        y = [value * unit for value, unit in zip(draw.response(x), units)]
        x = [[value * unit for value in row] for row, unit in zip(x, units)]
        yield name, _sliding(x, y, 12, intercept=False, every=25)
    draw = draws("only-adding")
    x = draw.matrix(400, 3)
    y = draw.response(x)
    steps = [s for i in range(5, 400) for s in [_add(x[i], y[i])] + [_FIT] * (i % 100 == 99)]
    yield "only-adding", problem(x[:5], y[:5]) | {"steps": steps}


@family(
    "update/columns",
    "a triangle that is not restored after a column leaves, or a new column reduced by a stale Q",
)
def columns(form: Format, draws: Draws) -> Inputs:
    for kind in "plain", "origin", "weighted":
        draw = draws(kind)
        x = draw.matrix(13, 5)
        y, weights = draw.response(x), draw.weights(13) if kind == "weighted" else None

        def start(
            p: int, n: int, x: Rows = x, y: Any = y, w: Any = weights, kind: str = kind
        ) -> Step:
            return problem([row[:p] for row in x[:n]], y[:n], w and w[:n], kind != "origin")

        yield (
            f"build-up-{kind}",
            start(0, 13) | {"steps": [s for j in range(5) for s in (_add_column(x, j), _FIT)]},
        )
        yield (
            f"take-down-{kind}",
            start(5, 13) | {"steps": [s for j in (0, 3, 1, 0) for s in (_drop_column(j), _FIT)]},
        )
        steps = [_drop_column(0), _add_column(x, 3), _FIT, _drop_column(1), _add_column(x, 0), _FIT]
        yield f"exchange-{kind}", start(3, 13) | {"steps": steps}
        steps = [
            _add(x[12][:3], y[12]),
            _add_column(x, 3),
            _FIT,
            _drop(0),
            _add_column(x[1:], 4),
            _FIT,
        ]
        yield f"rows-between-{kind}", start(3, 12) | {"steps": steps}


@family(
    "update/rank",
    "a model that does not notice when it loses rank, or does not recover when it regains it",
)
def rank(form: Format, draws: Draws) -> Inputs:
    draw = draws("all")
    base = draw.short_matrix(10, 3)
    y, x = draw.response(base), [[a, b, a - 2 * b] for a, b, _ in base]
    steps = [_add_column(x, 2), _FIT, _drop_column(0), _FIT]
    yield "dependent-column-comes-and-goes", problem([row[:2] for row in x], y) | {"steps": steps}
    steps = [_FIT, _add_column(base, 2), _FIT]
    yield "column-after-a-deficient-fit", problem(x, y) | {"steps": steps}
    steps = [_add(base[0], Fraction(5)), _FIT, _drop(10), _FIT]
    yield "one-row-holds-the-rank", problem(x, y) | {"steps": steps}
    steps = [s for i in range(1, 6) for s in (_add(base[i], y[i]), _FIT)]
    yield "from-one-row", problem(base[:1], y[:1]) | {"steps": steps}
    yield "down-to-two-rows", problem(base[:6], y[:6]) | {"steps": [_drop(0), _FIT] * 4}
    groups = indicators([0, 1, 2, 0, 1, 2, 0, 1, 0, 1, 0, 1, 0, 1, 2, 0], 1)
    yield "a-group-leaves-the-window", _sliding(groups, draw.response(groups), 6)
