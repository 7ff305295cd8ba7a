"""Runs a solver in any language: one long-lived process, spoken to in lines of JSON."""

import json
import os
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any, cast

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError
from refreg.solvers.runner import Answer, Request, Runner

_STDERR_BYTES = 4_000

# A program that has never answered is not tried on every case: give up after so many failures.
_HANGS_BEFORE_GIVING_UP, _CRASHES_BEFORE_GIVING_UP = 3, 25


class _Child:
    """The process, in a group of its own so that whatever it starts can be ended with it."""

    def __init__(self, command: Sequence[str]) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot start the program {quoted(command[0], 200)}: "
                f"{getattr(error, 'strerror', error)}"
            ) from None
        self._stdin, self._stdout, self._stderr = cast(
            tuple[IO[bytes], ...], (self._process.stdin, self._process.stdout, self._process.stderr)
        )
        self.errors = b""
        self._threads = [self._start(self._drain_errors)]

    def _start(self, target: Any) -> threading.Thread:
        thread = threading.Thread(target=target, daemon=True)
        thread.start()
        return thread

    def _drain_errors(self) -> None:
        while chunk := os.read(self._stderr.fileno(), 1 << 16):
            self.errors = (self.errors + chunk)[-_STDERR_BYTES:]

    def exchange(self, request: bytes, timeout: float) -> bytes | None:
        """The next line that is not blank, b"" if the output has ended, or None on a timeout."""
        replies: list[bytes] = []

        def talk() -> None:
            with suppress(OSError):  # it has died, and what it wrote before may still say why
                self._stdin.write(request)
                self._stdin.flush()
            while (line := self._stdout.readline(limits.ANSWER_BYTES)) in (b"\n", b"\r\n"):
                pass
            replies.append(line)

        self._threads[1:] = [self._start(talk)]
        self._threads[1].join(timeout)
        return replies[0] if replies else None

    def stop(self, grace: float) -> int:
        """Give it `grace` seconds to end by itself, then end it. Return its exit status."""
        try:
            if grace and not any(thread.is_alive() for thread in self._threads[1:]):
                with suppress(OSError):
                    self._stdin.close()
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(grace)
        finally:
            with suppress(OSError):
                if hasattr(os, "killpg"):
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.kill()
        for thread in self._threads:
            thread.join(1)
        if not any(thread.is_alive() for thread in self._threads):  # closing would wait for them
            for stream in self._stdin, self._stdout, self._stderr:
                with suppress(OSError):
                    stream.close()
        return self._process.wait()


class Process(Runner):
    def __init__(self, command: Sequence[str], timeout: float) -> None:
        if not command:
            raise InputError("the solver's command is empty")
        self._command, self._timeout = list(command), timeout
        self._child, self._running = _Child(command), True
        self._has_answered, self._hangs, self._crashes = False, 0, 0

    def ask(self, request: Request) -> Answer:
        if not self._has_answered and (
            self._hangs >= _HANGS_BEFORE_GIVING_UP or self._crashes >= _CRASHES_BEFORE_GIVING_UP
        ):
            self._child.errors = b""
            return Answer(
                verdict="crashed",
                detail="not tried, because the program has answered no case so far",
            )
        if not self._running:
            self._child, self._running = _Child(self._command), True
        line = self._child.exchange(json.dumps(vars(request)).encode() + b"\n", self._timeout)
        if line is None:
            self._hangs += 1
            return self._crash(
                f"no answer within {self._timeout:g} s; does it flush after each line?"
            )
        if not line:
            status = self._stop(grace=1)
            return self._crash(
                f"it was ended by signal {-status}"
                if status < 0
                else f"it exited with status {status}"
            )
        if len(line) >= limits.ANSWER_BYTES:
            return self._crash(f"it wrote {limits.ANSWER_BYTES:,} bytes without ending the line")
        try:
            answer = _read_reply(line, request.id)
        except (ValueError, RecursionError) as error:
            return self._crash(
                f"{error}: {quoted(line[:200].decode(errors='replace').strip(), 120)}"
            )
        self._has_answered = True
        return answer

    def _stop(self, grace: float) -> int:
        was_running, self._running = self._running, False
        return self._child.stop(grace) if was_running else 0

    def _crash(self, detail: str) -> Answer:
        self._stop(grace=0)
        self._crashes += 1
        return Answer(verdict="crashed", detail=detail)

    def standard_error(self) -> str:
        if self._running:
            time.sleep(0.002)  # it comes down another pipe than the answer, and may lag a little
        text, self._child.errors = self._child.errors, b""
        return text.decode(errors="replace").strip()

    def close(self) -> None:
        self._stop(grace=1)


def _read_reply(line: bytes, case_id: str) -> Answer:
    try:
        reply = json.loads(
            line, parse_int=lambda text: int(text) if len(text) < 16 else float(text)
        )
    except ValueError:
        raise ValueError("its answer is not JSON") from None
    if not isinstance(reply, dict) or reply.get("id") != case_id:
        raise ValueError("its answer does not carry the id that was asked")
    if isinstance(reply.get("output"), dict):
        return Answer(reply["output"])
    if reply.get("refused") is not None:
        return Answer(verdict="refused", detail=str(reply["refused"])[:300])
    if reply.get("unsupported"):
        return Answer(verdict="unsupported")
    raise ValueError("its answer has no output, refused or unsupported")
