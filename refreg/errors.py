"""The one family of exceptions that refreg raises."""

import importlib
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class RefregError(ValueError):
    """Base of every error that refreg raises on purpose."""


class InputError(RefregError):
    """An argument or a file cannot be used. The message names the place and the cause."""


class LimitError(InputError):
    """The input is past one of the limits in `refreg.limits`."""


class NumericalError(RefregError):
    """The input is valid, but the working arithmetic cannot give a trustworthy answer."""


class AccuracyWarning(UserWarning):
    """A floating-point fit has returned, but no digit of some coefficient can be trusted."""


def install_advice(package: str) -> str:
    command = f"{shlex.quote(sys.executable)} -m pip install {package}"
    return f"It must be installed beside refreg, in the same environment: {command}"


def needed(module: str, purpose: str) -> Any:
    """A library that comes with an extra."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0].replace("distributed", "'dask[distributed]'")
        raise InputError(f"{purpose} needs {package}. {install_advice(package)}") from None


@contextmanager
def reading(name: str, kind: str) -> Iterator[None]:
    """Another's reader may raise anything on a damaged file."""
    try:
        yield
    except RefregError:
        raise
    except Exception as error:
        raise InputError(f"{name} cannot be read as {kind}: {str(error)[:200]}") from None


def first_outside_level() -> int:
    """The caller who is not part of refreg, so that the warning points at the user's line."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("refreg."):
        level, frame = level + 1, frame.f_back
    return level
