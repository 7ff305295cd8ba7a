"""The outcome of verifying a claim."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from refreg.arithmetic.decimals import show
from refreg.display import Block, Displayed, Marked, Table, counted, listed
from refreg.regression.results import Fit
from refreg.tolerances.formats import ALL_FORMATS
from refreg.verdicts.digits import most_digits, show_digits
from refreg.verdicts.entries import show_number
from refreg.verdicts.fit import BY_TERM
from refreg.verdicts.scale import UNJUDGED, passes, worst
from refreg.verifying.findings import Finding
from refreg.verifying.statement import NotJudged

_ROWS_SHOWN = 25


@dataclass(frozen=True, repr=False)
class Verification(Displayed):
    findings: tuple[Finding, ...]
    fit: Fit | None  # the true one; None for the factors of a matrix
    read: str
    min_digits: float | None = None
    refusal: str = ""  # why a solver gave no answer
    ignored: tuple[str, ...] = ()  # the labels among the claims that only describe
    strict: bool = False
    format: str = "binary64"
    undecided: str = ""  # why the claim can be called neither right nor wrong
    suspect: str = ""  # a cause of wrong coefficients that fits the evidence
    warning: str = ""  # about columns that depend on one another
    convention: str = ""  # how its standard errors and tests were taken
    not_judged: tuple[NotJudged, ...] = ()  # the numbers that were passed over
    assumed: str = ""  # what the claim leaves open of its model, and was found to fit
    advice: tuple[str, ...] = ()  # the paragraphs that say how to get a verdict

    def __bool__(self) -> bool:
        return self.passed

    @property
    def grade(self) -> str:
        """The worst verdict of all."""
        return worst(finding.verdict for finding in self.findings)

    @property
    def failures(self) -> list[Finding]:
        """The numbers that lack `min_digits` or, without that, whose verdict does not pass."""
        if self.min_digits is not None:
            return [f for f in self.findings if f.digits < self.min_digits]
        return [f for f in self.findings if passes(f.verdict, self.strict) is False]

    @property
    def outcome(self) -> str:
        """One of passed, failed and undecided."""
        if not self.findings:
            return "undecided" if self.undecided else "failed"
        if self.failures:
            return "failed"
        return "undecided" if self.undecided and self.min_digits is None else "passed"

    @property
    def passed(self) -> bool:
        return self.outcome == "passed"

    @property
    def digits(self) -> dict[str, Any]:
        """By quantity: a number, or a tuple in the order claimed. Single entries also by label."""
        digits: dict[str, Any] = {finding.label: finding.digits for finding in self.findings}
        return digits | {
            name: tuple(f.digits for f in group)
            for name, group in self._groups().items()
            if group[0].place
        }

    def _groups(self) -> dict[str, list[Finding]]:
        groups: dict[str, list[Finding]] = {}
        for finding in self.findings:
            groups.setdefault(finding.quantity, []).append(finding)
        return groups

    def _blocks(self) -> Iterator[Block]:
        if self.refusal:
            start = "the solver gave no answer: " if self.fit else ""
            yield f"FAILED: {start}{self.refusal}"
            return
        if self.findings:
            yield from self._table()
            yield from self._notes()
            yield from self._reading()
        if self.outcome == "undecided":
            yield from self.advice
        yield self.headline()

    def _table(self) -> Iterator[Block]:
        failed = {finding.label for finding in self.failures}
        shown: list[Finding] = []
        for name, group in self._groups().items():
            if len(group) > _ROWS_SHOWN and (name == "covariance" or name not in BY_TERM):
                group = [min(group, key=lambda f: (f.label not in failed, f.digits))]
            shown += group
        columns: dict[str, Callable[[Finding], str]] = {
            "quantity": lambda f: f.label,
            "claimed": _as_claimed,
            "true": lambda f: f.as_true or ("undefined" if f.true is None else show(f.true, 17)),
            "digits": lambda f: "-" if f.is_bound else show_digits(f.digits),
            "owed": lambda f: show_digits(f.owed),
            "verdict": lambda f: (
                Marked(f.verdict) if passes(f.verdict, self.strict) is False else f.verdict
            ),
        }
        if any(finding.certified for finding in shown):
            columns["certified"] = lambda f: f.certified or "-"
        yield Table(
            list(columns), [[cell(f) for cell in columns.values()] for f in shown], left=(0, 5)
        )
        if len(shown) < len(self.findings):
            yield (
                f"Of each long list, only the worst entry is shown: {len(self.findings):,} "
                "numbers were judged."
            )

    def headline(self) -> str:
        """The last line. Whoever reads nothing else must not be misled."""
        passed_over = [f"{len(self.not_judged):,} not judged"] if self.not_judged else []
        if self.outcome == "undecided":
            return "; ".join([f"UNDECIDED: {self.undecided}", *passed_over])
        parts = [self._test()]
        # An unjudged number, such as t in an exact fit, would hide the digits of the others.
        counting = [
            f for f in self.findings if f.verdict != UNJUDGED or self.min_digits is not None
        ]
        if counted_in := self.failures or [f for f in counting if not f.is_bound]:
            fewest = min(counted_in, key=lambda finding: finding.digits)
            digits = show_digits(fewest.digits)
            parts.append(f"the fewest correct digits are {digits}, in {fewest.label}")
        if self.passed and self.min_digits is None:
            cut = ": the rank is cut" if self.grade == "truncated" else ""
            parts.append(f"grade {self.grade}{cut}")
        if unjudged := len(self.findings) - len(counting):
            parts.append(f"{unjudged:,} unjudged")
        if self.passed and (lost := self._lost_in_other_reading()):
            if self.read == "typed":
                parts.append(f"it is right for the data as typed, but not for their {self.format}")
            else:
                parts.append(f"it has no digit of the answer to the data as typed, in {lost.label}")
        parts += [*filter(None, [self.assumed]), *passed_over]
        return f"{self.outcome.upper()}: {'; '.join(parts)}"

    def _test(self) -> str:
        if self.min_digits is not None:
            return f"{self.min_digits:g} digits are required"
        fault = "not stable" if self.strict else "inaccurate"
        return f"{len(self.failures):,} of {counted(len(self.findings), 'number')} {fault}"

    def _lost_in_other_reading(self) -> Finding | None:
        """A number that has digits for one reading of the data, and none for the other."""
        lost = (
            f
            for f in self.findings
            if f.other_digits is not None and f.other_digits < 1 <= min(f.digits, f.owed or 1)
        )
        return next(lost, None)

    def _passed_over(self) -> Iterator[str]:
        for (what, line), group in groupby(self.not_judged, lambda n: (n.what, n.line)):
            numbers = listed((own.number for own in group), _ROWS_SHOWN)
            yield f"{what} {numbers}".strip() + (f" (line {line})" if line else "")
        named = {own.what for own in self.not_judged}
        yield from (label for label in self.ignored if label not in named)

    def _notes(self) -> Iterator[str]:
        if listing := list(self._passed_over()):
            yield f"Not judged: {'; '.join(listing)}."
        explained = (f.detail for f in self.failures if f.detail and "should be" not in f.detail)
        if detail := next(explained, None):
            yield f"What: {detail}."
        if self.convention:
            yield self.convention
        if self.suspect:
            yield f"Suspect: {self.suspect}."
        if self.warning:
            yield self.warning
        if self.grade == "not-shortest":
            yield "The rank is deficient: the claim is a right fit, though not the shortest."
        elif self.fit and self.fit.rank < len(self.fit.names):
            yield "The rank is deficient: the true coefficients are those of minimum norm."
        if self.grade == "truncated":
            yield "The claim cuts the rank, and is exact for data as near as what it cuts."
        if any(finding.printed and finding.printed < 15 for finding in self.findings):
            yield "A number is judged to the digits that were printed, and credited with no more."
        if unjudged := dict.fromkeys(f.quantity for f in self.findings if f.verdict == UNJUDGED):
            yield f"Unjudged, as rounding or a cut leaves them open: {', '.join(unjudged)}."
        if self.outcome == "undecided" and self.undecided.startswith("no digit"):
            yield (
                "The outcome is undecided: a stable program could give this claim, and so could a "
                "wrong one. If the program cut the rank, claim `rank` too."
            )

    def _reading(self) -> Iterator[str]:
        """Which data the truth is for, and what rounding them costs."""
        compared = [f for f in self.findings if f.typed_digits is not None]
        if not compared:
            if self.read == "typed":
                yield "The truth is for the data exactly as typed."
            return
        least = min(compared, key=lambda finding: finding.typed_digits or 0)
        left = least.typed_digits or 0
        cost = f"That rounding alone leaves {show_digits(left)} digits, in {least.label}."
        if left >= most_digits(ALL_FORMATS[self.format].bits):
            cost = "That rounding costs no digit here."
        if self.read == "typed" and not self.passed:
            yield f"The truth is for the data exactly as typed, whose rank the claim has. {cost}"
            return
        if self.read == "typed":
            yield (
                "The truth is for the data exactly as typed: the claim matches that answer, and "
                f"not the one for the data rounded to {self.format}. {cost}"
            )
            return
        yield f"The truth is for the data rounded to {self.format}. {cost}"
        if self.passed and (least.other_digits or 0) >= least.digits + 1:
            yield (
                "The claim matches the answer for the data as typed better: it has "
                f"{show_digits(least.other_digits)} digits of that, in {least.label}."
            )


def _as_claimed(finding: Finding) -> str:
    if finding.as_claimed:
        return finding.as_claimed
    if finding.is_bound or (finding.printed and finding.printed < 25):
        return str(finding.claimed).lower()
    return show_number(finding.claimed)
