"""A Givens rotation."""

import math

from refreg.teach import grade


def givens(f, g):
    r = math.hypot(f, g)  # it scales first, so no square overflows or underflows
    if r == 0:
        return 1.0, 0.0, 0.0
    return f / r, g / r, r


if __name__ == "__main__":
    print(grade(givens))
