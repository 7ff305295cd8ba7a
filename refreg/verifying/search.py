"""Tries the candidates for a claim's model. Only a claim whose model is known can fail."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from refreg.arithmetic import Arithmetic, arithmetic_for
from refreg.errors import InputError, LimitError
from refreg.rational.sums import fit_sums
from refreg.regression.data import Data, joined
from refreg.tables.design import Design
from refreg.tables.roles import ModelOptions
from refreg.verifying.candidates import Candidate, candidates, flags_of, states_terms
from refreg.verifying.export import RESPONSE, as_exported, way_out
from refreg.verifying.judging import Judge, Reading
from refreg.verifying.printed.programs import program_named
from refreg.verifying.report import Verification
from refreg.verifying.statement import Statement
from refreg.verifying.trial import Trial

# Each guess costs a pass over the data, in which a row costs its cells and about ten more.
_MOST_GUESSED_CELLS = 2_000_000
_CELLS_PER_ROW = 10
_CELLS_PER_FIT = 15_000


class Outcome(NamedTuple):
    design: Design | None  # None if no model could be built
    report: Verification


def readings_of(design: Design, rounding: Arithmetic | None) -> tuple[Reading, Reading | None]:
    """The data that the truth is for and, if they are rounded, those that were typed."""
    seen = Reading(partial(design.chunks, rounding), partial(design.sums, rounding))
    return seen, Reading(design.chunks, design.sums) if rounding else None


@dataclass(frozen=True)
class Search:
    statement: Statement
    given: ModelOptions
    build: Callable[[ModelOptions], Design]
    columns: Sequence[str]
    judge: Judge
    rounding: Arithmetic | None  # of the cells, unless they are read as typed

    def run(self) -> Outcome:
        if RESPONSE in self.columns and not flags_of(self.given):
            model, said = as_exported(self.columns, self.statement)
            return _decided(replace(self, statement=said)._trial(Candidate(model)))
        trials, errors = self._until_one_passes()
        stated = [t for t in trials if not t.candidate.is_guess and not t.candidate.advice]
        if fitting := [trial for trial in trials if trial.fits]:
            best = min(fitting, key=lambda trial: len(trial.report.failures))
        elif stated:
            best = stated[0]
        else:
            return self._unbuilt(errors[0])
        if best.candidate.advice:
            return _undecided(best, f"the claim is for another model, {best.candidate.advice}")
        if best.report.failures and (doubt := best.doubt()):
            return _undecided(best, doubt, way_out(self.statement))
        return _decided(best)

    def _until_one_passes(self) -> tuple[list[Trial], list[InputError]]:
        """The candidates that the data can give, and why they cannot give the others."""
        trials: list[Trial] = []
        errors: list[InputError] = []
        seen, cells = set(), 0
        for candidate in candidates(self.statement, self.given, self.columns):
            key = candidate.options, candidate.in_singles
            if key in seen or (trials and _reads_the_same(candidate.options, trials[0].design)):
                continue
            seen.add(key)
            is_found = any(trial.has_only_a_slip(trials[0]) for trial in trials)
            is_needless = is_found and candidate.changes_the_model
            if candidate.is_guess and (is_needless or cells > _MOST_GUESSED_CELLS):
                break
            try:
                trial = self._trial(candidate)
            except InputError as error:
                if isinstance(error, LimitError) and not errors and not trials:
                    raise
                errors.append(error)
                cells += _CELLS_PER_FIT // 10
                continue
            is_first = not trials and not errors
            if not trial.report.failures and (is_first or trial.fits):
                return [trial], errors
            trials.append(trial)
            cells += _CELLS_PER_FIT + trial.design.rows * (len(trial.design.terms) + _CELLS_PER_ROW)
        return trials, errors

    def _trial(self, candidate: Candidate) -> Trial:
        design = self.build(candidate.options)
        seen, typed = readings_of(design, self.rounding)
        if candidate.in_singles:
            seen, typed = readings_of(design, arithmetic_for("single"))[0], None
        if design.options.weights and program_named(self.statement.program).scales_weights:
            seen, typed = _with_unit_mean_weight(seen), typed and _with_unit_mean_weight(typed)
        report = self.judge.verdict_on(self.statement, seen, typed, design.certified)
        if candidate.advice and not candidate.is_guess and self._is_recoding_of_given(design):
            candidate = candidate._replace(advice="")
        return Trial(self.statement, self.given, candidate, design, report)

    def _is_recoding_of_given(self, design: Design) -> bool:
        """Whether the options give this same model, with other baselines or in another order."""
        try:
            given = self.build(next(candidates(self.statement, self.given, ())).options)
            first, second = (fit_sums(own.sums(), 30) for own in (given, design))
        except InputError:
            return False
        is_alike = len(given.terms) == len(design.terms) and first.df == second.df
        is_same_fit = abs(first.rss - second.rss) <= first.rss / 10**12
        return is_alike and is_same_fit and not self.given.baselines

    def _unbuilt(self, error: InputError) -> Outcome:
        said = self.statement
        if not said.is_report or states_terms(self.given):
            raise error
        if said.unmodelled:
            why = f"the model has {said.unmodelled}, which refreg does not build"
            blank = self.judge.blank(None, self.rounding is not None)
            return Outcome(None, replace(blank, undecided=why, advice=way_out(said)))
        try:  # a term that cannot be built says more than a response that is missing
            self.build(ModelOptions(labels=said.labels, drop_missing=True, no_response=True))
        except InputError as about_terms:
            error = about_terms if said.labels else error
        # Without the option that it names and its advice, which are for a plain fit
        cause = re.sub(r"^--\w+: |; .*", "", str(error))
        raise type(error)(" ".join([f"{cause}.", *way_out(said)]))


def _with_unit_mean_weight(reading: Reading) -> Reading:
    def chunks() -> list[Data]:
        data = joined(reading.chunks())
        weights = list(map(Fraction, data.weights or ()))
        mean = sum(weights) / max(sum(map(bool, weights)), 1) or 1
        return [replace(data, weights=[weight / mean for weight in weights])]

    return Reading(chunks)


def _reads_the_same(options: ModelOptions, first: Design) -> bool:
    """Whether it differs from the first only in how it reads cells that the data do not have."""
    is_idle_for_dates = options.dates_in_seconds and not first.has_dates
    return is_idle_for_dates or (options.signs_are_levels and not first.dropped)


def _undecided(trial: Trial, why: str, advice: tuple[str, ...] = ()) -> Outcome:
    report = replace(trial.report, findings=(), not_judged=(), undecided=why, advice=advice)
    return Outcome(trial.design, report)


def _decided(trial: Trial) -> Outcome:
    design, report = trial.design, trial.report
    if (contradiction := trial.statement.contradiction) and not report.failures:
        return _undecided(trial, f"{contradiction}: paste the output of one fit, as it was printed")
    found = [trial.candidate.assumed, report.assumed]
    if design.guesses_y and design.options.labels:
        found.insert(0, f"the response that fits is {design.response}")
    return Outcome(design, replace(report, assumed="; ".join(filter(None, found))))
