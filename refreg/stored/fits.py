"""The records of a fit, of sums, and of a model or a selection under way.

A fit's record holds the results that it has given so far, and what they were made from. The others
are worked out from that when they are first asked for, with the same bits as before.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import astuple, fields
from fractions import Fraction
from functools import partial
from typing import Any

from refreg.arithmetic import Precision, Rounding, arithmetic_for, with_digits
from refreg.arithmetic.decimals import Rational
from refreg.floating.factors import Factors
from refreg.floating.fitting import Task
from refreg.floating.model import Model
from refreg.floating.rank import Dependence, Relation
from refreg.floating.rule import Rule, first_attempt
from refreg.floating.selection import Selector
from refreg.pickles import Fields
from refreg.rational.crossproducts import CrossProducts
from refreg.rational.intervals import Proven
from refreg.rational.normal import IntegerSolution
from refreg.rational.sums import Sums, fit_sums, made_of
from refreg.regression.constraints import ProjectedEstimator
from refreg.regression.data import Observation
from refreg.regression.results import Fit, Postponed, Workings
from refreg.regression.solution import InDoubt

_PRODUCTS = "matrix", "scales", "weight_scale", "is_weighted", "zeros", "rows", "observations"
Rows = list[tuple[Any, ...]]  # the variables, y and the weight


def plain_rows(rows: Iterable[Iterable[Any]]) -> Rows:
    return [(tuple(row), y, weight) for row, y, weight in rows]


def products_record(products: Any) -> Fields:
    return {name: value for name, value in vars(products).items() if name in _PRODUCTS}


def sums_record(sums: Sums) -> Fields:
    products = products_record(sums._products)
    return {"names": sums.names, "intercept": sums.intercept, "products": products}


def read_sums(names: tuple[str, ...], intercept: bool, products: Fields) -> Sums:
    made = CrossProducts(len(names) + 1)
    vars(made).update((name, products[name]) for name in _PRODUCTS if name in products)
    return made_of(names, intercept, made)


def results_of(attributes: Fields) -> Fields:
    """Those that a fit has worked out so far."""
    public = {field.name for field in fields(Fit)} | set(vars(Fit))
    return {k: value for k, value in attributes.items() if k in public and not k.startswith("_")}


def fit_record(fit: Fit) -> Fields:
    given = fit._given
    source = given.record if isinstance(given, Postponed) else _source_record(given)
    return {"results": results_of(vars(fit)), "source": source}


def _source_record(workings: Workings) -> Fields:
    estimator, rows = workings.estimator, workings.rows
    record = {
        "rows": None if rows is None else plain_rows(rows),
        "constraints": estimator.constraints if isinstance(estimator, ProjectedEstimator) else None,
    }
    if isinstance(workings.solution, IntegerSolution):
        products, digits = products_record(workings.solution.products), workings.rounding.digits
        return record | {"route": workings.source, "digits": digits, "products": products}
    task, factors, dependence = workings.source
    # An updated model's factors differ in their last bits from fresh ones, so they are kept.
    attempt = {
        "precision": factors.arithmetic.precision,
        "factors": (factors.r, factors.c, factors.exponents, factors.observations),
        "error_growth": dependence.rule.error_growth,
        "relations": list(map(astuple, dependence.known)),
    }
    precision = workings.rounding.precision
    return record | {"route": "fit", "precision": precision, "tol": task.tol, "attempt": attempt}


def read_fit(results: Fields, source: Fields) -> Fit:
    rounding: Rounding
    if source["route"] == "fit":
        rounding = arithmetic_for(source["precision"])
    else:
        rounding = (Rational if source["route"] == "exact" else Proven)(source["digits"])
    make = partial(_workings, results["names"], results["intercept"], source)
    own = {field.name: results[field.name] for field in fields(Fit)}
    fit = Fit(**own, workings=Postponed(rounding, make, source))
    vars(fit).update(results_of(results))
    return fit


def _workings(names: tuple[str, ...], intercept: bool, source: Fields) -> Workings:
    rows = source["rows"] and [Observation(*row) for row in source["rows"]]
    if source["route"] == "fit":
        task = Task(names[intercept:], intercept, rows, source["tol"])
        fit = _floating_fit(task, source["precision"], source["attempt"])
    else:
        sums = read_sums(names, intercept, source["products"])
        fit = fit_sums(sums, source["digits"], rows, source["route"])
    constraints = source["constraints"]
    return (fit if constraints is None else fit._constrained(constraints))._workings


def _floating_fit(task: Task, precision: Precision, attempt: Fields | None) -> Fit:
    asked = arithmetic_for(precision)
    if attempt:
        is_wide = attempt["precision"] != precision
        arithmetic = with_digits(attempt["precision"]) if is_wide else asked
        rule = Rule(asked, arithmetic, error_growth=attempt["error_growth"])
        known = [Relation(*relation) for relation in attempt["relations"]]
        with suppress(InDoubt):  # the rule may have grown stricter since
            factors = Factors(arithmetic, *attempt["factors"])
            return task.fit_factors(factors, Dependence(rule, task.data, known))
    return task.fit(first_attempt(asked))


def model_record(attributes: Fields) -> Fields:
    return {
        "rows": plain_rows(attributes["_rows"]),
        "names": attributes["_names"],
        "intercept": attributes["_intercept"],
        "tol": attributes["_tol"],
        "precision": attributes["_arithmetic"].precision,
        "refactorizations": attributes["_refactorizations"],
    }


def read_model(rows: Rows, refactorizations: int, **options: Any) -> Model:
    x, y, weights = ([row[k] for row in rows] for k in range(3))
    model = Model(x, y, weights=weights, **options)
    model._refactorizations = refactorizations
    return model


def selector_record(attributes: Fields, forced: list[int], free: list[int]) -> Fields:
    data = attributes["_data"]
    return {
        "columns": list(map(list, data.columns)),
        "y": list(data.y),
        "weights": data.weights and list(data.weights),
        "names": data.names,
        "intercept": data.intercept,
        "forced": forced,
        "excluded": sorted(set(range(len(data.names))) - {*forced, *free}),
        "f_in": attributes["_f_in"],
        "f_out": attributes["_f_out"],
        "precision": attributes["_arithmetic"].precision,
        "steps": len(attributes["_steps"]) + bool(attributes["_stopped"]),
    }


def read_selector(columns: list[list[Fraction]], steps: int, **options: Any) -> Selector:
    selector = Selector(list(zip(*columns)) or None, **options)
    for _ in range(steps):
        selector.step()
    return selector
