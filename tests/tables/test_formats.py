"""Files that are not delimited text, as their own libraries write them."""

import datetime
import json
import random
import sys
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmread, mmwrite

import refreg
from tests.tables.writers import WRITERS

A = np.array([[0.1, 3, 1.234], [0.2, 0, 3.5], [0.4, 2, 4.25], [0.7, -1, 9], [1e-7, 8, 2]])


def assert_fits(cli, path, rows, *options):
    true = refreg.exact([row[:-1] for row in rows], [row[-1] for row in rows]).coefficients
    got = cli("fit", path, "--json", *options).json["coefficients"]
    assert all(abs(Fraction(a) - b) <= abs(b) / 10**39 for a, b in zip(got, true, strict=True))


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "f4", "f2", "i8", ">i2"])
@pytest.mark.parametrize("order", "CF")
def test_npy_holds_binary_values(cli, tmp_path, dtype, order):
    np.save(tmp_path / "a.npy", a := np.array(A * 10, dtype, order=order))
    assert_fits(cli, tmp_path / "a.npy", a.tolist())


@pytest.mark.parametrize("layout", [np.array, sparse.coo_array])
def test_matrix_market_holds_binary_values(cli, tmp_path, layout):
    square = A @ A.T + np.diag([1, 2, 3, 4, 0])
    skew = np.triu(square, 1) - np.triu(square, 1).T
    for a, symmetry in (A, "general"), (square, "symmetric"), (skew, "skew-symmetric"):
        mmwrite(tmp_path / "a.mtx", layout(a), symmetry=symmetry)
        assert_fits(
            cli, tmp_path / "a.mtx", sparse.coo_array(mmread(tmp_path / "a.mtx")).toarray().tolist()
        )


def test_matrix_market_may_be_unsigned_and_its_repeats_add(cli, tmp_path):
    places = [0, 1, 2, 2, 0, 1, 2, 0], [0, 0, 0, 0, 1, 1, 1, 0]
    for values in np.arange(3, 11, dtype="u8"), np.arange(3, 11) / 4:
        mmwrite(tmp_path / "a.mtx", a := sparse.coo_array((values, places)))
        assert_fits(cli, tmp_path / "a.mtx", a.toarray().tolist())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("complex general\n1 1 1\n1 1 2 3", "only a real matrix"),
        ("real general\n2 2\n", "line 2: the counts of rows, columns and entries"),
        ("real symmetric\n2 3 1\n1 1 1", "must be square"),
        ("real general\n2 2 1\n3 1 5", "line 3: '3 1' is no place in a 2 x 2 matrix"),
        ("integer general\n2 2 1\n1 1 0.5", "line 3: '0.5' is not an entry"),
        ("real general\n2 2 1\n1 1 5\n1 1 5", "line 4: there are more entries"),
        ("real general\n2 2 2\n1 1 5", "fewer entries"),
        ("real general\n2 2 2\n1 1 5\n1 1 inf", "infinity"),
    ],
)
def test_a_bad_matrix_market_file_gets_its_cause(cli, write, text, message):
    assert message in cli("fit", write(f"%%MatrixMarket matrix coordinate {text}\n")).err


@pytest.mark.parametrize("indent", [None, 0, 2])
def test_an_array_is_read_as_written_wherever_its_lines_break(cli, write, indent):
    rows = [list(map(repr, row)) for row in A.tolist()]
    assert_fits(cli, write(text := json.dumps(A.tolist(), indent=indent)), rows)
    assert_fits(cli, write(text.replace("[[", "[ [")), rows)
    assert_fits(cli, write(json.dumps([1, 2, 6], indent=indent)), [[1], [2], [6]])
    assert_fits(cli, write("\n".join(map(str, A.tolist() * 3))), rows * 3)
    assert_fits(cli, write("[mg],b,y\n" + "\n".join(map(",".join, rows))), rows)
    assert "cut short" in cli("fit", write(text[:-2])).err


@pytest.mark.parametrize("line", ["# last", "% last", "// last", "-----", ""])
def test_any_line_may_stand_in_a_quoted_cell(cli, write, line):
    cells = [f"a\n{line}", f"b\n{line}\nc", "b\n\n\nc"]
    text = "g,y\n" + "".join(f'"{cell}",{k}\n' for k, cell in enumerate(cells * 2))
    names = cli("fit", write(text), "--factor", "g", "--no-intercept", "--json").json["names"]
    assert names == sorted(f"g={cell.strip()}" for cell in cells)


def test_a_row_that_starts_with_a_spreadsheets_error_is_no_comment(cli, write):
    assert "line 3, column 1" in cli("fit", write("x,y\n1,2\n#SPILL!,3\n2,5\n4,6\n")).err


def test_parquet_keeps_the_type_of_each_column(cli, tmp_path):
    big = [2**60 + k * k for k in range(5)]
    tenths = [Decimal(k**3) / 10 for k in range(5)]
    frame = pd.DataFrame({"a": A[:, 0].astype("f4"), "b": big, "c": tenths, "y": A[:, 2]})
    frame.set_axis([9, 4, 7, 1, 0]).to_parquet(tmp_path / "a", row_group_size=2)
    assert_fits(cli, tmp_path / "a", list(zip(*(frame[name].tolist() for name in frame))))
    frame.loc[3, "y"] = None
    frame.to_parquet(tmp_path / "a", row_group_size=2)
    assert "row 4, column 4 ('y'): the value is missing" in cli("fit", tmp_path / "a").err


def test_a_workbook_is_read_as_it_was_typed(cli, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    book.active.append(["A cover, with no number"])
    data = book.create_sheet("Data")
    for row in ["Trial 7"], [], ["a", "b", "y"], *A.tolist():
        data.append(row)
    book.save(path)
    assert_fits(cli, path, [list(map(repr, row)) for row in A.tolist()])
    assert "--sheet chooses Sheet" in cli("fit", path).out
    assert "no sheet 'data'" in cli("fit", path, "--sheet", "data").err
    for value, message in ("=1+1", "missing"), (datetime.date(2020, 1, 1), "not a number"):
        data["B6"] = value
        book.save(path)
        error = cli("fit", path).err
        assert "line 6, column 2" in error
        assert message in error


def test_printed_arrays_and_accounting_negatives(cli, write):
    rows = [[1, -2.5], [2, 3], [4, -1234.5]]
    assert_fits(cli, write(str(np.array(rows))), rows)
    assert_fits(cli, write(repr(np.array(rows))), rows)
    assert_fits(cli, write('x,y\n1,(2.50)\n2,3\n4,"(1,234.50)"\n'), rows)
    assert "left entries out" in cli("fit", write(str(np.ones((999, 2))))).err


def test_a_bad_cell_between_tabs_is_named(cli, write):
    for cell in "about 4", "4 5", "n. a.":
        rows = "".join(f"{k}\t{k * k}\t{cell if k == 3 else k % 4}\n" for k in range(9))
        assert "line 5, column 3" in cli("fit", write("a\tb\ty\n" + rows)).err


def test_the_list_of_unused_columns_stays_short(cli, write):
    text = pd.DataFrame(np.eye(3, 300)).add_prefix("c").to_csv(index=False)
    assert "c8 and 290 more." in cli("fit", write(text), "--x", "c0").out


@pytest.mark.parametrize("kind", ["npy", "mtx", "parquet", "xlsx", "dta", "sav", "sas7bdat"])
def test_a_damaged_file_gets_an_error_and_no_traceback(cli, tmp_path, kind):
    path, frame, rng = tmp_path / f"a.{kind}", pd.DataFrame(A, columns=[*"aby"]), random.Random(0)
    writers = {"npy": lambda p: np.save(p, A), "mtx": lambda p: mmwrite(p, sparse.coo_array(A))}
    writers |= {name: partial(WRITERS[name], frame) for name in ("dta", "sav", "sas7bdat")}
    (writers | {"parquet": frame.to_parquet, "xlsx": frame.to_excel})[kind](path)
    whole = path.read_bytes()
    for share in 0.2, 0.5, 0.8:
        path.write_bytes(whole[: int(share * len(whole))])
        assert cli("fit", path).status == 2
    for _ in range(30):
        i = rng.randrange(len(whole))
        path.write_bytes(whole[:i] + bytes([rng.randrange(256)]) + whole[i + 1 :])
        assert cli("fit", path).status in (0, 2)


@pytest.mark.parametrize(
    "banner", ["%MatrixMarket matrix", "x%%MatrixMarket matrix", "%%MatrixMarket"]
)
def test_matrix_market_with_a_damaged_banner_is_not_read_as_a_table(cli, write, banner):
    outcome = cli("fit", write(f"{banner} coordinate real general\n3 2 3\n1 1 2\n2 2 5\n3 1 7\n"))
    assert (outcome.status, "not the banner" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("start", "module"),
    [(b"PAR1", "pyarrow.parquet"), (b"PK\3\4", "openpyxl"), (b"$FL2", "pyreadstat")],
)
def test_a_missing_extra_gives_the_command_that_installs_it(cli, write, monkeypatch, start, module):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"-m pip install {module.partition('.')[0]}" in cli("fit", write(start)).err
