"""Householder QR (lesson 2). Finish the function, and run this file to have it graded."""

from refreg.teach import grade

Matrix = list[list[float]]  # a list of rows


def qr(a: Matrix) -> tuple[Matrix, Matrix]:
    """Return an orthogonal Q and an upper triangular R, with QR = A. A may be tall or wide."""
    # Start with R = A and Q = I. For each column k, up to the smaller of the rows and columns:
    # 1. Take x, column k of R from row k down, and find its mirror v. What if x is 0?
    # 2. Reflect each column of R, from row k down. Store exact zeros under the diagonal.
    # 3. Reflect each row of Q, from column k on.
    raise NotImplementedError("write qr")


if __name__ == "__main__":
    print(grade(qr))
