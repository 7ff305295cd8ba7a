"""What R's call of lm says of the model, and whether the table under it agrees."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from refreg.display import quoted
from refreg.errors import InputError
from refreg.tables.labels import split_outside
from refreg.tables.terms import expand
from refreg.verifying.printed.page import Page
from refreg.verifying.terms import is_constant, terms_by_source

_CALL = r"^(?-i:Call):\s*(?:stats::)?(?:lm|aov)\((.*(?:\n(?!Residuals|Weighted|Coeff|Terms).+)*)\)$"
_ANY_COLUMN = "\0"  # what a dot in the formula stands for


class Call(NamedTuple):
    text: str = ""
    line: int = 0
    response: str | None = None
    formula: str = ""  # its right side
    weights: str | None = None


def take_calls(page: Page) -> list[Call]:
    calls = []
    for line, found in page.take(_CALL):
        text = " ".join(found[1].split())
        pairs = (part.partition("=") for part in split_outside(text, ","))
        arguments = {name.strip(): value.strip() for name, _, value in pairs}
        response, tilde, right = arguments.get("formula", "").strip('"').partition("~")
        named = response.strip() if tilde else None
        calls.append(Call(text, line + 1, named, right.strip(), arguments.get("weights")))
    return calls


def contradiction(formula: str, labels: Sequence[str]) -> str | None:
    """Empty if the labels are those of the formula's terms, and None if that cannot be told."""
    try:
        expansion = expand(formula, [_ANY_COLUMN], str)
    except InputError:
        return None
    if _ANY_COLUMN in expansion.mentioned or not labels:
        return None
    sources = [":".join(term) for term in expansion.terms if not term[0].startswith("offset(")]
    found = terms_by_source(sources, labels, _without_spaces)
    if lacking := [source for source in sources if not found[source]]:
        return f"the call names {quoted(lacking[0])}, which the table lacks"
    explained = {label for own in found.values() for label in own}
    others = [label for label in labels if label not in explained]
    constants = [label for label in others if is_constant(label)]
    if expansion.intercept and not constants:
        return "the call has an intercept, which the table lacks"
    if extra := [label for label in others if label not in constants or not expansion.intercept]:
        return f"the table has {quoted(extra[0])}, which the call lacks"
    return ""


def _without_spaces(text: str) -> str:
    return re.sub(r"[\s`]", "", text)
