"""Finds the model that a claim is for: the one it states, or the options give, or neither."""

from collections.abc import Callable, Iterator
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

# Each guess costs a pass over the data.
_MOST_GUESSED_CELLS = 2_000_000
# A few short numbers could fit some other model by chance.
_TELLING_DIGITS = 6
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


class Hearing(NamedTuple):
    design: Design
    report: Verification


def _fits(report: Verification) -> bool:
    """Whether the claim is plainly about this model, though a number or two may be wrong."""
    evidence = [f for f in report.findings if not f.is_bound]
    measured = [f for f in evidence if f.quantity not in (*COUNTS, *WHOLE_NUMBERS)]
    is_telling = sum(finding.digits for finding in measured) >= _TELLING_DIGITS
    return is_telling and len(report.failures) <= min(len(evidence) // 5, 3)


class Search:
    def __init__(
        self,
        build: Callable[[ModelOptions], Design],
        judge: Callable[[Design], Verification],
        options: ModelOptions,
        statement: Statement,
    ) -> None:
        self._build, self._judge = build, judge
        self._options, self._statement = options, statement

    def run(self) -> Hearing:
        return self._for_summary() if self._statement.labels else self._for_plain_claim()

    def _heard(self, options: ModelOptions) -> Hearing:
        design = self._build(options)
        return Hearing(design, self._judge(design))

    def _fitting(self, options: ModelOptions) -> Hearing | None:
        with suppress(InputError):
            if _fits((hearing := self._heard(options)).report):
                return hearing
        return None

    def _guesses(self, design: Design, weights: bool, response: bool) -> Iterator[ModelOptions]:
        options, budget = design.options, _MOST_GUESSED_CELLS
        guesses = [replace(options, y=name) for name in design.unused * response]
        if weights:
            names = [*design.unused, *design.used] if self._statement.is_weighted else design.unused
            forms = ["{}", "1/`{}`", "1/`{}`^2"] if self._statement.is_weighted else ["{}"]
            guesses += [replace(options, weights=f.format(name)) for f in forms for name in names]
        yield from guesses[: budget // (design.rows * (len(design.terms) + 10))]

    # A summary states its model.

    def _stated(self, given: ModelOptions) -> tuple[Design, InputError | None]:
        """What is given overrides. What the data have no column for is left to the defaults.

        The error says why the summary's own terms could not be formed, if they could not.
        """
        said = self._statement
        has_terms = given.x or given.factors or given.degree or given.formula is not None
        has_response = given.y is not None or (given.formula or "~").partition("~")[0].strip()
        stated = replace(
            given,
            y=given.y if has_response else said.response,
            weights=given.weights or said.weights,
            drop_missing=True,
            labels=() if has_terms else said.labels,
            labels_formula=said.formula,
        )
        errors, unmatched = [], None
        for labels in dict.fromkeys([tuple(stated.labels), ()]):
            for y in dict.fromkeys([stated.y, given.y]):
                for weights in dict.fromkeys([stated.weights, given.weights]):
                    try:
                        options = replace(stated, labels=labels, y=y, weights=weights)
                        return self._build(options), unmatched
                    except LimitError:
                        raise
                    except InputError as error:
                        errors.append(error)
            unmatched = errors[-1]
        raise errors[0]

    def _for_summary(self) -> Hearing:
        given, said = self._options, self._statement
        (design, unmatched), own = self._stated(given), None
        overridden = [flag for name, flag in _FLAGS.items() if getattr(given, name)]
        advice = f"the one that it states: leave out {', '.join(overridden)}"
        if overridden:
            with suppress(InputError):
                own, _ = self._stated(ModelOptions(weights=design.options.weights))
            if own and not given.baselines and _is_recoded(design, own):
                design = own
        try:
            hearing = Hearing(design, self._judge(design))
        except InputError as error:
            if not (own and (found := self._fitting(own.options))):
                hint = "" if design.options.labels else "; --formula can state the summary's model"
                raise type(error)(f"{unmatched or error}{hint}") from None
            return _elsewhere(found, advice)
        if found := self._nearest(hearing):
            return found
        if overridden:
            with suppress(InputError):
                if _fits(Search(self._build, self._judge, ModelOptions(), said).run().report):
                    return _elsewhere(hearing, advice)
        return _elsewhere(hearing, self._mismatch(hearing))

    def _lacks(self, design: Design) -> tuple[bool, bool]:
        """Whether the summary's weights, and its response, are still to be found."""
        return (
            self._statement.is_weighted and design.options.weights is None,
            design.options.y is None and self._options.formula is None,
        )

    def _nearest(self, hearing: Hearing) -> Hearing | None:
        """Of this model and those with what it lacks, the one that the summary fits best."""
        if hearing.report.passed:
            return hearing
        near = [hearing] * _fits(hearing.report)
        for guess in self._guesses(hearing.design, *self._lacks(hearing.design)):
            if found := self._fitting(guess):
                if found.report.passed:
                    return found
                near.append(found)
        return min(near, key=lambda found: len(found.report.failures), default=None)

    def _mismatch(self, hearing: Hearing) -> str:
        said, count = self._statement, hearing.report.fit and hearing.report.fit.observations
        lacks_weights, lacks_response = self._lacks(hearing.design)
        if said.observations not in (None, count):
            return f"one of {said.observations:,} rows, where the data have {count:,}: give those"
        if lacks_weights:
            return "a weighted one, and no column fits as its weights: give --weights"
        if lacks_response and said.response:
            return f"one of {said.response}, which is no column here: give --y or --formula"
        return "one with an offset: subtract it in --y" if "offset(" in said.formula else ""

    # Other claims may list only some of their terms, so the options must state the model.

    def _for_plain_claim(self) -> Hearing:
        given = self._options
        labels = coefficient_labels(self._statement.claimed)
        implied = ModelOptions(given.y, weights=given.weights, drop_missing=True, labels=labels)
        try:
            hearing = self._heard(given)
        except InputError:
            is_open = given == replace(implied, drop_missing=given.drop_missing, labels=())
            found = self._fitting(implied) if len(labels) > 1 else None
            if not found:
                raise
            return (
                found if is_open else _elsewhere(found, f"the one of {found.design.as_options()}")
            )
        report, design = hearing.report, hearing.design
        if not any(f.quantity == "coefficients" for f in report.failures) or _fits(report):
            return hearing
        guesses = [implied] * (len(labels) > 1 and len(labels) != len(design.terms))
        guesses += self._guesses(design, given.weights is None, given.y is None)
        for guess in guesses:
            if (found := self._fitting(guess)) and found.report.passed:
                return _elsewhere(hearing, f"the one of {found.design.as_options()}")
        return hearing


def _is_recoded(design: Design, other: Design) -> bool:
    """Whether they are one model, with other baselines or with its terms in another order."""
    if len(design.terms) != len(other.terms) or design.response != other.response:
        return False
    first, second = (fit_sums(d.sums(), 30) for d in (design, other))
    return first.df == second.df and abs(first.rss - second.rss) <= first.rss / 10**12


def _elsewhere(hearing: Hearing, which: str) -> Hearing:
    if not which:
        return hearing
    why = f"the claim is for another model, {which}"
    return hearing._replace(report=replace(hearing.report, findings=(), undecided=why))
