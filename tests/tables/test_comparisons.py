"""A comparison in a formula splits the rows as the type of its column says."""

import operator
import random
from fractions import Fraction

import pandas as pd
import pytest

from tests.tables.writers import write_sav

SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
SIGNS |= {"==": operator.eq, "!=": operator.ne}
Y = [2**k for k in range(8)]  # so that no two splits have the same means
SPELLINGS = (
    lambda t: t.isoformat(),
    lambda t: f"{t:%Y-%m-%d %H:%M}",
    lambda t: f"{t.year}/{t.month}/{t.day} {t.hour}:00",
)


def assert_splits(outcome, holds):
    false, true = ([y for y, h in zip(Y, holds) if h == side] for side in (False, True))
    low, high = (Fraction(sum(group), len(group)) for group in (false, true))
    assert list(map(float, outcome.json["coefficients"])) == [float(low), float(high - low)]


@pytest.mark.parametrize("seed", range(24))
def test_a_date_is_compared_as_a_date_however_it_is_stored_or_spelled(cli, tmp_path, seed):
    rng = random.Random(seed)
    start = pd.Timestamp("2024-09-28")
    times = [start + pd.Timedelta(hours=8 * k) for k in rng.sample(range(60), len(Y))]
    frame, path = pd.DataFrame({"t": times, "y": Y}), tmp_path / "data.xlsx"
    [
        lambda: frame.to_parquet(path),
        lambda: frame.to_excel(path, index=False),
        lambda: write_sav(frame, path),
        lambda: frame.assign(t=list(map(rng.choice(SPELLINGS), times))).to_csv(path, index=False),
    ][seed % 4]()
    sign, middle = list(SIGNS)[seed // 4], sorted(times)[4]
    formula = f'y ~ I(t {sign} "{rng.choice(SPELLINGS)(middle)}")'
    outcome = cli("fit", path, "--formula", formula, "--json")
    assert_splits(outcome, [SIGNS[sign](t, middle) for t in times])


@pytest.mark.parametrize("sign", SIGNS)
@pytest.mark.parametrize("read", ["typed", "double"])
def test_each_step_of_a_comparison_is_rounded_to_a_double(cli, write, sign, read):
    pairs = [
        (0.1, 0.4),
        (0.2, 0.5),
        (0.5, 0.8),
        (0.1, 0.9),
        (0.3, 0.4),
        (0.4, 0.7),
        (0, 0.3),
        (1, 2),
    ]
    path = write("a,b,y\n" + "".join(f"{a},{b},{y}\n" for (a, b), y in zip(pairs, Y)))
    outcome = cli(
        "fit", path, "--formula", f"y ~ I(b - a {sign} 0.1 * 3)", "--read", read, "--json"
    )
    assert_splits(outcome, [SIGNS[sign](b - a, 0.1 * 3) for a, b in pairs])


def test_true_is_spelled_as_in_r_and_what_has_no_order_is_refused(cli, tmp_path):
    flags, doses = [True, False, False, True] * 2, ["low", "mid", "high", "low"] * 2
    ordered = pd.Categorical(doses, ["low", "mid", "high"], ordered=True)
    days = pd.date_range("2024-01-01", periods=len(Y))
    pd.DataFrame({"flag": flags, "dose": ordered, "t": days, "y": Y}).to_parquet(tmp_path / "a")

    def fit(term):
        return cli("fit", tmp_path / "a", "--formula", f"y ~ I({term})", "--json")

    assert_splits(fit('flag == "TRUE"'), flags)
    assert_splits(fit('dose != "low"'), [dose != "low" for dose in doses])
    assert "only by == and !=" in fit('dose > "low"').err
    assert "'3 Jan 2024' cannot be read as a date" in fit('t > "3 Jan 2024"').err


@pytest.mark.parametrize("cell", ["08/01/2024", "8.1.2024", "8 Jan 2024", "45299"])
@pytest.mark.parametrize("other", ["2024-02-01", "01/02/2024"])
def test_dates_that_cannot_be_read_are_not_put_in_the_order_of_their_text(cli, write, cell, other):
    path = write(f"t,x,y\n{cell},1,1\n{cell},2,3\n")
    assert "cannot be read as a date" in cli("fit", path, "--formula", f'y ~ I(t > "{other}")').err
