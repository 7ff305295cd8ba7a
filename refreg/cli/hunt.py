"""Search for an input that breaks a solver."""

from argparse import ArgumentParser, Namespace

from refreg.cli import loading, options
from refreg.cli.output import print_json
from refreg.hunting.run import DEFAULT_SECONDS, hunt
from refreg.hunting.trials import MOST_COLUMNS, MOST_ROWS
from refreg.progress import progress_line
from refreg.tolerances.formats import ALL_FORMATS

_PASSED_ON = (
    "seconds",
    "cases",
    "seed",
    "format",
    "only",
    "skip",
    "max_rows",
    "max_columns",
    "out",
    "timeout",
)


def add_arguments(parser: ArgumentParser) -> None:
    options.add_solver(parser)
    parser.add_argument(
        "--seconds",
        type=float,
        metavar="S",
        help=f"how long to search (default: {DEFAULT_SECONDS}, or no limit with --cases)",
    )
    parser.add_argument("--cases", type=int, metavar="N", help="stop after so many inputs")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    options.add_format(parser, among=ALL_FORMATS)
    options.add_globs(parser)
    for name, most in ("rows", MOST_ROWS), ("columns", MOST_COLUMNS):
        parser.add_argument(
            f"--max-{name}", type=int, default=most, metavar="N", help=f"(default: {most})"
        )
    parser.add_argument(
        "--out", default="hunted", metavar="DIR", help="where a failure is saved (default: hunted)"
    )
    options.add_timeout(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> int:
    solver = loading.required_solver(arguments)
    with progress_line() as progress:
        found = hunt(
            solver, progress=progress, **{name: getattr(arguments, name) for name in _PASSED_ON}
        )
    if arguments.json:
        print_json(None, found.as_json())
    else:
        print(found)
    return int(not found.passed)
