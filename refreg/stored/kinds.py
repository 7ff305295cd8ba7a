"""Each kind of thing that can be in a result, with its record.

A kind's name and the names of its fields are in users' files. A field may be added, with a default.
Any other change needs a new `VERSION`, and a step in `restore` from the one before.
"""

import copyreg
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any

from refreg.arithmetic import Number, with_digits
from refreg.arithmetic.short import SHORT_FORMATS, ShortFloat
from refreg.checking.report import Report
from refreg.checking.results import Result
from refreg.display import Heading, Marked, Table
from refreg.floating.model import Model
from refreg.floating.selection import Selector
from refreg.hunting.judge import Attempt
from refreg.hunting.report import Hunt
from refreg.linalg.householder import Reflector
from refreg.linalg.records import QR, SVD, Givens
from refreg.nag import fitting, forward, inference, line, selection, updating
from refreg.pickles import READERS, Fields, record
from refreg.rational.sums import Sums
from refreg.regression.line import Simple
from refreg.regression.records import Anova, Estimate, Source
from refreg.regression.results import Fit
from refreg.regression.selection_results import FrozenDict, Selection, Step
from refreg.regression.statistics import Interval
from refreg.regression.subsets import Subset, Subsets
from refreg.solvers.runner import Answer
from refreg.stored import fits
from refreg.suite.case import Case, LargeCase
from refreg.teach.comparison import Comparison
from refreg.teach.exercises import Grade
from refreg.teach.explanation import Explanation
from refreg.verdicts.answers import plain_tree
from refreg.verifying.findings import Finding
from refreg.verifying.report import Verification
from refreg.verifying.statement import NotJudged

# These are nothing but their fields.
_PLAIN: list[type] = [
    *(Anova, Source, Estimate, Interval, Simple, Selection, Step, Subsets, Subset),
    *(SVD, Givens, Reflector, Comparison, Explanation, Table),
    *(Case, Report, Grade, Result, Hunt, Attempt, Verification, Finding, NotJudged),
    *(fitting.FitResult, fitting.RefitResult, fitting.NewResponseResult, forward.StepResult),
    *(inference.ConstrainedResult, inference.EstimateResult, inference.InfluenceResult),
    *(line.SimpleResult, selection.SubsetsResult, selection.CriteriaResult),
    *(updating.UpdateResult, updating.AddVariableResult),
]

CLASSES: dict[str, type] = {}  # by the name of the kind


def _fields(value: Any) -> Fields:
    names = [field.name for field in fields(value)] if is_dataclass(value) else value._fields
    return {name: getattr(value, name) for name in names}


def _register(cls: type, write: Callable[[Any], Fields], read: Callable[..., Any]) -> None:
    CLASSES[cls.__name__], READERS[cls.__name__] = cls, read
    copyreg.pickle(cls, lambda value: record(cls.__name__, write(value)))


def register_kinds() -> None:
    for cls in _PLAIN:
        _register(cls, _fields, cls)
    for cls in Heading, Marked:
        _register(cls, lambda text: {"object": str(text)}, cls)
    for cls in SHORT_FORMATS.values():
        _register(cls, lambda x: {"value": float(x)}, partial(_short, cls))
    READERS["mpf"] = read_mpf
    _register(
        FrozenDict, lambda entries: {"entries": dict(entries)}, lambda entries: FrozenDict(entries)
    )
    _register(LargeCase, lambda case: vars(case) | {"input": None}, LargeCase)
    _register(Answer, lambda answer: answer_record(vars(answer)), Answer)
    _register(QR, lambda qr: _fields(qr) | {"reflectors": list(qr._reflectors)}, QR)
    _register(Fit, fits.fit_record, fits.read_fit)
    _register(Sums, fits.sums_record, fits.read_sums)
    _register(Model, lambda model: fits.model_record(vars(model)), fits.read_model)
    _register(Selector, lambda s: fits.selector_record(vars(s), *s._roles), fits.read_selector)


def answer_record(attributes: Fields) -> Fields:
    """A solver may have answered in arrays or numbers of any type."""
    given = attributes["outputs"].items()
    outputs = {name: None if output is None else plain_tree(output) for name, output in given}
    return attributes | {"outputs": outputs}


def _short(cls: type[ShortFloat], value: float) -> ShortFloat:
    return cls(value)


def read_mpf(digits: int, parts: tuple[int, int, int, int]) -> Number:
    """Each count of digits has a class of its own, which writes this record itself."""
    arithmetic: Any = with_digits(digits)
    return arithmetic.from_parts(*parts)
