"""Vector files: where they are, how they are laid out, and reading them into cases."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError
from refreg.files import PathLike, parse_json, read_text
from refreg.operations import COMPLEX_OPERATIONS, is_finite, parsed_input, spelled_input
from refreg.suite.case import Case, LargeCase, chosen
from refreg.suite.schema import (
    COMPLEX_INPUTS,
    ID_PATTERN,
    INPUTS,
    RECIPES,
    SCHEMA_VERSION,
    SERIES,
    UNDEFINED,
    conforms,
)
from refreg.tolerances.formats import ALL_FORMATS, COMPLEX_FORMATS

MANIFEST = "manifest.json"
SCHEMA_FILE = "schema.json"

_VALUE = re.compile(r"-?\d{1,100}(\.\d{1,100})?([eE][+-]?\d{1,6})?", re.ASCII)


def bundled() -> Path:
    """The suite that comes with refreg: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "vectors" if (package / "vectors").is_dir() else package.parent / "vectors"


def spelled(case: Mapping[str, Any]) -> dict[str, Any]:
    """As JSON can hold it."""
    return {**case, "input": spelled_input(case["input"])} if "input" in case else dict(case)


def family_text(operation: str, name: str, catches: str, cases: Iterable[Mapping[str, Any]]) -> str:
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


def cases(
    only: str | Sequence[str] = (),
    skip: str | Sequence[str] = (),
    format: str | None = "binary64",
    vectors: PathLike | None = None,
    size: str | None = None,
) -> list[Case]:
    """The cases of one format, or of both real ones with `format=None`.

    They come from the suite, or from `vectors`. `size` is "small", "large" or "all". By default it
    is small for the suite, and all for a folder.
    """
    return chosen(read_cases(vectors), only, skip, format, size or default_size(vectors))


def read_cases(vectors: PathLike | None) -> list[Case]:
    """Of every format and size."""
    found: dict[str, Case] = {}
    for path in vector_files(bundled() if vectors is None else Path(vectors)):
        for case in read_family(path, trusted=vectors is None):
            if found.setdefault(case.id, case) is not case:
                raise InputError(f"{path}: the id {case.id} is used twice")
    return list(found.values())


@cache
def bundled_cases() -> Sequence[Case]:
    """Read once, and so only for code that changes none and hands none out."""
    return read_cases(None)


def default_size(vectors: PathLike | None) -> str:
    return "small" if vectors is None else "all"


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
        require(case.get("format") in list(ALL_FORMATS), "its format is unknown")
        is_complex = case["format"] in COMPLEX_FORMATS
        require(not is_complex or operation in COMPLEX_OPERATIONS, f"{operation} is never complex")
        given, alternatives = case.get("input"), case.get("alternatives", [])
        if "recipe" in case:
            given, recipe = {}, case["recipe"]
            require(
                trusted or (operation in RECIPES and conforms(recipe, RECIPES[operation])),
                "its recipe is malformed",
            )
            require(_is_within_limits(recipe), "its recipe is past the limit on size")
            require(isinstance(case.get("sha256"), str), "its recipe has no checksum")
        else:
            fields = (COMPLEX_INPUTS if is_complex else INPUTS)[operation]
            has_fields = isinstance(given, dict) and set(given) == set(fields)
            require(has_fields, f"its input must have the fields {', '.join(fields)}")
            for name, schema in fields.items():
                require(
                    trusted or conforms(given[name], schema),
                    f"its input {name} is of the wrong type",
                )
        require(isinstance(alternatives, list), "its alternatives must be a list")
        for answer in [case.get("expected"), *alternatives]:
            require(
                isinstance(answer, dict) and (answer or case.get("must_refuse")),
                "it expects nothing",
            )
            for name, entry in () if trusted else answer.items():
                require(
                    _is_sound(entry), f"the values and tolerances of {quoted(name)} do not match"
                )
        undefined, series = case.get("undefined", []), case.get("series", [])
        noise = case.get("noise", [])
        for names in undefined, noise:
            require(conforms(names, UNDEFINED), "its undefined outputs must be lists of names")
        require(trusted or conforms(series, SERIES), "its series must be a list of inputs")
        given = parsed_input(given)
        is_valid = trusted or case.get("must_refuse") or is_finite(given)
        require(is_valid, "only an input that must be refused may hold NaN or an infinity")
        make: Callable[..., Case] = Case
        if "recipe" in case:
            make = partial(LargeCase, recipe=case["recipe"], sha256=case["sha256"])
        yield make(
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


def _is_within_limits(recipe: Mapping[str, Any]) -> bool:
    rows, columns = recipe["rows"], recipe["columns"]
    whole = sum(
        step[:1] in (["fill"], ["levels"], ["mix"], ["transpose"]) for step in recipe["steps"]
    )
    is_modest = (
        whole <= 20 and len(recipe["steps"]) * max(rows, columns) <= 20 * limits.MATRIX_ENTRIES
    )
    return min(rows, columns) > 0 and rows * columns <= limits.MATRIX_ENTRIES and is_modest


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
