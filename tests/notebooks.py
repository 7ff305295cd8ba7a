"""Makes each lesson's notebook from its Markdown:  python -m tests.notebooks"""

import re

import jupytext

from tests.support import ROOT

LESSONS = sorted((ROOT / "docs/lessons").glob("[0-9]*.md"))
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def notebook_of(lesson):
    """A notebook prints its own results and draws its own pictures, so the page's are left out."""
    text = re.sub(r"(?ms)^```text\n.*?^```\n", "", lesson.read_text(encoding="utf-8"))
    text = re.sub(r'\.savefig\("[^"]*"\)(\n```\n)\s*!\[.*\n', r"\1", text)
    notebook = jupytext.reads(text, "md")
    notebook.metadata = {"kernelspec": KERNEL}
    for k, cell in enumerate(notebook.cells):
        cell.id, cell.metadata, cell.source = f"cell-{k}", {}, cell.source.strip("\n")
    return notebook


if __name__ == "__main__":
    for lesson in LESSONS:
        jupytext.write(notebook_of(lesson), lesson.with_suffix(".ipynb"))
