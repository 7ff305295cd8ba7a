"""Parses the command line, runs a command, and turns errors into messages."""

import argparse
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import refreg
from refreg.display import plain
from refreg.errors import RefregError

_COMMANDS = (
    "fit",
    "select",
    "verify",
    "check",
    "hunt",
    "vectors",
    "explain",
    "compare",
    "plot",
    "web",
)
_TAKE_A_PROGRAM = "check", "hunt", "verify"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {plain(message)}\nSee `{self.prog} --help`.\n")


class _Terminated(KeyboardInterrupt):
    """Unlike SystemExit, it cannot be taken for something that a solver did."""


def _terminate(number: int, frame: object) -> NoReturn:
    raise _Terminated(number)


def _show_warning(message: object, *place: object, **more: object) -> None:
    print(f"refreg: warning: {plain(message)}", file=sys.stderr)


def _parser(names: Sequence[str] = _COMMANDS) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="refreg",
        description="True answers, honest tolerances and test vectors for least squares.",
    )
    parser.add_argument("--version", action="version", version=f"refreg {refreg.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in names:
        module = import_module(f"refreg.cli.{name}")
        summary = module.__doc__
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=module.run)
        module.add_arguments(command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words, program = list(sys.argv[1:] if argv is None else argv), None
    if "--" in words and words[0] in _TAKE_A_PROGRAM:
        words, program = words[: words.index("--")], words[words.index("--") + 1 :]
    # Loading one command is quicker, and only the help and its errors need the others.
    parser = _parser([name for name in words[:1] if name in _COMMANDS] or _COMMANDS)
    arguments, extra = parser.parse_known_args(
        words or ["--help"], argparse.Namespace(program=program)
    )
    if extra:
        hint = "; a program and its arguments go after --" if words[0] in _TAKE_A_PROGRAM else ""
        parser.error(f"unrecognized arguments: {' '.join(extra)}{hint}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if argv is None and threading.current_thread() is threading.main_thread():
        for name in "SIGTERM", "SIGHUP":  # unwind, so that a solver's process is ended too
            if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
                signal.signal(getattr(signal, name), _terminate)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status: int = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # Otherwise the exit would try to flush again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (RefregError, OSError) as error:
        print(f"refreg: error: {plain(error)}", file=sys.stderr)
        return 2
    except _Terminated as stop:
        return 128 + int(stop.args[0])
    except KeyboardInterrupt:
        return 130
    return status
