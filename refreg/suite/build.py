"""Builds the files of the suite, the same to the byte on every machine."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.files import PathLike, read_bytes, write_atomically
from refreg.progress import Progress, silent
from refreg.suite.case import matches
from refreg.suite.families import FAMILIES, LARGE_FAMILIES, Family
from refreg.suite.families.invalid import INVALID
from refreg.suite.large import make_large_case
from refreg.suite.making import make_case, make_invalid_case
from refreg.suite.schema import SCHEMA, SCHEMA_VERSION
from refreg.suite.store import MANIFEST, SCHEMA_FILE, family_text, vector_files


def family_file(family: Family, progress: Progress = silent) -> str:
    make = make_invalid_case if family.name == INVALID else make_case
    cases = []
    for number_format in family.formats:
        for case_id, given in family.inputs(number_format):
            progress(case_id)
            maker = make_large_case if family.large else make
            cases.append(maker(case_id, family.operation, given, number_format))
    return family_text(family.operation, family.name, family.catches, cases)


def _pretty(document: Mapping[str, Any]) -> str:
    return json.dumps(document, indent=1) + "\n"


def _families(size: str) -> list[Family]:
    return [*(FAMILIES if size != "large" else ()), *(LARGE_FAMILIES if size != "small" else ())]


def suite_files(size: str, progress: Progress = silent) -> dict[str, str]:
    """Each folder has a manifest of its own, so that each size can be built alone."""
    folders: dict[str, dict[str, str]] = {}
    for family in _families(size):
        folders.setdefault(family.folder, {})[f"{family.path}.json"] = family_file(family, progress)
    if "" in folders:
        folders[""][SCHEMA_FILE] = _pretty(SCHEMA)
    for files in folders.values():
        sums = {name: hashlib.sha256(text.encode()).hexdigest() for name, text in files.items()}
        files[MANIFEST] = _pretty({"schema_version": SCHEMA_VERSION, "sha256": sums})
    return {path + name: text for path, files in folders.items() for name, text in files.items()}


def build(directory: PathLike, progress: Progress = silent, size: str = "small") -> int:
    """Write the suite, once all of it is made. Return the number of files."""
    files = suite_files(size, progress)
    for name, text in files.items():
        write_atomically(Path(directory, name), text)
    return len(files)


def differences(
    directory: Path, only: Sequence[str] = (), progress: Progress = silent, size: str = "small"
) -> Iterator[str]:
    """Rebuild the suite, or the families that match `only`, and say how the stored one differs."""
    stored = {path.relative_to(directory).as_posix() for path in vector_files(directory)}
    if only:
        globs, families = [glob.removesuffix("/*") for glob in only], _families(size)
        for glob in globs:
            if not any(matches(family.path, [glob]) for family in families):
                raise InputError(f"no family of this size matches --only {quoted(glob, 100)}")
        files = {f.file: family_file(f, progress) for f in families if matches(f.path, globs)}
    else:
        files = suite_files(size, progress)
        strays = stored - {family.file for family in _families("all")}
        yield from (f"{name} is not part of the suite" for name in sorted(strays))
    for name, text in files.items():
        if not (directory / name).exists():
            yield f"{name} is missing"
        elif read_bytes(directory / name) != text.encode():
            yield f"{name} differs from a fresh build"
