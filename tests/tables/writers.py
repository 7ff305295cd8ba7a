"""Writes one frame in each typed format, with the format's own library."""

import ctypes
import datetime
from pathlib import Path

import pandas as pd
import pyreadstat
from pyreadstat import _readstat_writer


def _coded(frame):
    """With each category as its code, and the labels of the codes."""
    labels = {
        name: dict(enumerate(map(str, column.cat.categories), 1))
        for name, column in frame.select_dtypes("category").items()
    }
    codes = {name: (frame[name].cat.codes + 1.0).where(frame[name].notna()) for name in labels}
    return frame.assign(**codes), labels


def write_sav(frame, path, **options):
    coded, labels = _coded(frame)
    pyreadstat.write_sav(coded, path, variable_value_labels=labels, **options)


def write_dta(frame, path):
    dates = dict.fromkeys(frame.select_dtypes("datetime"), "td")
    frame.to_stata(path, write_index=False, convert_dates=dates, version=118)


def write_sas7bdat(frame, path):
    """pyreadstat has no function for this, but the ReadStat inside it has."""
    library, chunks = ctypes.CDLL(_readstat_writer.__file__), []
    pointer = ctypes.c_void_p

    def call(name, *arguments):
        function = getattr(library, f"readstat_{name}")
        function.restype = pointer
        return pointer(function(*arguments))

    @ctypes.CFUNCTYPE(ctypes.c_ssize_t, pointer, ctypes.c_size_t, pointer)
    def collect(data, length, _):
        chunks.append(ctypes.string_at(data, length))
        return length

    writer, variables = call("writer_init"), []
    call("set_data_writer", writer, collect)
    for name, column in frame.items():
        kind = 5 if column.dtype.kind in "fiM" else 0  # double, or string
        variables.append(call("add_variable", writer, name.encode(), kind, ctypes.c_size_t(8)))
        if column.dtype.kind == "M":
            call("variable_set_format", variables[-1], b"DATE9")
    call("begin_writing_sas7bdat", writer, None, ctypes.c_long(len(frame)))
    for row in frame.itertuples(index=False):
        call("begin_row", writer)
        for variable, cell in zip(variables, row):
            if pd.isna(cell):
                call("insert_missing_value", writer, variable)
            elif isinstance(cell, str):
                call("insert_string_value", writer, variable, cell.encode())
            else:
                is_date = isinstance(cell, datetime.date)
                number = (cell - pd.Timestamp("1960-01-01")).days if is_date else cell
                call("insert_double_value", writer, variable, ctypes.c_double(number))
        call("end_row", writer)
    call("end_writing", writer)
    call("writer_free", writer)
    Path(path).write_bytes(b"".join(chunks))


WRITERS = {
    "parquet": lambda frame, path: frame.to_parquet(path, row_group_size=17),
    "folder": lambda frame, path: frame.to_parquet(path, partition_cols=["s", "k"]),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "dta": write_dta,
    "sav": write_sav,
    "zsav": lambda frame, path: write_sav(frame, path, compress=True),
    "sas7bdat": write_sas7bdat,
    "xpt": lambda frame, path: pyreadstat.write_xport(frame.astype({"g": object}), path),
}
