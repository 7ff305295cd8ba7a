"""A Givens rotation (lesson 4). Finish the function, and run this file to have it graded."""

from refreg.teach import grade


def givens(f: float, g: float) -> tuple[float, float, float]:
    """Return c, s and r, with c*f + s*g = r, c*g - s*f = 0 and c*c + s*s = 1."""
    # 1. r is the length of (f, g). Can you find it if f*f overflows?
    # 2. c and s are f and g over r. What should they be if r is 0?
    raise NotImplementedError("write givens")


if __name__ == "__main__":
    print(grade(givens))
