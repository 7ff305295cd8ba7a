"""`lstsq`, `pinv` and complex factors: right answers pass, and the same answers spoiled fail."""

import json
import subprocess
import sys
import textwrap

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg
from scipy.io import mmread

import refreg
from refreg.checking.results import grade
from refreg.solvers.runner import Answer
from refreg.suite.making import make_case
from refreg.suite.store import read_cases
from refreg.tolerances.formats import FORMATS
from refreg.verdicts.answers import Question, judge_answer
from tests.peers import Lapack

SUITE = {case.id: case for case in read_cases(None)}


def verdict(case_id, **outputs):
    return grade(SUITE[case_id], Answer(outputs)).verdict


def gaussian(seed, *shape, dtype=complex):
    rng = np.random.default_rng(seed)
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(dtype)


@pytest.mark.parametrize("name", ["keep2-5x4-up0", "keep3-4x5-up0-complex128"])
def test_mpmaths_own_svd_gives_the_stored_pseudoinverse_after_a_cut(name):
    case = SUITE[f"pinv/cut-off/{name}"]
    with mpmath.workdps(90):
        u, sigma, vh = mpmath.svd(mpmath.matrix(case.input["a"]))
        kept = [1 / s if s > case.input["rcond"] * sigma[0] else 0 for s in sigma]
        true = vh.H * mpmath.diag(kept) * u.H
        rows = case.expected["x"]["value"]
        stored = [[mpmath.mpc(*z) if isinstance(z, list) else z for z in row] for row in rows]
        assert mpmath.mnorm(true - mpmath.matrix(stored)) < 1e-38 * mpmath.mnorm(true)
    assert case.expected["rank"] == sum(map(bool, kept))


@pytest.mark.parametrize("name", ["sides/6x3-spread2p60", "phase/dense-5x3-complex128"])
def test_any_one_spoiled_entry_of_a_solution_fails(name):
    case = SUITE[f"lstsq/{name}"]
    x = np.linalg.lstsq(case.input["a"], case.input["b"])[0]
    assert verdict(case.id, x=x) == "stable"
    for place in np.ndindex(x.shape):
        for direction in [1, 1j] if np.iscomplexobj(x) else [1]:
            spoiled = x.copy()
            spoiled[place] += 1e-9 * direction * np.abs(x[:, place[1]]).max()
            assert verdict(case.id, x=spoiled) == "inaccurate"
    for misshapen in x.T[:1], x[:, 0], x[:-1], "text", np.full_like(x, np.nan):
        assert verdict(case.id, x=misshapen) == "inaccurate"


@pytest.mark.parametrize("ending", ["", "-complex128"])
def test_another_solution_will_do_for_lstsq_but_not_for_pinv(ending):
    for operation, expected in ("lstsq", "not-shortest"), ("pinv", "inaccurate"):
        case = SUITE[f"{operation}/rank/rank2-6x4{ending}"]
        a = np.array(case.input["a"])
        x = np.linalg.pinv(a, 1e-9) @ np.array(case.input.get("b", np.eye(6)))
        other = x + np.abs(x).max(axis=0) * linalg.null_space(a, 1e-9)[:, :1]
        assert verdict(case.id, x=other) == expected


@pytest.mark.parametrize("ending", ["", "-complex128"])
def test_with_an_rcond_the_rank_is_owed_exactly_but_pivoted_qr_may_make_the_cut(ending):
    case = SUITE[f"lstsq/cut-off/keep2-4x4-up0{ending}"]
    a, b, rcond = case.input.values()
    x = linalg.lstsq(a, b, rcond, lapack_driver="gelsy")[0]
    assert verdict(case.id, x=x, rank=2) == verdict(case.id, x=x) == "truncated"
    assert verdict(case.id, x=1.01 * x, rank=2) == "inaccurate"
    assert verdict(case.id, x=x, rank=3) == verdict(case.id, x=x, rank=1) == "inaccurate"
    for other in 1e-12, 1e-6, 0.9:
        x, _, rank, _ = np.linalg.lstsq(a, b, other)
        assert verdict(case.id, x=x, rank=rank) == verdict(case.id, x=x) == "inaccurate"


def pseudoinverse_of_a_neighbour(a, rank, rng):
    """Exact, by mpmath's SVD, for `a` with each entry moved by up to u times the largest."""
    moves = rng.uniform(-1, 1, a.shape) * np.abs(a).max() / 2**53
    with mpmath.workdps(60):
        u, sigma, vh = mpmath.svd(mpmath.matrix(a.tolist()) + mpmath.matrix(moves.tolist()))
        kept = [1 / s if k < rank else 0 for k, s in enumerate(sigma)]
        return np.array((vh.H * mpmath.diag(kept) * u.H).tolist(), float)


@pytest.mark.parametrize("seed", range(12))
def test_where_a_row_of_zeros_meets_a_column_of_zeros_only_second_order_noise_passes(seed):
    rng = np.random.default_rng(seed)
    rank, extra = rng.integers(1, 4), rng.integers(0, 3)
    i, j = rng.integers(0, rank + 1, 2)
    a = rng.integers(-4, 5, (rank + extra, rank)) + 20.0 * np.eye(rank + extra, rank)
    a = np.insert(np.insert(a, i, 0, axis=0), j, 0, axis=1)
    double = FORMATS["binary64"]
    stored = make_case("pinv/rank/zeros", "pinv", {"a": a.tolist(), "rcond": None}, double)
    question = Question("pinv", stored["input"], double, [stored["expected"]])
    x = pseudoinverse_of_a_neighbour(a, rank, rng)
    assert x[j, i] != 0
    assert judge_answer(question, {"x": x}).verdict == "normwise"
    x[j, i] = 1e-22
    assert judge_answer(question, {"x": x}).verdict == "inaccurate"


def test_a_system_owes_its_x_and_no_more():
    case = SUITE["lstsq/basic/3x2"]
    x, _, rank, sigma = np.linalg.lstsq(case.input["a"], case.input["b"])
    assert verdict(case.id, x=x, rank=None, singular_values=None) == "stable"
    assert verdict(case.id, solution=x, rank=rank, singular_values=sigma) == "inaccurate"
    assert verdict(case.id, x=None, singular_values=sigma) == "inaccurate"


@pytest.mark.parametrize("extra", ["gelsd", True, np.inf, [None]])
def test_an_output_of_the_solvers_own_is_no_warning_of_nan(extra):
    cases = [case for case in SUITE.values() if case.family == "lstsq/invalid"]
    assert {verdict(case.id, x=[[0.0]] * 3, extra=extra) for case in cases} == {"inaccurate"}
    assert {verdict(case.id, x=[[np.nan]] * 3, extra=extra) for case in cases} == {"stable"}


def test_a_finite_answer_to_nan_fails_though_it_has_no_singular_values():
    def lstsq(a, b, rcond):
        return linalg.lstsq(np.nan_to_num(a, posinf=1, neginf=1), b, lapack_driver="gelsy")

    assert {r.verdict for r in refreg.check(lstsq, "lstsq/invalid").results} == {"inaccurate"}


def test_plain_functions_with_an_rcond_are_graded_as_what_they_are():
    def lstsq(a, b, rcond):
        return np.linalg.lstsq(a, b, rcond)

    only = ["fit/basic/17x5-origin", "lstsq/basic/3x2", "pinv/basic/3x2"]
    (result,) = refreg.check(lstsq, only).judged
    assert (result.id, result.passed) == (only[1], True)
    assert {"x", "rank", "singular_values"} <= set(result.outputs)
    assert [(r.id, r.passed) for r in refreg.check(np.linalg.pinv, only).judged] == [
        (only[2], True)
    ]


def test_a_real_matrix_may_have_complex_factors():
    a = gaussian(0, 4, 3).real
    q, r = np.linalg.qr(a)
    assert refreg.verify_qr(a, 1j * q, -1j * r).passed
    assert not refreg.verify_qr(a, 1j * q, 1j * r).passed


def test_a_right_vh_is_not_blamed_for_another_factor_and_a_ragged_one_fails():
    a = gaussian(0, 2, 3)
    u, sigma, vh = np.linalg.svd(a, full_matrices=False)
    for wrong in sigma[::-1], np.diag(sigma):
        report = refreg.verify_svd(a, u, wrong, vh)
        assert (report.passed, "v is 2 by 3" in str(report)) == (False, False)
    assert not refreg.verify_svd(a, u, sigma, [[*vh[0], 5], vh[1]]).passed


def test_singular_values_beside_a_large_solution_are_judged_too():
    case = SUITE["lstsq/large/dense-1201x9-complex128"]
    x, _, _, sigma = np.linalg.lstsq(case.input["a"], case.input["b"])
    assert verdict(case.id, x=x, singular_values=sigma) == "stable"
    assert verdict(case.id, x=x, singular_values=sigma * (1 + 1e-9)) == "inaccurate"


@settings(max_examples=25)
@given(st.integers(0, 999), st.sampled_from([(1, 1), (4, 3), (3, 5), (15, 14)]), st.booleans())
def test_complex_factors_pass_with_any_phases_and_fail_once_an_entry_is_spoiled(seed, shape, full):
    a, rng = gaussian(seed, *shape), np.random.default_rng(seed)
    q, r = np.linalg.qr(a, "complete" if full else "reduced")
    phases = np.exp(1j * rng.uniform(0, 7, len(r)))
    factors = {"q": q * phases, "r": r / phases[:, None]}
    verify = refreg.verify_qr
    if seed % 2:
        u, sigma, vh = np.linalg.svd(a, full)
        verify, factors = refreg.verify_svd, {"u": u, "singular_values": sigma, "v": vh}
    assert verify(a, **factors).passed
    name = rng.choice([name for name in factors if name != "singular_values"])
    assert verify(a, **{name: factors[name]}).passed
    factors[name][tuple(rng.integers(factors[name].shape))] += 1e-8 * rng.choice([1, 1j]) * (1 + 1j)
    assert not verify(a, **factors).passed


def test_a_missing_conjugate_fails_and_the_report_counts_in_complex_columns():
    a = gaussian(0, 5, 3, dtype=np.complex64)
    u, sigma, vh = linalg.svd(a, full_matrices=False)
    report = refreg.verify_svd(a, u, sigma, vh, format="complex64")
    assert (report.passed, report.format) == (True, "complex64")
    assert not refreg.verify_svd(a, u, sigma, vh.T, format="complex64").passed
    q, r, order = linalg.qr(a, mode="economic", pivoting=True)
    assert refreg.verify_qr(a, q, r, order, format="binary32").passed
    r[0, 2] = r[0, 2].conjugate()
    assert "column 2 of QR is off" in str(refreg.verify_qr(a, q, r, order, format="complex64"))
    assert "should be 5 by 3" in str(refreg.verify_qr(a, q[:4], format="complex64"))


def test_a_complex_matrix_may_be_given_in_pairs_and_a_bad_entry_is_named():
    options = {"singular_values": [5], "format": "complex128"}
    assert refreg.verify_svd([[[3, 0]], [[0, 4]]], **options).passed
    with pytest.raises(refreg.InputError, match=r"a\[1\]\[0\]"):
        refreg.verify_svd([[3], [complex(0, np.nan)]], **options)


def test_complex_cases_come_only_when_they_are_asked_for(cli):
    assert {case.format for case in refreg.cases(format=None, size="all")} == {
        "binary64",
        "binary32",
    }
    assert "complex" not in cli("vectors", "list", "--size", "all").out
    assert "lstsq/phase/real-complex64" in cli("vectors", "list", "--format", "complex64").out
    assert "real numbers" in cli("check", "householder", "--format", "complex128").err
    with pytest.raises(refreg.InputError, match="must be binary64 or binary32"):
        refreg.make_vector([1, 2, 3], [1, 2, 4], format="complex128")


def test_on_the_wire_a_complex_number_is_a_pair(write):
    client = write(
        textwrap.dedent("""
            import json, sys, numpy as np
            for line in sys.stdin:
                request = json.loads(line)
                pairs = np.array(request["input"]["a"], float)
                if np.isfinite(pairs).all():
                    x = np.linalg.pinv(pairs @ [1, 1j])
                    reply = {"output": {"x": np.stack([x.real, x.imag], -1).tolist()}}
                else:
                    reply = {"refused": "not finite"}
                print(json.dumps({"id": request["id"], **reply}), flush=True)
            """),
        "client.py",
    )
    report = refreg.check(
        [sys.executable, client], ["pinv/phase", "pinv/invalid"], (), "complex128"
    )
    assert (report.passed, len(report.judged)) == (True, len(report.results))


def test_each_export_holds_a_complex_system(cli, tmp_path):
    case = SUITE["lstsq/phase/dense-5x3-complex128"]
    only = ["--only", case.id, "--only", "svd/invalid", "--format", "complex128"]
    for kind in "json", "csv", "npy", "mtx", "c":
        assert cli("vectors", "export", tmp_path / kind, *only, "--as", kind).status == 0
    assert refreg.cases("lstsq", format="complex128", vectors=tmp_path / "json") == [case]
    assert '[1.0,"Infinity"]' in (tmp_path / "json/svd/invalid.json").read_text()
    for name in "ab":
        assert np.load(tmp_path / f"npy/{case.id}/{name}.npy").tolist() == case.input[name]
        assert mmread(tmp_path / f"mtx/{case.id}/{name}.mtx").tolist() == case.input[name]
    assert json.loads((tmp_path / f"npy/{case.id}/case.json").read_text())["input"]["b"] == "b.npy"
    lines = (tmp_path / "csv/lstsq/phase.csv").read_text()
    assert f"input.a.im,4,2,{case.input['a'][4][2].imag!r}," in lines
    assert f"expected.x.re,2,1,{case.expected['x']['value'][2][1][0]}," in lines
    assert '{"expected.x.im", 3, 6,' in (tmp_path / "c/refreg_vectors.h").read_text()


def test_a_plain_function_is_a_fit_whatever_its_name_and_a_helper_is_no_operation():
    def lstsq(a, b):
        return np.linalg.lstsq(a, b)[0]

    class WithHelper(Lapack):
        def lstsq(self, a, b):
            raise AssertionError

    for solver in lstsq, WithHelper:
        report = refreg.check(solver, ["fit/basic/17x5-origin", "lstsq/basic"])
        assert [result.id for result in report.judged] == ["fit/basic/17x5-origin"]


def test_compiled_code_that_never_returns_cannot_stop_a_check_in_this_process():
    program = """
        import refreg
        class Stuck:
            def svd(self, a):
                return {"singular_values": [1 if a[1][1] == a[1][1] else sum(iter(int, 1))]}
        print(refreg.check(Stuck, "svd/invalid/nan", timeout=1).failures[0].detail)"""
    printed = subprocess.check_output([sys.executable, "-c", textwrap.dedent(program)], timeout=300)
    assert printed == b"no answer within 1 s\n"


@pytest.mark.parametrize("format", ["binary64", "complex128"])
def test_a_hunt_finds_and_shrinks_a_fault_in_the_last_right_hand_side(format, tmp_path):
    class Faulty(Lapack):
        def lstsq(self, a, b, rcond):
            outputs = super().lstsq(a, b, rcond)
            outputs["x"][:, 2:] *= 1.001
            return outputs

    dtype = complex if format == "complex128" else float
    options = {"cases": 40, "format": format, "only": "lstsq", "max_columns": 3, "max_rows": 6}
    assert refreg.hunt(Lapack(dtype), **options).passed
    found = refreg.hunt(Faulty(dtype), out=tmp_path, **options)
    assert len(found.case.input["b"][0]) == 3
    assert not refreg.check(Faulty(dtype), vectors=tmp_path, format=format).passed
    assert refreg.check(Lapack(dtype), vectors=tmp_path, format=format).passed
    json.dumps(found.as_json())
