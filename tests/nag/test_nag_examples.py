"""Every number that NAG prints for its examples.

`examples.json` holds the inputs and printed results of the examples in NAG's G02 documents. A
printed real is a string, and a match is half a unit of its last digit. MATLAB's bare 0 among
decimals is written 0.0000.
"""

import json
from fractions import Fraction
from functools import partial
from operator import mul
from pathlib import Path
from types import SimpleNamespace

import pytest

from refreg import nag as plain_nag
from refreg.arithmetic.decimals import to_fraction
from tests.support import assert_close, assert_printed

EXAMPLES = Path(__file__).with_name("examples.json")


@pytest.fixture(params=["double", 50])
def nag(request):
    routines = [name for name in plain_nag.__all__ if name.startswith("g02")]
    return SimpleNamespace(
        **{name: partial(getattr(plain_nag, name), precision=request.param) for name in routines}
    )


def example(name):
    entry = json.loads(EXAMPLES.read_text())[name]
    return SimpleNamespace(**entry["input"]), entry["printed"]


def assert_fields(result, printed):
    for name, text in printed.items():
        assert_printed(getattr(result, name), text)


def fit_of(nag, given):
    return nag.g02da(
        given.mean, given.x, getattr(given, "isx", [1] * len(given.x[0])), given.ip, given.y
    )


def test_g02ca(nag):
    given, printed = example("g02ca")
    result, ifail = nag.g02ca(given.x, given.y)
    assert_printed(result, printed["result"])
    assert ifail == 0


def test_g02cb(nag):
    given, printed = example("g02cb")
    result = nag.g02cb(given.x, given.y).result
    assert [result[slot] for slot in (6, 8, 10)] == [0, 0, 0]
    assert_printed(
        [value for slot, value in enumerate(result) if slot not in (6, 8, 10)],
        list(printed.values()),
    )


def test_g02da(nag):
    given, printed = example("g02da")
    x, y = given.x, given.y
    fit = nag.g02da("M", x, [1] * 4, 5, y)
    q, p, wk = (printed.pop(name) for name in ("q", "p", "wk"))
    assert_fields(fit, printed)
    assert_printed([row[1:5] for row in fit.q], [row[1:5] for row in q])
    assert_printed([row[5] for row in fit.q[:5]], [row[5] for row in q[:5]])
    assert_printed([row[0] for row in fit.q[:4]], [row[0] for row in q[:4]])
    assert_printed(fit.p[:4] + fit.p[5:10], p[:4] + p[5:10])
    assert (len(fit.p), len(fit.wk), fit.ifail) == (len(p), len(wk), 0)

    # The rest is not unique, and is held to its identities.
    stored, values = (
        [list(map(to_fraction, column)) for column in zip(*fit.q)],
        list(map(to_fraction, fit.p)),
    )
    assert_close(sum(c * c for c in stored[0][4:]), fit.rss)
    r = [column[: j + 1] + [0] * (11 - j) for j, column in enumerate(stored[1:])]
    for column, original in zip([stored[0], *r], [y, [1] * 12, *zip(*x)]):
        for k in reversed(range(5)):
            u = [0] * k + [values[k], *stored[k + 1][k + 1 :]]
            column = [entry - sum(map(mul, u, column)) * part for entry, part in zip(column, u)]
        assert_close(column, list(map(Fraction, original)))
    p_star, q_star = (
        [values[10 + i :: 5] for i in range(5)],
        [fit.wk[5 * k : 5 * k + 5] for k in range(5)],
    )
    for k, row in enumerate(p_star):  # R·P₁D⁻¹ = Q*₁ and R·P₀ = 0
        assert_close(
            [sum(map(mul, line, row)) for line in list(zip(*r))[:5]],
            q_star[k] if k < 4 else [0] * 5,
            scale=1,
        )
    assert_close(
        [[sum(map(mul, a, b)) for b in q_star] for a in q_star],
        [[i == j for j in range(5)] for i in range(5)],
    )
    printed_p_star = [
        [p[10 + i + 5 * j].lstrip("-") for j in range(5)] for i in (0, 4)
    ]  # unique up to sign
    assert_printed([list(map(abs, p_star[i])) for i in (0, 4)], printed_p_star)


def test_g02de_then_g02dd(nag):
    given, printed = example("g02de")
    q, p = [[value] + [0] * 5 for value in given.y], [0] * 35
    for ip, (column, table) in enumerate(zip(given.columns, printed["fits"], strict=True)):
        q, p, rss, ifail = nag.g02de(ip, q, p, column)
        fit = nag.g02dd(12, ip + 1, q, 0)
        assert_fields(fit, table)
        assert_close(rss, fit.rss)
        assert (ifail, fit.svd) == (0, False)


def test_g02dd(nag):
    given, printed = example("g02dd")
    q, p = [[value] for value in given.y], []
    for ip, column in enumerate(zip(*given.x)):
        q, p, _, _ = nag.g02de(ip, q, p, column)
    fit = nag.g02dd(given.n, given.ip, q, given.rss, tol=given.tol)
    for library in printed.values():
        assert_fields(fit, library)


def test_g02dc(nag):
    given, printed = example("g02dc")
    fit, n = fit_of(nag, given), 12
    assert_fields(fit, printed["initial"])
    q, rss = fit.q, fit.rss
    for change, name in zip(given.updates, ["after_delete", "after_add"]):
        q, rss, _ = nag.g02dc(
            change["update"], given.mean, given.isx, q, change["x"], 1, change["y"], rss
        )
        n += 1 if change["update"] == "A" else -1
        assert_fields(nag.g02dd(n, given.ip, q, rss), printed[name])


@pytest.mark.parametrize("give_ip", [True, False])
def test_g02df(nag, give_ip):
    given, printed = example("g02df")
    fit, ip = fit_of(nag, given), given.ip
    assert_fields(fit, printed["full"])
    q, rss = fit.q, fit.rss
    for indx in given.indx_sequence:
        q, rss, _ = nag.g02df(q, indx, rss, ip=ip if give_ip else None)
        ip -= 1
        for known_rss in rss, 0:
            assert_fields(nag.g02dd(12, ip, q, known_rss), printed[f"after_indx_{indx}"])


def test_g02dg(nag):
    given, printed = example("g02dg")
    fit = fit_of(nag, given)
    assert_fields(fit, printed["original"])
    new = nag.g02dg(
        fit.rss, given.ip, fit.irank, fit.cov, fit.q, fit.svd, fit.p, given.y_new, fit.wk
    )
    assert_fields(SimpleNamespace(**new._asdict(), idf=fit.idf), printed["new"])


def test_g02dk(nag):
    given, printed = example("g02dk")
    fit = fit_of(nag, given)
    assert_fields(fit, printed["g02da"])
    assert_fields(nag.g02dk(fit.p, given.c, fit.b, fit.rss, fit.idf), printed["constrained"])


def test_g02dn(nag):
    given, printed = example("g02dn")
    fit = fit_of(nag, given)
    for f, wanted in zip(given.f, printed["functions"], strict=True):
        result = nag.g02dn(fit.irank, fit.b, fit.cov, fit.p, f, 1e-5)
        assert result.est is wanted.pop("est")
        assert_fields(result, wanted)


def test_g02fa(nag):
    given, printed = example("g02fa")
    assert_fields(nag.g02fa(given.n, given.ip, given.res, given.h, given.rms), printed)


def test_g02ea_and_g02ec(nag):
    given, printed = example("g02ea")
    found = nag.g02ea(given.mean, given.x, given.vname, given.isx, given.y)
    models = printed["models"]
    assert (found.nmod, found.modl) == (32, [model["model"] for model in models])
    assert_fields(
        found, {name: [model[name] for model in models] for name in ("nterms", "rss", "mrank")}
    )
    given, printed = example("g02ec")
    wanted = {name: [model[name] for model in printed["models"]] for name in ("rsq", "cp")}
    assert_fields(
        nag.g02ec(given.mean, given.n, given.sigsq, given.tss, given.nterms, given.rss), wanted
    )
    assert_fields(
        nag.g02ec("M", 20, found.rss[-1] / 14, found.rss[0], found.nterms, found.rss), wanted
    )


def test_g02ee(nag):
    given, printed = example("g02ee")
    data = given.mean, given.x, [name.ljust(3) for name in given.vname], given.isx, given.y
    step = nag.g02ee(0, *data, ["   "] * 6, 0, 0, 0, 0, ["   "] * 6, [[0] * 8] * 20, [0] * 7)
    assert_fields(step, printed["matlab"])
    assert_printed([[to_fraction(x) / 10**4 for x in r] for r in step.q], printed["q_over_10000"])
    assert (step.model, step.free) == (printed["model"], printed["free"])
    assert step.newvar == "TS "
    assert_fields(step._replace(exss=step.exss[:3]), printed["step1"])
    state = step.model, step.nterm, step.rss, step.idf, step.ifr, step.free, step.q, step.p
    second = nag.g02ee(step.istep, *data, *state)
    assert_fields(second._replace(exss=second.exss[:3]), printed["step2"])
    assert (second.addvar, second.model, second.free) == (False, step.model, step.free)
