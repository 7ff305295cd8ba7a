"""A dependent column as a combination of others. Fractions let the units lie any distance apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from refreg.regression.solution import NullVector

Part = tuple[Fraction, Fraction]  # a multiple, and how far it may be off

_NOTHING = Fraction(0), Fraction(0)
_LARGEST_MULTIPLE = 8


@dataclass(frozen=True)
class Relation:
    term: int
    parts: dict[int, Part]  # by term. What is missing is exactly 0

    def from_zero(self, origins: Sequence[Fraction]) -> "Relation":
        """The intercept takes up what the origins leave over."""
        multiple, doubt = self.parts.get(0, _NOTHING)
        multiple += origins[self.term] - sum(x * origins[b] for b, (x, _) in self.parts.items())
        doubt += sum(e * abs(origins[b]) for b, (_, e) in self.parts.items())
        return self._with({0: (multiple, doubt)}) if any(origins) else self

    def _with(self, changes: dict[int, Part]) -> "Relation":
        """What has cancelled to within its doubt is taken to be 0."""
        parts = {b: part for b, part in self.parts.items() if b not in changes}
        return Relation(
            self.term, parts | {b: (x, e) for b, (x, e) in changes.items() if abs(x) > e}
        )

    def solved_for(self, b: int) -> "Relation":
        pivot, doubt = self.parts[b]
        others = {k: part for k, part in self.parts.items() if k != b}
        others[self.term] = Fraction(-1), Fraction(0)
        return Relation(
            b,
            {
                k: (-x / pivot, (e + abs(x / pivot) * doubt) / abs(pivot))
                for k, (x, e) in others.items()
            },
        )

    def without(self, other: "Relation") -> "Relation":
        """With the other's term replaced by what it is made of."""
        if other.term not in self.parts:
            return self
        share, doubt = self.parts[other.term]
        changes = {other.term: _NOTHING}
        for b, (x, e) in other.parts.items():
            own, own_doubt = self.parts.get(b, _NOTHING)
            # A product alone cannot have cancelled, however doubtful its factors are.
            added = abs(share) * e + abs(x) * doubt
            changes[b] = (
                own + share * x,
                own_doubt + added if own else min(added, abs(share * x) / 2),
            )
        return self._with(changes)

    def null_vector(self, size: int, margin: int) -> NullVector:
        parts = [self.parts.get(j, _NOTHING) for j in range(size)]
        entries = [Fraction(1) if j == self.term else -x for j, (x, _) in enumerate(parts)]
        return NullVector(entries, [margin * doubt for _, doubt in parts])


def with_long_columns_basic(relations: Sequence[Relation]) -> list[Relation]:
    """Exchange terms until no multiple is large, which makes the short columns the dependent ones.

    The minimum-norm solution gives those tiny coefficients, which then come from products and not
    from differences.
    """
    relations = list(relations)
    while True:
        sizes = ((abs(x), i, b) for i, r in enumerate(relations) for b, (x, _) in r.parts.items())
        largest, i, b = max(sizes, default=(0, 0, 0))
        if largest <= _LARGEST_MULTIPLE:
            return relations
        pivot = relations[i].solved_for(b)
        relations = [pivot if k == i else other.without(pivot) for k, other in enumerate(relations)]
