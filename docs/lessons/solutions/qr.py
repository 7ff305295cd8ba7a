"""Householder QR."""

import math

from refreg.teach import grade


def qr(a):
    m, n = len(a), len(a[0])
    r = [list(column) for column in zip(*a)]  # by columns
    q = [[float(i == j) for j in range(m)] for i in range(m)]  # by rows
    for k in range(min(m, n)):
        x = r[k][k:]
        length = math.hypot(*x)
        if length == 0:
            continue
        beta = length if x[0] < 0 else -length
        v = [1.0] + [entry / (x[0] - beta) for entry in x[1:]]
        tau = (beta - x[0]) / beta
        for vector in r[k + 1 :] + q:
            along = tau * sum(s * t for s, t in zip(v, vector[k:]))
            vector[k:] = [t - along * s for s, t in zip(v, vector[k:])]
        r[k][k:] = [beta] + [0.0] * (m - k - 1)
    return q, [list(row) for row in zip(*r)]


if __name__ == "__main__":
    print(grade(qr))
