"""Says what the failing inputs share, where trying their neighbours makes that plain."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from refreg.hunting.trials import Trial, kinds_of

T = TypeVar("T")
Fails = Callable[[Trial], bool | None]  # None if the input could not be judged

_MOST_TRIED = 72
_MOST_LISTED = 6


def shared_by_failures(trial: Trial, fails: Fails, seconds: float) -> list[str]:
    def outcomes(choices: Iterable[T], make: Callable[[T], Trial], share: float) -> dict[T, bool]:
        """Whether each choice fails, for as many as this share of the time allows."""
        deadline, found = time.monotonic() + share * seconds, {}
        for choice in choices:
            if time.monotonic() > deadline:
                break
            if (failed := fails(make(choice))) is not None:
                found[choice] = failed
        return found

    def redrawn(k: int) -> Trial:
        return replace(trial, label=f"{trial.label}/{k}")

    # If fresh draws of the same kind and size do not all fail, only a rate can be given.
    again = outcomes(range(6), redrawn, share=0.1)
    if not all(again.values()):
        again = outcomes(range(400), redrawn, share=0.9)
        size = f"{trial.rows} x {trial.columns}"
        return [
            f"{sum(again.values())} of {len(again)} other {trial.kind} inputs of {size} fail too"
        ]

    def with_columns(columns: int) -> Trial:
        return replace(trial, columns=columns, rows=max(trial.rows - trial.columns + columns, 1))

    kinds = outcomes(kinds_of(trial.operation), lambda kind: replace(trial, kind=kind), share=0.2)
    widths = outcomes(range(1, _MOST_TRIED + 1), with_columns, share=0.5) | {trial.columns: True}
    near = range(max(trial.rows - 9, 1), trial.rows + 10)
    heights = outcomes(near, lambda rows: replace(trial, rows=rows), share=0.2) | {trial.rows: True}
    notes = [_among_sizes(widths, "columns"), _among_sizes(heights, "rows")]
    if 0 < 3 * sum(kinds.values()) <= len(kinds):
        notes.append(f"only on {_either(kind for kind in kinds if kinds[kind])} input")
    if trial.option and fails(replace(trial, option=False)) is False:
        notes.append("only with pivoting" if trial.operation == "qr" else "only with weights")
    return list(filter(None, notes))


def _among_sizes(found: dict[int, bool], noun: str) -> str:
    failing = sorted(size for size, failed in found.items() if failed)
    passing = sorted(size for size, failed in found.items() if not failed)
    if not passing:
        return ""
    tried = f"of {len(found)} sizes tried from {min(found)} to {max(found)}"
    if passing[-1] == failing[0] - 1 and len(failing) > 2:
        return f"only with {failing[0]} {noun} or more, {tried}"
    if len(failing) <= min(_MOST_LISTED, len(passing) // 2):
        return f"only with {_either(failing)} {noun}, {tried}"
    return ""


def _either(choices: Iterable[object]) -> str:
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last
