"""Tests an `lstsq` that differs from the truth again, as one real fit for each right-hand side.

Use it all inside `working_digits(TRUE_DIGITS)`.
"""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from refreg.complexes import real_system
from refreg.rational.crossproducts import CHUNK_ROWS
from refreg.regression.data import read_chunks
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.formats import Format
from refreg.tolerances.problem import Problem
from refreg.tolerances.truth import DIGITS, Bound
from refreg.verdicts.causes import cause_of
from refreg.verdicts.entries import ZERO, Entry, measure, verdict_of
from refreg.verdicts.fit import judge_fit, shape_of


def by_columns(
    given: Mapping[str, Any], number_format: Format, true_rank: int, entries: list[Entry]
) -> tuple[list[Entry], str | None]:
    """The entries with their final verdicts, and the cause of the first wrong column, if known."""
    stated = next((entry for entry in entries if entry.name == "rank"), None)
    has_wrong_rank = stated is not None and stated.verdict != "stable"
    if given["rcond"] is not None and has_wrong_rank:
        return entries, None  # it is owed exactly
    (a, sides), width = real_system(given), number_format.width
    judged, cause = list(entries), None
    for k, side in enumerate(sides):
        places = [i for i, entry in enumerate(entries) if _column_of(entry) == k]
        own = [_in_a_fit(entries[i], width) for i in places]
        if verdict_of(own) != "inaccurate" and not has_wrong_rank:
            continue
        chunks = partial(read_chunks, a, side, False, None, None, CHUNK_ROWS)
        problem = Problem(chunks, number_format, digits=DIGITS)
        if given["rcond"] is not None:
            # Pivoted QR cuts other directions than the SVD does, and so gives another solution.
            problem = problem.with_cut_off(Fraction(given["rcond"]))
        shape = shape_of(problem.fit)
        if stated or given["rcond"] is not None:
            rank = width * (stated.got if stated else Decimal(true_rank))
            own.append(measure("rank", (), rank, Bound(Decimal(shape.rank), ZERO)))
        own = judge_fit(own, problem, shape)
        for i, entry in zip(places, own):
            # What a remark says of the real problem would mislead about a complex one.
            remark = entry.remark if width == 1 else entries[i].remark
            judged[i] = replace(entry, name=entries[i].name, place=entries[i].place, remark=remark)
        if stated and has_wrong_rank:
            judged[entries.index(stated)] = replace(stated, verdict=own[-1].verdict, share=None)
        if verdict_of(own) == "inaccurate":
            if given["rcond"] is None:
                cause = cause_of(own, problem, shape) or None
            break
    return judged, cause


def _column_of(entry: Entry) -> int | None:
    if entry.name == "x":
        return entry.place[1]
    return entry.place[0] if entry.name == EXCESS else None


def _in_a_fit(entry: Entry, width: int) -> Entry:
    if entry.name == EXCESS:
        return replace(entry, place=())
    row, _, *part = entry.place
    return replace(entry, name="coefficients", place=(width * row + sum(part),))
