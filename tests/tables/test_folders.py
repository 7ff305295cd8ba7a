"""A folder that Spark or Dask wrote is one data set."""

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import refreg
from tests.support import assert_close
from tests.tables.test_types import coefficients

_draw = np.random.default_rng(0)
FRAME = pd.DataFrame(
    {
        "site": ["a b", "c/d", "e=f"] * 10,
        "year": [2020] * 12 + [2023] * 18,
        "x": _draw.normal(size=30).round(3),
        "out": _draw.normal(size=30).round(3),
    }
)


def assert_whole(outcome, formula="out ~ x + site + year", frame=FRAME):
    true = smf.ols(formula, frame).fit()
    named = {name.replace("[T.", "=").removesuffix("]"): b for name, b in true.params.items()}
    named["intercept"] = named.pop("Intercept")
    found = coefficients(outcome)
    assert (sorted(found), outcome.json["observations"]) == (sorted(named), true.nobs)
    assert_close([found[name] for name in named], list(named.values()), 1e-8)


@pytest.mark.parametrize("writer", ["dask", "pandas"])
def test_partition_columns_by_folder_and_by_glob(cli, tmp_path, writer):
    keys, folder = ["site", "year"], tmp_path / "run=7"
    if writer == "dask":
        dd.from_pandas(FRAME, 3).to_parquet(folder, partition_on=keys, write_metadata_file=True)
    else:
        FRAME.to_parquet(folder, partition_cols=keys)
    for marker in "_SUCCESS", "._SUCCESS.crc", "_committed_12":
        (folder / marker).write_text("")
    for paths in [folder], sorted(folder.glob("*")), sorted(folder.rglob("*.parquet")):
        outcome = cli("fit", *paths, "--json")
        assert_whole(outcome)
        assert "The names of the folders give the number column year." in outcome.json["notes"]


def test_the_type_of_a_partition_column(cli, tmp_path):
    for k, column in enumerate(
        [
            pd.Categorical([4, 6, 8] * 10),
            ["4", "6", "8"] * 10,
            ["01", "1", None] * 10,
            [0.1, 0.25, 3.0] * 10,
        ]
    ):
        frame = FRAME[["out"]].assign(k=column)
        frame.to_parquet(tmp_path / str(k), partition_cols=["k"])
        assert_whole(cli("fit", tmp_path / str(k), "--drop-missing", "--json"), "out ~ k", frame)
    assert "its folder for 'k': the value is missing" in cli("fit", tmp_path / "2").err


@pytest.mark.parametrize("kind", ["csv", "csv with an index", "parquet"])
def test_dask_leaves_parts_without_rows(cli, tmp_path, kind):
    lazy = dd.from_pandas(FRAME, 5)
    lazy = lazy[lazy.year > 2020].drop(columns="year")
    if kind == "parquet":
        lazy.to_parquet(tmp_path / "d")
    else:
        lazy.to_csv(str(tmp_path / "d"), index="index" in kind)
    outcome = cli("fit", tmp_path / "d", "--formula", "out ~ .", "--json")
    assert_whole(outcome, "out ~ site + x", FRAME[FRAME.year > 2020])
    assert "passed over, along with 1 other part" in outcome.err


@pytest.mark.parametrize("header", [True, False])
def test_spark_leaves_parts_without_bytes(cli, tmp_path, header):
    for k, rows in enumerate([FRAME[:0], FRAME[:20], FRAME[20:]]):
        text = rows[["x", "out"]].to_csv(index=False, header=header) if len(rows) else ""
        (tmp_path / f"part-0000{k}-c000.csv").write_text(text)
        (tmp_path / f".part-0000{k}-c000.csv.crc").write_bytes(b"crc\0")
    (tmp_path / "_SUCCESS").write_text("")
    true = smf.ols("out ~ x", FRAME).fit().params.tolist()
    for paths in [tmp_path], sorted(tmp_path.iterdir()):
        assert_close(list(coefficients(cli("fit", *paths, "--json")).values()), true)


def test_parts_may_order_their_columns_differently(cli, tmp_path):
    FRAME[:9].to_csv(tmp_path / "1.csv", index=False)
    FRAME.iloc[9:20, ::-1].to_csv(tmp_path / "2.csv")
    FRAME.iloc[20:, [2, 3, 0, 1]].to_parquet(tmp_path / "10.parquet")
    outcome = cli("fit", tmp_path, "--factor", "site", "--json")
    assert_whole(outcome)
    assert_close(
        list(map(float, outcome.json["fitted"])),
        smf.ols("out ~ x + site + year", FRAME).fit().fittedvalues.tolist(),
        1e-8,
    )
    FRAME.iloc[9:20, ::-1].assign(out="?").to_csv(tmp_path / "2.csv", index=False)
    assert "2.csv, line 2, column 1 ('out')" in cli("fit", tmp_path, "--factor", "site").err


def test_the_parts_must_agree_on_each_type_and_may_on_an_order(cli, tmp_path):
    def save(name, k):
        pd.DataFrame({"k": k, "y": [1, 4]}).to_parquet(tmp_path / name)

    save("a", [1, 2])
    save("b", ["1", "2"])
    assert "'k' is of the type text in" in cli("fit", tmp_path).err
    save("b", [None, None])
    assert "Dropped 2 rows" in cli("fit", tmp_path, "--drop-missing").out
    save("a", pd.Categorical([*"zb"], [*"zba"]))
    save("b", pd.Categorical([*"za"], [*"za"]))
    assert cli("fit", tmp_path, "--json").json["names"][1:] == ["k=b", "k=a"]
    save("b", pd.Categorical([*"za"], [*"az"]))
    outcome = cli("fit", tmp_path, "--json").json
    assert outcome["names"][1:] == ["k=b", "k=z"]
    assert any("do not agree on an order" in note for note in outcome["notes"])


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("_delta_log/0.json", "Delta table"),
        ("_temporary/0", "has not finished"),
        ("metadata/v1.metadata.json", "Iceberg"),
        ("notes.txt", "notes.txt has no data"),
        ("g=1/b.csv", "has the columns"),
    ],
)
def test_a_folder_that_holds_something_else_is_refused(cli, tmp_path, entry, message):
    (tmp_path / entry).parent.mkdir(exist_ok=True)
    (tmp_path / "a.csv").write_text("x,y\n1,2\n2,5\n")
    (tmp_path / entry).write_text("x,y\n3,4\n" if entry.endswith(".csv") else "some words\n")
    assert message in cli("fit", tmp_path).err


def test_a_dask_array():
    x, y, w = FRAME[["x", "year"]].to_numpy(), FRAME.out.to_numpy(), np.arange(30) % 4
    true, lazy = refreg.exact(x, y, weights=w), da.from_array(x, chunks=(7, 1))
    frame = dd.from_pandas(FRAME.assign(w=w), 4)
    for given in [
        (lazy, da.from_array(y, chunks=11), da.from_array(w)),
        (lazy, y, w.tolist()),
        (frame[["x", "year"]].values, frame.out.values, frame.w),
        (x, da.from_array(y, chunks=11), w),
    ]:
        assert refreg.exact(*given[:2], weights=given[2]).coefficients == true.coefficients
    assert refreg.exact(lazy[:, 0], y).rss == refreg.exact(x[:, 0], y).rss
    assert refreg.fit(lazy, y).coefficients == refreg.fit(x, y).coefficients
    for bad, message in [
        ((lazy, y[1:]), "y has 29 rows, x has 30"),
        ((da.ones((30, 2, 2)), y), "3 dimensions"),
        ((lazy, da.from_array(np.where(w == 3, np.nan, y))), r"partition \d: y\[\d\]"),
    ]:
        with pytest.raises(refreg.InputError, match=message):
            refreg.exact(*bad)
