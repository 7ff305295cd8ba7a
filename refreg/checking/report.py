"""The outcome of a check, for people and as JSON."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from refreg.checking.results import Result
from refreg.display import Block, Displayed, Heading, Marked, Table, counted
from refreg.operations import FIT_OUTPUTS, INFERENCE_OUTPUTS, ROW_OUTPUTS, SELECT_OUTPUTS
from refreg.regression.line import Simple
from refreg.solvers.forms import FORMS
from refreg.verdicts.causes import SILENT_CUT
from refreg.verdicts.digits import show_digits
from refreg.verdicts.scale import VERDICTS, worst

_FAILURES_SHOWN = 6
_FIRST_ERROR_LINES, _LAST_ERROR_LINES = 7, 6
# One of these that a case happens to lack is no misspelling.
_OUTPUTS = {
    *FIT_OUTPUTS,
    *ROW_OUTPUTS,
    *INFERENCE_OUTPUTS,
    *SELECT_OUTPUTS,
    *(field.name for field in fields(Simple)),
}


def check_command(solver: str, *options: str) -> str:
    """A program comes last, since all that follows its -- is its own."""
    words = [*options, solver] if solver.startswith("--") else [solver, *options]
    return " ".join(filter(None, ["refreg check", *words]))


def fewest_digits(results: Sequence[Result]) -> tuple[float | None, float | None]:
    """The fewest correct digits, and what a stable solver is owed on that same case."""
    measured = [result for result in results if result.digits is not None]
    worst = min(measured, key=lambda result: result.digits or 0, default=None)
    return (worst.digits, worst.owed) if worst else (None, None)


@dataclass(frozen=True, repr=False)
class Report(Displayed):
    solver: str
    format: str
    strict: bool
    results: tuple[Result, ...]
    complaints: tuple[str, ...] = ()  # about the list of known failures
    options: str = ""  # what else a command needs, to run the same check
    large_left_out: int = 0  # the large cases that would have run with size="all"

    def __bool__(self) -> bool:
        return self.passed

    @property
    def failures(self) -> list[Result]:
        """Those that are not known, the worst first."""
        failed = [result for result in self.results if result.passed is False and not result.known]
        return sorted(
            failed, key=lambda r: (-VERDICTS.index(r.verdict), -(r.usage or float("inf")))
        )

    @property
    def smallest_failure(self) -> Result | None:
        """An easy case comes first, since a fault there makes hard ones fail as well."""
        return min(
            self.failures, key=lambda r: (not r.family.endswith("/basic"), r.size), default=None
        )

    @property
    def judged(self) -> list[Result]:
        return [result for result in self.results if result.passed is not None]

    @property
    def passed(self) -> bool:
        return self.has_evidence and not self.failures and not self.complaints

    @property
    def has_evidence(self) -> bool:
        """Whether an answer was compared. Refusals will do only if no case has an answer."""
        if all(result.invalid for result in self.results):
            return bool(self.judged)
        return any(result.compared for result in self.results)

    @property
    def grade(self) -> str | None:
        """The worst verdict of all."""
        return worst(result.verdict for result in self.judged) if self.judged else None

    @property
    def unknown_outputs(self) -> list[str]:
        """Those that were returned, and that the suite has no name for."""
        returned = dict.fromkeys(name for result in self.results for name in result.ignored)
        return [name for name in returned if name not in _OUTPUTS]

    @property
    def families(self) -> dict[str, list[Result]]:
        groups: dict[str, list[Result]] = {}
        for result in self.judged:
            groups.setdefault(result.family, []).append(result)
        return groups

    def rerun(self, result: Result) -> str:
        """The command that runs this case alone."""
        return check_command(self.solver, f"--only {result.id}", self.options)

    def as_json(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "grade": self.grade,
            "solver": self.solver,
            "format": self.format,
            "strict": self.strict,
            "large_left_out": self.large_left_out,
            "complaints": list(self.complaints),
            "results": [asdict(result) for result in self.results],
        }

    def headline(self) -> str:
        """The last line. Whoever reads nothing else must not be misled."""
        if not self.results:
            return f"FAILED: --only and --skip leave no {self.format} case; see also --format"
        counts = Counter(result.verdict for result in self.judged)
        verdicts = ", ".join(f"{counts[v]:,} {v}" for v in VERDICTS if counts[v])
        tally = f"{len(self.failures):,} of {counted(len(self.judged), 'case')} failed ({verdicts})"
        parts = [tally] if self.has_evidence or self.failures else []
        if not self.has_evidence:
            parts.append(self._why_no_evidence())
        if known := sum(result.known for result in self.results):
            parts.append(counted(known, "known failure"))
        if unsupported := len(self.results) - len(self.judged):
            parts.append(f"{unsupported:,} unsupported")
        if self.large_left_out:
            parts.append("large cases not run")
        if self.complaints:
            parts.append("the list of known failures is out of date")
        if unknown := self.unknown_outputs:
            parts.append(f"unknown outputs: {', '.join(unknown)[:200]}")
        if self.has_evidence:
            parts.append(self._worst_failure() if self.failures else self._grade_in_words())
        return f"{'PASSED' if self.passed else 'FAILED'}: {'; '.join(parts)}"

    def _why_no_evidence(self) -> str:
        valid = (result for result in self.results if not result.invalid)
        first = next(valid, self.results[0])
        reason = f": {first.detail}" if first.detail else ""
        return f"no answer was compared (the first case was {first.verdict}{reason})"

    def _worst_failure(self) -> str:
        first = self.failures[0]
        if first.number:
            return f"the worst is {first.number} in {first.id}"
        return f"the worst is {first.id}"

    def _grade_in_words(self) -> str:
        words = f"grade {self.grade}"
        if cut := [result for result in self.judged if result.verdict == "truncated"]:
            words += f": the rank is cut in {counted(len(cut), 'answer')}"
        if (fewest := fewest_digits(cut or self.judged)[0]) is not None:
            words += (
                f", with {'as few as' if cut else 'at least'} {show_digits(fewest)} right digits"
            )
        return words

    def family_table(self) -> Table:
        return self._table("family", self.families)

    def form_table(self) -> Table:
        groups = {form: [r for r in self.judged if r.form == form] for form in ("", *FORMS)}
        return self._table("form", {form or "plain": rs for form, rs in groups.items() if rs})

    def _table(self, heading: str, groups: Mapping[str, list[Result]]) -> Table:
        shown = [verdict for verdict in VERDICTS if any(r.verdict == verdict for r in self.judged)]

        def cell(results: list[Result], verdict: str) -> str:
            found = [result for result in results if result.verdict == verdict]
            text = str(len(found) or ".")
            return Marked(text) if any(r.passed is False and not r.known for r in found) else text

        rows = [
            [
                name,
                *(cell(results, verdict) for verdict in shown),
                *map(show_digits, fewest_digits(results)),
            ]
            for name, results in groups.items()
        ]
        return Table([heading, *shown, "fewest digits", "owed there"], rows)

    def failure_table(self, result: Result, with_input: bool = False) -> Table:
        rows = [[result.verdict, result.id], ["what", result.detail]]
        if result.given and with_input:
            rows.insert(1, ["input", result.given])
        if result.form:
            rows.append(["form", FORMS[result.form]])
        if result.suspect:
            rows.append(["suspect", result.suspect])
        # Some languages put the error first and some last.
        lines = list(filter(str.strip, result.stderr.splitlines()))
        if len(lines) > _FIRST_ERROR_LINES + _LAST_ERROR_LINES:
            lines = [*lines[:_FIRST_ERROR_LINES], "...", *lines[-_LAST_ERROR_LINES:]]
        rows += [["stderr", line] for line in lines]
        return Table(["", ""], [*rows, ["rerun", self.rerun(result)]], left=(0, 1))

    def _blocks(self) -> Iterator[Block]:
        strictness = ", strict" if self.strict else ""
        yield f"Solver {self.solver.removeprefix('-- ')}, {self.format}{strictness}"
        if self.judged:
            yield self.family_table()
        if any(result.form for result in self.judged):
            yield self.form_table()
        if outputs := dict.fromkeys(name for result in self.judged for name in result.outputs):
            yield "Outputs judged: " + ", ".join(outputs)
        if unknown := self.unknown_outputs:
            yield f"Returned but never judged, so check the spelling: {', '.join(unknown)[:500]}"
        if failures := self.failures:
            yield Heading("The worst failures (counts that fail are marked above)")
            # One from each family first: a second from the same family seldom says more.
            firsts = list({result.family: result for result in reversed(failures)}.values())
            order = sorted(
                failures, key=lambda result: not any(result is first for first in firsts)
            )
            yield from map(self.failure_table, order[:_FAILURES_SHOWN])
        if (smallest := self.smallest_failure) and smallest.given:
            yield Heading("The smallest failure")
            yield self.failure_table(smallest, with_input=True)
        if silent := sum(result.suspect == SILENT_CUT for result in self.failures):
            yield (
                "If the solver cuts the rank, return `rank` with the coefficients: "
                f"{counted(silent, 'failure')} would then be judged as a cut rank, which passes "
                "unless --strict."
            )
        yield from self.complaints
        if self.large_left_out:
            yield (
                f"The {counted(self.large_left_out, 'large case')} did not run. Only those reach "
                "blocked and tall-skinny code: add --size all."
            )
        yield self.headline()
