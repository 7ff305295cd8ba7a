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
from refreg.verifying.printed.page import Page, blanked, pasted
from refreg.verifying.printed.programs import PLAIN, Program, program_of, rewritten
from refreg.verifying.printed.rounding import as_r_rounds
from refreg.verifying.statement import DROPPED, REST_ON_THE_ERRORS, Said, Statement
from refreg.verifying.terms import is_constant


def read_printed(text: str, name: str, decimal: str | None = None) -> Statement:
    program = program_of(text := pasted(text))
    text = blanked(rewritten(text, program.rewrites), program.furniture)
    page = Page(_without_other_commands(text, program), name, decimal)
    prose = "\n".join(" ".join(line.split()) for line in page.lines)
    if _has(prose, program.other_models):
        raise InputError(f"{name}: only a least-squares fit of one response can be verified")
    calls, convention = take_calls(page), _convention(prose, program)
    call = calls[0] if calls else Call()
    numbers = _numbers(page, program, convention)
    claimed = None if numbers.said else read_list(page)
    responses = (
        [call.response] if call.response else _named(prose, spellings.RESPONSE, program.response)
    )
    if _has_several_models(numbers) or len({c.text for c in calls}) > 1 or len(set(responses)) > 1:
        raise InputError(f"{name} holds several summaries: give one at a time")

    labels = numbers.labels[0] if numbers.labels else coefficient_labels(claimed)
    mismatch = contradiction(call.formula, labels)
    # A number in the formula was judged, if the formula was held against the labels.
    unchecked = call.text if mismatch is None else call.text.replace(call.formula, "")
    page.set_aside(unchecked, call.line)
    weights = call.weights or next(iter(_named(prose, spellings.WEIGHTS)), None)
    shown = " ".join([call.text, *labels, *numbers.sources])
    statement = Statement(
        claimed,
        sorted(_as_rounded(numbers.said, program), key=lambda said: said.line or 0),
        page.not_judged(),
        convention,
        program.name,
        labels=labels,
        sources=numbers.sources,
        formula=call.formula,
        response=next(iter(responses), None),
        weights=weights,
        is_weighted=bool(weights) or _has(prose, spellings.IS_WEIGHTED),
        unmodelled=next(
            (what for sign, what in spellings.UNMODELLED.items() if _has(shown, sign)), ""
        ),
        contradiction=mismatch or "",
    )
    if _has(prose, spellings.OTHER_ERRORS):
        statement = statement.without([*REST_ON_THE_ERRORS, *F_TEST, "f_df"])
    if _has(prose, program.divides_by_rows):
        statement = statement.without([*REST_ON_THE_ERRORS, "residual_sd"])
    if _has(prose, program.centres_without_intercept) and not any(map(is_constant, labels)):
        statement = statement.without(["r_squared", "adjusted_r_squared", *F_TEST])
    return statement


def _has(text: str, pattern: str) -> bool:
    return bool(re.search(pattern, text, re.MULTILINE))


def _named(text: str, *patterns: str) -> list[str]:
    flags = re.MULTILINE | re.IGNORECASE
    return [found[1].strip() for p in patterns for found in re.finditer(p, text, flags)]


def _without_other_commands(text: str, program: Program) -> str:
    """Echoed commands become comments, and so does what they print, unless it shows the fit."""
    lines, is_other = [], False
    for line in text.split("\n"):
        if prompt := re.match(program.prompt, line):
            is_other = not re.match(program.shows_the_fit, line[prompt.end() :].strip())
        lines.append(f"# {line}" if prompt or is_other else line)
    return "\n".join(lines)


def _convention(text: str, program: Program) -> Convention:
    convention = program.convention
    if _has(text, spellings.IS_UNCENTRED):
        convention = replace(convention, centred=False)
    for pattern, kind in program.robust.items():
        if found := re.search(pattern, text, re.MULTILINE):
            return replace(convention, robust=found.expand(kind))
    return convention


def _numbers(page: Page, program: Program, convention: Convention) -> Numbers:
    """None are read from a mere list of names and values, in which a label may be a term's name."""
    numbers = Numbers(page, program, convention)
    if program is PLAIN:
        numbers.read_grids()
        if not numbers.said:
            return numbers
    for pattern in spellings.FURNITURE:
        page.take(pattern)
    for pattern in spellings.OTHER_NUMBERS:
        for line, found in page.take(pattern):
            page.set_aside(found[0], line)
    whole = list(page.lines)
    numbers.read_labels()  # first, since some stand beside a table
    numbers.read_grids()
    numbers.read_vectors()
    if not any(said.table for said in numbers.said) and _has(page.text, "(?i)intercept"):
        page.lines, numbers.said = whole, []
    return numbers


def _has_several_models(numbers: Numbers) -> bool:
    dropped = {said.key for said in numbers.said if said.value == DROPPED}
    return (
        numbers.has_several_footers or len({frozenset(own) - dropped for own in numbers.labels}) > 1
    )


def _as_rounded(said: list[Said], program: Program) -> list[Said]:
    if not program.rounds_twice:
        return said
    return [
        own for _, table in groupby(said, lambda s: s.table) for own in as_r_rounds(list(table))
    ]
