"""The Jacobi SVD (lesson 3). Finish the function, and run this file to have it graded."""

from refreg.teach import grade

Matrix = list[list[float]]  # a list of rows


def svd(a: Matrix) -> tuple[Matrix, list[float], Matrix]:
    """Return U, the singular values from the largest down, and V transposed, as NumPy does."""
    if len(a) < len(a[0]):
        raise NotImplementedError("this exercise leaves out wide matrices")
    # 1. Start with V = I. For each pair of columns of A that is not orthogonal to within rounding,
    #    rotate the pair so that it is, and rotate the same pair of columns of V.
    # 2. Repeat until a whole sweep makes no rotation. A dependent column never becomes orthogonal:
    #    it only shrinks. So take it for zeros once it is under u*u times the longest (u = 2**-53).
    # 3. The lengths of the columns are the singular values, and their directions are U. A column
    #    of zeros has no direction, so give it any that is orthogonal to the others.
    raise NotImplementedError("write svd")


if __name__ == "__main__":
    print(grade(svd))
