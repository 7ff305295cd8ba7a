"""The models that a claim may be for, as a list with the likeliest first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from shlex import quote
from typing import NamedTuple

from refreg.tables.roles import ModelOptions
from refreg.verifying.printed.programs import program_named
from refreg.verifying.statement import Statement

_FLAGS = {
    "y": "--y",
    "x": "--x",
    "weights": "--weights",
    "factors": "--factor",
    "baselines": "--baseline",
    "degree": "--degree",
    "formula": "--formula",
    "no_intercept": "--no-intercept",
}


class Candidate(NamedTuple):
    options: ModelOptions
    assumed: str = ""  # what the claim leaves open, and this model supplies
    # If it goes against what was stated it cannot pass, and this tells the user what to change.
    advice: str = ""
    is_guess: bool = False  # it counts only if enough digits bear it out
    in_singles: bool = False  # the data are rounded to single precision

    @property
    def changes_the_model(self) -> bool:
        return bool(self.advice or self.assumed) and not self.in_singles


def flags_of(given: ModelOptions) -> list[str]:
    return [flag for name, flag in _FLAGS.items() if getattr(given, name)]


def states_terms(given: ModelOptions) -> bool:
    return bool(given.x or given.factors or given.degree or given.formula is not None)


def states_response(given: ModelOptions) -> bool:
    return given.y is not None or bool((given.formula or "~").partition("~")[0].strip())


def candidates(said: Statement, given: ModelOptions, columns: Sequence[str]) -> Iterator[Candidate]:
    models = list(_as_stated(said, given))
    yield from (Candidate(model) for model in models)
    own: list[Candidate] = []
    if flags := flags_of(given):
        bare = replace(given, **{name: getattr(ModelOptions, name) for name in _FLAGS})
        advice = f"the one that it states: leave out {', '.join(flags)}"
        own = [c._replace(advice=advice) for c in candidates(said, bare, columns)]
        own = [c for c in own if c.options.labels or said.is_report] if said.labels else []
        yield from (c for c in own if not c.is_guess and not states_terms(c.options))
    for model in models:
        yield from _read_otherwise(model, said)
    for model in models:
        if said.is_weighted and not given.weights:
            yield from _weighted(model, columns, ("1/{}", "1/{}^2"), advice="")
        if not states_response(given):
            yield from _with_other_responses(model, said, columns)
    if not said.is_weighted and not given.weights:
        for model in models:
            yield from _weighted(model, columns, (), "a weighted one: give --weights {}")
    yield from (c for c in own if c.is_guess and said.is_report)


def _as_stated(said: Statement, given: ModelOptions) -> Iterator[ModelOptions]:
    """What the user gave, and for the rest what the claim says, in each way that it says it."""
    model = replace(
        given,
        y=given.y if states_response(given) else said.response,
        weights=given.weights or said.weights,
        drop_missing=given.drop_missing or said.is_report,
        by_statsmodels=said.program == "statsmodels",
    )
    if states_terms(given):
        yield model
        return
    listed = replace(
        model, labels=tuple(said.labels), labels_formula=said.formula, drop_missing=True
    )
    if not said.is_report:  # it may list only some of its terms
        yield model
        if len(said.labels) > 1:
            yield listed
        return
    if said.labels:
        yield listed
    elif said.formula:
        yield replace(model, formula=f"~ {said.formula}")
    elif said.sources:
        formula = f"~ {' + '.join(said.sources)}"
        several = (
            s.key for s in said.said if s.quantity == "source_df" and s.text not in ("1", "1.0")
        )
        factors = tuple(str(key) for key in several if _in_a_formula(str(key)) == key)
        yield replace(model, formula=formula, factors=factors)
        yield replace(model, formula=formula, factors=factors, no_intercept=True)
    # Its terms may be no columns, as x1 and x2 are not in a fit to bare arrays.
    yield model


def _read_otherwise(model: ModelOptions, said: Statement) -> Iterator[Candidate]:
    """The same model, where the program may have read the same file in another way."""
    if not said.is_report:
        return
    yield Candidate(replace(model, dates_in_seconds=True), is_guess=True)  # as R's POSIXct counts
    yield Candidate(replace(model, signs_are_levels=True), is_guess=True)
    if program_named(said.program).stores_singles:
        stored = "the data were stored in single precision"
        yield Candidate(model, stored, is_guess=True, in_singles=True)


def _in_a_formula(name: str) -> str:
    return name if name.replace(".", "").isidentifier() else f"`{name}`"


def _weighted(
    model: ModelOptions, columns: Sequence[str], forms: Sequence[str], advice: str
) -> Iterator[Candidate]:
    for weights in [*columns, *(f.format(_in_a_formula(name)) for f in forms for name in columns)]:
        assumed = f"the weights that fit are {weights}"
        yield Candidate(
            replace(model, weights=weights), assumed, advice.format(quote(weights)), True
        )


def _with_other_responses(
    model: ModelOptions, said: Statement, columns: Sequence[str]
) -> Iterator[Candidate]:
    is_named = said.response in columns
    for y in [*columns, *(f"log({_in_a_formula(name)})" for name in columns)]:
        advice = f"one of another response: give --y {quote(y)}" if is_named else ""
        yield Candidate(replace(model, y=y), f"the response that fits is {y}", advice, True)
