"""A fault must be caught by a wide margin, so that another processor or BLAS cannot flip a test.

A test under `@with_margin` runs twice: with the real tolerances, and with all of them ten times as
wide. That covers whichever one decides the verdict: columnwise, normwise or the backward error.
If only the wide run fails, the fault needs a sharper case. A slow test that only expects failures
is `@by_wide_margin`, and runs once: what fails the wide tolerances fails the real ones.
"""

from contextlib import contextmanager
from dataclasses import replace

import pytest

from refreg.checking import run
from refreg.tolerances.formats import Format
from refreg.trees import map_leaves

MARGIN = 10

with_margin = pytest.mark.usefixtures("real_and_wide_tolerances")
by_wide_margin = pytest.mark.usefixtures("wide_tolerances")


@contextmanager
def tolerances_times(factor):
    """Widens those that are stored with a case, and those that are worked out from a format."""
    grade, stopping = run.grade, Format.stopping.func
    backward_error, biased_sums = Format.backward_error, Format.biased_sums

    def wider(method):
        return lambda *arguments: factor * method(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "grade", lambda case, *rest: grade(_wider_case(case, factor), *rest))
        patch.setattr(Format, "backward_error", wider(backward_error))
        patch.setattr(Format, "identity_error", wider(Format.identity_error))
        patch.setattr(Format, "biased_sums", wider(biased_sums))
        patch.setattr(Format, "stopping", property(wider(stopping)))
        yield


def _wider_case(case, factor):
    expected, *alternatives = (
        {name: _wider_output(stored, factor) for name, stored in answer.items()}
        for answer in (case.expected, *case.alternatives)
    )
    return replace(case, expected=expected, alternatives=alternatives)


def _wider_output(stored, factor):
    if not isinstance(stored, dict):
        return stored  # a count, which has no tolerance
    return stored | {
        name: map_leaves(lambda tolerance: tolerance and float(factor) * tolerance, stored[name])
        for name in ("tolerance", "normwise_tolerance")
        if stored.get(name) is not None
    }
