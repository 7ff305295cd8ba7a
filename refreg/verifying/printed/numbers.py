"""Gives each number of a page its meaning, from its label or from its row and column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.tables.cells import is_missing
from refreg.tolerances.anova import STANDARDIZED
from refreg.tolerances.summary import CRITERIA, LIMITS, Convention
from refreg.verifying.printed import spellings
from refreg.verifying.printed.grids import (
    SOURCES,
    TERMS,
    Cell,
    Grid,
    find_grids,
    named_vectors,
    source_row,
)
from refreg.verifying.printed.page import NUMERAL, Page, is_value
from refreg.verifying.printed.programs import Program, rewritten
from refreg.verifying.statement import DROPPED, STARS, Said, between, half_unit

_VALUE = rf"{NUMERAL}|nan|na|-?inf"
_LINES_OF_A_HEADING = 8


def _pattern(label: str) -> str:
    """A label is followed by one number. With more, it is that of a row in some table."""
    pieces = re.split(r" ?\{(\w+)\}", label)
    pieces[::2] = [text.replace("[- ]", r"[-\x20]").replace(" ", r"[\t ]*") for text in pieces[::2]]
    pieces[1::2] = [rf"[\t :=]*(?P<{quantity}>{_VALUE})" for quantity in pieces[1::2]]
    return rf"(?<!\w){''.join(pieces)}(?![\w%]|[-.,:]\d|[\t ]+(?:{_VALUE})(?!\S))"


class Numbers:
    """Each method erases from the page what it reads."""

    def __init__(self, page: Page, program: Program, convention: Convention) -> None:
        self._page, self._program, self._convention = page, program, convention
        self.said: list[Said] = []
        self.labels: list[list[str]] = []  # of each table of coefficients
        self.sources: list[str] = []
        self.has_several_footers = False
        self._table = 0

    def _say(self, quantity: str, key: str | int | None, word: str, line: int, **more: Any) -> None:
        value = more.pop("value") if "value" in more else self._page.value(word, line)
        unnamed = ("counts_variance",) if quantity in CRITERIA and not self._program.name else ()
        said = Said(quantity, key, value, self._convention, unnamed, self._table, word, line + 1)
        self.said.append(said._replace(**more))

    def read_labels(self) -> None:
        """A label that comes again is that of some further test, and not of the fit."""
        self._table = 0
        for label in spellings.LABELS:
            convention, matches = self._convention, self._page.take(_pattern(label))
            if self._program.has_classical_f or label in spellings.OF_AN_ANOVA:
                convention = replace(convention, robust=None)
            for line, found in matches[:1]:
                for quantity, word in found.groupdict().items():
                    self._say(quantity, None, word, line, convention=convention)
            for line, found in matches[1:]:
                self._page.set_aside(found[0], line)
                self.has_several_footers |= "adjusted_r_squared" in found.groupdict()

    def read_vectors(self) -> None:
        for title, entries in list(named_vectors(self._page)):
            names, self._table = [name for name, _, _ in entries], entries[0][2]
            keys: Sequence[str | int] = names
            if title.endswith("Residuals:"):
                quantity, keys = "weighted_residuals", range(len(entries))
            elif title.startswith("Coefficients:") or self._are_coefficients(entries):
                quantity = "coefficients"
                self.labels.append(names)
            else:
                continue
            for key, (name, word, line) in zip(keys, entries):
                self._say(quantity, key, word, line)
                self._page.lines[line - 1] = self._page.lines[line] = ""
                if isinstance(key, int) and name != str(key + 1):
                    self._page.set_aside(name, line - 1, "the name of a row")

    def _are_coefficients(self, entries: Sequence[tuple[str, str, int]]) -> bool:
        """Standard errors or p-values print alike, so under a table most must agree with it."""
        known = {s.key: s.value for s in self.said if s.quantity == "coefficients"}
        pairs = [(known.get(name), self._page.value(word, line)) for name, word, line in entries]
        agreeing = sum(
            isinstance(a, Decimal)
            and isinstance(b, Decimal)
            and abs(a - b) <= 2 * max(map(half_unit, (a, b)))
            for a, b in pairs
        )
        has_intercept = any(name == "(Intercept)" for name, _, _ in entries)
        return has_intercept and (not known or 2 * agreeing >= len(entries))

    def read_grids(self) -> None:
        for grid in find_grids(self._page, self._program):
            self._table = grid.line + 1
            for label, cells in grid.rows.items():
                grid.rows[label] = list(filter(partial(self._is_claim, label), cells))
            if grid.layout is TERMS:
                self._read_terms(grid)
            elif grid.layout is SOURCES:
                self._read_sources(grid)
            else:
                for column, word, line in grid.rows[""]:
                    quantity, _, index = column.quantity.removesuffix("]").partition("[")
                    if word != DROPPED:  # broom has no test for a model of the mean alone
                        self._say(quantity, int(index) if index else None, word, line)

    def _is_claim(self, label: str, cell: Cell) -> bool:
        if not cell.column.quantity:
            self._pass_over(label, cell)
        elif not is_value(cell.word):
            raise InputError(
                f"{self._page.name}, line {cell.line + 1}: {quoted(cell.word)}, under "
                f"{quoted(cell.column.heading)}, is not a number"
            )
        is_blank = cell.column.quantity == STANDARDIZED and is_missing(cell.word)
        return bool(cell.column.quantity) and not is_blank

    def _pass_over(self, label: str, cell: Cell) -> None:
        what = f"{cell.column.heading} of {label}" if label else cell.column.heading
        self._page.set_aside(cell.word, cell.line, what)

    def _read_terms(self, grid: Grid) -> None:
        convention, unnamed = self._convention_of(grid)
        level = self._level_above(grid) if "lower_limits" in grid.columns else None
        labels = [rewritten(label, self._program.terms) for label in grid.rows]
        for label, (printed, cells) in zip(labels, grid.rows.items()):
            is_dropped = _is_dropped({cell.column.quantity: cell.word for cell in cells})
            if is_dropped and "coefficients" not in grid.columns:
                self._say("coefficients", label, DROPPED, cells[0].line)
            for column, word, line in cells:
                own, is_open = convention, unnamed
                if column.quantity in LIMITS:
                    stated = _level_of(column.heading, column.quantity) or level
                    own = replace(convention, level=stated or convention.level)
                    is_open = unnamed if stated else (*unnamed, "level")
                value = DROPPED if is_dropped and column.quantity == "coefficients" else word
                self._say(column.quantity, label, value, line, convention=own, unnamed=is_open)
            if not is_dropped:
                self._say_stars(
                    grid, printed, "p_values", label, convention=convention, unnamed=unnamed
                )
        if "coefficients" in grid.columns or not self.labels:
            self.labels.append(labels)

    def _convention_of(self, grid: Grid) -> tuple[Convention, tuple[str, ...]]:
        """With what the table leaves open."""
        tests = [c.heading for q, c in grid.columns.items() if q in ("t_values", "p_values")]
        is_normal = any(re.fullmatch(spellings.Z_HEADING, text, re.IGNORECASE) for text in tests)
        unnamed = []
        if not re.search(self._program.names_its_errors, grid.above, re.MULTILINE):
            unnamed.append("robust")
        if not is_normal and not any(re.match(r"t|.*\|t\|", t, re.IGNORECASE) for t in tests):
            unnamed.append("normal")
        return replace(self._convention, normal=is_normal), tuple(unnamed)

    def _level_above(self, grid: Grid) -> Fraction | None:
        """From an earlier line of the headings."""
        lines = self._page.lines
        for k in range(grid.line - 1, max(grid.line - _LINES_OF_A_HEADING, -1), -1):
            found = re.search(r"(?<!\S)\d\d(?:[.,]\d+)?%(?=\s+Confidence|$)", lines[k])
            if found and "bound" in grid.columns["lower_limits"].heading.casefold():
                lines[k] = lines[k].replace(found[0], "", 1)
                return _level_of(f"Lower {found[0]}", "lower_limits")
        return None

    def _read_sources(self, grid: Grid) -> None:
        classical = replace(self._convention, robust=None)
        # Tables of the sums that each term adds last have no mean squares, or say what they are.
        is_sequential = "ss" in grid.columns and "ms" in grid.columns
        *_, last = grid.rows
        has_total = "total" in last.casefold()  # else a row named Model or Total is a term
        sources = []
        for label, cells in grid.rows.items():
            row = source_row(label) if has_total or label == last else None
            term = rewritten(label, self._program.terms)
            is_term = (
                row is None and is_sequential and not re.match("Lack.of.Fit|Pure Error", label)
            )
            for cell in cells:
                role = cell.column.quantity.removeprefix("partial_")
                if is_term:
                    self._say(f"source_{role}", term, cell.word, cell.line, convention=classical)
                elif row and role in row:
                    self._say(row[role], None, cell.word, cell.line, convention=classical)
                else:
                    self._pass_over(label, cell)
            if is_term:
                sources.append(term)
                self._say_stars(grid, label, "source_p", term, convention=classical)
        self.sources = self.sources or sources

    def _say_stars(self, grid: Grid, row: str, quantity: str, key: str, **more: Any) -> None:
        """In a table that has any, a row without them claims that its p-value is large."""
        ends = [Decimal(0), *map(Decimal, self._program.stars.values()), Decimal(1)]
        intervals = dict(zip([*self._program.stars, ""], pairwise(ends)))
        if self._program.stars and any(grid.stars.values()) and grid.stars[row] in intervals:
            value = between(grid.stars[row] or "no star", *intervals[grid.stars[row]])
            self._say(quantity, key, STARS, grid.rows[row][0].line, value=value, **more)


def _is_dropped(words: Mapping[str, str]) -> bool:
    """Where R prints NA, other programs print a coefficient of 0 that has no t."""
    is_zero = re.fullmatch(r"0(?:\.0*)?", words.get("coefficients", ""))
    has_no_t = is_missing(words.get("t_values", "0"))
    return next(iter(words.values()), "") == DROPPED or bool(is_zero and has_no_t)


def _level_of(heading: str, quantity: str) -> Fraction | None:
    """Both "2.5 %" and "Lower 95%" mean 95/100."""
    if not (found := re.search(r"\d+(?:[.,]\d+)?", heading)):
        return None
    share = Fraction(found[0].replace(",", ".")) / (100 if "%" in heading else 1)
    if not re.search(r"[a-z]", heading, re.IGNORECASE):
        share = 1 - 2 * share if quantity == "lower_limits" else 2 * share - 1
    return share if 0 < share < 1 else None
