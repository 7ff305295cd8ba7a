"""Vector files: where they are, how they are laid out, and reading them into cases."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.files import PathLike, parse_json, read_text
from refreg.operations import NAN_TEXT, with_nan_as_number, with_nan_as_text
from refreg.suite.schema import (
    ID_PATTERN,
    INPUTS,
    SCHEMA_VERSION,
    SERIES,
    UNDEFINED,
    conforms,
)
from refreg.tolerances.formats import FORMATS, format_named

MANIFEST, SCHEMA_FILE = "manifest.json", "schema.json"

_VALUE = re.compile(r"-?\d{1,100}(\.\d{1,100})?([eE][+-]?\d{1,6})?", re.ASCII)


@dataclass(frozen=True)
class Case:
    id: str
    operation: str = field(repr=False)
    family: str = field(repr=False)  # with its operation, as in "fit/offset"
    catches: str = field(repr=False)
    format: str = field(repr=False)
    may_refuse: bool = field(repr=False)
    input: dict[str, Any] = field(repr=False)
    expected: dict[str, Any] = field(repr=False)
    must_refuse: bool = field(default=False, repr=False)
    alternatives: Sequence[dict[str, Any]] = field(default=(), repr=False)
    undefined: Sequence[str] = field(default=(), repr=False)
    noise: Sequence[str] = field(default=(), repr=False)
    series: Sequence[dict[str, Any]] = field(default=(), repr=False)  # further inputs

    def __str__(self) -> str:
        return self.id

    def stored(self) -> dict[str, Any]:
        """The case as it stands in its file."""
        always = "id", "format", "may_refuse", "input", "expected"
        names = (
            *always[:3],
            "must_refuse",
            *always[3:],
            "alternatives",
            "undefined",
            "noise",
            "series",
        )
        return {
            name: getattr(self, name) for name in names if name in always or getattr(self, name)
        }


def bundled() -> Path:
    """The suite that comes with refreg: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "vectors" if (package / "vectors").is_dir() else package.parent / "vectors"


def spelled(case: Mapping[str, Any]) -> dict[str, Any]:
    """As JSON can hold it."""
    return {**case, "input": with_nan_as_text(case["input"])}


def family_text(operation: str, name: str, catches: str, cases: Sequence[Mapping[str, Any]]) -> str:
    """One case a line, which keeps both the files and their diffs small."""
    head = {
        "schema_version": SCHEMA_VERSION,
        "operation": operation,
        "family": name,
        "catches": catches,
    }
    lines = (json.dumps(spelled(case), separators=(",", ":"), allow_nan=False) for case in cases)
    return json.dumps(head)[:-1] + ', "cases": [\n' + ",\n".join(lines) + "\n]}\n"


def vector_files(place: Path) -> list[Path]:
    if place.is_file():
        return [place]
    if not place.is_dir():
        raise InputError(f"there is no folder of vectors at {place}")
    found = [path for path in place.rglob("*.json") if path.name not in (MANIFEST, SCHEMA_FILE)]
    order = list(INPUTS)
    return sorted(
        found, key=lambda path: ([*order, path.parent.name].index(path.parent.name), path)
    )


def matches(case_id: str, patterns: Sequence[str]) -> bool:
    """A pattern is a glob on the id, or the start of its path: `fit/rank` means `fit/rank/*`."""
    return any(
        fnmatchcase(case_id, p) or fnmatchcase(case_id, p.rstrip("/") + "/*") for p in patterns
    )


def cases(
    only: str | Sequence[str] = (),
    skip: str | Sequence[str] = (),
    format: str | None = "binary64",
    vectors: PathLike | None = None,
) -> list[Case]:
    """The cases of one format, or of both with `format=None`, from the suite or from `vectors`."""
    found: dict[str, Case] = {}
    for path in vector_files(bundled() if vectors is None else Path(vectors)):
        for case in read_family(path, trusted=vectors is None):
            if found.setdefault(case.id, case) is not case:
                raise InputError(f"{path}: the id {case.id} is used twice")
    return chosen(list(found.values()), only, skip, format)


def chosen(
    suite: Sequence[Case], only: str | Sequence[str], skip: str | Sequence[str], format: str | None
) -> list[Case]:
    only = [only] if isinstance(only, str) else list(only or ())
    skip = [skip] if isinstance(skip, str) else list(skip or ())
    for glob in only:
        # The same options may serve both formats, so a case of either will do.
        if not any(matches(case.id, [glob]) for case in suite):
            raise InputError(
                f"no case matches --only {quoted(glob, 100)}: see `refreg vectors list`"
            )
    wanted = FORMATS if format is None else [format_named(format).name]
    return [
        case
        for case in suite
        if case.format in wanted
        and (not only or matches(case.id, only))
        and not matches(case.id, skip)
    ]


def read_family(path: Path, trusted: bool = False) -> Iterator[Case]:
    document, place = parse_json(read_text(path), path), str(path)

    def require(condition: object, what: str) -> None:
        if not condition:
            raise InputError(f"{place}: not a vector file that this refreg can read: {what}")

    require(isinstance(document, dict), "it must hold an object")
    version, operation = document.get("schema_version"), document.get("operation")
    require(
        version == SCHEMA_VERSION, f"its schema_version is {quoted(version)}, not {SCHEMA_VERSION}"
    )
    require(operation in list(INPUTS), f"the operation {quoted(operation)} is unknown")
    for name, kind in ("family", str), ("catches", str), ("cases", list):
        require(isinstance(document.get(name), kind), f"{name!r} is missing or of the wrong type")
    for i, case in enumerate(document["cases"]):
        place = f"{path}, case {i}"
        require(isinstance(case, dict), "it must be an object")
        require(
            isinstance(case.get("id"), str) and re.fullmatch(ID_PATTERN, case["id"], re.ASCII),
            "its id is not operation/family/name",
        )
        require(case.get("format") in list(FORMATS), "its format is unknown")
        given, alternatives = case.get("input"), case.get("alternatives", [])
        require(
            isinstance(given, dict) and set(given) == set(INPUTS[operation]),
            f"its input must have the fields {', '.join(INPUTS[operation])}",
        )
        for name, schema in INPUTS[operation].items():
            require(
                trusted or conforms(given[name], schema), f"its input {name} is of the wrong type"
            )
        require(isinstance(alternatives, list), "its alternatives must be a list")
        for answer in [case.get("expected"), *alternatives]:
            require(
                isinstance(answer, dict) and (answer or case.get("must_refuse")),
                "it expects nothing",
            )
            for name, entry in answer.items():
                require(
                    trusted or _is_sound(entry),
                    f"the values and tolerances of {quoted(name)} do not match",
                )
        undefined, series = case.get("undefined", []), case.get("series", [])
        noise = case.get("noise", [])
        for names in undefined, noise:
            require(conforms(names, UNDEFINED), "its undefined outputs must be lists of names")
        require(trusted or conforms(series, SERIES), "its series must be a list of inputs")
        if NAN_TEXT in given.get("y", ()):
            require(case.get("must_refuse"), "only an input that must be refused may hold NaN")
            given = with_nan_as_number(given)
        yield Case(
            id=case["id"],
            operation=operation,
            family=f"{operation}/{document['family']}",
            catches=document["catches"],
            format=case["format"],
            may_refuse=bool(case.get("may_refuse")),
            input=given,
            expected=case["expected"],
            must_refuse=bool(case.get("must_refuse")),
            alternatives=tuple(alternatives),
            undefined=tuple(undefined),
            noise=tuple(noise),
            series=tuple(series),
        )


def _is_sound(entry: Any) -> bool:
    def paired(value: Any, tolerance: Any, depth: int = 0) -> bool:
        if isinstance(value, list):
            alike = depth < 3 and isinstance(tolerance, list) and len(tolerance) == len(value)
            return alike and all(paired(*pair, depth + 1) for pair in zip(value, tolerance))
        if value is None:
            return tolerance is None
        numeral = isinstance(value, str) and bool(_VALUE.fullmatch(value))
        return numeral and isinstance(tolerance, int | float) and 0 <= tolerance < math.inf

    if not isinstance(entry, dict):
        return all(
            isinstance(count, int) for count in (entry if isinstance(entry, list) else [entry])
        )
    value, looser = entry.get("value"), entry.get("normwise_tolerance")
    return (
        value is not None
        and paired(value, entry.get("tolerance"))
        and (looser is None or paired(value, looser))
    )
