"""Whether coefficients that are not the true ones are exact for data nearby, and for which.

Use it all inside `working_digits(TRUE_DIGITS)`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from refreg.tolerances.backward import Vector, dot
from refreg.tolerances.balls import real
from refreg.tolerances.bounds import NORMWISE_CAP, coupling
from refreg.tolerances.cuts import View
from refreg.tolerances.problem import Problem
from refreg.verdicts.entries import ZERO

# A solution of rank k is no longer than ‖b‖/σₖ. One that is this many times longer inverted noise.
_MOST_GROWTH = 100
# A cut by pivoted QR drops more than an SVD's does, so a cut is allowed this many times its size.
CUT_ALLOWANCE = 3


@dataclass(frozen=True)
class Nearby:
    """The coefficients of an answer, and the data that they would be exact for."""

    beta: Vector
    share: Decimal  # the backward error over what is allowed: at most 1 if they are
    fit_move: Decimal  # how far rounding, printing and the cut may have moved the fitted values
    kept: Sequence[int] = ()  # the terms that remain, if the others were dropped
    reduced: Problem | None = None  # the model of those terms


def _nearby(
    problem: Problem,
    beta: Vector,
    printing_errors: Vector,
    rounding: Vector,
    cut: Vector,
    unconverged: Decimal = ZERO,
) -> Nearby:
    """Each column may move by its `rounding` and its `cut`, and the fit by `unconverged` besides.

    A cut projects the design on what it keeps, so it turns the residual without moving the fit.
    """
    equations, sizes = problem.equations, list(map(abs, beta))
    steps = [2 * x + problem.format.smallest for x in printing_errors]
    fit_move = unconverged + problem.epsilon * equations.response + dot(rounding, sizes)
    fit_move += dot(equations.lengths, steps)
    moves = [a + b for a, b in zip(rounding, cut)]
    return Nearby(beta, equations.backward_share(beta, moves, fit_move), fit_move + dot(cut, sizes))


def _columnwise(problem: Problem) -> list[Decimal]:
    return [problem.epsilon * length for length in problem.equations.lengths]


def by_rounding(problem: Problem, beta: Vector, printing_errors: Vector) -> Nearby:
    return _nearby(problem, beta, printing_errors, _columnwise(problem), [ZERO] * len(beta))


def cutting_views(problem: Problem, rank: int) -> list[View]:
    """Those in which a cut-off could give this rank."""
    if rank == problem.fit.rank:
        return problem.views
    return [v for v in problem.views if v.rank_at(problem.cut_off * v.largest) <= rank]


def _svd_may_mix_columns(problem: Problem, view: View, rank: int) -> bool:
    """Whether a sound SVD could leave the errors of the longest column in the shortest.

    With two columns it mixes none, and no default keeps a singular value that is under u.
    """
    roundoff = view.largest / 2**problem.format.bits
    return len(view.gram) > 2 and view.rank_at(roundoff) >= rank


def is_past_first_order(problem: Problem) -> bool:
    """Whether a normwise stable fit may have errors that no tolerance able to fail can cover."""
    rank = problem.fit.rank
    return any(
        view.rank_at(problem.epsilon * view.largest / NORMWISE_CAP) < rank
        and _svd_may_mix_columns(problem, view, rank)
        for view in problem.views
        if not view.scaled
    )


def by_cutting(problem: Problem, beta: Vector, printing_errors: Vector, rank: int) -> Nearby | None:
    """The nearest data for which β is a fit of this rank. None if it is far too long to be one."""
    best = None
    for candidate in _candidates(problem, beta, printing_errors, rank):
        if best is None or candidate.share < best.share:
            best = candidate
        if 3 * best.share <= 1:  # a sound solver's share: no nearer data need be sought
            break
    return best


def _candidates(
    problem: Problem, beta: Vector, printing_errors: Vector, rank: int
) -> Iterator[Nearby]:
    p, views = len(beta), cutting_views(problem, rank)
    is_cut = rank < problem.fit.rank
    kept = [j for j in range(p) if beta[j]]
    if len(kept) == rank < p and views:
        yield from _by_dropping(problem, beta, printing_errors, kept, views if is_cut else [])
    for view in views:
        smallest_kept = view.singular_value(rank)
        if view.size(beta) * smallest_kept > _MOST_GROWTH * problem.equations.response:
            continue
        # Pivoting cuts more than σₖ₊₁ does: up to this factor, unless it has failed to reveal it.
        revealed = CUT_ALLOWANCE * Decimal(p * (p - rank)).sqrt()
        cut = revealed * view.singular_value(rank + 1) if is_cut else ZERO
        normwise = problem.epsilon * view.largest
        if not _svd_may_mix_columns(problem, view, rank):
            normwise = min(normwise, NORMWISE_CAP * smallest_kept)
        rounding = [max(own, normwise * x) for own, x in zip(_columnwise(problem), view.units)]
        response = problem.equations.response
        coupled = coupling(view.gram, view.size(beta), response)
        if normwise:
            coupled *= normwise / (problem.epsilon * view.largest)  # capped in the same proportion
        unconverged = problem.format.stopping * (response + coupled)
        yield _nearby(
            problem, beta, printing_errors, rounding, [cut * x for x in view.units], unconverged
        )


def _by_dropping(
    problem: Problem, beta: Vector, printing_errors: Vector, kept: list[int], views: list[View]
) -> Iterator[Nearby]:
    """The fit of the columns that are kept. Each other one must be within a cut-off of them."""
    reduced = problem.with_terms(kept)
    if reduced.fit.rank < len(kept) or (not views and not reduced.bounds.keeps_rank):
        return
    true = dict(zip(kept, map(real, reduced.fit.coefficients)))
    # How far each column may be from those that are kept, in each view. With no cut, not at all.
    by_view = [
        [CUT_ALLOWANCE * problem.cut_off * view.largest * unit for unit in view.units]
        for view in views
    ]
    for distances in by_view or [[ZERO] * len(beta)]:
        cut = [ZERO if j in true else distance for j, distance in enumerate(distances)]
        found = _nearby(problem, beta, printing_errors, _columnwise(problem), cut)
        # Printed digits may be too few to show what was dropped, so the true ones are asked too.
        exact = [true.get(j, ZERO) for j in range(len(beta))]
        dropped = _nearby(problem, exact, [ZERO] * len(beta), _columnwise(problem), cut)
        yield Nearby(beta, max(found.share, dropped.share), found.fit_move, kept, reduced)
