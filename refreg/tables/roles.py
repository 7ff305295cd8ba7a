"""Decides which column of a table is the response, which the weights, and which are predictors."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.dataset import Kinds
from refreg.tables.formula import read_formula
from refreg.tables.labels import Part, is_intercept, parts_of
from refreg.tables.table import Table
from refreg.tables.variables import Variable, plain, variable_of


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
    by_statsmodels: bool = False  # its rules hold where they differ from R's
    dates_in_seconds: bool = False  # as R counts a date that has a time of day
    signs_are_levels: bool = False  # in a factor, "-" and "?" are no missing values, as in R


class Roles:
    """The options as variables. A NIST header or a default settles the rest."""

    def __init__(self, table: Table, kinds: Kinds, options: ModelOptions) -> None:
        self._table, self._kinds, self._options, nist = table, kinds, options, table.nist
        self.intercept = not options.no_intercept and (nist.intercept if nist else True)
        self.weights = self._variable(options.weights, "--weights")
        self.y, self.y_is_guessed = self._variable(options.y, "--y"), False
        self._factors = [table.column(name, "--factor") for name in self._split(options.factors)]
        self._left_out = list(map(table.find, self._split(options.left_out)))
        self.terms: list[tuple[Variable, ...]] = []
        self.labelled: dict[str, list[Part]] = {}
        self._mentioned: list[Variable] = []
        self._unnamed: list[int] = []  # the columns that are in the model by default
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
        # R leaves out a row that lacks any column of the formula, even one after a minus.
        extra = [] if options.by_statsmodels else self._mentioned
        self.needed = self._columns_of(*self.variables, self.y, self.weights, *extra)
        numeric = [v for v in (*self.variables, self.y, self.weights) if v and v.is_numeric]
        named = [j for j in self._columns_of(*numeric) if j not in self._unnamed]
        self.dates = [j for j in named if kinds.of(j) == "date"]
        self.codes = [j for j in self._columns_of(*numeric) if kinds.stated(j) == "category"]
        pairs = (value.partition("=") for value in options.baselines)
        self.baselines = {table.column(name, "--baseline"): level for name, _, level in pairs}
        if not set(self.baselines) <= {v.expression for v in self.variables if v.kind == "factor"}:
            raise InputError("--baseline takes COL=LEVEL, where COL is also given to --factor")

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
        self._unnamed += [] if listed else self._others()
        for j in dict.fromkeys([*(listed or self._others()), *factors]):
            if j in self._left_out:
                continue
            is_factor = j in factors or self._kinds.stated(j) == "category"
            self.terms.append(
                (replace(plain(table, j, is_factor), degree=1 if is_factor else degree),)
            )

    def _from_formula(self, text: str, options: ModelOptions) -> None:
        if (
            options.x
            or options.degree is not None
            or (self.y and not text.lstrip().startswith("~"))
        ):
            raise InputError("--formula states the model, so --x, --y and --degree do not apply")
        formula = read_formula(text, self._table, self.y, self._typed)
        self.y = self._numeric(formula.response)
        self.intercept = formula.intercept and not options.no_intercept
        left_out = set(self._left_out)
        self.terms = [t for t in formula.terms if left_out.isdisjoint(self._columns_of(*t))]
        self._mentioned = [v for v in formula.mentioned if left_out.isdisjoint(v.columns)]

    def _typed(self, variable: Variable) -> Variable:
        """As in R and statsmodels, a formula takes a column of text for a factor."""
        j = variable.expression
        if variable.kind != "number" or not isinstance(j, int):
            return self._by_its_program(variable)
        is_factor = j in self._factors or self._kinds.of(j) in ("text", "category")
        return replace(variable, kind="factor") if is_factor else variable

    def _by_its_program(self, variable: Variable) -> Variable:
        """R's scale divides by n − 1, and statsmodels' by n."""
        if self._options.by_statsmodels and variable.kind == "scale":
            return replace(variable, kind="standardize")
        return variable

    def _from_labels(self, options: ModelOptions) -> None:
        labels = [label for label in options.labels if not is_intercept(label, self._table)]
        self.intercept = len(labels) < len(options.labels) and not options.no_intercept
        for label in labels:
            parts = parts_of(label, self._table, options.labels_formula)
            computed = (v.label for v, _ in parts if v.label not in self._table.names.values())
            if options.by_statsmodels and any(" ^ " in text for text in computed):
                raise InputError(f"to statsmodels, the ^ in {quoted(label)} is not a power")
            self.labelled[label] = [(self._by_its_program(v), text) for v, text in parts]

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
        j = self._table.find("y")
        if j is None or j not in free:
            own = [j for j in free if j not in self._table.from_folders]
            if not own:
                raise InputError(f"{self._table.name}: no column is left to be the response")
            j, self.y_is_guessed = own[-1], not self._table.nist
        if self._kinds.stated(j) == "category":
            raise InputError(
                f"{self._table.name}: the column {quoted(self._table.names[j])} holds categories, "
                "so it is not taken for the response: choose one with --y"
            )
        self._unnamed.append(j)
        return plain(self._table, j)
