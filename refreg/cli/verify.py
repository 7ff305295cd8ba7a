"""Count the correct digits of a program's results on your own file."""

from argparse import ArgumentParser, Namespace
from functools import partial

from refreg.cli import loading, options
from refreg.cli.file_options import DECIMAL_MARKS, add_file_options
from refreg.cli.output import jsonable, print_blocks, print_json
from refreg.errors import InputError
from refreg.tables.source import open_source
from refreg.tolerances.formats import FORMATS
from refreg.verifying.results_file import read_results
from refreg.verifying.run import verify_chunks

_REPORTED = (
    "passed",
    "outcome",
    "grade",
    "digits",
    "read",
    "min_digits",
    "refusal",
    "undecided",
    "suspect",
    "warning",
)
_COUNTS_OF_DIGITS = "digits", "owed", "typed_digits", "other_digits"


def add_arguments(parser: ArgumentParser) -> None:
    add_file_options(parser, read="double")
    parser.add_argument("--claimed", metavar="RESULTS", help="JSON, or a table of names and values")
    parser.add_argument(
        "--solver", help="a known name or module:function; or end the line with -- COMMAND"
    )
    parser.add_argument(
        "--min-digits", metavar="N", help="pass if every number has N correct digits, and only then"
    )
    options.add_strict(parser)
    options.add_format(parser)
    options.add_timeout(parser)
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    solver, claimed = loading.chosen_solver(arguments.solver, arguments), None
    if (solver is None) == (arguments.claimed is None):
        raise InputError("give one of --claimed RESULTS, --solver SOLVER and -- COMMAND")
    if arguments.claimed == arguments.file == "-":
        raise InputError("only one of FILE and --claimed can be standard input")
    if arguments.claimed is not None:
        with open_source(arguments.claimed) as source:
            claimed = read_results(source, DECIMAL_MARKS.get(arguments.decimal))
    with loading.opened_design(arguments) as design:
        rounding = loading.cell_rounding(arguments)
        report = verify_chunks(
            partial(design.chunks, rounding),
            design.chunks if rounding else None,
            claimed,
            solver,
            FORMATS[arguments.format],
            arguments.min_digits,
            arguments.timeout,
            design.certified,
            arguments.strict,
        )
    if not arguments.json:
        print_blocks(design, report._blocks())
        return int(not report.passed)
    # Counts of digits are estimates, so they stay plain numbers.
    findings = [
        jsonable(finding, 40) | {name: getattr(finding, name) for name in _COUNTS_OF_DIGITS}
        for finding in report.findings
    ]
    document = {name: getattr(report, name) for name in _REPORTED}
    print_json(design, document | {"findings": findings})
    return int(not report.passed)
