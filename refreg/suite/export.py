"""Writes cases out in the forms that test harnesses want, each with its input in full."""

import csv
import io
import json
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from refreg.complexes import parts as complex_parts
from refreg.display import plain
from refreg.files import PathLike, write_atomically
from refreg.operations import ARRAYS, NON_FINITE
from refreg.progress import Progress, silent
from refreg.suite.case import Case
from refreg.suite.store import family_text
from refreg.tolerances.formats import COMPLEX_FORMATS
from refreg.trees import leaves

EMPTY = "[]"  # the value of a list that has no entries
Files = Iterator[tuple[str, str | bytes]]

_COMPLEX_FIELDS = "input.a", "input.b", "expected.x", "expected.r"
_PARTS = "value", "tolerance", "normwise_tolerance"


def _families(cases: Sequence[Case]) -> Iterator[tuple[str, list[Case]]]:
    """Grouped by the start of the id, which the reader has checked to be a harmless path."""
    groups: dict[str, list[Case]] = {}
    for case in cases:
        groups.setdefault(case.id.rpartition("/")[0], []).append(case)
    return iter(groups.items())


def _as_json(cases: Sequence[Case]) -> Files:
    for path, group in _families(cases):
        first, stored = group[0], (case.stored() for case in group)
        yield (
            f"{path}.json",
            family_text(first.operation, path.split("/")[1], first.catches, stored),
        )


def _fields(case: Case, with_input: bool = True) -> Iterator[tuple[str, tuple[Any, Any, Any]]]:
    """Every array of a case, by a dotted name: its values and their two tolerances.

    A complex matrix becomes two real ones, whose names end in `.re` and `.im`.
    """
    for name, trees in _whole_fields(case, with_input):
        if case.format not in COMPLEX_FORMATS or name not in _COMPLEX_FIELDS:
            yield name, trees
            continue
        for k, ending in enumerate(["re", "im"]):
            value, tolerance, looser = (
                rows and [[complex_parts(z)[k] for z in row] for row in rows] for rows in trees
            )
            yield f"{name}.{ending}", (value, tolerance, looser)


def _whole_fields(case: Case, with_input: bool) -> Iterator[tuple[str, tuple[Any, Any, Any]]]:
    def inputs(name: str, value: Any) -> Iterator[tuple[str, tuple[Any, Any, Any]]]:
        if isinstance(value, dict):
            for key, entry in value.items():
                yield from inputs(f"{name}.{key}", entry)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield from inputs(name, dict(enumerate(value)))
        elif value is not None:
            yield name, (value, None, None)

    yield from inputs("input", case.input if with_input else {})
    if case.series:
        yield "series", ([[pair["f"], pair["g"]] for pair in case.series], None, None)
    for kind in "undefined", "noise":
        yield from ((f"{kind}.{name}", (True, None, None)) for name in getattr(case, kind))
    for k, answer in enumerate([case.expected, *case.alternatives]):
        for name, entry in answer.items():
            parts = (
                tuple(map(entry.get, _PARTS)) if isinstance(entry, dict) else (entry, None, None)
            )
            yield f"{f'alternative{k}' if k else 'expected'}.{name}", (parts[0], parts[1], parts[2])


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return NON_FINITE.get(repr(value), repr(value))
    text = plain("" if value is None else int(value) if isinstance(value, bool) else value)
    is_number = re.fullmatch(r"-?[\d.]+(e[+-]?\d+)?", text)
    return (
        text if is_number or not text.lstrip().startswith(tuple("=+-@")) else "'" + text
    )  # never a formula


def flat_entries(
    case: Case, with_input: bool = True
) -> Iterator[tuple[str, tuple[int, ...], Sequence[Any]]]:
    """Each number of a case: its field, its place there, and its value with the two tolerances."""

    def entries(
        parts: Sequence[Any], place: tuple[int, ...]
    ) -> Iterator[tuple[tuple[int, ...], Sequence[Any]]]:
        if not isinstance(parts[0], list):
            yield place, parts
            return
        if not parts[0]:
            yield place, (EMPTY, None, None)
        for i in range(len(parts[0])):
            yield from entries([part and part[i] for part in parts], (*place, i))

    return (
        (name, *entry) for name, parts in _fields(case, with_input) for entry in entries(parts, ())
    )


def _as_csv(cases: Sequence[Case]) -> Files:
    for path, group in _families(cases):
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(["id", "field", "i", "j", *_PARTS])
        for case in group:
            flags = [
                (name, (), (getattr(case, name), None, None))
                for name in ("format", "may_refuse", "must_refuse")
            ]
            for name, place, parts in [*flags, *flat_entries(case)]:
                writer.writerow(map(_cell, [case.id, name, *[*place, None, None][:2], *parts]))
        yield f"{path}.csv", text.getvalue()


_C_START = """\
/* Test vectors from refreg. An output is right when fabs(got - value[i]) <= tolerance[i]. */
#ifndef REFREG_VECTORS_H
#define REFREG_VECTORS_H
#include <math.h>
#include <stddef.h>
#include <string.h>

/* An array, flattened by rows. Inputs and exact counts have no tolerances. NAN is undefined. */
typedef struct {
    const char *name; /* such as "input.x" or "expected.coefficients" */
    size_t rows, count;
    const double *value, *tolerance, *normwise_tolerance;
    const char *text; /* the action of an update step */
} refreg_field;

typedef struct {
    const char *id, *operation, *format;
    int may_refuse, must_refuse;
    size_t field_count;
    const refreg_field *fields;
} refreg_case;

static inline const refreg_field *refreg_find(const refreg_case *c, const char *name) {
    for (size_t i = 0; i < c->field_count; i++)
        if (strcmp(c->fields[i].name, name) == 0) return &c->fields[i];
    return NULL;
}
"""


def _c_string(text: str) -> str:
    safe = re.compile(rb"[\w./-]")
    data = text.encode("utf-8", "replace")
    return '"' + "".join(chr(b) if safe.match(bytes([b])) else f"\\{b:03o}" for b in data) + '"'


def _c_array(tree: Any) -> str:
    def literal(value: Any) -> str:
        try:
            return repr(float(value)).replace("inf", "INFINITY").replace("nan", "NAN")
        except (TypeError, ValueError, OverflowError):
            return "NAN"

    entries = [] if tree is None else list(map(literal, leaves(tree)))
    return f"(const double[]){{{', '.join(entries)}}}" if entries else "NULL"


def _as_c(cases: Sequence[Case]) -> Files:
    lines, table = [_C_START], []
    for k, case in enumerate(cases):
        fields = list(_fields(case))
        lines.append(f"static const refreg_field refreg_fields_{k}[] = {{")
        for name, (value, *tolerances) in fields:
            if name.endswith(".action"):
                body = f"0, 0, NULL, NULL, NULL, {_c_string(str(value))}"
            else:
                rows = len(value) if isinstance(value, list) else 1
                arrays = ", ".join(map(_c_array, [value, *tolerances]))
                body = f"{rows}, {len(list(leaves(value)))}, {arrays}, NULL"
            lines.append(f"    {{{_c_string(name)}, {body}}},")
        lines.append("};")
        texts = ", ".join(map(_c_string, (case.id, case.operation, case.format)))
        flags = f"{case.may_refuse:d}, {case.must_refuse:d}"
        table.append(f"    {{{texts}, {flags}, {len(fields)}, refreg_fields_{k}}},")
    lines += ["", "static const refreg_case refreg_cases[] = {", *table, "};"]
    lines += [f"#define REFREG_CASE_COUNT {len(cases)}", "#endif", ""]
    yield "refreg_vectors.h", "\n".join(lines)


def _npy(rows: list[Any]) -> bytes:
    shape = (len(rows), len(rows[0])) if isinstance(rows[0], list) else (len(rows),)
    entries = list(leaves(rows))
    kind = "f8"
    if any(isinstance(z, complex) for z in entries):
        kind, entries = "c16", [part for z in entries for part in complex_parts(z)]
    header = f"{{'descr': '<{kind}', 'fortran_order': False, 'shape': {shape}}}"
    # With the 10 bytes before it and its newline, the header must fill a multiple of 64.
    header += " " * (-(len(header) + 11) % 64) + "\n"
    start = b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header.encode()
    return start + struct.pack(f"<{len(entries)}d", *entries)


def _matrix_market(rows: list[Any]) -> str:
    columns = list(zip(*rows)) if isinstance(rows[0], list) else [rows]
    entries = [z for column in columns for z in column]
    if any(isinstance(z, complex) for z in entries):
        kind, lines = "complex", [f"{z.real!r} {z.imag!r}\n" for z in entries]
    else:
        kind, lines = "real", [f"{float(x)!r}\n" for x in entries]
    head = f"%%MatrixMarket matrix array {kind} general\n{len(rows)} {len(columns)}\n"
    return head + "".join(lines)


def _as_arrays(
    suffix: str, write: Callable[[list[Any]], str | bytes], cases: Sequence[Case]
) -> Files:
    """A folder a case: its arrays, and case.json with their names in their places."""
    for case in cases:
        stored = case.stored()
        given = stored["input"] = dict(stored["input"])
        for name in *ARRAYS, "weights":
            if given.get(name):
                yield f"{case.id}/{name}.{suffix}", write(given[name])
                given[name] = f"{name}.{suffix}"
        yield f"{case.id}/case.json", json.dumps({"operation": case.operation, **stored}) + "\n"


EXPORTS: dict[str, Callable[[Sequence[Case]], Files]] = {
    "json": _as_json,
    "csv": _as_csv,
    "c": _as_c,
    "npy": partial(_as_arrays, "npy", _npy),
    "mtx": partial(_as_arrays, "mtx", _matrix_market),
}


def export(
    cases: Sequence[Case], directory: PathLike, kind: str, progress: Progress = silent
) -> int:
    """Return the number of files written."""
    count = 0
    for name, content in EXPORTS[kind](cases):
        progress(name)
        write_atomically(Path(directory, name), content)
        count += 1
    return count
