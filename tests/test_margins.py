"""The wide tolerances really are ten times the real ones, stored or worked out."""

import pytest

import refreg
from tests.margins import MARGIN, tolerances_times


@pytest.mark.parametrize(("times", "is_caught"), [(0.8 * MARGIN, False), (1.2 * MARGIN, True)])
def test_only_an_error_past_the_margin_is_still_caught(times, is_caught):
    (case,) = refreg.cases("fit/basic/15x2-intercept")
    stored = case.expected["standard_errors"]
    pairs = zip(stored["value"], stored["normwise_tolerance"])
    answer = {"standard_errors": [float(value) + times * tolerance for value, tolerance in pairs]}

    def outcomes():
        checked = refreg.check(lambda a, b: answer, only=case.id)
        verified = refreg.verify(case.input["x"], case.input["y"], answer)
        return [not checked.passed, not verified.passed]

    with tolerances_times(MARGIN):
        assert outcomes() == [is_caught, is_caught]
    assert outcomes() == [True, True]
