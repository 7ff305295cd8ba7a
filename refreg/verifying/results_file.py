"""Reads claimed results, as programs print them. Numbers keep the digits that were printed."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from textwrap import dedent
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.files import parse_json
from refreg.tables.cells import NumberStyle, is_missing, looks_numeric
from refreg.tables.matrices import printed_array
from refreg.tables.records import SPACES, Record, readable_records
from refreg.tables.sizes import check_idle
from refreg.tables.source import Source
from refreg.tolerances.summary import Convention
from refreg.verifying.claims import coefficient_labels
from refreg.verifying.r_summary import read_r_summary, with_r_call
from refreg.verifying.statement import DROPPED, Statement, Unread
from refreg.verifying.statsmodels_summary import read_statsmodels_summary

_MOST_CHARACTERS = 200_000_000
_NOT_RESULTS = re.compile(r'"?sep=.|(Name: .*, )?dtype: \w+\s*$', re.IGNORECASE)
_PROMPT = re.compile(r"^(?:##|#>) ?|\x1b\[[\d;]*m", re.MULTILINE)  # of knitr and reprex; colours
_SPACED_EXPONENT = re.compile(r"(\de[-+]) +(?=\d)")  # as a tibble aligns it
_UNIT = re.compile(r"[\[(][^\d].*[\])]|<\w+>|-|")
# "x, 1.5" splits at its space too, and "x;1,5" at its comma, but the name keeps the true delimiter.
_LEFT_ON_NAME = re.compile(r"[,;|]$|[;\t|] ?[-+]?\d+$")
_HEADINGS = {
    "coefficients": r"estimate|coef\.?|coefficients?|params",
    "standard_errors": r"std\.? ?err(or|\.)?|standard[ _]errors?|b?se",
    "t_values": r"[tz]|[tz][ _]?values?|statistic",
    "p_values": r"pr?\(?>\|[tz]\|\)?|p|p[ _.]?values?",
    "lower_limits": r"conf\.low|\[0\.025|2\.5 ?%",
    "upper_limits": r"conf\.high|0\.975\]|97\.5 ?%",
}
_Z_HEADING = re.compile(r">\|z\||\bz[ _]value", re.IGNORECASE)
_BY_STATSMODELS = re.compile(r"^Intercept$|\[T\.|\bnp\.")  # as it alone spells its terms
# In broom's glance these are about the F test.
_GLANCE = {"statistic": "f_value", "p.value": "f_p_value", "df": "regression_df"}

Cell = tuple[int, str]  # its line, and its text
Claims = list[tuple[str, Cell | Unread]]


def read_results(source: Source, decimal: str | None = None) -> Statement:
    """A summary, JSON, bare coefficients, names with values, or a table of coefficients."""
    lines: list[str] = []
    size = filled = 0
    for line in source.lines():
        check_idle(source.name, len(lines), filled := filled + (not line.isspace()))
        lines.append("\n" if _NOT_RESULTS.match(line) else line)
        if (size := size + len(line)) > _MOST_CHARACTERS:
            raise InputError(f"{source.name} is too large to be a file of results")
    text = "".join(lines)
    pasted = dedent(_PROMPT.sub("", text).replace("\u00a0", " ").replace("\u2212", "-")) + "\n"
    summary = read_r_summary(pasted, source.name) or read_statsmodels_summary(pasted, source.name)
    if summary:
        return summary
    claimed = _claims(lines, text.strip(), source, decimal)
    if isinstance(claimed, list) and claimed and all(isinstance(row, dict) for row in claimed):
        claimed = _from_records(claimed)
    if isinstance(claimed, dict) and "df.residual" in claimed:
        claimed = {_GLANCE.get(name, name): value for name, value in claimed.items()}
    labels = coefficient_labels(claimed)
    statement = Statement(
        claimed,
        Convention(normal=bool(_Z_HEADING.search(text))),
        by_statsmodels=any(map(_BY_STATSMODELS.search, labels)),
    )
    return with_r_call(statement, pasted, labels)


def _from_records(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """JSON with an object for each term, as of broom's tidy, or with one in all."""
    if not all("term" in row for row in rows):
        return _without_repeats([pair for row in rows for pair in row.items()])
    pairs = [
        (f"{_heading(column)}[{row['term']}]", value)
        if _heading(column)
        else (f"the column {column}", Unread())
        for row in rows
        for column, value in row.items()
        if column != "term"
    ]
    return _without_repeats(pairs)


def _claims(lines: list[str], text: str, source: Source, decimal: str | None) -> Any:
    if array := printed_array(text, source.name):
        return (
            [cell for row in array for cell in row] if 1 in (len(array), len(array[0])) else array
        )
    if text.startswith(("{", "[")):
        as_text = dict.fromkeys(["parse_float", "parse_int", "parse_constant"], str)
        return parse_json(text, source.name, object_pairs_hook=_without_repeats, **as_text)
    tables = {delimiter: _rows(lines, delimiter) for delimiter in "\t;|" + SPACES + ","}
    delimiter = max(tables, key=lambda d: _merit(tables[d]))
    rows = tables[delimiter]
    claims = (
        _bare(rows)
        or _with_header(rows, delimiter)
        or _across(rows, delimiter)
        or _pairs(rows, delimiter, source.name)
    )
    cells = [value for _, value in claims if not isinstance(value, Unread)]
    if not cells:
        raise InputError(
            f"{source.name} holds no results: give JSON, or a name and a value on each line"
        )
    style = NumberStyle(decimal, [[cell for _, cell in cells]], delimiter)

    def number(line: int, cell: str) -> Any:
        if cell == DROPPED or cell.startswith("<"):
            return cell.replace(",", ".")
        if is_missing(cell) or "inf" in cell.lower():
            return "nan" if is_missing(cell) else cell
        try:
            return style.value(cell)
        except InputError as error:
            raise type(error)(f"{source.name}, line {line}: {error}") from None

    if not any(label for label, _ in claims):
        return [number(*cell) for cell in cells]
    return _without_repeats(
        [(label, v if isinstance(v, Unread) else number(*v)) for label, v in claims]
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for name, value in pairs:
        if name in seen and not isinstance(value, Unread):
            raise InputError(f"{quoted(name)} is claimed twice")
        seen.setdefault(name, value)
    return seen


def _rows(lines: Sequence[str], delimiter: str) -> list[Record]:
    rows = [
        Record(n, [cell.strip() for cell in cells])
        for n, cells in readable_records([_SPACED_EXPONENT.sub(r"\1", x) for x in lines], delimiter)
    ]
    used = [
        j
        for j in range(max((len(r.cells) for r in rows), default=0))
        if any(r.cells[j : j + 1] not in ([], [""]) for r in rows)
    ]
    rows = [Record(n, [cells[j] for j in used if j < len(cells)]) for n, cells in rows]
    rows = [r for k, r in enumerate(rows) if not (k and _is_units(r.cells))]
    # R numbers the rows of a frame, under a header that has no name for that.
    if len(rows) > 1 and all(r.cells[:1] == [str(k)] for k, r in enumerate(rows[1:], 1)):
        names = rows[0].cells[1:] if rows[0].cells[:1] == [""] else rows[0].cells
        if len(names) == len(rows[1].cells) - 1 and names[:1] in (["term"], ["r.squared"]):
            return [Record(rows[0].line, names), *(Record(n, c[1:]) for n, c in rows[1:])]
    return rows


def _is_units(cells: Sequence[str]) -> bool:
    is_bracketed = all(map(_UNIT.fullmatch, cells)) and sum(len(cell) > 1 for cell in cells) > 0
    return is_bracketed and "(Intercept)" not in cells


def _is_value(cell: str) -> bool:
    return looks_numeric(cell.removeprefix("<")) or is_missing(cell)


def _merit(rows: Sequence[Record]) -> tuple[int, int, int]:
    """The rows that split cleanly, that give only values, and that split at all."""
    split = [cells for _, cells in rows if len(cells) > 1]
    clean = sum(any(map(looks_numeric, c)) and not _LEFT_ON_NAME.search(c[0]) for c in split)
    return clean, sum(all(map(_is_value, cells[1:])) for cells in split), len(split)


def _bare(rows: Sequence[Record]) -> Claims:
    """One row or one column of numbers."""
    cells = [(line, cell) for line, row in rows for cell in row]
    is_vector = len(rows) in (1, len(cells)) and all(_is_value(cell) for _, cell in cells)
    return [("", cell) for cell in cells] if is_vector else []


def _with_whole_name(cells: list[str], delimiter: str) -> list[str]:
    """Between spaces, a name may have several words."""
    if delimiter == SPACES and len(cells) > 1 and not any(map(looks_numeric, cells[1:-1])):
        return [" ".join(cells[:-1]).rstrip(":= "), cells[-1]]
    return cells


def _title(cells: Sequence[str]) -> tuple[str, Unread]:
    """It may be a claim whose value is garbled. Only the fit can tell, by its names."""
    return cells[0], Unread(" ".join(cells[1:]))


def _across(rows: Sequence[Record], delimiter: str) -> Claims:
    """A row of names over a row of values, perhaps several times, as R prints a vector."""
    start = next((k for k, below in enumerate(rows[1:]) if all(map(_is_value, below.cells))), 0)
    titles, rows = rows[:start], rows[start:]
    if any(looks_numeric(cells[-1]) for _, cells in titles):
        return []
    claims: Claims = [_title(_with_whole_name(cells, delimiter)) for _, cells in titles if cells[0]]
    for (_, names), (line, values) in zip(rows[::2], rows[1::2]):
        if (
            len(names) != len(values)
            or any(map(_is_value, names))
            or not all(map(_is_value, values))
        ):
            return []
        claims += [(name, (line, value)) for name, value in zip(names, values)]
    return [] if len(rows) % 2 else claims


def _heading(cell: str) -> str | None:
    return next(
        (name for name, form in _HEADINGS.items() if re.fullmatch(form, cell, re.IGNORECASE)), None
    )


def _with_header(rows: Sequence[Record], delimiter: str) -> Claims:
    """A row a term, under Estimate, Std. Error and the like. It may be part of a longer summary."""
    for k, (_, header) in enumerate(rows):
        if delimiter == SPACES:
            header = re.findall(r"(?i)std\.? err\S*|[tz] value|[\d.]+ %|\S+", " ".join(header))
        start = next((j for j, cell in enumerate(header) if _heading(cell)), 2)
        if start > 1 or sum(_heading(cell) is not None for cell in header) < 2:
            continue
        columns = header[start:]
        claims: Claims = []
        for (previous, _), (line, cells) in pairwise(rows[k:]):
            if line == rows[k + 1].line and not any(map(looks_numeric, cells)) and not cells[0]:
                continue  # units
            if claims and delimiter == SPACES and line > previous + 1:
                break  # a rule or a blank line ends the table
            # R marks significance with stars, and prints a bound where p is tiny.
            cells = (
                re.sub(r" [*.]+$", "", " ".join(cells).replace("< ", "<")).split()
                if delimiter == SPACES
                else cells
            )
            if delimiter != SPACES and start:  # a remark may be left out
                cells = cells + [""] * (len(header) - len(cells))
            term, values = " ".join(cells[: -len(columns)]), cells[-len(columns) :]
            if not term or not any(map(_is_value, values)):
                break
            claims += _table_row(term, columns, values, line)
        if claims and (k or len(rows) > k + 1 + len(claims) // len(columns)):
            claims.append(("all that is outside the table of coefficients", Unread()))
        return claims
    return []


def _table_row(
    term: str, columns: Sequence[str], values: Sequence[str], line: int
) -> Iterator[tuple[str, Cell | Unread]]:
    for column, value in zip(columns, values):
        quantity = _heading(column)
        if not quantity:
            yield f"the column {column}", Unread()
        else:
            yield f"{quantity}[{term}]", (line, value) if _is_value(value) else Unread(value)


def _pairs(rows: list[Record], delimiter: str, name: str) -> Claims:
    """A name and a value on each line, under any titles."""

    def is_pair(cells: Sequence[str]) -> bool:
        return len(cells) == 2 and bool(cells[0]) and _is_value(cells[1])

    if not any(is_pair(r.cells) for r in rows) and any(is_pair(r.cells[::-1]) for r in rows):
        rows = [Record(line, cells[::-1]) for line, cells in rows]  # the values come first
    claims: Claims = []
    started = False
    for line, cells in rows:
        cells = _with_whole_name(cells, delimiter)
        has_remark = len(cells) > 2 and looks_numeric(cells[1]) and not _is_value(cells[0])
        if has_remark and not any(map(looks_numeric, cells[2:])):
            if any(cells[2:]):
                claims.append(("the remarks", Unread()))
            cells = cells[:2]
        if is_pair(cells) and (started or cells[1]):  # a spreadsheet pads a title with empty cells
            claims.append((cells[0], (line, cells[1])))
            started = True
        elif not started and (not cells[0] or not re.search(r"\d", "".join(cells[1:]))):
            if cells[0]:
                claims.append(_title(cells))
        else:
            raise InputError(
                f"{name}, line {line}: expected a name and one number, not "
                f"{quoted(' '.join(cells))}"
            )
    return claims
