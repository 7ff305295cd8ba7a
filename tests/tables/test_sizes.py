"""Input past a limit is refused, and the limits grow with real data."""

import gzip
import random

import pandas as pd
import pytest

from refreg import limits
from tests.tables.oversized import NAMES, refusal


@pytest.mark.heavy
@pytest.mark.parametrize("name", NAMES)
def test_an_oversized_input_is_refused_under_a_cap_on_memory(name, tmp_path):
    done, _ = refusal(name, tmp_path)
    assert (done.returncode, "limit" in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("kind", ["csv.gz", "parquet"])
def test_what_a_file_may_unpack_to_grows_with_its_size(cli, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    rng, path = random.Random(0), tmp_path / f"a.{kind}"
    real = pd.DataFrame({"x": rng.choices([0, 1], k=20_000), "y": rng.choices([0, 1], k=20_000)})
    for frame, status in (real, 0), (pd.DataFrame({"x": [1] * 500_000, "y": 2}), 2):
        if kind == "parquet":
            frame.to_parquet(path, store_schema=False)
        else:
            path.write_bytes(gzip.compress(frame.to_csv(index=False).encode()))
        outcome = cli("fit", path)
        assert (outcome.status, "unpacks to more" in outcome.err) == (status, bool(status))


@pytest.mark.parametrize("idle", ["\n", "# a remark\n", ",\n", "-----\n"])
def test_lines_without_data_are_limited_by_the_rows_among_them(cli, write, monkeypatch, idle):
    monkeypatch.setattr(limits, "SHEET_ROWS", 50)
    for count, status in (10, 0), (30, 2):
        outcome = cli("fit", write("x,y\n" + "".join(f"{k},1\n{idle * count}" for k in range(200))))
        assert (outcome.status, "without data" in outcome.err) == (status, bool(status))
