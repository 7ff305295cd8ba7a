"""Reads what a program printed: its numbers, and all that it says of its model."""

import re
from dataclasses import replace
from itertools import groupby

from refreg.errors import InputError
from refreg.tolerances.summary import F_TEST, Convention
from refreg.verifying.claims import coefficient_labels
from refreg.verifying.printed import spellings
from refreg.verifying.printed.calls import Call, contradiction, take_calls
from refreg.verifying.printed.lists import read_list
from refreg.verifying.printed.numbers import Numbers
from refreg.verifying.printed.page import Page, pasted
from refreg.verifying.printed.programs import PLAIN, Program, program_of, rewritten
from refreg.verifying.printed.rounding import as_r_rounds
from refreg.verifying.statement import REST_ON_THE_ERRORS, Statement


def read_printed(text: str, name: str, decimal: str | None = None) -> Statement:
    program = program_of(text := pasted(text))
    page = Page(rewritten(text, program.rewrites), name, decimal)
    text = re.sub(r"[\t ]+", " ", page.text).replace(" \n", "\n").replace("\n ", "\n")
    if re.search(program.other_models, text, re.MULTILINE):
        raise InputError(f"{name}: only a least-squares fit of one response can be verified")
    convention = _convention(text, program)
    calls = take_calls(page)
    numbers = _numbers(page, program, convention)
    claimed = None if numbers.said else read_list(page)

    call = calls[0] if calls else Call()
    responses = (
        {call.response}
        if call.response
        else set(_said_of(text, spellings.RESPONSE, program.response))
    )
    footers = sum(s.quantity == "adjusted_r_squared" and not s.table for s in numbers.said)
    models = {frozenset(labels) for labels in numbers.labels}, responses, {c.text for c in calls}
    if footers > 1 or any(len(found) > 1 for found in models):
        raise InputError(f"{name} holds several summaries: give one at a time")

    labels = numbers.labels[0] if numbers.labels else coefficient_labels(claimed)
    mismatch = contradiction(call.formula, labels)
    # A number in the formula was judged, if the formula was held against the labels.
    page.set_aside(
        call.text if mismatch is None else call.text.replace(call.formula, ""), call.line
    )
    said = numbers.said
    if program.rounds_twice:
        said = [
            s for _, table in groupby(said, lambda s: s.table) for s in as_r_rounds(list(table))
        ]
    weights = call.weights or next(iter(_said_of(text, spellings.WEIGHTS)), None)
    shown = " ".join([call.text, *labels, *numbers.sources])
    statement = Statement(
        claimed,
        sorted(said, key=lambda s: s.line or 0),
        page.not_judged(),
        convention,
        program.name,
        labels=labels,
        sources=numbers.sources,
        formula=call.formula,
        response=next(iter(responses), None),
        weights=weights,
        is_weighted=bool(weights or re.search(spellings.IS_WEIGHTED, text, re.MULTILINE)),
        unmodelled=next((v for k, v in spellings.UNMODELLED.items() if re.search(k, shown)), ""),
        contradiction=mismatch or "",
    )
    if re.search(spellings.OTHER_ERRORS, text):
        return statement.without([*REST_ON_THE_ERRORS, *F_TEST])
    return statement


def _said_of(text: str, *patterns: str) -> list[str]:
    flags = re.MULTILINE | re.IGNORECASE
    return [found[1].strip() for p in patterns for found in re.finditer(p, text, flags)]


def _convention(text: str, program: Program) -> Convention:
    convention = program.convention
    if re.search(spellings.IS_UNCENTRED, text):
        convention = replace(convention, centred=False)
    for pattern, kind in spellings.ROBUST.items():
        if found := re.search(pattern, text, re.MULTILINE | re.IGNORECASE):
            return replace(convention, robust=found.expand(kind).upper())
    return convention


def _numbers(page: Page, program: Program, convention: Convention) -> Numbers:
    numbers = Numbers(page, program, convention)
    if program is PLAIN:
        numbers.read_grids()
        if not numbers.said:
            return numbers  # what looks like a label may be the name of a column
    for pattern in spellings.FURNITURE:
        page.take(pattern)
    for pattern in spellings.OTHER_NUMBERS:
        for line, found in page.take(pattern):
            page.set_aside(found[0], line)
    whole = list(page.lines)
    numbers.read_labels()  # first, since some stand beside a table
    labelled = len(numbers.said)
    numbers.read_grids()
    numbers.read_vectors()
    if len(numbers.said) == labelled and program is not PLAIN and _is_a_list(whole):
        page.lines, numbers.said = whole, []
    return numbers


def _is_a_list(lines: list[str]) -> bool:
    """Names and values may be spelled as some program spells them, and yet be no summary of its."""
    return any(re.search(r"intercept", line, re.IGNORECASE) for line in lines)
