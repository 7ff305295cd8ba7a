"""Put the correct digits of each method and precision side by side."""

from argparse import ArgumentParser, Namespace

from refreg.cli import loading, options
from refreg.cli.file_options import add_file_options
from refreg.cli.output import print_blocks, print_json
from refreg.teach.comparison import PRECISIONS, compare


def add_arguments(parser: ArgumentParser) -> None:
    add_file_options(parser, optional=True)
    default = ", ".join(map(str, PRECISIONS))
    parser.add_argument(
        "--precision",
        type=options.precision,
        action="append",
        help=f"may be repeated (default: {default})",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> int:
    data, design = loading.whole_data(arguments) if arguments.file else (None, None)
    result = compare(
        **(loading.fit_arguments(data) if data else {}),
        precisions=arguments.precision or PRECISIONS,
    )
    if arguments.json:
        print_json(design, {"precisions": result.precisions, "digits": result.digits})
    else:
        example = (
            [] if design else ["The built-in example: y = 1 + 2x + 3x^2 at x = 1.0, 1.1, ..., 2.0."]
        )
        print_blocks(design, [*example, *result._blocks()])
    return 0
