"""The form of a pickle: a versioned record of plain values, which outlives the code that made it.

Every pickle that refreg writes names `restore`, and no class of refreg's. So this module and that
function must keep their names for good. `refreg/stored/` says what each kind of record holds.
"""

from collections.abc import Callable
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError

VERSION = 1

Fields = dict[str, Any]

# By kind: the object from its record, and the record from a released object's attributes.
READERS: dict[str, Callable[..., Any]] = {}
MIGRATIONS: dict[str, Callable[[Fields], Fields]] = {}


def record(kind: str, fields: Fields) -> tuple[Any, ...]:
    """As `__reduce__` gives it."""
    return restore, (VERSION, kind, fields)


def restore(version: int, kind: str, fields: Fields) -> Any:
    if version != VERSION or kind not in READERS:
        raise InputError(
            f"this pickle holds a {quoted(kind)} of version {quoted(version)}, which a later "
            "refreg wrote: upgrade to open it"
        )
    return READERS[kind](**fields)


class Migrated:
    """A class whose insides the first releases pickled. Only their pickles have attributes."""

    def __setstate__(self, attributes: Fields) -> None:
        kind = type(self).__name__
        vars(self).update(vars(READERS[kind](**MIGRATIONS[kind](attributes))))
