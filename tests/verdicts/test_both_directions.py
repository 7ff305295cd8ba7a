"""On hard data, sound programs pass within a third of every bound, and spoiled answers fail."""

from decimal import Decimal

import numpy as np
import pytest

from refreg.regression.data import read_data
from refreg.solvers.known import running
from refreg.solvers.runner import Request
from refreg.tolerances.formats import FORMATS
from refreg.tolerances.precision import TRUE_DIGITS, working_digits
from refreg.tolerances.summary import Summarized
from refreg.verdicts.entries import culprit, verdict_of
from refreg.verdicts.fit import why_undecided
from refreg.verdicts.scale import passes
from refreg.verifying.claims import read_claims
from refreg.verifying.findings import judged_entries
from tests.margins import MARGIN, tolerances_times
from tests.support import need_r
from tests.verdicts.hard_data import SOUND, SPOILS, problem

BINARY64 = FORMATS["binary64"]
pytestmark = pytest.mark.filterwarnings("ignore")


def usage(entry, is_normwise):
    if is_normwise and entry.verdict == "stable" and entry.share and not entry.by_backward_error:
        return entry.error / max(entry.bound.normwise() or 0, entry.bound.tolerance)
    return entry.share or 0


def both_directions(name, outputs, a, b, judges):
    """Gives the verdict on the sound answer. The spoiled ones must fail by a wide margin."""
    judge, lenient_judge = judges
    entries, undecided = judge(outputs)
    assert passes(verdict_of(entries)), (name, culprit(entries).describe())
    # A rank that is kept at the level of rounding leaves no digit to go by.
    assert not undecided or np.linalg.cond(a) > 1e14
    # An SVD promises only the normwise grade.
    assert (
        max(usage(e, "svd" in name or name in ("gelsd", "gelss")) for e in entries)
        <= Decimal(1) / 3
    )
    beta = np.array(outputs["coefficients"], float)
    counts = {key: outputs[key] for key in ("rank", "df") if key in outputs}
    spoiled = {kind: spoil(beta) for kind, spoil in SPOILS.items()}
    # Where a stable solver's own rounding moves the fit by 1%, that much is no fault. Where it
    # comes near that, the error must be larger to have its margin.
    rounding = 300 * 2.0**-53 * np.linalg.norm(a, 2) * np.abs(beta).sum() / np.linalg.norm(a @ beta)
    if rounding <= 0.01:
        spoiled["scaled"] = beta * (1 + max(0.01, MARGIN * rounding))
    for kind, wrong in spoiled.items():
        found, _ = lenient_judge(counts | {"coefficients": wrong})
        assert verdict_of(found) == "inaccurate", (name, kind)
    return verdict_of(entries)


def judge_of(a, b, margin):
    with tolerances_times(margin):
        subject = Summarized(lambda: [read_data(a, b, False)], BINARY64)

    def judge(outputs):
        with tolerances_times(margin), working_digits(TRUE_DIGITS):
            entries = judged_entries(read_claims(outputs, subject.fit), subject)
            return entries, why_undecided(entries, subject)

    return judge


def judges_of(a, b):
    return judge_of(a, b, 1), judge_of(a, b, MARGIN)


@pytest.mark.parametrize(
    "seeds",
    [
        *(range(start, start + 14) for start in range(0, 56, 14)),
        *(pytest.param(range(k, k + 172), marks=pytest.mark.heavy) for k in (56, 228)),
    ],
    ids=str,
)
def test_lapack_cut_svds_pivoted_qr_and_refreg(seeds):
    for seed in seeds:
        a, b = problem(seed)
        judges = judges_of(a, b)
        for name, solve in SOUND.items():
            both_directions(name, solve(a, b), a, b, judges)


def test_r():
    need_r()
    verdicts = set()
    with running("R", BINARY64) as runner:
        for seed in range(140):
            a, b = problem(seed)
            given = {"x": a.tolist(), "y": b.tolist(), "weights": None, "intercept": False}
            outputs = runner.ask(Request("fit/hard/data", "fit", "binary64", given)).outputs
            names = "coefficients", "rank", "df", "rss", "r_squared", "fitted", "leverages"
            outputs = {name: np.array(outputs[name], float).tolist() for name in names}
            verdicts.add(both_directions("R", outputs, a, b, judges_of(a, b)))
    assert verdicts == {"stable", "not-shortest", "truncated"}
