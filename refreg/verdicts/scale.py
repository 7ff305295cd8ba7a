"""The verdicts, from the best to the worst, and which of them pass."""

from collections.abc import Iterable

VERDICTS = (
    "stable",
    "normwise",
    "not-shortest",
    "truncated",
    "refused",
    "inaccurate",
    "crashed",
    "unsupported",
)
# For one number only: no bound holds that could tell right from wrong.
UNJUDGED = "unjudged"

_RIGHT_FOR_NEARBY_DATA = "normwise", "not-shortest", "truncated"


def worst(verdicts: Iterable[str]) -> str:
    judged = (verdict for verdict in verdicts if verdict != UNJUDGED)
    return max(judged, key=VERDICTS.index, default=UNJUDGED)


def passes(verdict: str, strict: bool = False, may_refuse: bool = False) -> bool | None:
    """None for what is not counted."""
    if verdict in ("unsupported", UNJUDGED):
        return None
    if verdict in _RIGHT_FOR_NEARBY_DATA or (verdict == "refused" and may_refuse):
        return not strict
    return verdict == "stable"
