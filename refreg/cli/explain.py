"""Show an algorithm step by step."""

from argparse import ArgumentParser, Namespace
from typing import Any

from refreg.cli import loading, options
from refreg.cli.file_options import add_file_options
from refreg.display import render
from refreg.errors import InputError
from refreg.teach.examples import HOUSES
from refreg.teach.explanation import REGRESSIONS, TOPICS, explain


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
    parser.add_argument("--modified", action="store_true", help="for gram-schmidt")
    options.add_selection_options(parser)
    options.add_precision(parser)


def run(arguments: Namespace) -> int:
    selecting, is_regression = arguments.topic == "select", arguments.topic in REGRESSIONS
    given: dict[str, Any] = {}
    for flag, topic in ("pivoting", "qr"), ("modified", "gram-schmidt"):
        if getattr(arguments, flag):
            if arguments.topic != topic:
                raise InputError(f"--{flag} is for {topic}")
            given[flag] = True
    notes, design = [], None
    if arguments.file:
        data, design = loading.whole_data(arguments, as_matrix=not is_regression)
        notes = design.notes()
        if is_regression:
            given |= loading.fit_arguments(data) | {"names": data.names}
        else:
            given["x"] = loading.design_matrix(data)
    if selecting:
        given |= loading.roles(arguments, given.get("names", HOUSES["names"]), design) | {
            "f_in": arguments.f_in,
            "f_out": arguments.f_out,
        }
    explanation = explain(arguments.topic, precision=arguments.precision, **given)
    print(render([*notes, *explanation.blocks], arguments.style))
    return 0
