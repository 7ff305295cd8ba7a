"""The one-sided Jacobi SVD."""

import math
from itertools import combinations

from refreg.teach import grade

U = 2.0**-53


def dot(x, y):
    return math.fsum(s * t for s, t in zip(x, y))


def unit(x):
    length = math.hypot(*x)
    return [entry / length for entry in x] if length else x


def rotate(columns, i, j, c, s):
    x, y = columns[i], columns[j]
    columns[i] = [c * p + s * q for p, q in zip(x, y)]
    columns[j] = [c * q - s * p for p, q in zip(x, y)]


def orthogonal_to(others, m):
    """Take the axis that has the most left once the others are projected out, twice."""
    axes = [[float(i == k) for i in range(m)] for k in range(m)]
    for other in others + others:
        axes = [[p - dot(x, other) * q for p, q in zip(x, other)] for x in axes]
    return unit(max(axes, key=lambda x: math.hypot(*x)))


def svd(a):
    m, n = len(a), len(a[0])
    if m < n:
        raise NotImplementedError("this exercise leaves out wide matrices")
    w = [list(column) for column in zip(*a)]
    v = [[float(i == j) for i in range(n)] for j in range(n)]
    # A column of pure rounding error may never become orthogonal, so it counts as 0.
    noise = U * U * max(math.hypot(*column) for column in w)
    has_rotated = True
    while has_rotated:
        has_rotated = False
        for i, j in combinations(range(n), 2):
            first, second = math.hypot(*w[i]), math.hypot(*w[j])
            cosine = dot(unit(w[i]), unit(w[j]))
            if min(first, second) <= noise or abs(cosine) <= 4 * U:
                continue
            zeta = (first / second - second / first) / (2 * cosine)
            t = math.copysign(1, zeta) / (abs(zeta) + math.hypot(1, zeta))
            c = 1 / math.hypot(1, t)
            rotate(w, i, j, c, c * t)
            rotate(v, i, j, c, c * t)
            has_rotated = True
    order = sorted(range(n), key=lambda j: -math.hypot(*w[j]))
    sigma, u = [math.hypot(*w[j]) for j in order], []
    for j, value in zip(order, sigma):
        u.append(unit(w[j]) if value > noise else orthogonal_to(u, m))
    return [list(row) for row in zip(*u)], sigma, [v[j] for j in order]


if __name__ == "__main__":
    print(grade(svd))
