"""From the variables of a model to the columns of its design."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from refreg.arithmetic.inputs import check_width
from refreg.display import quoted
from refreg.errors import InputError
from refreg.tables.factor import Factor
from refreg.tables.roles import Roles
from refreg.tables.variables import Variable

Product = tuple[tuple[Variable, Any], ...]  # each variable with its level, or else its degree
Factors = Mapping[Variable, Factor]


def coded(roles: Roles, factors: Factors) -> list[tuple[str, Product]]:
    """Each column with its name. It also sets the baselines."""
    if roles.labelled:
        return _labelled(roles, factors)
    columns: list[tuple[str, Product]] = []
    for term, contrasts in _contrasts(roles):
        choices = [_choices(v, factors, v in contrasts, roles) for v in term]
        check_width(len(columns) + math.prod(map(len, choices)), "the model")
        for backwards in product(*choices[::-1]):  # the first variable varies fastest
            names, selectors = zip(*backwards[::-1])
            columns.append((":".join(names), tuple(zip(term, selectors))))
    return columns


def _contrasts(roles: Roles) -> Iterator[tuple[tuple[Variable, ...], set[Variable]]]:
    """R's rule: a factor loses a level if the model already has the term without that factor.

    With no intercept, the first factor of all keeps its levels, unless --baseline names one.
    """
    earlier: list[set[Variable]] = [set()]
    is_first = not roles.intercept
    for term in roles.terms:
        contrasts = set()
        for variable in (v for v in term if v.is_factor):
            rest = set(term) - {variable}
            keeps_levels = is_first and variable.expression not in roles.baselines
            if any(rest <= other for other in earlier) and not keeps_levels:
                contrasts.add(variable)
            is_first = False
        earlier.append(set(term))
        yield term, contrasts


def _choices(
    variable: Variable, factors: Factors, loses_a_level: bool, roles: Roles
) -> Sequence[tuple[str, Any]]:
    label, degrees = variable.label, range(1, variable.degree + 1)
    if variable.kind in ("powers", "orthogonal"):
        return [(f"{label}{k}", k) for k in degrees]
    if not variable.is_factor:
        return [(f"{label}^{k}" if k > 1 else label, k) for k in degrees]
    factor = factors[variable]
    levels = factor.levels
    baseline = levels[0] if factor.wanted is None else factor.level_named(*factor.wanted)
    if loses_a_level:
        factor.baseline = baseline
        levels.remove(baseline)
    elif variable.is_releveled:
        levels.sort(key=lambda level: level != baseline)
    return [(factor.name_of(level), level) for level in levels]


def _labelled(roles: Roles, factors: Factors) -> list[tuple[str, Product]]:
    def selector(variable: Variable, text: str, label: str) -> Any:
        if variable.is_factor and text:
            return factors[variable].level_named(text, f"the term {quoted(label)}")
        if not variable.is_factor and (text or "1") in map(str, range(1, variable.degree + 1)):
            return int(text or 1)
        raise InputError(f"the term {quoted(label)} is not a column that refreg can form")

    columns = [
        (label, tuple((variable, selector(variable, text, label)) for variable, text in parts))
        for label, parts in roles.labelled.items()
    ]
    for variable, factor in factors.items():
        named = {level for _, parts in columns for v, level in parts if v == variable}
        if len(unnamed := set(factor.levels) - named) == 1:
            factor.baseline = unnamed.pop()
            if factor.wanted and factor.level_named(*factor.wanted) != factor.baseline:
                raise InputError(f"{factor.wanted[1]}: the terms have another baseline")
    check_width(len(columns), "the model")
    return columns
