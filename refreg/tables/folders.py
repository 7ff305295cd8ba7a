"""Finds the parts of a data set in the folders that Spark, Dask and pyarrow write."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from refreg.errors import InputError

_NULL = "__HIVE_DEFAULT_PARTITION__"
_MARKER = re.compile(r"_SUCCESS|_(common_)?metadata|_(started|committed)_.*|\..*\.crc")
_PART = re.compile(r"part[-.].*|.*\.part")
# With one of these, the files in the folder are not the rows of the table.
_NOT_PLAIN = {
    "_delta_log": "is a Delta table, which keeps old files too: export it as plain Parquet",
    ".hoodie": "is a Hudi table, which keeps old files too: export it as plain Parquet",
    "_spark_metadata": "is a stream's output, which keeps failed files too: export it as Parquet",
    "_temporary": "holds _temporary, so the job that writes it has not finished",
}


class Part(NamedTuple):
    file: str
    keys: dict[str, str | None]  # its folder g=north gives the column g the value north
    may_be_blank: bool  # Spark writes a part without rows as a file without bytes


def find_parts(paths: Sequence[str]) -> list[Part]:
    """Of the folders above these paths, only those that tell the files apart are columns."""
    if len(paths) > 1:  # a shell's * names the marker files too
        paths = [path for path in paths if not _MARKER.fullmatch(Path(path).name)] or paths
    above = [_keys(_folders_above(Path(path))) for path in paths]
    shared = {key for keys in above for key in keys if not _varies(key, above)}
    parts = []
    for path in paths:
        is_folder = path != "-" and os.path.isdir(path)
        if not (files := list(map(str, _files(Path(path), ()))) if is_folder else [path]):
            raise InputError(f"cannot read {path}: the folder holds no data file")
        outer = _folders_above(Path(path))
        for file in files:
            inner = Path(file).parent.relative_to(path).parts if is_folder else ()
            keys = {k: v for k, v in _keys([*outer, *inner]).items() if k not in shared}
            may_be_blank = is_folder or bool(_PART.fullmatch(Path(file).name))
            parts.append(Part(file, keys | _keys(inner), may_be_blank))
    return parts


def _varies(key: str, found: Sequence[dict[str, str | None]]) -> bool:
    return all(key in keys for keys in found) and len({keys[key] for keys in found}) > 1


def _keys(folders: Sequence[str]) -> dict[str, str | None]:
    """Dask does not escape the slash in g=a/b, so a folder with no = continues the value above."""
    pairs = re.findall(r"(?:^|/)([^/=]+)=([^/]*(?:/[^/=]*(?=/|$))*)", "/".join(folders))
    return {
        unquote(key): None if value == _NULL else unquote(value, errors="surrogateescape")
        for key, value in pairs
    }


def _folders_above(path: Path) -> list[str]:
    """Down to the last that names a column."""
    folders = list(path.parts if os.path.isdir(path) else path.parent.parts)
    while folders and "=" not in folders[-1]:
        folders.pop()
    return folders


def _files(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    """As in Hadoop, a name that starts with _ or a dot is no part of the data."""
    if (real := folder.resolve()) in above:
        raise InputError(f"cannot read {folder}: it is a link to a folder that holds it")
    try:
        entries = sorted(folder.iterdir(), key=_in_natural_order)
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    for entry in entries:
        if entry.name in _NOT_PLAIN:
            raise InputError(f"{folder} {_NOT_PLAIN[entry.name]}")
        if entry.name.endswith(".metadata.json"):
            raise InputError(f"{folder} is of an Iceberg table: export it as plain Parquet")
    for entry in entries:
        if entry.name.startswith(("_", ".")) and not (entry.is_dir() and "=" in entry.name):
            continue
        yield from _files(entry, (*above, real)) if entry.is_dir() else [entry]


def _in_natural_order(path: Path) -> list[str | int]:
    """So that part.10 follows part.9."""
    pieces = re.split(r"([0-9]+)", path.name)
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)]
