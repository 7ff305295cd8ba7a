"""What comes back from a solver, and what a solver must offer the judge."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from refreg.suite.store import Case


@dataclass(frozen=True)
class Answer:
    """Outputs or, with a verdict of "refused", "crashed" or "unsupported", the reason for none."""

    outputs: Mapping[str, Any] = field(default_factory=dict)
    verdict: str | None = None
    detail: str = ""


class Runner:
    def ask(self, case: Case) -> Answer:
        raise NotImplementedError

    def standard_error(self) -> str:
        """What the solver wrote there during the last case."""
        return ""

    def close(self) -> None:
        """Release whatever the solver holds."""
