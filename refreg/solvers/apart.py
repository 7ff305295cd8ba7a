"""Runs a Python solver, given by name, in a process of its own.

There it can hang in compiled code, crash, start children or write to descriptor 1, and the run goes
on. The command line does so for `module:function`, and `array:MODULE` always runs so.
`serve` is the child's side.
"""

import faulthandler
import json
import os
import sys
from typing import Any

from refreg.arithmetic.decimals import to_decimal
from refreg.arithmetic.inputs import is_sequence, iterate
from refreg.arithmetic.values import exact_value
from refreg.complexes import is_complex_number
from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import parsed_input
from refreg.solvers.array_calls import ArrayModule
from refreg.solvers.child import Child
from refreg.solvers.forms import PREFIX, takes_forms
from refreg.solvers.inprocess import InProcess, imported
from refreg.solvers.process import Process
from refreg.solvers.runner import Answer, Request

_LOADING_SECONDS = 600  # importing a library is not part of an answer
_START = "import sys; sys.path[:] = sys.argv[2:]; from refreg.solvers.apart import serve; serve()"


class Apart(str):
    """The name of a Python solver that is to run in its own process."""


class PythonProcess(Process):
    def __init__(self, name: str, timeout: float) -> None:
        self._name = name
        super().__init__([sys.executable, "-c", _START, name, *sys.path], timeout)

    def _start(self) -> Child:
        child, problem = Child(self._command, shares_stderr=True), "it was interrupted"
        try:
            greeting = child.exchange(b"", _LOADING_SECONDS)
            problem = (
                f"cannot load the solver {self._name}: it crashed or hung while being imported"
            )
            problem = json.loads(greeting) if greeting else problem
        finally:
            if problem:
                child.stop(grace=0)
        if problem:
            raise InputError(problem)
        return child

    def _too_slow(self, seconds: float) -> str:
        return f"no answer within {seconds:g} s"

    def _read(self, reply: Any, case_id: str) -> Answer:
        return Answer(**reply)


def _plain(output: Any, depth: int = 0) -> Any:
    """For JSON, with no loss. What is no number becomes text that describes it."""
    if isinstance(output, float) or output is None:
        return output
    if is_complex_number(output):
        return [_plain(output.real), _plain(output.imag)]
    if is_sequence(output) and depth < 4 and hasattr(output, "__len__"):
        return [_plain(entry, depth + 1) for entry in iterate(output, "output")]
    try:
        return str(to_decimal(exact_value(output), 150))
    except InputError:
        return quoted(output)


def serve() -> None:
    # The protocol takes the two streams for itself, and the solver gets harmless ones.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    name = sys.argv[1]
    del sys.argv[1:]
    try:
        is_array = takes_forms(name)
        runner = ArrayModule(name.removeprefix(PREFIX)) if is_array else InProcess(imported(name))
    except InputError as error:
        print(json.dumps(str(error)), file=replies, flush=True)
        return
    print('""', file=replies, flush=True)
    for line in requests:
        fields = json.loads(line)
        answer = runner.ask(Request(**fields | {"input": parsed_input(fields["input"])}))
        outputs = {str(key): _plain(value) for key, value in answer.outputs.items()}
        print(json.dumps(vars(answer) | {"outputs": outputs}), file=replies, flush=True)
