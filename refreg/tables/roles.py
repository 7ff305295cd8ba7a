"""Decides which column of a table is the response, which the weights, and which are predictors."""

from collections.abc import Sequence
from dataclasses import dataclass

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.table import TextTable


@dataclass(frozen=True)
class ModelOptions:
    """As the user gave them."""

    y: str | None = None
    x: Sequence[str] = ()
    weights: str | None = None
    factors: Sequence[str] = ()
    baselines: Sequence[str] = ()  # each is COL=LEVEL
    left_out: Sequence[str] = ()  # of these, any that are columns are not read
    no_intercept: bool = False
    degree: int | None = None
    drop_missing: bool = False
    no_response: bool = False  # the columns are a plain matrix


class Roles:
    """The options as positions in a row. A NIST header or a default settles the rest."""

    def __init__(self, table: TextTable, options: ModelOptions) -> None:
        self._table, nist = table, table.nist
        self.intercept = not options.no_intercept and (nist.intercept if nist else True)
        self.degree = (nist.degree if nist else 1) if options.degree is None else options.degree
        if not 1 <= self.degree <= limits.DEGREE:
            raise LimitError(f"--degree must be between 1 and {limits.DEGREE}, not {self.degree}")
        self.weights = (
            None if options.weights is None else table.column(options.weights, "--weights")
        )
        self.factors = [table.column(name, "--factor") for name in self._split(options.factors)]
        if nist and nist.is_anova and not self.factors:
            self.factors = [0]
        pairs = (value.partition("=") for value in options.baselines)
        self.baselines = {table.column(name, "--baseline"): level for name, _, level in pairs}
        if not set(self.baselines) <= set(self.factors):
            raise InputError("--baseline takes COL=LEVEL, where COL is also given to --factor")
        listed = [table.column(name, "--x") for name in self._split(options.x)]
        left_out = list(map(table.find, self._split(options.left_out)))
        self.y, self.y_is_guessed = None, False
        if not options.no_response:
            self.y = self._response(options.y, [self.weights, *self.factors, *listed, *left_out])
        others = [j for j in table.names if j not in (self.y, self.weights)]
        self.x = [
            j for j in dict.fromkeys([*(listed or others), *self.factors]) if j not in left_out
        ]
        if self.y is not None and self.y in (*self.x, self.weights):
            raise InputError(
                f"the column {quoted(table.names[self.y])} cannot be the response and have "
                "another role"
            )
        self.used = [j for j in (*self.x, self.y, self.weights) if j is not None]

    def _split(self, values: Sequence[str]) -> list[str]:
        """A value is one name, which may hold a comma, or else a list of them."""
        lists = ([v] if self._table.find(v) is not None else v.split(",") for v in values)
        return [name for names in lists for name in names]

    def _response(self, wanted: str | None, taken: Sequence[int | None]) -> int:
        if wanted is not None:
            return self._table.column(wanted, "--y")
        free, named = [j for j in self._table.names if j not in taken], self._table.find("y")
        if not free:
            raise InputError(f"{self._table.name}: no column is left to be the response")
        if named is not None and named in free:
            return named
        self.y_is_guessed = not self._table.nist
        return free[-1]
