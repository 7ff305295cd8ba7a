"""Reads claimed results from text. Numbers keep the digits that were printed."""

import re
from collections.abc import Iterable
from typing import Any

from refreg import limits
from refreg.errors import InputError, LimitError
from refreg.files import parse_json
from refreg.tables.matrices import printed_array
from refreg.tables.sizes import check_idle
from refreg.verifying.claims import coefficient_labels, without_repeats
from refreg.verifying.printed import spellings
from refreg.verifying.printed.programs import program_of
from refreg.verifying.printed.reader import read_printed
from refreg.verifying.statement import Statement, Unread

_MOST_CHARACTERS = 200_000_000  # JSON may have results for each row
_NOT_RESULTS = re.compile(r'"?sep=.|(Name: .*, )?dtype: \w+\s*$', re.IGNORECASE)
_IS_JSON = re.compile(r"\{|\[(?!1\] )")  # R starts a vector with [1]
# In broom's glance these are about the F test.
_GLANCE = {"statistic": "f_value", "p.value": "f_p_value", "df": "regression_df"}


def read_results(lines: Iterable[str], name: str, decimal: str | None = None) -> Statement:
    """A printed array of coefficients, JSON, or else what a program printed."""
    kept: list[str] = []
    size = filled = 0
    for line in lines:
        check_idle(name, len(kept), filled := filled + (not line.isspace()))
        kept.append("\n" if _NOT_RESULTS.match(line) else line)
        if (size := size + len(line)) > _MOST_CHARACTERS:
            raise InputError(f"{name} is too large to be a file of results")
    text = "".join(kept)
    if array := printed_array(text.strip(), name):
        is_vector = 1 in (len(array), len(array[0]))
        return Statement([cell for row in array for cell in row] if is_vector else array)
    if not _IS_JSON.match(text.lstrip()):
        if size > limits.OUTPUT_LENGTH:
            raise LimitError(f"{name}: printed output may have {limits.OUTPUT_LENGTH:,} characters")
        return read_printed(text, name, decimal)
    as_text = dict.fromkeys(["parse_float", "parse_int", "parse_constant"], str)
    claimed = parse_json(text.strip(), name, object_pairs_hook=without_repeats, **as_text)
    if isinstance(claimed, list) and claimed and all(isinstance(row, dict) for row in claimed):
        claimed = _from_records(claimed)
    if isinstance(claimed, dict) and "df.residual" in claimed:
        claimed = {_GLANCE.get(label, label): value for label, value in claimed.items()}
    labels = coefficient_labels(claimed)
    return Statement(claimed, labels=labels, program=program_of("\n".join(labels)).name)


def _from_records(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """JSON with an object for each term, as of broom's tidy, or with one in all."""
    if not all("term" in row for row in rows):
        return without_repeats([pair for row in rows for pair in row.items()])
    pairs = (
        (f"{_heading(column)}[{row['term']}]", value)
        if _heading(column)
        else (f"{column} of {row['term']}", Unread(value))
        for row in rows
        for column, value in row.items()
        if column != "term"
    )
    return without_repeats(list(pairs))


def _heading(column: str) -> str:
    known = spellings.BY_TERM.items()
    return next((q[0] for form, q in known if re.fullmatch(form, column, re.IGNORECASE)), "")
