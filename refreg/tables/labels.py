"""The columns of a design, from the names that R or statsmodels prints beside its coefficients."""

import re
from collections.abc import Iterator
from dataclasses import replace

from refreg.display import quoted
from refreg.errors import InputError
from refreg.tables.expressions import as_r_names_it
from refreg.tables.table import Table, folded
from refreg.tables.variables import Variable, plain, variable_of

INTERCEPT_NAMES = "intercept", "(intercept)", "const", "constant", "(constant)", "_cons"

Part = tuple[Variable, str]  # with the level or the degree that is meant, if any


def split_outside(text: str, separator: str) -> list[str]:
    """At each separator that is outside brackets and quotes."""
    pieces, depth = [""], 0
    for token in re.findall(r""""[^"]*"|'[^']*'|`[^`]*`|.""", text, re.DOTALL):
        depth += (token in ("(", "[")) - (token in (")", "]"))
        if token == separator and not depth:
            pieces.append("")
        else:
            pieces[-1] += token
    return pieces


def is_intercept(label: str, table: Table) -> bool:
    """A column that is merely called const may hold anything, but R's design matrix has ones."""
    is_column = label in table.names.values() and label != "(Intercept)"
    return label.casefold() in INTERCEPT_NAMES and not is_column


def parts_of(label: str, table: Table, formula: str) -> list[Part]:
    """Such as a:siteNorth or a:C(site)[T.North]. Any `formula` tells which columns are meant."""
    parts: list[Part] = []
    for piece in [label] if label in table.names.values() else split_outside(label, ":"):
        part = next(_readings(piece, table, formula), None)
        if part is None and parts and parts[-1][1]:  # the level has a colon in it
            part = parts[-1][0], f"{parts.pop()[1]}:{piece}"
        if part is None:
            raise InputError(f"{table.name} has no column for the term {quoted(label)}")
        parts.append(part)
    return parts


def _readings(piece: str, table: Table, formula: str) -> Iterator[Part]:
    piece = piece if piece in table.names.values() else re.sub(r"^[\w.]+\$", "", piece)
    starts = [
        (spelling, j)
        for j, name in table.names.items()
        for spelling in (name, f"`{name}`", as_r_names_it(name))
        if piece.startswith(spelling)
    ]
    named = [s for s in starts if re.search(rf"(?<![\w.]){re.escape(s[0])}(?![\w.(])", formula)]
    starts = sorted(named or starts, key=lambda start: -len(start[0]))
    if starts and starts[0][0] == piece:
        yield plain(table, starts[0][1]), ""
    if end := _end_of_call(piece):
        try:
            variable, rest = variable_of(piece[:end], table), _selector(piece[end:])
            is_level = rest and variable.kind == "number" and isinstance(variable.expression, int)
            yield replace(variable, kind="factor") if is_level else variable, rest
        except InputError:
            if not starts:  # or else the bracket starts a level, as in age(20,30]
                raise
    for spelling, j in starts:
        yield plain(table, j, is_factor=True), _selector(piece[len(spelling) :])
    # Some programs print every name in capitals.
    for j, name in table.names.items():
        if folded(name) == folded(piece):
            yield plain(table, j), ""


def _end_of_call(piece: str) -> int:
    if not re.match(r"[\w.]+\(", piece):
        return 0
    ends = (match.end() for match in re.finditer(r"\)", piece))
    return next((k for k in ends if piece.count("(", 0, k) == piece.count(")", 0, k)), 0)


def _selector(rest: str) -> str:
    bracketed = re.fullmatch(r"\[(?:T\.)?(.*)\]", rest)
    return bracketed[1] if bracketed else rest
