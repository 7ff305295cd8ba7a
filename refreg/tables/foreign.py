"""The formats that are known by their first bytes but not read, and how to export each."""

import re
import zipfile
from pathlib import Path

from refreg.errors import InputError
from refreg.tables.statistical import package_of

_UNPACK = "unpack it first"
_FROM_SPREADSHEET = "save it as .xlsx or as CSV"
_BY_START = {
    rb"[XB]\n\0|A\n[23]\n\d{6}\n": ("an R .rds file", "in R, use write.csv(readRDS(FILE), ...)"),
    rb"RD[XAB][23]\n": ("an R workspace", "in R, load it and use write.csv"),
    rb"\xd0\xcf\x11\xe0": ("an Excel 97 workbook, or one with a password", _FROM_SPREADSHEET),
    rb"ARROW1|FEA1": ("an Arrow or Feather file", "use pandas.read_feather(FILE).to_parquet(...)"),
    rb"ORC[\0-\x08\n\x11]": ("an ORC file", "use pandas.read_orc(FILE).to_parquet(...)"),
    rb"Obj\x01": ("an Avro file", "write it as Parquet or as CSV"),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "in MATLAB, use writetable or writematrix"),
    rb"\x89HDF": ("an HDF5 file", "load the table, and use to_csv or numpy.save"),
    rb"SQLite format 3\0": ("an SQLite database", "use sqlite3 -csv -header FILE QUERY"),
    rb"\x80[\x02-\x05]": ("a Python pickle", "load it, and use to_parquet or to_csv"),
    rb"%PDF": ("a PDF file", "copy its table into a CSV file"),
    rb"BZh[1-9]1AY": ("compressed by bzip2", _UNPACK),
    rb"\xfd7zXZ": ("compressed by xz", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("compressed by Zstandard", _UNPACK),
    rb"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    rb".{257}ustar[ \0]": ("a tar archive", _UNPACK),
    # These are read, but not from inside gzip.
    rb"PK\x03\x04": ("a spreadsheet or a zip archive", _UNPACK),
    rb"\x93NUMPY": ("a .npy file", _UNPACK),
    rb"PAR1": ("a Parquet file", _UNPACK),
}
_BY_MEMBER = {
    r"content\.xml": ("an OpenDocument file, such as .ods", _FROM_SPREADSHEET),
    r"xl/workbook\.bin": ("a binary Excel workbook", _FROM_SPREADSHEET),
    r"Index/Document\.iwa": ("a Numbers file", "export it as .xlsx or as CSV"),
    r".*\.npy": ("a NumPy .npz archive", "save one array with numpy.save"),
    r"word/document\.xml": ("a Word document", "copy its table into a CSV file"),
}


def _refusal(name: str, kind: str, advice: str) -> InputError:
    return InputError(f"{name} is {kind}, which cannot be read here: {advice}")


def check_start(start: bytes, name: str) -> None:
    """Of what is about to be read as text."""
    for pattern, (kind, advice) in _BY_START.items():
        if re.match(pattern, start, re.DOTALL):
            raise _refusal(name, kind, advice)
    if package := package_of(start):
        raise _refusal(name, package.kind, _UNPACK)


def check_not_records(start: bytes, name: str) -> None:
    """JSON is text, and may hold a claim, but only its arrays of numbers are data."""
    if re.match(rb'\s*\[?\s*\{\s*"', start):
        raise _refusal(name, "JSON with named fields", "use pandas.read_json(FILE).to_csv(...)")


def check_archive(path: Path, name: str) -> None:
    """Of a zip archive that is about to be read as a workbook."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return  # the reader of workbooks says how it is damaged
    for pattern, (kind, advice) in _BY_MEMBER.items():
        if any(re.fullmatch(pattern, member) for member in members):
            raise _refusal(name, kind, advice)
    if "[Content_Types].xml" not in members:
        raise _refusal(name, "a zip archive", _UNPACK)
