import itertools
import random
import re
import sys

import numpy as np
import pytest

import refreg
from refreg.display import Marked, Table
from refreg.solvers.classic import METHODS
from refreg.teach import Classic, plots
from refreg.teach.examples import HOUSES, MATRICES
from refreg.teach.explanation import REGRESSIONS, TOPICS
from tests.support import PRECISIONS, assert_close, roundoff


def tables(explanation):
    return [
        block
        for block in explanation.blocks
        if isinstance(block, Table) and block.header[0] == "row"
    ]


def numbers(table):
    return np.array([row[1:] for row in table.rows], float)


@pytest.mark.parametrize("topic", ["qr", "givens"])
def test_the_last_matrix_shown_is_lapacks_r(topic):
    shown, true = (
        numbers(tables(refreg.explain(topic))[-1]),
        np.linalg.qr(np.array(MATRICES[topic], float), "complete")[1],
    )
    np.testing.assert_allclose(abs(shown), abs(true), rtol=1e-3, atol=1e-12)


@pytest.mark.parametrize("topic", ["fit", "normal"])
def test_a_fit_ends_with_lapacks_coefficients(topic):
    x, y, roots = np.array(HOUSES["x"]), np.array(HOUSES["y"]), np.arange(1, 9)
    true = np.linalg.lstsq(np.c_[np.ones(8), x] * roots[:, None], y * roots)[0]
    shown = numbers(tables(refreg.explain(topic, x, y, weights=roots**2))[-1])
    np.testing.assert_allclose(shown[:, -1], true, rtol=1e-3)


def test_gram_schmidt_and_downdating_end_with_lapacks_factors():
    q = np.linalg.qr(np.array(MATRICES["gram-schmidt"], float))[0]
    for modified in False, True:
        shown = numbers(tables(refreg.explain("gram-schmidt", modified=modified))[-1])
        np.testing.assert_allclose(abs(shown), abs(q), rtol=1e-3)
    *rows, last = HOUSES["x"]
    shown = numbers(tables(refreg.explain("downdate", HOUSES["x"]))[-1])
    true = [*np.linalg.qr(np.array(rows, float))[1], last]
    np.testing.assert_allclose(abs(shown), np.abs(true), rtol=1e-3)


def test_a_breakdown_is_explained_and_is_no_error():
    a = [[1, 1], [1e-9, 0], [0, 1e-9]]
    assert "breaks down" in refreg.explain("normal", a, [1, 2, 3], intercept=False).blocks[-1]
    assert "not below 1" in refreg.explain("downdate", [[1, 0], [0, 1]]).blocks[-1]


def test_the_svd_ends_with_lapacks_singular_values():
    for value in np.linalg.svd(np.array(MATRICES["svd"], float))[1]:
        assert f"{value:.4g}" in refreg.explain("svd").blocks[-1]


def test_exactly_the_changed_entries_are_marked():
    before, after, *_ = tables(refreg.explain("givens"))
    marked = [[isinstance(cell, Marked) for cell in row[1:]] for row in after.rows]
    assert marked == (numbers(before) != numbers(after)).tolist()


@pytest.mark.parametrize("topic", TOPICS)
@pytest.mark.parametrize(
    ("style", "mark"),
    [("text", r"\[-?\d"), ("markdown", r"\*\*-?\d"), ("latex", r"\\textbf\{-?\d")],
)
@pytest.mark.parametrize("precision", ["double", "half"])
def test_every_topic_in_every_format(cli, topic, style, mark, precision):
    text = cli("explain", topic, "--as", style, "--precision", precision).out
    assert "Step 1: " in text
    assert re.search(mark, text)


@pytest.mark.parametrize("topic", TOPICS)
def test_large_input_is_abridged(topic):
    rng = random.Random(1)
    x = [[rng.random() for _ in range(30)] for _ in range(80)]
    extra = {"y": [rng.random() for _ in x]} if topic in REGRESSIONS else {}
    extra |= {"f_in": 0} if topic == "select" else {}
    lines = refreg.explain(topic, x, **extra).text().splitlines()
    assert len(lines) < 750
    assert any("steps left out" in line for line in lines)


def test_a_file_is_a_matrix_unless_it_has_a_response(cli, write):
    path = write("a,b\n3,1\n4,2\n")
    assert "length 5" in cli("explain", "qr", path).out
    assert "length 1.414" in cli("explain", "qr", path, "--y", "b").out


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("precision", PRECISIONS)
def test_every_method_solves_an_easy_problem_at_every_precision(method, precision):
    x, y, weights = [[-2, 1], [-1, -2], [0, 2], [1, -1], [2, 0]], [3, -1, 8, 4, 9], [1, 2, 1, 3, 1]
    got = Classic(method, precision).fit(x, y, weights)["coefficients"]
    assert_close(got, refreg.exact(x, y, weights=weights).coefficients, 10 * roundoff(precision))


def test_compare_shows_the_normal_equations_losing_twice_the_digits(cli, write):
    # The condition number is about 1e5, and the fit is exact.
    path = write(
        "x,y\n"
        + "".join(f"{1 + k / 1000:.3f},{3 + 4 * k / 1000 + k * k / 10**6:.6f}\n" for k in range(25))
    )
    digits = cli(
        "compare", path, "--degree", 2, "--precision", "double", "--precision", 40, "--json"
    ).json["digits"]
    for k, available in enumerate([16, 41]):
        assert digits["householder"][k] > available - 6.5
        assert digits["normal"][k] < available - 8


def test_the_accuracy_picture_puts_stable_solvers_above_the_line_and_others_below():
    stable, normal, owed = (
        np.array(line.get_ydata()) for line in plots.accuracy(["numpy-qr", "normal"]).axes[0].lines
    )
    assert (stable >= owed).all()
    assert (normal < owed - 2).any()


def test_the_orthogonality_picture_orders_the_methods():
    householder, modified, classical = (
        line.get_ydata()[12] for line in plots.orthogonality().axes[0].lines
    )
    assert householder < 1e-15 < 1e-11 < modified < 1e-6 < classical


def test_the_convergence_picture_ends_at_rounding_level():
    cosines = plots.convergence(HOUSES["x"], 400).axes[0].lines[0].get_ydata()
    assert cosines[0] > -1
    assert cosines[-1] < -399


def test_the_diagnostics_picture_shows_the_fit():
    fit = refreg.exact(**HOUSES)
    left, right = plots.diagnostics(fit).axes
    assert_close(left.collections[0].get_offsets().tolist(), list(zip(fit.fitted, fit.residuals)))
    assert_close(right.collections[0].get_offsets()[:, 0].tolist(), fit.leverages)


@pytest.mark.parametrize("picture", plots.__all__)
def test_the_plot_command_writes_each_picture(cli, tmp_path, picture):
    assert cli("plot", picture, "--out", tmp_path / "p.svg").status == 0
    assert "<svg" in (tmp_path / "p.svg").read_text()


def test_without_matplotlib_the_message_names_the_extra(cli, monkeypatch):
    plots._figure_type.cache_clear()
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "extra `plot`" in cli("plot", "selection").err


@pytest.mark.parametrize("topic", ["qr", "gram-schmidt", "svd", "givens", "downdate", "fit"])
def test_an_overflow_is_named_and_not_explained_away(topic):
    y = [1, 2, 3] if topic == "fit" else None
    with pytest.raises(refreg.InputError, match="overflows in half precision"):
        refreg.explain(topic, [[60000, 1], [60000, 20000], [1, 2]], y, "half")


def test_so_is_one_that_comes_later():
    with pytest.raises(refreg.InputError, match="columns together overflows"):
        refreg.explain("svd", [[50000, 50000], [1, 2]], precision="half")
    assert (
        "column 1 overflows" in refreg.explain("normal", [100, 200, 300], [1, 2, 4], "half").text()
    )


def test_each_new_row_is_shown():
    text = refreg.explain("givens", [[1, 2], [3, 4], [5, 6], [7, 8]]).text()
    assert re.findall(r"The new row is (.*)\.", text) == ["(5, 6)", "(7, 8)"]


def test_removing_a_row_of_leverage_1_is_refused_or_comes_with_a_warning():
    for a, b, c, d in itertools.product([1, 2, 3, 5], repeat=4):
        if a * d != b * c:  # each row of a square matrix of full rank has the leverage 1
            text = refreg.explain("downdate", [[a, b], [c, d]]).text()
            assert re.search("lack full rank|little but rounding error", text)
    assert "rounding error" not in refreg.explain("downdate").text()
