"""The outcome of a hunt: for people, as JSON, and as files for a bug report."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from refreg.arithmetic.decimals import show
from refreg.checking.report import check_command
from refreg.checking.run import rerun_options
from refreg.display import Block, Displayed, Heading, Table, counted, plain, render
from refreg.files import PathLike, write_atomically
from refreg.hunting.judge import CATCHES, Attempt
from refreg.hunting.shrinking import shape_of
from refreg.suite.case import Case
from refreg.suite.store import family_text
from refreg.tolerances.formats import FORMATS
from refreg.trees import leaves
from refreg.verdicts.answers import MAIN_OUTPUTS, backward_errors, plain_tree
from refreg.verdicts.scale import VERDICTS

_MOST_SHOWN = 24  # rows or columns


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
            "failure": asdict(self.failure.result) | {"input": self.failure.case.input}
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
        errors = {}
        if not failure.answer.verdict:
            errors = backward_errors(
                case.operation, case.input, failure.answer.outputs, FORMATS[case.format]
            )
        unit = Decimal(2) ** -FORMATS[case.format].bits
        return [
            [result.verdict, f"{case.operation} of {rows:,} x {columns:,}{more}"],
            ["what", result.detail],
            *(
                ["backward error", f"{show(x, 2)} {name}, or {show(x / unit, 2)} u"]
                for name, x in errors.items()
            ),
            *(["pattern", text] for text in self.shared),
        ]


def save(found: Hunt, directory: PathLike, timeout: float) -> Hunt:
    """A file a case, so that `check` runs them in this order."""
    assert found.failure
    name = found.failure.case.id.rpartition("/")[2]
    for k, case in enumerate([*found.before, found.failure.case]):
        text = family_text(case.operation, case.family.partition("/")[2], CATCHES, [case.stored()])
        write_atomically(Path(directory, name, f"{k:03}.json"), text)
    command = check_command(
        found.solver, rerun_options(found.format, False, directory, timeout, "all")
    )
    saved = replace(found, note=str(Path(directory, f"{name}.md")), command=command)
    write_atomically(saved.note, _note(saved, found.failure))
    return saved


def _note(found: Hunt, failure: Attempt) -> str:
    case = failure.case
    blocks: list[Block] = [
        Heading(f"A wrong {case.operation} in {case.format}"),
        Table(["", ""], found._findings(failure), left=(0, 1)),
        Heading("The input"),
        *_input_blocks(case),
    ]
    if found.before:
        blocks.append(
            f"It must come after the {counted(len(found.before), 'input')} saved with it."
        )
    main = next((name for name in MAIN_OUTPUTS if name in failure.answer.outputs), None)
    if main and main != "r":
        got = list(leaves(plain_tree(failure.answer.outputs[main])))
        true = list(leaves(case.expected[main]["value"])) if main in case.expected else []
        rows = [
            [
                str(k),
                x if isinstance(x, str) else show(x, 17),
                show(Decimal(true[k]), 17) if k < len(true) else "",
            ]
            for k, x in enumerate(got[: 3 * _MOST_SHOWN])
        ]
        blocks += [Heading("The answer and the truth"), Table([main, "got", "true"], rows)]
    else:
        blocks += [Heading("The answer and the truth"), f"{failure.result.detail}."]
    blocks += [
        Heading("To see it again"),
        "A stable answer has a backward error of some tens of u.",
    ]
    return f"{render(blocks, 'markdown')}\n\n    {plain(found.command)}\n"


def _input_blocks(case: Case) -> Iterator[Block]:
    given, (rows, columns) = case.input, shape_of(case.input)
    if max(rows, columns) > _MOST_SHOWN:
        yield "It is too large to show. The JSON file in the folder of this name holds it in full."
        return
    others = [name for name in ("y", "weights") if given.get(name)]
    table = [
        [repr(x).removesuffix(".0") for x in (*row, *(given[name][i] for name in others))]
        for i, row in enumerate(given.get("a") or given["x"])
    ]
    yield Table([*map(str, range(columns)), *others], table, left=())
    if settings := [
        f"{name}: {given[name]}" for name in ("intercept", "pivoting") if name in given
    ]:
        yield ", ".join(settings)
    if "steps" in given:
        yield f"Then come {counted(len(given['steps']), 'step')}, which the JSON file lists."
