import compileall
import gc
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

from refreg.cli import main
from tests.margins import MARGIN, tolerances_times
from tests.support import NEEDS, ROOT, Outcome

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart():
    """Under PYTHONDONTWRITEBYTECODE each of hundreds of processes would compile refreg anew."""
    compileall.compile_dir(ROOT / "refreg", quiet=2)


def pytest_collection_finish():
    """Otherwise the collector goes through all that the peers' libraries hold, again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_terminal_summary(terminalreporter):
    """Sums up the skips by what they lack. `-rs` lists them."""
    reasons = (report.longrepr[2] for report in terminalreporter.stats.get("skipped", ()))
    counts = Counter(reason.removeprefix("Skipped: ").removeprefix(NEEDS) for reason in reasons)
    if counts:
        lacking = "; ".join(f"{what} ({count})" for what, count in counts.most_common())
        terminalreporter.write_line(f"Skipped for want of {lacking}.")
        terminalreporter.write_line("See the section Tests of docs/architecture.md.")


@pytest.fixture(params=[1, MARGIN], ids=["real", "wide"])
def real_and_wide_tolerances(request):
    with tolerances_times(request.param):
        yield


@pytest.fixture
def wide_tolerances():
    with tolerances_times(MARGIN):
        yield


@pytest.fixture
def cli(capsys):
    """Runs a refreg command in this process. An exception that escapes fails the test."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def make(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return make
