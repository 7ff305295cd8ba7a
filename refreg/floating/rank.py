"""Finds the columns that are combinations of others. This runs only in the wider arithmetic.

There a column that depends exactly on others leaves nothing outside their span. But a column
z = a + b that was rounded to the format leaves that rounding, and fitting it would be fitting
noise. So z also counts as dependent if what it leaves is no more than a few roundings of the terms
z, a and b. That must hold in each row by itself, or a heavy row would hide the light ones.

For example, let z = a in a row of size 10²⁰, and let the two differ freely in ten rows of size 1.
Beside the length of z, what is left is only rounding. So the rows are levelled: each is divided by
the size of its terms, and z is fitted again. Now the ten rows show that it is independent.

To ask about a column, it is put in the place of y: it stands as c in the factors of the others.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.arithmetic.decimals import to_fraction
from refreg.floating.estimator import Conditioning
from refreg.floating.factors import Factors, factor_columns
from refreg.floating.rule import NEARLY_ALL, Rule
from refreg.linalg.householder import reflect
from refreg.linalg.triangular import back_substitute
from refreg.linalg.updates import combination_size, rounding_level
from refreg.regression.data import Data
from refreg.regression.solution import HALF, QUARTER, InDoubt

# Levelling the rows can bring out a term that was hidden, which then changes their sizes once more.
_LEVELLINGS = 2
# Rounding leaves under the cut-off divided by this only once in thousands of times.
_FAINTEST = 2**16


@dataclass(frozen=True)
class Relation:
    """A column of [1 X y] as a sum of multiples of others, by their positions there."""

    term: int
    multiples: dict[int, Fraction] = field(default_factory=dict)  # what is missing is exactly 0
    errors: dict[int, Fraction] = field(default_factory=dict)  # how far each may be off
    is_exact: bool = True
    is_coarse: bool = False  # the rounding is a large part of how the column varies

    def holds_in(self, row: Sequence[Number], asked: Arithmetic) -> bool:
        terms = [x * to_fraction(row[j]) for j, x in self.multiples.items()]
        terms.append(-to_fraction(row[self.term]))
        cut_off = asked.exact(rounding_level(len(self.errors) + 1, asked))
        return abs(sum(terms, Fraction(0))) <= cut_off * sum(abs(term) for term in terms)


@dataclass
class Dependence:
    """Says whether a column depends on others. Without `data`, it can look only at R."""

    rule: Rule
    data: Callable[[], Data] | None = None
    known: list[Relation] = field(default_factory=list)  # inexact ones that the rows have borne out

    def relation(self, part: Factors, terms: Sequence[int]) -> Relation | None:
        """Of the column that stands as c to those of R. `terms` are their positions, and last its.

        An exact relation comes without its multiples, which few callers need.
        """
        size, leftover = combination_size(part.r, part.c, part.arithmetic), part.residual_length
        if leftover > self.rule.cut_off(len(terms)) * size:
            return None
        if not self.rule.is_wide:
            raise InDoubt
        if not self.rule.checked(leftover, size, HALF):
            return Relation(terms[-1])
        if leftover * self._quarter > part.arithmetic.norm(part.c):
            return None  # beside nearly dependent columns the terms are huge, whatever the column
        for relation in self.known:
            if relation.term == terms[-1] and set(relation.errors) == set(terms[:-1]):
                return relation
        if found := self._within_rounding(part, terms):
            self.known.append(found)
        return found

    @property
    def _quarter(self) -> int:
        """The factor that is a quarter of the format's digits."""
        return 1 << int(QUARTER * self.rule.asked.bits)

    def _within_rounding(self, part: Factors, terms: Sequence[int]) -> Relation | None:
        arithmetic, cut_off = part.arithmetic, self.rule.cut_off(len(terms))
        relation = _inexact_relation(part, terms, cut_off)
        if self.data is None:
            return relation
        involved = (self._columns[j] for j in (relation.term, *relation.multiples))
        if not any(map(self.rule.asked.input_error, involved)):
            return None  # no number was rounded, so what is left over is real
        columns = {j: arithmetic.widened(self._columns[j]) for j in terms}
        leftovers, sizes = _row_by_row(relation, columns, arithmetic)
        for attempt in range(_LEVELLINGS):
            is_weighted = attempt == 0 and self.data().weights  # they must have no say in this
            if not is_weighted and all(abs(x) <= cut_off * s for x, s in zip(leftovers, sizes)):
                break
            part = _levelled(list(columns.values()), sizes, arithmetic)
            if part.residual_length > cut_off * combination_size(part.r, part.c, arithmetic):
                return None
            relation = _inexact_relation(part, terms, cut_off)
            leftovers, sizes = _row_by_row(relation, columns, arithmetic)
            if _swallows_a_term(relation, columns, cut_off * arithmetic.norm(sizes), arithmetic):
                return None
        if all(abs(x) * _FAINTEST <= cut_off * s for x, s in zip(leftovers, sizes)):
            return None  # rounding would have left more, so this is a real and tiny difference
        is_centred = self.data().intercept and terms[0] == 0
        variation = arithmetic.norm(part.c[1:] if is_centred else part.c)
        allowed = cut_off * variation * self._quarter
        return replace(relation, is_coarse=bool(part.residual_length > allowed))

    @cached_property
    def _columns(self) -> Columns:
        """Of [1 X y], without the weights and the rows that have none."""
        assert self.data
        data = self.data()
        ones = [[self.rule.asked.one] * len(data.y)] if data.intercept else []
        weights = data.weights or [True] * len(data.y)
        return [[x for x, w in zip(c, weights) if w] for c in (*ones, *data.columns, data.y)]


def _inexact_relation(part: Factors, terms: Sequence[int], cut_off: Number) -> Relation:
    """With 0 for each multiple that the rounding of the data could explain.

    If z = a + b, rounding gives z a multiple of 1e-17 of any third column. Were that column 1e20
    times shorter, the multiple would be 1000, and would spoil the shortest solution.
    """
    arithmetic = part.arithmetic
    size = combination_size(part.r, part.c, arithmetic)
    errors = [cut_off * size * s for s in Conditioning(part.r, arithmetic).sensitivities]
    multiples = dict(enumerate(back_substitute(part.r, part.c, arithmetic)))
    kept = [j for j, x in multiples.items() if abs(x) > errors[j]]
    if len(kept) < len(multiples):
        columns = part.stand_in()
        fewer = factor_columns([columns[j] for j in (*kept, -1)], part.exponents, arithmetic)
        if fewer.residual_length <= cut_off * size:
            multiples = dict(zip(kept, back_substitute(fewer.r, fewer.c, arithmetic)))
    return _in_users_units(part, terms, multiples, errors, is_exact=False)


def _in_users_units(
    part: Factors,
    terms: Sequence[int],
    multiples: dict[int, Number],
    errors: Vector,
    is_exact: bool,
) -> Relation:
    def unscaled(j: int, x: Number) -> Fraction:
        return part.arithmetic.exact(x, part.exponents[-1] - part.exponents[j])

    return Relation(
        terms[-1],
        {terms[j]: unscaled(j, x) for j, x in multiples.items() if x},
        {terms[j]: unscaled(j, error) for j, error in enumerate(errors)},
        is_exact,
    )


def _row_by_row(
    relation: Relation, columns: dict[int, Vector], arithmetic: Arithmetic
) -> tuple[Vector, Vector]:
    """What the relation leaves over in each row, and the size of its terms there."""
    leftovers = columns[relation.term]
    sizes = list(map(abs, leftovers))
    for j, multiple in relation.multiples.items():
        x = arithmetic.number(multiple)
        leftovers = arithmetic.axpy(-x, columns[j], leftovers)
        sizes = arithmetic.axpy(abs(x), list(map(abs, columns[j])), sizes)
    return leftovers, sizes


def _swallows_a_term(
    relation: Relation, columns: dict[int, Vector], rounding: Number, arithmetic: Arithmetic
) -> bool:
    """Whether the rounding of the heavy rows is larger than all of some term.

    Heavy rows with z = a, and one light row with z = a + 1, obey z = a + 1 to within rounding. That
    is no sign of dependence.
    """
    sizes = (
        abs(arithmetic.number(x)) * arithmetic.norm(columns[j])
        for j, x in relation.multiples.items()
    )
    return any(size <= rounding for size in sizes)


def _levelled(columns: Columns, sizes: Vector, arithmetic: Arithmetic) -> Factors:
    """The factors with each row over its size. A row of size 0 counts as the smallest."""
    smallest = min(filter(None, sizes))
    exponents = [-arithmetic.exponent(size or smallest) for size in sizes]
    pairs = [arithmetic.normalize_each(column, exponents) for column in columns]
    return factor_columns([column for column, _ in pairs], [e for _, e in pairs], arithmetic)


@dataclass(frozen=True)
class Basis:
    """Independent columns that span the design, and how the others depend on them."""

    factors: Factors  # of the independent columns, and y
    terms: list[int]  # their positions, and last that of y
    others: list[tuple[Relation, Factors]]  # each other column, standing as c

    def relations(self, conditioning: Conditioning, rule: Rule) -> list[Relation]:
        """Now with the multiples of the exact ones."""

        def completed(term: int, part: Factors) -> Relation:
            sizes = conditioning.error_sizes(part.c)
            found = back_substitute(part.r, part.c, part.arithmetic)
            multiples = {j: rule.checked(x, sizes[j], HALF) for j, x in enumerate(found)}
            errors = part.arithmetic.shift(sizes, -int(NEARLY_ALL * part.arithmetic.bits))
            terms = [*self.terms[:-1], term]
            return _in_users_units(part, terms, multiples, errors, is_exact=True)

        return [completed(r.term, part) if r.is_exact else r for r, part in self.others]


def find_basis(factors: Factors, terms: Sequence[int], dependence: Dependence) -> Basis:
    """Householder QR with column pivoting, which sets aside each column that is dependent.

    The next column is the one with the largest share of its length outside the span so far. That
    does not depend on units, and the intercept comes first.
    """
    arithmetic, columns = factors.arithmetic, factors.stand_in()
    lengths = list(map(arithmetic.norm, columns))
    basic: list[int] = []
    others: dict[int, Relation] = {}
    waiting = list(range(len(factors.r)))

    def part(last: int) -> tuple[Factors, list[int]]:
        places = [*basic, last]
        exponents = [factors.exponents[j] for j in places]
        made = Factors.of([columns[j] for j in places], exponents, factors.observations, arithmetic)
        return made, [terms[j] for j in places]

    def share_outside(j: int) -> Number:
        return lengths[j] and arithmetic.norm(columns[j][len(basic) :]) / lengths[j]

    while waiting:
        waiting.sort(key=share_outside, reverse=True)
        while waiting and (relation := dependence.relation(*part(waiting[0]))):
            others[waiting.pop(0)] = relation
        if waiting:
            basic.append(waiting.pop(0))
            carried = [columns[j] for j in (*basic, *waiting, *others, -1)]
            reflect(carried, len(basic) - 1, arithmetic)
    return Basis(*part(-1), [(relation, part(j)[0]) for j, relation in others.items()])
