"""Adding a row to a triangle."""

import math

from refreg.teach import grade


def add_row(r, row):
    for k in range(len(row)):
        length = math.hypot(r[k][k], row[k])
        if length == 0:
            continue
        c, s = r[k][k] / length, row[k] / length
        for j in range(k, len(row)):
            r[k][j], row[j] = c * r[k][j] + s * row[j], c * row[j] - s * r[k][j]
    return r


if __name__ == "__main__":
    print(grade(add_row))
