"""refreg: the true answer to a least-squares problem, and how far from it a good program may be."""

from refreg import linalg, nag, teach
from refreg.checking.report import Report
from refreg.checking.run import assert_case, check
from refreg.errors import AccuracyWarning, InputError, LimitError, NumericalError, RefregError
from refreg.floating.fitting import fit
from refreg.floating.line import simple
from refreg.floating.model import Model
from refreg.floating.selection import Selector, forward_selection
from refreg.floating.subsets import all_subsets
from refreg.hunting.report import Hunt
from refreg.hunting.run import hunt
from refreg.rational.fitting import certified, exact
from refreg.rational.sums import Sums
from refreg.regression.line import Simple
from refreg.regression.results import Fit
from refreg.regression.selection_results import Selection
from refreg.stored import load
from refreg.suite.case import Case
from refreg.suite.golden import make_vector
from refreg.suite.store import cases
from refreg.teach import compare, explain, plots
from refreg.verifying.factors import verify_qr, verify_svd
from refreg.verifying.report import Verification
from refreg.verifying.run import verify

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
    "Case",
    "Fit",
    "Hunt",
    "InputError",
    "LimitError",
    "Model",
    "NumericalError",
    "RefregError",
    "Report",
    "Selection",
    "Selector",
    "Simple",
    "Sums",
    "Verification",
    "all_subsets",
    "assert_case",
    "cases",
    "certified",
    "check",
    "compare",
    "exact",
    "explain",
    "fit",
    "forward_selection",
    "hunt",
    "linalg",
    "load",
    "make_vector",
    "nag",
    "plots",
    "simple",
    "teach",
    "verify",
    "verify_qr",
    "verify_svd",
]
