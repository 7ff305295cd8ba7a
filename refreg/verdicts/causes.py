"""Why wrong coefficients are wrong. A cause is named only if the numbers bear it out.

Use it all inside `working_digits(TRUE_DIGITS)`.
"""

import struct
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from refreg.arithmetic.decimals import show
from refreg.tolerances.backward import Vector, dot
from refreg.tolerances.balls import real
from refreg.tolerances.formats import FORMATS
from refreg.tolerances.problem import COUNTS, Problem
from refreg.verdicts.entries import Entry, verdict_of
from refreg.verdicts.fit import JOINT, Shape, coefficients_of, stated_rank
from refreg.verdicts.nearby import by_cutting, by_rounding, cutting_views

SILENT_CUT = (
    "a rank that was cut and not reported: return `rank`, and it is judged as a cut. "
    "If none was cut, the normal equations, which lose the same weak directions"
)
_BINARY32 = "a solution in binary32: the coefficients are as good as that format gives"
_NOISE = "rounding noise inverted as if it were a singular value"
_NORMAL = "the normal equations or Gram-Schmidt, which square the condition number"
_NOT_TOGETHER = (
    "each coefficient is near enough, but their residual is not that of any nearby problem, "
    "as when y is multiplied by a computed inverse: pinv(A) @ y"
)

# Inverting noise gives terms that are over this many times those of the shortest solution.
_NOISE_GROWTH = 1000
# A backward error under this share of binary32's ε, or u/100, is too good to come from that format.
_LEAST_BINARY32_SHARE = Fraction(1, 3000)


def cause_of(entries: list[Entry], problem: Problem, shape: Shape) -> str:
    given = coefficients_of(entries, shape.terms)
    joint = [entry for entry in entries if entry.name in JOINT]
    rank = stated_rank({entry.name: entry.got for entry in entries}, shape)
    if rank is not None and 0 < rank < shape.rank and not cutting_views(problem, rank):
        return _eager_cut_off(problem, rank)
    if given is None or verdict_of(joint) != "inaccurate":
        return ""
    beta, printing_errors = [e.got for e in given], [e.printing_error for e in given]
    true = list(map(real, problem.fit.coefficients))
    if order := _other_order(beta, true):
        return order
    equations = problem.equations
    size = equations.response + dot(equations.lengths, list(map(abs, beta)))
    # The coefficient of a column of zeros adds nothing to that size.
    is_long = max(map(abs, beta)) > _NOISE_GROWTH * max(map(abs, true))
    if shape.rank < shape.terms and (is_long or size > _NOISE_GROWTH * problem.bounds.s):
        return _NOISE
    if not any(entry.name in COUNTS for entry in entries):
        if is_silent_cut(problem, beta, printing_errors):
            return SILENT_CUT
        lenient = problem.with_cut_off(min(problem.default_cut_off, Fraction(1)))
        if lenient.cut_off > problem.cut_off and is_silent_cut(lenient, beta, printing_errors):
            return _eager_cut_off(problem, shape.rank - 1)
    if verdict_of(given) != "stable" and _is_solved_in_binary32(given, problem):
        return _BINARY32
    if verdict_of(given) != "inaccurate":
        return _NOT_TOGETHER
    # Those methods solve AᵀAβ = Aᵀb to within its rounding, which is weaker than a stable fit.
    allowed = problem.epsilon * size + dot(equations.lengths, printing_errors)
    gradient = equations.gradient(beta)
    if not any(printing_errors) and all(
        abs(g) <= allowed * d for g, d in zip(gradient, equations.lengths)
    ):
        return _NORMAL
    return ""


def _eager_cut_off(problem: Problem, rank: int) -> str:
    share = min(
        view.singular_value(rank + 1) / view.largest for view in problem.views if view.largest
    )
    return (
        f"a cut-off for the rank that is too large: it drops a singular value of about "
        f"{show(min(share, Decimal(1)), 1)} of the largest, where at most "
        f"{show(problem.cut_off, 2)} may go"
    )


def is_silent_cut(problem: Problem, beta: Vector, printing_errors: Vector) -> bool:
    """Whether β is shorter than the truth, and would pass if it came with a lower rank."""
    true = list(map(real, problem.fit.coefficients))
    lost = [a - b for a, b in zip(true, beta)]
    for view in problem.views:
        # A cut shortens the solution, and what it loses is at least a hundredth of it.
        if view.size(beta) >= view.size(true) or 100 * view.size(lost) < view.size(true):
            continue
        lowest = view.rank_at(problem.cut_off * view.largest)
        for rank in reversed(range(lowest, problem.fit.rank)):
            nearby = by_cutting(problem, beta, printing_errors, rank)
            if nearby and nearby.share <= 1:
                return True
    return False


def _other_order(beta: Vector, true: Vector) -> str:
    def agrees(order: Sequence[Decimal]) -> bool:
        return all(abs(a - b) < abs(b) / 100 for a, b in zip(order, true))

    if agrees(beta):
        return ""
    if agrees(beta[::-1]):
        return "the coefficients look reversed: the intercept and the lowest power come first"
    if agrees([beta[-1], *beta[:-1]]):
        return "the first coefficient, such as the intercept, has been put last"
    return ""


def _is_solved_in_binary32(given: list[Entry], problem: Problem) -> bool:
    """Whether these are binary32 numbers, with the backward error that is usual in that format."""
    if problem.format.precision != "double" or not all(map(_is_binary32, given)):
        return False
    beta, printing_errors = [e.got for e in given], [e.printing_error for e in given]
    extra_bits = problem.format.bits - FORMATS["binary32"].bits
    share = by_rounding(problem, beta, printing_errors).share / 2**extra_bits
    return bool(_LEAST_BINARY32_SHARE < share < 1)


def _is_binary32(entry: Entry) -> bool:
    if abs(entry.got) > FORMATS["binary32"].largest:
        return False
    (nearest,) = struct.unpack("f", struct.pack("f", entry.got))
    # A number printed to under ten digits may be near some binary32 number by chance.
    is_sharp = entry.printing_error < abs(entry.got) / 10**10 or not entry.got
    return is_sharp and abs(Decimal(nearest) - entry.got) <= entry.printing_error
