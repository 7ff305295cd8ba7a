"""The calls of NAG's G02 routines, in the order of the MATLAB toolbox, over refreg's algorithms.

refreg is not affiliated with NAG. `docs/nag.md` lists each difference.
"""

from refreg.nag.arguments import NagError, NagWarning
from refreg.nag.fitting import g02da, g02dd, g02dg
from refreg.nag.forward import g02ee
from refreg.nag.inference import g02dk, g02dn, g02fa
from refreg.nag.line import g02ca, g02cb
from refreg.nag.selection import g02ea, g02ec
from refreg.nag.updating import g02dc, g02de, g02df

__all__ = [
    "NagError",
    "NagWarning",
    "g02ca",
    "g02cb",
    "g02da",
    "g02dc",
    "g02dd",
    "g02de",
    "g02df",
    "g02dg",
    "g02dk",
    "g02dn",
    "g02ea",
    "g02ec",
    "g02ee",
    "g02fa",
]
