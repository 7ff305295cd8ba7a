"""For teaching: step traces, the classic unstable methods, comparisons and pictures."""

from refreg.solvers.classic import Classic
from refreg.teach import plots
from refreg.teach.comparison import Comparison, compare
from refreg.teach.counting import Counting
from refreg.teach.exercises import grade
from refreg.teach.explanation import Explanation, explain

__all__ = [
    "Classic",
    "Comparison",
    "Counting",
    "Explanation",
    "compare",
    "explain",
    "grade",
    "plots",
]
