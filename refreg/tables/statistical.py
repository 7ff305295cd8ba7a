"""A data file of Stata, SPSS or SAS as a table."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from refreg.arithmetic.dates import SECONDS_PER_DAY, date_after
from refreg.display import listed
from refreg.errors import InputError, needed, reading
from refreg.regression.data import read_names
from refreg.tables.column_types import ColumnType, Stated, kind_of_values
from refreg.tables.sizes import CELL_BYTES, check_columns, check_unpacked
from refreg.tables.table import Batch, Extent, NoRowsError, Table

# A compressed file is read from its start for each block, so blocks are as large as is safe.
_BLOCK_CELLS = 2_000_000
_SAMPLE_ROWS = 1_000


class Clock(NamedTuple):
    """A date is a number with a format of dates. A time or a duration stays a number."""

    formats: str  # a pattern for the start of their names
    start: date
    ticks_per_day: int


_STATA = (
    Clock(r"%-?t?d", date(1960, 1, 1), 1),
    Clock(r"%-?tc", date(1960, 1, 1), 1000 * SECONDS_PER_DAY),
)
_SPSS = (Clock(r"[AEJS]?DATE|YMDHMS|(MO|Q|WK)YR", date(1582, 10, 14), SECONDS_PER_DAY),)
_SAS = (
    Clock(
        r"(DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|NLDATM[A-Z]*"
        r"|(B|E|IS)8601(D[NTXZ]|LX))[\d.]*$",
        date(1960, 1, 1),
        SECONDS_PER_DAY,
    ),
    Clock(
        r"(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|(WEEK|WORD)DAT[EX]"
        r"|JULIAN|NLDATE[A-Z]*|(B|E|IS)8601DA)[\d.]*$",
        date(1960, 1, 1),
        1,
    ),
)


class Package(NamedTuple):
    start: bytes  # a pattern for the first bytes of its files
    kind: str
    reader: str  # pyreadstat's
    clocks: Sequence[Clock]


_PACKAGES = (
    Package(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "a Stata file", "read_dta", _STATA),
    Package(rb"\$FL[23]", "an SPSS file", "read_sav", _SPSS),
    Package(rb".{40}ASCII SPSS PORT FILE", "an SPSS portable file", "read_por", _SPSS),
    Package(rb"\x00{12}\xc2\xea\x81\x60", "a SAS file", "read_sas7bdat", _SAS),
    Package(rb"HEADER RECORD\*{7}LIB", "a SAS transport file", "read_xport", _SAS),
)


def package_of(start: bytes) -> Package | None:
    return next((p for p in _PACKAGES if re.match(p.start, start, re.DOTALL)), None)


class _Whole(Stated):
    """SPSS and SAS store every number as a double, and print 4.0 as 4."""

    def spelled(self, cell: Any) -> str:
        is_whole = isinstance(cell, float) and cell.is_integer()
        return super().spelled(int(cell) if is_whole else cell)


class StatisticalTable(Table):
    row_word = "row"

    def __init__(self, path: Path, name: str, package: Package, encoding: str | None) -> None:
        self._path, self.name = path.absolute(), name
        self._package, self._encoding = package, encoding
        _, about = self._read(metadataonly=True)
        check_columns(name, len(about.column_names))
        self.names = dict(enumerate(read_names(about.column_names)))
        self._clocks = {
            j: clock
            for j, label in self.names.items()
            for clock in package.clocks
            if re.match(clock.formats, about.original_variable_types[label] or "", re.IGNORECASE)
        }
        self._promised = max(about.number_rows or 0, 0)  # 0 if it does not say
        self._check_size(self._promised)
        sample = next(self._blocks(_SAMPLE_ROWS, self.names), None)
        if sample is None:
            raise NoRowsError(f"{name} has no data: it has only a header", about.column_names)
        types: dict[int, ColumnType] = {
            j: _Whole("text" if about.readstat_variable_types[label] == "string" else kind)
            for j, label in self.names.items()
            for kind in [kind_of_values(sample.columns[j])]
        }
        labels = {
            j: about.variable_value_labels[label]
            for j, label in self.names.items()
            if label in about.variable_value_labels and types[j].kind in ("number", None)
        }
        self.types = types | self._categories(labels)

    def _categories(self, labels: dict[int, dict[Any, str]]) -> dict[int, ColumnType]:
        """The columns in which every value has a label. Others label only a code such as 99."""
        partly = set()
        for block in self.batches(_BLOCK_CELLS, labels) if labels else ():
            partly |= {j for j in labels if set(block.columns[j]) - {None} - labels[j].keys()}
        if partly:
            names = listed(self.names[j] for j in sorted(partly))
            self.notes = [f"Only some values have labels, so these are numbers: {names}."]
        return {j: _Whole("category", _distinct(labels[j])) for j in labels.keys() - partly}

    def _read(self, **options: Any) -> tuple[Any, Any]:
        library = needed("pyreadstat", f"{self.name}, {self._package.kind},")
        if self._encoding:
            options["encoding"] = self._encoding
        with reading(self.name, self._package.kind):
            read = getattr(library, self._package.reader)
            # pyreadstat knows only a few formats of dates, and wraps a duration at 24 hours.
            options["disable_datetime_conversion"] = True
            columns, about = read(str(self._path), output_format="dict", **options)
        return columns, about

    def _check_size(self, rows: int) -> None:
        check_unpacked(self.name, self._path.stat().st_size, CELL_BYTES * rows * len(self.names))

    def _blocks(self, size: int, wanted: Collection[int]) -> Iterator[Batch]:
        names, done = [self.names[j] for j in wanted or [0]], 0
        while names:
            found, _ = self._read(usecols=names, row_offset=done, row_limit=size)
            if count := len(found[names[0]]):
                columns = {j: _cells(found[self.names[j]], self._clocks.get(j)) for j in wanted}
                yield Batch(range(done + 1, done + count + 1), columns)
            self._check_size(done := done + count)
            if count < size or done == self._promised:
                break
        if done < self._promised:
            raise InputError(f"{self.name} is damaged: it lacks rows that it promises")

    def batches(self, size: int, wanted: Collection[int]) -> Iterator[Batch]:
        for lines, columns in self._blocks(_BLOCK_CELLS // max(len(wanted), 1), wanted):
            for k in range(0, len(lines), size):
                yield Batch(lines[k : k + size], {j: c[k : k + size] for j, c in columns.items()})

    def extents(self) -> list[Extent]:
        return [Extent(self._path)]


def _cells(values: Sequence[Any], clock: Clock | None) -> list[Any]:
    """These programs have no other way to leave text out than to leave it empty."""
    if clock:
        values = [
            date_after(clock.start, x, clock.ticks_per_day)
            if isinstance(x, int | float) and math.isfinite(x)
            else x
            for x in values
        ]
    return [None if x == "" else x for x in values]


def _distinct(labels: dict[Any, str]) -> dict[Any, str]:
    """Two codes with one label are still two levels."""
    uses = Counter(labels.values())
    return {code: text if uses[text] == 1 else f"{text} ({code})" for code, text in labels.items()}
