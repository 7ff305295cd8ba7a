"""The QR and the SVD of a complex matrix, from the real reflections and the real SVD.

A complex column is held as a real one, with each real part before its imaginary part. The QR of the
whole real matrix of blocks would not do: rounding, or a dependent column, breaks the blocks up.
"""

from dataclasses import replace
from typing import Any

from refreg import linalg
from refreg.arithmetic import Arithmetic, Columns, Vector, arithmetic_for
from refreg.arithmetic.inputs import working_columns
from refreg.complexes import Rows, embedded, stacked, unstacked
from refreg.linalg.householder import Reflector, householder_vector
from refreg.linalg.records import as_rows
from refreg.linalg.rotations import Rotation, plane_rotation
from refreg.operations import Outputs


def _times_i(x: Vector) -> Vector:
    return [part for re, im in zip(x[::2], x[1::2]) for part in (-im, re)]


def _factored(a: Columns, pivoting: bool, arithmetic: Arithmetic) -> tuple[Columns, list[int]]:
    """Overwrite A with R, whose diagonal is real. Return the thin Q and the order of the columns.

    Step k turns the phase of row k until the pivot is real. The complex reflection in v is then the
    real one in v, followed by the real one in iv.
    """
    rows, order = len(a[0]), list(range(len(a)))
    steps: list[tuple[Rotation, list[Reflector]]] = []
    for k in range(min(rows // 2, len(a))):
        if pivoting:
            lengths = [arithmetic.norm(column[2 * k :]) for column in a[k:]]
            j = k + lengths.index(max(lengths))
            a[k], a[j], order[k], order[j] = a[j], a[k], order[j], order[k]
        c, s, size = plane_rotation(a[k][2 * k], a[k][2 * k + 1], arithmetic)
        v, tau, beta = householder_vector([size, arithmetic.zero, *a[k][2 * k + 2 :]], arithmetic)
        phase = Rotation(2 * k, 2 * k + 1, c, s)
        pair = [Reflector(2 * k, v, tau), Reflector(2 * k, _times_i(v), tau)]
        a[k][2 * k :] = [beta, *arithmetic.zeros(len(v) - 1)]
        for column in a[k + 1 :]:
            phase.apply(column, arithmetic)
            for reflector in pair:
                reflector.apply(column, arithmetic)
        steps.append((phase, pair))
    q = [arithmetic.unit_vector(rows, 2 * k) for k in range(len(steps))]
    for phase, pair in reversed(steps):
        for column in q:
            for reflector in pair:
                reflector.apply(column, arithmetic)
            replace(phase, s=-phase.s).apply(column, arithmetic)
    return q, order


def _in_pairs(columns: Columns) -> Any:
    return unstacked(as_rows(columns))


def complex_qr(a: Rows, pivoting: bool, precision: Any) -> Outputs:
    arithmetic = arithmetic_for(precision)
    r = working_columns(stacked(a), "a", arithmetic)
    q, order = _factored(r, pivoting, arithmetic)
    return {"q": _in_pairs(q), "r": _in_pairs(r)[: len(q)], "permutation": order}


def complex_svd(a: Rows, precision: Any) -> Outputs:
    """The real SVD has each singular value twice, with any two vectors that span v and iv.

    Pivoting picks one complex vector from each such pair. The QR of AV then gives U.
    """
    arithmetic = arithmetic_for(precision)
    if len(a) < len(a[0]):  # U and V change places for the conjugate transpose
        tall = complex_svd([[z.conjugate() for z in column] for column in zip(*a)], precision)
        return tall | {"u": tall["v"], "v": tall["u"]}
    real = linalg.svd(embedded(a), precision)
    rows = list(map(arithmetic.vector, embedded(a)))
    v, _ = _factored(list(map(list, zip(*real.v))), True, arithmetic)
    pairs = [([arithmetic.dot(row, w) for row in rows], w) for w in v]
    pairs.sort(key=lambda pair: arithmetic.norm(pair[0]), reverse=True)
    r, v = map(list, zip(*pairs))
    q, _ = _factored(r, False, arithmetic)
    u = [[-x for x in column] if r[k][2 * k] < 0 else column for k, column in enumerate(q)]
    return {"u": _in_pairs(u), "singular_values": real.singular_values[::2], "v": _in_pairs(v)}
