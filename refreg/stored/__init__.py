"""What each result is pickled as, and how the pickles of every release are opened."""

from refreg.stored.kinds import register_kinds
from refreg.stored.loading import load
from refreg.stored.released import register_released

__all__ = ["load"]

register_kinds()
register_released()
