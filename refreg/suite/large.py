"""Makes a case from a recipe. The tests confirm its values by a route that is not refreg's."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from refreg.operations import SYSTEMS
from refreg.suite.expected import expected_block
from refreg.suite.making import TRUTHS
from refreg.suite.recipes import Recipe, as_input, checksum, matrix
from refreg.tolerances.formats import Format
from refreg.tolerances.precision import BOUND_DIGITS, working_digits
from refreg.tolerances.probed import probed_qr_truth, probed_svd_truth
from refreg.tolerances.systems import system_truth
from refreg.tolerances.truth import Truth, truths_by

_ROUTES: dict[str, Any] = dict(TRUTHS, qr=probed_qr_truth, svd=probed_svd_truth)
_ROUTES |= dict.fromkeys(SYSTEMS, partial(system_truth, with_spectrum=False))


def truth_for(
    operation: str, given: Mapping[str, Any], number_format: Format, **known: Any
) -> Truth:
    """By the cheapest route: a factorization is judged on a probe."""
    with working_digits(BOUND_DIGITS):
        return truths_by(_ROUTES[operation], number_format, {**given, **known})[0]


def answer_fields(truth: Truth, number_format: Format) -> dict[str, Any]:
    """Those of a case that state its answer. Raises Untestable if no tolerance could fail."""
    with working_digits(BOUND_DIGITS):
        fields = {"may_refuse": truth.may_refuse, "expected": expected_block(truth, number_format)}
    return fields | ({"undefined": tuple(truth.undefined)} if truth.undefined else {})


def make_large_case(
    case_id: str, operation: str, recipe: Recipe, number_format: Format
) -> dict[str, Any]:
    recipe = dict(recipe)
    known = {name: recipe.pop(name) for name in ["singular_values"] if name in recipe}
    rows = matrix(recipe)
    assert all(map(number_format.holds_exactly, rows)), case_id
    given = as_input(operation, recipe, rows, number_format.is_complex)
    truth = truth_for(operation, given, number_format, **known)
    answer = answer_fields(truth, number_format)
    return {
        "id": case_id,
        "format": number_format.name,
        "recipe": recipe,
        "sha256": checksum(rows),
        **answer,
    }
