"""Least squares by Householder QR."""

import math

from refreg.teach import grade


def solve(a, b):
    n = len(a[0])
    if len(a) < n:
        raise NotImplementedError("this exercise leaves out wide matrices")
    columns = [list(column) for column in zip(*a)] + [list(b)]
    for k in range(n):
        x = columns[k][k:]
        beta = math.hypot(*x) if x[0] < 0 else -math.hypot(*x)
        v = [1.0] + [entry / (x[0] - beta) for entry in x[1:]]
        tau = (beta - x[0]) / beta
        for column in columns[k:]:
            along = tau * sum(s * t for s, t in zip(v, column[k:]))
            column[k:] = [t - along * s for s, t in zip(v, column[k:])]
    x = [0.0] * n
    for i in reversed(range(n)):
        known = sum(columns[j][i] * x[j] for j in range(i + 1, n))
        x[i] = (columns[n][i] - known) / columns[i][i]
    return x


if __name__ == "__main__":
    print(grade(solve))
