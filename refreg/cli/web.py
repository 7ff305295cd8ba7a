"""Serve or write a page that runs refreg in a browser."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from refreg.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the site, for any host")
    parser.add_argument(
        "--runtime",
        type=Path,
        metavar="DIR",
        help="the npm package pyodide, so that the site needs no other host",
    )
    parser.add_argument("--port", type=int, metavar="N", help="(default: any that is free)")


def run(arguments: Namespace) -> int:
    from refreg.web import site  # which the other commands should not wait for

    if arguments.out and arguments.port is not None:
        raise InputError("--port is for serving, and --out only writes files")
    files = site.site_files(arguments.runtime)
    if arguments.out:
        site.write_site(files, arguments.out)
        print(f"Wrote the site to {arguments.out}. Put it on any static host.")
        return 0
    with site.server_of(files, arguments.port or 0) as server:
        print(f"Open http://127.0.0.1:{server.server_port}/ (Ctrl-C stops it)", flush=True)
        server.serve_forever()
    return 0
