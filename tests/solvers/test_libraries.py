"""The adapters and the example clients, on the real libraries."""

import os
import random
import shutil
import subprocess
import sys

import pytest

import refreg
from tests import clients
from tests.support import ROOT, assert_close, need_gsl, need_node, need_r

EXAMPLES = ROOT / "docs" / "examples"
EASY = [
    "*/basic",
    "*/invalid",
    "update/window",
    "update/columns",
    "qr/pivoting",
    "inference/intervals",
]


@pytest.mark.parametrize("format", ["binary64", "binary32"])
@pytest.mark.parametrize(
    ("name", "operations"),
    [
        ("numpy", "fit qr svd lstsq pinv"),
        ("numpy-qr", "fit"),
        ("scipy", "fit simple qr svd givens update lstsq pinv"),
        ("scipy-gelsd", "fit lstsq"),
        ("scipy-gelss", "fit lstsq"),
        ("scipy-gelsy", "fit lstsq"),
        ("statsmodels", "fit inference"),
        ("statsmodels-qr", "fit inference"),
        ("sklearn", "fit"),
        ("statistics", "simple"),
    ],
)
def test_each_adapter_is_wired_rightly_for_all_that_its_library_offers(name, operations, format):
    report = refreg.check(name, only=[e for e in EASY if "invalid" not in e], format=format)
    assert {r.family.split("/")[0] for r in report.results if r.verdict == "stable"} == set(
        operations.split()
    )
    # statsmodels loses digits even here, in its residuals. A wiring fault would miss by far more.
    slack = 100 if name.startswith("statsmodels") else 1
    # linregress does give standard errors of 0 for two points.
    failures = [r for r in report.failures if (name, r.number) != ("scipy", "slope_standard_error")]
    assert [r for r in failures if not r.normwise_usage or r.normwise_usage > slack] == []
    assert {r.id for r in report.failures if r not in failures} <= {
        "simple/basic/two-points",
        "simple/basic/two-points-binary32",
    }


def test_another_solution_at_deficient_rank_is_no_fault():
    report = refreg.check("sklearn", only="fit/rank/dummy-trap*")
    assert (report.passed, {result.verdict for result in report.results}) == (
        True,
        {"not-shortest"},
    )


def test_r_agrees_on_fits_influence_intervals_and_selection_with_and_without_weights():
    need_r()
    only = ["*/basic", "fit/rank", "inference", "select/order", "select/options", "select/ties"]
    report = refreg.check("R", only=only)
    assert report.passed, report
    judged = {name for result in report.results if "weight" in result.id for name in result.outputs}
    assert judged >= {
        "cooks_distance",
        "studentized_residuals",
        "atkinson_t",
        "prediction_intervals",
        "selected",
        "f_values",
    }


@pytest.mark.parametrize("weighted", [False, True])
def test_refreg_matches_r_called_directly(weighted, tmp_path):
    need_r()
    rng = random.Random(5)
    x = [[rng.randint(-40, 40) for _ in range(3)] for _ in range(15)]
    y, w = (
        [a - 3 * c + rng.randint(-30, 30) for a, _, c in x],
        [rng.randint(1, 5 if weighted else 1) for _ in x],
    )
    (tmp_path / "d.txt").write_text(
        "a b c y w\n" + "".join(f"{a} {b} {c} {v} {k}\n" for (a, b, c), v, k in zip(x, y, w))
    )
    script = """
        d <- read.table("d.txt", TRUE); m <- lm(y ~ a + b + c, d, weights = w); s <- summary(m)
        new <- data.frame(a = 1, b = 2, c = 50)
        band <- function(k) predict(m, new, interval = k, level = .9, weights = 2)[2:3]
        for (v in list(rstandard(m), rstudent(m), cooks.distance(m), t(confint(m)), band("c"),
                       band("p"), s$coef[, 4], s$adj.r.squared, s$fstat[1],
                       drop1(m, test = "F")$F[3])) cat(sprintf("%.17g", v), "\\n")"""
    (tmp_path / "s.R").write_text(script)
    lines = subprocess.check_output(["Rscript", "s.R"], cwd=tmp_path, text=True).splitlines()
    fit, new = refreg.fit(x, y, weights=w), [[1, 2, 50]]
    ours = [
        fit.standardized_residuals,
        fit.studentized_residuals,
        fit.cooks_distance,
        fit.coefficient_intervals(),
    ]
    ours += [
        fit.confidence_intervals(new, 0.9),
        fit.prediction_intervals(new, 0.9, [2]),
        fit.p_values,
        fit.adjusted_r_squared,
        fit.f_value,
    ]
    ours.append(refreg.forward_selection(x, y, weights=w, f_in=0).steps[2].f_value)
    for got, line in zip(ours, lines, strict=True):
        assert_close(got, list(map(float, line.split())))


def test_the_c_client_on_gsl(tmp_path):
    need_gsl()
    client = tmp_path / "client"
    subprocess.run(
        [
            "cc",
            "-Wall",
            "-Werror",
            EXAMPLES / "gsl_client.c",
            "-o",
            client,
            "-lgsl",
            "-lgslcblas",
            "-lm",
        ],
        check=True,
    )
    report = refreg.check([client], skip="fit/rank", strict=True)
    assert report.passed, report
    assert len(report.judged) == len(refreg.cases("fit", "fit/rank"))


def test_the_javascript_test_passes_and_can_fail(tmp_path):
    need_node()
    script = EXAMPLES / "vectors.test.mjs"
    subprocess.run(["node", "--test", script], check=True, capture_output=True)
    shutil.copy(ROOT / "vectors/fit/basic.json", (tmp_path / "fit").mkdir() or tmp_path / "fit")
    damaged = tmp_path / "fit/basic.json"
    damaged.write_text(damaged.read_text().replace('"value":["1', '"value":["2'))
    assert subprocess.run(
        ["node", "--test", script], env=os.environ | {"VECTORS": str(tmp_path)}, capture_output=True
    ).returncode


def test_the_pytest_example_gives_one_test_a_case():
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        EXAMPLES / "test_my_solver.py",
    ]
    summary = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()[-1]
    plain = [case for case in refreg.cases("fit", "fit/rank") if case.input["weights"] is None]
    assert summary.startswith(f"{len(plain)} passed")


@pytest.mark.parametrize(
    "client",
    [
        pytest.param(lambda: clients.eigen("JacobiSVD"), id="eigen", marks=pytest.mark.heavy),
        pytest.param(clients.commons_math, id="commons-math"),
        pytest.param(clients.ml_matrix, id="ml-matrix"),
    ],
)
def test_each_example_client_passes_the_ordinary_cases(client):
    only = ["fit/offset", "fit/scale", "qr/basic", "svd/basic", "*/invalid/[ni][an]*", "pinv/basic"]
    report = refreg.check(client(), only, timeout=60)
    assert report.passed, report
    assert {result.id.partition("/")[0] for result in report.judged} >= {"fit", "svd"}


@pytest.mark.parametrize(("package", "operation"), [("svd-js", "svd"), ("mathjs", "qr")])
def test_an_absolute_threshold_fails_though_range_is_skipped(package, operation):
    assert refreg.check(clients.npm(package), f"{operation}/basic").passed
    report = refreg.check(clients.npm(package), operation, skip="*/range")
    assert f"{operation}/magnitude" in {result.family for result in report.failures}
