"""Prints results as text or JSON."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from refreg.arithmetic.decimals import scientific
from refreg.display import Block, plain, render
from refreg.operations import FIT_OUTPUTS, ROW_OUTPUTS
from refreg.regression.results import Fit
from refreg.regression.summary import SPECTRUM_COLUMNS
from refreg.tables.design import Design


def print_blocks(design: Design | None, blocks: Iterable[Block]) -> None:
    text = render(blocks)
    if design:
        print("\n".join(map(plain, design.notes())), end="\n\n")
    print(text)


def jsonable(value: Any, digits: int) -> Any:
    """Records become objects with their Python names, and real numbers become strings."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, Fit):
        value = fit_fields(value)
    elif is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: jsonable(entry, digits) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(entry, digits) for entry in value]
    return (
        str(float(value)) if value != value or abs(value) == math.inf else scientific(value, digits)
    )


def fit_fields(fit: Fit, by_row: bool = False) -> dict[str, Any]:
    names = [
        "names",
        "intercept",
        "observations",
        *FIT_OUTPUTS,
        "condition_number",
        "p_values",
        "f_p_value",
        "anova",
    ]
    if by_row:
        names += ROW_OUTPUTS
    left_out = ("singular_values", "condition_number") if len(fit.names) > SPECTRUM_COLUMNS else ()
    return {name: getattr(fit, name) for name in names if name not in left_out}


def print_json(design: Design | None, document: Mapping[str, Any]) -> None:
    about = (
        {"response": design.response, "dropped": design.dropped, "notes": design.notes()}
        if design
        else {}
    )
    print(json.dumps({**document, **about}, indent=1))
