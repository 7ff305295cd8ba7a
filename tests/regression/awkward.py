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
from refreg.trees import leaves

T = 1_700_000_000
DIGITS = 7  # that every output must have, against its natural size, unless the fit owns to fewer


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
    """One or two rows in other units, in a design that is often deficient."""
    x = _integers(rng, rng.randint(3, 6), rng.randint(1, 3), most=3)
    if rng.random() < 0.4:
        x = [[*row, row[0]] for row in x]
    # The first row stays ordinary, because a new row like it is to be estimated.
    for i in rng.sample(range(1, len(x)), rng.randint(1, 2)):
        unit = 2 ** rng.choice([10, 20, 30, 45, 70, 110])
        x[i] = [unit * value for value in x[i]]
    return _problem(rng, x, intercept=rng.random() < 0.7)


def wide(rng):
    n = rng.randint(1, 4)
    return _problem(rng, _integers(rng, n, n + rng.randint(0, 4)), intercept=rng.random() < 0.5)


KINDS = (
    ties,
    perfect,
    constant_columns,
    timestamps,
    start_end_duration,
    stiff_weights,
    far_outliers,
    wide,
)


class Tally:
    def __init__(self):
        self.counts, self.wrong = Counter(), []
        self.place = None

    def note(self, outcome, *detail):
        self.counts[outcome] += 1
        if outcome == "wrong":
            self.wrong.append((self.place, *detail))

    def compare(self, name, got, true, scale=0, digits=DIGITS):
        """Each entry within 10^-digits of itself, or of `scale` if that is larger."""
        got, true = list(leaves(got)), list(leaves(true))
        if len(got) != len(true):
            return self.note("wrong", name, got, true)
        scales = scale if isinstance(scale, list) else [scale] * len(true)
        for a, b, size in zip(got, true, scales):
            if a is None or b is None or math.inf in (abs(a), abs(b)):
                same = a == b
                self.note("wrong" if not same else "None" if a is None else "right", name, a, b)
            else:
                near = abs(Fraction(a) - Fraction(b)) <= Fraction(10.0**-digits) * max(
                    abs(b), Fraction(size)
                )
                self.note("right" if near else "wrong", name, a, float(b))


def _warned(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, any(issubclass(w.category, refreg.AccuracyWarning) for w in caught)


def _sizes(problem, true):
    """For each coefficient, the size at which its term would be that of the largest y."""
    design = [[1] * problem["intercept"] + row for row in problem["x"]]
    response = max(map(abs, problem["y"])) or 1
    largest = [max(abs(x) for x in column) or 1 for column in zip(*design)]
    sizes = [Fraction(response) / Fraction(x) for x in largest]
    spans = [max(column) - min(column) for column in zip(*design)]
    # A slope on a timestamp is sized by its span, and the intercept by what that slope does to it.
    for j, (span, top) in enumerate(zip(spans, largest)):
        if problem["intercept"] and 0 < span < top / 2:
            sizes[j] = Fraction(response) / Fraction(span)
            sizes[0] = max(sizes[0], sizes[j] * Fraction(top))
    return sizes


def compare_influence(tally, fit, true, digits):
    tally.compare(
        "standardized", fit.standardized_residuals, true.standardized_residuals, 1, digits
    )
    # Where the other rows fit perfectly but for rounding, it is infinite, so its angle is compared.
    angles = ([r and math.atan(r) for r in f.studentized_residuals or ()] for f in (fit, true))
    tally.compare("studentized", *angles, 1, digits)
    # Cook's distance is r²·h/(1 - h), so the odds magnify the last digits of r.
    pairs = zip(true.standardized_residuals or [None], true.leverages)
    reach = [1 + (0 if r is None else abs(r) * h / (1 - h) / 10**6) for r, h in pairs]
    tally.compare("cooks_distance", fit.cooks_distance, true.cooks_distance, reach, digits)


def compare_fit(tally, make, problem, true, new_rows):
    fit, warned = _warned(make)
    if warned:
        return tally.note(f"warned, {tally.place[1]}")
    sizes = _sizes(problem, true)
    errors = [abs(Fraction(a) - b) for a, b in zip(fit.coefficients, true.coefficients)]
    for error, value, size in zip(errors, true.coefficients, sizes):
        # One that is next to nothing has no digits of its own.
        size = abs(value) if abs(value) > size / 10**6 else size
        is_overstated = error > size * Fraction(10.0**-fit.correct_digits)
        tally.counts["digits overstated" if is_overstated else "digits not overstated"] += 1
    digits = min(DIGITS, fit.correct_digits - 1)
    if digits < DIGITS:
        tally.note("fits that own to under 8 digits")
    tally.compare("rank", fit.rank, true.rank)
    tally.compare("coefficients", fit.coefficients, true.coefficients, sizes, digits)
    # Beside a far y, rounding is as large as the ordinary residuals.
    largest_y = max(map(abs, problem["y"]))
    if true.rss and not fit.rss and true.rss < (1e-14 * largest_y) ** 2:
        return tally.note("perfect to within rounding")
    tally.compare("residuals", fit.residuals, true.residuals, largest_y, digits)
    if true.rss:  # the smaller the residuals, the fewer of their digits lie above that rounding
        digits = min(digits, 14 + math.log10(true.rss / Fraction(largest_y) ** 2) / 2)
    for name in "rss", "standard_errors":
        tally.compare(name, getattr(fit, name), getattr(true, name), 0, digits)
    for name in "t_values", "p_values", "r_squared", "f_value", "f_p_value", "leverages":
        tally.compare(name, getattr(fit, name), getattr(true, name), 1, digits)
    compare_influence(tally, fit, true, digits)
    for row in new_rows:
        f = [1] * problem["intercept"] + row
        ours, exact = fit.estimate(f), true.estimate(f)
        tally.compare("estimable", ours.estimable, exact.estimable)
        tally.compare("estimate", ours.value, exact.value, largest_y, digits)
    if true.rank == len(true.names):
        tally.compare("singular_values", fit.singular_values, true.singular_values, 0, digits)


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
    """The definition, with an exact tie going to the first. None if a step is a close call."""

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
        is_near_tie = any(0 < rss - scores[best] < now.rss / 10**9 for rss in scores.values())
        if is_near_tie or abs(excess) < now.rss / 10**9:
            return None
        if excess < 0:
            break
        model.append(best)
    return model


def compare_selection(tally, problem, true):
    model = exact_selection(problem)
    path, warned = _warned(lambda: refreg.forward_selection(**problem))
    if model is None or warned:
        tally.note("warned" if warned else "close calls in selection")
    else:
        selected = [int(name[1:]) - 1 for name in path.selected]
        tally.note("right" if selected == model else "wrong", "selected", selected, model)
    if len(problem["x"][0]) <= 3 and max(map(abs, problem["y"])) < 1e11:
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
        new_rows = [first, [*first[:-1], first[-1] + 1]]
        for route, make in ("fit", lambda p: refreg.fit(**p)), ("Model", updated):
            tally.place = seed, kind.__name__, route
            compare_fit(tally, lambda m=make, p=problem: m(p), problem, true, new_rows)
        tally.place = seed, kind.__name__, "selection"
        compare_selection(tally, problem, true)
        if seed % 8 == 0:
            compare_svd(tally, rng)
    return tally


if __name__ == "__main__":
    found = run(range(int(sys.argv[1])))
    print(dict(found.counts), *found.wrong[:40], sep="\n")
