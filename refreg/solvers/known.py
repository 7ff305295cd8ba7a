"""Turns the name of a solver, or the thing itself, into something that can be asked."""

import importlib
import platform
import re
import shlex
import shutil
import subprocess
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from refreg.arithmetic.inputs import read_number
from refreg.display import quoted
from refreg.errors import InputError, install_advice
from refreg.solvers.apart import Apart, PythonProcess
from refreg.solvers.classic import METHODS, Classic
from refreg.solvers.forms import PREFIX, takes_forms
from refreg.solvers.inprocess import InProcess, imported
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
        raise InputError(f"this solver needs {package}. {install_advice(package)}") from None
    return adapter(number_format.dtype, **options)


def _real(number_format: Format) -> Format:
    if number_format.is_complex:
        raise InputError(f"this solver works in real numbers, and so not in {number_format.name}")
    return number_format


def _classic(method: str, number_format: Format) -> Classic:
    return Classic.for_format(method, _real(number_format))


def _r(number_format: Format) -> list[str]:
    _real(number_format)
    if not shutil.which("Rscript"):
        raise InputError(
            "this solver needs R and its package jsonlite, but Rscript is not on the PATH"
        )
    return [
        "Rscript",
        "--no-init-file",
        "--no-site-file",
        str(Path(__file__).parent / "adapters" / "lm.R"),
    ]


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
    **{method: partial(_classic, method) for method in METHODS},
}


@contextmanager
def running(solver: Any, number_format: Format, timeout: Any = DEFAULT_TIMEOUT) -> Iterator[Runner]:
    """`solver` is a name, as on the command line, or a function, an object or a command list."""
    seconds = read_number(timeout, "timeout")
    if not 0 < seconds <= 10**6:
        raise InputError("the timeout must be above 0 and at most 1,000,000 seconds")
    with closing(_runner(solver, number_format, float(seconds))) as runner:
        yield runner


def _runner(solver: Any, number_format: Format, timeout: float) -> Runner:
    if isinstance(solver, str) and solver in KNOWN:
        solver = KNOWN[solver](number_format)
    elif isinstance(solver, str) and not all(solver.rpartition(":")):
        raise InputError(
            f"the solver {quoted(solver)} is unknown: give one of {', '.join(KNOWN)}; "
            "or array:MODULE; or module:function; or -- COMMAND"
        )
    if isinstance(solver, Apart) or takes_forms(solver):
        return PythonProcess(solver, timeout)
    if isinstance(solver, list | tuple):
        return Process(list(map(str, solver)), timeout)
    return InProcess(imported(solver) if isinstance(solver, str) else solver, timeout)


def library_of(solver: Any) -> str:
    """The library behind a solver, with its version. Empty if that is not known."""
    if solver == "statistics":
        return f"Python {platform.python_version()}'s statistics"
    if solver == "R":
        asked = ["Rscript", "-e", "cat(format(getRversion()))"]
        return "R " + subprocess.run(asked, capture_output=True, text=True, check=False).stdout
    if isinstance(solver, str):
        module = (
            "refreg" if solver in METHODS else re.split(r"[-.:]", solver.removeprefix(PREFIX))[0]
        )
    else:
        module = (getattr(solver, "__module__", None) or "").partition(".")[0]
    if ".py:" not in str(solver):
        name = {"sklearn": "scikit-learn"}.get(module, module)
        with suppress(metadata.PackageNotFoundError, ValueError):
            return f"{name} {metadata.version(name)}"
    return ""


def solver_name(solver: Any) -> str:
    """As it would stand on a command line."""
    if isinstance(solver, list | tuple):
        return "-- " + shlex.join(map(str, solver))
    if isinstance(solver, str):
        return shlex.quote(solver)
    named = solver if hasattr(solver, "__qualname__") else type(solver)
    return shlex.quote(f"{getattr(named, '__module__', '')}:{named.__qualname__}")
