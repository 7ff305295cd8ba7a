"""The large cases: their recipes, their exports, and their values by a route that is not ours."""

import json
import shutil
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from scipy.io import mmread

import refreg
from refreg.suite.recipes import draws
from refreg.tolerances.formats import ALL_FORMATS
from tests.support import ROOT, need

LARGE = {case.id: case for case in refreg.cases(format=None, size="large")}
SAMPLE = "fit/large/dense-97x34-weighted"


def test_the_generator_is_the_published_one():
    """The C++ standard requires this of the 10,000th draw of minstd_rand."""
    assert next(islice(draws(1), 9999, None)) == 399268537


def test_the_default_is_small_and_the_report_says_so(cli):
    assert not set(LARGE) & {case.id for case in refreg.cases(format=None)}
    assert "large cases not run" in cli("check", "numpy", "--only", "qr").out
    outcome = cli("check", "numpy", "--only", SAMPLE, "--size", "all")
    assert (outcome.status, "not run" in outcome.out) == (0, False)
    assert "--size all" in cli("check", "numpy", "--only", SAMPLE).err
    assert cli("vectors", "list", "--size", "large").out.split() == list(LARGE)


def test_the_promise_about_fit_rank_holds():
    for case in LARGE.values():
        if case.operation == "fit":
            is_deficient = case.expected["rank"] < len(case.expected["coefficients"]["value"])
            assert is_deficient == (case.family == "fit/rank")


def test_a_folder_runs_whole_and_a_damaged_recipe_is_refused(cli, tmp_path):
    path = shutil.copy(ROOT / "vectors/large/svd/large.json", tmp_path)
    only = ["--vectors", tmp_path, "--only", "svd/large/spread-17x17"]
    assert cli("check", "numpy", *only).status == 0
    with open(path) as file:
        text = file.read()
    for old, new, message in [
        ('"seed":', '"seed":1+', "not valid JSON"),
        ('"mix"', '"mox"', "mox"),
        ('"sha256":"', '"sha256":"0', "checksum"),
        ('"rows":17,', '"rows":17000000000,', "limit"),
    ]:
        with open(path, "w") as file:
            file.write(text.replace(old, new))
        outcome = cli("check", "numpy", *only)
        assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_exports_write_the_input_out(cli, tmp_path):
    for kind in "json", "npy", "mtx":
        cli("vectors", "export", tmp_path / kind, "--only", SAMPLE, "--size", "large", "--as", kind)
    given = LARGE[SAMPLE].input
    assert json.loads((tmp_path / "json/fit/large.json").read_text())["cases"][0]["input"] == given
    for name in "x", "y", "weights":
        assert np.load(tmp_path / f"npy/{SAMPLE}/{name}.npy").tolist() == given[name]
        assert mmread(tmp_path / f"mtx/{SAMPLE}/{name}.mtx").squeeze().tolist() == given[name]


@pytest.fixture
def flint():
    try:
        import flint
    except ImportError:
        need(False, "python-flint")
    flint.ctx.prec = 1500
    return flint


def assert_enclosed(flint, balls, texts, floor=0):
    for ball, text in zip(balls, texts, strict=True):
        value = flint.arb(text)
        assert abs(ball - value) < abs(value) * 1e-39 + flint.arb(floor) + flint.arb("1e-300"), text


def singular_values(flint, gram):
    entries = [
        flint.fmpq(*(int(m) * Fraction(2) ** int(e)).as_integer_ratio())
        for m, e in map(flint.arb.man_exp, gram.entries())
    ]
    roots = flint.fmpq_mat(gram.nrows(), gram.ncols(), entries).charpoly().complex_roots()
    return sorted((root.real.sqrt() for root, count in roots for _ in range(count)), reverse=True)


def fit_by_flint(flint, x, y, weights, intercept, wanted=()):
    """Enclosures. At deficient rank, β is sought in the span of a basis of the rows of AᵀA."""
    a = flint.arb_mat([[1.0] * intercept + row + [value] for row, value in zip(x, y)])
    w = weights or [1.0] * len(y)
    rows = zip(a.tolist(), w) if weights else ()
    scaled = flint.arb_mat([[v * k for v in row] for row, k in rows]) if weights else a
    *upper, last = (scaled.transpose() * a).tolist()
    gram, moments = flint.arb_mat([r[:-1] for r in upper]), flint.arb_mat([r[-1:] for r in upper])
    assert all(entry.is_exact() for entry in gram.entries())
    residues = [
        [m * pow(2, int(e), 2**61 - 1) for m, e in map(flint.arb.man_exp, r[:-1])] for r in upper
    ]
    echelon, rank = flint.nmod_mat(residues, 2**61 - 1).rref()
    if rank == len(upper):
        inverse = gram.inv()
    else:
        pivots = [next(j for j, v in enumerate(row) if int(v)) for row in echelon.tolist()[:rank]]
        basis = flint.arb_mat([upper[j][:-1] for j in pivots])
        inverse = basis.transpose() * (basis * gram * basis.transpose()).inv() * basis
        # A rank found modulo a prime could be too low. Then this would not be the pseudoinverse.
        assert all(entry.contains(0) for entry in (gram * inverse * gram - gram).entries())
    beta = inverse * moments
    rss, df = last[-1] - (moments.transpose() * beta)[0, 0], sum(k > 0 for k in w) - rank
    total = last[-1] - (moments[0, 0] ** 2 / gram[0, 0] if intercept else 0)
    found = {"rank": rank, "df": df, "coefficients": beta.entries(), "rss": rss}
    if df:
        variance = (rss / df).nonnegative_part()
        errors = [(variance * inverse[j, j]).nonnegative_part().sqrt() for j in range(len(upper))]
        found |= {
            "residual_sd": variance.sqrt(),
            "standard_errors": errors,
            "covariance": (inverse * variance).entries(),
            "t_values": [b / error for b, error in zip(beta.entries(), errors)],
            "adjusted_r_squared": 1 - variance / total * (df + rank - intercept),
            "f_value": (total - rss) / (rank - intercept) / variance,
        }
    if "singular_values" in wanted:
        found["singular_values"] = singular_values(flint, gram)
    if len(y) <= 100:
        design = flint.arb_mat([row[:-1] for row in a.tolist()])
        hat, fitted = design * inverse * design.transpose(), (design * beta).entries()
        residuals = [value - f for value, f in zip(y, fitted)]
        found |= {
            "fitted": fitted,
            "residuals": residuals,
            "weighted_residuals": [r * flint.arb(k).sqrt() for r, k in zip(residuals, w)],
            "leverages": [hat[i, i] * k for i, k in enumerate(w)],
        }
    return found | {"r_squared": 1 - rss / total}


def assert_confirmed(flint, found, expected, floor="1e-100"):
    for name, stored in expected.items():
        if not isinstance(stored, dict):
            assert found[name] == stored
        elif name != "excess_residual":
            values = np.ravel(np.array(found[name], object)), np.ravel(stored["value"]).tolist()
            assert_enclosed(flint, *values, floor)


def ids_of(operation):
    return [name for name, case in LARGE.items() if case.operation == operation]


@pytest.mark.heavy
@pytest.mark.parametrize("name", ids_of("fit"))
def test_flint_confirms_each_fit(name, flint):
    case = LARGE[name]
    assert_confirmed(flint, fit_by_flint(flint, **case.input, wanted=case.expected), case.expected)


@pytest.mark.heavy
@pytest.mark.parametrize(
    "case",
    [c for f in ALL_FORMATS for c in refreg.cases(["lstsq", "pinv"], format=f, size="large")],
    ids=str,
)
def test_flint_confirms_each_system_in_its_own_complex_numbers(case, flint):
    """Each has full rank, so A⁺ is (AᴴA)⁻¹Aᴴ, or Aᴴ(AAᴴ)⁻¹ if A is wide."""
    a = flint.acb_mat(case.input["a"])
    adjoint = a.conjugate().transpose()
    x = (adjoint * a).solve(adjoint) if a.nrows() >= a.ncols() else adjoint * (a * adjoint).inv()
    x = x * flint.acb_mat(case.input["b"]) if "b" in case.input else x
    parts = [[z.real, z.imag][: ALL_FORMATS[case.format].width] for z in x.entries()]
    assert_confirmed(flint, {"rank": min(a.nrows(), a.ncols()), "x": parts}, case.expected)


@pytest.mark.heavy
@pytest.mark.parametrize("name", ids_of("update"))
def test_flint_confirms_each_checkpoint(name, flint):
    given, fits = LARGE[name].input, []
    rows = list(zip(given["x"], given["y"], given["weights"] or [1.0] * len(given["y"])))
    for step in given["steps"]:
        if step["action"] == "add_observation":
            rows.append((step["row"], step["y"], step["weight"]))
        elif step["action"] == "drop_observation":
            del rows[step["index"]]
        else:
            fits.append(fit_by_flint(flint, *map(list, zip(*rows)), given["intercept"]))
    found = {output: [fit[output] for fit in fits] for output in fits[0]}
    assert_confirmed(flint, found, LARGE[name].expected)


@pytest.mark.heavy
@pytest.mark.parametrize(
    "name", [name for name in ids_of("svd") if "singular_values" in LARGE[name].expected]
)
def test_flint_confirms_the_constructed_singular_values(name, flint):
    """AᵀA and the diagonal of their squares have one characteristic polynomial, modulo a prime."""
    prime, a = 2**61 - 1, LARGE[name].input["a"]

    def residue(value):
        value = Fraction(value)
        return value.numerator * pow(value.denominator, -1, prime)

    a = flint.nmod_mat([list(map(residue, row)) for row in a], prime)
    gram = a.transpose() * a if a.nrows() >= a.ncols() else a * a.transpose()
    stored = LARGE[name].expected["singular_values"]["value"]
    product = flint.nmod_poly([1], prime)
    for text in stored:
        assert abs(Fraction(text) - Fraction(float(text))) <= Fraction(text) / 10**39
        product *= flint.nmod_poly([-(residue(float(text)) ** 2), 1], prime)
    assert gram.charpoly() == product
