"""The outcome of a check, for people and as JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from refreg.checking.results import VERDICTS, Result
from refreg.display import Block, Displayed, Heading, Marked, Table, counted
from refreg.verdicts.digits import show_digits

_FAILURES_SHOWN = 6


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

    @property
    def failures(self) -> list[Result]:
        """Those that are not known, the worst first."""
        failed = [result for result in self.results if result.passed is False and not result.known]
        return sorted(
            failed, key=lambda r: (-VERDICTS.index(r.verdict), -(r.usage or float("inf")))
        )

    @property
    def judged(self) -> list[Result]:
        return [result for result in self.results if result.passed is not None]

    @property
    def passed(self) -> bool:
        return bool(self.judged) and not self.failures and not self.complaints

    @property
    def families(self) -> dict[str, list[Result]]:
        groups: dict[str, list[Result]] = {}
        for result in self.judged:
            groups.setdefault(result.family, []).append(result)
        return groups

    def rerun(self, result: Result) -> str:
        """The command that runs this case alone."""
        words = [f"--only {result.id}", self.options]
        words.insert(2 if self.solver.startswith("--") else 0, self.solver)
        return " ".join(filter(None, ["refreg check", *words]))

    def as_json(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "solver": self.solver,
            "format": self.format,
            "strict": self.strict,
            "complaints": list(self.complaints),
            "results": [asdict(result) for result in self.results],
        }

    def headline(self) -> str:
        if not self.results:
            return (
                f"FAILED: no {self.format} case matches --only and --skip; see `refreg vectors "
                "list`"
            )
        if not self.judged:
            why = next((result.detail for result in self.results if result.detail), "")
            return f"FAILED: no case was judged, because all are unsupported. {why}".strip()
        counts = Counter(result.verdict for result in self.judged)
        verdicts = ", ".join(
            f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict]
        )
        known, skipped = (
            sum(result.known for result in self.results),
            len(self.results) - len(self.judged),
        )
        return (
            f"{'PASSED' if self.passed else 'FAILED'}: {len(self.failures):,} of "
            f"{counted(len(self.judged), 'case')} failed ({verdicts})"
            + f"; {counted(known, 'known failure')}" * bool(known)
            + f"; {skipped:,} unsupported" * bool(skipped)
        )

    def family_table(self) -> Table:
        shown = [verdict for verdict in VERDICTS if any(r.verdict == verdict for r in self.judged)]

        def cell(results: list[Result], verdict: str) -> str:
            found = [result for result in results if result.verdict == verdict]
            text = str(len(found) or ".")
            return Marked(text) if any(r.passed is False and not r.known for r in found) else text

        rows = [
            [
                family,
                *(cell(results, verdict) for verdict in shown),
                *map(show_digits, fewest_digits(results)),
            ]
            for family, results in self.families.items()
        ]
        return Table(["family", *shown, "fewest digits", "owed there"], rows)

    def failure_table(self, result: Result) -> Table:
        rows = [[result.verdict, result.id], ["what", result.detail]]
        if result.verdict != "crashed":
            rows.append(["suspect", result.catches])
        # Some languages put the error first and some last.
        lines = list(filter(str.strip, result.stderr.splitlines()))
        rows += [
            ["stderr", line]
            for line in (lines if len(lines) < 14 else [*lines[:7], "...", *lines[-6:]])
        ]
        return Table(["", ""], [*rows, ["rerun", self.rerun(result)]], left=(0, 1))

    def _blocks(self) -> Iterator[Block]:
        yield f"Solver {self.solver.removeprefix('-- ')}, {self.format}{', strict' * self.strict}"
        if self.judged:
            yield self.family_table()
        if outputs := dict.fromkeys(name for result in self.judged for name in result.outputs):
            yield "Outputs judged: " + ", ".join(outputs)
        returned = dict.fromkeys(name for result in self.judged for name in result.ignored)
        if unknown := [name for name in returned if name not in outputs]:
            yield f"Returned but never judged, so check the spelling: {', '.join(unknown)[:500]}"
        if failures := self.failures:
            yield Heading("The worst failures (counts that fail are marked above)")
            # One from each family first: a second from the same family seldom says more.
            firsts = list({result.family: result for result in reversed(failures)}.values())
            order = sorted(
                failures, key=lambda result: not any(result is first for first in firsts)
            )
            yield from map(self.failure_table, order[:_FAILURES_SHOWN])
        yield from self.complaints
        yield self.headline()
