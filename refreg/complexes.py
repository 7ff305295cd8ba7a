"""A complex problem is a real one of twice the size.

The number 1 + 2i becomes the block [[1, -2], [2, 1]], and a matrix becomes a matrix of such blocks.
Products correspond, the conjugate transpose becomes the transpose, and so unitary becomes
orthogonal. Each singular value comes twice, and the rank doubles.

Here a complex number is Python's `complex`, or a pair [re, im] of real numbers of any type.
"""

from collections.abc import Callable, Mapping, Sequence
from numbers import Complex, Real
from typing import Any

Rows = Sequence[Sequence[Any]]


def is_complex_number(value: Any) -> bool:
    """Of any library's complex type."""
    return isinstance(value, Complex) and not isinstance(value, Real)


def is_complex(given: Mapping[str, Any]) -> bool:
    """Whether an operation's input is."""
    return any(isinstance(z, complex) for name in "ab" for row in given.get(name, ()) for z in row)


def parts(z: Any) -> tuple[Any, Any]:
    if isinstance(z, list | tuple):
        re, im = z
        return re, im
    return z.real, z.imag


def by_parts(function: Callable[[Any], Any], z: Any) -> Any:
    """The function of a real number, or of each part of a complex one."""
    return complex(function(z.real), function(z.imag)) if isinstance(z, complex) else function(z)


def stacked(rows: Rows) -> list[list[Any]]:
    """Each row as its real parts over its imaginary parts: the first column of each block."""
    return [list(part) for row in rows for part in zip(*map(parts, row))]


def unstacked(rows: Rows) -> list[list[list[Any]]]:
    return [list(map(list, zip(re, im))) for re, im in zip(rows[::2], rows[1::2], strict=True)]


def embedded(rows: Rows) -> list[list[Any]]:
    """The real matrix of blocks."""
    real = []
    for row in rows:
        pairs = list(map(parts, row))
        real.append([x for re, im in pairs for x in (re, -im)])
        real.append([x for re, im in pairs for x in (im, re)])
    return real


def _twice(values: Sequence[Any]) -> list[Any]:
    return [value for value in values for _ in range(2)]


def _once(values: Any) -> Any:
    return values[::2] if isinstance(values, list | tuple) else values


# By the name of an input or an output. Any other is the same in both problems.
_TO_REAL: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys("aqruv", embedded),
    **dict.fromkeys("bx", stacked),
    "singular_values": _twice,
    "permutation": lambda order: [2 * j + part for j in order for part in (0, 1)],
    "rank": lambda rank: 2 * rank,
}
_TO_COMPLEX: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys("qruv", lambda rows: unstacked([row[::2] for row in rows])),
    "x": unstacked,
    "singular_values": _once,
    "reconstruction": _once,
    "permutation": lambda order: [j // 2 for j in order[::2]],
    "rank": lambda rank: rank // 2,
}


def to_real(fields: Mapping[str, Any]) -> dict[str, Any]:
    """An input or an answer, as that of the real problem."""
    return {name: _TO_REAL[name](x) if name in _TO_REAL else x for name, x in fields.items()}


def to_complex(fields: Mapping[str, Any]) -> dict[str, Any]:
    """An answer to the real problem, as that of the complex one, in pairs."""
    return {name: _TO_COMPLEX[name](x) if name in _TO_COMPLEX else x for name, x in fields.items()}


def real_system(given: Mapping[str, Any]) -> tuple[Rows, list[Sequence[Any]]]:
    """The real matrix of an `lstsq` or a `pinv`, and its right-hand sides, which may be I."""
    if "b" not in given:
        rows = range(len(given["a"]))
        given = {**given, "b": [[float(i == j) for j in rows] for i in rows]}
    real = to_real(given) if is_complex(given) else given
    return real["a"], list(zip(*real["b"]))
