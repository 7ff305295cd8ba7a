"""Judges a statement as one about a given model of the data."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from refreg.display import subscripted
from refreg.rational.sums import Sums
from refreg.regression.data import joined
from refreg.regression.results import Fit
from refreg.regression.summary import SPECTRUM_COLUMNS
from refreg.tolerances.dependence import dependence_warning
from refreg.tolerances.formats import Format
from refreg.tolerances.precision import TRUE_DIGITS, working_digits
from refreg.tolerances.problem import Chunks, true_decimal
from refreg.tolerances.summary import Summarized
from refreg.verdicts.causes import cause_of
from refreg.verdicts.digits import most_digits
from refreg.verdicts.entries import ZERO, verdict_of
from refreg.verdicts.fit import BY_TERM, shape_of, stated_rank, why_undecided
from refreg.verifying.claims import (
    Claimed,
    claims_of,
    described_numbers,
    descriptions,
    needs_rows,
)
from refreg.verifying.conventions import settled
from refreg.verifying.findings import Finding, findings_of, judged_entries
from refreg.verifying.report import Verification
from refreg.verifying.selection import is_selection, verify_selection
from refreg.verifying.statement import DROPPED, STARS, Statement


class Reading(NamedTuple):
    """The data, as typed or as rounded: by rows and, if that is faster, as sums."""

    chunks: Chunks
    sums: Callable[[], Sums] | None = None


def has_spectrum(terms: int, rows: int) -> bool:
    """Many singular values cost too much, and libraries differ on how many a wide design has."""
    return terms <= min(rows, SPECTRUM_COLUMNS)


@dataclass(frozen=True)
class Judge:
    format: Format
    min_digits: float | None = None
    strict: bool = False

    def blank(self, fit: Fit | None, is_rounded: bool) -> Verification:
        read = self.format.name if is_rounded else "typed"
        return Verification((), fit, read, self.min_digits, strict=self.strict)

    def verdict_on(
        self,
        statement: Statement,
        seen: Reading,
        typed: Reading | None,
        certified: Callable[[], Mapping[str, Any]] = dict,
    ) -> Verification:
        """The truth is for the data as `seen`. If they were rounded, `typed` has the original."""

        def problem_of(reading: Reading) -> Summarized:
            keep_rows = needs_rows(statement) or bool(statement.convention.robust)
            made = Summarized(reading.chunks, self.format, keep_rows, sums=reading.sums)
            made.convention = statement.convention
            return made

        problem = problem_of(seen)
        fit, blank = problem.fit, self.blank(problem.fit, typed is not None)
        if is_selection(statement.claimed):
            return verify_selection(blank, statement.claimed, joined(seen.chunks()), self.format)
        if not has_spectrum(len(fit.names), fit.observations):
            statement = statement.without(["condition_number"])
        claims = claims_of(statement, fit)
        blank = replace(
            blank,
            ignored=descriptions(statement.claimed, fit),
            not_judged=(*statement.not_judged, *described_numbers(statement.claimed, fit)),
        )
        if typed is None:
            return _judged(blank, claims, problem, None, certified())
        as_typed = problem_of(typed)
        report = _judged(blank, claims, problem, as_typed, certified())
        # A claim that cuts what only the rounding put there has the rank of the data as typed.
        has_typed_rank = as_typed.fit.rank == _claimed_rank(claims, fit) != fit.rank
        if report.passed and not has_typed_rank:
            return report
        # A program may well be right for what the file says, which is more than is asked of it.
        other = _judged(replace(blank, read="typed"), claims, as_typed, problem, certified())
        if other.passed or has_typed_rank:
            return replace(other, warning=report.warning or other.warning)
        return report


def _dropped(claims: list[Claimed]) -> set[int]:
    return {claim.place[0] for claim in claims if claim.text == DROPPED}


def _claimed_rank(claims: list[Claimed], fit: Fit) -> int | None:
    if dropped := _dropped(claims):
        return len(fit.names) - len(dropped)
    return stated_rank({claim.quantity: claim.number for claim in claims}, shape_of(fit))


def _judged(
    blank: Verification,
    claims: list[Claimed],
    problem: Summarized,
    other: Summarized | None,
    certified: Mapping[str, Any],
) -> Verification:
    """Against one reading of the data, with an eye on the `other`."""
    with working_digits(TRUE_DIGITS):
        dropped = _dropped(claims)
        if 0 < len(dropped) < len(problem.fit.names):
            report = _without_columns(blank, claims, problem, other, dropped)
        else:
            report = _as_a_whole(blank, claims, problem, other, certified)
        return replace(
            report,
            fit=problem.fit,
            format=problem.format.name,
            warning=dependence_warning(problem.fit, problem.format) or "",
            ignored=tuple(dict.fromkeys([*(n.what for n in report.not_judged), *report.ignored])),
        )


def _as_a_whole(
    blank: Verification,
    claims: list[Claimed],
    problem: Summarized,
    other: Summarized | None,
    certified: Mapping[str, Any],
) -> Verification:
    stated = {words for claim in claims for words in _described(claim, problem)}
    claims, unfit, why = settled(claims, problem)
    if unfit and blank.min_digits is None:
        lost = (said for i in unfit if (said := claims[i].said) and said.text != STARS)
        blank = replace(blank, not_judged=(*blank.not_judged, *(s.passed_over() for s in lost)))
        claims = [claim for i, claim in enumerate(claims) if i not in unfit]
    entries = judged_entries(claims, problem)
    findings = list(findings_of(entries, claims, problem, other, certified))
    # Stars repeat a p-value, so they are listed only where they are wrong.
    for i in reversed([i for i, c in enumerate(claims) if c.said and c.said.text == STARS]):
        label = f"{STARS}[{findings[i].label.partition('[')[2]}"
        is_wrong = findings[i].verdict == "inaccurate"
        findings[i : i + 1] = [replace(findings[i], label=label, detail="")] if is_wrong else []
    unusual = dict.fromkeys(words for claim in claims for words in _described(claim, problem))
    found = [words for words in unusual if words not in stated]
    return replace(
        blank,
        findings=tuple(findings),
        undecided=why or why_undecided(entries, problem),
        suspect=cause_of(entries, problem, shape_of(problem.fit)),
        convention=f"The claim has {', and '.join(unusual)}." if unusual else "",
        assumed=f"it fits {', and '.join(found)}" if found else "",
    )


def _described(claim: Claimed, problem: Summarized) -> Iterator[str]:
    return (claim.convention or problem.convention).described()


def _without_columns(
    blank: Verification,
    claims: list[Claimed],
    problem: Summarized,
    other: Summarized | None,
    dropped: set[int],
) -> Verification:
    """The program left these out. All the rest is judged against the fit of the others."""
    names = problem.fit.names
    kept = [j for j in range(len(names)) if j not in dropped]
    reduced = problem.with_terms(kept)
    verdict = _verdict_on_dropping(problem, reduced, kept)

    def is_about_dropped(claim: Claimed) -> bool:
        return claim.quantity in BY_TERM and not dropped.isdisjoint(claim.place)

    def renumbered(claim: Claimed) -> Claimed:
        is_by_term = claim.quantity in BY_TERM
        return claim._replace(place=tuple(map(kept.index, claim.place))) if is_by_term else claim

    def restored(finding: Finding) -> Finding:
        is_by_term = finding.quantity in BY_TERM
        return (
            replace(finding, place=tuple(kept[j] for j in finding.place)) if is_by_term else finding
        )

    def about_dropped(claim: Claimed) -> Finding:
        label = subscripted(claim.quantity, [names[j] for j in claim.place])
        is_blank = not claim.number.is_finite() or not claim.number
        is_right = is_blank and verdict != "inaccurate"
        fault = "the other columns do not span it" if is_blank else "its column was dropped"
        return Finding(
            *(claim.quantity, claim.place, label, claim.number, None),
            digits=most_digits(problem.format.bits) if is_right else 0.0,
            owed=0.0,
            verdict=verdict if is_blank else "inaccurate",
            printed=None,
            typed_digits=None,
            detail="" if is_right else f"{label} is {claim.text or claim.number}, but {fault}",
            is_bound=is_right,
            as_claimed=claim.text,
            as_true="dropped" if verdict != "inaccurate" else "not 0",
        )

    rest = [renumbered(claim) for claim in claims if not is_about_dropped(claim)]
    report = _as_a_whole(blank, rest, reduced, other and other.with_terms(kept), {})
    findings = (
        *map(restored, report.findings),
        *map(about_dropped, filter(is_about_dropped, claims)),
    )
    order = {q: k for k, q in enumerate(dict.fromkeys(f.quantity for f in findings))}
    return replace(
        report, findings=tuple(sorted(findings, key=lambda f: (order[f.quantity], f.place)))
    )


def _verdict_on_dropping(problem: Summarized, reduced: Summarized, kept: list[int]) -> str:
    """That on the true fit of the other columns, as an answer to the whole problem."""
    if reduced.fit.rank == problem.fit.rank:
        return "not-shortest"
    beta = dict(zip(kept, map(true_decimal, reduced.fit.coefficients)))
    terms = range(len(problem.fit.names))
    claims = [Claimed("coefficients", (j,), beta.get(j) or ZERO) for j in terms]
    claims.append(Claimed("rank", (), Decimal(reduced.fit.rank)))
    is_wrong = verdict_of(judged_entries(claims, problem)) == "inaccurate"
    return "inaccurate" if is_wrong else "truncated"
