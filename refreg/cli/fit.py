"""Fit a regression to a file, exactly unless told otherwise."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import chain

from refreg.arithmetic import arithmetic_for, read_digits
from refreg.arithmetic.decimals import show
from refreg.cli import loading, options
from refreg.cli.file_options import add_cluster_options, add_file_options
from refreg.cli.output import fit_fields, jsonable, print_blocks, print_json
from refreg.display import Block, Table, listed
from refreg.errors import InputError
from refreg.floating.fitting import fit_data, read_tol
from refreg.operations import ROW_OUTPUTS
from refreg.rational.fitting import true_fit
from refreg.rational.sums import fit_sums
from refreg.regression.results import Fit
from refreg.regression.summary import summary_blocks
from refreg.tolerances.dependence import dependence_warning, dependent_columns
from refreg.tolerances.formats import FORMATS

_TABLE_DIGITS, _JSON_DIGITS, _JSON_ROWS = 15, 40, 1_000


def add_arguments(parser: ArgumentParser) -> None:
    add_file_options(parser)
    add_cluster_options(parser)
    options.add_robust(parser, "also give robust standard errors of this kind")
    options.add_precision(parser, default="exact")
    parser.add_argument(
        "--digits",
        type=int,
        metavar="N",
        help=f"digits to print (default: {_TABLE_DIGITS}, or {_JSON_DIGITS} with --json)",
    )
    parser.add_argument(
        "--tol", help="with --precision: cut singular values up to TOL times the largest"
    )
    parser.add_argument(
        "--residuals",
        action="store_true",
        help="also give each row's fitted value, residual and leverage",
    )
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    digits = None if arguments.digits is None else read_digits(arguments.digits, "--digits")
    if arguments.precision == "exact":
        if arguments.tol is not None:
            raise InputError("--tol needs --precision: the exact rank needs no cut-off")
        digits = digits or (_JSON_DIGITS if arguments.json else _TABLE_DIGITS)
        with loading.opened_design(arguments) as design:
            # Spare digits keep the values that the table shortens from being rounded twice.
            rounding, working = loading.cell_rounding(arguments), digits + 10 * (not arguments.json)
            sums = None if arguments.residuals or arguments.robust else design.sums(rounding)
            if sums and not (arguments.json and sums.rows <= _JSON_ROWS):
                fit = fit_sums(sums, working)
            else:
                fit = true_fit(design.chunks(rounding), working)
        check_rounding(fit, design.rounded_terms)
    else:
        if arguments.jobs is not None or arguments.scheduler is not None:
            raise InputError("--jobs and --scheduler are for the exact fit: leave --precision out")
        arithmetic, tol = arithmetic_for(arguments.precision), read_tol(arguments.tol)
        data, design = loading.whole_data(arguments)
        fit, digits = fit_data(data, arithmetic, tol), digits or arithmetic.digits
    by_row = arguments.residuals or (arguments.json and design.rows <= _JSON_ROWS)
    robust = fit.robust_standard_errors(arguments.robust) if arguments.robust else None
    more = (
        {"robust": arguments.robust, "robust_standard_errors": robust} if arguments.robust else {}
    )
    warning = dependence_warning(fit) if arguments.precision == "exact" else None
    if arguments.json:
        print_json(
            design,
            jsonable(fit_fields(fit, by_row) | more, digits)
            | {"warning": warning, "correct_digits": fit.correct_digits},
        )
        return 0
    blocks = [*summary_blocks(fit, digits), *filter(None, [warning])]
    if arguments.robust:
        errors = (show(error, digits) for error in robust or [None] * len(fit.names))
        header = ["term", f"standard error ({arguments.robust})"]
        blocks.append(Table(header, [list(row) for row in zip(fit.names, errors)]))
    print_blocks(design, chain(blocks, _row_table(fit, digits) if by_row else ()))
    return 0


def check_rounding(fit: Fit, rounded: list[str]) -> None:
    """In y ~ x + scale(x), only the rounding of scale(x) would keep the rank from falling."""
    nearly = dependent_columns(fit, FORMATS["binary64"])[1] if rounded else []
    names = [fit.names[j] for j in nearly]
    if culprits := [name for name in names if name in rounded]:
        raise InputError(
            f"the columns {listed(names)} are dependent but for the rounding of "
            f"{listed(culprits)} to doubles, which would decide the fit: leave one out"
        )


def _row_table(fit: Fit, digits: int) -> Iterator[Block]:
    rows = zip(*(getattr(fit, name) for name in ROW_OUTPUTS))
    yield Table(
        ["row", *ROW_OUTPUTS],
        [[str(i), *(show(x, digits) for x in row)] for i, row in enumerate(rows)],
    )
