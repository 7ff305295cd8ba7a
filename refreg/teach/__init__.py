"""For teaching: step traces, the classic unstable methods, comparisons and pictures."""

from functools import partial

from refreg.judge.solvers import KNOWN
from refreg.teach import plots
from refreg.teach.classic import METHODS, Classic
from refreg.teach.comparison import Comparison, compare
from refreg.teach.explanation import Explanation, explain

__all__ = ["Classic", "Comparison", "Explanation", "compare", "explain", "plots"]

KNOWN.update({method: partial(Classic.for_format, method) for method in METHODS})
