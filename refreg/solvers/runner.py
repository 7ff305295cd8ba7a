"""What a solver is asked, what comes back, and how long it may take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from refreg.pickles import Migrated

# A request with more numbers than this gets more time, in proportion.
_ORDINARY_SIZE = 20_000

# A solver that has never answered is not tried on every case: give up after so many failures.
_HANGS_BEFORE_GIVING_UP = 3
_CRASHES_BEFORE_GIVING_UP = 25


@dataclass(frozen=True)
class Request:
    """All that a solver is shown."""

    id: str
    operation: str
    format: str
    input: Mapping[str, Any]

    @property
    def size(self) -> int:
        """About how many numbers it holds. An update counts as a triangle's worth of them."""
        rows = self.input.get("x") or self.input.get("a") or ()
        width = 1 + (len(rows[0]) if rows and isinstance(rows[0], list) else 0)
        return len(rows) * width + len(self.input.get("steps", ())) * width * width // 2


@dataclass(frozen=True)
class Answer(Migrated):
    """Outputs or, with a verdict of "refused", "crashed" or "unsupported", the reason for none."""

    outputs: Mapping[str, Any] = field(default_factory=dict)
    verdict: str | None = None
    detail: str = ""
    traceback: str = ""
    may_be_refusal: bool = False  # a bug if the input is valid, but a usual way to reject others
    # Of a call on arrays: each output's shape beside the one owed, and the inputs that it changed.
    shapes: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    changed: Sequence[str] = ()


class Failure(Exception):
    """The solver died or wrote nonsense, and must be started again."""


class Hang(Failure):
    """It ran out of time."""


class Runner:
    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._has_answered = False
        self._failures: list[Failure] = []

    def ask(self, request: Request) -> Answer:
        if not self._has_answered and self._is_hopeless():
            detail = f"not tried, because it has answered no case so far: {self._failures[0]}"
            return Answer(verdict="crashed", detail=detail)
        try:
            answer = self._answer(request, self._timeout * max(1, request.size / _ORDINARY_SIZE))
        except Failure as failure:
            self._failures.append(failure)
            return Answer(verdict="crashed", detail=str(failure))
        self._has_answered = self._has_answered or answer.verdict != "unsupported"
        return answer

    def _is_hopeless(self) -> bool:
        hangs = sum(isinstance(failure, Hang) for failure in self._failures)
        return hangs >= _HANGS_BEFORE_GIVING_UP or len(self._failures) >= _CRASHES_BEFORE_GIVING_UP

    def _answer(self, request: Request, seconds: float) -> Answer:
        raise NotImplementedError

    def standard_error(self) -> str:
        """What the solver wrote there during the last case."""
        return ""

    def close(self) -> None:
        """Release whatever the solver holds."""
