"""The outcome of verifying a claim."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from refreg.arithmetic.decimals import show
from refreg.display import Block, Displayed, Marked, Table, counted
from refreg.regression.results import Fit
from refreg.tolerances.formats import FORMATS
from refreg.verdicts.digits import most_digits, show_digits
from refreg.verifying.claims import BY_TERM
from refreg.verifying.findings import Finding

_ROWS_SHOWN = 25


@dataclass(frozen=True, repr=False)
class Verification(Displayed):
    findings: tuple[Finding, ...]
    fit: Fit  # the true one
    read: str
    min_digits: float | None = None
    refusal: str = ""  # why a solver gave no answer
    ignored: tuple[str, ...] = ()  # the labels among the claims that only describe

    @property
    def passed(self) -> bool:
        """Every number has `min_digits` or, without that, is as good as a stable solver's."""
        if self.min_digits is not None:
            return bool(self.findings) and all(f.digits >= self.min_digits for f in self.findings)
        verdicts = {finding.verdict for finding in self.findings}
        return "inaccurate" not in verdicts and bool(verdicts - {"unjudged"})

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
            yield f"FAILED: the solver gave no answer: {self.refusal}"
            return
        shown: list[Finding] = []
        for name, group in self._groups().items():
            if len(group) > _ROWS_SHOWN and (name == "covariance" or name not in BY_TERM):
                group = [min(group, key=lambda f: (f.verdict != "inaccurate", f.digits))]
            shown += group
        columns: dict[str, Callable[[Finding], str]] = {
            "quantity": lambda f: f.label,
            "claimed": lambda f: (
                str(f.claimed).lower() if f.printed and f.printed < 25 else show(f.claimed, 17)
            ),
            "true": lambda f: show(f.true, 17),
            "digits": lambda f: show_digits(f.digits),
            "owed": lambda f: show_digits(f.owed),
            "verdict": lambda f: Marked(f.verdict) if f.verdict == "inaccurate" else f.verdict,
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
        yield from self._notes()
        fewest = min(self.findings, key=lambda finding: finding.digits)
        wrong = sum(finding.verdict == "inaccurate" for finding in self.findings)
        test = f"{wrong:,} of {counted(len(self.findings), 'number')} inaccurate"
        if self.min_digits is not None:
            test = f"{self.min_digits:g} digits are required"
        yield (
            f"{'PASSED' if self.passed else 'FAILED'}: {test}; the fewest correct digits are "
            f"{show_digits(fewest.digits)}, in {fewest.label}"
        )

    def _notes(self) -> Iterator[str]:
        if self.ignored:
            yield f"Not judged: {', '.join(self.ignored)}."
        betas = self._groups().get("coefficients", [])
        if any(f.verdict == "inaccurate" for f in betas) and all(
            a.claimed.is_finite() and abs(Fraction(a.claimed) - b.true) < abs(b.true) / 100
            for a, b in zip(betas, betas[::-1])
        ):
            yield "The coefficients look reversed: the intercept and the lowest power come first."
        if self.fit.rank < len(self.fit.names):
            yield "The rank is deficient: the true coefficients are those of minimum norm."
        if any(finding.printed and finding.printed < 15 for finding in self.findings):
            yield "A number is judged to the digits that were printed, and credited with no more."
        if any(finding.verdict == "unjudged" for finding in self.findings):
            yield (
                "Unjudged: rounding the data could change that number entirely, so no digit is "
                "owed."
            )
        agreeing = [f for f in self.findings if f.typed_digits is not None]
        if self.read == "typed":
            yield "The truth is for the data exactly as typed."
        elif agreeing:
            worst = min(agreeing, key=lambda finding: finding.typed_digits or 0)
            left = worst.typed_digits or 0
            cost = f"That rounding alone leaves {show_digits(left)} digits, in {worst.label}."
            if left >= most_digits(FORMATS[self.read].bits):
                cost = "That rounding costs no digit here."
            yield f"The truth is for the data rounded to {self.read}. {cost}"
