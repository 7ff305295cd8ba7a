"""A column of categories, and its indicators."""

from collections.abc import Iterator

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.columns import Column, Level
from refreg.tables.table import folded


class Factor:
    """It must `see` all its column before it can be used."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._spellings: dict[Level, str] = {}
        self._baseline: Level | None = None

    def see(self, column: Column) -> None:
        for level, cell in zip(column.levels(), column.cells):
            self._spellings.setdefault(level, cell.strip())
        if len(self._spellings) > limits.COLUMNS:
            raise LimitError(
                f"--factor {quoted(self._name)} has over {limits.COLUMNS:,} levels, the limit on "
                "columns"
            )

    def set_baseline(self, level: Level | None) -> None:
        """Leave this level, or else the first, without an indicator."""
        if level is not None and level not in self._spellings:
            raise InputError(f"--baseline: {quoted(self._name)} has no level {quoted(str(level))}")
        self._baseline = self._levels()[0] if level is None else level

    def _levels(self) -> list[Level]:
        levels = (level for level in self._spellings if level != self._baseline)
        return sorted(levels, key=lambda level: (isinstance(level, str), level))

    def names(self) -> list[str]:
        return [f"{self._name}={self._spellings[level]}" for level in self._levels()]

    def indicators(self, column: Column) -> list[list[int]]:
        columns = {level: [0] * len(column.cells) for level in self._levels()}
        for i, level in enumerate(column.levels()):
            if level in columns:
                columns[level][i] = 1
        return list(columns.values())

    def notes(self) -> Iterator[str]:
        alike: dict[str, str] = {}
        for text in sorted(level for level in self._spellings if isinstance(level, str)):
            if (twin := alike.setdefault(folded(text).rstrip("."), text)) != text:
                yield f"Check the levels of {self._name}: {twin} and {text} count as two."
        if self._baseline is not None:
            yield f"The baseline of {self._name} is {self._spellings[self._baseline]}."
