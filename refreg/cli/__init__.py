"""The command line. Exit status: 0 fine, 1 a check failed, 2 bad usage or input."""

from refreg.cli.dispatch import main

__all__ = ["main"]
