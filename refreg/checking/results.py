"""Grades one answer against one case."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from typing import Any, NamedTuple

from refreg.arithmetic.decimals import context, show, to_decimal
from refreg.arithmetic.inputs import is_sequence, iterate
from refreg.arithmetic.values import exact_value
from refreg.display import counted, quoted, subscripted
from refreg.errors import InputError
from refreg.solvers.runner import Answer
from refreg.suite.store import Case
from refreg.tolerances.formats import FORMATS
from refreg.trees import leaves
from refreg.verdicts.derived import canonical
from refreg.verdicts.digits import correct_digits, most_digits

VERDICTS = ("stable", "normwise", "refused", "inaccurate", "crashed", "unsupported")

# The output whose digits a report shows, if the solver returns it.
_HEADLINES = ("coefficients", "slope", "r", "singular_values", "confidence_intervals", "rss")
_INFINITY = Decimal("Infinity")


@dataclass(frozen=True)
class Result:
    id: str
    family: str
    verdict: str
    passed: bool | None  # None if the case is unsupported, and so not counted
    detail: str = ""
    digits: float | None = None  # the fewest that are correct in the main output
    owed: float | None = None  # the fewest that a stable solver must get there
    usage: float | None = None  # the largest error, as a share of its tolerance
    normwise_usage: float | None = None
    outputs: tuple[str, ...] = ()  # those that were judged
    ignored: tuple[str, ...] = ()  # those that were returned, but are not stored in this case
    catches: str = ""
    stderr: str = ""
    known: bool = False  # listed as a known failure


class _Mismatch(Exception):
    """The answer is wrong in a way that no tolerance could excuse."""


class _Entry(NamedTuple):
    name: str
    place: tuple[int, ...]
    got: Decimal
    value: Decimal
    tolerance: Decimal
    normwise_tolerance: Decimal

    def share(self, tolerance: Decimal) -> Decimal:
        error = abs(self.got - self.value)
        return error / tolerance if tolerance else _INFINITY if error else error

    def describe(self) -> str:
        label = subscripted(self.name, self.place)
        return (
            f"{label} is {show(self.got, 17)}, but should be {show(self.value, 17)} "
            f"within {show(self.tolerance, 2)}"
        )


def plain_tree(output: Any, depth: int = 0) -> Any:
    """Nested lists of Decimals. What is no finite number stays as text that describes it."""
    if type(output) is float and math.isfinite(output):
        return Decimal.from_float(output)
    if is_sequence(output) and depth < 4 and hasattr(output, "__len__"):
        return [plain_tree(entry, depth + 1) for entry in iterate(output, "output")]
    try:
        return to_decimal(exact_value(output), 150)
    except InputError:
        return "NaN" if isinstance(output, float) and math.isnan(output) else quoted(output)


def grade(case: Case, answer: Answer, strict: bool = False) -> Result:
    with localcontext(context(60)):
        result = _verdict(case, answer)
    passes = {
        "stable": True,
        "normwise": not strict,
        "refused": case.may_refuse and not strict,
        "unsupported": None,
    }
    return replace(result, passed=passes.get(result.verdict, False))


def _verdict(case: Case, answer: Answer) -> Result:
    blank = Result(
        case.id,
        case.family,
        answer.verdict or "inaccurate",
        None,
        answer.detail,
        catches=case.catches,
    )
    if case.must_refuse:
        return _invalid_input(blank, answer)
    if answer.verdict:
        return blank
    if not answer.outputs:
        return replace(blank, detail="it returned no output")
    answers = [case.expected, *case.alternatives]
    wanted = {*"qruvcs", "permutation", *(name for expected in answers for name in expected)}
    outputs = {name: plain_tree(value) for name, value in answer.outputs.items() if name in wanted}
    if detail := _lower_rank(case.expected.get("rank"), outputs.get("rank")):
        return replace(blank, verdict="refused", detail=detail)
    try:
        outputs = canonical(case.operation, case.input, outputs)
    except (ValueError, TypeError, LookupError, ArithmeticError):
        return replace(
            blank, detail="the factors are incomplete, of the wrong shape, or hold NaN or infinity"
        )
    results = [
        _compare(blank, expected, outputs, FORMATS[case.format].bits) for expected in answers
    ]
    best = min(results, key=lambda result: (VERDICTS.index(result.verdict), result.usage is None))
    best = replace(best, ignored=tuple(str(name) for name in answer.outputs if name not in wanted))
    if best.verdict == "unsupported":
        given, known = (", ".join(map(str, names)) for names in (answer.outputs, case.expected))
        return replace(best, detail=f"it returned {given[:200]}, but this case has {known}")
    return best


def _invalid_input(blank: Result, answer: Answer) -> Result:
    if answer.verdict in ("crashed", "unsupported"):
        return blank
    # NaN in place of the answer is IEEE's way to refuse.
    main = next((answer.outputs[name] for name in _HEADLINES if name in answer.outputs), 0)
    entries = list(leaves(plain_tree(main)))
    if answer.verdict == "refused" or (
        entries and all(isinstance(entry, str) for entry in entries)
    ):
        return replace(blank, verdict="stable", detail="refused, as it must be")
    return replace(blank, detail="it answered, but this input must be refused")


def _lower_rank(expected: Any, got: Any) -> str:
    for rank, found in zip(leaves(expected), leaves(got)):
        if rank is not None and isinstance(found, Decimal) and found < rank:
            return f"it reports rank {show(found, 6)}, but the rank is {rank}"
    return ""


def _compare(
    blank: Result, expected: Mapping[str, Any], outputs: Mapping[str, Any], bits: int
) -> Result:
    names = tuple(name for name in expected if name in outputs)
    blank = replace(blank, outputs=names)
    entries: list[_Entry] = []
    try:
        for name in names:
            stored = expected[name]
            if isinstance(stored, dict):
                looser = stored.get("normwise_tolerance")
                trees = (
                    stored["value"],
                    stored["tolerance"],
                    stored["tolerance"] if looser is None else looser,
                )
                entries += _entries(name, (), outputs[name], *trees)
            elif outputs[name] != stored:
                found = ", ".join(
                    x if isinstance(x, str) else show(x, 6) for x in leaves(outputs[name])
                )
                raise _Mismatch(f"{name} is {found[:200] or 'empty'}, but should be {stored}")
    except _Mismatch as mismatch:
        return replace(blank, detail=str(mismatch), digits=0.0 if name in _HEADLINES else None)
    if not entries:
        return replace(
            blank, verdict="stable" if {"selected", "estimable"} & set(names) else "unsupported"
        )
    stable_shares = [entry.share(entry.tolerance) for entry in entries]
    normwise_shares = [entry.share(entry.normwise_tolerance) for entry in entries]
    usage, normwise_usage = max(stable_shares), max(normwise_shares)
    verdict = "stable" if usage <= 1 else "normwise" if normwise_usage <= 1 else "inaccurate"
    # The first output that is out of bounds is usually the cause of the others.
    shares = list(zip(stable_shares if verdict == "normwise" else normwise_shares, entries))
    first = next((entry.name for share, entry in shares if share > 1), None)
    worst = max((pair for pair in shares if pair[1].name == first), default=(0, None))[1]
    digits, owed = _digits(entries, bits)
    return replace(
        blank,
        verdict=verdict,
        detail=worst.describe() if worst else "",
        digits=digits,
        owed=owed,
        usage=min(float(usage), 1e300),
        normwise_usage=min(float(normwise_usage), 1e300),
    )


def _entries(
    name: str, place: tuple[int, ...], got: Any, value: Any, tolerance: Any, looser: Any
) -> Iterator[_Entry]:
    if isinstance(value, str) and isinstance(got, Decimal):
        yield _Entry(name, place, got, Decimal(value), Decimal(tolerance), Decimal(looser))
    elif isinstance(value, list) and isinstance(got, list) and len(got) == len(value):
        for i, parts in enumerate(zip(got, value, tolerance, looser)):
            yield from _entries(name, (*place, i), *parts)
    elif value is not None:
        found = (
            f"a list of {len(got)}"
            if isinstance(got, list)
            else got
            if isinstance(got, str)
            else "a number"
        )
        wanted = (
            counted(len(value), "value") if isinstance(value, list) else show(Decimal(value), 17)
        )
        raise _Mismatch(f"{subscripted(name, place)} is {found}, but should be {wanted}")


def _digits(entries: list[_Entry], bits: int) -> tuple[float | None, float | None]:
    """The fewest digits got and owed, among the entries of the main output that are owed any."""
    sized = [entry for entry in entries if 10 * entry.tolerance < abs(entry.value)]
    if not sized:
        return None, None
    names = {entry.name for entry in sized}
    main = next((name for name in _HEADLINES if name in names), sized[0].name)
    chosen, most = [entry for entry in sized if entry.name == main], most_digits(bits)
    return (
        min(correct_digits(entry.got - entry.value, entry.value, most) for entry in chosen),
        min(correct_digits(entry.tolerance, entry.value, most) for entry in chosen),
    )
