"""A text from which the reader erases what it has understood. What is left was not judged."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from refreg.arithmetic.decimals import to_decimal
from refreg.display import quoted
from refreg.errors import InputError
from refreg.tables.cells import NumberStyle, is_missing, looks_numeric
from refreg.tables.records import SPACES, Record, comment_text, readable_records
from refreg.verifying.statement import DROPPED, NotJudged, upper_bound

NUMERAL = r"<?[-+]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?%?"
_ANY_NUMBER = re.compile(rf"(?<![\w.)]){NUMERAL}", re.ASCII)
_PROMPT = re.compile(r"^(?:##|#>) ?|\x1b\[[\d;]*m", re.MULTILINE)  # of knitr and reprex; colours
_BOX = re.compile(r"(> ?\|[tzT]\|)|[|\u2500-\u257f]")  # but P>|t| has no box
_RULE = re.compile(r"(?<!\S)(?=\S*?(?:---|===|___))[-=+:_]++(?!\S)")
_PADDED_BOUND = re.compile(r"< +(?=\.?\d)")
# "x, 1.5" splits at its space too, and "x;1,5" at its comma, but the name keeps the true delimiter.
_LEFT_ON_NAME = re.compile(r"[,;]$|[;\t] ?[-+]?\d+$")
_WORDS_KEPT = 4


def pasted(text: str) -> str:
    """Without what a terminal, a web page or a report has added."""
    text = _PROMPT.sub("", text).replace("\u00a0", " ").replace("\u2212", "-")
    return "\n".join(line.strip(" \r") for line in text.split("\n"))


def _blank(match: re.Match[str]) -> str:
    """It keeps the lines and the cells in their places."""
    return re.sub(r"[^\t\n]+", " ", match[0])


def blanked(text: str, pattern: str) -> str:
    return re.sub(pattern, _blank, text, flags=re.MULTILINE)


def is_value(word: str) -> bool:
    return looks_numeric(word.removeprefix("<").removesuffix("%")) or is_missing(word)


def _merit(rows: Sequence[Record]) -> tuple[int, int, int]:
    """The rows that split cleanly, that give only values, and that split at all."""
    split = [cells for _, cells in rows if len(cells) > 1]
    clean = sum(any(map(looks_numeric, c)) and not _LEFT_ON_NAME.search(c[0]) for c in split)
    return clean, sum(all(map(is_value, cells[1:])) for cells in split), len(split)


def _split(lines: Sequence[str]) -> tuple[str, list[Record]]:
    """By the delimiter that suits them best."""
    text, filled = "".join(lines), sum(not line.isspace() for line in lines)
    choices = [mark for mark in f"\t;{SPACES}," if mark in text or mark == SPACES]
    if 2 * sum("\t" in line.strip() for line in lines) > filled:
        choices = ["\t"]
    return max(
        ((mark, readable_records(lines, mark)) for mark in choices), key=lambda s: _merit(s[1])
    )


class Page:
    """Its lines count from 0. In a delimited file, tabs part the cells."""

    def __init__(self, text: str, name: str, decimal: str | None) -> None:
        text = _RULE.sub("", _BOX.sub(lambda found: found[1] or " ", _PADDED_BOUND.sub("<", text)))
        given = [f"{line}\n" for line in text.split("\n")]
        self._aside: list[NotJudged] = []
        for k, line in enumerate(given):
            if (comment := comment_text(line)) is not None:
                self.set_aside(comment, k)
                given[k] = "\n"
        delimiter, records = _split(given)
        self.name, self.is_delimited = name, delimiter != SPACES
        self.lines = [" ".join(line.split()) for line in given]
        for number, cells in records:
            cells = [" ".join(cell.split()) for cell in cells]
            self.lines[number - 1] = ("\t" if self.is_delimited else " ").join(cells)
        every = (cell for _, cells in records for cell in cells)
        # A comma after the digits is punctuation, as in lm(y ~ 1, d).
        numerals = [cell for cell in every if looks_numeric(cell) and not cell.endswith(",")]
        self._style = NumberStyle(decimal, [numerals], delimiter)

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def words(self, k: int) -> list[str]:
        line = self.lines[k]
        if not line.strip():
            return []
        return [cell.strip() for cell in line.split("\t")] if self.is_delimited else line.split()

    def take(self, pattern: str) -> list[tuple[int, re.Match[str]]]:
        """Erases each match, and gives it with its line."""
        text, found = self.text, []
        line = start = 0

        def erased(match: re.Match[str]) -> str:
            nonlocal line, start
            line, start = line + text.count("\n", start, match.start()), match.start()
            found.append((line, match))
            return _blank(match)

        self.lines = re.sub(pattern, erased, text, flags=re.MULTILINE | re.IGNORECASE).split("\n")[
            :-1
        ]
        return found

    def set_aside(self, text: str, k: int, what: str = "") -> None:
        """Lists the numbers of an erased text, under `what` or else the words before each."""
        self._aside += _numbers_in(text, k, what)

    def not_judged(self) -> list[NotJudged]:
        return sorted([*self._aside, *_numbers_in(self.text, 0)], key=lambda n: n.line or 0)

    def value(self, word: str, k: int) -> Any:
        """A Decimal with the digits that were printed, a bound, or a word such as NaN."""
        if word == DROPPED or "inf" in word.lower():
            return word
        if is_missing(word):
            return "nan"
        try:
            number = self._number(word.removeprefix("<").removesuffix("%"))
        except InputError as error:
            raise type(error)(f"{self.name}, line {k + 1}: {error}") from None
        if word.endswith("%"):
            number = number.scaleb(-2)
        return upper_bound(number) if word.startswith("<") else number

    def _number(self, word: str) -> Decimal:
        if re.fullmatch(r"\d{1,3}(?:,\d{3})+", word) and self._style.mark == ".":
            word = word.replace(",", "")  # as Stata counts its rows
        number = self._style.value(word)
        if number is None:
            raise InputError(f"{quoted(word)} is not a number")
        return number if isinstance(number, Decimal) else to_decimal(number, 200)


def _numbers_in(text: str, first: int, what: str = "") -> Iterator[NotJudged]:
    for k, line in enumerate(text.split("\n"), first + 1):
        start, words = 0, what
        for found in _ANY_NUMBER.finditer(line):
            before = " ".join(line[start : found.start()].split()[-_WORDS_KEPT:]).strip(" ,:=")
            words, start = what or before or words, found.end()
            yield NotJudged(words, found[0], k)
