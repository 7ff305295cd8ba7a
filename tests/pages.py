"""Runs the examples in a Markdown page.

A `console` block holds commands after `$ `, each followed by its output, and a `python` block may
be followed by a `text` block of what it prints. In either, `...` stands for anything.
`python -m tests.pages` redraws the pictures that the pages make.
"""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from itertools import pairwise
from pathlib import Path

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```\n", re.MULTILINE | re.DOTALL)


def examples(page, folder):
    """Each example's source, its stated output and its real one. They run as from a checkout."""
    shutil.copytree(ROOT / "docs/examples", folder / "docs/examples")
    (folder / "vectors").symlink_to(ROOT / "vectors")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
    }
    blocks, names = (
        [*FENCE.findall(page.read_text(encoding="utf-8")), ("", "")],
        {"__name__": "example"},
    )
    for (kind, body), (next_kind, next_body) in pairwise(blocks):
        if kind == "python":
            with chdir(folder), redirect_stdout(io.StringIO()) as printed:
                exec(body, names)
            yield body, next_body if next_kind == "text" else "", printed.getvalue()
        elif kind == "console":
            for part in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                command, _, stated = part.partition("\n")
                done = subprocess.run(
                    command,
                    shell=True,
                    cwd=folder,
                    env=environment,
                    text=True,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                )
                yield command, stated, done.stdout


if __name__ == "__main__":
    for page in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            list(examples(page, Path(folder)))
            for picture in Path(folder).glob("*.png"):
                shutil.copy(picture, ROOT / "docs/pictures")
