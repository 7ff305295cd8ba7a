"""The search itself, and what follows a failure."""

import math
import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from refreg.arithmetic.inputs import read_integer, read_nonnegative
from refreg.display import listed, quoted
from refreg.errors import InputError
from refreg.files import PathLike
from refreg.hunting.investigation import Sent, investigated
from refreg.hunting.judge import Attempt, Judge
from refreg.hunting.note import save
from refreg.hunting.report import Hunt
from refreg.hunting.trials import FAMILIES, MOST_COLUMNS, MOST_ROWS, Trial, trials
from refreg.operations import COMPLEX_OPERATIONS
from refreg.progress import Progress, silent
from refreg.solvers.forms import EMPTY, FORMS, ending_of, forms_of, takes_forms
from refreg.solvers.known import DEFAULT_TIMEOUT, library_of, running, solver_name
from refreg.solvers.runner import Runner
from refreg.suite.case import as_globs, matches
from refreg.suite.families.draw import Draw
from refreg.tolerances.formats import ALL_FORMATS, Format, format_named

DEFAULT_SECONDS = 60

# What follows a failure gets half the time of the search, within these bounds.
_LEAST_SECONDS_TO_SHRINK, _MOST_SECONDS_TO_SHRINK = 2, 15
_REMEMBERED = 256  # inputs before a failure, in case it needs them
_PATIENCE = 5  # unsupported inputs of one sort before it is left out
_MOST_IDLE = 20_000  # draws in a row that yield nothing to judge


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
    judge = Judge(format_named(format, ALL_FORMATS), as_globs(only), as_globs(skip))
    limit = DEFAULT_SECONDS if cases is None else math.inf
    limit = limit if seconds is None else float(read_nonnegative(seconds, "seconds"))
    most = math.inf if cases is None else _positive(cases, "cases")
    sizes = _positive(max_rows, "max_rows"), _positive(max_columns, "max_columns")
    forms = [form for form in FORMS if form not in EMPTY] if takes_forms(solver) else []
    source = trials(read_integer(seed, "seed"), _operations(judge, forms), *sizes)
    start, began = partial(running, solver, judge.form, timeout), time.monotonic()
    search = _Search(judge, seed, began + limit, forms)
    counts: Counter[str] = Counter()
    failure = None
    with start() as runner:
        for attempt in search.attempts(runner, source):
            counts[attempt.result.verdict] += 1
            progress(f"{counts.total():,} inputs: {attempt.case.id}")
            failure = attempt if attempt.failed else None
            if failure or counts.total() >= most:
                break
    if not failure and not set(counts) - {"refused"}:
        raise InputError("no answer was compared: the solver refused or did not offer all of it")
    seconds, library = time.monotonic() - began, library_of(solver)
    found = Hunt(
        solver_name(solver), format, seed, dict(counts), seconds, search.usage, library=library
    )
    if failure is None:
        return found
    progress("shrinking the input that failed")
    spare = min(max(limit / 2, _LEAST_SECONDS_TO_SHRINK), _MOST_SECONDS_TO_SHRINK)
    found = investigated(found, failure, list(search.sent), judge, start, spare)
    return found if out is None else save(found, out, timeout)


def _positive(value: Any, name: str) -> int:
    if read_integer(value, name) < 1:
        raise InputError(f"{name} must be at least 1, not {value}")
    return int(value)


def _operations(judge: Judge, forms: Sequence[str]) -> list[str]:
    families = [
        family
        for family in FAMILIES
        if not judge.form.is_complex or family.partition("/")[0] in COMPLEX_OPERATIONS
    ]
    ids = [f"{family}/hunt{ending_of(form)}" for family in families for form in ("", *forms)]
    for glob in judge.only:
        if not any(matches(case_id, [glob]) for case_id in ids):
            operations, kinds = (
                dict.fromkeys(part) for part in zip(*(f.split("/") for f in families))
            )
            raise InputError(
                f"--only {quoted(glob, 100)} matches none of a hunt's ids, OPERATION/KIND. "
                f"The operations are {listed(operations)}, and the kinds {listed(kinds, 40)}"
            )
    wanted = dict.fromkeys(case_id.split("/")[0] for case_id in ids if judge.wants(case_id))
    if not wanted:
        raise InputError("--only and --skip leave nothing to search")
    return list(wanted)


@dataclass
class _Search:
    judge: Judge
    seed: int
    deadline: float
    forms: Sequence[str]
    sent: deque[Sent] = field(default_factory=partial(deque, maxlen=_REMEMBERED))
    usage: float = 0.0  # the largest share of a normwise tolerance so far

    def attempts(self, runner: Runner, source: Iterator[Trial]) -> Iterator[Attempt]:
        unsupported: Counter[tuple[str, bool, str]] = Counter()
        supported: set[tuple[str, bool, str]] = set()
        judge, idle, suffix = self.judge, 0, self.judge.form.suffix
        for k, trial in enumerate(source):
            # A hunt of no seconds still compares one answer.
            left = self.deadline - time.monotonic()
            if (idle := idle + 1) > _MOST_IDLE or (left <= 0 and supported):
                return
            form = self._form_for(trial)
            sort = trial.operation, trial.option, form
            is_given_up = unsupported[sort] >= _PATIENCE and sort not in supported
            kind = judge.kind_for(trial.operation, trial.kinds, ending_of(form))
            if (
                is_given_up
                or kind is None
                or _seconds_to_judge(trial, judge.form) > max(left, 0) + 1
            ):
                continue
            given = trial.made(judge.form)
            if form and form not in forms_of(trial.operation, given, judge.form):
                form, sort = "", (trial.operation, trial.option, "")
            case_id = f"{trial.operation}/{kind}/hunt{self.seed}-{k}{suffix}{ending_of(form)}"
            if attempt := judge.attempt(runner, case_id, given):
                self.sent.append(Sent(case_id, trial))
                if attempt.result.passed is None:
                    unsupported[sort] += 1
                else:
                    supported.add(sort)
                    idle, self.usage = 0, max(self.usage, attempt.result.normwise_usage or 0)
                    yield attempt

    def _form_for(self, trial: Trial) -> str:
        """An input that comes again comes in the same form."""
        if not self.forms or trial.operation not in COMPLEX_OPERATIONS:
            return ""
        return ["", *self.forms][Draw(f"{trial.label}/form").integer(0, len(self.forms))]


def _seconds_to_judge(trial: Trial, number_format: Format) -> float:
    """Roughly, and on the safe side: a fit of 200 columns may take half a minute."""
    fits = {"fit": 1, "update": 1, "lstsq": 3, "pinv": trial.rows}.get(trial.operation, 1 / 20)
    return (number_format.width * trial.columns) ** 3 * 4e-6 * fits
