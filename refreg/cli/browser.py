"""What the web page asks for. It runs in the browser, and answers in JSON."""

import io
import json
import linecache
import shlex
import tempfile
import traceback
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, NoReturn

from refreg.cli import verify
from refreg.display import Block, Heading, Marked, plain
from refreg.errors import InputError, RefregError
from refreg.solvers.deadline import OutOfTime, time_limit
from refreg.teach.exercises import EXERCISES, SECONDS_A_CASE, grade
from refreg.web import examples
from refreg.web.frames import frames

_EDITOR = "your code"  # its name in a traceback
_MOST_PRINTED = 2_000


def answer(request: str) -> str:
    given = json.loads(request)
    try:
        return json.dumps(_ACTIONS[given.pop("action")](**given))
    except RefregError as error:
        return json.dumps({"error": plain(error)})


def _as_json(blocks: Iterable[Block]) -> dict[str, Any]:
    """The last block is the verdict."""

    def one(block: Block) -> dict[str, Any]:
        if isinstance(block, str):
            return {"heading" if isinstance(block, Heading) else "text": plain(block)}
        rows = [[[plain(cell), isinstance(cell, Marked)] for cell in row] for row in block.rows]
        return {"header": list(map(plain, block.header)), "rows": rows, "left": list(block.left)}

    *body, last = blocks
    return {"blocks": list(map(one, body)), "status": plain(last)}


def _contents() -> dict[str, Any]:
    exercises = [{"name": n, "title": e.title, "source": e.source} for n, e in EXERCISES.items()]
    return {"claims": examples.CLAIMS, "algorithms": examples.ALGORITHMS, "exercises": exercises}


class _Options(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"Options: {message}")


def _verify(data: str, output: str, options: str) -> dict[str, Any]:
    parser = _Options(add_help=False, allow_abbrev=False)
    verify.add_arguments(parser)
    try:
        words = shlex.split(options)
    except ValueError as error:
        parser.error(str(error))
    arguments = parser.parse_args(["Data", "--claimed", "Output", *words], Namespace(program=None))
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, text in ("Data", data), ("Output", output):
            if not text.strip():
                raise InputError(
                    f"{name} is empty: paste it, drop a file on it, or load an example"
                )
            Path(name).write_text(text, encoding="utf-8", errors="replace")
        with warnings.catch_warnings(record=True) as caught:
            design, report = verify.of_a_fit(arguments)
    notes = [*(design.notes() if design else ()), *(str(own.message) for own in caught)]
    return _as_json([*filter(None, [" ".join(notes)]), *report._blocks()])


def _steps(topic: str, matrix: str, precision: str) -> dict[str, Any]:
    return {"frames": list(frames(topic, matrix, precision))}


class _Printed(io.StringIO):
    """Only the start of what is printed, which a loop may never end."""

    def write(self, text: str) -> int:
        super().write(text[: max(_MOST_PRINTED - self.tell(), 0)])
        return len(text)


def _grade(name: str, source: str) -> dict[str, Any]:
    linecache.cache[_EDITOR] = len(source), None, source.splitlines(keepends=True), _EDITOR
    names: dict[str, Any] = {"__name__": "exercise"}
    with redirect_stdout(printed := _Printed()), redirect_stderr(printed):
        try:
            with time_limit(SECONDS_A_CASE):
                exec(compile(source, _EDITOR, "exec"), names)
        except OutOfTime:
            return _as_json([f"FAILED: the code was stopped after {SECONDS_A_CASE} s"])
        except (Exception, SystemExit) as error:
            trace = error.__traceback__ and error.__traceback__.tb_next
            lines = "".join(traceback.format_exception(type(error), error, trace)).splitlines()
            return _as_json([f"FAILED: {lines[-1]}"]) | {"printed": "\n".join(lines)}
        if getattr(names.get(name), "__name__", None) != name:
            raise InputError(f"the code has no function named {name}")
        report = grade(names[name])
    return _as_json(report._blocks()) | {"printed": printed.getvalue()}


_ACTIONS: dict[str, Any] = {
    "contents": _contents,
    "verify": _verify,
    "steps": _steps,
    "grade": _grade,
}
