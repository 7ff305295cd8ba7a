"""Opens the file, and finds the variables and the solver, that a command's options name."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

from refreg.arithmetic import Arithmetic, arithmetic_for
from refreg.cli.file_options import DECIMAL_MARKS
from refreg.display import quoted
from refreg.errors import InputError
from refreg.progress import progress_line
from refreg.regression.data import Data, check_observations, joined
from refreg.solvers.apart import Apart
from refreg.solvers.known import KNOWN
from refreg.tables.cluster import cluster
from refreg.tables.design import Design
from refreg.tables.opening import FileOptions, open_tables
from refreg.tables.roles import ModelOptions
from refreg.tables.table import folded
from refreg.tolerances.formats import FORMATS

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}


def roles(arguments: Namespace, names: Sequence[str], design: Design | None) -> dict[str, Any]:
    """`forced` and `excluded`. A name may be in any letter case, or be a factor's or a column's."""

    def meaning(word: str) -> list[str] | None:
        found = [name for name in names if name == word] or [
            name for name in names if folded(name) == folded(word)
        ]
        return found if len(found) == 1 else design.terms_of(word) if design else None

    def variables(values: list[str]) -> Iterator[str]:
        for value in values:
            for word in [value] if meaning(value) is not None else value.split(","):
                found = meaning(word)
                yield from [word] if found is None else found

    forced = list(variables(arguments.forced))
    if any(
        meaning(word) == [] for value in arguments.forced for word in (value, *value.split(","))
    ):
        raise InputError("--forced names a column that is not among the predictors")
    return {"forced": forced, "excluded": list(variables(arguments.excluded))}


def chosen_solver(name: str | None, arguments: Namespace) -> Any:
    if name is not None and arguments.program is not None:
        raise InputError("give a solver or -- COMMAND, not both")
    return arguments.program if name is None else Apart(name)


def required_solver(arguments: Namespace) -> Any:
    if (solver := chosen_solver(arguments.solver, arguments)) is None:
        known = ", ".join(KNOWN)
        raise InputError(f"give a solver: {known}; array:MODULE; module:function; or -- COMMAND")
    return solver


def file_options(arguments: Namespace) -> FileOptions:
    delimiter = _DELIMITERS.get(arguments.delimiter, arguments.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n\0'):
        raise InputError(
            "--delimiter must be one character or one of comma, semicolon, tab, space, pipe, not "
            f"{quoted(delimiter)}"
        )
    if not 0 <= arguments.skip <= 10**6:
        raise InputError("--skip must be between 0 and 1,000,000")
    return FileOptions(
        delimiter,
        DECIMAL_MARKS.get(arguments.decimal),
        arguments.encoding,
        arguments.header,
        arguments.skip,
        arguments.sheet,
    )


def model_options(arguments: Namespace) -> ModelOptions:
    return ModelOptions(
        y=arguments.y,
        x=tuple(arguments.x),
        weights=arguments.weights,
        factors=tuple(arguments.factor),
        baselines=tuple(arguments.baseline),
        left_out=tuple(getattr(arguments, "excluded", ())),
        no_intercept=arguments.no_intercept,
        degree=arguments.degree,
        drop_missing=arguments.drop_missing,
        formula=arguments.formula,
    )


@contextmanager
def opened_files(
    arguments: Namespace,
) -> Iterator[tuple[Callable[[ModelOptions], Design], list[str]]]:
    """What makes a design of the files for any model, and the names of their columns."""
    files = [arguments.file, *getattr(arguments, "more_files", ())]
    options = file_options(arguments)
    if files.count("-") > 1:
        raise InputError("standard input can be read only once")
    with ExitStack() as stack:
        tables = stack.enter_context(open_tables(files, options))
        place = getattr(arguments, "jobs", None), getattr(arguments, "scheduler", None)
        spread = stack.enter_context(cluster(*place))
        progress = stack.enter_context(progress_line())

        def design(model: ModelOptions) -> Design:
            if tables[0].nist and model.no_response:  # its header names the response
                model = replace(model, no_response=False, no_intercept=arguments.no_intercept)
            return Design(tables, model, progress, spread)

        yield design, list(tables[0].names.values())


@contextmanager
def opened_design(arguments: Namespace, as_matrix: bool = False) -> Iterator[Design]:
    """With `as_matrix`, a file for which no response is known is taken as it stands."""
    options = model_options(arguments)
    if as_matrix and options.y is None and options.formula is None:
        options = replace(options, no_intercept=True, no_response=True)
    with opened_files(arguments) as (design, _):
        yield design(options)


def cell_rounding(arguments: Namespace) -> Arithmetic | None:
    if arguments.read == "typed":
        return None
    return arithmetic_for(FORMATS[getattr(arguments, "format", "binary64")].precision)


def whole_data(arguments: Namespace, as_matrix: bool = False) -> tuple[Data, Design]:
    with opened_design(arguments, as_matrix) as design:
        data = joined(design.chunks(cell_rounding(arguments)))
    check_observations(len(data.y), sum(map(bool, data.weights or [1])))
    return data, design


def fit_arguments(data: Data) -> dict[str, Any]:
    return {
        "x": [row for row, _, _ in data],
        "y": data.y,
        "intercept": data.intercept,
        "weights": data.weights,
    }


def design_matrix(data: Data) -> list[list[Any]]:
    if data.weights is not None:
        raise InputError("--weights does not apply to a plain matrix")
    constant = [1] if data.intercept else []
    return [[*constant, *row] for row, _, _ in data]
