"""Show an algorithm step by step."""

from argparse import ArgumentParser, Namespace
from typing import Any

from refreg.cli import loading, options
from refreg.cli.file_options import add_file_options
from refreg.display import render
from refreg.errors import InputError
from refreg.teach.examples import HOUSES
from refreg.teach.explanation import TOPICS, explain


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("topic", choices=TOPICS)
    add_file_options(parser, optional=True)
    parser.add_argument(
        "--as",
        "--format",
        dest="style",
        choices=("text", "markdown", "latex"),
        default="text",
        help="(default: text)",
    )
    parser.add_argument("--pivoting", action="store_true", help="for qr")
    options.add_selection_options(parser)
    options.add_precision(parser)


def run(arguments: Namespace) -> int:
    selecting = arguments.topic == "select"
    given: dict[str, Any] = {"pivoting": True} if arguments.pivoting else {}
    if arguments.pivoting and arguments.topic != "qr":
        raise InputError("--pivoting is for qr")
    notes, design = [], None
    if arguments.file:
        data, design = loading.whole_data(arguments, as_matrix=not selecting)
        notes = design.notes()
        given |= (
            loading.fit_arguments(data) | {"names": data.names}
            if selecting
            else {"x": loading.design_matrix(data)}
        )
    if selecting:
        given |= loading.roles(arguments, given.get("names", HOUSES["names"]), design) | {
            "f_in": arguments.f_in,
            "f_out": arguments.f_out,
        }
    explanation = explain(arguments.topic, precision=arguments.precision, **given)
    print(render([*notes, *explanation.blocks], arguments.style))
    return 0
