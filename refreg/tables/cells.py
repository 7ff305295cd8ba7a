"""Numbers as people type them: decimal points or commas, grouped thousands, missing values."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from refreg import limits
from refreg.arithmetic.values import Exact, exact_value, is_numeral
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.rational.integers import Numerals

SPREADSHEET_ERRORS = ("#n/a", "#na", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!")
_MISSING = frozenset(
    {"", "na", "n/a", "nan", "-nan", "<na>", "null", ".", "?", "-", *SPREADSHEET_ERRORS}
)
_INFINITE = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # thousands, or three decimals
_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ \u00a0\u202f\u2009'’]\d{3})+(?:[.,]\d*)?", re.ASCII)
_TO_ASCII = {0x2212: "-"} | {
    0xFEE0 + code: chr(code) for code in b"0123456789+-.,"
}  # minus, full width
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d*)?", re.ASCII)
    for mark, other in _OTHER.items()
}
_ACCOUNTING = re.compile(r"\(\s*(\d[^()]*?)\s*\)")


def _plain(mark: str | None) -> re.Pattern[str]:
    """A whole column of plain numbers, one a line, all of them well inside the limits."""
    whole, fraction = "[0-9]{1,99}+", f"[{mark}][0-9]{{0,99}}+" if mark else ""
    usual = rf"-?+{whole}{fraction}\n"  # each is a special case of the next, and quicker
    uneven = rf"-?+{whole}(?:{fraction}\n|\n)"
    any_form = rf" *+[+-]?+{whole}(?:{fraction})?+(?:[eE][+-]?+[0-9]{{1,3}}+)?+ *+\n"
    return re.compile(f"(?:{usual})*+(?:{uneven})*+(?:{any_form})*+")


_PLAIN = {mark: _plain(mark) for mark in (None, ".", ",")}


def _tidy(cell: str) -> str:
    text = cell.strip().translate(_TO_ASCII)
    if negative := _ACCOUNTING.fullmatch(text):
        text = f"-{negative[1]}"
    return re.sub(r"[^\d.,+-]", "", text) if _SPACED.fullmatch(text) else text


def _with_point(text: str, mark: str) -> str | None:
    """The numeral in Python's spelling, if the text is one with this decimal mark."""
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(_OTHER[mark], "")
    numeral = text.replace(mark, ".")
    return numeral if _OTHER[mark] not in text and is_numeral(numeral) else None


def _marks(text: str) -> list[str]:
    return [mark for mark in _OTHER if _with_point(text, mark)]


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def looks_numeric(cell: str) -> bool:
    text = _tidy(cell[: limits.CELL_LENGTH])
    return bool(_marks(text) or _INFINITE.fullmatch(text))


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not looks_numeric(cell)


class NumberStyle:
    """The decimal mark of a file: as given, or as its cells show it."""

    def __init__(self, given: str | None, columns: Iterable[Sequence[str]], delimiter: str) -> None:
        self.mark, self._groups_known = given, given is not None
        if given:
            return
        texts = [[_tidy(cell[: limits.CELL_LENGTH]) for cell in column] for column in columns]
        cells = [text for column in texts for text in column]
        clear = [(text, marks[0]) for text in cells if len(marks := _marks(text)) == 1]
        doubtful = {text[-4] for text in cells if _EITHER.fullmatch(text)}
        if clear:
            self.mark = Counter(mark for _, mark in clear).most_common(1)[0][0]
            self._groups_known = any(
                mark == self.mark and _OTHER[mark] in text for text, mark in clear
            )
        elif doubtful == {","} and delimiter == ";":
            self.mark = ","  # semicolons are there because the comma is taken
        elif doubtful == {"."}:
            # Between semicolons, a column of 950 and 1.200 may well be in thousands.
            mixed = any(
                any(map(_EITHER.fullmatch, column))
                and any(re.fullmatch(r"-?\d{2,3}", t) for t in column)
                for column in texts
            )
            self.mark = None if delimiter == ";" and mixed else "."
        self._undecided = bool(doubtful) and self.mark is None
        self._usual = "," if delimiter == ";" else "."

    def plain_column(self, cells: Sequence[str]) -> Sequence[Exact] | None:
        """The fast path: the values, if one regular expression finds all of them plain."""
        text = "\n".join(cells) + "\n"
        # A quoted cell may hold a line break.
        if not _PLAIN[self.mark].fullmatch(text) or text.count("\n") != len(cells):
            return None
        return Numerals(text.replace(",", ".").replace(" ", ""), len(cells))

    def value(self, cell: str) -> Exact | None:
        """None if the cell is text."""
        if len(cell) > limits.CELL_LENGTH:
            raise LimitError(f"a cell may have at most {limits.CELL_LENGTH:,} characters")
        text = _tidy(cell)
        marks = _marks(text)
        if not marks:
            return exact_value(text) if _INFINITE.fullmatch(text) else None
        if _EITHER.fullmatch(text):
            if self.mark is None and not self._undecided and text[-4] == self._usual:
                self.mark = self._usual
            if text[-4] != self.mark and not self._groups_known:
                raise InputError(
                    f"{quoted(text)} could have three decimals or be in thousands: settle it with "
                    "--decimal point or --decimal comma"
                )
        elif self.mark is None and len(marks) == 1:
            self.mark = marks[0]
        numeral = _with_point(text, self.mark or ".")
        if numeral is None:
            word = "point" if self.mark == "." else "comma"
            raise InputError(
                f"{quoted(text)} does not have the decimal {word} of the other cells: mend it, or "
                "give --decimal"
            )
        return exact_value(numeral)
