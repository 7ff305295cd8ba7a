"""Count the correct digits of a program's results on your own file."""

import re
from argparse import ArgumentParser, Namespace
from typing import Any

from refreg.cli import loading, options
from refreg.cli.file_options import DECIMAL_MARKS, add_cluster_options, add_file_options
from refreg.cli.output import jsonable, print_blocks, print_json
from refreg.errors import InputError
from refreg.regression.data import joined
from refreg.tables.design import Design
from refreg.tables.opening import FileOptions, open_tables
from refreg.tables.roles import ModelOptions
from refreg.tables.source import open_source
from refreg.trees import leaves
from refreg.verifying.factors import verify_qr, verify_svd
from refreg.verifying.report import Verification
from refreg.verifying.results_file import read_results
from refreg.verifying.run import CLASSICAL, make_judge, verify_solver, with_robust
from refreg.verifying.search import Search, readings_of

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
    "ignored",
    "convention",
    "assumed",
    "advice",
)
_FACTORS = "q", "r", "permutation", "u", "singular_values", "v"
_COUNTS_OF_DIGITS = "digits", "owed", "typed_digits", "other_digits"


def add_arguments(parser: ArgumentParser) -> None:
    add_file_options(parser, read="double")
    add_cluster_options(parser)
    parser.add_argument(
        "--claimed", metavar="RESULTS", help="what a program printed, JSON, or names and values"
    )
    options.add_robust(parser, "the kind of the claimed standard errors", CLASSICAL)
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
    factors = parser.add_argument_group("the factors of FILE as a bare matrix, each in a file")
    for name in _FACTORS:
        factors.add_argument(f"--{name.replace('_', '-')}", metavar="FILE")


def of_a_fit(arguments: Namespace) -> tuple[Design | None, Verification]:
    solver, statement = loading.chosen_solver(arguments.solver, arguments), None
    if (solver is None) == (arguments.claimed is None):
        raise InputError("give one of --claimed RESULTS, --solver SOLVER and -- COMMAND")
    if arguments.claimed == "-" and "-" in (arguments.file, *arguments.more_files):
        raise InputError("only one of FILE and --claimed can be standard input")
    if arguments.claimed is not None:
        with open_source(arguments.claimed) as source:
            decimal = DECIMAL_MARKS.get(arguments.decimal)
            statement = read_results(source.lines(), source.name, decimal)
        statement = with_robust(statement, arguments.robust)
    rounding, model = loading.cell_rounding(arguments), loading.model_options(arguments)
    judge = make_judge(arguments.format, arguments.min_digits, arguments.strict)
    with loading.opened_files(arguments) as (build, columns):
        if statement:
            return Search(statement, model, build, columns, judge, rounding).run()
        design = build(model)
        readings = readings_of(design, rounding)
        return design, verify_solver(solver, *readings, judge, arguments.timeout, design.certified)


def _matrix(file: str) -> list[list[Any]]:
    try:
        with open_tables([file], FileOptions()) as tables:
            design = Design(tables, ModelOptions(no_intercept=True, no_response=True))
            return loading.design_matrix(joined(design.chunks()))
    except InputError as error:  # the options are for FILE alone, so none of them can mend this
        advice = "; a factor is a plain table of numbers, with one in every cell"
        raise type(error)(re.sub(r"[;:] [^;:]*(?<= )--[a-z][^;:]*$", advice, str(error))) from None


def _of_factors(arguments: Namespace, files: dict[str, str]) -> tuple[Design, Verification]:
    is_qr = set(files) <= set(_FACTORS[:3])
    has_claims = arguments.claimed or arguments.solver or arguments.program or arguments.min_digits
    if has_claims or not (is_qr or set(files) <= set(_FACTORS[3:])):
        raise InputError(
            "give the factors of one QR or one SVD, and no other claim or --min-digits"
        )
    factors: dict[str, Any] = {name: _matrix(file) for name, file in files.items()}
    if "singular_values" in factors:
        factors["singular_values"] = list(leaves(factors["singular_values"]))
    if "permutation" in factors:
        order = [int(j) if j == int(j) else j for j in leaves(factors["permutation"])]
        first = 0 if 0 in order else 1  # R counts from 1
        factors["permutation"] = [j - first for j in order]
    data, design = loading.whole_data(arguments, as_matrix=True)
    settings = {"format": arguments.format, "strict": arguments.strict}
    verify = verify_qr if is_qr else verify_svd
    return design, verify(loading.design_matrix(data), **factors, **settings)


def run(arguments: Namespace) -> int:
    files = {name: file for name in _FACTORS if (file := getattr(arguments, name))}
    design, report = _of_factors(arguments, files) if files else of_a_fit(arguments)
    if not arguments.json:
        print_blocks(design, report._blocks())
        return int(not report.passed)
    # Counts of digits are estimates, so they stay plain numbers.
    findings = [
        jsonable(finding, 40) | {name: getattr(finding, name) for name in _COUNTS_OF_DIGITS}
        for finding in report.findings
    ]
    document = {name: getattr(report, name) for name in _REPORTED}
    print_json(
        design, document | {"not_judged": jsonable(report.not_judged, 40), "findings": findings}
    )
    return int(not report.passed)
