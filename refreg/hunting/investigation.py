"""What follows a failure: is it repeatable, how small can it be, and what do such inputs share?"""

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from refreg.checking.results import grade
from refreg.checking.run import request_for
from refreg.errors import InputError
from refreg.floating.fitting import fit
from refreg.hunting.judge import CATCHES, Attempt, Judge
from refreg.hunting.patterns import shared_by_failures
from refreg.hunting.report import Hunt
from refreg.hunting.shrinking import shape_of, shrunk
from refreg.hunting.trials import RANKED, Trial
from refreg.solvers.forms import FORMS, ending_of, form_of, plain_id
from refreg.solvers.reference import Reference
from refreg.solvers.runner import Runner
from refreg.suite.case import Case
from refreg.suite.expected import SECOND_ROUTE_DIGITS, confirm
from refreg.suite.making import make_case
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.formats import ALL_FORMATS, is_large
from refreg.trees import leaves
from refreg.verdicts.answers import plain_tree

_BLOCKS_TRIED = 8  # of one size, among the earlier inputs: each try starts the solver again
# For a case that need only be sent. No solver returns this output, so no answer is compared.
_NOTHING_EXPECTED = {"warm_up": 0}

Start = Callable[[], AbstractContextManager[Runner]]


@dataclass(frozen=True)
class Sent:
    case_id: str
    trial: Trial


def investigated(
    found: Hunt, failure: Attempt, sent: list[Sent], judge: Judge, start: Start, seconds: float
) -> Hunt:
    *earlier, last = sent
    before = _inputs_needed_first(failure, earlier, judge, start, seconds)
    if before is None:
        note = "it did not fail again, alone or after the inputs before it"
        return replace(found, failure=_confirmed(failure, None), shared=(note,))
    if before:
        note = "it passes alone, and fails after other input: state leaks from one call to the next"
        return replace(
            found, failure=_confirmed(failure, None), before=tuple(before), shared=(note,)
        )
    if failure.result.verdict == "crashed" and "no answer within" in failure.result.detail:
        return replace(found, failure=_confirmed(failure, None))  # each try would cost the timeout
    with start() as runner:
        smallest = failure

        def fails(given: dict[str, Any]) -> bool:
            nonlocal smallest
            attempt = judge.attempt(runner, last.case_id, given)
            if attempt and attempt.failed and _symptoms(attempt) == _symptoms(failure):
                smallest = attempt
                return True
            return False

        ending = ending_of(form_of(last.case_id))

        def trial_fails(trial: Trial) -> bool | None:
            case_id = f"{last.case_id.rpartition('/')[0]}/neighbour{ending}"
            attempt = judge.attempt(runner, case_id, trial.made(judge.form))
            return None if attempt is None or attempt.result.passed is None else attempt.failed

        shrunk(failure.case.input, fails, time.monotonic() + seconds * 2 / 3, judge.form)
        shared = shared_by_failures(last.trial, smallest.case.input, trial_fails, seconds / 3)
        if ending:
            unfiltered = Judge(judge.form, (), ())
            plain = unfiltered.attempt(runner, plain_id(last.case_id), smallest.case.input)
            if plain and plain.result.passed:
                shared.insert(0, f"only with {FORMS[smallest.result.form]}: the plain call passes")
    # A small one may have failed only through what the shrinking had left in the solver.
    for attempt in smallest, failure:
        with start() as runner:
            confirmed = _confirmed(attempt, runner)
        if confirmed.failed:
            break
    first_seen = last.trial.described()
    return replace(found, failure=confirmed, shared=tuple(shared), first_seen=first_seen)


def _symptoms(attempt: Attempt) -> tuple[Any, ...]:
    """What a smaller input must keep, or it would show some other fault."""
    case, result = attempt.case, attempt.result
    wrong = result.number.partition("[")[0].replace(
        EXCESS, "x" if "a" in case.input else "coefficients"
    )
    numbers = leaves([plain_tree(output) for output in attempt.answer.outputs.values()])
    is_finite = not any(isinstance(number, str) for number in numbers)
    matrix = case.input.get("a") or case.input.get("x") or [1]
    error = result.detail.partition(":")[0] if attempt.answer.verdict else ""
    return case.family, result.verdict, wrong, error, is_finite, any(leaves(matrix))


def _inputs_needed_first(
    failure: Attempt, earlier: list[Sent], judge: Judge, start: Start, seconds: float
) -> list[Case] | None:
    """Few inputs after which it fails again, in a solver that has just started."""

    def warm_up(sent: Sent) -> Case:
        return Case(
            id=sent.case_id,
            operation=sent.trial.operation,
            family=sent.case_id.rpartition("/")[0],
            catches=CATCHES,
            format=judge.form.name,
            may_refuse=True,
            input=sent.trial.made(judge.form),
            expected=dict(_NOTHING_EXPECTED),
        )

    def fails_after(before: Sequence[Sent]) -> bool:
        with start() as runner:
            for sent in before:
                runner.ask(request_for(warm_up(sent)))
            return grade(failure.case, runner.ask(request_for(failure.case))).passed is False

    # First the last 0, 1, 2, 4, ... inputs, until they are enough.
    counts = [0, *(2**k for k in range(len(earlier).bit_length())), len(earlier)]
    needed = next(filter(fails_after, (earlier[len(earlier) - n :] for n in counts)), None)
    if needed is None:
        return None
    # Then leave out ever smaller blocks of those.
    deadline, size = time.monotonic() + seconds, len(needed) // 2
    while size and time.monotonic() < deadline:
        shorter = (needed[:k] + needed[k + size :] for k in range(0, len(needed), size))
        fewer = next(filter(fails_after, islice(shorter, _BLOCKS_TRIED)), None)
        if fewer is None:
            size //= 2
        else:
            needed, size = fewer, min(size, len(fewer) // 2)
    return list(map(warm_up, needed))


def _confirmed(attempt: Attempt, runner: Runner | None) -> Attempt:
    """With its true values from both routes, as the suite has them.

    A factorization keeps its identities, which are 0, if it is large or has pivots, which may tie.
    """
    case = attempt.case
    answer = runner.ask(request_for(case)) if runner else attempt.answer
    short, long = (ALL_FORMATS[case.format].width * size for size in sorted(shape_of(case.input)))
    if case.operation in RANKED and is_large(0, short) and case.expected:
        # All the outputs of a stored case would take minutes, so only those that were judged.
        if case.operation == "fit":
            again = fit(**case.input, precision=SECOND_ROUTE_DIGITS)
            second = {name: getattr(again, name) for name in case.expected if name != EXCESS}
        else:
            second = getattr(Reference(SECOND_ROUTE_DIGITS), case.operation)(**case.input)
        confirm(case.expected, second, case.id)
    elif case.operation not in ("qr", "svd") or not (
        is_large(short, long) or case.input.get("pivoting")
    ):
        with suppress(InputError):  # no tolerance could fail
            stored = make_case(case.id, case.operation, case.input, ALL_FORMATS[case.format])
            whole = Case(operation=case.operation, family=case.family, catches=CATCHES, **stored)
            return Attempt(whole, answer, grade(whole, answer))
    case = replace(case, expected=case.expected or dict(_NOTHING_EXPECTED))
    return Attempt(case, answer, grade(case, answer))
