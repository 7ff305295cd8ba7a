from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import refreg
from refreg.teach.examples import HOUSES
from tests.support import assert_close, problems

F_IN, F_OUT = Fraction(1009, 1000), Fraction(907, 1000)  # values that no small problem hits exactly


def true_fit(problem, columns):
    return refreg.exact(**problem | {"x": [[row[j] for j in columns] for row in problem["x"]]})


def brute_force(problem, f_out):
    """The steps as (action, column, drop, F), by fitting every neighbouring model exactly."""
    chosen, steps = [], []
    while (now := true_fit(problem, chosen)).rss:
        costs = [
            (true_fit(problem, [k for k in chosen if k != j]).rss - now.rss, -j) for j in chosen
        ]
        if f_out and costs and min(costs)[0] * now.df < f_out * now.rss:
            cost, j = min(costs)
            chosen.remove(-j)
            steps.append(("remove", -j, -cost, cost * now.df / now.rss))
            continue
        fits = {
            j: true_fit(problem, [*chosen, j])
            for j in range(len(problem["x"][0]))
            if j not in chosen
        }
        options = [(fit.rss, j) for j, fit in fits.items() if fit.rank > now.rank and fit.df]
        if not options or (now.rss - min(options)[0]) * (now.df - 1) <= F_IN * min(options)[0]:
            break
        rss, j = min(options)
        chosen.append(j)
        steps.append(
            ("add", j, now.rss - rss, (now.rss - rss) * (now.df - 1) / rss if rss else None)
        )
    return chosen, steps


@pytest.mark.parametrize("precision", ["double", 30])
@given(problem=problems(12, 6), f_out=st.sampled_from([None, F_OUT]))
def test_the_path_is_that_of_exact_brute_force(precision, problem, f_out):
    path = refreg.forward_selection(**problem, f_in=F_IN, f_out=f_out, precision=precision)
    chosen, steps = brute_force(problem, f_out)
    assert [(s.action, s.variable) for s in path.steps] == [
        (action, f"x{j + 1}") for action, j, _, _ in steps
    ]
    assert path.selected == tuple(f"x{j + 1}" for j in chosen)
    for step, (_, _, drop, f) in zip(path.steps, steps):
        assert_close(step.drop, drop, 1e-9, scale=1)
        if f is not None:
            assert_close(step.f_value, f, 1e-8, scale=1)
    assert_close(path.fit.coefficients, true_fit(problem, chosen).coefficients, 1e-9, scale=1)


def test_a_step_records_every_candidate_and_stepwise_removes_a_stand_in():
    problem = {"x": HOUSES["x"], "y": HOUSES["y"]}
    path = refreg.forward_selection(**HOUSES, f_out=2)
    assert [(s.action, s.variable) for s in path.steps] == [
        ("add", "rooms"),
        ("add", "area"),
        ("add", "age"),
        ("remove", "rooms"),
    ]
    extra = [true_fit(problem, [0]).rss - true_fit(problem, [0, j]).rss for j in (1, 2, 3)]
    assert list(path.steps[1].extra_squares) == ["age", "floor", "area"]
    assert_close(list(path.steps[1].extra_squares.values()), extra)
    assert_close(path.fit.coefficients, true_fit(problem, [3, 1]).coefficients)
    assert (path.stopped, path.rejected.variable) == ("f_in", "floor")
    with pytest.raises(TypeError):
        path.steps[0].extra_squares["age"] = 0


def test_forced_variables_come_first_and_stay_and_excluded_ones_never_enter():
    path = refreg.forward_selection(**HOUSES, forced=["floor", 0], excluded="age", f_out=2)
    assert path.selected == ("floor", "rooms", "area")


def test_one_step_at_a_time():
    selector, whole = refreg.Selector(**HOUSES), refreg.forward_selection(**HOUSES)
    assert selector.step() == whole.steps[0]
    assert (selector.path().selected, selector.path().stopped) == (("rooms",), None)
    assert (whole.steps[0], *iter(selector.step, None)) == whole.steps
    assert selector.path() == whole


@pytest.mark.parametrize(
    ("x", "y", "options", "selected", "stopped"),
    [
        ([[1, 1], [2, 2], [4, 4], [7, 7]], [1, 3, 4, 9], {}, ("x1",), "dependent"),
        ([[5, 1], [2, 2], [6, 4], [1, 7]], [0.1, 0.2, 0.4, 0.7], {}, ("x2",), "perfect_fit"),
        ([[5, 1], [2, 2], [6, 4]], [1, 3, 4], {}, ("x2",), "degrees_of_freedom"),
        ([[1], [2], [4], [7]], [1, 3, 4, 9], {}, ("x1",), "exhausted"),
        ([[1], [2], [4], [7]], [1, 3, 4, 9], {"max_steps": 0}, (), "max_steps"),
    ],
)
def test_each_ending(x, y, options, selected, stopped):
    path = refreg.forward_selection(x, y, f_in=0, **options)
    assert (path.selected, path.stopped) == (selected, stopped)
    assert path.reason in str(path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"forced": ["size"]}, "no variable is named 'size'"),
        ({"forced": ["age"], "excluded": [1]}, "both forced and excluded"),
        ({"f_in": -1}, "f_in must not be negative"),
        ({"f_out": 3}, "f_out must not exceed"),
        (
            {"x": [[*row[:3], 2 * row[0]] for row in HOUSES["x"]], "forced": [0, 3]},
            "'area' is a linear combination",
        ),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(refreg.InputError, match=message):
        refreg.forward_selection(**HOUSES | options)


@given(problems(10, 4))
def test_all_subsets_match_true_fits(problem):
    p, subsets = len(problem["x"][0]), {s.variables: s for s in refreg.all_subsets(**problem)}
    full = true_fit(problem, range(p))
    assert len(subsets) == 2**p
    for columns in (c for size in range(p + 1) for c in combinations(range(p), size)):
        got, true = subsets[tuple(f"x{j + 1}" for j in columns)], true_fit(problem, columns)
        assert got.df == true.df
        assert_close([got.rss, got.r_squared or 0], [true.rss, true.r_squared or 0], 1e-10, scale=1)
        if full.df and full.rss:
            assert_close(
                got.cp,
                true.rss * full.df / full.rss - true.observations + 2 * true.rank,
                1e-8,
                scale=1,
            )


def test_the_limit_on_subsets_counts_only_free_variables():
    x = [[(i * j) % 23 for j in range(1, 18)] for i in range(23)]
    with pytest.raises(refreg.LimitError, match="the limit is 16"):
        refreg.all_subsets(x, range(23))
    assert len(refreg.all_subsets(x, range(23), forced=range(8), excluded=range(8, 15))) == 4
