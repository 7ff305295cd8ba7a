"""Turns the name of a solver, or the thing itself, into something that can be asked."""

import importlib
import os
import shlex
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, redirect_stdout
from functools import partial, reduce
from pathlib import Path
from typing import Any

from refreg.arithmetic.inputs import read_number
from refreg.display import quoted
from refreg.errors import InputError
from refreg.solvers.classic import METHODS, Classic
from refreg.solvers.inprocess import InProcess
from refreg.solvers.process import Process
from refreg.solvers.reference import Reference
from refreg.solvers.runner import Runner
from refreg.tolerances.formats import Format

DEFAULT_TIMEOUT = 10


def _library(module: str, name: str, number_format: Format, **options: str) -> Any:
    try:
        adapter = getattr(importlib.import_module(f"refreg.solvers.adapters.{module}"), name)
    except ImportError as error:
        package = (error.name or module).partition(".")[0].replace("sklearn", "scikit-learn")
        raise InputError(
            f"this solver needs {package}, which is not installed: pip install {package}"
        ) from None
    return adapter(number_format.pick("float64", "float32"), **options)


def _r(number_format: Format) -> list[str]:
    if not shutil.which("Rscript"):
        raise InputError(
            "this solver needs R and its package jsonlite, but Rscript is not on the PATH"
        )
    return ["Rscript", str(Path(__file__).parent / "adapters" / "lm.R")]


# Each makes a solver for a format.
KNOWN: dict[str, Callable[[Format], Any]] = {
    "refreg": lambda number_format: Reference(number_format.precision),
    "numpy": partial(_library, "for_numpy", "NumPy"),
    "numpy-qr": partial(_library, "for_numpy", "NumPyQR"),
    "scipy": partial(_library, "for_scipy", "SciPy"),
    **{
        f"scipy-{d}": partial(_library, "for_scipy", "Driver", driver=d)
        for d in ("gelsd", "gelss", "gelsy")
    },
    "statsmodels": partial(_library, "for_statsmodels", "Statsmodels"),
    "statsmodels-qr": partial(_library, "for_statsmodels", "Statsmodels", method="qr"),
    "sklearn": partial(_library, "for_sklearn", "ScikitLearn"),
    "statistics": partial(_library, "for_statistics", "Statistics"),
    "R": _r,
    **{method: partial(Classic.for_format, method) for method in METHODS},
}


def _imported(name: str) -> Any:
    module, _, attribute = name.rpartition(":")
    if not module or not attribute:
        raise InputError(
            f"the solver {quoted(name)} is unknown: give one of {', '.join(KNOWN)}; or "
            "module:function; or -- COMMAND"
        )
    folder = os.getcwd()
    if module.endswith(".py"):
        folder, module = str(Path(module).resolve().parent), Path(module).stem
    if folder not in sys.path:
        sys.path.insert(0, folder)  # as `python -m` would
    try:
        with redirect_stdout(sys.stderr):
            return reduce(getattr, attribute.split("."), importlib.import_module(module))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"cannot load the solver {name}: {type(error).__name__}: {error}"
        ) from None


@contextmanager
def running(solver: Any, number_format: Format, timeout: Any = DEFAULT_TIMEOUT) -> Iterator[Runner]:
    """`solver` is a known name, "module:function", a function, an object or a command list."""
    seconds = read_number(timeout, "timeout")
    if not 0 < seconds <= 10**6:
        raise InputError("the timeout must be above 0 and at most 1,000,000 seconds")
    if isinstance(solver, str):
        solver = KNOWN[solver](number_format) if solver in KNOWN else _imported(solver)
    is_command = isinstance(solver, list | tuple)
    with closing(
        Process(list(map(str, solver)), float(seconds)) if is_command else InProcess(solver)
    ) as runner:
        yield runner


def solver_name(solver: Any) -> str:
    """As it would stand on a command line."""
    if isinstance(solver, list | tuple):
        return "-- " + shlex.join(map(str, solver))
    if isinstance(solver, str):
        return shlex.quote(solver)
    named = solver if hasattr(solver, "__qualname__") else type(solver)
    return shlex.quote(f"{getattr(named, '__module__', '')}:{named.__qualname__}")
