import math
import pickle
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import refreg
from tests.support import assert_close, matrices, problems, roundoff

ACTIONS = ["add row", "add row", "drop row", "drop row", "add column", "drop column", "new y"]


def noisy_rows(count, p=3, seed=1):
    rng = random.Random(seed)
    x = [[rng.gauss(0, 1) for _ in range(p)] for _ in range(count)]
    return x, [1 + sum(row) + rng.gauss(0, 0.1) for row in x]


def assert_as_good_as_fresh(got, x, y, share=1e-13, **options):
    true = refreg.exact(x, y, **options)
    assert (got.rank, got.df) == (true.rank, true.df)
    for name in "coefficients", "rss", "standard_errors", "r_squared":
        assert_close(getattr(got, name), getattr(true, name), share)


@pytest.mark.parametrize("precision", ["double", 30])
@given(
    problem=problems(),
    actions=st.lists(st.sampled_from(ACTIONS), min_size=5, max_size=25),
    data=st.data(),
)
def test_any_sequence_of_updates_gives_the_true_fit_of_the_resulting_data(
    precision, problem, actions, data
):
    model = refreg.Model(**problem, precision=precision)
    x, y, intercept = list(problem["x"]), list(problem["y"]), problem["intercept"]
    weights = list(problem["weights"] or [1] * len(y))

    def vector(length):
        return data.draw(matrices(1, length))[0]

    for action in actions:
        p, other_y = len(model.names), None
        if action == "add row":
            x, y, weights = [*x, vector(p)], y + vector(1), [*weights, data.draw(st.integers(0, 3))]
            model.add_observation(x[-1], y[-1], weights[-1])
        elif action == "drop row" and y:
            model.drop_observation(i := data.draw(st.integers(-len(y), len(y) - 1)))
            del x[i], y[i], weights[i]
        elif action == "add column":
            model.add_variable(column := vector(len(y)))
            x = [[*row, value] for row, value in zip(x, column)]
        elif action == "drop column" and p:
            j = data.draw(st.integers(0, p - 1))
            model.drop_variable(model.names[j] if j % 2 else j)
            x = [row[:j] + row[j + 1 :] for row in x]
        elif action == "new y":
            other_y = vector(len(y))
        if any(weights) and (other_y or data.draw(st.booleans())):
            got, true = model.fit(other_y), refreg.exact(x, other_y or y, intercept, weights)
            assert (got.rank, got.df) == (true.rank, true.df)
            for name in "coefficients", "rss", "residuals", "leverages":
                assert_close(
                    getattr(got, name), getattr(true, name), 10**5 * roundoff(precision), scale=1
                )


@pytest.mark.parametrize("size", [1e3, 1e6, 1e12, 1e200])
@pytest.mark.parametrize("where", ["x", "y", "weight"])
def test_an_outlier_leaves_no_residue(where, size):
    (x, y), weights = noisy_rows(60), [1.0] * 60
    x[25][1] *= size if where == "x" else 1
    y[25] *= size if where == "y" else 1
    weights[25] *= size if where == "weight" else 1
    model = refreg.Model(x[:20], y[:20])
    for i in range(20, 60):
        model.add_observation(x[i], y[i], weights[i])
        model.drop_observation(0)
        if i >= 45:
            assert_as_good_as_fresh(model.fit(), x[i - 19 : i + 1], y[i - 19 : i + 1])


def test_data_that_shrink_slowly_do_not_keep_old_errors():
    x, y = noisy_rows(900)
    x, y = (
        [[v * 0.95**i for v in row] for i, row in enumerate(x)],
        [v * 0.95**i for i, v in enumerate(y)],
    )
    model = refreg.Model(x[:30], y[:30], intercept=False)
    for row, value in zip(x[30:], y[30:]):
        model.add_observation(row, value)
        model.drop_observation(0)
    assert_as_good_as_fresh(model.fit(), x[-30:], y[-30:], intercept=False)


@pytest.mark.parametrize("noise", [True, False])
def test_row_updates_are_real_updates(noise):
    x, y = noisy_rows(2200)
    y = y if noise else [1 + sum(row) for row in x]
    model = refreg.Model(x[:2000], y[:2000])
    for row, value in zip(x[2000:], y[2000:]):
        model.add_observation(row, value)
        model.drop_observation(0)
        fit = model.fit()
    assert model.refactorizations == 0
    assert_close(fit.coefficients, refreg.exact(x[200:], y[200:]).coefficients, 1e-13)


def test_column_updates_and_a_new_response_reuse_the_factors_until_a_row_changes():
    x, y = noisy_rows(30, 4)
    model = refreg.Model(None, y, intercept=False)
    assert model.fit().coefficients == ()
    for name, column in zip("abcd", zip(*x)):
        model.add_variable(column, name)
    model.drop_variable("b")
    model.add_variable([row[1] for row in x], "b")
    moved = [[a, c, d, b] for a, b, c, d in x]
    assert_as_good_as_fresh(model.fit(y[::-1]), moved, y[::-1], intercept=False)
    assert_as_good_as_fresh(model.fit(), moved, y, intercept=False)
    assert (model.names, model.refactorizations) == (("a", "c", "d", "b"), 0)
    model.drop_observation(3)
    model.add_variable([1] * 29)
    assert model.refactorizations == 1


def test_a_long_run_of_additions_still_sees_a_dependent_column():
    model = refreg.Model([], [], names=["a", "b"])
    for (a,), y in zip(*noisy_rows(5000, 1)):
        model.add_observation([a, 0.1], y)
    assert model.fit().rank == 2


def test_a_fit_keeps_its_rows_when_the_model_moves_on():
    x, y = noisy_rows(40)
    model = refreg.Model(x[:39], y[:39])
    model.add_observation(x[39], y[39])
    fit = model.fit()
    model.drop_observation(0)
    model.drop_variable(0)
    assert_close(fit.residuals, refreg.exact(x, y).residuals)


@pytest.mark.parametrize(
    ("update", "message"),
    [
        (lambda m: m.add_observation([1, 2], 3), "row has length 2, but needs length 3"),
        (lambda m: m.add_observation([1, 2, math.nan], 3), r"row\[2\]: NaN"),
        (lambda m: m.add_observation([1, 2, 3], math.inf), "y: infinity"),
        (lambda m: m.add_observation([1, 2, 3], 3, -1), "negative"),
        (lambda m: m.drop_observation(8), "out of range"),
        (lambda m: m.drop_observation(1.0), "whole number"),
        (lambda m: m.add_variable([1] * 7), "needs length 8"),
        (lambda m: m.add_variable([1] * 7 + [math.nan]), r"column\[7\]: NaN"),
        (lambda m: m.add_variable([1] * 8, "x2"), "not in use"),
        (lambda m: m.drop_variable("height"), "no variable is named 'height'"),
        (lambda m: m.drop_variable(3), "out of range"),
        (lambda m: m.fit([1, 2]), "needs length 8"),
    ],
)
def test_a_bad_update_leaves_the_model_unchanged(update, message):
    model = refreg.Model(*noisy_rows(8))
    before = pickle.dumps(model)
    with pytest.raises(refreg.InputError, match=message):
        update(model)
    assert pickle.dumps(model) == before


def test_an_empty_array_keeps_its_columns():
    assert refreg.Model(np.empty((0, 2)), []).names == ("x1", "x2")
