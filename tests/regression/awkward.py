"""Awkward ordinary data, and the floating-point routes held against the exact one.

`python -m tests.regression.awkward 100000` prints the counts for that many problems.
"""

import math
import random
import sys
import warnings
from collections import Counter
from fractions import Fraction

import refreg
from refreg import linalg
from refreg.operations import INFLUENCE_OUTPUTS
from refreg.trees import leaves

T = 1_700_000_000
DIGITS = 7  # that every output must have, against itself or its natural size


def _integers(rng, n, p, most=9):
    return [[rng.randint(-most, most) for _ in range(p)] for _ in range(n)]


def _problem(rng, x, y=None, **more):
    y = [rng.randint(0, 20) for _ in x] if y is None else y
    return {"x": x, "y": y, "intercept": True, "weights": None} | more


def ties(rng):
    x = _integers(rng, rng.randint(2, 7), rng.randint(1, 3), most=rng.choice([1, 2, 4]))
    return _problem(rng, x, [rng.randint(0, 3) for _ in x], intercept=rng.random() < 0.7)


def perfect(rng):
    x = _integers(rng, rng.randint(3, 7), p := rng.randint(1, 3), most=20)
    beta = [rng.choice([0, 0, 1, 2, -3]) for _ in range(p + 1)]
    y = [beta[0] + sum(b * v for b, v in zip(beta[1:], row)) for row in x]
    y[0] += rng.choice([0, 0, 0, 5])  # then only the other rows fit perfectly
    return _problem(rng, x, y)


def constant_columns(rng):
    value = rng.choice([0, 1, 7, 0.1, T])
    x = [[*row, value] for row in _integers(rng, rng.randint(3, 7), rng.randint(1, 2))]
    return _problem(rng, x, rng.choice([None, [7] * len(x)]))


def timestamps(rng):
    unit = rng.choice([1, 1000])
    x = [[unit * T + rng.randint(0, 100), *row] for row in _integers(rng, rng.randint(3, 7), 1)]
    return _problem(rng, x if rng.random() < 0.6 else [row[:1] for row in x])


def start_end_duration(rng):
    unit, step = rng.choice([(1, 1), (1000, 1), (1000, 1000)])
    is_fixed, order = rng.random() < 0.2, rng.sample(range(3), 3)
    x = []
    for _ in range(rng.randint(4, 7)):
        start, length = (
            unit * T + step * rng.randint(0, 100),
            step * (60 if is_fixed else rng.randint(1, 9)),
        )
        x.append([[start, start + length, length][j] for j in order])
    return _problem(rng, x)


def stiff_weights(rng):
    x = _integers(rng, rng.randint(4, 7), rng.randint(1, 3))
    weights = [rng.randint(1, 3) for _ in x]
    for i in rng.sample(range(len(x)), rng.randint(1, 2)):
        weights[i] = 10.0 ** rng.choice([8, 16, 32, 60, -32])
    return _problem(rng, x, weights=weights, intercept=rng.random() < 0.8)


def far_outliers(rng):
    problem = _problem(rng, _integers(rng, rng.randint(4, 7), rng.randint(1, 2)))
    i, far = rng.randrange(len(problem["y"])), rng.choice([3e4, 3e7, 9e11, 1e20])
    if rng.random() < 0.7:
        problem["x"][i][0] = far
    else:
        problem["y"][i] = far
    return problem


def far_rows(rng):
    """Some rows in other units, in a design that is often deficient."""
    x = _integers(rng, rng.randint(3, 6), rng.randint(1, 3), most=3)
    if rng.random() < 0.4:
        x = [[*row, row[0]] for row in x]
    for i in rng.sample(range(len(x)), rng.randint(1, len(x) - 1)):
        unit = 2.0 ** rng.choice([10, 20, 30, 45, 70, 110, -70])
        x[i] = [unit * value for value in x[i]]
    return _problem(rng, x, intercept=rng.random() < 0.7)


def wide(rng):
    n = rng.randint(1, 4)
    return _problem(rng, _integers(rng, n, n + rng.randint(0, 4)), intercept=rng.random() < 0.5)


def far_rows_of_full_length(rng):
    """The same, with entries that use every bit, and so might have been rounded."""
    p, n = rng.randint(1, 3), rng.randint(3, 6)
    x = [[rng.uniform(-3, 3) for _ in range(p)] for _ in range(n)]
    heavy, unit = rng.sample(range(n), rng.randint(1, n - 1)), 2.0 ** rng.choice([30, 70, 110])
    if rng.random() < 0.6:  # a copy of a column, in all rows or only in the heavy ones
        copied = rng.choice([heavy, range(n)])
        x = [[*row, row[0] if i in copied else rng.uniform(-3, 3)] for i, row in enumerate(x)]
    x = [[unit * value for value in row] if i in heavy else row for i, row in enumerate(x)]
    return _problem(rng, x, intercept=rng.random() < 0.7)


def wide_dependent_timestamps(rng):
    """Few rows, of small numbers and of times that are shifts or mirror images of one another."""
    start, n = rng.choice([1, 1000]) * T, rng.randint(2, 5)
    times = [start + 60 * rng.randint(0, 50) for _ in range(n)]
    columns = [times, *zip(*_integers(rng, n, rng.randint(1, 3), most=1))]
    for _ in range(rng.randint(1, 2)):
        sign, shift, other = rng.choice([1, -1]), rng.randint(-1, 1), rng.choice(columns[1:2])
        columns.append([sign * t + shift + rng.choice([0, v]) for t, v in zip(times, other)])
    rng.shuffle(columns)
    y = [rng.choice([0, 10**6]) + rng.randint(-50, 50) / 8 for _ in times]
    return _problem(rng, list(map(list, zip(*columns))), y, intercept=rng.random() < 0.5)


def powers_of_time(rng):
    """A time, perhaps twice, and its square as a double holds it."""
    start, copies = rng.choice([T, 10**6, 2020]), rng.randint(1, 2)
    times = [start + 60 * i for i in rng.sample(range(40), rng.randint(6, 12))]
    return _problem(rng, [[*[t] * copies, float(t * t)] for t in times])


KINDS = (
    ties,
    perfect,
    constant_columns,
    timestamps,
    start_end_duration,
    stiff_weights,
    far_outliers,
    wide,
    far_rows,
    far_rows_of_full_length,
    wide_dependent_timestamps,
    powers_of_time,
)


class Tally:
    def __init__(self):
        self.counts, self.wrong = Counter(), []
        self.place = None

    def note(self, outcome, *detail):
        self.counts[outcome] += 1
        if outcome == "wrong":
            self.wrong.append((self.place, *detail))

    def compare(self, name, got, true, scale=0):
        """Each entry within 10^-DIGITS of itself, or of `scale` if that is larger."""
        got, true = list(leaves(got)), list(leaves(true))
        if len(got) != len(true):
            return self.note("wrong", name, got, true)
        scales = scale if isinstance(scale, list) else [scale] * len(true)
        for a, b, size in zip(got, true, scales):
            if a is None or b is None or math.inf in (abs(a), abs(b)):
                same = a == b
                self.note("wrong" if not same else "None" if a is None else "right", name, a, b)
            else:
                near = abs(Fraction(a) - Fraction(b)) <= Fraction(10.0**-DIGITS) * max(
                    abs(b), Fraction(size)
                )
                self.note("right" if near else "wrong", name, a, float(b))


def _warned(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, any(issubclass(w.category, refreg.AccuracyWarning) for w in caught)


def compare_fit(tally, make, problem, true, new_rows):
    fit, warned = _warned(make)
    if warned:
        return tally.note("wrong", "a warning")
    tally.note("in doubles" if fit.working_precision == "double" else "with more digits")
    for got, value in zip(fit.coefficients, true.coefficients):
        error = abs(Fraction(got) - value) / abs(value) if value else abs(got)
        if error > 10.0**-fit.correct_digits:
            is_slight = error <= 10.0 ** (1 - fit.correct_digits)
            tally.note("digits overstated by under 1" if is_slight else "wrong", "correct_digits")
    for name in "rank", "coefficients", "rss", "standard_errors", "singular_values":
        tally.compare(name, getattr(fit, name), getattr(true, name))
    for kind in "HC0", "HC3":
        tally.compare(kind, fit.robust_standard_errors(kind), true.robust_standard_errors(kind))
    # These have a natural size of 1.
    for name in (
        "t_values",
        "p_values",
        "r_squared",
        "f_value",
        "f_p_value",
        "leverages",
        *INFLUENCE_OUTPUTS,
    ):
        tally.compare(name, getattr(fit, name), getattr(true, name), 1)
    tally.compare("residuals", fit.residuals, true.residuals, max(map(abs, true.residuals)))
    tally.compare("predictions", fit.predict(new_rows), true.predict(new_rows))
    for row in new_rows:
        f = [1] * problem["intercept"] + row
        ours, exact = fit.estimate(f), true.estimate(f)
        tally.compare("estimate", list(ours[:3]), list(exact[:3]))


def updated(problem):
    """The same data, reached by adding rows and dropping a stray one."""
    x, y, weights = problem["x"], problem["y"], problem["weights"] or [1] * len(problem["y"])
    model = refreg.Model([x[0], x[0]], [y[0] + 1, y[0]], problem["intercept"], [1, weights[0]])
    for k, row in enumerate(zip(x[1:], y[1:], weights[1:])):
        model.add_observation(*row)
        if k == 1:
            _warned(model.fit)
    model.drop_observation(0)
    return model.fit()


def exact_selection(problem):
    """The definition, with an exact tie going to the first."""

    def fit_of(model):
        return refreg.exact(**problem | {"x": [[row[j] for j in model] for row in problem["x"]]})

    model = []
    while (now := fit_of(model)).rss and now.df > 1:
        fits = {j: fit_of([*model, j]) for j in range(len(problem["x"][0])) if j not in model}
        scores = {j: fit.rss for j, fit in fits.items() if fit.rank > now.rank}
        if not scores:
            break
        best = min(scores, key=scores.get)
        excess = (now.rss - scores[best]) * (now.df - 1) - 2 * scores[best]
        if excess <= 0:
            break
        model.append(best)
    return model


def compare_selection(tally, problem, true):
    model = exact_selection(problem)
    path, warned = _warned(lambda: refreg.forward_selection(**problem))
    if warned:
        tally.note("wrong", "a warning")
    else:
        selected = [int(name[1:]) - 1 for name in path.selected]
        tally.note("right" if selected == model else "wrong", "selected", selected, model)
    if len(problem["x"][0]) <= 3:
        subset = next(s for s in refreg.all_subsets(**problem) if s.variables == ("x1",))
        one = refreg.exact(**problem | {"x": [row[:1] for row in problem["x"]]})
        cp = one.rss * true.df / true.rss - one.observations + 2 * one.rank if true.rss else None
        tally.compare("subset", [subset.rss, subset.cp], [one.rss, cp], [0, 1])


def compare_svd(tally, rng):
    """Graded by rows or by columns; tall or wide."""
    m, n = rng.randint(1, 4), rng.randint(1, 4)
    rows, columns = (
        [10.0 ** (rng.choice([0, 20, 40]) * flag) for _ in range(4)]
        for flag in rng.choice([(1, 0), (0, 1)])
    )
    a = [[rng.uniform(-1, 1) * rows[i] * columns[j] for j in range(n)] for i in range(m)]
    true = refreg.exact(a, [0] * m, False, digits=20).singular_values[: min(m, n)]
    tally.compare("svd", linalg.svd(a).singular_values, true)


def run(seeds, kinds=KINDS):
    tally = Tally()
    for seed in seeds:
        rng, kind = random.Random(seed), kinds[seed % len(kinds)]
        problem = kind(rng)
        true = refreg.exact(**problem, digits=20)
        first = problem["x"][0]
        new_rows = [first, [*first[:-1], float(first[-1] + 1)]]
        for route, make in ("fit", lambda p: refreg.fit(**p)), ("Model", updated):
            tally.place = seed, kind.__name__, route
            compare_fit(tally, lambda m=make, p=problem: m(p), problem, true, new_rows)
        tally.place = seed, kind.__name__, "selection"
        compare_selection(tally, problem, true)
        if seed % len(KINDS) == 0:
            compare_svd(tally, rng)
    return tally


if __name__ == "__main__":
    found = run(range(*map(int, sys.argv[1:])))
    print(dict(found.counts), *found.wrong[:40], sep="\n")
