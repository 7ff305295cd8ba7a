"""The search itself, and what follows a failure."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from refreg.arithmetic.inputs import read_integer, read_nonnegative
from refreg.checking.results import grade
from refreg.checking.run import request_for
from refreg.display import quoted
from refreg.errors import InputError
from refreg.files import PathLike
from refreg.hunting.judge import CATCHES, Attempt, Judge
from refreg.hunting.patterns import shared_by_failures
from refreg.hunting.report import Hunt, save
from refreg.hunting.shrinking import shape_of, shrunk
from refreg.hunting.trials import FAMILIES, MOST_COLUMNS, MOST_ROWS, Trial, trials
from refreg.progress import Progress, silent
from refreg.solvers.known import DEFAULT_TIMEOUT, running, solver_name
from refreg.solvers.runner import Runner
from refreg.suite.case import Case, as_globs, matches
from refreg.suite.making import make_case
from refreg.tolerances.formats import format_named, is_large

DEFAULT_SECONDS = 60

_SHRINKING_SECONDS = 10
_PATTERN_SECONDS = 5
_REMEMBERED = 256  # inputs before a failure, in case it needs them
_BLOCKS_TRIED = 8  # of one size, among those inputs: each try starts the solver again
_PATIENCE = 5  # unsupported inputs of one sort before it is left out
_MOST_IDLE = 20_000  # draws in a row that yield nothing to judge
# For a case that need only be sent. No solver returns this output, so no answer is compared.
_NOTHING_EXPECTED = {"warm_up": 0}

Start = Callable[[], AbstractContextManager[Runner]]


@dataclass(frozen=True)
class _Sent:
    case_id: str
    trial: Trial


def hunt(
    solver: Any,
    seconds: float | None = None,
    cases: int | None = None,
    seed: int = 0,
    format: str = "binary64",
    only: str | Sequence[str] = (),
    skip: str | Sequence[str] = (),
    max_rows: int = MOST_ROWS,
    max_columns: int = MOST_COLUMNS,
    out: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Progress = silent,
) -> Hunt:
    """Send a solver seeded inputs until one fails, or `seconds` or `cases` are used up.

    A failure is shrunk, confirmed and, given `out`, saved there as vectors with a note.

    >>> hunt("refreg", cases=5, max_columns=6).passed
    True
    """
    judge = Judge(format_named(format), as_globs(only), as_globs(skip))
    limit = DEFAULT_SECONDS if cases is None else math.inf
    limit = limit if seconds is None else float(read_nonnegative(seconds, "seconds"))
    most = math.inf if cases is None else _positive(cases, "cases")
    sizes = _positive(max_rows, "max_rows"), _positive(max_columns, "max_columns")
    source = trials(read_integer(seed, "seed"), _operations(judge), *sizes)
    start, began = partial(running, solver, judge.form, timeout), time.monotonic()
    sent: deque[_Sent] = deque(maxlen=_REMEMBERED)
    counts: Counter[str] = Counter()
    failure, usage = None, 0.0
    with start() as runner:
        for attempt in _attempts(runner, judge, source, seed, sent):
            counts[attempt.result.verdict] += 1
            usage = max(usage, attempt.result.normwise_usage or 0)
            progress(f"{counts.total():,} inputs: {attempt.case.id}")
            failure = attempt if attempt.failed else None
            if failure or counts.total() >= most or time.monotonic() - began >= limit:
                break
    if not failure and not set(counts) - {"refused"}:
        raise InputError("no answer was compared: the solver refused or did not offer all of it")
    found = Hunt(solver_name(solver), format, seed, dict(counts), time.monotonic() - began, usage)
    if failure is None:
        return found
    progress("shrinking the input that failed")
    found = _investigated(found, failure, list(sent), judge, start)
    return found if out is None else save(found, out, timeout)


def _positive(value: Any, name: str) -> int:
    if read_integer(value, name) < 1:
        raise InputError(f"{name} must be at least 1, not {value}")
    return int(value)


def _operations(judge: Judge) -> list[str]:
    ids = [f"{family}/hunt" for family in FAMILIES]
    for glob in judge.only:
        if not any(matches(case_id, [glob]) for case_id in ids):
            raise InputError(f"--only {quoted(glob, 100)} matches none of {', '.join(FAMILIES)}")
    operations = dict.fromkeys(case_id.split("/")[0] for case_id in ids if judge.wants(case_id))
    if not operations:
        raise InputError("--only and --skip leave nothing to search")
    return list(operations)


def _attempts(
    runner: Runner, judge: Judge, source: Iterator[Trial], seed: int, sent: deque[_Sent]
) -> Iterator[Attempt]:
    unsupported: Counter[tuple[str, bool]] = Counter()
    supported, idle, suffix = set(), 0, judge.form.pick("", "-binary32")
    for k, trial in enumerate(source):
        if (idle := idle + 1) > _MOST_IDLE:
            return
        sort = trial.operation, trial.option
        case_id = f"{trial.operation}/{trial.kind}/hunt{seed}-{k}{suffix}"
        # Any fit may turn out to be of deficient rank, and so move to fit/rank.
        may_move = trial.operation == "fit" and judge.wants("fit/rank/hunt")
        is_given_up = unsupported[sort] >= _PATIENCE and sort not in supported
        if is_given_up or not (judge.wants(case_id) or may_move):
            continue
        if attempt := judge.attempt(runner, case_id, *trial.made(judge.form)):
            sent.append(_Sent(case_id, trial))
            if attempt.result.passed is None:
                unsupported[sort] += 1
            else:
                supported.add(sort)
                idle = 0
                yield attempt


def _investigated(
    found: Hunt, failure: Attempt, sent: list[_Sent], judge: Judge, start: Start
) -> Hunt:
    *earlier, last = sent
    before = _inputs_needed_first(failure, earlier, judge, start)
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
            if attempt and attempt.failed and attempt.result.verdict == failure.result.verdict:
                smallest = attempt
                return True
            return False

        def trial_fails(trial: Trial) -> bool | None:
            case_id = f"{trial.operation}/{trial.kind}/neighbour"
            attempt = judge.attempt(runner, case_id, *trial.made(judge.form))
            return None if attempt is None or attempt.result.passed is None else attempt.failed

        shared = shared_by_failures(last.trial, trial_fails, _PATTERN_SECONDS)
        shrunk(failure.case.input, fails, time.monotonic() + _SHRINKING_SECONDS)
    # A small one may have failed only through what the shrinking had left in the solver.
    for attempt in smallest, failure:
        with start() as runner:
            confirmed = _confirmed(attempt, runner)
        if confirmed.failed:
            break
    return replace(found, failure=confirmed, shared=tuple(shared))


def _inputs_needed_first(
    failure: Attempt, earlier: list[_Sent], judge: Judge, start: Start
) -> list[Case] | None:
    """Few inputs after which it fails again, in a solver that has just started."""

    def warm_up(sent: _Sent) -> Case:
        return Case(
            id=sent.case_id,
            operation=sent.trial.operation,
            family=sent.case_id.rpartition("/")[0],
            catches=CATCHES,
            format=judge.form.name,
            may_refuse=True,
            input=sent.trial.made(judge.form)[0],
            expected=dict(_NOTHING_EXPECTED),
        )

    def fails_after(before: Sequence[_Sent]) -> bool:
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
    deadline, size = time.monotonic() + _SHRINKING_SECONDS, len(needed) // 2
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

    A factorization keeps its identities, which are 0, if it is large, or fails only on the probe,
    or has pivots, which may tie.
    """
    case = attempt.case
    answer = runner.ask(request_for(case)) if runner else attempt.answer
    is_identity = case.operation in ("qr", "svd") and bool(case.expected)
    is_wide = is_large(*sorted(shape_of(case.input), reverse=True))
    if not (is_identity and (is_wide or case.input.get("pivoting"))):
        try:
            stored = make_case(case.id, case.operation, case.input, format_named(case.format))
        except InputError:
            stored = None  # no tolerance could fail
        if stored:
            whole = Case(operation=case.operation, family=case.family, catches=CATCHES, **stored)
            if (result := grade(whole, answer)).passed is False or not is_identity:
                return Attempt(whole, answer, result)
    case = replace(case, expected=case.expected or dict(_NOTHING_EXPECTED))
    return Attempt(case, answer, grade(case, answer))
