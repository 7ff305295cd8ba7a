"""The options of every command that reads a data file."""

from argparse import Action, ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


class _Once(Action):
    def __call__(
        self, parser: ArgumentParser, found: Namespace, value: Any, flag: Any = ""
    ) -> None:
        if getattr(found, self.dest) is not None:
            parser.error(f"{flag} is given twice, but a model has one response")
        setattr(found, self.dest, value)


def add_cluster_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "more_files",
        metavar="MORE",
        nargs="*",
        default=[],
        help="more files, with the same columns",
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="read on N local Dask workers")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="read on this Dask cluster")


def add_file_options(parser: ArgumentParser, optional: bool = False, read: str = "typed") -> None:
    without = "; without it, a built-in example" if optional else ""
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?" if optional else None,
        help=f"a table, a folder of its parts, or - for standard input{without}",
    )
    model = parser.add_argument_group(
        "the model (a COL is a name in any letter case, or a number from 1)"
    )
    model.add_argument(
        "--formula", help="the whole model, as in R or statsmodels: 'y ~ a * b + log(c) + I(x^2)'"
    )
    model.add_argument(
        "--y",
        metavar="COL",
        action=_Once,
        help="the response (default: the column y, or else the last)",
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
    layout.add_argument(
        "--sheet", metavar="NAME", help="of a workbook (default: the first with a number)"
    )
