"""The options that several commands share, and what is read by them."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from refreg.arithmetic import Arithmetic, Precision, arithmetic_for
from refreg.display import quoted
from refreg.errors import InputError
from refreg.judge.solvers import DEFAULT_TIMEOUT
from refreg.progress import progress_line
from refreg.regression.data import Data, check_observations, joined
from refreg.suite.formats import FORMATS
from refreg.tables.design import Design, ModelOptions
from refreg.tables.source import open_source
from refreg.tables.table import TextTable, folded

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def add_file_options(parser: ArgumentParser, optional: bool = False, read: str = "typed") -> None:
    without = "; without it, a built-in example" * optional
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?" if optional else None,
        help=f"a table, or - for standard input{without}",
    )
    model = parser.add_argument_group(
        "the model (a COL is a name in any letter case, or a number from 1)"
    )
    model.add_argument(
        "--y", metavar="COL", help="the response (default: the column y, or else the last)"
    )
    model.add_argument(
        "--x",
        metavar="COL",
        nargs="+",
        action="extend",
        default=[],
        help="the predictors (default: all others)",
    )
    model.add_argument("--weights", metavar="COL")
    model.add_argument(
        "--factor",
        metavar="COL",
        action="append",
        default=[],
        help="make indicator columns of it; may be repeated",
    )
    model.add_argument(
        "--baseline",
        metavar="COL=LEVEL",
        action="append",
        default=[],
        help="the level of a factor that gets no indicator (default: the first)",
    )
    model.add_argument("--no-intercept", action="store_true")
    model.add_argument(
        "--degree", type=int, metavar="N", help="take powers of each predictor, up to N"
    )
    model.add_argument(
        "--drop-missing",
        action="store_true",
        help="leave out rows with a missing cell, and count them",
    )
    model.add_argument(
        "--read",
        choices=("typed", "double"),
        default=read,
        help=f"cells as typed, or as the nearest floats (default: {read})",
    )
    layout = parser.add_argument_group("the file (all are detected unless given)")
    layout.add_argument(
        "--delimiter", metavar="D", help="comma, semicolon, tab, space, pipe, or one character"
    )
    layout.add_argument("--decimal", choices=DECIMAL_MARKS, metavar="{point,comma}")
    layout.add_argument("--encoding")
    layout.add_argument(
        "--header", action=BooleanOptionalAction, help="whether the first row holds names"
    )
    layout.add_argument("--skip", type=int, default=0, metavar="N", help="ignore the first N lines")


def precision(text: str) -> Precision:
    return int(text) if text.lstrip("-").isdecimal() and len(text) < 100 else text


def add_precision(parser: ArgumentParser, default: str = "double") -> None:
    choices = "double, single, half, bfloat16, or a count of digits"
    parser.add_argument(
        "--precision", type=precision, default=default, help=f"{choices} (default: {default})"
    )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print JSON, with real numbers as strings"
    )


def add_format(parser: ArgumentParser, default: str | None = "binary64") -> None:
    parser.add_argument(
        "--format", choices=FORMATS, default=default, help=f"(default: {default or 'both'})"
    )


def add_timeout(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help=f"for each answer of a COMMAND (default: {DEFAULT_TIMEOUT})",
    )


def add_case_filters(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="GLOB",
        help="cases whose id matches, such as 'fit/rank/*'; may be repeated",
    )
    parser.add_argument("--skip", action="append", default=[], metavar="GLOB")
    parser.add_argument("--vectors", metavar="DIR", help="use these vectors in place of the suite")


def add_selection_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--forced",
        "--force",
        action="append",
        default=[],
        metavar="NAMES",
        help="variables that are always in",
    )
    parser.add_argument(
        "--excluded",
        "--exclude",
        action="append",
        default=[],
        metavar="NAMES",
        help="variables that never enter",
    )
    parser.add_argument("--f-in", default="2", metavar="F", help="the F-to-enter (default: 2)")
    parser.add_argument("--f-out", metavar="F", help="remove a variable whose F falls below this")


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
    return name if arguments.program is None else arguments.program


@contextmanager
def opened_table(arguments: Namespace) -> Iterator[TextTable]:
    delimiter = _DELIMITERS.get(arguments.delimiter, arguments.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n\0'):
        raise InputError(
            "--delimiter must be one character or one of comma, semicolon, tab, space, pipe, not "
            f"{quoted(delimiter)}"
        )
    if not 0 <= arguments.skip <= 10**6:
        raise InputError("--skip must be between 0 and 1,000,000")
    with open_source(arguments.file, arguments.encoding) as source:
        yield TextTable(
            source,
            delimiter,
            DECIMAL_MARKS.get(arguments.decimal),
            arguments.header,
            arguments.skip,
        )


@contextmanager
def opened_design(arguments: Namespace, as_matrix: bool = False) -> Iterator[Design]:
    """With `as_matrix`, a file for which no response is known is taken as it stands."""
    with opened_table(arguments) as table, progress_line() as progress:
        plain_matrix = as_matrix and arguments.y is None and not table.nist
        options = ModelOptions(
            arguments.y,
            tuple(arguments.x),
            arguments.weights,
            tuple(arguments.factor),
            arguments.no_intercept or plain_matrix,
            arguments.degree,
            arguments.drop_missing,
            tuple(arguments.baseline),
            tuple(getattr(arguments, "excluded", ())),
            plain_matrix,
        )
        yield Design(table, options, progress)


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
    return [[1] * data.intercept + list(row) for row, _, _ in data]
