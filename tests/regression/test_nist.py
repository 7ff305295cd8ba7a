"""NIST's Statistical Reference Datasets. The certified values are parsed here, not by refreg."""

import re
from decimal import Context
from fractions import Fraction

import pytest

from tests.support import assert_printed, shared_file

REGRESSIONS = [
    "Norris",
    "Pontius",
    "NoInt1",
    "NoInt2",
    "Filip",
    "Longley",
    *(f"Wampler{k}" for k in range(1, 6)),
]
ANOVAS = ["SiRstv", "AtmWtAg", *(f"SmLs0{k}" for k in range(1, 10))]


def certified(name):
    head = "\n".join(shared_file(f"nist/{name}.dat").read_text().splitlines()[:60])
    model, residual = (
        re.search(rf"^(?:{source} \w+) +(\d.*)", head, re.MULTILINE)[1].split()
        for source in ("Regression|Between", "Residual|Within")
    )
    return {
        "parameters": re.findall(r"^ +B\d+ +(\S+) +(\S+)", head, re.MULTILINE),
        "residual_sd": re.search(r"Standard Deviation +(\d\S+)", head)[1],
        "r_squared": re.search(r"R-Squared +(\S+)", head)[1],
        "regression": model,
        "residual": residual,
    }


@pytest.mark.parametrize("name", REGRESSIONS + ANOVAS)
def test_every_certified_digit(cli, name):
    got, true = cli("fit", shared_file(f"nist/{name}.dat"), "--json").json, certified(name)

    def same(values, printed):
        # A few values are printed to more than the 15 digits that NIST certifies.
        fifteen = [Context(15).create_decimal(text) for text in printed]
        assert_printed([Fraction(value) for value in values], fifteen)

    if name in REGRESSIONS:
        same(got["coefficients"], [estimate for estimate, _ in true["parameters"]])
        same(got["standard_errors"], [error for _, error in true["parameters"]])
    same([got["residual_sd"], got["r_squared"]], [true["residual_sd"], true["r_squared"]])
    same(got["anova"]["residual"].values(), true["residual"])
    same(got["anova"]["regression"].values(), true["regression"][:3])
    if true["regression"][3] == "Infinity":
        assert got["f_value"] == "inf"
    else:
        same([got["f_value"]], true["regression"][3:])


@pytest.mark.parametrize("name", REGRESSIONS)
def test_doubles_find_full_rank_and_the_digits_that_are_owed(cli, name):
    path = shared_file(f"nist/{name}.dat")
    assert cli("fit", path, "--precision", "double", "--json").json["rank"] == len(
        certified(name)["parameters"]
    )
    report = cli("verify", path, "--solver", "refreg", "--json").json
    assert {finding["verdict"] for finding in report["findings"]} <= {"stable", "unjudged"}
    shown = [f["certified"] for f in report["findings"] if f["quantity"] == "coefficients"]
    assert shown == [estimate for estimate, _ in certified(name)["parameters"]]


def test_the_table_prints_all_fifteen_digits(cli):
    printed = cli("fit", shared_file("nist/Filip.dat")).out
    assert all(text in printed for text in certified("Filip")["parameters"][0])


def test_rounding_filips_data_leaves_about_eight_digits(cli):
    findings = cli("verify", shared_file("nist/Filip.dat"), "--solver", "numpy-qr", "--json").json[
        "findings"
    ]
    assert all(7 < finding["typed_digits"] < 9 for finding in findings)


def test_certified_values_are_withheld_from_another_model(cli):
    assert (
        "certified"
        not in cli("verify", shared_file("nist/Filip.dat"), "--degree", 2, "--solver", "refreg").out
    )
