"""Finds the model that a claim is for: the one it states, or the options give, or neither."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from refreg.errors import InputError, LimitError
from refreg.rational.sums import fit_sums
from refreg.tables.design import Design
from refreg.tables.roles import ModelOptions
from refreg.tolerances.problem import COUNTS
from refreg.tolerances.summary import WHOLE_NUMBERS
from refreg.verifying.claims import coefficient_labels
from refreg.verifying.report import Verification
from refreg.verifying.statement import Statement

# Each guess costs a pass over the data, in which a row costs its cells and about ten more.
_MOST_GUESSED_CELLS = 2_000_000
_CELLS_PER_ROW = 10
# A few short numbers could fit some other model by chance.
_TELLING_DIGITS = 6
# A claim is still about a model if one number in five is wrong, up to three in all.
_NUMBERS_PER_FAILURE = 5
_MOST_FAILURES = 3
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


class Judged(NamedTuple):
    """A model, and the report on the claim as a claim about that model."""

    design: Design
    report: Verification

    @property
    def matches(self) -> bool:
        """Whether the claim is plainly about this model, though a number or two may be wrong."""
        evidence = [f for f in self.report.findings if not f.is_bound]
        measured = [f for f in evidence if f.quantity not in (*COUNTS, *WHOLE_NUMBERS)]
        is_telling = sum(finding.digits for finding in measured) >= _TELLING_DIGITS
        allowed = min(len(evidence) // _NUMBERS_PER_FAILURE, _MOST_FAILURES)
        return is_telling and len(self.report.failures) <= allowed

    def undecided(self, other_model: str) -> "Judged":
        why = f"the claim is for another model, {other_model}"
        return Judged(self.design, replace(self.report, findings=(), undecided=why))


class Search:
    def __init__(
        self,
        build: Callable[[ModelOptions], Design],
        judge: Callable[[Design], Verification],
        options: ModelOptions,
        statement: Statement,
    ) -> None:
        self._design, self._judge = build, judge
        self._options, self._statement = options, statement

    def _build(self, options: ModelOptions) -> Design:
        """By the rules of the program that made the claim."""
        return self._design(replace(options, by_statsmodels=self._statement.by_statsmodels))

    def run(self) -> Judged:
        return self._for_summary() if self._statement.labels else self._for_plain_claim()

    def _judged(self, design: Design) -> Judged:
        return Judged(design, self._judge(design))

    def _if_matching(self, options: ModelOptions) -> Judged | None:
        """None if the data cannot give this model, or if the claim is not about it."""
        try:
            judged = self._judged(self._build(options))
        except InputError:
            return None
        return judged if judged.matches else None

    def _guesses(self, design: Design, *, response: bool, weights: bool) -> list[ModelOptions]:
        """The same model with another column as its response, or with one as its weights."""
        guesses = []
        if response:
            guesses += [replace(design.options, y=name) for name in design.unused]
        if weights:
            choices = design.unused
            if self._statement.is_weighted:  # then 1/x and 1/x² are usual too, for any column x
                names = [*design.unused, *design.used]
                choices = [f.format(name) for f in ("{}", "1/`{}`", "1/`{}`^2") for name in names]
            guesses += [replace(design.options, weights=choice) for choice in choices]
        cells = design.rows * (len(design.terms) + _CELLS_PER_ROW)
        return guesses[: _MOST_GUESSED_CELLS // cells]

    # A summary states its model.

    def _candidates(self, given: ModelOptions) -> list[ModelOptions]:
        """The summary's model, overridden by what is given, and then with less of the summary."""
        said = self._statement
        has_terms = given.x or given.factors or given.degree or given.formula is not None
        has_response = given.y is not None or (given.formula or "~").partition("~")[0].strip()
        stated = replace(
            given,
            y=given.y if has_response else said.response,
            weights=given.weights or said.weights,
            drop_missing=True,
            labels=() if has_terms else tuple(said.labels),
            labels_formula=said.formula,
        )
        candidates = [
            stated,
            replace(stated, weights=given.weights),  # its weights may be no column of the data
            replace(stated, y=given.y),  # its response may be none
            replace(stated, y=given.y, weights=given.weights),  # or neither may be one
        ]
        # Its terms may be no columns either, as x1 and x2 are not in a fit to bare arrays.
        candidates += [replace(candidate, labels=()) for candidate in candidates]
        return list(dict.fromkeys(candidates))

    def _stated(self, given: ModelOptions) -> tuple[Design, InputError | None]:
        """The first candidate that the data can give and, if it lacks the summary's terms, why."""
        errors, about_terms = [], None
        for candidate in self._candidates(given):
            try:
                return self._build(candidate), None if candidate.labels else about_terms
            except LimitError:
                raise
            except InputError as error:
                errors.append(error)
                if candidate.labels:
                    about_terms = error
        raise errors[0]

    def _for_summary(self) -> Judged:
        given = self._options
        design, about_terms = self._stated(given)
        overrides = [flag for name, flag in _FLAGS.items() if getattr(given, name)]
        leave_out = f"the one that it states: leave out {', '.join(overrides)}"

        # Options that only code the summary's own model in another way give way to its coding.
        own = None
        if overrides:
            with suppress(InputError):
                own, _ = self._stated(ModelOptions(weights=design.options.weights))
            if own and not given.baselines and _is_recoded(design, own):
                design = own

        try:
            judged = self._judged(design)
        except InputError as error:
            if own and (found := self._if_matching(own.options)):
                return found.undecided(leave_out)
            hint = "" if design.options.labels else "; --formula can state the summary's model"
            raise type(error)(f"{about_terms or error}{hint}") from None

        if found := self._best_match(judged):
            return found
        if overrides and self._matches_without_options():
            return judged.undecided(leave_out)
        other_model = self._other_model(judged)
        return judged.undecided(other_model) if other_model else judged

    def _matches_without_options(self) -> bool:
        try:
            return Search(self._build, self._judge, ModelOptions(), self._statement).run().matches
        except InputError:
            return False

    def _lacks_weights(self, design: Design) -> bool:
        return self._statement.is_weighted and design.options.weights is None

    def _lacks_response(self, design: Design) -> bool:
        return design.options.y is None and self._options.formula is None

    def _best_match(self, judged: Judged) -> Judged | None:
        """Of this model and the guesses at what it lacks, the one with the fewest failures."""
        if judged.report.passed:
            return judged
        design = judged.design
        matching = [judged] if judged.matches else []
        guesses = self._guesses(
            design, response=self._lacks_response(design), weights=self._lacks_weights(design)
        )
        if design.has_dates:  # R counts its Date in days, but its POSIXct in seconds
            guesses.insert(0, replace(design.options, dates_in_seconds=True))
        for guess in guesses:
            if found := self._if_matching(guess):
                if found.report.passed:
                    return found
                matching.append(found)
        return min(matching, key=lambda found: len(found.report.failures), default=None)

    def _other_model(self, judged: Judged) -> str | None:
        """How the summary's model differs from this one, if the summary shows that it does."""
        said, count = self._statement, judged.report.fit and judged.report.fit.observations
        if said.observations not in (None, count):
            return f"one of {said.observations:,} rows, where the data have {count:,}: give those"
        if self._lacks_weights(judged.design):
            return "a weighted one, and no column fits as its weights: give --weights"
        if self._lacks_response(judged.design) and said.response:
            return f"one of {said.response}, which is no column here: give --y or --formula"
        if "offset(" in said.formula:
            return "one with an offset: subtract it in --y"
        return None

    # Other claims may list only some of their terms, so the options must state the model.

    def _for_plain_claim(self) -> Judged:
        given = self._options
        labels = coefficient_labels(self._statement.claimed)
        # The model whose terms are just those that the claim lists
        implied = ModelOptions(given.y, weights=given.weights, drop_missing=True, labels=labels)
        try:
            judged = self._judged(self._build(given))
        except InputError:
            found = self._if_matching(implied) if len(labels) > 1 else None
            if not found:
                raise
            leaves_terms_open = given == replace(
                implied, drop_missing=given.drop_missing, labels=()
            )
            if leaves_terms_open:
                return found
            return found.undecided(f"the one of {found.design.as_options()}")

        has_wrong_coefficient = any(f.quantity == "coefficients" for f in judged.report.failures)
        if not has_wrong_coefficient or judged.matches:
            return judged
        design = judged.design
        guesses = self._guesses(design, response=given.y is None, weights=given.weights is None)
        if len(labels) > 1 and len(labels) != len(design.terms):
            guesses.insert(0, implied)
        for guess in guesses:
            if (found := self._if_matching(guess)) and found.report.passed:
                return judged.undecided(f"the one of {found.design.as_options()}")
        return judged


def _is_recoded(design: Design, other: Design) -> bool:
    """Whether they are one model, with other baselines or with its terms in another order."""
    if len(design.terms) != len(other.terms) or design.response != other.response:
        return False
    first, second = (fit_sums(d.sums(), 30) for d in (design, other))
    return first.df == second.df and abs(first.rss - second.rss) <= first.rss / 10**12
