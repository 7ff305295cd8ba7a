"""The hook through which an algorithm shows its steps."""

from typing import Any, Protocol

from refreg.arithmetic import Columns


class Observer(Protocol):
    def __call__(self, event: str, matrix: Columns, **details: Any) -> None:
        """Called after each step, with the live matrix: copy whatever is to be kept."""


def ignore(event: str, matrix: Columns, **details: Any) -> None:
    """The observer of a run that nobody watches."""
