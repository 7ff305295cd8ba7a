"""Saves a failure: as vectors, and as a note for a maintainer who has never heard of refreg."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path
from typing import Any

from refreg.arithmetic.decimals import show
from refreg.checking.report import check_command
from refreg.checking.run import rerun_options
from refreg.display import Block, Heading, Table, counted, plain, render
from refreg.files import PathLike, write_atomically
from refreg.hunting.judge import CATCHES, Attempt
from refreg.hunting.report import Hunt
from refreg.hunting.shrinking import shape_of
from refreg.operations import spelled_input
from refreg.solvers.forms import FORMS, form_of, plain_id
from refreg.suite.case import Case
from refreg.suite.store import family_text
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.formats import ALL_FORMATS
from refreg.trees import leaves
from refreg.verdicts.answers import MAIN_OUTPUTS, backward_error, plain_tree

_MOST_PASTED = 3_000  # numbers of input
_MOST_SHOWN = 72  # numbers of output

_SUBJECTS = {
    "fit": (
        "least-squares solution",
        "The task is to find the x that makes the length of ax - b least.",
    ),
    "lstsq": (
        "least-squares solution",
        "The task is to find, for each column of b, the x that makes the length of ax - b least.",
    ),
    "pinv": ("pseudoinverse", "The task is to find x, the Moore-Penrose pseudoinverse of a."),
    "simple": ("straight-line fit", "The task is to fit a straight line to y against x."),
    "qr": ("QR factorization", "The task is to factor a into an orthogonal Q and a triangular R."),
    "svd": (
        "singular value decomposition",
        "The task is to factor a into U, singular values and V.",
    ),
    "givens": (
        "plane rotation",
        "The task is to find c, s and r with cf + sg = r and cg - sf = 0.",
    ),
    "update": (
        "updated fit",
        "The task is to keep a least-squares fit of y on x through the steps.",
    ),
}


def save(found: Hunt, directory: PathLike, timeout: float) -> Hunt:
    """A file a case, so that `check` runs them in this order."""
    assert found.failure
    name = plain_id(found.failure.case.id).rpartition("/")[2]
    for k, case in enumerate([*found.before, found.failure.case]):
        stored = case.stored() | {"id": plain_id(case.id)}  # a check tries it in each form
        text = family_text(case.operation, case.family.partition("/")[2], CATCHES, [stored])
        write_atomically(Path(directory, name, f"{k:03}.json"), text)
    command = check_command(
        found.solver, rerun_options(found.format, False, directory, timeout, "all")
    )
    saved = replace(found, note=str(Path(directory, f"{name}.md")), command=command)
    write_atomically(saved.note, _note(saved, found.failure))
    return saved


def _note(found: Hunt, failure: Attempt) -> str:
    case, (subject, task) = failure.case, _SUBJECTS[failure.case.operation]
    rows, columns = shape_of(case.input)
    size = f"{rows:,} x {columns + bool(case.input.get('intercept') and case.operation == 'fit'):,}"
    who = found.library or found.solver.removeprefix("-- ")
    trouble = {"crashed": "A crash in", "refused": "No"}.get(failure.result.verdict, "A wrong")
    precision = ALL_FORMATS[case.format].precision
    parts = [
        _markdown(
            Heading(f"{trouble} {subject} from {who}, for a {size} input in {precision} precision"),
            Heading("The input"),
            f"{task} {_about_the_input(case)}".strip(),
        ),
        _as_code(case),
        _markdown(Heading("What came back, and what should have"), *_outcome(failure)),
        _markdown(Heading("When it happens"), *_circumstances(found)),
        _markdown(
            Heading("To see it again"),
            "The true values were worked out in exact arithmetic, by refreg. With that installed, "
            "and the folder that was saved beside this note:",
        ),
        f"    {plain(found.command)}",
    ]
    return "\n\n".join(parts) + "\n"


def _markdown(*blocks: Block) -> str:
    return render(blocks, "markdown")


def _about_the_input(case: Case) -> str:
    sentences = []
    if case.input.get("weights"):
        sentences.append("The square of each row's residual is multiplied by its weight.")
    if case.family == "fit/rank":
        sentences.append("The columns are dependent, so many x do that, and any of them will do.")
    if case.input.get("pivoting"):
        sentences.append("The columns are pivoted.")
    if case.input.get("rcond"):
        sentences.append("Singular values under rcond times the largest count as 0.")
    if ALL_FORMATS[case.format].is_complex:
        sentences.append("The numbers are complex, and each is written as [real, imaginary].")
    if ALL_FORMATS[case.format].precision == "single":
        sentences.append("Convert each number to a 32-bit float, in which it is exact.")
    if form := form_of(case.id):
        sentences.append(f"The call was made with {FORMS[form]}.")
    return " ".join(sentences)


def _as_code(case: Case) -> str:
    """Lines that are the same in Python and JavaScript."""
    given = spelled_input(case.input)
    if case.operation == "fit":
        ones = [1.0] if given.pop("intercept") else []
        given = {"a": [[*ones, *row] for row in given.pop("x")], "b": given.pop("y"), **given}
    given = {
        name: value for name, value in given.items() if value is not None and name != "pivoting"
    }
    if sum(1 for _ in leaves(list(given.values()))) > _MOST_PASTED:
        return "It is too large to paste. The last JSON file in the folder of this name holds it."
    lines = [f"{name} = {_literal(value)}" for name, value in given.items()]
    return "\n".join(["```", *lines, "```"])


def _literal(value: Any) -> str:
    if isinstance(value, list) and value and isinstance(value[0], list | Mapping):
        return "[\n" + "".join(f"    {json.dumps(entry)},\n" for entry in value) + "]"
    return json.dumps(int(value) if isinstance(value, bool) else value)


def _outcome(failure: Attempt) -> Iterator[Block]:
    case, answer, result = failure.case, failure.answer, failure.result
    if answer.verdict:
        yield f"No answer came back, though the input is valid: {result.detail}."
    elif result.number == EXCESS:
        yield "Each coefficient is nearly right, but together they fit far worse than they should."
    else:
        yield _in_plain_words(result.detail) + "."
    blamed = result.number.partition("[")[0]
    for name in dict.fromkeys([blamed, *MAIN_OUTPUTS[:5]]):
        stored = case.expected.get(name)
        if (
            isinstance(stored, dict)
            and name != EXCESS
            and (name in answer.outputs or answer.verdict)
        ):
            yield _beside(name, answer.outputs.get(name, []), stored["value"], case.operation)
    if case.operation in ("qr", "svd"):
        for name, output in answer.outputs.items():
            if name not in case.expected and len(numbers := _numbers(output)) <= _MOST_SHOWN:
                yield f"{name} came back as, row by row: {', '.join(numbers)}"
    error = (
        backward_error(case.input, answer.outputs, ALL_FORMATS[case.format])
        if case.operation == "fit"
        else None
    )
    if error and error > (rounding := ALL_FORMATS[case.format].backward_error(1)):
        yield (
            f"For that answer to be the exact one, the data would have to move by {show(error, 2)} "
            f"of their size. Rounding in a sound method explains about {show(rounding, 1)}."
        )
    if result.suspect and result.suspect != result.catches:
        yield f"A likely cause: {result.suspect}."


def _in_plain_words(detail: str) -> str:
    detail = re.sub(r" within (\S+?)(, or normwise \S+)?$", r", to within \1 for rounding", detail)
    return re.sub(
        r", in a fit of rank (\d+) to no nearby data: .*",
        r", which no cut of the rank to \1 explains",
        detail,
    )


def _numbers(output: Any) -> list[str]:
    return [x if isinstance(x, str) else show(x, 17) for x in leaves(plain_tree(output))]


def _beside(name: str, got: Any, true: Any, operation: str) -> Table:
    wanted = ["" if text is None else show(Decimal(text), 17) for text in leaves(true)]
    pairs = zip_longest(_numbers(got), wanted, fillvalue="")
    rows = [[str(k), *pair] for k, pair in enumerate(pairs)]
    label = {
        "coefficients": "x",
        "x": "x, by rows",
        "r": "R, by rows, up to each row's sign" if operation == "qr" else "r",
    }.get(name, name)
    return Table([label, "came back", "true"], rows[:_MOST_SHOWN])


def _circumstances(found: Hunt) -> Iterator[Block]:
    if found.before:
        yield f"It must come after the {counted(len(found.before), 'input')} saved with it."
    for text in found.shared or ["no pattern in the failures was established"]:
        yield f"{text[0].upper()}{text[1:]}."
