"""refreg: the true answer to a least-squares problem, and how far from it a good program may be."""

from refreg import linalg, nag, teach
from refreg.errors import InputError, LimitError, NumericalError, RefregError
from refreg.judge.checking import assert_case, check
from refreg.judge.report import Report
from refreg.judge.verification import Verification
from refreg.judge.verifying import verify
from refreg.rational.fitting import exact
from refreg.regression.fitting import fit
from refreg.regression.line import Simple, simple
from refreg.regression.model import Model
from refreg.regression.paths import Selection
from refreg.regression.results import Fit
from refreg.regression.selection import Selector, forward_selection
from refreg.regression.subsets import all_subsets
from refreg.suite.golden import make_vector
from refreg.suite.store import Case, cases
from refreg.teach import compare, explain, plots

__version__ = "0.1.0"

__all__ = [
    "Case",
    "Fit",
    "InputError",
    "LimitError",
    "Model",
    "NumericalError",
    "RefregError",
    "Report",
    "Selection",
    "Selector",
    "Simple",
    "Verification",
    "all_subsets",
    "assert_case",
    "cases",
    "check",
    "compare",
    "exact",
    "explain",
    "fit",
    "forward_selection",
    "linalg",
    "make_vector",
    "nag",
    "plots",
    "simple",
    "teach",
    "verify",
]
