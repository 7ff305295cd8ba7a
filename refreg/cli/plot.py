"""Draw a picture. It needs matplotlib."""

import io
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from refreg.cli import loading, options
from refreg.cli.file_options import add_file_options
from refreg.cli.output import print_blocks
from refreg.errors import InputError
from refreg.files import write_atomically
from refreg.floating.fitting import fit
from refreg.floating.selection import forward_selection
from refreg.teach import plots
from refreg.teach.examples import HOUSES


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("picture", choices=plots.__all__)
    add_file_options(parser, optional=True)
    parser.add_argument(
        "--out", metavar="FILE", help="a .png, .svg or .pdf (default: the picture's name, as .png)"
    )
    parser.add_argument("--solver", action="append", help="for accuracy; may be repeated")
    options.add_format(parser)
    options.add_selection_options(parser)
    options.add_precision(parser)


def run(arguments: Namespace) -> int:
    picture, out = arguments.picture, Path(arguments.out or f"{arguments.picture}.png")
    if out.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("--out must end in .png, .svg or .pdf")
    if arguments.file and picture in ("accuracy", "ellipse", "orthogonality"):
        raise InputError(f"the picture {picture} makes its own problems, and takes no FILE")
    data, design = (
        loading.whole_data(arguments, as_matrix=picture == "convergence")
        if arguments.file
        else (None, None)
    )
    given: dict[str, Any] = (
        loading.fit_arguments(data) | {"names": data.names} if data else dict(HOUSES)
    )
    given["precision"] = arguments.precision
    if picture == "accuracy":
        figure = plots.accuracy(arguments.solver or plots.USUAL_SOLVERS, arguments.format)
    elif picture == "ellipse":
        figure = plots.ellipse(arguments.format)
    elif picture == "orthogonality":
        figure = plots.orthogonality(arguments.format)
    elif picture == "convergence":
        figure = plots.convergence(data and loading.design_matrix(data), arguments.precision)
    elif picture == "selection":
        given |= loading.roles(arguments, given["names"], design)
        figure = plots.selection(
            forward_selection(**given, f_in=arguments.f_in, f_out=arguments.f_out)
        )
    else:
        figure = plots.diagnostics(fit(**given))
    figure.savefig(content := io.BytesIO(), format=out.suffix[1:].lower())
    write_atomically(out, content.getvalue())
    print_blocks(design, [f"Wrote {out}"])
    return 0
