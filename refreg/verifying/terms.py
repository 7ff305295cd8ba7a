"""Matches the names that a program gives its terms to those of a fit."""

import re
from collections.abc import Callable, Sequence
from itertools import permutations

from refreg.regression.results import Fit
from refreg.tables.labels import INTERCEPT_NAMES, split_outside

_MOST_PERMUTED = 4


def is_constant(label: str) -> bool:
    return label.strip().casefold() in INTERCEPT_NAMES


def _spelling(label: str) -> str:
    """What site=north, R's sitenorth and statsmodels' C(site)[T.north] have in common."""
    return re.sub(r"\b(?:C|I|Q|(?:as\.)?factor)\(|\bnp\.|\[T\.|[\W_]", "", label).casefold()


def _in_any_order(label: str) -> str:
    """R puts the variables of b:a in the order of their first mention, and statsmodels does not."""
    return ":".join(sorted(map(_spelling, split_outside(label, ":"))))


def find_term(label: str, fit: Fit) -> int | None:
    """By its name, however another program spells it, or as B0, B1, … or x1, x2, …."""
    if fit.names.count(label) == 1:
        return fit.names.index(label)
    for same in str.casefold, _spelling, _in_any_order:
        found = [j for j, name in enumerate(fit.names) if same(name) == same(label)]
        if len(found) == 1 and same(label):
            return found[0]
    folded = label.strip().casefold()
    if fit.intercept and is_constant(label):
        return 0
    if not re.fullmatch(r"[bx]?\d{1,6}", folded, re.ASCII) or folded == "x0":
        return None
    if folded[0] == "x" and any(re.fullmatch(r"(?i)x\d+", name) for name in fit.names):
        return None
    j = int(folded[1:]) - (not fit.intercept) if folded[0] in "bx" else int(folded)
    return j if 0 <= j < len(fit.names) else None


def terms_by_source(
    sources: Sequence[str], terms: Sequence[str], same: Callable[[str], str] = _spelling
) -> dict[str, list[str]]:
    """A source such as dose:site has the terms whose parts start with its own, as dose:siteNorth.

    Where several sources could have a term, as x and x2 could have x2, the longest does.
    """
    parts = {name: list(map(same, split_outside(name, ":"))) for name in (*sources, *terms)}

    def has(source: str, term: str) -> bool:
        own, its = parts[source], parts[term]
        orders = permutations(own) if len(own) <= _MOST_PERMUTED else [own]
        return len(own) == len(its) and any(all(map(str.startswith, its, o)) for o in orders)

    found: dict[str, list[str]] = {source: [] for source in sources}
    for term in (term for term in terms if not is_constant(term)):
        owners = [source for source in sources if has(source, term)]
        # A level may have a colon in it.
        owners = owners or [source for source in sources if same(term).startswith(same(source))]
        if owners:
            found[max(owners, key=len)].append(term)
    return found
