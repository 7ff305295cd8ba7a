"""The pickles of the first two releases, which hold refreg's internal classes as they then were.

A class that is still a kind of result is found by its name, wherever it lives now. Any other is
read as `Remains`, which only keeps attributes, and a migration makes today's record from those.
"""

import struct
import sys
from collections import namedtuple
from collections.abc import Iterator
from fractions import Fraction
from types import ModuleType
from typing import Any

from refreg.arithmetic import arithmetic_for, with_digits
from refreg.floating.fitting import Task
from refreg.floating.model import History
from refreg.floating.rule import first_attempt
from refreg.floating.truncation import tol_for_rank
from refreg.pickles import MIGRATIONS, Fields
from refreg.rational.intervals import Proven
from refreg.regression.data import Data, Observation
from refreg.regression.results import Fit
from refreg.regression.solution import Rows
from refreg.stored import fits
from refreg.stored.kinds import CLASSES, answer_record, read_mpf
from refreg.trees import map_leaves

# What those pickles name, and `pickle.load` would no longer find. By module, under `refreg`.
_GONE = {
    "judge": "",
    "judge.findings": "Finding",
    "judge.grading": "Result",
    "judge.report": "Report",
    "judge.verification": "Verification",
    "nag.selection": "StepResult",
    "rational.certified": "CertifiedFit _Attempts",
    "rational.normal": "ExactSolution",
    "regression.estimator": "TriangularEstimator",
    "regression.factors": "Factors",
    "regression.floating": "FloatingSolution DeficientSolution TruncatedSolution "
    "TriangularEstimator",
    "regression.model": "Model _History",
    "regression.observations": "Deletion",
    "regression.paths": "Selection Step FrozenDict",
    "regression.rank": "Deficiency",
    "regression.relations": "Relation",
    "regression.search": "Search",
    "regression.selection": "Selector",
    "regression.selection_qr": "Search",
    "regression.truncation": "Truncation",
}
_ARRAY_TYPES = {"f8": "d", "f4": "f", "f2": "e", "i8": "q", "i4": "i", "b1": "?", "O8": ""}
_TINY_TOL = Fraction(1, 2**100_000)  # it cuts only the singular values that are 0


_Deletion = namedtuple("_Deletion", "slack residual rss")  # protocol 0 needs a real tuple


class Remains:
    """An object of a class that is gone, or that must not be run. It may have been a tuple."""

    entries: tuple[Any, ...] = ()
    state: Any = None  # if that is not a dict of attributes

    def __new__(cls, *entries: Any) -> "Remains":
        made = super().__new__(cls)
        made.entries = entries
        return made

    def __setstate__(self, state: Any) -> None:
        vars(self).update(state if isinstance(state, dict) else {"state": state})

    def __iter__(self) -> Iterator[Any]:
        return iter(self.entries)


def successor(name: str) -> Any:
    """What stands for a class or function that a released pickle names."""
    others = {
        "CertifiedFit": Fit,
        "Proven": Proven,
        "Deletion": _Deletion,
        "with_digits": with_digits,
        "_restore": lambda digits, *parts: read_mpf(digits, parts),
    }
    return CLASSES.get(name) or others.get(name, Remains)


def register_released() -> None:
    MIGRATIONS.update(
        Fit=_fit, Sums=_sums, Model=fits.model_record, Selector=_selector, Answer=_answer
    )
    for path, names in _GONE.items():
        module = sys.modules.setdefault(f"refreg.{path}", ModuleType(f"refreg.{path}"))
        for name in names.split():
            vars(module).setdefault(name, successor(name))


def _sums(old: Fields) -> Fields:
    products = fits.products_record(old["_products"])
    return {"names": old["_terms"], "intercept": old["_intercept"], "products": products}


def _selector(old: Fields) -> Fields:
    variables, fixed = old["_search"].variables, old["_fixed"]
    return fits.selector_record(old, [j for j in variables[:fixed] if j >= 0], variables[fixed:])


def _answer(old: Fields) -> Fields:
    outputs = {name: map_leaves(_array, output) for name, output in old["outputs"].items()}
    return answer_record(old | {"outputs": outputs})


def _array(old: Any) -> Any:
    """The numbers in the remains of a NumPy array or scalar, read without NumPy."""
    if not isinstance(old, Remains):
        return old
    if old.state:
        _, shape, dtype, is_by_columns, data = old.state
    elif len(old.entries) == 2:
        (dtype, data), shape, is_by_columns = old.entries, (), False
    else:  # as protocol 5 has it
        data, dtype, shape, order = old.entries[:4]
        is_by_columns = order == "F"
    code = dtype.state[1].replace("|", "<") + _ARRAY_TYPES[dtype.entries[0]]
    numbers = data if isinstance(data, list) else [x for (x,) in struct.iter_unpack(code, data)]
    if len(shape) < 2:
        return numbers if shape else numbers[0]
    rows, columns = shape
    starts = range(rows) if is_by_columns else range(0, rows * columns, columns)
    return [numbers[k::rows] if is_by_columns else numbers[k : k + columns] for k in starts]


def _fit(old: Fields) -> Fields:
    rows = None if old["_rows"] is None else fits.plain_rows(_rows(old["_rows"]))
    transform = getattr(old["_estimator"], "rows", None)
    source = {"rows": rows, "constraints": transform and _constraints(transform)}
    if hasattr(old["_solution"], "products"):
        is_certified = "_attempts" in old or isinstance(old["_rounding"], Proven)
        source |= {
            "route": "certified" if is_certified else "exact",
            "digits": old["_rounding"].digits,
            "products": fits.products_record(old["_solution"].products),
        }
    else:
        precision = old["_rounding"].precision
        same = arithmetic_for(precision).widened  # stiff rows were held with more digits
        rows = [(tuple(same(row)), *same([y, weight])) for row, y, weight in rows or ()]
        tol = _tol(old, [Observation(*row) for row in rows], precision)
        source |= {
            "route": "fit",
            "rows": rows,
            "precision": precision,
            "tol": tol,
            "attempt": None,
        }
    return {"results": fits.results_of(old), "source": source}


def _rows(old: Any) -> list[Any]:
    if hasattr(old, "chunks"):  # those of an exact fit
        return [row for chunk in old.chunks for row in _rows(chunk)]
    if hasattr(old, "edits"):  # a model's, with the rows that came and went
        return list(History(old.start, old.edits, old.length))
    if hasattr(old, "columns"):
        return list(Data(old.names, old.columns, old.y, old.weights, old.intercept))
    return list(old)


def _tol(old: Fields, rows: list[Observation], precision: Any) -> Fraction | None:
    """The user's own was not kept, so this is one that gives the rank that was stored."""

    def refit(tol: Fraction | None) -> Fit:
        task = Task(old["names"][old["intercept"] :], old["intercept"], rows, tol)
        return task.fit(first_attempt(arithmetic_for(precision)))

    if refit(None).rank == old["rank"]:
        return None
    if (uncut := refit(_TINY_TOL)).rank <= old["rank"]:
        return _TINY_TOL
    return tol_for_rank(uncut._solution.singular_values(0), old["rank"])


def _constraints(transform: Rows) -> Rows:
    """Those that gave β' = Tβ, or some that say the same: a basis of the rows of I - T."""
    rows = [[(i == j) - x for j, x in enumerate(row)] for i, row in enumerate(transform)]
    basis = []
    while rows := list(filter(any, rows)):
        basis.append(pivot := rows.pop())
        k = next(j for j, x in enumerate(pivot) if x)
        rows = [[a - row[k] / pivot[k] * b for a, b in zip(row, pivot)] for row in rows]
    return basis
