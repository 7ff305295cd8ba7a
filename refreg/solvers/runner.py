"""What a solver is asked, and what comes back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Request:
    """All that a solver is shown."""

    id: str
    operation: str
    format: str
    input: Mapping[str, Any]


@dataclass(frozen=True)
class Answer:
    """Outputs or, with a verdict of "refused", "crashed" or "unsupported", the reason for none."""

    outputs: Mapping[str, Any] = field(default_factory=dict)
    verdict: str | None = None
    detail: str = ""


class Runner:
    def ask(self, request: Request) -> Answer:
        raise NotImplementedError

    def standard_error(self) -> str:
        """What the solver wrote there during the last case."""
        return ""

    def close(self) -> None:
        """Release whatever the solver holds."""
