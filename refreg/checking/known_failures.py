"""Known-failure lists: one id or glob a line, and anything after # is a comment."""

from collections.abc import Sequence
from dataclasses import replace

from refreg.checking.results import Result
from refreg.files import PathLike, read_text
from refreg.suite.case import Case, matches


def read_known(path: PathLike) -> list[str]:
    entries = (line.partition("#")[0].strip() for line in read_text(path).splitlines())
    return [entry for entry in entries if entry]


def known_text(results: Sequence[Result]) -> str:
    lines = (f"{result.id}  # {result.verdict}\n" for result in results if result.passed is False)
    return "# Known failures for `refreg check --known-failures`.\n" + "".join(lines)


def apply_known(
    results: Sequence[Result], entries: Sequence[str], suite: Sequence[Case]
) -> tuple[list[Result], list[str]]:
    """The results with their known failures marked, and complaints about outdated entries."""
    by_id, complaints, listed = {result.id: result for result in results}, [], set()
    ids = {case.id: case.format for case in suite}
    formats_run = {ids[result.id] for result in results}
    for entry in entries:
        named = (
            [entry] if entry in ids else [case_id for case_id in ids if matches(case_id, [entry])]
        )
        listed.update(named)
        # An entry is outdated only if none of its cases fails, so all of them must have been run.
        outcomes = [by_id.get(case_id) for case_id in named if ids[case_id] in formats_run]
        if not named:
            complaints.append(f"{entry} is listed as a known failure, but there is no such case")
        elif all(r and r.passed is not False for r in outcomes) and any(
            r and r.passed for r in outcomes
        ):
            complaints.append(f"{entry} is listed as a known failure, but now passes: remove it")
    return [replace(r, known=r.passed is False and r.id in listed) for r in results], complaints
