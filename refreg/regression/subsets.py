"""The record of a search through all subsets of the variables."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from refreg.arithmetic import Number
from refreg.arithmetic.decimals import show
from refreg.display import Block, Displayed, Table


class Subset(NamedTuple):
    variables: tuple[str, ...]  # the forced ones first
    rss: Number
    df: int
    r_squared: Number | None
    cp: Number | None  # None if the full model leaves no estimate of the variance


@dataclass(frozen=True, repr=False)
class Subsets(Displayed):
    """A sequence of `Subset`, by size and then with the smallest rss first."""

    subsets: tuple[Subset, ...]

    def __len__(self) -> int:
        return len(self.subsets)

    def __getitem__(self, index: int) -> Subset:
        return self.subsets[index]

    def __iter__(self) -> Iterator[Subset]:
        return iter(self.subsets)

    def _blocks(self) -> Iterator[Block]:
        rows = [
            [
                show(s.rss, 8),
                str(s.df),
                show(s.r_squared, 6),
                show(s.cp, 6),
                ", ".join(s.variables) or "(none)",
            ]
            for s in self.subsets
        ]
        yield Table(["rss", "df", "R-squared", "Cp", "variables"], rows, left=(4,))


def r_squared(rss: Fraction, total: Fraction) -> Fraction:
    return max(1 - rss / total, Fraction(0))


def mallows_cp(rss: Fraction, variance: Fraction, observations: int, terms: int) -> Fraction:
    return rss / variance - (observations - 2 * terms)
