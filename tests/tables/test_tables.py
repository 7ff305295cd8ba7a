import gzip
import random
import subprocess
import sys
from fractions import Fraction

import pandas as pd
import pytest

import refreg
from tests.support import ROOT, assert_close

ROWS = [
    ["1.5", "20.25", "3.1"],
    ["2.25", "-18.5", "4.75"],
    ["3", "1234.5", "6.2"],
    ["4.5", "22", "9.05"],
    ["5.125", "19.75", "10.4"],
]
NAMES = ["dose", "température", "y"]
TRUE = refreg.exact([row[:2] for row in ROWS], [row[2] for row in ROWS]).coefficients
FRAME = pd.DataFrame(ROWS, columns=NAMES).astype(float)


def table(delimiter=",", cell=str, header=NAMES, end="\n"):
    lines = [header] * bool(header) + [map(cell, row) for row in ROWS]
    return "".join(delimiter.join(line) + end for line in lines)


def comma(cell):
    return cell.replace(".", ",")


CLEAN = table()
FORMS = {
    "semicolons": table(";"),
    "decimal commas": table(";", comma),
    "quoted decimal commas": table(",", lambda c: f'"{comma(c)}"'),
    "tabs with decimal commas": table("\t", comma),
    "spaces with decimal commas": table("  ", comma),
    "aligned": table(" ", lambda c: c.rjust(9)),
    "names with spaces": table("   ", header=["daily dose", "room temp", "y"]),
    "padded": table(" , "),
    "comma and tab": table(",\t"),
    "grouped": table(";", lambda c: comma(c).replace("1234", "1.234")),
    "grouped by spaces": table(";", lambda c: comma(c).replace("1234", "1\u202f234")),
    "crlf": table(end="\r\n"),
    "cr": table(end="\r"),
    "no last newline": CLEAN.rstrip(),
    "trailing delimiters": table(end=",,\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "cp1251": table(header=["доза", "тепло", "y"]).encode("cp1251"),
    "gzip": gzip.compress(CLEAN.encode("utf-16"), mtime=0),
    "sep line": "sep=:\n" + table(":"),
    "titles": "Trial 7, spring 2020\nSecond run\n\n" + CLEAN,
    "spreadsheet title": "Trial,,\n2020,,\n,,\n" + CLEAN + ",,\n,,\n",
    "title over aligned columns": "Trial of 2020\n" + table(" "),
    "title and no header": "Trial\n" + table(header=None),
    "units": CLEAN.replace("y\n", "y\n(mg),(C),-\n"),
    "comments": "# made by hand\n" + CLEAN.replace("6.2\n", "6.2\n\n# 1,2,3\n% more\n"),
    "no header": table(header=None),
    "numpy header": "# " + table(" "),
    "pandas csv": FRAME.to_csv(),
    "pandas csv twice": "Unnamed: 0" + FRAME.to_csv(),
    "pandas without names": pd.DataFrame(FRAME.values).to_csv(),
    "pandas print": FRAME.to_string(),
    "write.csv": '"","a","b","y"\n'
    + "".join(f'"{i}",{",".join(row)}\n' for i, row in enumerate(ROWS, 1)),
    "write.table": '"a" "b" "y"\n'
    + "".join(f'"car {i}" {" ".join(row)}\n' for i, row in enumerate(ROWS)),
    "markdown": "| a | b | y |\n|---|--:|---|\n"
    + "".join(f"| {' | '.join(row)} |\n" for row in ROWS),
    "fortran": table(" ", lambda c: f"{float(c):.6E}".replace("E", "D")),
    "hex": table(cell=lambda c: float(c).hex() if Fraction(c) == float(c) else c),
    "unicode minus": CLEAN.replace("-", "\u2212"),
    "response first": "".join(f"{c},{a},{b}\n" for a, b, c in [["a", "b", "Y"], *ROWS]),
}


def coefficients(outcome):
    return list(map(Fraction, outcome.json["coefficients"]))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_result(cli, write, form):
    assert_close(coefficients(cli("fit", write(FORMS[form]), "--json")), TRUE, 1e-38)


@pytest.mark.parametrize("form", ["gzip", "decimal commas"])
def test_standard_input(form):
    content = FORMS[form] if form == "gzip" else FORMS[form].encode()
    command = [sys.executable, "-m", "refreg", "fit", "-", "--digits", "6"]
    assert (
        f"{float(TRUE[1]):.6g}"
        in subprocess.check_output(command, input=content, cwd=ROOT).decode()
    )


def test_the_output_says_which_column_was_the_response(cli, write):
    path = write(table(header=["Dose", "Heat", "Yield"]))
    assert cli("fit", path).out.startswith("Response: Yield (the last column")
    chosen = cli("fit", path, "--y", "DOSE", "--x", "yield,2", "--json").json
    assert (chosen["response"], chosen["names"]) == ("Dose", ["intercept", "Yield", "Heat"])
    for command in ["select"], ["compare"], ["explain", "select"], ["verify", "--solver", "refreg"]:
        assert "Response: Yield" in cli(*command, path).out


def test_weights_degree_and_no_intercept(cli, write):
    got = cli(
        "fit",
        write(CLEAN),
        "--x",
        "température",
        "--degree",
        3,
        "--weights",
        "dose",
        "--no-intercept",
        "--json",
    )
    x = [[Fraction(row[1]) ** k for k in (1, 2, 3)] for row in ROWS]
    assert_close(
        coefficients(got),
        refreg.exact(x, [r[2] for r in ROWS], False, [r[0] for r in ROWS]).coefficients,
        1e-38,
    )


def test_read_double_takes_the_nearest_doubles(cli, write):
    path = write("y\n0.1\n")
    assert coefficients(cli("fit", path, "--json")) == [Fraction(1, 10)]
    assert coefficients(cli("fit", path, "--json", "--read", "double", "--digits", 60)) == [0.1]


def test_factors(cli, write):
    path = write("site,y\nnorth,1\n#2,10\nnorth,3\n# a comment\n#2,14\nsüd,5\nsu\u0308d,7\n")
    fit = cli("fit", path, "--factor", "SITE", "--json")
    assert (fit.json["names"], coefficients(fit)) == (
        ["intercept", "site=north", "site=süd"],
        [12, -10, -6],
    )
    assert coefficients(cli("fit", path, "--factor", "site", "--no-intercept", "--json")) == [
        12,
        2,
        6,
    ]
    assert (
        "North and north count as two"
        in cli("fit", write("g,y\nnorth,1\nNorth,2\n"), "--factor", "g").out
    )


def test_dropping_missing_cells_reports_the_count(cli, write):
    path = write(CLEAN + "NA,1,2\n#N/A,1,2\n3,,2\n")
    fit = cli("fit", path, "--drop-missing", "--json")
    assert_close(coefficients(fit), TRUE, 1e-38)
    assert fit.json["dropped"] == 3
    assert "Dropped 2 rows" in cli("fit", path, "--drop-missing", "--x", "dose").out


def test_a_total_row_is_pointed_out(cli, write):
    assert (
        "Check line 5"
        in cli("fit", write("who,x,y\na,1,2\nb,2,5\nc,4,6\nTotal,7,13\n"), "--x", "x").out
    )


@pytest.mark.parametrize(
    ("content", "option", "true"),
    [
        ("x\ty\n1\t1,250\n2\t2,500\n", ["--decimal", "comma"], [0, Fraction(5, 4)]),
        ("x\ty\n1\t1,250\n2\t2,500\n", ["--decimal", "point"], [0, 1250]),
        ("x;y\n1;950\n2;1.900\n", ["--decimal", "comma"], [0, 950]),
        ("x;y\n0,5;1.250\n1;2.500\n", ["--decimal", "comma"], [0, 2500]),
        ("7,y\n1,2\n2,4\n", ["--header"], [0, 2]),
        ("Trial,spring\nx,y\n1,2\n2,4\n", ["--skip", "1"], [0, 2]),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(cli, write, content, option, true):
    refusal = cli("fit", write(content))
    assert (refusal.status, option[0] in refusal.err) == (2, True)
    assert coefficients(cli("fit", write(content), *option, "--json")) == true


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN + "1,2\n", [], "line 7: the rows are ragged"),
        (CLEAN + "1,2,3,4\n", [], "line 7: the rows are ragged"),
        ("x,y\n1,2,3\n4,5\n6,7\n", [], "line 2: the rows are ragged"),
        ("1,2\n3,4,5\n6,7,8\n", [], "line 1: the rows are ragged"),
        (
            CLEAN.replace("20.25", "2O.25"),
            [],
            "line 2, column 2 ('température'): '2O.25' is not a number",
        ),
        (
            CLEAN.replace("22", ""),
            [],
            "line 5, column 2 ('température'): the value is missing; --drop-missing",
        ),
        (CLEAN.replace("3.1", "NaN"), [], "line 2, column 3 ('y'): the value is missing ('NaN')"),
        (CLEAN.replace("3.1", "-inf"), [], "line 2, column 3 ('y'): infinity"),
        ("day,y\n2020-01-05,1\n2020-01-06,2\n", [], "--factor"),
        ("day,y\n1/2,1\n3/4,2\n", [], "'1/2' is not a number"),
        ("a,1,2\nb,2,3\nc,4,4\n", [], "line 1, column 1"),
        (
            CLEAN,
            ["--weights", "2"],
            "line 3, column 2 ('température'): the weight -18.5 is negative",
        ),
        ("w,y\n0,1\n0,2\n", ["--weights", "w"], "all weights are zero"),
        (CLEAN, ["--y", "z"], "has no column 'z'"),
        (CLEAN, ["--y", "y", "--x", "y"], "cannot be the response"),
        ("x,x,y\n1,2,3\n", [], "two columns are named 'x'"),
        ("", [], "no data"),
        ("x,y\n", [], "no data"),
        (CLEAN + '1,"2,3\n4,5,6\n', [], "line 7: a quote"),
        (b"PK\x03\x04....", [], "cannot be read as an .xlsx"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], [], "gzip"),
        (CLEAN.encode("cp1252"), ["--encoding", "utf-8"], "not valid utf-8"),
        (CLEAN, ["--encoding", "klingon"], "not a known"),
        (CLEAN, ["--precision", "quad"], "precision must be"),
        (CLEAN, ["--precision", "0"], "precision must be"),
        (CLEAN, ["--digits", "99999"], "the limit is 5,000"),
        (CLEAN, ["--degree", "1000"], "--degree"),
        (CLEAN + "1,2,1e999999999\n", [], "line 7, column 3 ('y'): the exponent is past the limit"),
        (CLEAN + "1e4000,2,1\n", ["--degree", "2"], "in its power 2"),
        pytest.param(
            CLEAN + "1,2," + "9" * 20_000, [], "at most 10,000 characters", id="long cell"
        ),
        pytest.param(CLEAN + "1,2," + "9" * 5_000_000, [], "line 7: the limit", id="long line"),
        pytest.param("1," * 2500 + "1\n", [], "the limit is 2,000", id="wide"),
    ],
)
def test_a_bad_file_gets_a_message_with_its_place(cli, write, content, options, message):
    outcome = cli("fit", write(content), *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_missing_file_and_a_folder(cli, tmp_path):
    assert all(
        "cannot read" in cli("fit", path).err for path in (tmp_path, tmp_path / "absent.csv")
    )


def test_cells_past_the_sniffed_lines_are_still_read_with_care(cli, write):
    start = "x;y\n" + "".join(f"{i};{2 * i}\n" for i in range(2500))
    assert coefficients(cli("fit", write(start + "0,25;0,5\n"), "--json")) == [0, 2]
    assert "line 2503, column 1" in cli("fit", write(start + "0,25;0,5\n0.25;1\n")).err


@pytest.mark.parametrize("seed", range(4))
def test_fuzzed_files_give_a_result_or_a_clear_error(cli, write, seed):
    rng, statuses = random.Random(seed), set()
    nist = "NIST/ITL StRD\nProcedure: Linear\n y = B0 + B1*x + B2*(x**2)\n"
    nist += " B0 1 2\nData: y x\n1 2\n2 3\n4 7\n5 9\n"
    samples = [
        form if isinstance(form, bytes) else form.encode()
        for form in [*FORMS.values(), *[nist] * 5]
    ]
    pieces = [
        *(bytes([b]) for b in b',;\t "\n\r#.-e0|\0\xff'),
        b"",
        b"1e999",
        b"NA",
        b"sep=",
        b"0x",
        b"y",
        "²".encode(),
    ]
    for _ in range(250):
        data = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 5)):
            i = rng.randrange(len(data) + 1)
            data[i : i + rng.choice([0, 1, 1, 3, 40])] = rng.choice(pieces)
        options = rng.choice(
            [
                [],
                [],
                ["--drop-missing"],
                ["--factor", "1"],
                ["--no-header"],
                ["--header"],
                ["--precision", "half"],
            ]
        )
        outcome = cli("fit", write(bytes(data)), *options)
        assert (
            outcome.out.startswith("Response: ")
            if outcome.status == 0
            else outcome.err.startswith("refreg: error: ")
        )
        statuses.add(outcome.status)
    assert statuses == {0, 2}


@pytest.mark.parametrize("header", ["part,x,y\n", ""])
def test_rows_whose_labels_start_with_a_hash_are_data(cli, write, header):
    path = write(header + "#1,1,2\n#2,2,4\nA3,3,6\n# a remark\nA4,4,9\n")
    fit = cli("fit", path, "--x", "2", "--json").json
    assert (fit["observations"], fit["notes"].count("Skipped 1 comment line among the rows.")) == (
        4,
        1,
    )


def test_a_chosen_baseline_and_the_roles_of_whole_columns(cli, write):
    path = write("day,site,y\nMon,a,1\nTue,b,10\nWed,a,3\nThu,b,14\nFri,c,5\n")
    words = path, "--factor", "site", "--baseline", "site=b", "--json"
    assert coefficients(cli("fit", *words, "--x", "site")) == [12, -10, -7]
    assert cli("select", *words, "--forced", "site", "--excluded", "day").json["selected"] == [
        "site=a",
        "site=c",
    ]
    assert (
        "no level 'z'"
        in cli("fit", path, "--x", "site", "--factor", "site", "--baseline", "site=z").err
    )


@pytest.mark.parametrize("title", ["", "A trial\n"])
@pytest.mark.parametrize("gaps", [["a,,,"], ["a,NA,NA,NA"], ["a,,,", "b,NA,,-"]])
def test_first_rows_with_a_label_and_no_number_are_data(cli, write, title, gaps):
    rows = [",".join([f"s{k}", *row]) for k, row in enumerate(ROWS)]
    path = write(title + "\n".join([",".join(["id", *NAMES]), *gaps, *rows]))
    fit = cli("fit", path, "--x", *NAMES[:2], "--drop-missing", "--json").json
    assert_close(list(map(Fraction, fit["coefficients"])), TRUE, 1e-15)
    assert any(note.startswith(f"Dropped {len(gaps)} row") for note in fit["notes"])


def test_labels_that_make_each_row_a_comment_get_advice_that_works(cli, write):
    assert "quote a label" in cli("fit", write("id,x,y\n#1,1,2\n#2,2,4\n#3,3,5\n")).err
    path = write('id,x,y\n"#1",1,2\n"#2",2,4\n"#3",3,5\n')
    assert cli("fit", path, "--x", "x", "--json").json["observations"] == 3


def test_the_name_that_r_gives_to_row_labels_is_not_taken_for_another_column(cli, write):
    path = write('"","x","y"\n"1",1,1\n"2",5,2\n"3",3,6\n')
    assert "X is the unnamed first column" in cli("fit", path, "--formula", "y ~ . - X").err
    assert cli("fit", write("x,y\n1,1\n5,2\n3,6\n"), "--formula", "y ~ X").status == 0
