"""refreg: the true answer to a least-squares problem, and how far from it a good program may be."""

from refreg import linalg, nag, teach
from refreg.checking.report import Report
from refreg.checking.run import assert_case, check
from refreg.errors import AccuracyWarning, InputError, LimitError, NumericalError, RefregError
from refreg.rational.fitting import exact
from refreg.regression.fitting import fit
from refreg.regression.line import Simple, simple
from refreg.regression.model import Model
from refreg.regression.results import Fit
from refreg.regression.selection import Selector, forward_selection
from refreg.regression.selection_results import Selection
from refreg.regression.subsets import all_subsets
from refreg.suite.golden import make_vector
from refreg.suite.store import Case, cases
from refreg.teach import compare, explain, plots
from refreg.verifying.report import Verification
from refreg.verifying.run import verify

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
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
