"""The verdict on one number."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

from refreg.arithmetic.decimals import show
from refreg.display import subscripted
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.problem import COUNTS, Place
from refreg.tolerances.truth import Bound
from refreg.verdicts.digits import correct_digits
from refreg.verdicts.scale import UNJUDGED, worst

INFINITY = Decimal("Infinity")
NAN = Decimal("NaN")
ZERO = Decimal(0)


@dataclass(frozen=True)
class Entry:
    """One number of an answer, beside the truth."""

    name: str
    place: Place
    got: Decimal  # may be NaN or infinite
    bound: Bound
    verdict: str
    printing_error: Decimal = ZERO  # the most that printing it may have changed it
    share: Decimal | None = None  # its error over the tolerance of its verdict
    by_backward_error: bool = False  # the share is of that, and not of a tolerance
    remark: str = ""  # what is wrong, where that is more than its distance from the truth
    fault: str = ""  # for the error of an identity: what it shows of the factors, in a sentence

    @property
    def label(self) -> str:
        return subscripted(self.name, self.place)

    @property
    def error(self) -> Decimal:
        return distance(self.got, self.bound.value)

    def size(self, epsilon: Decimal) -> Decimal:
        """A true zero has no digits of its own, so the terms that cancel in it stand for it."""
        return self.bound.value or (self.bound.tolerance or ZERO) / epsilon

    def digits(self, epsilon: Decimal, most: float) -> float:
        return correct_digits(self.error, self.size(epsilon), most)

    def owed(self, epsilon: Decimal, most: float) -> float:
        if self.bound.tolerance is None:
            return 0.0
        return correct_digits(self.bound.tolerance, self.size(epsilon), most)

    def describe(self, label: str = "") -> str:
        label, bound = label or self.label, self.bound
        if self.fault:
            return self.fault
        if self.remark:
            return f"{label} {self.remark}"
        start = f"{label} is {show_number(self.got)}, but"
        if bound.value is None:
            return f"{start} is undefined"
        if bound.tolerance is None and bound.within:
            low, high = (show(end, 8) for end in bound.within)
            return f"{start} should lie between {low} and {high}"
        if self.verdict == "truncated" and self.name in COUNTS:
            return f"it cuts the rank: {start} should be {show(bound.value, 17)}"
        if self.verdict == "not-shortest":
            return "it is a least-squares solution, but not the one of minimum norm"
        within = f" within {show(bound.tolerance, 2)}" if bound.tolerance else ""
        if self.name == EXCESS and self.verdict == "inaccurate" and bound.normwise():
            within += f", or normwise {show(bound.normwise(), 2)}"
        return f"{start} should be {show(bound.value, 17)}{within}"


def show_number(number: Decimal) -> str:
    return "NaN" if number.is_nan() else show(number, 17)


def distance(got: Decimal, value: Decimal | None) -> Decimal:
    if value is None:
        return INFINITY if got.is_finite() else ZERO
    if got.is_finite() and value.is_finite():
        return abs(got - value)
    return ZERO if not got.is_nan() and got == value else INFINITY


def share_of(error: Decimal, allowed: Decimal) -> Decimal:
    if not error:
        return ZERO
    if allowed == INFINITY:
        return ZERO
    return error / allowed if allowed else INFINITY


def measure(
    name: str, place: Place, got: Decimal, bound: Bound, printing_error: Decimal = ZERO
) -> Entry:
    error = max(distance(got, bound.value) - printing_error, ZERO)
    if bound.tolerance is None:
        entry = Entry(name, place, got, bound, "stable", printing_error)
        if not error:
            return entry
        is_possible = bound.within is None or got.is_nan() or lies_in(entry, *bound.within)
        return replace(entry, verdict=UNJUDGED if is_possible else "inaccurate")
    verdict, allowed = "stable", bound.tolerance
    if error > allowed:
        allowed = max(bound.normwise() or ZERO, allowed)
        verdict = "normwise" if error <= allowed else "inaccurate"
    return Entry(name, place, got, bound, verdict, printing_error, share_of(error, allowed))


def lies_in(entry: Entry, low: Decimal, high: Decimal) -> bool:
    return (
        not entry.got.is_nan()
        and low - entry.printing_error <= entry.got <= high + entry.printing_error
    )


def malformed(name: str, place: Place, remark: str) -> Entry:
    """Wrong in a way that no tolerance could excuse."""
    return Entry(name, place, NAN, Bound(ZERO), "inaccurate", share=INFINITY, remark=remark)


def verdict_of(entries: Iterable[Entry]) -> str:
    return worst(entry.verdict for entry in entries)


def culprit(entries: list[Entry]) -> Entry | None:
    """The entry that best explains a verdict other than stable.

    The first output that is out of bounds is usually the cause of the others.
    """
    verdict = verdict_of(entries)
    found = [entry for entry in entries if entry.verdict == verdict != "stable"]
    first = [entry for entry in found if entry.name == found[0].name]
    return max(first, key=lambda entry: entry.share or ZERO, default=None)
