"""Least squares (lessons 1 and 2). Finish the function, and run this file to have it graded."""

from refreg.teach import grade


def solve(a: list[list[float]], b: list[float]) -> list[float]:
    """Return the x that makes Ax - b shortest. A is a list of rows."""
    if len(a) < len(a[0]):
        raise NotImplementedError("this exercise leaves out wide matrices")
    # 1. Set b beside A as one more column.
    # 2. Make A a triangle by reflections, and apply each to b as well.
    # 3. Solve the triangle, from the last row up.
    raise NotImplementedError("write solve")


if __name__ == "__main__":
    print(grade(solve))
