"""The record of a selection."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

from refreg.arithmetic import Number
from refreg.arithmetic.decimals import show
from refreg.display import Block, Displayed, Table
from refreg.regression.results import Fit

REASONS = {
    "f_in": "no candidate's F exceeds the F-to-enter",
    "exhausted": "no free variable is left",
    "dependent": "every free variable is a linear combination of those in the model",
    "perfect_fit": "the fit is perfect, to within rounding error",
    "degrees_of_freedom": "one more variable would leave no degrees of freedom",
    "max_steps": "the limit on steps was reached",
    "cycle": "the search came back to a model that it had left",
}


class FrozenDict(dict[str, Number]):
    """A read-only dict which, unlike a mapping proxy, can be pickled and copied."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("results are immutable")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


@dataclass(frozen=True)
class Step:
    """`rss` and `df` are those after the step; `extra_squares` were measured before it."""

    action: str  # "add" or "remove"
    variable: str
    drop: Number  # in rss; negative for a removal
    f_value: Number
    rss: Number
    df: int
    # For an addition, what each free variable would take off the rss, or None if it depends on the
    # model. For a removal, what the loss of each variable would add.
    extra_squares: FrozenDict


@dataclass(frozen=True, repr=False)
class Selection(Displayed):
    selected: tuple[str, ...]  # in order of entry, the forced ones first
    steps: tuple[Step, ...]
    stopped: str | None  # a key of REASONS, or None while the search can go on
    rejected: Step | None  # the best addition that failed the F test
    initial_rss: Number
    fit: Fit

    @property
    def reason(self) -> str:
        """Why the search stopped, in words."""
        return REASONS[self.stopped] if self.stopped else "the search is not finished"

    def _blocks(self) -> Iterator[Block]:
        rows = [["0", "start", "", "", "", show(self.initial_rss, 8), ""]] + [
            [
                str(k),
                s.action,
                s.variable,
                show(s.drop, 8),
                show(s.f_value, 6),
                show(s.rss, 8),
                str(s.df),
            ]
            for k, s in enumerate(self.steps, 1)
        ]
        yield Table(["step", "action", "variable", "drop in rss", "F", "rss", "df"], rows, (1, 2))
        best = self.rejected
        detail = f" (the best is {best.variable}, with F = {show(best.f_value, 6)})" if best else ""
        yield f"Stopped because {self.reason}{detail}." if self.stopped else "Not finished."
        yield "Selected: " + (", ".join(self.selected) or "no variable")
