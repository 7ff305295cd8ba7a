"""Finds the tables on a page: a line of headings, and under it rows of a label and numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile, zip_longest
from typing import NamedTuple

from refreg.tables.cells import looks_numeric
from refreg.tables.labels import split_outside
from refreg.tolerances.anova import STANDARDIZED
from refreg.tolerances.summary import LIMITS
from refreg.verifying.printed import spellings
from refreg.verifying.printed.page import Page, is_value
from refreg.verifying.printed.programs import Program
from refreg.verifying.terms import is_constant

_LONGEST_HEADING = 6  # in words
_MOST_WORDS = 100  # in a line of headings
_DECIMAL = re.compile(r"-?\d*\.\d+(?:e[-+]?\d+)?")
_UNIT = re.compile(r"[\[(][^\d].*[\])]|<\w+>|-|")


class Layout(NamedTuple):
    headings: Mapping[str, Sequence[str]]
    keys: Sequence[str]  # a table of this layout has one of these columns, and some other


TERMS = Layout(spellings.BY_TERM, ["coefficients", "standard_errors", "lower_limits"])
SOURCES = Layout(spellings.BY_SOURCE, ["ss", "partial_ss"])
WHOLE = Layout(
    spellings.OF_THE_FIT, ["r_squared", "log_likelihood", "aic", "residual_quantiles[0]"]
)


class Column(NamedTuple):
    quantity: str  # empty if the heading is not known
    heading: str
    position: int  # among the cells of a delimited line


class Cell(NamedTuple):
    column: Column
    word: str
    line: int


@dataclass
class Grid:
    layout: Layout
    line: int  # of the headings
    above: str  # the text since the table before
    rows: dict[str, list[Cell]] = field(default_factory=dict)
    stars: dict[str, str] = field(default_factory=dict)

    @property
    def columns(self) -> dict[str, Column]:
        return {cell.column.quantity: cell.column for row in self.rows.values() for cell in row}


def is_units(words: Sequence[str]) -> bool:
    is_bracketed = all(map(_UNIT.fullmatch, words)) and any(len(word) > 1 for word in words)
    return is_bracketed and "(Intercept)" not in words


def _columns(words: Sequence[str], layout: Layout, longest: int) -> list[Column]:
    """From the first known heading on. The words before it are over the labels."""
    columns: list[Column] = []
    start = 0
    while start < len(words):
        matches = (
            (end, quantities)
            for end in range(min(start + longest, len(words)), start, -1)
            for pattern, quantities in layout.headings.items()
            if re.fullmatch(pattern, " ".join(words[start:end]), re.IGNORECASE)
        )
        end, quantities = next(matches, (start + 1, [""] if columns else []))
        heading = " ".join(words[start:end])
        # Excel repeats its limits, but any other column that comes again is of another kind.
        seen = {column.quantity for column in columns} - {*LIMITS}
        columns += [
            Column("" if quantity in seen else quantity, heading, start + j)
            for j, quantity in enumerate(quantities)
        ]
        start = end
    return columns


def _known(columns: Sequence[Column]) -> list[str]:
    return [column.quantity for column in columns if column.quantity]


def _needed(columns: Sequence[Column]) -> int:
    """A row may lack the unknown columns at its end."""
    return max(j + 1 for j, column in enumerate(columns) if column.quantity)


class _Finder:
    def __init__(self, page: Page, program: Program) -> None:
        self._page, self._program = page, program
        self._grids: list[Grid] = []
        self._end = 0  # of the last table

    def grids(self) -> list[Grid]:
        for k in range(len(self._page.lines)):
            if k >= self._end and (header := self._header(k)):
                self._read(k, *header)
        return self._grids

    def _continued(self, k: int) -> Grid | None:
        """R prints a wide table in blocks, each with some of the columns."""
        is_next = self._grids and not any(map(self._page.words, range(self._end, k)))
        return self._grids[-1] if is_next else None

    def _heading_words(self, k: int) -> list[str]:
        words = self._page.words(k)
        if not self._page.is_delimited or not k or "Unstandardized" not in self._page.lines[k - 1]:
            return words
        return [
            own or over for own, over in zip_longest(words, self._page.words(k - 1), fillvalue="")
        ]

    def _header(self, k: int) -> tuple[Layout, list[Column], Grid | None] | None:
        """With the table that it goes on with, if any."""
        words = self._heading_words(k)
        if not 0 < len(words) <= _MOST_WORDS or looks_numeric(words[-1]):
            return None
        longest = 1 if self._page.is_delimited else _LONGEST_HEADING
        before, found = self._continued(k), []
        for layout in TERMS, SOURCES, WHOLE:
            columns = _columns(words, layout, longest)
            if not (known := _known(columns)):
                continue
            is_all_known = len(known) == len(columns) and not columns[0].position
            is_new = before and before.layout is layout and before.columns.keys().isdisjoint(known)
            if is_all_known and is_new:
                return layout, columns, before
            # Names over values may be those of terms, and are a table only if most are known.
            least = max(2, len(words) // 2 + 1) if layout is WHOLE else 2
            is_lone_estimate = self._program.name and words[-1].casefold() == "estimate"
            if set(known) & set(layout.keys) and (len(known) >= least or is_lone_estimate):
                found.append((layout, columns, None))
        return max(found, key=lambda header: len(_known(header[1])), default=None)

    def _read(self, start: int, layout: Layout, columns: list[Column], before: Grid | None) -> None:
        page, labels, factor = self._page, list[str](), ""
        grid = before or Grid(layout, start, "\n".join(page.lines[self._end : start]))
        for k in range(start + 1, len(page.lines)):
            words = page.words(k)
            if not words or (not labels and is_units(words)):
                factor = ""
                continue
            stars = self._stars(words)
            row = self._row(words, layout, columns, len(labels) + 1)
            if " ".join(words) in labels and not page.is_delimited:  # a block of stars alone
                grid.stars[" ".join(words)] = stars
            elif self._program.has_level_rows and len(words) == 1 and not is_value(words[0]):
                factor = words[0]
                continue
            elif row and not self._header(k):
                label = _level_label(factor, row[0]) if factor else row[0]
                if before and label == str(len(labels) + 1) and len(labels) < len(grid.rows):
                    label = list(grid.rows)[len(labels)]  # a later block has only the row's number
                if label in labels:
                    break
                labels.append(label)
                grid.rows.setdefault(label, []).extend(Cell(*pair, k) for pair in row[1])
                grid.stars[label] = stars
            else:
                break
            page.lines[k], self._end = "", k + 1
        if labels:
            unknown = (column.heading for column in columns if not column.quantity)
            page.lines[start] = " ".join([*page.words(start)[: columns[0].position], *unknown])
            self._grids += [] if before else [grid]

    def _stars(self, words: list[str]) -> str:
        """Takes them off the end of a row."""
        marks = "*", "**", "***", *self._program.stars
        return words.pop() if len(words) > 1 and words[-1] in marks else ""

    def _row(
        self, words: list[str], layout: Layout, columns: list[Column], number: int
    ) -> tuple[str, list[tuple[Column, str]]] | None:
        """Its label and its cells. None if this line is no row."""
        split = _by_position if self._page.is_delimited else _from_the_right
        label, cells = split(words, layout, columns)
        if len(label) > 1 and label[0] == str(number):
            label = label[1:]  # the row's own number
        if not any(is_value(word) for _, word in cells):
            return None
        if layout is WHOLE:
            return ("", cells) if label in ([], ["1"], ["."]) else None
        has_more_numbers = label and not self._page.is_delimited and _DECIMAL.fullmatch(label[-1])
        return (" ".join(label), cells) if label and not has_more_numbers else None


def _by_position(
    words: list[str], layout: Layout, columns: list[Column]
) -> tuple[list[str], list[tuple[Column, str]]]:
    """The labels come first, where R may write no heading over them, or stand under "term"."""
    terms = [column for column in columns if column.heading.casefold() == "term"]
    shift = int(layout is not WHOLE and not columns[0].position and not terms)
    cells = [(c, words[c.position + shift]) for c in columns if c.position + shift < len(words)]
    label = [word for c, word in cells if c in terms] or words[: columns[0].position + shift]
    return list(filter(None, label)), [(c, word) for c, word in cells if word and c not in terms]


def _from_the_right(
    words: list[str], layout: Layout, columns: list[Column]
) -> tuple[list[str], list[tuple[Column, str]]]:
    """Spaces may have been collapsed, so blank cells are known only by where they can be."""
    most = min(len(columns), len(words) - (layout is not WHOLE))
    count = min(len(list(takewhile(is_value, reversed(words)))), most)
    label, values = words[: len(words) - count], words[len(words) - count :]
    if count < _needed(columns) and label and is_constant(label[-1]):
        columns = [column for column in columns if column.quantity != STANDARDIZED]
    may_be_short = layout is SOURCES and source_row(" ".join(label).removeprefix("1 "))
    return label, list(zip(columns, values)) if count >= _needed(columns) or may_be_short else []


def source_row(label: str) -> Mapping[str, str] | None:
    """What each column holds, if the label is not that of a term."""
    rows = spellings.SOURCES.items()
    return next((row for pattern, row in rows if re.fullmatch(pattern, label, re.IGNORECASE)), None)


def _level_label(factor: str, label: str) -> str:
    """Stata's site#c.dose over North is the term site[North]#c.dose."""
    levels = iter(label.split("#"))
    parts = factor.split("#")
    return "#".join(p if p.startswith("c.") else f"{p}[{next(levels, '')}]" for p in parts)


def find_grids(page: Page, program: Program) -> list[Grid]:
    """They are erased from the page."""
    return _Finder(page, program).grids()


def named_vectors(page: Page) -> Iterator[tuple[str, list[tuple[str, str, int]]]]:
    """R prints a vector as names over values, in blocks. Each comes with the line above it.

    An entry is a name, a word and the word's line. Nothing is erased.
    """
    k = 0
    while k < len(page.lines) - 1:
        title, entries = page.lines[k - 1].strip() if k else "", []
        while k < len(page.lines) - 1 and (values := page.words(k + 1)):
            names = page.words(k)
            if not page.is_delimited:
                names = split_outside(" ".join(names), " ")
            if not title.endswith("Residuals:"):
                names = [] if any(map(is_value, names)) else names
            elif len(names) > len(values):
                names = [""] * len(values)  # the names of rows may have spaces
            if len(names) != len(values) or not page.words(k) or not all(map(is_value, values)):
                break
            entries += [(name, word, k + 1) for name, word in zip(names, values)]
            k += 2
        if entries:
            yield title, entries
        else:
            k += 1
