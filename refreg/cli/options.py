"""The options that several commands share."""

from argparse import ArgumentParser, BooleanOptionalAction

from refreg.arithmetic import Precision
from refreg.judge.solvers import DEFAULT_TIMEOUT
from refreg.suite.formats import FORMATS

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
