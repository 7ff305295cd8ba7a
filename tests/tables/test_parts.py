"""The output is the same to the byte, however the rows are split and wherever they are read."""

import contextlib
import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from datetime import datetime

import distributed
import numpy as np
import pandas as pd
import psutil
import pytest

from refreg import InputError, LimitError
from refreg.tables import source
from refreg.tables.cluster import cluster
from refreg.tables.design import Design
from refreg.tables.opening import open_table
from refreg.tables.roles import ModelOptions
from refreg.tables.text import TextTable
from tests.tables.test_types import typed_frame
from tests.tables.writers import WRITERS

HEADER = "site,a,w,y\n"
MODEL = "--formula", "y ~ site + poly(a, 2)", "--weights", "w", "--drop-missing", "--json"


def lines(count, seed=0):
    rng = random.Random(seed)
    sites = ["north", "south", '"east"', "NA"]
    rows = [
        f"{rng.choice(sites)},{rng.gauss(0, 9):.{rng.randint(0, 6)}f},"
        f"{rng.randint(0, 3)},{rng.random()!r}\n"
        for _ in range(count)
    ]
    return [*rows, "west,1e-3,1,0.5\n"]  # a level that only one part has


def split(write, rows, count):
    return [write(HEADER + "".join(rows[k::count]), f"{count}-{k}.csv") for k in range(count)]


@contextlib.contextmanager
def running_cluster():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with distributed.LocalCluster(**settings, dashboard_address="127.0.0.1:0") as local:
        yield local


@pytest.fixture(scope="module")
def address():
    with running_cluster() as local:
        yield local.scheduler_address


def test_any_parts_in_any_order_give_the_same_bytes(cli, write, address, monkeypatch):
    rows = lines(1500)
    whole = write(HEADER + "".join(rows))
    expected = cli("fit", whole, *MODEL)
    assert expected.json["names"][1:4] == ["site=north", "site=south", "site=west"]
    for count in 1, 2, 7:
        files = split(write, rows, count)
        random.Random(count).shuffle(files)
        assert cli("fit", *files, *MODEL) == expected
        assert cli("fit", *files, *MODEL, "--scheduler", address) == expected
    monkeypatch.setattr(source, "SPAN_BYTES", 6000)
    with open_table(str(whole)) as table:
        assert len(table.parts()) > 7
    assert cli("fit", whole, *MODEL, "--scheduler", address) == expected
    claim = "--claimed", write(expected.out, "claim"), "--read", "typed"
    alone = cli("verify", whole, *MODEL, *claim)
    assert alone.status == 0
    assert cli("verify", *files, *MODEL, *claim, "--scheduler", address) == alone


def test_a_part_without_rows_is_passed_over_with_a_warning(cli, write):
    whole, empty = write(HEADER + "".join(lines(50))), write(HEADER, "empty.csv")
    for files in (whole, empty), (empty, whole):
        outcome = cli("fit", *files, *MODEL)
        assert outcome.out == cli("fit", whole, *MODEL).out
        assert (outcome.status, "empty.csv has no data" in outcome.err) == (0, True)
    assert cli("fit", empty, empty).status == 2
    for lost in "", "<html>403 Forbidden</html>\n", "p,q,r,s\n":
        assert cli("fit", whole, write(lost, "lost.csv"), *MODEL).status == 2


def test_parquet_is_split_by_row_group(cli, write, address, tmp_path):
    frame = pd.read_csv(write(HEADER + "".join(lines(1500))))
    frame.to_parquet(path := tmp_path / "a.parquet", row_group_size=220)
    with open_table(str(path)) as table:
        assert len(table.parts()) == 7
    assert cli("fit", path, *MODEL, "--scheduler", address).json == cli("fit", path, *MODEL).json


@pytest.mark.parametrize("kind", ["csv", "csv in spans", "parquet", "dta", "npy"])
def test_a_worker_proves_that_it_has_the_same_file(address, tmp_path, monkeypatch, kind):
    """The file changes between two passes, so the workers see what the client did not."""
    monkeypatch.setattr(source, "SPAN_BYTES", 600 if "spans" in kind else 10**6)
    path = tmp_path / "a.npy"

    def save(middle):
        frame = pd.DataFrame({"x": np.arange(300.0), "y": [1.5] * 200 + [middle] + [9.5] * 99})
        if kind == "parquet":
            frame.to_parquet(path, row_group_size=250, compression=None)
        elif kind == "dta":
            frame.to_stata(path, write_index=False, time_stamp=datetime(2020, 1, 1))
        elif kind == "npy":
            np.save(path, frame)
        else:
            frame.to_csv(path, index=False)
        return path.stat().st_size

    size = save(2.5)
    with open_table(str(path)) as table, cluster(None, address) as spread:
        design = Design([table], ModelOptions(), spread=spread)
        assert design.sums().rows == 300
        assert save(3.5) == size
        with pytest.raises(InputError, match=r"worker tcp://127.0.0.1:\d+ has another version of"):
            design.sums()
        path.unlink()
        with pytest.raises(InputError, match=r"worker tcp://127.0.0.1:\d+ cannot open"):
            design.sums()


def test_a_relative_path_means_the_clients_file(cli, address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the workers stay where they were
    frame, options = typed_frame(0), ("--formula", "y ~ .", "--drop-missing")
    for kind in "xlsx", "folder", "sav":
        WRITERS[kind](frame, name := f"a.{kind}")
        alone = cli("fit", name, *options)
        assert (alone.status, cli("fit", name, *options, "--scheduler", address)) == (0, alone)


def test_a_quoted_line_break_is_never_split(cli, write, address, monkeypatch):
    monkeypatch.setattr(source, "SPAN_BYTES", 500)
    rows = lines(1100)
    rows[100::9] = ['"two\n1,2,3,4\nlines",1,1,1\n'] * len(rows[100::9])
    path = write(HEADER + "".join(rows))
    assert cli("fit", path, *MODEL, "--scheduler", address).json == cli("fit", path, *MODEL).json


def test_a_bad_cell_is_reported_with_its_file_and_line(cli, write, address, monkeypatch):
    monkeypatch.setattr(source, "SPAN_BYTES", 6000)
    rows = lines(1500)
    rows[1200] = rows[1400] = "north,1,1,oops\n"
    files = write(HEADER + "".join(lines(50)), "good.csv"), write(HEADER + "".join(rows), "bad.csv")
    for more in [], ["--scheduler", address]:
        assert "bad.csv, line 1202, column 4 ('y')" in cli("fit", *files, *MODEL, *more).err
    assert "has the columns" in cli("fit", files[0], write("a,y\n1,2\n", "other.csv")).err


@pytest.mark.parametrize("seed", range(3))
def test_the_fast_reader_agrees_with_the_careful_one(cli, write, monkeypatch, seed):
    rng = random.Random(seed)
    odd = [
        "# note\n",
        "\n",
        ",,\n",
        "1,2\n",
        "1,2,3,4\n",
        "1,x,3\n",
        "1,,3\n",
        "-,-,-\n",
        "1, 2,3\n",
        '"1","2",3\n',
        '1,"2,3"\n',
        '1,2"5",3\n',
        '1, "2" ,3\n',
        '1,"2""",3\n',
        '"","",""\n',
        "1,2\n3,4,5,6\n",
    ]
    for line in [*odd, "1,+2.,3e2\n", "1,2_0,3\n", "1,.5,3\n", "1,٢,3\n"]:
        rows = [f"{rng.random()!r},{rng.gauss(0, 1):.2f},{k}\n" for k in range(330)]
        rows[rng.randrange(310, 330)] = line
        path = write("a,b,y\n" + "".join(rows))
        fast = cli("fit", path)
        with monkeypatch.context() as patched:
            patched.setattr(TextTable, "_split_at_once", lambda *_: None)
            patched.setattr("refreg.tables.cells.NumberStyle.plain_column", lambda *_: None)
            assert cli("fit", path) == fast


@pytest.mark.parametrize("block", [1, 2, 7, 64])
def test_lines_do_not_depend_on_where_a_block_ends(tmp_path, monkeypatch, block):
    monkeypatch.setattr(source, "_BLOCK_LENGTH", block)
    monkeypatch.setattr("refreg.limits.LINE_LENGTH", 100)
    path = tmp_path / "lines"
    path.write_bytes("a,é\r\n\n1\r\ufeff2\x0c3\n4\u20285\n".encode() * 9 + b"6\x1a")
    expected = ["a,é\n", "\n", "1\n", "2\x0c3\n", "4\u20285\n"] * 9 + ["6"]
    assert list(source.Source(path, "lines", None).lines()) == expected
    path.write_text("1\n" * 40 + "2" * 99 + "\n" + "3" * 100 + "\n4\n")
    with pytest.raises(LimitError, match="line 42: the limit is 100"):
        list(source.Source(path, "lines", None).lines())


def test_a_cluster_shows_its_progress(write, address):
    shown = []
    with contextlib.ExitStack() as stack:
        tables = [stack.enter_context(open_table(str(f))) for f in split(write, lines(99), 2)]
        spread = stack.enter_context(cluster(None, address))
        Design(tables, ModelOptions(x=("a",)), shown.append, spread).sums()
    assert shown == ["1 of 2 parts: 50 rows", "2 of 2 parts: 100 rows"]


@pytest.mark.heavy
def test_a_worker_may_be_killed_in_mid_run(cli, write):
    files, killed = split(write, lines(70_000), 7), []
    with running_cluster() as local, distributed.Client(local, set_as_default=False) as client:
        processes = client.run(os.getpid)

        def kill():
            while not killed:
                busy = [worker for worker, tasks in client.processing().items() if tasks]
                if busy:
                    time.sleep(0.2)
                    os.kill(processes[busy[0]], signal.SIGKILL)
                    killed.append(busy[0])

        (killer := threading.Thread(target=kill, daemon=True)).start()
        outcome = cli("fit", *files, *MODEL, "--scheduler", local.scheduler_address)
        assert killed
        killer.join()
    assert outcome.out == cli("fit", *files, *MODEL).out


@pytest.mark.heavy
def test_local_jobs_leave_no_process_behind(cli, write):
    files = split(write, lines(1500), 2)
    for more, status in ([], 0), (["--weights", "a"], 2):
        command = [sys.executable, "-m", "refreg", "fit", *files, *MODEL, "--jobs", "2", *more]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen(command, start_new_session=True, **pipes)
        out, err = process.communicate()
        assert (status, out, err) == cli("fit", *files, *MODEL, *more)
        for other in psutil.process_iter(["status"]):
            with contextlib.suppress(ProcessLookupError):
                assert other.info["status"] == "zombie" or os.getsid(other.pid) != process.pid


def test_no_scheduler_at_the_address(cli, write, monkeypatch):
    monkeypatch.setattr("refreg.tables.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        outcome = cli("fit", write("x,y\n1,2\n2,3\n"), "--scheduler", address)
    assert (outcome.status, "no Dask scheduler answers" in outcome.err) == (2, True)
    assert cli("fit", write("x,y\n1,2\n2,3\n"), "--scheduler", "none://127.0.0.1:1").status == 2
