"""The verdict on a solver's whole answer, from true values and tolerances that were stored."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Any

from refreg.arithmetic.decimals import show, to_decimal
from refreg.arithmetic.inputs import is_sequence, iterate
from refreg.arithmetic.values import exact_value
from refreg.complexes import is_complex_number, to_real
from refreg.display import counted, listed, quoted
from refreg.errors import InputError
from refreg.operations import FIT_OUTPUTS, ROW_OUTPUTS, SYSTEMS, Outputs, is_finite
from refreg.rational.crossproducts import CHUNK_ROWS
from refreg.regression.data import read_chunks
from refreg.tolerances.formats import Format
from refreg.tolerances.identities import Identities
from refreg.tolerances.precision import TRUE_DIGITS, working_digits
from refreg.tolerances.problem import COUNTS, Place, Problem
from refreg.tolerances.truth import DIGITS, Bound
from refreg.tolerances.update import checkpoints
from refreg.trees import leaves
from refreg.verdicts.causes import cause_of
from refreg.verdicts.derived import DERIVED, FACTORS, canonical, real_factors
from refreg.verdicts.entries import (
    INFINITY,
    ZERO,
    Entry,
    culprit,
    malformed,
    measure,
    verdict_of,
)
from refreg.verdicts.fit import JOINT, Shape, coefficients_of, judge_fit
from refreg.verdicts.identities import Printing, judge_factors
from refreg.verdicts.nearby import by_rounding, cutting_views
from refreg.verdicts.scale import UNJUDGED, VERDICTS
from refreg.verdicts.systems import by_columns

Expected = Mapping[str, Any]  # by output: a count, or its value with two tolerances

# The main output of an answer is the first of these that it has.
MAIN_OUTPUTS = "coefficients", "x", "slope", "r", "singular_values", "confidence_intervals", "rss"
# Singular values that come alone are worked out up to this many, which takes a second or two.
SPECTRUM_COLUMNS = 72
_MATRICES = "q", "r", "u", "v", "x"
_NOT_FACTORS = "the factors are incomplete, of the wrong shape or order, or hold NaN or infinity"


@dataclass(frozen=True)
class Question:
    """An input, and all that is known of its answer."""

    operation: str
    input: Mapping[str, Any]
    format: Format
    answers: Sequence[Expected]  # each is as acceptable as the others
    undefined: Sequence[str] = ()
    noise: Sequence[str] = ()
    printing: Printing = field(default_factory=dict)  # of factors that were given as text
    # For singular values that are not known: up to how many to work out. Past that, their vectors
    # speak for them.
    spectrum_columns: int = 0


@dataclass(frozen=True)
class Judgement:
    verdict: str
    detail: str = ""
    entries: list[Entry] = field(default_factory=list)
    cause: str | None = None  # "" if one was looked for, and none fits
    ignored: tuple[str, ...] = ()  # the outputs that nothing is known of


def plain_tree(output: Any, depth: int = 0) -> Any:
    """Nested lists of Decimals. What is no finite number stays as text that describes it."""
    if type(output) is float and math.isfinite(output):
        return Decimal.from_float(output)
    if is_sequence(output) and depth < 4 and hasattr(output, "__len__"):
        return [plain_tree(entry, depth + 1) for entry in iterate(output, "output")]
    if is_complex_number(output):
        return [plain_tree(output.real), plain_tree(output.imag)]
    try:
        return to_decimal(exact_value(output), 150)
    except InputError:
        return "NaN" if isinstance(output, float) and math.isnan(output) else quoted(output)


def judge_invalid(given: Mapping[str, Any], outputs: Outputs) -> Judgement:
    """For input that has no answer. NaN in place of one is IEEE's way to refuse."""
    if not is_finite(given, ["a", "x"]):
        # A NaN in the matrix need not reach every entry. One is enough to warn the caller.
        names = *FIT_OUTPUTS, *ROW_OUTPUTS, *_MATRICES
        trees = [plain_tree(outputs[name]) for name in names if outputs.get(name) is not None]
        if any(isinstance(entry, str) for entry in leaves(trees)):
            return Judgement("stable", "not all finite, as it must be")
        return Judgement("inaccurate", "its answer is all finite, though the matrix is not")
    main = next((outputs[name] for name in MAIN_OUTPUTS if name in outputs), 0)
    entries = list(leaves(plain_tree(main)))
    if entries and all(isinstance(entry, str) for entry in entries):
        return Judgement("stable", "refused, as it must be")
    return Judgement("inaccurate", "it answered, but this input must be refused")


def judge_call(shapes: Mapping[str, Sequence[Any]], changed: Sequence[str]) -> Judgement:
    """For arrays: `shapes` has that of each output and the one owed, and `changed` names inputs."""
    entries = [malformed(name, (), "was changed by the call") for name in changed]
    for name, (found, owed) in shapes.items():
        remark = f"has the shape {tuple(found)}, but should have {tuple(owed)}"
        right = measure("shapes", (), ZERO, Bound(ZERO, ZERO))
        entries.append(right if tuple(found) == tuple(owed) else malformed(name, (), remark))
    blamed = culprit(entries)
    return Judgement(verdict_of(entries), blamed.describe() if blamed else "", entries)


def _in_pairs(matrix: Any) -> Any:
    """A complex matrix as a plain tree. A real entry is a pair too."""
    rows = plain_tree(matrix)
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return rows
    return [[z if isinstance(z, list) else [z, ZERO] for z in row] for row in rows]


def _identities(question: Question, given: Outputs) -> list[Entry]:
    operation, problem = question.operation, question.input
    has_true_values, most = "singular_values" in question.answers[0], question.spectrum_columns
    if operation == "lstsq" and "singular_values" in given and not has_true_values:
        operation, given = "svd", {"singular_values": given["singular_values"]}
    if operation not in ("qr", "svd"):
        return []
    if not {"u", "v"} & set(given):
        most = max(most, SPECTRUM_COLUMNS)
    if question.format.is_complex:
        try:
            problem, given = to_real(problem), real_factors(problem, given)
        except (ValueError, TypeError, LookupError, ArithmeticError):
            return [malformed("factors", (), "have the wrong shape, or hold NaN or infinity")]
    return judge_factors(
        operation,
        Identities(problem["a"], question.format),
        given,
        bool(problem.get("pivoting")),
        0 if has_true_values else most,
        question.printing,
        has_true_values,
    )


def judge_answer(question: Question, given: Outputs) -> Judgement:
    if not given:
        return Judgement("inaccurate", "it returned no output")
    if question.operation in SYSTEMS:
        if "x" not in given:
            return Judgement("inaccurate", f"it returned {listed(map(str, given))}, but no x")
        # A driver that finds no rank or singular values has None for them.
        given = {name: value for name, value in given.items() if name == "x" or value is not None}
    known = {
        *FACTORS,
        *question.undefined,
        *question.noise,
        *(name for e in question.answers for name in e),
    }
    known -= DERIVED  # a solver does not get to mark its own work
    known |= {"singular_values"} if question.operation == "svd" else set()
    if question.format.is_complex:
        given = {n: _in_pairs(x) if n in _MATRICES else plain_tree(x) for n, x in given.items()}
    with working_digits(TRUE_DIGITS):
        identities = _identities(question, given)
        if any(entry.remark for entry in identities):
            return Judgement("inaccurate", identities[0].describe(), identities)
        # A small case also states tolerances of its own for the thin factors.
        is_whole = question.operation not in ("qr", "svd") or "orthogonality" in question.answers[0]
        wanted = known if is_whole else known & set(question.answers[0])
        outputs = {name: plain_tree(value) for name, value in given.items() if name in wanted}
        try:
            if is_whole:
                outputs = canonical(
                    question.operation, question.input, outputs, question.answers[0]
                )
        except (ValueError, TypeError, LookupError, ArithmeticError):
            return Judgement("inaccurate", _NOT_FACTORS)
        best = min(
            (_against(question, expected, outputs, identities) for expected in question.answers),
            key=lambda found: (VERDICTS.index(found.verdict), any(e.remark for e in found.entries)),
        )
    if best.verdict == "unsupported":
        returned, stored = (", ".join(map(str, names)) for names in (given, question.answers[0]))
        best = replace(best, detail=f"it returned {returned[:200]}, but this case has {stored}")
    known |= {entry.name for entry in identities}
    return replace(best, ignored=tuple(str(name) for name in given if name not in known))


def backward_error(
    given: Mapping[str, Any], outputs: Mapping[str, Any], number_format: Format
) -> Decimal | None:
    """Of a fit, for a report: the share of its length by which each column would have to move."""
    with working_digits(TRUE_DIGITS), suppress(ValueError, TypeError, LookupError, ArithmeticError):
        question = Question("fit", given, number_format, ())
        problem = _problem(question, given["x"], given["y"], given["weights"], Decimal(1))
        beta = plain_tree(outputs["coefficients"])
        if len(beta) == len(problem.fit.names):
            return by_rounding(problem, beta, [ZERO] * len(beta)).share * problem.epsilon
    return None


def _against(
    question: Question, expected: Expected, outputs: Outputs, identities: list[Entry]
) -> Judgement:
    entries = identities + [
        entry
        for name, stored in expected.items()
        if name in outputs
        for entry in _output_entries(name, outputs[name], stored)
    ]
    for name in *question.undefined, *question.noise:
        # Noise for 0/0 is right for data nearby, though a careful solver does not pass it on.
        bound = Bound(None, ZERO, lambda: INFINITY) if name in question.noise else Bound(None, ZERO)
        numbers = (x for x in leaves(outputs.get(name, ())) if isinstance(x, Decimal))
        entries += [replace(measure(name, (), x, bound), share=None) for x in numbers]
    cause = None
    if verdict_of(entries) == "inaccurate":
        entries, cause = _retested(question, expected, entries)
    verdict = verdict_of(entries)
    compared = {entry.name for entry in entries if entry.verdict != UNJUDGED}
    if verdict == "truncated" and not {"coefficients", "x"} & compared:
        verdict = "refused"  # a lower rank, with nothing to show that the fit of that rank is right
    elif verdict in ("stable", UNJUDGED) and compared <= _counts(expected):
        verdict = "unsupported"
    blamed = culprit(entries)
    return Judgement(verdict, blamed.describe() if blamed else "", entries, cause)


def _counts(expected: Expected) -> set[str]:
    """The outputs that a solver can get right without solving anything."""
    plain = {name for name, stored in expected.items() if not isinstance(stored, dict)}
    return plain - {"selected", "estimable"}


def _output_entries(name: str, got: Any, stored: Any) -> Iterator[Entry]:
    if isinstance(stored, dict):
        looser = stored.get("normwise_tolerance")
        looser = stored["tolerance"] if looser is None else looser
        yield from _entries(name, (), got, stored["value"], stored["tolerance"], looser)
    elif name in COUNTS or isinstance(stored, int):
        zeros = [0] * len(stored) if isinstance(stored, list) else 0
        yield from _entries(name, (), got, stored, zeros, zeros)
    elif got == stored:
        yield measure(name, (), ZERO, Bound(ZERO, ZERO))
    else:
        found = ", ".join(x if isinstance(x, str) else show(x, 6) for x in leaves(got))
        yield malformed(name, (), f"is {found[:200] or 'empty'}, but should be {stored}")


def _entries(
    name: str, place: Place, got: Any, value: Any, tolerance: Any, looser: Any
) -> Iterator[Entry]:
    if isinstance(value, str | int) and not isinstance(got, list):
        bound = Bound(Decimal(value), Decimal(tolerance), lambda: Decimal(looser))
        if isinstance(got, Decimal):
            yield measure(name, place, got, bound)
        else:
            remark = f"is {got}, but should be {show(bound.value, 17)}"
            yield replace(malformed(name, place, remark), bound=bound)
    elif isinstance(value, list) and isinstance(got, list) and len(got) == len(value):
        for i, parts in enumerate(zip(got, value, tolerance, looser)):
            yield from _entries(name, (*place, i), *parts)
    elif value is not None:
        found = "a number" if isinstance(got, Decimal) else got
        if isinstance(got, list):
            found = f"a list of {len(got)}"
        wanted = (
            counted(len(value), "value") if isinstance(value, list) else show(Decimal(value), 17)
        )
        yield malformed(name, place, f"is {found}, but should be {wanted}")


def _problem(question: Question, x: Any, y: Any, weights: Any, growth: Decimal) -> Problem:
    intercept = question.input["intercept"]
    chunks = partial(read_chunks, x, y, intercept, weights, None, CHUNK_ROWS)
    return Problem(chunks, question.format, growth=growth, digits=DIGITS)


def _retested(
    question: Question, expected: Expected, entries: list[Entry]
) -> tuple[list[Entry], str | None]:
    """A fit may be right without being the true one. Give the entries again, and any cause."""
    given = question.input
    if "rank" not in expected or any(_is_misshapen(entry) for entry in entries):
        return entries, None
    if question.operation == "lstsq":
        return by_columns(given, question.format, expected["rank"], entries)
    if question.operation == "pinv":  # no other least-squares solution is the pseudoinverse
        return entries, None
    if question.operation == "update":
        return _at_checkpoints(question, expected, entries), None
    problem = _problem(question, given["x"], given["y"], given["weights"], Decimal(1))
    if question.operation != "fit":
        return _if_cut(entries, problem), None
    observations = len(given["y"]) if given["weights"] is None else sum(map(bool, given["weights"]))
    terms = len(given["x"][0]) + given["intercept"]
    shape = Shape(terms, expected["rank"], observations - expected["rank"])
    entries = judge_fit(entries, problem, shape)
    # Where whole coefficients are wrong they speak for themselves, and the family need not guess.
    joint = [entry for entry in entries if entry.name in JOINT]
    cause = cause_of(entries, problem, shape)
    is_wrong = coefficients_of(entries, shape.terms) and verdict_of(joint) == "inaccurate"
    return entries, cause if cause or is_wrong else None


def _is_misshapen(entry: Entry) -> bool:
    return bool(entry.remark) and entry.bound.tolerance is None


def _at_checkpoints(question: Question, expected: Expected, entries: list[Entry]) -> list[Entry]:
    given, judged = question.input, []
    states = checkpoints(given["x"], given["y"], given["weights"], given["steps"])
    for k, (x, y, weights, growth) in enumerate(states):
        own = [replace(e, place=e.place[1:]) for e in entries if e.place[0] == k]
        rank = expected["rank"][k]
        shape = Shape(len(x[0]) + given["intercept"], rank, sum(map(bool, weights)) - rank)
        own = judge_fit(own, _problem(question, x, y, weights, growth), shape)
        judged += [replace(entry, place=(k, *entry.place)) for entry in own]
    return judged


def _if_cut(entries: list[Entry], problem: Problem) -> list[Entry]:
    """With no coefficients to judge a lower rank by, only the rank itself can be."""
    for entry in entries:
        if entry.name == "rank" and entry.got in range(problem.fit.rank):
            is_cut = cutting_views(problem, int(entry.got))
            return [replace(entry, verdict="truncated", share=None)] if is_cut else entries
    return entries
