"""Small files, and short formulas, that would take gigabytes or hours if they were believed."""

import gzip
import io
import random
import resource
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

MEMORY_CAP = 2 * 10**9
SMALL = pd.DataFrame({"x": [1.0, 2, 4], "y": [3.0, 1, 4]})


def _gzip(start, block, times):
    """One member, repeated, is a valid gzip file and quick to make."""
    return gzip.compress(start) + gzip.compress(block) * times


def _workbook(change):
    """`change` makes the blocks of the sheet's XML from the real one."""
    SMALL.to_excel(real := io.BytesIO(), index=False)
    made = io.BytesIO()
    with zipfile.ZipFile(real) as old, zipfile.ZipFile(made, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            with new.open(name, "w") as member:
                data = old.read(name)
                member.writelines(change(data) if "worksheets/" in name else [data])
    return made.getvalue()


def _with_rows(blocks):
    def change(xml):
        head, end, tail = xml.partition(b"</sheetData>")
        return [head, *blocks, end, tail]

    return _workbook(change)


def _parquet(table, times):
    with pq.ParquetWriter(made := io.BytesIO(), table.schema, compression="zstd") as writer:
        for _ in range(times):
            writer.write_table(table)
    return made.getvalue()


def _stata():
    SMALL.to_stata(made := io.BytesIO(), write_index=False, version=114)
    return made.getvalue()[:6] + struct.pack("<i", 2 * 10**9) + made.getvalue()[10:]


def _wide():
    rng = random.Random(0)
    rows = (",".join(repr(rng.gauss(0, 1)) for _ in range(17)) for _ in range(150))
    return "\n".join([",".join("abcdefghijklmnopy"), *rows]).encode()


_LINE_ENDS, _MARKET = b"\n" * 10**7, b"%%MatrixMarket matrix coordinate real general\n"
_FAR_CELL = b'<row r="%d"><c r="XFD%d"/></row>'
FILES = {
    "a gzip of [ and long blank lines": lambda: _gzip(b"[\n", b" " * 3_000_000 + b"\n", 1000),
    "a gzip of 3e9 line ends": lambda: _gzip(b"x,y\n1,2\n2,5\n", _LINE_ENDS, 300),
    "a gzip of 9e7 line ends": lambda: _gzip(b"", _LINE_ENDS, 9),
    "the same under some rows": lambda: _gzip(b"x,y\n1,2\n2,5\n", _LINE_ENDS, 9),
    "the same after [": lambda: _gzip(b"[\n", _LINE_ENDS, 9),
    "the same in Matrix Market": lambda: _gzip(_MARKET, _LINE_ENDS, 9),
    "a gzip of 3e7 comments": lambda: _gzip(b"x,y\n1,2\n2,5\n", b"#1\n" * 10**6, 30),
    "a gzip of 1e9 equal rows": lambda: _gzip(b"x,y\n", b"1,2\n" * 10**6, 1000),
    "a gzip of an endless array": lambda: _gzip(b"[\n", b"1,\n" * 10**6, 30),
    "a Matrix Market size of 1e18": lambda: _MARKET + b"1000000000 1000000000 1\n1 1 1\n",
    "an xlsx row numbered 4e9": lambda: _with_rows([b'<row r="4000000000"><c><v>1</v></c></row>']),
    "an xlsx of 200 MB of spaces": lambda: _with_rows([b" " * 10**6] * 200),
    "an xlsx with cells in its last column": lambda: _with_rows(
        _FAR_CELL % (k, k) for k in range(5, 20_000)
    ),
    "a Parquet file of 1e8 equal rows": lambda: _parquet(
        pa.table({"x": np.ones(10**6, "i4"), "y": np.ones(10**6, "i4")}), 100
    ),
    "a Parquet file with a 200 MB cell": lambda: _parquet(
        pa.table({"x": ["a" * 200_000_000], "y": [1]}), 1
    ),
    "a Stata file that promises 2e9 rows": _stata,
}
FORMULAS = {
    "poly(x, 100) on 150 rows": "y ~ poly(a, 100)",
    "a product of 16 names": "y ~ " + " * ".join("abcdefghijklmnop"),
    "a power of 16 names": "y ~ .^16",
    "many large powers": "y ~ " + " + ".join(["(a+b+c+d+e+f+g+h+i+j)^99"] * 300),
    "3,000 brackets": "y ~ " + "(" * 3000 + "a" + ")" * 3000,
}
NAMES = [*FILES, *FORMULAS]


def refusal(name, folder):
    """What `refreg fit` does with it under the cap, and the seconds of processor that it takes."""
    (path := folder / "input").write_bytes(FILES[name]() if name in FILES else _wide())
    options = ["--formula", FORMULAS[name]] if name in FORMULAS else []
    code = (
        f"import resource, sys; resource.setrlimit(resource.RLIMIT_AS, ({MEMORY_CAP},) * 2); "
        "from refreg.cli import main; sys.exit(main())"
    )
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-c", code, "fit", path, *options]
    done = subprocess.run(command, capture_output=True, text=True)
    return done, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
