"""A solver in the plainest form that `refreg check my_solver:solve` accepts."""

import numpy as np


def solve(a, b):
    """`a` is the design as a list of rows, with any column of ones in place."""
    q, r = np.linalg.qr(np.array(a))
    return np.linalg.solve(r, q.T @ np.array(b))
