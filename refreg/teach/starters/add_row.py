"""Adding a row (lesson 4). Finish the function, and run this file to have it graded."""

from refreg.teach import grade

Matrix = list[list[float]]  # a list of rows


def add_row(r: Matrix, row: list[float]) -> Matrix:
    """Return the triangle of A with one more row, given the square triangle R of A."""
    # The grader starts from a triangle of zeros, and adds the rows of each matrix in turn.
    # For each k, rotate row k of R against the new row, so that entry k of that becomes 0.
    raise NotImplementedError("write add_row")


if __name__ == "__main__":
    print(grade(add_row))
