import csv
import hashlib
import json
import shutil
import struct
import subprocess
from collections import Counter
from fractions import Fraction

import jsonschema_rs
import mpmath
import pytest

import refreg
from refreg.suite import making
from refreg.suite.schema import INPUTS
from refreg.suite.store import vector_files
from refreg.tolerances.formats import FORMATS
from refreg.trees import leaves
from tests.support import ROOT, need_gsl

VECTORS = ROOT / "vectors"
SUITE = {case.id: case for case in refreg.cases(format=None)}
VALIDATOR = jsonschema_rs.Draft202012Validator(json.loads((VECTORS / "schema.json").read_text()))
X, Y = [[1, 4], [2, 1], [3, 5], [4, 2], [5, 9]], ["2.1", 3, 5, 4, 9]


@pytest.mark.parametrize(
    "path", vector_files(VECTORS), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_each_file_keeps_to_the_schema(path):
    VALIDATOR.validate(json.loads(path.read_text()))


def test_the_schema_rejects_a_damaged_file():
    text = (VECTORS / "givens/basic.json").read_text()
    for old, new in (
        ('"f":', '"h":'),
        ('"tolerance":', '"tol":'),
        ('"value":"', '"value":"1'),
        ('"binary64"', '"x"'),
    ):
        assert not VALIDATOR.is_valid(json.loads(text.replace(old, new, 1)))


def test_the_manifests_list_every_file_with_its_checksum():
    files = [*vector_files(VECTORS), VECTORS / "schema.json"]
    listed = {
        manifest.parent / name: checksum
        for manifest in VECTORS.rglob("manifest.json")
        for name, checksum in json.loads(manifest.read_text())["sha256"].items()
    }
    assert listed == {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    assert sum(path.stat().st_size for path in files) < 20_000_000


def test_the_suite_is_whole():
    counts = Counter((case.operation, case.format) for case in SUITE.values())
    assert set(counts) == {(operation, format) for operation in INPUTS for format in FORMATS}
    assert counts.total() >= 1000
    assert len({json.dumps([c.operation, c.format, c.input]) for c in SUITE.values()}) == len(SUITE)
    assert any(case.alternatives for case in SUITE.values())


def test_binary32_inputs_are_exact_in_binary32():
    numbers = []
    for case in refreg.cases(format="binary32"):
        json.loads(
            json.dumps([case.input, case.series]),
            parse_float=lambda text: numbers.append(float(text)),
        )
    assert numbers == list(
        struct.unpack(f"{len(numbers)}f", struct.pack(f"{len(numbers)}f", *numbers))
    )


def test_every_fit_can_fail_and_only_the_rank_family_is_deficient():
    for case in refreg.cases("fit", "fit/invalid", format=None):
        stored = case.expected["coefficients"]
        assert (case.expected["rank"] < len(stored["value"])) == (case.family == "fit/rank")
        assert case.may_refuse or case.family != "fit/rank"
        for tolerances in filter(None, [stored["tolerance"], stored["normwise_tolerance"]]):
            assert any(t < abs(float(v)) / 8 for v, t in zip(stored["value"], tolerances)), case.id


@pytest.mark.parametrize(
    "name", ["offset/timestamps", "polynomial/unit-degree7-noisy", "basic/17x5-origin"]
)
def test_values_and_tolerances_follow_the_documented_formulas(name):
    case = SUITE[f"fit/{name}"]
    with mpmath.workdps(150):
        a, b = (
            mpmath.matrix([[1] * case.input["intercept"] + row for row in case.input["x"]]),
            mpmath.matrix(case.input["y"]),
        )
        c, columns = (a.T * a) ** -1, range(a.cols)
        beta, d = c * a.T * b, [mpmath.norm(a[:, j]) for j in columns]
        rho, s = (
            mpmath.norm(b - a * beta),
            mpmath.norm(b) + sum(d[j] * abs(beta[j]) for j in columns),
        )
        reach = [sum(abs((a[k, :] * c)[j]) * d[j] for j in columns) for k in range(a.rows)]
        formulas = {
            "coefficients": [
                mpmath.sqrt(c[i, i]) * s + rho * sum(abs(c[i, j]) * d[j] for j in columns)
                for i in columns
            ],
            "weighted_residuals": [s + rho * value for value in reach],
            "leverages": [2 * value for value in reach],
        }
        for output, sizes in formulas.items():
            for tolerance, size in zip(case.expected[output]["tolerance"], sizes, strict=True):
                assert 1 <= tolerance / (30 * size / 2**53) < 1.15
        for text, true in zip(case.expected["coefficients"]["value"], beta, strict=True):
            assert abs(mpmath.mpf(text) / true - 1) < 5e-40


def test_a_case_is_not_stored_if_the_routes_disagree(monkeypatch):
    monkeypatch.setattr(making, "SECOND_ROUTE_DIGITS", 35)
    with pytest.raises(refreg.NumericalError, match="routes disagree"):
        refreg.make_vector(X, Y)


def test_verify_rebuilds_and_sees_one_changed_digit(cli, tmp_path):
    sample = [
        word
        for family in ("givens/*", "select/ties", "fit/scale", "inference/tails")
        for word in ("--only", family)
    ]
    assert cli("vectors", "verify", *sample).status == 0
    shutil.copytree(VECTORS / "givens", tmp_path / "givens")
    damaged = tmp_path / "givens/graded.json"
    damaged.write_text(damaged.read_text().replace("1", "2", 5))
    outcome = cli("vectors", "verify", "--vectors", tmp_path, "--only", "givens/*")
    assert (outcome.status, outcome.out) == (1, "givens/graded.json differs from a fresh build\n")


def test_list_and_show(cli):
    assert cli("vectors", "list").out.split() == list(SUITE)
    assert "sign(0)" in cli("vectors", "list", "--families").out
    case = SUITE["fit/offset/timestamps"]
    assert case.expected["coefficients"]["value"][0] in cli("vectors", "show", case.id).out
    assert cli("vectors", "show", case.id, "--json").json["expected"] == case.expected
    assert case.id in cli("vectors", "show", "fit/offset/timestamp").err


def test_export_as_json_and_csv(cli, tmp_path):
    only = ["--only", "select/ties", "--only", "update/rank", "--only", "fit/offset/timestamps"]
    cli("vectors", "export", tmp_path, *only)
    assert refreg.cases(format=None, vectors=tmp_path) == refreg.cases(only[1::2], format=None)
    cli("vectors", "export", tmp_path, *only, "--as", "csv")
    with (tmp_path / "fit/offset.csv").open() as file:
        rows = list(csv.DictReader(file))
    case = SUITE["fit/offset/timestamps"]
    assert [float(r["value"]) for r in rows if r["field"] == "input.x"] == list(
        leaves(case.input["x"])
    )
    found = [
        (r["value"], float(r["tolerance"])) for r in rows if r["field"] == "expected.covariance"
    ]
    assert found == list(
        zip(*(leaves(case.expected["covariance"][part]) for part in ("value", "tolerance")))
    )


def test_csv_keeps_empty_lists(cli, tmp_path):
    cli(
        "vectors",
        "export",
        tmp_path,
        "--only",
        "select/endings",
        "--only",
        "fit/basic",
        "--as",
        "csv",
    )
    for family in "select/endings", "fit/basic":
        with (tmp_path / f"{family}.csv").open() as file:
            rows = list(csv.DictReader(file))
        for case in refreg.cases(family, format=None):
            fields = {row["field"] for row in rows if row["id"] == case.id}
            assert {f"input.{name}" for name, v in case.input.items() if v is not None} <= fields
            assert {f"expected.{name}" for name in case.expected} <= fields
    mean_only = [
        r["value"] for r in rows if (r["id"], r["field"]) == ("fit/basic/mean-only", "input.x")
    ]
    assert mean_only == ["[]"] * 7


def test_the_c_header_compiles_and_holds_the_values(cli, tmp_path):
    need_gsl()
    cli("vectors", "export", tmp_path, "--as", "c")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "refreg_vectors.h"\nint main(void) {\n'
        "for (int i = 0; i < REFREG_CASE_COUNT; i++) {\n"
        'const refreg_field *f = refreg_find(&refreg_cases[i], "expected.slope");\n'
        'if (f) printf("%s %a %a\\n", refreg_cases[i].id, f->value[0], f->tolerance[0]); } }\n'
    )
    subprocess.run(
        ["cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c"],
        cwd=tmp_path,
        check=True,
    )
    lines = subprocess.check_output([tmp_path / "a.out"], text=True).splitlines()
    got = {name: list(map(float.fromhex, numbers)) for name, *numbers in map(str.split, lines)}
    slopes = {
        name: case.expected["slope"] for name, case in SUITE.items() if "slope" in case.expected
    }
    assert got == {
        name: [float(slope["value"]), slope["tolerance"]] for name, slope in slopes.items()
    }


def test_a_users_vector_is_in_the_suites_format_and_can_be_run(cli, write, tmp_path):
    data, out = (
        write("a,b,y\n" + "".join(f"{a},{b},{y}\n" for (a, b), y in zip(X, Y)), "my data.csv"),
        tmp_path / "out",
    )
    for format in FORMATS:
        assert cli("vectors", "make", data, "--out", out, "--format", format).status == 0
        assert cli("check", "refreg", "--vectors", out, "--strict", "--format", format).status == 0
    VALIDATOR.validate(json.loads((out / "fit/user.json").read_text()))
    (case,) = refreg.cases(vectors=out)
    assert case == refreg.make_vector(X, Y, name="my-data")
    true = refreg.exact(X, [2.1, *Y[1:]]).rss  # for the double nearest to 2.1
    assert abs(Fraction(case.expected["rss"]["value"]) / true - 1) < 1e-39
    assert not refreg.check(lambda a, b: [0, 0, 0], vectors=out).passed


def test_a_stored_vector_is_not_lost_by_accident(tmp_path):
    refreg.make_vector(X, Y, directory=tmp_path)
    before = (tmp_path / "fit/user.json").read_bytes()
    with pytest.raises(refreg.InputError, match="already has another case"):
        refreg.make_vector(X, Y[::-1], directory=tmp_path)
    with pytest.raises(refreg.InputError, match="no tolerance could fail"):
        refreg.make_vector([2.0**52 + k for k in range(5)], Y, name="hopeless", directory=tmp_path)
    with pytest.raises(refreg.InputError, match="name"):
        refreg.make_vector(X, Y, name="../up", directory=tmp_path)
    assert (tmp_path / "fit/user.json").read_bytes() == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"schema_version": 1', '"schema_version": 2', "schema_version is 2"),
        ('"cases": [', '"cases": [[', "not valid JSON"),
        ('"id":"givens/basic/', '"id":"givens/../', "its id"),
        ('"f":', '"h":', "must have the fields f, g"),
        ('"f":0.3', '"f":"0.3"', "input"),
        ('"tolerance":', '"tolerance":-', "tolerances"),
        ('"value":"', '"value":"x', "tolerances"),
    ],
)
def test_a_damaged_vector_file_gets_a_clear_error(cli, write, old, new, message):
    path = write((VECTORS / "givens/basic.json").read_text().replace(old, new, 1), "basic.json")
    outcome = cli("check", "refreg", "--vectors", path.parent)
    assert outcome.status == 2
    assert message in outcome.err
    assert "basic.json" in outcome.err
