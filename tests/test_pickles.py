"""Pickles outlive the code. Each release wrote its own samples, by `released/write_pickles.py`."""

import io
import json
import os
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import refreg
from refreg.stored.kinds import CLASSES
from tests.released.write_pickles import X, Y, described, samples
from tests.support import ROOT

FOLDER = ROOT / "tests/released/pickles"
RELEASES = ["67b9cf3", "44cb4b5"]


def plain_load(path):
    return pickle.loads(path.read_bytes())


def assert_same(got, said, share, place=()):
    """Everything that the release said, with each number within a share of itself, or of 1."""
    if isinstance(said, dict):
        for name, entry in said.items():
            assert_same(got[name], entry, share, (*place, name))
    elif isinstance(said, list):
        for k, pair in enumerate(zip(got, said, strict=True)):
            assert_same(*pair, share, (*place, k))
    elif said.startswith("=") and place[-2:-1] != ("coefficients",) and place[-1] != "rss":
        true = Fraction(said[1:])
        assert abs(Fraction(got[1:]) - true) <= share * max(abs(true), 1), place
    else:
        assert got == said, place


@pytest.mark.parametrize("load", [refreg.load, plain_load])
@pytest.mark.parametrize("release", RELEASES)
def test_what_a_release_pickled_opens_whole(release, load):
    results = load(FOLDER / f"{release}.pickle")
    said = json.loads((FOLDER / f"{release}.json").read_text())
    assert set(results) == set(said)
    for name, result in results.items():
        assert type(result) is CLASSES[type(result).__name__]
        assert str(result)
        again = pickle.loads(pickle.dumps(result))
        if name in ("model", "selector"):  # they hold no results, and work them out anew
            continue
        # What was not yet worked out comes from today's code, and is as near as the old was right.
        share = {
            "fit in single": 1e-5,
            "fit of times": 1e-7,
            "fit, stiff": 1e-7,
            "fit, cut and deficient": 1e-7,
        }.get(name, 1e-12)
        is_floating = name.startswith(("fit", "selection")) and name != "fit of sums"
        for twin in result, again:
            assert_same(described(twin), said[name], share * is_floating, (name,))


@pytest.mark.parametrize("load", [refreg.load, plain_load])
@pytest.mark.parametrize("release", RELEASES)
def test_a_released_model_and_selector_go_on(release, load):
    results = load(FOLDER / f"{release}.pickle")
    model, selector = results["model"], results["selector"]
    true = refreg.exact(X[1:], Y[1:], weights=[1, 1, 1, 1, 1, 2]).coefficients
    assert model.fit().coefficients == pytest.approx(true, rel=1e-12)
    assert selector.path().selected == results["selection"].selected[:1]
    assert selector.step().variable == results["selection"].selected[1]


@pytest.mark.parametrize("release", RELEASES)
def test_plain_pickle_needs_no_import_first(release):
    script = f"import pickle; pickle.load(open({str(FOLDER / release)!r} + '.pickle', 'rb'))"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def todays():
    rounded = [[a / 3, b / 7, a / 3 + b / 7] for a, b in X]
    model = refreg.Model(rounded[:6], Y[:6])
    model.fit()
    model.add_observation(rounded[6], Y[6])
    return samples(refreg) | {
        "fit of a model, dependent to within rounding": model.fit(),
        "fit of another response": model.fit(Y[::-1]),
    }


@pytest.fixture(scope="module")
def made():
    return todays()


@pytest.mark.parametrize("protocol", [0, 2, pickle.HIGHEST_PROTOCOL])
def test_todays_pickles_name_no_class_and_keep_every_bit(made, protocol, tmp_path):
    named = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(f"{module}.{name}")
            return super().find_class(module, name)

    path = tmp_path / "results.pickle"
    path.write_bytes(pickle.dumps(made, protocol))
    Watcher(io.BytesIO(path.read_bytes())).load()
    assert named == {"refreg.pickles.restore", "fractions.Fraction", "decimal.Decimal"}
    for name, result in refreg.load(path).items():
        assert type(result) is type(made[name])
        if name not in ("model", "selector"):
            assert described(result) == described(made[name]), name


def test_a_stored_result_is_not_worked_out_again(monkeypatch):
    fit = refreg.exact(X, Y)
    printed, stored = str(fit), pickle.dumps(fit)
    monkeypatch.delattr("refreg.stored.fits.fit_sums")
    assert str(pickle.loads(pickle.dumps(pickle.loads(stored)))) == printed


class Runs:
    def __init__(self, *call):
        self.call = call

    def __reduce__(self):
        return self.call


def test_load_runs_nothing_that_the_file_names(tmp_path):
    marker, path = tmp_path / "marker", tmp_path / "results.pickle"
    for other in (
        Runs(os.mkdir, (str(marker),)),
        Runs(refreg.files.write_atomically, (str(marker), "text")),
        Runs(getattr, ("text", "upper")),
        np.ones(2),
    ):
        path.write_bytes(pickle.dumps([refreg.fit(X, Y), other]))
        with pytest.raises(
            refreg.InputError, match=r"results\.pickle holds .* no part of a result"
        ):
            refreg.load(path)
    assert not marker.exists()


def test_a_damaged_missing_or_later_pickle_gets_a_clear_error(tmp_path):
    path, whole = tmp_path / "results.pickle", pickle.dumps(refreg.fit(X, Y))
    with pytest.raises(refreg.InputError, match="cannot read"):
        refreg.load(path)
    for content in b"", b"x,y\n1,2\n", whole[: len(whole) // 2], whole.replace(b"names", b"nomes"):
        path.write_bytes(content)
        with pytest.raises(refreg.InputError, match=r"results\.pickle cannot be read as a pickle"):
            refreg.load(path)
    path.write_bytes(pickle.dumps(Runs(refreg.pickles.restore, (2, "Fit", {}))))
    with pytest.raises(refreg.InputError, match="a later refreg"):
        refreg.load(path)
