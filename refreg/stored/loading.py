"""Opens a pickle without running what it names."""

import io
import pickle
from decimal import Decimal
from fractions import Fraction
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError, reading
from refreg.files import PathLike, read_bytes
from refreg.pickles import restore
from refreg.stored.released import Remains, successor


def _reconstruct(cls: Any, base: type, value: Any) -> Any:
    """How protocols 0 and 1 make an object of a class that is built on this base."""
    if base is object:
        return cls.__new__(cls)
    return cls.__new__(cls, *value) if base is tuple else cls(value)


_PLAIN_TYPES = object, tuple, list, dict, set, frozenset, str, int, float
_ALLOWED: dict[tuple[str, str], Any] = {
    ("refreg.pickles", "restore"): restore,
    ("fractions", "Fraction"): Fraction,
    ("decimal", "Decimal"): Decimal,
    ("copyreg", "_reconstructor"): _reconstruct,
    **{("builtins", kind.__name__): kind for kind in _PLAIN_TYPES},
    ("_codecs", "encode"): lambda text, _: text.encode("latin1"),  # bytes, before protocol 3
    # A released certified fit names these two for work that can be done again.
    ("builtins", "getattr"): Remains,
    ("functools", "partial"): Remains,
}
_OLD_NAMES = {"__builtin__": "builtins", "copy_reg": "copyreg", "unicode": "str", "long": "int"}


class _Unpickler(pickle.Unpickler):
    def __init__(self, path: PathLike) -> None:
        super().__init__(io.BytesIO(read_bytes(path)))
        self._path = path

    def find_class(self, module: str, name: str) -> Any:
        """Nothing is imported: a name is looked up in a table, or refused."""
        key = _OLD_NAMES.get(module, module), _OLD_NAMES.get(name, name)
        if key in _ALLOWED:
            return _ALLOWED[key]
        if module.startswith("refreg."):
            return successor(name)
        if module.partition(".")[0] == "numpy":  # a released hunt keeps its solver's arrays
            return Remains
        raise _not_a_result(self._path, quoted(f"{module}.{name}", 80))


def _not_a_result(path: PathLike, what: str) -> InputError:
    return InputError(f"{path} holds {what}, which is no part of a result of refreg's")


def _has_remains(value: Any) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple | set | frozenset):
        return any(map(_has_remains, value))
    return isinstance(value, Remains) or callable(value)


def load(path: PathLike) -> Any:
    """A result, or a list or dict of them, as any release of refreg pickled it.

    Unlike `pickle.load`, it refuses a file that names anything else, and runs none of it.
    """
    with reading(str(path), "a pickle of refreg's results"):
        value = _Unpickler(path).load()
        if _has_remains(value):
            raise _not_a_result(path, "some other object")
    return value
