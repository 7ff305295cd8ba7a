"""The options that several commands share."""

from argparse import ArgumentParser
from collections.abc import Iterable

from refreg.arithmetic import Precision
from refreg.regression.robust import KINDS
from refreg.solvers.known import DEFAULT_TIMEOUT, KNOWN
from refreg.suite.case import SIZES
from refreg.tolerances.formats import FORMATS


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


def add_format(
    parser: ArgumentParser, default: str | None = "binary64", among: Iterable[str] = FORMATS
) -> None:
    meaning = f"(default: {default or 'both real ones'})"
    parser.add_argument("--format", choices=list(among), default=default, help=meaning)


def add_solver(parser: ArgumentParser) -> None:
    parser.add_argument(
        "solver",
        nargs="?",
        metavar="SOLVER",
        help=f"{', '.join(KNOWN)}; array:MODULE; module:function; or end the line with -- COMMAND",
    )


def add_robust(parser: ArgumentParser, meaning: str, *more: str) -> None:
    parser.add_argument("--robust", type=str.upper, choices=[*KINDS, *more], help=meaning)


def add_strict(parser: ArgumentParser) -> None:
    parser.add_argument("--strict", action="store_true", help="accept only the verdict stable")


def add_timeout(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help=f"for each answer of a solver, and more for a large case (default: {DEFAULT_TIMEOUT})",
    )


def add_globs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="GLOB",
        help="cases whose id matches, such as 'fit/rank/*'; may be repeated",
    )
    parser.add_argument("--skip", action="append", default=[], metavar="GLOB")


def add_case_filters(parser: ArgumentParser) -> None:
    add_globs(parser)
    parser.add_argument("--vectors", metavar="DIR", help="use these vectors in place of the suite")
    add_size(parser, "small, or all of --vectors")


def add_size(parser: ArgumentParser, default: str = "small") -> None:
    parser.add_argument("--size", choices=SIZES, help=f"(default: {default})")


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
