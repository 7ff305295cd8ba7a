from refreg import linalg
from refreg.errors import *
from refreg.rational.fitting import exact
from refreg.regression.fitting import fit
from refreg.regression.model import Model
from refreg.regression.line import simple
from refreg.regression.selection import forward_selection, Selector
from refreg.regression.subsets import all_subsets
__version__ = "0.1.0"
