"""Runs a solver in any language: one long-lived process, spoken to in lines of JSON."""

import json
import time
from collections.abc import Mapping, Sequence
from typing import Any

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import spelled_input
from refreg.solvers.child import Child
from refreg.solvers.runner import Answer, Failure, Hang, Request, Runner


class Process(Runner):
    def __init__(self, command: Sequence[str], timeout: float) -> None:
        if not command:
            raise InputError("the solver's command is empty")
        super().__init__(timeout)
        self._command = list(command)
        self._child = self._start()
        self._running = True

    def _start(self) -> Child:
        return Child(self._command)

    def _answer(self, request: Request, seconds: float) -> Answer:
        if not self._running:
            self._child = self._start()
            self._running = True
        line = json.dumps(vars(request) | {"input": spelled_input(request.input)})
        try:
            return self._read(self._reply(line.encode() + b"\n", seconds), request.id)
        except Failure:
            self._stop(grace=0)
            raise

    def _reply(self, request: bytes, seconds: float) -> Any:
        line = self._child.exchange(request, seconds)
        if line is None and (status := self._child.status) is not None:
            raise Hang(f"{_ending(status)}, and left a child process that holds its output open")
        if line is None:
            raise Hang(self._too_slow(seconds))
        if not line:
            raise Failure(_ending(self._stop(grace=1)))
        if len(line) >= limits.ANSWER_BYTES:
            raise Failure(f"it wrote {limits.ANSWER_BYTES:,} bytes without ending the line")
        try:
            return json.loads(
                line, parse_int=lambda text: int(text) if len(text) < 16 else float(text)
            )
        except (ValueError, RecursionError):
            start = quoted(line[:200].decode(errors="replace").strip(), 120)
            if self._child.lines_read == 1 and not line.lstrip().startswith(b"{"):
                raise Failure(
                    f"it starts with a banner or a log line, which is not JSON: {start}. "
                    "Only answers may go to standard output"
                ) from None
            raise Failure(f"its answer is not JSON: {start}") from None

    def _too_slow(self, seconds: float) -> str:
        return f"no answer within {seconds:g} s; does it flush after each line?"

    def _read(self, reply: Any, case_id: str) -> Answer:
        if not isinstance(reply, Mapping) or reply.get("id") != case_id:
            raise Failure(f"its answer does not carry the id that was asked: {quoted(reply, 120)}")
        if isinstance(reply.get("output"), dict):
            return Answer(reply["output"])
        if reply.get("refused") is not None:
            return Answer(verdict="refused", detail=str(reply["refused"])[:300])
        if reply.get("unsupported"):
            return Answer(verdict="unsupported")
        raise Failure(f"its answer has no output, refused or unsupported: {quoted(reply, 120)}")

    def _stop(self, grace: float) -> int:
        was_running, self._running = self._running, False
        return self._child.stop(grace) if was_running else 0

    def standard_error(self) -> str:
        if self._running:
            time.sleep(0.002)  # it comes down another pipe than the answer, and may lag a little
        text, self._child.errors = self._child.errors, b""
        return text.decode(errors="replace").strip()

    def close(self) -> None:
        self._stop(grace=1)


def _ending(status: int) -> str:
    return f"it was ended by signal {-status}" if status < 0 else f"it exited with status {status}"
