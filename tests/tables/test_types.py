"""What a file states about a column is taken as stated."""

import datetime
import gzip
import pickle
import random
import sqlite3
import subprocess
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import statsmodels.formula.api as smf

import refreg
from tests.support import assert_close, need_r
from tests.tables.test_formats import assert_fits
from tests.tables.writers import WRITERS, write_sas7bdat
from tests.verifying.summaries import run_r

# Each would be merged with another, or be missing, or be a number, if it were guessed at.
TRICKY = ["4", "6", "8", "1.1", "1.10", "NA", "null", "-", "a", "A", "01", "1", "#2", "1e3"]
KEEP_THE_ORDER = "parquet", "folder", "dta", "sav", "zsav"
Y = [1, 3, 10, 14, 5, 7]


def coefficients(outcome):
    return dict(zip(outcome.json["names"], map(Fraction, outcome.json["coefficients"])))


def typed_frame(seed, rows=48):
    rng, draw = random.Random(seed), np.random.default_rng(seed)

    def levels(found):
        return rng.sample(found * (rows // len(found)), rows)

    order = rng.sample(TRICKY, 3)
    frame = pd.DataFrame(
        {
            "g": pd.Categorical(levels(order), order),
            "s": levels(rng.sample(TRICKY, 2)),
            "k": levels([3, 20]),
            "single": draw.normal(size=rows).astype("f4"),
            "x": draw.normal(size=rows),
            "day": pd.Timestamp("1965-01-01") + pd.to_timedelta(draw.integers(0, 9000, rows), "D"),
            "y": draw.normal(size=rows),
        }
    )
    for name in "g", "x", "single", "day", "y":
        frame.loc[rng.randrange(rows), name] = None
    return frame


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.heavy) for seed in range(1, 21))]
)
def test_each_format_gives_the_fit_that_statsmodels_gives_on_the_frame(cli, tmp_path, seed):
    frame, formula = typed_frame(seed), "y ~ g + s + k + single + x + day"
    in_days = frame.assign(day=(frame.day - pd.Timestamp("1970-01-01")).dt.days)
    for kind, save in WRITERS.items():
        save(frame, path := tmp_path / f"a.{kind}")
        model = smf.ols(
            formula, in_days if kind in KEEP_THE_ORDER else in_days.astype({"g": object})
        )
        true = model.fit()
        outcome = cli("fit", path, "--formula", formula, "--drop-missing", "--json")
        names = [name.replace("[T.", "=").removesuffix("]") for name in true.params.index[1:]]
        assert outcome.json["names"][1:] == names, kind
        assert outcome.json["observations"] == true.nobs
        assert_close(list(coefficients(outcome).values()), true.params.tolist(), 1e-9)
        assert "The date day counts in days since 1970-01-01." in outcome.json["notes"]


@pytest.mark.parametrize(
    "levels", [["4", "6", "8"], ["1.1", "1.10", "2"], ["NA", "", "null"], ["low", "mid", "high"]]
)
def test_categories_are_factors_as_stored(cli, tmp_path, levels):
    column = pd.Categorical(np.repeat(levels, 2), ["unused", *levels])
    pd.DataFrame({"g": column, "y": Y})[::-1].to_parquet(path := tmp_path / "a", row_group_size=2)
    true = {"intercept": 2, f"g={levels[1]}": 10, f"g={levels[2]}": 4}
    for options in [], ["--formula", "y ~ g"], ["--drop-missing"], ["--factor", "g"]:
        assert coefficients(cli("fit", path, "--json", *options)) == true
    moved = cli("fit", path, "--json", "--baseline", f"g={levels[1]}")
    assert list(coefficients(moved).values()) == [12, -10, -6]
    assert "in quotes" in cli("fit", path, "--formula", "y ~ relevel(g, ref = 2)").err


def test_numeric_categories_truth_values_and_plain_text(cli, tmp_path):
    k, path = [4, 4, 6, 6, 10, 10], tmp_path / "a"
    columns = {"k": pd.Categorical(k), "flag": [n == 6 for n in k], "s": list(map(str, k)), "y": Y}
    pd.DataFrame(columns).assign(pair=[["a", "b"]] * 6).to_parquet(path)
    assert coefficients(cli("fit", path, "--x", "k", "--y", "y", "--json"))["k=10"] == 4
    assert coefficients(cli("fit", path, "--x", "flag", "--json"))["flag=True"] == 8
    outcome = cli("fit", path, "--formula", "y ~ I(2 * flag)", "--json")
    assert coefficients(outcome)["I(2 * flag)"] == 4
    assert any("count as the numbers" in note for note in outcome.json["notes"])
    assert "'4' is not a number, for it is stored as text" in cli("fit", path, "--x", "s").err
    assert "'pair' holds lists" in cli("fit", path).err
    assert "'k' holds categories" in cli("fit", path, "--x", "y", "s", "flag", "pair").err


def test_levels_that_text_merges_get_a_note(cli, write):
    outcome = cli("fit", write("g,y\n1.1,1\n1.10,2\n2,4\n"), "--factor", "g")
    assert "1.1, 1.10 count as one" in outcome.out


def test_rows_of_empty_cells_get_a_note(cli, write):
    assert "Skipped 2 empty records" in cli("fit", write('x,y\n1,2\n,\n\n2,5\n"",""\n4,6\n')).out


def test_a_date_counts_in_days_only_where_the_model_names_it(cli, write, tmp_path):
    rows = [[Fraction(-1), 1], [Fraction(1, 4), 2], [10957 + Fraction(1, 86400 * 10**9), 4]]
    texts = ["1969-12-31", "1970-01-01T08:00+02:00", "2000-01-01 00:00:00.000000001"]
    moments = pd.to_datetime(texts, format="ISO8601", utc=True).tz_convert("Asia/Tokyo")
    pd.DataFrame({"t": moments, "y": [1, 2, 4]}).to_parquet(tmp_path / "a")
    text = "t,y\n" + "".join(f"{t},{y}\n" for t, (_, y) in zip(texts, rows))
    for path in tmp_path / "a", write(text):
        assert_fits(cli, path, rows, "--x", "t")
        assert "but a date" in cli("fit", path).err
        assert cli("fit", path, "--factor", "t", "--json").json["rank"] == 3
    assert "line 5, column 1" in cli("fit", write(text + "2020-02-30,1\n"), "--x", "t").err
    pq.write_table(pa.table({"t": pa.array([-1, 0, 7], pa.date32()), "y": Y[:3]}), tmp_path / "a")
    assert_fits(cli, tmp_path / "a", [[-1, 1], [0, 3], [7, 10]], "--x", "t")


@pytest.mark.parametrize(
    "form",
    ["%Y/%m/%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y %H:%M", "%d %B %Y", "%b %d, %Y", "%d%b%Y"],
)
def test_a_date_in_another_form_is_never_a_factor_by_accident(cli, write, form):
    days = [datetime.date(1970, 1, 1) + datetime.timedelta(k) for k in (1, 9, 32)]
    path = write("t,y\n" + "".join(f'"{day:{form}}",{y}\n' for day, y in zip(days, Y)))
    if form.startswith("%Y"):
        assert_fits(cli, path, list(zip((1, 9, 32), Y)), "--formula", "y ~ t")
    else:
        assert "cannot be read as a date" in cli("fit", path, "--formula", "y ~ t").err
    assert cli("fit", path, "--formula", "y ~ factor(t)", "--json").json["rank"] == 3


@pytest.mark.parametrize(("kind", "unit"), [("Date", "days"), ("POSIXct", "seconds")])
def test_a_summary_of_r_with_dates_passes(cli, kind, unit):
    data = "transform(cars, day = as.Date('2020-01-01') + speed)"
    call = f"d$day <- as.{kind}(d$day, tz = 'UTC'); summary(lm(dist ~ day, d))"
    ((path, claim),) = run_r([(f"dates-{kind}", data, call)]).values()
    outcome = cli("verify", path, "--claimed", claim)
    assert (outcome.status, f"counts in {unit}" in outcome.out) == (0, True)


def test_single_precision_and_special_missing_values_are_as_stored(cli, tmp_path):
    x = np.array([0.1, 0.2, 0.4, 0.7, 1.1, 1.3], "f4")
    pd.DataFrame({"x": x, "y": Y}).to_stata(tmp_path / "a.dta", write_index=False)
    assert_fits(cli, tmp_path / "a.dta", list(zip(x.tolist(), Y)))
    frame = pd.DataFrame({"x": [1, 2, "a", 4, None, 7], "y": Y})
    pyreadstat.write_dta(frame, tmp_path / "a.dta", missing_user_values={"x": ["a"]})
    frame["x"] = [1, 2, 99, 4, None, 7]
    pyreadstat.write_sav(frame, tmp_path / "a.sav", missing_ranges={"x": [99]})
    frame["x"] = [1, 2, None, 4, None, 7]
    write_sas7bdat(frame, tmp_path / "a.sas7bdat")
    pyreadstat.write_por(frame, tmp_path / "a.por")
    for name in "a.dta", "a.sav", "a.sas7bdat", "a.por":
        assert (
            "row 3, column 1 ('x'): the value is missing" in cli("fit", tmp_path / name).err.lower()
        )
        assert_fits(cli, tmp_path / name, [[1, 1], [2, 3], [4, 14], [7, 7]], "--drop-missing")


def test_value_labels_make_a_factor_only_if_every_value_has_one(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("refreg.tables.statistical._BLOCK_CELLS", 4)
    frame, path = pd.DataFrame({"k": [1, 1, 2, 2, 5, 5], "y": Y}), tmp_path / "a.sav"
    pyreadstat.write_sav(frame, path, variable_value_labels={"k": {1: "no", 2: "yes"}})
    assert_fits(cli, path, frame.values.tolist())
    assert "Only some values have labels" in cli("fit", path).out
    assert "k=5 " in cli("fit", path, "--factor", "k").out
    pyreadstat.write_sav(frame, path, variable_value_labels={"k": {1: "z", 2: "same", 5: "same"}})
    assert list(coefficients(cli("fit", path, "--json")).values()) == [2, 10, 4]
    assert_fits(cli, path, frame.values.tolist(), "--formula", "y ~ I(k + 0)")
    other = tmp_path / "b.sav"
    pyreadstat.write_sav(frame, other, variable_value_labels={"k": {1: "a", 2: "b", 5: "z"}})
    assert "label the codes of 'k'" in cli("fit", path, other).err


def workbook(path, changes):
    book = openpyxl.Workbook()
    for row in ["a", "b", "y"], *([k, k * k % 7, y] for k, y in enumerate(Y)):
        book.active.append(row)
    for address, value in changes.items():
        book.active[address] = value
        if value == "#SPILL!":
            book.active[address].data_type = "e"
    book.save(path)
    return path


@pytest.mark.parametrize("row", [2, 4, 8])
@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["=1+1"] * 3, "the result of its formula is missing"),
        (["#SPILL!", 1, 2], "the error '#SPILL!'"),
        (["#SPILL!", None, None], "the error '#SPILL!'"),
        (["# 4", 1, 2], "'# 4' is not a number"),
        (["4", 1, 2], "stored as text"),
        (["NA", 1, 2], "stored as text"),
    ],
)
def test_no_row_of_a_sheet_is_dropped_unseen(cli, tmp_path, row, cells, cause):
    path = workbook(tmp_path / "a.xlsx", {f"{j}{row}": cell for j, cell in zip("ABC", cells)})
    error = cli("fit", path, *(["--drop-missing"] if None not in cells else [])).err
    assert f"cell A{row}: " in error
    assert cause in error


@pytest.mark.parametrize("address", ["D2", "D4", "E1", "E4", "F7", "H20"])
@pytest.mark.parametrize("remark", ["check this", 3.5])
def test_a_remark_beside_the_table_is_left_out_with_a_note(cli, tmp_path, address, remark):
    path = workbook(tmp_path / "a.xlsx", {address: remark})
    assert_fits(cli, path, [[k, k * k % 7, y] for k, y in enumerate(Y)])
    assert f"Left out 1 cell beside the table: {address}." in cli("fit", path).out


def test_a_named_column_of_a_sheet_may_be_nearly_empty(cli, tmp_path):
    changes = {"D1": "2020", "D3": 1, "A5": "#N/A", "B6": datetime.time(3)}
    path = workbook(tmp_path / "a.xlsx", changes)
    assert "('2020'), cell D2: the value is missing" in cli("fit", path, "--x", "2020").err
    assert "Dropped 1 row" in cli("fit", path, "--x", "a", "--drop-missing").out
    assert "cell B6: '03:00:00' is not a number" in cli("fit", path, "--x", "b").err


def test_a_format_that_is_not_read_is_named_with_how_to_export_it(cli, write, tmp_path):
    frame = pd.DataFrame({"x": Y, "y": Y})
    frame.to_feather(tmp_path / "feather")
    frame.to_sql("t", connection := sqlite3.connect(tmp_path / "sqlite"))
    connection.close()
    np.savez(tmp_path / "a.npz", Y)
    for name, member in ("ods", "content.xml"), ("zip", "a.csv"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr(member, "x")
    for suffix in "bz2", "xz", "tar":
        frame.to_csv(tmp_path / f"a.{suffix}")
    frame.to_json(tmp_path / "json", orient="records")
    frame.to_stata(tmp_path / "a.dta.gz")
    write(pickle.dumps(frame), "pickle")
    write(gzip.compress(frame.to_parquet()), "gz")
    for name, kind, advice in [
        ("feather", "Feather", "to_parquet"),
        ("sqlite", "SQLite", "-csv"),
        ("a.npz", ".npz", "numpy.save"),
        ("ods", ".ods", "save it as .xlsx"),
        ("zip", "zip archive", "unpack"),
        ("a.bz2", "bzip2", "unpack"),
        ("a.xz", "by xz", "unpack"),
        ("a.tar", "tar archive", "unpack"),
        ("json", "JSON", "read_json"),
        ("a.dta.gz", "Stata", "unpack"),
        ("pickle", "Python pickle", "to_csv"),
        ("gz", "Parquet", "unpack"),
    ]:
        error = cli("fit", tmp_path / name).err
        assert (kind in error, advice in error) == (True, True), error


def test_the_files_of_r_are_named(cli, tmp_path):
    need_r()
    script = """saveRDS(cars, "a"); saveRDS(cars, "b", compress = FALSE)
        saveRDS(cars, "c", ascii = TRUE); save(cars, file = "d")"""
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    for name, kind in zip("abcd", [".rds", ".rds", ".rds", "R workspace"]):
        error = cli("fit", tmp_path / name).err
        assert (kind in error, "write.csv" in error) == (True, True), error


@pytest.mark.parametrize("route", [refreg.fit, refreg.exact, refreg.Sums, refreg.Model])
def test_a_frame_is_read_by_its_types_and_its_errors_name_the_column(route):
    good = pd.DataFrame({"dose": [1.0, 2, 4, 7, 8, 9]})
    for column, message in [
        (pd.Categorical([4, 4, 6, 6, 8, 8]), "the column 'k' of x holds categories"),
        (pd.array([1, 2, None, 4, 5, 6], "Int64"), r"row 2, column 1\), in 'k'"),
        (list("abcdef"), "in 'k': 'a' is not a number"),
        (pd.to_datetime([None] * 6), "in 'k': NaT"),
    ]:
        with pytest.raises(refreg.InputError, match=message):
            route(good.assign(k=column), Y)
    with pytest.raises(refreg.InputError, match="the column 'out' of y holds categories"):
        route(good, pd.Series(Y, dtype="category", name="out"))
    with pytest.raises(refreg.InputError, match=r"y\[5\] \(row 5\), in 'out': NaN"):
        route(good, pd.Series([*Y[:5], None], name="out"))


def test_the_dates_of_a_frame_count_in_days():
    days = [-3, 0, 2, 5, 9, 20]
    frame, true = pd.DataFrame({"day": pd.to_datetime(days, unit="D")}), refreg.exact(days, Y)
    for x in frame, frame.day, frame.day.dt.date, frame.day.dt.tz_localize("UTC"):
        with pytest.warns(UserWarning, match="'day' of x count in days since 1970"):
            fit = refreg.exact(x, Y)
        assert fit.coefficients == true.coefficients
    with pytest.warns(UserWarning, match="count in days"):
        assert fit.predict(frame) == true.fitted
    with pytest.raises(refreg.InputError, match="'day' of x holds categories"):
        fit.predict(frame.astype("category"))


# For each program: some formats of dates, the day that it counts from, and its ticks in a day.
CLOCKS = [
    ("dta", ["%td", "%tdnn/dd/CCYY", "%-tdMon_DD,_CCYY", "%d"], "1960-01-01", 1),
    ("dta", ["%tc", "%tcDDmonCCYY_HH:MM:SS"], "1960-01-01", 86_400_000),
    ("sav", ["DATE11", "ADATE10", "DATETIME20", "MOYR8", "QYR8"], "1582-10-14", 86_400),
    ("xport", ["DATE9.", "MONYY7.", "YYMMDD10.", "DDMMYYP10.", "WORDDATE18."], "1960-01-01", 1),
    ("xport", ["DATETIME20.", "E8601DT19.", "DTDATE9."], "1960-01-01", 86_400),
]


@pytest.mark.parametrize(
    ("kind", "shown_as", "start", "ticks"),
    [(kind, form, *rest) for kind, forms, *rest in CLOCKS for form in forms],
)
def test_a_date_counts_from_1970_whatever_its_display_format(
    cli, tmp_path, kind, shown_as, start, ticks
):
    days = [18_262 + 3 * y for y in Y]
    offset = (datetime.date(1970, 1, 1) - datetime.date.fromisoformat(start)).days
    frame = pd.DataFrame({"t": [float((day + offset) * ticks) for day in days], "y": Y})
    getattr(pyreadstat, f"write_{kind}")(frame, tmp_path / "a", variable_format={"t": shown_as})
    outcome = cli("fit", tmp_path / "a", "--formula", "t ~ y", "--json")
    assert coefficients(outcome) == {"intercept": 18_262, "y": 3}
    assert "The date t counts in days since 1970-01-01." in outcome.json["notes"]


@pytest.mark.parametrize("shown_as", ["TIME8", "DTIME11"])
def test_a_duration_is_its_seconds_and_does_not_wrap_at_a_day(cli, tmp_path, shown_as):
    frame = pd.DataFrame({"t": [43_200.0 * y for y in Y], "y": Y})
    pyreadstat.write_sav(frame, tmp_path / "a", variable_format={"t": shown_as})
    outcome = cli("fit", tmp_path / "a", "--formula", "t ~ y", "--json")
    assert coefficients(outcome) == {"intercept": 0, "y": 43_200}


@pytest.mark.parametrize(
    ("cells", "term", "words"),
    [
        ([datetime.time(hour) for hour in Y], "t", "is not a number"),
        ([datetime.timedelta(hours=hours) for hours in Y], "t", "is not a number"),
        ([1, 2, "2", 1, 2, 1], "factor(t)", "holds 2 both as a number and as text"),
    ],
)
def test_cells_of_a_workbook_do_not_become_levels_unasked(cli, tmp_path, cells, term, words):
    book = openpyxl.Workbook()
    for row in [("t", "y"), *zip(cells, Y)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    outcome = cli("fit", tmp_path / "a.xlsx", "--formula", f"y ~ {term}")
    assert (outcome.status, words in outcome.err) == (2, True)
