"""List, show, export, build or verify the test vectors, or make one from your own file."""

import difflib
import re
import shlex
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from refreg.arithmetic.decimals import show
from refreg.cli import loading, options
from refreg.cli.file_options import add_file_options
from refreg.cli.output import print_blocks, print_json
from refreg.display import Table, counted, plain, quoted, render, subscripted
from refreg.errors import InputError
from refreg.progress import progress_line
from refreg.solvers.forms import plain_id
from refreg.suite.build import build, differences
from refreg.suite.case import Case, LargeCase
from refreg.suite.export import EXPORTS, export, flat_entries
from refreg.suite.golden import vector_from
from refreg.suite.store import bundled, cases, read_cases, spelled
from refreg.tolerances.formats import ALL_FORMATS


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(function: Any) -> ArgumentParser:
        made = actions.add_parser(
            function.__name__.strip("_"),
            help=function.__doc__,
            description=function.__doc__,
            allow_abbrev=False,
        )
        made.set_defaults(action=function)
        return made

    listing, showing, exporting = action(_list), action(_show), action(_export)
    for selecting in listing, exporting:
        options.add_case_filters(selecting)
        options.add_format(selecting, None, ALL_FORMATS)
    listing.add_argument(
        "--families", action="store_true", help="one line a family, with the fault that it catches"
    )
    showing.add_argument("id", metavar="ID")
    showing.add_argument("--vectors", metavar="DIR", help="look here in place of the suite")
    showing.add_argument("--json", action="store_true", help="print the case as it is stored")
    exporting.add_argument("directory", metavar="DIR")
    exporting.add_argument(
        "--as", dest="kind", choices=EXPORTS, default="json", help="(default: json)"
    )
    making = action(_make)
    add_file_options(making, read="double")
    making.add_argument("--out", default="my-vectors", metavar="DIR", help="(default: my-vectors)")
    making.add_argument("--name", help="the last part of the id (default: from the file's name)")
    making.add_argument(
        "--replace", action="store_true", help="replace another case of the same name"
    )
    options.add_format(making)
    building, verifying = action(_build), action(_verify)
    building.add_argument("--out", default="vectors", metavar="DIR", help="(default: vectors)")
    options.add_size(building)
    options.add_size(verifying)
    verifying.add_argument(
        "--vectors", metavar="DIR", help="(default: the suite that comes with refreg)"
    )
    verifying.add_argument(
        "--only", action="append", default=[], metavar="GLOB", help="only these families"
    )


def run(arguments: Namespace) -> int:
    return int(arguments.action(arguments) or 0)


def _selected(arguments: Namespace) -> list[Case]:
    found = cases(
        arguments.only, arguments.skip, arguments.format, arguments.vectors, arguments.size
    )
    if not found:
        raise InputError("no case matches")
    return found


def _list(arguments: Namespace) -> None:
    """Print the ids of the cases."""
    found = _selected(arguments)
    if arguments.families:
        counts = Counter((case.family, case.catches) for case in found)
        rows = [[family, str(count), catches] for (family, catches), count in counts.items()]
        print(render([Table(["family", "cases", "catches"], rows, left=(0, 2))]))
    else:
        print("\n".join(case.id for case in found))


def _show(arguments: Namespace) -> None:
    """Print one case: its input, true values and tolerances."""
    suite = {case.id: case for case in read_cases(arguments.vectors)}
    case_id = plain_id(arguments.id)
    if case_id not in suite:
        near = difflib.get_close_matches(arguments.id[:200], suite, 3)
        advice = f"; the nearest are {', '.join(near)}" if near else ""
        raise InputError(f"there is no case {quoted(arguments.id, 100)}{advice}")
    case = suite[case_id]
    if arguments.json:
        print_json(
            None, {"operation": case.operation, "catches": case.catches, **spelled(case.stored())}
        )
        return
    rows = [
        [
            subscripted(name, place),
            str(value),
            *("" if t is None else show(t, 2) for t in tolerances),
        ]
        for name, place, (value, *tolerances) in flat_entries(
            case, with_input=not isinstance(case, LargeCase)
        )
    ]
    refusal = "may be refused" if case.may_refuse else "may not be refused"
    if case.must_refuse:
        refusal = "must be refused"
    table = Table(["field", "value", "tolerance", "normwise"], rows, left=(0, 1))
    notes = [f"{case.id} ({case.format}) {refusal}.", f"It catches {case.catches}."]
    if isinstance(case, LargeCase):
        notes.append(
            "Its input is large: --json or `refreg vectors export --size large` writes it out."
        )
    print(render([*notes, table]))


def _export(arguments: Namespace) -> None:
    """Write cases to a folder as JSON, CSV, a C header, NumPy's arrays or Matrix Market."""
    found = _selected(arguments)
    with progress_line() as progress:
        files = export(found, arguments.directory, arguments.kind, progress)
    print(
        plain(
            f"Wrote {counted(len(found), 'case')} in {counted(files, 'file')} to "
            f"{arguments.directory}"
        )
    )


def _make(arguments: Namespace) -> None:
    """Make a vector, with its tolerances, from your own data."""
    if arguments.read == "typed":
        raise InputError("a vector's inputs are binary floats, so --read typed does not apply")
    data, design = loading.whole_data(arguments)
    stem = Path(arguments.file.removesuffix(".gz")).stem
    name = (
        arguments.name or re.sub(r"[^\w.-]+", "-", stem, flags=re.ASCII).strip(".-")[:100] or "data"
    )
    case = vector_from(data, name, arguments.format, arguments.out, arguments.replace)
    where = ["--vectors", arguments.out]
    if case.format != "binary64":
        where += ["--format", case.format]
    print_blocks(
        design,
        [
            f"Wrote {case.id} to {Path(arguments.out, 'fit', 'user.json')}",
            f"Run it with: refreg check SOLVER {shlex.join(where)}",
        ],
    )


def _build(arguments: Namespace) -> None:
    """Build the suite."""
    with progress_line() as progress:
        files = build(arguments.out, progress, arguments.size or "small")
    print(plain(f"Wrote {counted(files, 'file')} to {arguments.out}"))


def _verify(arguments: Namespace) -> int:
    """Build the suite again, and compare it with the stored one."""
    with progress_line() as progress:
        folder, size = Path(arguments.vectors or bundled()), arguments.size or "small"
        found = list(differences(folder, arguments.only, progress, size))
    print("\n".join(map(plain, found)) or "The stored vectors equal a fresh build, byte for byte.")
    return int(bool(found))
