"""The large cases: shapes beside the sizes at which fast solvers change their method."""

from collections.abc import Iterator
from typing import Any

from refreg.suite.families.designs import KINDS, SPECTRA, Design, ill_conditioned
from refreg.suite.families.draw import Draws
from refreg.suite.families.registry import Inputs, family
from refreg.tolerances.formats import Format

Shapes = dict[str, list[tuple[int, int]]]


def _designs(form: Format, draws: Draws, shapes: Shapes) -> Iterator[tuple[str, Design]]:
    for kind, sizes in shapes.items():
        for rows, columns in sizes:
            name = f"{kind}-{rows}x{columns}"
            yield name, (KINDS | SPECTRA)[kind](Design(form, draws(name), rows, columns))


def _factorization(design: Design, **fields: Any) -> dict[str, Any]:
    known = {"singular_values": design.singular_values} if design.singular_values else {}
    return design.recipe(**fields) | known


@family(
    "fit/large",
    "a fault in blocked, threaded or tall-skinny code: a lost tail, a short index, short products, "
    "another method past some size",
    large=True,
)
def fit(form: Format, draws: Draws) -> Inputs:
    shapes = {
        "dense": [
            (17, 16),
            (70, 33),
            (131, 65),
            (135, 129),
            (301, 171),
            (1001, 299),
            (20_011, 41),
            (131_101, 4),
        ],
        "positive": [(90, 31), (8209, 19), (70_001, 3)],
        "ill-conditioned": [(67, 17), (203, 63), (307, 139), (20_003, 12), (100_003, 3)],
        "graded": [(101, 35), (263, 127)],
        "sparse": [(211, 47), (601, 133)],
        "indicators": [(401, 37), (5003, 67)],
    }
    for name, design in _designs(form, draws, shapes):
        yield name, design.regression(intercept=name.startswith(("dense", "positive", "sparse")))
    shapes = {"dense": [(49, 49), (259, 161)], "ill-conditioned": [(141, 67), (9001, 23)]}
    for name, design in _designs(form, draws, shapes):
        yield f"{name}-zero-residual", design.regression(noise=False)
    # Columns any nearer, or a y that cancels, would hide a squared condition number.
    broad = ill_conditioned(Design(form, draws("ill-conditioned-263x203"), 263, 203), least=150)
    broad.steps += [["add", 203, j, 1] for j in range(0, 203, 6)]
    yield "ill-conditioned-263x203-zero-residual", broad.recipe(1, intercept=False, weighted=False)
    # y = 5 - 2x. The condition number is 125, but a cut-off of rows·u in binary32 is over 1/125.
    # There x takes many values, since a plain sum of a few repeated ones rounds all one way.
    bits = form.pick(0, 16)
    line = Design(form, draws("line"), 100_000, 1).fill(9 << bits, 11 << bits)
    line.steps += [["fill", 1, 2, 5 << bits, 5 << bits, 1], ["add", 1, 0, -2]]
    line.exponents = {0: -bits, 1: -bits}
    yield "line-100000x1", line.recipe(1, intercept=True, weighted=False)
    for name, design in _designs(form, draws, {"dense": [(97, 34), (523, 143), (33_001, 7)]}):
        yield f"{name}-weighted", design.regression(intercept=True, weighted=True)
    # The tolerances grow with the size, so these are only just past a crossover.
    for name, design in _designs(form, draws, {"dense": [(4351, 19)]}):
        yield name, design.regression()
    shapes = {"dense": [(67, 35)], "ill-conditioned": [(4099, 5)]}
    for name, design in _designs(form, draws, shapes):
        yield f"{name}-zero-residual", design.regression(noise=False)


@family(
    "fit/rank",
    "a fault in the blocked code that pivots, finds the rank, or solves a wide system",
    large=True,
)
def rank(form: Format, draws: Draws) -> Inputs:
    shapes = {
        "dependent": [(61, 27), (150, 70), (301, 199), (4099, 33)],
        "two-factors": [(307, 45), (1201, 131)],
        "dense": [(19, 45), (67, 135), (141, 263)],
    }
    for name, design in _designs(form, draws, shapes):
        yield f"large-{name}", design.regression()
    for name, design in _designs(form, draws, {"dependent": [(143, 53)]}):
        yield f"large-{name}-weighted", design.regression(intercept=True, weighted=True)


@family(
    "qr/large", "a fault in block reflectors, panels or their edges; short products", large=True
)
def qr(form: Format, draws: Draws) -> Inputs:
    shapes = {
        "dense": [
            (17, 17),
            (65, 33),
            (33, 70),
            (129, 129),
            (301, 171),
            (141, 263),
            (1001, 299),
            (70_001, 3),
        ],
        "positive": [(19_997, 39)],
        "ill-conditioned": [(203, 63), (8209, 19)],
        "graded": [(263, 127)],
        "sparse": [(47, 47), (211, 139)],
        "two-factors": [(307, 45)],
        "falling": [(191, 137)],
    }
    for name, design in _designs(form, draws, shapes):
        yield name, design.recipe(pivoting=False)


@family(
    "qr/large-pivoting", "column norms that go stale inside a block, or a lost swap", large=True
)
def pivoted_qr(form: Format, draws: Draws) -> Inputs:
    shapes = {
        "dense": [(35, 18), (131, 65), (67, 150), (401, 203)],
        "ill-conditioned": [(307, 171)],
        "graded": [(263, 163)],
        "dependent": [(301, 199)],
        "sparse": [(97, 97)],
        "falling": [(191, 167)],
    }
    for name, design in _designs(form, draws, shapes):
        yield name, design.recipe(pivoting=True)


@family(
    "svd/large",
    "a fault in blocked bidiagonalization, in divide and conquer, or in its deflation",
    large=True,
)
def svd(form: Format, draws: Draws) -> Inputs:
    shapes = {
        "spread": [(17, 17), (27, 26), (70, 33), (135, 129), (141, 263), (701, 299), (9001, 23)],
        "falling": [(53, 51), (203, 171)],
        "repeated": [(33, 31), (151, 147)],
        "clustered": [(35, 35), (67, 101), (167, 163)],
        "zero-values": [(49, 47), (139, 139)],
        "dense": [(65, 63), (301, 171)],
        "sparse": [(16, 16), (33, 33), (67, 65), (131, 131)],
        "graded": [(101, 35)],
        "two-factors": [(307, 45)],
    }
    for name, design in _designs(form, draws, shapes):
        yield name, _factorization(design)


@family(
    "update/large", "errors that grow over thousands of updates, or past some width", large=True
)
def update(form: Format, draws: Draws) -> Inputs:
    windows = {
        "dense": [(3001, 17, 71), (701, 35, 131), (301, 67, 150)],
        "positive": [(1501, 19, 90)],
    }
    for kind, sizes in windows.items():
        for rows, columns, window in sizes:
            ((name, design),) = _designs(form, draws, {kind: [(rows, columns)]})
            is_weighted = columns == 35
            every = (rows - window) // 4 + 1
            yield (
                name,
                design.regression(intercept=True, weighted=is_weighted, window=window, every=every),
            )


# In a complex format each two columns of a recipe are the parts of one.


def _of_either_kind(
    form: Format, draws: Draws, shapes: Shapes, more_columns: int = 0
) -> Iterator[tuple[str, Design]]:
    for kind, sizes in shapes.items():
        for rows, columns in sizes:
            name, width = f"{kind}-{rows}x{columns}", form.width * (columns + more_columns)
            yield name, KINDS[kind](Design(form, draws(name), rows, width))


_BLOCKED = "a fault in blocked code, or in divide and conquer"


@family("lstsq/large", f"{_BLOCKED}, with several right-hand sides", large=True, is_complex=True)
@family("lstsq/large", f"{_BLOCKED}, with several right-hand sides", large=True)
def lstsq(form: Format, draws: Draws) -> Inputs:
    shapes = {"dense": [(75, 35), (1201, 9)], "positive": [(33, 27)]}
    for name, design in _of_either_kind(form, draws, shapes, more_columns=3):
        yield name, design.recipe(right_sides=3)


@family("lstsq/rank", f"{_BLOCKED}, for a wide system", large=True, is_complex=True)
@family("lstsq/rank", f"{_BLOCKED}, for a wide system", large=True)
def wide_lstsq(form: Format, draws: Draws) -> Inputs:
    for name, design in _of_either_kind(form, draws, {"dense": [(27, 41)]}, more_columns=3):
        yield f"large-{name}", design.recipe(right_sides=3)


@family("pinv/large", _BLOCKED, large=True, is_complex=True)
@family("pinv/large", _BLOCKED, large=True)
def pinv(form: Format, draws: Draws) -> Inputs:
    for name, design in _of_either_kind(form, draws, {"dense": [(33, 27)]}):
        yield name, design.recipe()


_FACTORED = {"dense": [(70, 33), (33, 70), (141, 131)], "ill-conditioned": [(1201, 19)]}


@family("qr/large", _BLOCKED, large=True, is_complex=True)
def complex_qr(form: Format, draws: Draws) -> Inputs:
    for name, design in _of_either_kind(form, draws, _FACTORED):
        yield name, design.recipe(pivoting=False)
    for name, design in _of_either_kind(form, draws, {"graded": [(75, 41)]}):
        yield f"{name}-pivoting", design.recipe(pivoting=True)


@family("svd/large", _BLOCKED, large=True, is_complex=True)
def complex_svd(form: Format, draws: Draws) -> Inputs:
    for name, design in _of_either_kind(form, draws, _FACTORED):
        yield name, design.recipe()
