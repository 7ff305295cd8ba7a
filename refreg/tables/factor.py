"""The levels of a column of categories."""

from collections.abc import Iterable, Iterator

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.cells import NumberStyle
from refreg.tables.columns import Level, level_of
from refreg.tables.table import folded


class Factor:
    """It must `see` all its column before it can be used."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.spellings: dict[Level, str] = {}
        self.baseline: Level | None = None

    def see(self, cells: Iterable[tuple[Level, str]]) -> None:
        """Of 1 and 1.0 the shorter spelling is kept, whichever comes first."""
        for level, cell in set(cells):
            rivals = self.spellings.get(level, cell.strip()), cell.strip()
            self.spellings[level] = min(rivals, key=lambda text: (len(text), text))
        if len(self.spellings) > limits.COLUMNS:
            raise LimitError(
                f"--factor {quoted(self._name)} has over {limits.COLUMNS:,} levels, the limit on "
                "columns"
            )

    @property
    def levels(self) -> list[Level]:
        return sorted(self.spellings, key=lambda level: (isinstance(level, str), level))

    def level_named(self, text: str, style: NumberStyle, source: str) -> Level:
        """As the file spells it, or as a program prints it."""
        for level in level_of(text, style), level_of(text, NumberStyle(".", (), ",")):
            if level in self.spellings:
                return level
        alike = [level for level, own in self.spellings.items() if folded(own) == folded(text)]
        if len(alike) != 1:
            raise InputError(f"{source}: {quoted(self._name)} has no level {quoted(text)}")
        return alike[0]

    def name_of(self, level: Level) -> str:
        return f"{self._name}={self.spellings[level]}"

    def notes(self) -> Iterator[str]:
        alike: dict[str, str] = {}
        for text in sorted(level for level in self.spellings if isinstance(level, str)):
            if (twin := alike.setdefault(folded(text).rstrip("."), text)) != text:
                yield f"Check the levels of {self._name}: {twin} and {text} count as two."
        if self.baseline is not None:
            yield f"The baseline of {self._name} is {self.spellings[self.baseline]}."
