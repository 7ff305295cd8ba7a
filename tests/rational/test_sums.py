"""Sums give the same fit however the rows are split."""

import pickle
from decimal import Decimal
from fractions import Fraction

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import refreg
from refreg.rational.crossproducts import lower_products
from refreg.rational.integers import Numerals, as_integers
from tests.support import problems


@given(problems(), st.randoms())
def test_any_split_in_any_order_gives_the_exact_fit(problem, rng):
    rows = list(range(len(problem["y"])))
    rng.shuffle(rows)
    cuts = sorted(rng.choices(range(len(rows) + 1), k=2))
    problem["x"] = [[Fraction(v, i + 1) for v in row] for i, row in enumerate(problem["x"])]

    def part(kept):
        lists = {k: v and [v[i] for i in kept] for k, v in problem.items() if k != "intercept"}
        return pickle.loads(pickle.dumps(refreg.Sums(**lists, intercept=problem["intercept"])))

    total = sum(part(rows[a:b]) for a, b in zip([0, *cuts], [*cuts, None]))
    assert total == refreg.Sums(**problem)
    assert total.fit() == refreg.exact(**problem)


def test_sums_are_immutable_and_of_one_model():
    a, b = refreg.Sums([1, 2], [1, 3]), refreg.Sums([4], [4])
    assert (a + b).fit().coefficients == (Fraction(1, 2), Fraction(13, 14))
    assert a == refreg.Sums([1, 2], [1, 3]) != b
    with pytest.raises(AttributeError):
        a.rows = 5
    for other in {"intercept": False}, {"names": ["z"]}:
        with pytest.raises(refreg.InputError, match="different models"):
            a + refreg.Sums([4], [4], **other)


def test_verify_takes_sums_in_place_of_the_data():
    sums = refreg.Sums([1, 2], [1, 3]) + refreg.Sums([4], [4])
    assert refreg.verify(sums, claimed={"coefficients": [0.5, 13 / 14], "rss": 9 / 14}).passed
    assert not refreg.verify(sums, claimed=[0.5, 0.92857]).passed
    twice = refreg.Sums([[1, 1], [2, 2], [4, 4]], [1, 3, 4])
    assert refreg.verify(twice, claimed=[0.5, 13 / 14, 0.0]).grade == "not-shortest"
    with pytest.raises(refreg.InputError, match="only their sums"):
        refreg.verify(sums, claimed={"residuals": [0, 0, 0]})


@pytest.mark.parametrize("parts", [1, 2, 7, 40])
def test_a_dask_frame(parts):
    frame = pd.DataFrame(np.random.default_rng(0).uniform(size=(90, 4)), columns=[*"abwy"])
    lazy = dd.from_pandas(frame, npartitions=parts)
    true = refreg.exact(frame[["a", "b"]], frame.y, weights=frame.w)
    assert refreg.exact(lazy[["a", "b"]], lazy.y, weights=lazy.w) == true
    beta = np.array(true.coefficients, float)
    assert refreg.verify(lazy[["a", "b"]], lazy.y, beta, weights=lazy.w).passed
    assert not refreg.verify(lazy[["a", "b"]], lazy.y, beta + 1e-10, weights=lazy.w).passed


@given(
    st.lists(
        st.from_regex(r"[+-]?[0-9]{1,5}(\.[0-9]{0,5})?([eE][+-]?[0-9]{1,2})?", fullmatch=True),
        min_size=1,
    )
)
def test_plain_decimals_become_their_own_integers(texts):
    integers, scale = as_integers(Numerals("\n".join(texts) + "\n", len(texts)))
    assert [Fraction(x, scale) for x in integers] == [Fraction(Decimal(text)) for text in texts]


@pytest.mark.parametrize("bits", [0, 1, 30, 53, 511, 512, 1023, 1024, 2000])
@pytest.mark.parametrize("rows", [1, 4, 1000])
@pytest.mark.parametrize("weight", [None, 1, 7, 8])
def test_packed_products_have_room_for_the_largest_sums(bits, rows, weight):
    for top in 2**bits - 1, 2**bits, 2**bits * 98 // 100:
        entries = [top, -top, top]
        found = lower_products([[x] * rows for x in entries], weight and [weight] * rows)
        share = rows * (weight or 1)
        assert found == [[share * a * b for b in entries[: i + 1]] for i, a in enumerate(entries)]


@given(st.data())
def test_packed_products_are_the_plain_ones_with_indicators_anywhere(data):
    def column(entries):
        return st.lists(entries, min_size=rows, max_size=rows)

    rows = data.draw(st.integers(0, 9))
    kinds = st.integers(0, 1), st.integers(0, 3), st.integers(-(2**70), 2**70)
    columns = data.draw(st.lists(st.one_of(*map(column, kinds)), min_size=1, max_size=6))
    weights = data.draw(st.none() | column(st.integers(0, 999)))
    assert lower_products(columns, weights) == [
        [sum(w * p * q for w, p, q in zip(weights or [1] * rows, a, b)) for b in columns[: i + 1]]
        for i, a in enumerate(columns)
    ]
