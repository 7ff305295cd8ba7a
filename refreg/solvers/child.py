"""A child process that is spoken to a line at a time, and never outlives its use."""

import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, cast

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError

_STDERR_BYTES = 4_000
_PATIENCE = 0.5  # seconds between looks at whether it is still alive


class Child:
    """It runs in a group of its own, so that whatever it starts can be ended with it."""

    def __init__(self, command: Sequence[str], shares_stderr: bool = False) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                command,
                stdin=pipe,
                stdout=pipe,
                stderr=None if shares_stderr else pipe,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(
                f"cannot start the program {quoted(command[0], 200)}: {reason}"
            ) from None
        self._stdin = cast(IO[bytes], self._process.stdin)
        self._stdout = cast(IO[bytes], self._process.stdout)
        self.errors = b""
        self.lines_read = 0
        self._draining = _started(self._drain_errors)
        self._talking = _started(lambda: None)

    @property
    def status(self) -> int | None:
        """None while it runs."""
        return self._process.poll()

    def _drain_errors(self) -> None:
        stderr = self._process.stderr
        while stderr and (chunk := os.read(stderr.fileno(), 1 << 16)):
            self.errors = (self.errors + chunk)[-_STDERR_BYTES:]

    def exchange(self, request: bytes, seconds: float) -> bytes | None:
        """The next line that is not blank, b"" if the output has ended, or None if none came."""
        replies: list[bytes] = []

        def talk() -> None:
            with suppress(OSError):  # it has died, and what it wrote before may still say why
                self._stdin.write(request)
                self._stdin.flush()
            while (line := self._stdout.readline(limits.ANSWER_BYTES)) in (b"\n", b"\r\n"):
                pass
            replies.append(line)

        deadline = time.monotonic() + seconds
        self._talking = _started(talk)
        while not replies and (left := deadline - time.monotonic()) > 0:
            # A launcher may end well and leave the work to its child. One that has died has not.
            has_died = bool(self.status)
            self._talking.join(min(left, _PATIENCE))
            if has_died:
                break
        self.lines_read += len(replies)
        return replies[0] if replies else None

    def stop(self, grace: float) -> int:
        """Give it `grace` seconds to end by itself, then end it. Return its exit status."""
        try:
            if grace and not self._talking.is_alive():
                with suppress(OSError):
                    self._stdin.close()
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(grace)
        finally:
            with suppress(OSError):
                if hasattr(os, "killpg"):
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.kill()
        threads = self._draining, self._talking
        for thread in threads:
            thread.join(1)
        if not any(thread.is_alive() for thread in threads):  # closing would wait for them
            for stream in filter(None, [self._stdin, self._stdout, self._process.stderr]):
                with suppress(OSError):
                    stream.close()
        return self._process.wait()


def _started(target: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=target, daemon=True)
    thread.start()
    return thread
