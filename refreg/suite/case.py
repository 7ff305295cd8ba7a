"""One case of the suite, and the choice among cases."""

import re
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from fnmatch import translate
from functools import cache, lru_cache
from typing import Any

from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import COMPLEX_OPERATIONS
from refreg.solvers.forms import EMPTY, LAYOUTS, ending_of, forms_of
from refreg.suite.recipes import Recipe, as_input, checksum, matrix
from refreg.tolerances.formats import ALL_FORMATS, COMPLEX_FORMATS, FORMATS, format_named

SIZES = "small", "large", "all"

# The fields of a case in its file, in their order, and those that are left out when empty.
_EXTRAS = "alternatives", "undefined", "noise", "series"
_STORED = "id", "format", "may_refuse", "must_refuse", "input", "expected", *_EXTRAS
_OPTIONAL = "must_refuse", *_EXTRAS


@dataclass(frozen=True)
class Case:
    id: str
    operation: str = field(repr=False)
    family: str = field(repr=False)  # with its operation, as in "fit/offset"
    catches: str = field(repr=False)
    format: str = field(repr=False)
    may_refuse: bool = field(repr=False)
    input: dict[str, Any] = field(repr=False)
    expected: dict[str, Any] = field(repr=False)
    must_refuse: bool = field(default=False, repr=False)
    alternatives: Sequence[dict[str, Any]] = field(default=(), repr=False)
    undefined: Sequence[str] = field(default=(), repr=False)
    noise: Sequence[str] = field(default=(), repr=False)
    series: Sequence[dict[str, Any]] = field(default=(), repr=False)  # further inputs

    def __str__(self) -> str:
        return self.id

    def stored(self) -> dict[str, Any]:
        """The case as it stands in its file."""
        fields = {name: getattr(self, name) for name in _STORED}
        return {name: value for name, value in fields.items() if value or name not in _OPTIONAL}


@dataclass(frozen=True, eq=False, repr=False)
class LargeCase(Case):
    """Its input is made from its recipe when asked for, and only the latest is kept."""

    recipe: Recipe = field(default_factory=dict)
    sha256: str = ""

    @property  # type: ignore[misc]
    def input(self) -> dict[str, Any]:
        return _made(self)

    @input.setter
    def input(self, _: object) -> None:
        """The constructor has none to give."""

    def __eq__(self, other: object) -> bool:
        names = "id", "sha256", "recipe"
        return all(getattr(self, name) == getattr(other, name, None) for name in names)

    def __hash__(self) -> int:
        return hash((self.id, self.sha256))


@lru_cache(maxsize=1)
def _made(case: LargeCase) -> dict[str, Any]:
    try:
        rows = matrix(case.recipe)
        if checksum(rows) != case.sha256:
            raise ValueError("it does not give the input of its checksum")
        return as_input(case.operation, case.recipe, rows, case.format in COMPLEX_FORMATS)
    except (ValueError, TypeError, LookupError, ArithmeticError) as error:
        raise InputError(f"the recipe of {case.id} is damaged: {error}") from None


def in_each_form(case: Case) -> Iterator[Case]:
    """The case, and then a copy under another id for each form that an array library gets it in."""
    yield case
    if isinstance(case, LargeCase):  # each takes seconds, so the layouts take turns
        turn = LAYOUTS[case.recipe["seed"] % len(LAYOUTS)]
        forms = [turn] if case.operation in COMPLEX_OPERATIONS else []
    else:
        forms = forms_of(case.operation, case.input, ALL_FORMATS[case.format])
    for form in forms:
        # With no entries the cases of all families are alike.
        if form not in EMPTY or case.family.endswith("/basic"):
            variant = copy(case)
            object.__setattr__(variant, "id", case.id + ending_of(form))
            yield variant


def matches(case_id: str, patterns: Sequence[str]) -> bool:
    """A pattern is a glob on the id, or the start of its path: `fit/rank` means `fit/rank/*`."""
    return any(_compiled(pattern).match(case_id) for pattern in patterns)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(f"{translate(pattern)}|{translate(pattern.rstrip('/') + '/*')}")


def as_globs(globs: str | Sequence[str]) -> list[str]:
    return [globs] if isinstance(globs, str) else list(globs or ())


def is_wanted(case_id: str, only: Sequence[str], skip: Sequence[str]) -> bool:
    return (not only or matches(case_id, only)) and not matches(case_id, skip)


def chosen(
    suite: Sequence[Case],
    only: str | Sequence[str],
    skip: str | Sequence[str],
    format: str | None,
    size: str = "all",
) -> list[Case]:
    only, skip = as_globs(only), as_globs(skip)
    if size not in SIZES:
        raise InputError(f"the size must be small, large or all, not {quoted(size)}")
    sized = [c for c in suite if size == "all" or isinstance(c, LargeCase) == (size == "large")]
    for glob in only:
        # The same options may serve several formats, so a case of any will do.
        if not any(matches(case.id, [glob]) for case in sized):
            is_elsewhere = any(matches(case.id, [glob]) for case in suite)
            advice = "add --size all" if is_elsewhere else "see `refreg vectors list`"
            raise InputError(f"no case matches --only {quoted(glob, 100)}: {advice}")
    wanted = FORMATS if format is None else [format_named(format, ALL_FORMATS).name]
    return [case for case in sized if case.format in wanted and is_wanted(case.id, only, skip)]
