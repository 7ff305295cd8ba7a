"""Decides which column of a table is the response, which the weights, and which are predictors."""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.cells import is_text, looks_numeric
from refreg.tables.formula import read_formula
from refreg.tables.labels import Part, is_intercept, parts_of
from refreg.tables.table import Table
from refreg.tables.variables import Variable, plain, variable_of

_SAMPLE_ROWS = 1_000


@dataclass(frozen=True)
class ModelOptions:
    """As the user gave them, or as a program's output states them."""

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
    formula: str | None = None
    labels: Sequence[str] = ()  # of a program's coefficients: they name each column of the design
    labels_formula: str = ""  # the one that the program printed with them


class Roles:
    """The options as variables. A NIST header or a default settles the rest."""

    def __init__(self, table: Table, options: ModelOptions) -> None:
        self._table, nist = table, table.nist
        self.intercept = not options.no_intercept and (nist.intercept if nist else True)
        self.weights = self._variable(options.weights, "--weights")
        self.y, self.y_is_guessed = self._variable(options.y, "--y"), False
        self._factors = [table.column(name, "--factor") for name in self._split(options.factors)]
        self._left_out = list(map(table.find, self._split(options.left_out)))
        self.terms: list[tuple[Variable, ...]] = []
        self.labelled: dict[str, list[Part]] = {}
        if options.labels:
            self._from_labels(options)
        elif options.formula is not None:
            self._from_formula(options.formula, options)
        else:
            self._from_columns(options)
        parts = [[variable for variable, _ in parts] for parts in self.labelled.values()]
        self.variables = list(dict.fromkeys(v for term in (*self.terms, *parts) for v in term))
        if self.y is None and not options.no_response:
            self.y = self._default_response(self._columns_of(*self.variables))
        if self.y and self.y in (*self.variables, self.weights):
            raise InputError(
                f"the column {quoted(self.y.label)} cannot be the response and have another role"
            )
        self.used = self._columns_of(*self.variables, self.y, self.weights)
        pairs = (value.partition("=") for value in options.baselines)
        self.baselines = {table.column(name, "--baseline"): level for name, _, level in pairs}
        if not set(self.baselines) <= {v.expression for v in self.variables if v.is_factor}:
            raise InputError("--baseline takes COL=LEVEL, where COL is also given to --factor")

    def only(self, variable: Variable) -> "Roles":
        alone = copy(self)
        alone.variables, alone.used = [variable], variable.columns
        return alone

    def _from_columns(self, options: ModelOptions) -> None:
        table, nist = self._table, self._table.nist
        degree = (nist.degree if nist else 1) if options.degree is None else options.degree
        if not 1 <= degree <= limits.DEGREE:
            raise LimitError(f"--degree must be between 1 and {limits.DEGREE}, not {degree}")
        factors = self._factors
        if not factors and nist and nist.is_anova:
            factors = [0]  # NIST lists the treatment first
        listed = [table.column(name, "--x") for name in self._split(options.x)]
        if self.y is None and not options.no_response:
            self.y = self._default_response([*factors, *listed])
        if self.y and self.y.expression in factors:
            listed = [*listed, *self.y.columns]  # which is then refused
        for j in dict.fromkeys([*(listed or self._others()), *factors]):
            if j in factors and j not in self._left_out:
                self.terms.append((plain(table, j, is_factor=True),))
            elif j not in self._left_out:
                self.terms.append((replace(plain(table, j), degree=degree),))

    def _from_formula(self, text: str, options: ModelOptions) -> None:
        if (
            options.x
            or options.degree is not None
            or (self.y and not text.lstrip().startswith("~"))
        ):
            raise InputError("--formula states the model, so --x, --y and --degree do not apply")
        formula = read_formula(text, self._table, self._others())
        self.y = self._numeric(formula.response) or self.y
        self.intercept = formula.intercept and not options.no_intercept
        factors = {*self._factors, *self._text_columns()}
        for term in formula.terms:
            if not set(self._columns_of(*term)) & set(self._left_out):
                self.terms.append(
                    tuple(
                        replace(v, kind="factor")
                        if v.kind == "number" and v.expression in factors
                        else v
                        for v in term
                    )
                )

    def _from_labels(self, options: ModelOptions) -> None:
        labels = [label for label in options.labels if not is_intercept(label, self._table)]
        self.intercept = len(labels) < len(options.labels) and not options.no_intercept
        for label in labels:
            self.labelled[label] = parts_of(label, self._table, options.labels_formula)

    def _text_columns(self) -> list[int]:
        """As in R and statsmodels, a formula takes these for factors."""
        batch = next(self._table.batches(_SAMPLE_ROWS), None)
        columns = ((j, set(batch.columns[j])) for j in self._table.names) if batch else ()
        return [j for j, c in columns if any(map(is_text, c)) and not any(map(looks_numeric, c))]

    def _variable(self, text: str | None, option: str) -> Variable | None:
        """A column or, as in log(y), arithmetic on columns."""
        if text is None:
            return None
        if self._table.find(text) is None and re.search(r"\w\(|[`$/*^+.]", text):
            try:
                return self._numeric(variable_of(text, self._table))
            except InputError as error:
                raise type(error)(f"{option}: {error}") from None
        return plain(self._table, self._table.column(text, option))

    def _numeric(self, variable: Variable | None) -> Variable | None:
        if variable and variable.kind != "number":
            raise InputError(f"{quoted(variable.label)} must be a column, or arithmetic on columns")
        return variable

    def _columns_of(self, *variables: Variable | None) -> list[int]:
        return list(dict.fromkeys(j for v in variables if v for j in v.columns))

    def _others(self) -> list[int]:
        """A column that the weights are only worked out from may still be a predictor."""
        taken = [*self._columns_of(self.y), self.weights and self.weights.expression]
        return [j for j in self._table.names if j not in taken]

    def _split(self, values: Sequence[str]) -> list[str]:
        """A value is one name, which may hold a comma, or else a list of them."""
        lists = ([v] if self._table.find(v) is not None else v.split(",") for v in values)
        return [name for names in lists for name in names]

    def _default_response(self, taken: Sequence[int]) -> Variable:
        free = [j for j in self._others() if j not in (*taken, *self._left_out)]
        if not free:
            raise InputError(f"{self._table.name}: no column is left to be the response")
        if (named := self._table.find("y")) is not None and named in free:
            return plain(self._table, named)
        self.y_is_guessed = not self._table.nist
        return plain(self._table, free[-1])
