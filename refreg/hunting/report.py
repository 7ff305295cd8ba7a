"""The outcome of a hunt: for people, and as JSON."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from refreg.arithmetic.decimals import show
from refreg.display import Block, Displayed, Table, counted
from refreg.hunting.judge import Attempt
from refreg.hunting.shrinking import shape_of
from refreg.operations import spelled_input
from refreg.suite.case import Case
from refreg.tolerances.formats import ALL_FORMATS
from refreg.verdicts.answers import backward_error
from refreg.verdicts.scale import VERDICTS


@dataclass(frozen=True, repr=False)
class Hunt(Displayed):
    solver: str
    format: str
    seed: int
    verdicts: Mapping[str, int]
    seconds: float  # of searching
    usage: float  # the largest error of all, as a share of its normwise tolerance
    failure: Attempt | None = None
    before: tuple[Case, ...] = ()  # the inputs that it fails only after
    shared: tuple[str, ...] = ()  # what the failing inputs have in common
    note: str = ""  # the file of the bug report
    command: str = ""  # that fails on what was saved
    library: str = ""  # with its version, where that is known
    first_seen: str = ""  # how the input was made, before it was shrunk

    def __bool__(self) -> bool:
        return self.passed

    @property
    def passed(self) -> bool:
        return self.failure is None

    @property
    def trials(self) -> int:
        return sum(self.verdicts.values())

    @property
    def case(self) -> Case | None:
        """The smallest failing input that was found."""
        return self.failure.case if self.failure else None

    def as_json(self) -> dict[str, Any]:
        names = "passed", "solver", "format", "seed", "trials", "seconds", "verdicts", "usage"
        document = {name: getattr(self, name) for name in (*names, "shared", "note", "command")}
        if self.failure is None:
            return document | {"failure": None}
        return document | {
            "failure": asdict(self.failure.result)
            | {"input": spelled_input(self.failure.case.input)}
        }

    def _blocks(self) -> Iterator[Block]:
        counts = ", ".join(f"{self.verdicts[v]:,} {v}" for v in VERDICTS if v in self.verdicts)
        searched = f"{counted(self.trials, 'input')} in {self.seconds:.1f} s ({counts})"
        yield f"Solver {self.solver.removeprefix('-- ')}, {self.format}, seed {self.seed}"
        if self.failure is None:
            yield f"PASSED: no failure in {searched}"
            return
        rows = self._findings(self.failure)
        if self.note:
            rows += [["note", self.note], ["rerun", self.command]]
        yield Table(["", ""], rows, left=(0, 1))
        yield f"FAILED: found {self.failure.case.id}, after {searched}"

    def _findings(self, failure: Attempt) -> list[list[str]]:
        case, result = failure.case, failure.result
        rows, columns = shape_of(case.input)
        more = ", and an intercept" if case.input.get("intercept") else ""
        error = (
            backward_error(case.input, failure.answer.outputs, ALL_FORMATS[case.format])
            if case.operation == "fit"
            else None
        )
        unit = Decimal(2) ** -ALL_FORMATS[case.format].bits
        found = [
            [result.verdict, f"{case.operation} of {rows:,} x {columns:,}{more}"],
            ["what", result.detail],
        ]
        if error is not None:
            found.append(
                [
                    "backward error",
                    f"{show(error, 2)} of each column, or {show(error / unit, 2)} roundings",
                ]
            )
        if self.first_seen:
            found.append(["first seen on", self.first_seen])
        return [*found, *(["pattern", text] for text in self.shared)]
