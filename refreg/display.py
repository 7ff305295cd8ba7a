"""Pages of headings, paragraphs and tables, as text, Markdown, HTML or LaTeX.

Everything that refreg shows passes through here, and is escaped here for its format.
"""

import html
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass


class Heading(str):
    """A line that opens a section."""


class Marked(str):
    """A table cell to draw the eye to."""


@dataclass(frozen=True)
class Table:
    """Rows of text under a header. The columns in `left` align left, the others right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: Sequence[int] = (0,)


Block = str | Table


def plain(text: object) -> str:
    r"""Spell out the characters that a terminal would act on.

    >>> print(plain("a\tb\x1b[2J"))
    a\tb\x1b[2J
    """
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def quoted(value: object, limit: int = 40) -> str:
    """A short, safe rendering of a user's value, for an error message."""
    try:
        text = plain(repr(value))
    except (ValueError, RecursionError):  # Python refuses to print a huge integer
        text = f"a huge {type(value).__name__}"
    return text if len(text) <= limit else text[: limit - 3] + "..."


def listed(names: Iterable[str], most: int = 8) -> str:
    """A list that stays short."""
    names = list(names)
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def subscripted(name: str, keys: Iterable[object]) -> str:
    """An entry's label, such as covariance[1][0]."""
    return name + "".join(f"[{key}]" for key in keys)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def _cells(row: Sequence[str], escape: Callable[[str], str], mark: str) -> list[str]:
    return [mark % escape(cell) if isinstance(cell, Marked) else escape(cell) for cell in row]


def _text(block: Block) -> str:
    if isinstance(block, str):
        return plain(block) + ("\n" + "-" * _width(block) if isinstance(block, Heading) else "")
    rows = [_cells(row, plain, "[%s]") for row in [block.header, *block.rows] if any(row)]
    widths = [max(map(_width, column)) for column in zip(*rows)]

    def pad(j: int, cell: str) -> str:
        space = " " * (widths[j] - _width(cell))
        return cell + space if j in block.left else space + cell

    return "\n".join("  ".join(pad(*cell) for cell in enumerate(row)).rstrip() for row in rows)


def _escape_markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", plain(text))
    return html.escape(escaped, quote=False)


def _markdown(block: Block) -> str:
    if isinstance(block, str):
        return ("### " if isinstance(block, Heading) else "") + _escape_markdown(block)
    rows = [_cells(row, _escape_markdown, "**%s**") for row in [block.header, *block.rows]]
    rows.insert(1, ["---" if j in block.left else "--:" for j in range(len(block.header))])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _escape_html(text: str) -> str:
    # Jupyter typesets what stands between two dollar signs, unless they are in separate elements.
    return html.escape(plain(text)).replace("$", "<span>$</span>")


def _html(block: Block) -> str:
    if isinstance(block, str):
        tag = "h3" if isinstance(block, Heading) else "p"
        return f"<{tag}>{_escape_html(block)}</{tag}>"

    def line(row: Sequence[str], tag: str) -> str:
        cells = (
            f'<{tag} style="text-align:{"left" if j in block.left else "right"}">{cell}</{tag}>'
            for j, cell in enumerate(_cells(row, _escape_html, "<mark>%s</mark>"))
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    head = f"<thead>{line(block.header, 'th')}</thead>" if any(block.header) else ""
    return f"<table>{head}<tbody>{''.join(line(row, 'td') for row in block.rows)}</tbody></table>"


_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def _escape_latex(text: str) -> str:
    return "".join(_LATEX.get(c, c) for c in plain(text))


def _latex(block: Block) -> str:
    if isinstance(block, str):
        text = _escape_latex(block)
        return rf"\subsection*{{{text}}}" if isinstance(block, Heading) else text
    layout = "".join("l" if j in block.left else "r" for j in range(len(block.header)))
    head, *body = (
        " & ".join(_cells(row, _escape_latex, r"\textbf{%s}")) + r" \\"
        for row in [block.header, *block.rows]
    )
    return "\n".join([rf"\begin{{tabular}}{{{layout}}}", head, r"\hline", *body, r"\end{tabular}"])


FORMATS = {"text": _text, "markdown": _markdown, "html": _html, "latex": _latex}


def render(blocks: Iterable[Block], style: str = "text") -> str:
    return "\n\n".join(map(FORMATS[style], blocks))


class Displayed:
    """A result that prints as tables, on a terminal and in Jupyter."""

    def _blocks(self) -> Iterable[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return render(self._blocks())

    def _repr_html_(self) -> str:
        return render(self._blocks(), "html")
