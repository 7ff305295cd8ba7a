"""`certified` gives the digits that `exact` gives, and says nothing that it has not proven."""

import math
import pickle
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import refreg
from refreg.arithmetic.decimals import to_decimal
from refreg.rational import normal
from refreg.rational.cholesky import Cholesky
from refreg.rational.elimination import Elimination
from refreg.rational.intervals import InDoubt
from refreg.trees import leaves
from tests.support import problems

RESULTS = [
    name for name in dir(refreg.Fit) if name[0] != "_" and not callable(getattr(refreg.Fit, name))
]


def rounded(tree, digits):
    def one(x):
        is_plain = x is None or isinstance(x, bool | int) or abs(x) == math.inf
        return x if is_plain else Fraction(to_decimal(x, digits))

    return [one(x) for x in leaves(tree)]


def assert_same(problem, digits, names=RESULTS):
    ours, true = (route(**problem, digits=digits) for route in (refreg.certified, refreg.exact))
    for name in "rank", "coefficients", "rss", *names:
        assert list(leaves(getattr(ours, name))) == rounded(getattr(true, name), digits), name
    rows = problem["x"][:2]
    for ask in (
        lambda fit: fit.predict(iter(rows)),
        lambda fit: fit.prediction_intervals(rows),
        lambda fit: fit.estimate([1] * len(fit.names)),
    ):
        assert list(leaves(ask(ours))) == rounded(ask(true), digits)


@settings(max_examples=60)
@given(problems(), st.sampled_from([1, 2, 7, 40]))
def test_small_integers_with_zeros_ties_and_deficient_rank(problem, digits):
    assert_same(problem, digits)


@pytest.mark.parametrize("seed", range(24))
def test_ill_conditioned_and_badly_scaled_doubles(seed):
    rng = random.Random(seed)
    p = rng.randint(2, 7)
    n, near = rng.randint(p - 1, 14), 2.0 ** -rng.choice([0, 20, 45])
    units = [2.0 ** rng.choice([0, 0, -300, 300]) for _ in range(p)]
    x = [
        [(t + near * rng.gauss(0, 1)) * u for u in units]
        for t in (rng.gauss(0, 1) for _ in range(n))
    ]
    weights = rng.choice([None, [10.0 ** rng.randint(-20, 20) for _ in x]])
    problem = {"x": x, "y": [rng.gauss(0, 1) for _ in x], "weights": weights}
    assert_same(
        problem,
        40,
        [name for name in RESULTS if name not in ("singular_values", "condition_number")],
    )


@pytest.mark.parametrize("bits", [24, 40, 64])
def test_the_error_bound_holds_and_a_singular_matrix_is_never_proven(bits):
    rng, proven = random.Random(bits), 0
    for _ in range(100):
        p, spread = rng.randint(1, 6), rng.choice([0, 3, 300])
        base = [rng.randint(-999, 999) for _ in range(8)]
        columns = [[(x + rng.randint(-spread, spread)) << 9 * j for x in base] for j in range(p)]
        gram = [[sum(a * b for a, b in zip(u, v)) for v in columns] for u in columns]
        factors = Cholesky(gram, bits)
        try:
            error = factors.error
        except InDoubt:
            continue
        block = [[gram[i][j] for j in factors.pivots] for i in factors.pivots]
        true, inverse, proven = Elimination(block), factors.inverse(), proven + 1
        assert len(true.pivots) == len(block)
        lengths = [factors.length([int(k == j) for k in range(p)]) for j in range(p)]
        for row, i in zip(true.adjugate(), factors.pivots):
            for entry, j in zip(row, factors.pivots):
                gap = Fraction(entry, true.determinant) - Fraction(
                    inverse[i][j], factors.denominator
                )
                assert abs(gap) <= error * lengths[i] * lengths[j]
    assert proven > 50


@pytest.fixture
def no_elimination(monkeypatch):
    def refuse(*arguments):
        raise AssertionError("exact elimination was used")

    monkeypatch.setattr(normal.ExactSystem, "__init__", refuse)


def test_a_large_factor_is_solved_without_elimination_zeros_and_all(no_elimination, cli, write):
    rng = random.Random(3)
    groups = [[rng.randint(0, 3) for _ in range(rng.randint(1, 6))] for _ in range(150)]
    data = write("g,y\n" + "".join(f"{k},{y}\n" for k, ys in enumerate(groups) for y in ys))
    means = [Fraction(sum(ys), len(ys)) for ys in groups]
    true = [means[0], *(mean - means[0] for mean in means[1:])]
    found = cli("fit", data, "--factor", "g", "--json").json
    assert 0 in true
    assert list(map(Fraction, found["coefficients"])) == rounded(true, 40)
    assert {Fraction(h) for h in found["leverages"]} == set(
        rounded([Fraction(1, k) for k in range(1, 7)], 40)
    )
    claims = write("\n".join(repr(float(value)) for value in true), "claims")
    assert cli("verify", data, "--factor", "g", "--claimed", claims).status == 0


@pytest.mark.parametrize(("rows", "dependent"), [(70, True), (20, False)])
def test_deficient_rank_is_proven_without_elimination(request, rows, dependent):
    rng = random.Random(rows)
    x = [[rng.randint(-(2**20), 2**20) for _ in range(30)] for _ in range(rows)]
    x = [[*row, row[0] - 3 * row[5], row[1]] if dependent else row for row in x]
    y = [rng.gauss(0, 1) for _ in x]
    true = refreg.exact(x, y)
    request.getfixturevalue("no_elimination")
    ours = refreg.certified(x, y)
    assert (ours.rank, list(ours.coefficients)) == (true.rank, rounded(true.coefficients, 40))


def test_the_command_line_prints_the_same_by_either_route(cli, write, monkeypatch):
    rng = random.Random(5)
    data = write(
        "".join(",".join(f"{rng.gauss(0, 1):.9f}" for _ in range(6)) + "\n" for _ in range(30))
    )
    printed = []
    for is_faster in False, True:
        monkeypatch.setattr("refreg.rational.sums.is_faster", lambda *_, answer=is_faster: answer)
        printed.append([cli("fit", data, *more).out for more in (["--residuals"], ["--json"])])
    assert printed[0] == printed[1]


def test_it_survives_pickling():
    fit = refreg.certified([[1, 4], [2, 1], [3, 5], [4, 2], [5, 9]], [2, 3, 5, 4, 9])
    assert pickle.loads(pickle.dumps(fit)).standard_errors == fit.standard_errors
    assert isinstance(fit, refreg.Fit)


def test_too_many_columns_are_refused_before_their_sums_are_formed(cli, write, monkeypatch):
    monkeypatch.setattr("refreg.rational.crossproducts.lower_products", None)
    data = write("g,y\n" + "".join(f"{i % 1500},{i % 7}\n" for i in range(4500)))
    outcome = cli("fit", data, "--factor", "g")
    assert (outcome.status, "past the limit" in outcome.err) == (2, True)
    assert "--precision" not in outcome.err
