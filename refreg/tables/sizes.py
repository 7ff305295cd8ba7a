"""The limits on what a file may unpack to. They grow with the file, so they do not cap its rows."""

from refreg import limits
from refreg.errors import LimitError

CELL_BYTES = 2  # the least that a cell takes as text


def check_unpacked(name: str, packed: int, unpacked: int) -> None:
    if unpacked > limits.UNPACKED_BYTES + limits.UNPACKED_RATIO * packed:
        raise LimitError(
            f"{name} unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes and "
            f"{limits.UNPACKED_RATIO} for each of its own: if it is real data, give it as plain CSV"
        )


def check_idle(name: str, lines: int, rows: int) -> None:
    """Of the lines so far, `rows` held data."""
    if lines - rows > limits.SHEET_ROWS + limits.IDLE_LINES_PER_ROW * rows:
        raise LimitError(
            f"{name} has too many lines without data: the limit is {limits.SHEET_ROWS:,}, and "
            f"{limits.IDLE_LINES_PER_ROW} more for each row"
        )


def check_columns(name: str, count: int) -> None:
    if count > limits.FILE_COLUMNS:
        raise LimitError(
            f"{name} has {count:,} columns; the limit is {limits.COLUMNS:,} in a model and "
            f"{limits.FILE_COLUMNS:,} in a file"
        )
