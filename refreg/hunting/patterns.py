"""Says what the failing inputs share, where trying their neighbours makes that plain."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from refreg.hunting.shrinking import Given, shape_of
from refreg.hunting.trials import Trial

T = TypeVar("T")
Fails = Callable[[Trial], bool | None]  # None if the input could not be judged

_MOST_TRIED = 72
_MOST_LISTED = 6


def shared_by_failures(trial: Trial, smallest: Given, fails: Fails, seconds: float) -> list[str]:
    """All that it says is true of the `smallest` failing input too."""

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
        return [f"{sum(again.values())} of {len(again)} like inputs of {size} fail too"]

    def with_columns(columns: int) -> Trial:
        return replace(trial, columns=columns, rows=max(trial.rows - trial.columns + columns, 1))

    if trial.operation == "givens":
        return []
    rows, columns = shape_of(smallest)
    columns += bool(smallest.get("intercept"))
    notes = []
    if trial.operation != "simple":
        widths = outcomes(range(1, _MOST_TRIED + 1), with_columns, share=0.6)
        notes.append(_among_sizes(widths | {trial.columns: True, columns: True}, "columns"))
    near = range(max(trial.rows - 9, 1), trial.rows + 10)
    heights = outcomes(near, lambda height: replace(trial, rows=height), share=0.3)
    notes.append(_among_sizes(heights | {trial.rows: True, rows: True}, "rows"))
    option = next((name for name in ("weights", "pivoting", "rcond") if smallest.get(name)), "")
    if option and fails(replace(trial, option=False)) is False:
        notes.append(f"only with {option}")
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
