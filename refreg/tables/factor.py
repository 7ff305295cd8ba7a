"""The levels of a column of categories."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from refreg import limits
from refreg.display import listed, quoted
from refreg.errors import InputError, LimitError
from refreg.tables.cells import NumberStyle
from refreg.tables.column_types import Guessed, Level
from refreg.tables.table import folded


class Factor:
    """It must `see` all its column before it can be used."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._spellings: dict[Level, set[str]] = {}
        self.orders: list[Sequence[Level]] = []  # as each part of the data states it
        self.wanted: tuple[str, str] | None = None  # a baseline by name, and who asks for it
        self.baseline: Level | None = None

    def see(self, spelled_levels: Iterable[tuple[Level, str]]) -> None:
        for level, text in spelled_levels:
            self._spellings.setdefault(level, set()).add(text)
        if len(self._spellings) > limits.COLUMNS:
            raise LimitError(
                f"--factor {quoted(self._name)} has over {limits.COLUMNS:,} levels, the limit on "
                "columns"
            )
        for level, texts in self._spellings.items():
            if not isinstance(level, str) and (twins := texts & self._spellings.keys()):
                raise InputError(
                    f"the column {quoted(self._name)} holds {min(twins)} both as a number and as "
                    "text: store it in one way"
                )

    def seen(self) -> list[tuple[Level, str]]:
        return [(level, text) for level, texts in self._spellings.items() for text in texts]

    def _stated_order(self) -> list[Level] | None:
        """One that has every level, and with which all the parts agree."""
        orders = [[level for level in own if level in self._spellings] for own in self.orders]
        longest = max(orders, key=len, default=[])
        position = {level: k for k, level in enumerate(longest)}
        if len(position) < len(self._spellings):
            return None
        agree = all(own == sorted(own, key=position.__getitem__) for own in orders)
        return longest if agree else None

    @property
    def levels(self) -> list[Level]:
        return self._stated_order() or sorted(
            self._spellings, key=lambda level: (isinstance(level, str), level)
        )

    def level_named(self, text: str, source: str) -> Level:
        """As the file spells it, or as a program prints it."""
        seen = self.seen()
        values = [Guessed(NumberStyle(mark, (), "")).level(text) for mark in ".,"]
        for found in (
            {level for level, own in seen if own == text},
            *({value} & self._spellings.keys() for value in values),
            {level for level, own in seen if folded(own) == folded(text)},
            {level for level, own in seen if f"_{own}" == text},  # as in MATLAB's site_north
        ):
            if len(found) == 1:
                return found.pop()
        raise InputError(f"{source}: {quoted(self._name)} has no level {quoted(text)}")

    def name_at(self, position: int) -> str:
        """Counting from 1, as R's relevel does."""
        levels = self.levels
        if not 1 <= position <= len(levels):
            raise InputError(f"relevel: {quoted(self._name)} has no level number {position}")
        # R counts the levels that no row has in relevel(g, 2), but not in relevel(factor(g), 2).
        if any(level not in levels for own in self.orders for level in own[:position]):
            raise InputError(
                f"relevel: {quoted(self._name)} has levels that no row has, so give ref in quotes"
            )
        return self.spelling(levels[position - 1])

    def spelling(self, level: Level) -> str:
        """Of 1 and 1.0, the shorter."""
        return min(self._spellings[level], key=lambda text: (len(text), text))

    def name_of(self, level: Level) -> str:
        return f"{self._name}={self.spelling(level)}"

    def notes(self) -> Iterator[str]:
        alike: dict[str, Level] = {}
        for level in self.levels:
            text = self.spelling(level)
            if (twin := alike.setdefault(folded(text).rstrip("."), level)) != level:
                pair = f"{self.spelling(twin)} and {text}"
                yield f"Check the levels of {self._name}: {pair} count as two."
            texts = {unicodedata.normalize("NFC", own) for own in self._spellings[level]}
            if len(texts) > 1:
                yield f"Check the levels of {self._name}: {listed(sorted(texts))} count as one."
        if any(self.orders) and not self._stated_order():
            yield f"The parts do not agree on an order for {self._name}, so its levels are sorted."
        if self.baseline is not None:
            yield f"The baseline of {self._name} is {self.spelling(self.baseline)}."
