"""Choose variables by forward selection, or list all subsets."""

from argparse import ArgumentParser, Namespace

from refreg.arithmetic import arithmetic_for
from refreg.cli import loading, options
from refreg.cli.file_options import add_file_options
from refreg.cli.output import jsonable, print_blocks, print_json
from refreg.floating.selection import forward_selection
from refreg.floating.subsets import all_subsets
from refreg.regression.selection_results import Selection
from refreg.regression.subsets import Subsets


def add_arguments(parser: ArgumentParser) -> None:
    add_file_options(parser)
    options.add_selection_options(parser)
    parser.add_argument(
        "--all-subsets", action="store_true", help="every model, with R-squared and Cp"
    )
    options.add_precision(parser)
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    digits = arithmetic_for(arguments.precision).digits
    data, design = loading.whole_data(arguments)
    given = loading.fit_arguments(data) | loading.roles(arguments, data.names, design)
    given |= {"names": data.names, "precision": arguments.precision}
    result: Selection | Subsets
    if arguments.all_subsets:
        result = all_subsets(**given)
    else:
        result = forward_selection(**given, f_in=arguments.f_in, f_out=arguments.f_out)
    if arguments.json:
        print_json(
            design,
            jsonable(result, digits)
            | ({"reason": result.reason} if isinstance(result, Selection) else {}),
        )
    else:
        print_blocks(
            design,
            [*result._blocks(), *(result.fit._blocks() if isinstance(result, Selection) else ())],
        )
    return 0
