"""How many digits of a claimed result are right, on the user's own data."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import cache, reduce
from operator import getitem
from typing import Any

from refreg.arithmetic import Number, arithmetic_for
from refreg.arithmetic.decimals import context, show, to_decimal
from refreg.arithmetic.inputs import read_nonnegative
from refreg.display import Block, Displayed, Marked, Table, counted, quoted
from refreg.errors import InputError
from refreg.judge.claims import BY_TERM, QUANTITIES, Claimed, read_claims
from refreg.judge.digits import correct_digits, most_digits, show_digits
from refreg.judge.solvers import DEFAULT_TIMEOUT, running
from refreg.rational.fitting import exact_fit
from refreg.regression.data import Data, joined, read_data
from refreg.regression.results import Fit
from refreg.suite.balls import Ball, bounded, bounding
from refreg.suite.formats import Format, format_named
from refreg.suite.golden import fit_input
from refreg.suite.reference import ROW_OUTPUTS
from refreg.suite.store import Case
from refreg.suite.truths.fit import ROWS_STORED, bounds_of, fit_recipes, holds
from refreg.suite.truths.inference import p_value_recipes

_TRUE_DIGITS = 110  # a claim is measured to at most 100
_MOST_PRINTED = 100
_ROWS_SHOWN = 25


@dataclass(frozen=True)
class Finding:
    """About one claimed number."""

    quantity: str
    place: tuple[int, ...]
    label: str
    claimed: Decimal
    true: Number
    digits: float
    owed: float
    verdict: str  # stable, normwise, inaccurate, or unjudged where no tolerance holds
    printed: int | None  # the significant digits of a claim given as text
    typed_digits: float | None  # how far the answers for the rounded and the typed data agree
    certified: str | None = None


@dataclass(frozen=True, repr=False)
class Verification(Displayed):
    findings: tuple[Finding, ...]
    fit: Fit  # the true one
    read: str
    min_digits: float | None = None
    refusal: str = ""  # why a solver gave no answer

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
            yield f"Of each long list, only the worst entry is shown: {len(self.findings):,} numbers were judged."
        yield from self._notes()
        fewest = min(self.findings, key=lambda finding: finding.digits)
        wrong = sum(finding.verdict == "inaccurate" for finding in self.findings)
        wanted = "" if self.min_digits is None else f", and {self.min_digits:g} are required"
        yield (
            f"{'PASSED' if self.passed else 'FAILED'}: {wrong:,} of {counted(len(self.findings), 'number')} "
            f"inaccurate; the fewest correct digits are {show_digits(fewest.digits)}, in {fewest.label}{wanted}"
        )

    def _notes(self) -> Iterator[str]:
        if self.fit.rank < len(self.fit.names):
            yield "The rank is deficient: the true coefficients are those of minimum norm."
        if any(finding.printed and finding.printed < 15 for finding in self.findings):
            yield "A number is judged to the digits that were printed, and credited with no more."
        if any(finding.verdict == "unjudged" for finding in self.findings):
            yield "Unjudged: rounding the data could change that number entirely, so no digit is owed."
        agreeing = [f for f in self.findings if f.typed_digits is not None]
        if self.read == "typed":
            yield "The true values are for the data exactly as typed."
        elif agreeing:
            worst = min(agreeing, key=lambda finding: finding.typed_digits or 0)
            left = worst.typed_digits or 0
            yield (
                f"The true values are for the data rounded to {self.read}. That rounding alone leaves "
                f"{show_digits(left)} digits of the answer for the data as typed, in {worst.label}."
            )


def verify(
    x: Any,
    y: Any,
    claimed: Any = None,
    intercept: bool = True,
    weights: Any = None,
    names: Sequence[str] | None = None,
    solver: Any = None,
    read: str = "double",
    format: str = "binary64",
    min_digits: float | None = None,
) -> Verification:
    """Judge the `claimed` results, or those that `solver` gives, against the exact fit.

    A claim that is a string is judged to its printed digits. With `read="double"` the data are
    first rounded to the format, as a program would see them; with "typed" they are not.

    >>> verify([1, 2, 4], [1, 3, 4], {"coefficients": ["0.500", "0.929"]}).digits["coefficients"]
    (3.0, 3.0)
    """
    if read not in ("double", "typed"):
        raise InputError(f"read must be 'double' or 'typed', not {quoted(read)}")
    data, number_format = read_data(x, y, intercept, weights, names), format_named(format)
    seen = data.rounded(arithmetic_for(number_format.precision)) if read == "double" else data
    return verify_chunks(
        lambda: [seen],
        None if read == "typed" else lambda: [data],
        claimed,
        solver,
        number_format,
        min_digits,
    )


Chunks = Callable[[], Iterable[Data]]


def verify_chunks(
    seen: Chunks,
    typed: Chunks | None,
    claimed: Any,
    solver: Any,
    number_format: Format,
    min_digits: Any,
    timeout: float = DEFAULT_TIMEOUT,
    certified: Callable[[], Mapping[str, Any]] = dict,
) -> Verification:
    """`seen` gives the data that the truth is for. `typed` gives it before rounding, if it was rounded."""
    if (claimed is None) == (solver is None):
        raise InputError("give either the claimed results or a solver")
    least = (
        None
        if min_digits is None
        else float(min(read_nonnegative(min_digits, "min_digits"), 10**6))
    )
    read, refusal = number_format.name if typed else "typed", ""
    if solver is not None:
        claimed, refusal = _ask(solver, joined(seen()), number_format, timeout)
    by_row = isinstance(claimed, Mapping) and any(
        str(k).lower().startswith(ROW_OUTPUTS) for k in claimed
    )
    fit = exact_fit(seen(), _TRUE_DIGITS, keep_rows=by_row)
    if refusal:
        return Verification((), fit, read, least, refusal)
    if solver is not None:
        claimed = {name: value for name, value in claimed.items() if getattr(fit, name) is not None}
    try:
        claims = read_claims(claimed, fit)
    except InputError as error:
        if solver is None:
            raise
        return Verification((), fit, read, least, str(error))
    as_typed = typed and exact_fit(typed(), _TRUE_DIGITS, keep_rows=by_row)
    radius = _radii(fit, number_format)
    findings = (
        _finding(claim, fit, as_typed, radius, number_format, certified()) for claim in claims
    )
    return Verification(tuple(findings), fit, read, least)


def _ask(
    solver: Any, data: Data, number_format: Format, timeout: float
) -> tuple[dict[str, Any], str]:
    case = Case(
        "fit/user/data",
        "fit",
        "fit/user",
        "",
        number_format.name,
        False,
        fit_input(data, number_format),
        {},
    )
    with running(solver, number_format, timeout) as runner:
        answer = runner.ask(case)
        errors = runner.standard_error()
    if answer.verdict:
        return {}, f"{answer.verdict}: {answer.detail} {errors}".strip()
    # Libraries differ on how many singular values a wide design has.
    left_out = [
        *ROW_OUTPUTS * (len(data.y) > ROWS_STORED),
        *["singular_values"] * (len(data.y) < len(data.terms)),
    ]
    return {k: v for k, v in answer.outputs.items() if k in QUANTITIES and k not in left_out}, ""


Radii = Callable[[Claimed, bool], Decimal | None]


def _radii(fit: Fit, number_format: Format) -> Radii:
    """A function that gives the tolerance of a claim, for either grade, or None if none holds."""

    @cache
    def recipes(normwise: bool) -> dict[str, Any]:
        bounds = bounds_of(fit, number_format.backward_error(fit.observations), normwise)
        if 2 * bounds.epsilon * bounds.condition >= 1 or (normwise and not holds(bounds)):
            return {}
        return fit_recipes(fit, bounds) | p_value_recipes(fit, bounds, number_format)

    @cache
    def balls(quantity: str, normwise: bool) -> Any:
        return bounded(recipes(normwise).get(quantity, lambda: None))

    def radius(claim: Claimed, normwise: bool) -> Decimal | None:
        if claim.quantity in ("rank", "df"):
            return Decimal(0)
        with bounding():
            if (tree := balls(claim.quantity, normwise)) is None:
                return None
            ball: Ball = reduce(getitem, claim.place, tree)
            return ball.radius + abs(ball.centre) / 2**number_format.bits + number_format.smallest

    return radius


def _entry(tree: Any, place: tuple[int, ...]) -> Any:
    return reduce(lambda branch, i: None if branch is None else branch[i], place, tree)


def _finding(
    claim: Claimed,
    fit: Fit,
    as_typed: Fit | None,
    radius: Radii,
    number_format: Format,
    certified: Mapping[str, Any],
) -> Finding:
    true = _entry(getattr(fit, claim.quantity), claim.place)
    tolerance, most = radius(claim, False), most_digits(number_format.bits)
    is_count = claim.quantity in ("rank", "df")
    printed = claim.printed and claim.number.is_finite() and not is_count
    with localcontext(context(_TRUE_DIGITS)):
        value = _decimal(true)
        error = _distance(claim.number, value)
        # A true zero has no digits of its own, so it is measured against the size of its terms.
        size = (
            value
            if value or not tolerance
            else tolerance / number_format.backward_error(fit.observations)
        )
        half_unit = (
            Decimal(5).scaleb(int(claim.number.as_tuple().exponent) - 1) if printed else Decimal(0)
        )
        count = len(claim.number.as_tuple().digits) if printed and claim.number else None
        digits = correct_digits(error, size, most)
        if count:
            digits = _printed_digits(
                claim.number, min(count, _MOST_PRINTED), error <= half_unit, error, size, digits
            )
        if error <= half_unit + (tolerance or 0):
            verdict = "stable"
        elif tolerance is None:
            verdict = "unjudged"
        else:
            verdict = (
                "normwise" if error <= half_unit + (radius(claim, True) or 0) else "inaccurate"
            )
        owed = 0.0 if tolerance is None else correct_digits(tolerance, size, most)
        other = as_typed and _entry(getattr(as_typed, claim.quantity), claim.place)
        typed_digits = (
            None
            if other is None
            else correct_digits(_distance(_decimal(other), value), _decimal(other) or size, most)
        )
    keys = [fit.names[i] if claim.quantity in BY_TERM else str(i) for i in claim.place]
    label = claim.quantity + "".join(f"[{key}]" for key in keys)
    known = _entry(certified.get(claim.quantity), claim.place)
    return Finding(
        claim.quantity,
        claim.place,
        label,
        claim.number,
        true,
        digits,
        owed,
        verdict,
        count,
        typed_digits,
        known,
    )


def _decimal(value: Number) -> Decimal:
    return Decimal(value) if abs(value) == math.inf else to_decimal(value, _TRUE_DIGITS)


def _distance(a: Decimal, b: Decimal) -> Decimal:
    if a.is_finite() and b.is_finite():
        return abs(a - b)
    return Decimal(0 if not a.is_nan() and a == b else "Infinity")


def _printed_digits(
    number: Decimal, count: int, rounds_right: bool, error: Decimal, size: Decimal, as_double: float
) -> float:
    digits = float(count) if rounds_right else correct_digits(error, size, count)
    # A program that prints a double in its shortest form writes 2.0 or 0.25 and means every bit.
    shortest = number.as_tuple().digits[-1] != 0 or number.as_tuple().exponent in (0, -1)
    return max(digits, as_double) if shortest and as_double >= 14 else digits
