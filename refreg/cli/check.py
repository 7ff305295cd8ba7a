"""Grade a solver against the test vectors."""

from argparse import ArgumentParser, Namespace

from refreg.checking.junit import junit_xml
from refreg.checking.known_failures import known_text
from refreg.checking.page import html_page
from refreg.checking.run import check
from refreg.cli import loading, options
from refreg.cli.output import print_json
from refreg.files import write_atomically
from refreg.progress import progress_line
from refreg.tolerances.formats import ALL_FORMATS


def add_arguments(parser: ArgumentParser) -> None:
    options.add_solver(parser)
    options.add_case_filters(parser)
    options.add_format(parser, among=ALL_FORMATS)
    options.add_strict(parser)
    options.add_timeout(parser)
    parser.add_argument(
        "--known-failures", metavar="FILE", help="ids that may fail, and must not pass"
    )
    parser.add_argument(
        "--write-known-failures", metavar="FILE", help="list this run's failures there"
    )
    parser.add_argument("--junit", metavar="FILE", help="also write JUnit XML")
    parser.add_argument("--html", metavar="FILE", help="also write a self-contained report")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> int:
    solver = loading.required_solver(arguments)
    names = "only", "skip", "format", "strict", "vectors", "known_failures", "timeout", "size"
    with progress_line() as progress:
        report = check(
            solver, progress=progress, **{name: getattr(arguments, name) for name in names}
        )
    try:
        if arguments.junit:
            write_atomically(arguments.junit, junit_xml(report))
        if arguments.html:
            write_atomically(arguments.html, html_page(report))
        if arguments.write_known_failures:
            write_atomically(arguments.write_known_failures, known_text(report.results))
    finally:  # a file that cannot be written must not cost the report
        if arguments.json:
            print_json(None, report.as_json())
        else:
            print(report)
    return int(not report.passed)
