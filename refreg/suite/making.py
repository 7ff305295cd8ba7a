"""Makes one case: the exact route gives its values, and the textbook route must confirm them."""

from collections.abc import Callable, Mapping
from operator import itemgetter
from typing import Any

from refreg.errors import InputError, NumericalError, RefregError
from refreg.floating.fitting import fit
from refreg.solvers.reference import Reference
from refreg.suite.definitions import by_definition
from refreg.suite.expected import SECOND_ROUTE_DIGITS, confirm, expected_block
from refreg.tolerances.factorizations import givens_truth, qr_truth, svd_truth
from refreg.tolerances.fit import fit_truth
from refreg.tolerances.formats import Format
from refreg.tolerances.inference import inference_truth
from refreg.tolerances.line import simple_truth
from refreg.tolerances.precision import BOUND_DIGITS, working_digits
from refreg.tolerances.select import path_outputs, select_truth
from refreg.tolerances.systems import system_truth
from refreg.tolerances.truth import Truth, Untestable, truths_by
from refreg.tolerances.update import update_truth
from refreg.verdicts.derived import canonical

TRUTHS: dict[str, Callable[..., list[Truth]]] = {
    "fit": fit_truth,
    "simple": simple_truth,
    "qr": qr_truth,
    "svd": svd_truth,
    "givens": givens_truth,
    "update": update_truth,
    "select": select_truth,
    "inference": inference_truth,
    "lstsq": system_truth,
    "pinv": system_truth,
}


def make_case(
    case_id: str, operation: str, given: Mapping[str, Any], number_format: Format
) -> dict[str, Any]:
    """`given` must already be rounded to the format. It may hold a `series` of further inputs."""
    try:
        with working_digits(BOUND_DIGITS):
            truths = truths_by(TRUTHS[operation], number_format, given)
            blocks = [expected_block(truth, number_format) for truth in truths]
    except Untestable:
        raise InputError(
            f"{case_id}: the problem is too ill conditioned for {number_format.name}: a stable "
            "solver could get every coefficient wrong, so no tolerance could fail"
        ) from None
    series = given.get("series", ())
    given = {name: value for name, value in given.items() if name != "series"}
    solve = getattr(Reference(SECOND_ROUTE_DIGITS), operation)
    second = solve(**given)
    if series:
        second["series"] = [itemgetter("c", "s")(solve(**pair)) for pair in series]
    second = canonical(operation, given, second)
    if operation == "select":
        _confirm_paths(blocks, second, given, case_id)
    else:
        confirm(blocks[0], second, case_id)
    if operation == "inference":
        confirm(blocks[0], by_definition(**given), case_id)
    case = {
        "id": case_id,
        "format": number_format.name,
        "may_refuse": truths[0].may_refuse,
        "input": dict(given),
        "expected": blocks[0],
    }
    optional = {
        "alternatives": blocks[1:],
        "undefined": truths[0].undefined,
        "noise": truths[0].noise,
        "series": series,
    }
    return case | {name: tuple(value) for name, value in optional.items() if value}


def _confirm_paths(
    blocks: list[dict[str, Any]], second: Mapping[str, Any], given: Mapping[str, Any], case_id: str
) -> None:
    if second["selected"] not in [block["selected"] for block in blocks]:
        raise NumericalError(f"{case_id}: the routes disagree on the variables selected")
    for block in blocks:
        path = block["selected"]
        if path == second["selected"]:
            confirm(block, second, case_id)
            continue
        designs = (
            [[row[j] for j in path[:size]] for row in given["x"]]
            for size in range(len(given["forced"]), len(path) + 1)
        )
        fits = [
            fit(x, given["y"], given["intercept"], given["weights"], precision=SECOND_ROUTE_DIGITS)
            for x in designs
        ]
        confirm(block, path_outputs(fits) | {"selected": path}, case_id)


def make_invalid_case(
    case_id: str, operation: str, given: Mapping[str, Any], number_format: Format
) -> dict[str, Any]:
    try:
        getattr(Reference(), operation)(**given)
    except RefregError:
        return {
            "id": case_id,
            "format": number_format.name,
            "may_refuse": True,
            "must_refuse": True,
            "input": dict(given),
            "expected": {},
        }
    raise NumericalError(f"{case_id}: refreg does not refuse this input")
