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
from refreg.suite.families import FAMILIES, Family
from refreg.suite.families.invalid import INVALID
from refreg.suite.making import make_case, make_invalid_case
from refreg.suite.schema import SCHEMA, SCHEMA_VERSION
from refreg.suite.store import MANIFEST, SCHEMA_FILE, family_text, matches, vector_files
from refreg.tolerances.formats import FORMATS


def family_file(family: Family, progress: Progress = silent) -> str:
    make, cases = make_invalid_case if family.name == INVALID else make_case, []
    for number_format in FORMATS.values():
        for case_id, given in family.inputs(number_format):
            progress(f"family {FAMILIES.index(family) + 1} of {len(FAMILIES)}: {case_id}")
            cases.append(make(case_id, family.operation, given, number_format))
    return family_text(family.operation, family.name, family.catches, cases)


def _pretty(document: Mapping[str, Any]) -> str:
    return json.dumps(document, indent=1) + "\n"


def suite_files(progress: Progress = silent) -> dict[str, str]:
    files = {f"{family.path}.json": family_file(family, progress) for family in FAMILIES}
    files[SCHEMA_FILE] = _pretty(SCHEMA)
    checksums = {name: hashlib.sha256(text.encode()).hexdigest() for name, text in files.items()}
    return files | {MANIFEST: _pretty({"schema_version": SCHEMA_VERSION, "sha256": checksums})}


def build(directory: PathLike, progress: Progress = silent) -> int:
    """Write the suite, once all of it is made. Return the number of files."""
    files = suite_files(progress)
    for name, text in files.items():
        write_atomically(Path(directory, name), text)
    return len(files)


def differences(
    directory: Path, only: Sequence[str] = (), progress: Progress = silent
) -> Iterator[str]:
    """Rebuild the suite, or the families that match `only`, and say how the stored one differs."""
    stored = {path.relative_to(directory).as_posix() for path in vector_files(directory)}
    if only:
        globs = [glob.removesuffix("/*") for glob in only]
        for glob in globs:
            if not any(matches(family.path, [glob]) for family in FAMILIES):
                raise InputError(f"no family matches --only {quoted(glob, 100)}")
        chosen = [family for family in FAMILIES if matches(family.path, globs)]
        files = {f"{family.path}.json": family_file(family, progress) for family in chosen}
    else:
        files = suite_files(progress)
        yield from (f"{name} is not part of the suite" for name in sorted(stored - set(files)))
    for name, text in files.items():
        if not (directory / name).exists():
            yield f"{name} is missing"
        elif read_bytes(directory / name) != text.encode():
            yield f"{name} differs from a fresh build"
