"""Householder QR, Givens rotations and updates, the Jacobi SVD and triangular solves.

These functions take and return matrices as rows. The algorithms under them are each written once,
on lists of columns, for any arithmetic.
"""

from refreg.linalg.interface import (
    add_column,
    add_row,
    delete_column,
    delete_row,
    givens,
    qr,
    solve_triangular,
    svd,
)
from refreg.linalg.records import QR, SVD, Givens

__all__ = [
    "QR",
    "SVD",
    "Givens",
    "add_column",
    "add_row",
    "delete_column",
    "delete_row",
    "givens",
    "qr",
    "solve_triangular",
    "svd",
]
