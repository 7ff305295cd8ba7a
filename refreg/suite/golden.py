"""Makes a vector from a user's own data."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from refreg.arithmetic import arithmetic_for
from refreg.display import quoted
from refreg.errors import InputError
from refreg.files import PathLike, write_atomically
from refreg.regression.data import Data, read_data
from refreg.suite.case import Case
from refreg.suite.making import make_case
from refreg.suite.store import family_text, read_family
from refreg.tolerances.formats import Format, format_named

_CATCHES = "a loss of accuracy on the user's own data"


def fit_input(data: Data, number_format: Format) -> dict[str, Any]:
    """The input of the operation `fit`, with each number rounded to the format."""
    data = data.rounded(arithmetic_for(number_format.precision))
    return {
        "x": [list(map(float, row)) for row, _, _ in data],
        "y": list(map(float, data.y)),
        "weights": data.weights and list(map(float, data.weights)),
        "intercept": data.intercept,
    }


def make_vector(
    x: Any,
    y: Any,
    intercept: bool = True,
    weights: Any = None,
    name: str = "data",
    format: str = "binary64",
    directory: PathLike | None = None,
    replace: bool = False,
) -> Case:
    """The case `fit/user/<name>`, confirmed by both routes and with its tolerances.

    Given a `directory`, it also joins the file `fit/user.json` there. A different case of the same
    name is an error unless `replace` is set.
    """
    return vector_from(read_data(x, y, intercept, weights), name, format, directory, replace)


def vector_from(
    data: Data, name: str, format: str, directory: PathLike | None, replace: bool
) -> Case:
    number_format = format_named(format)
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]{0,99}", name, re.ASCII):
        raise InputError(
            f"the name {quoted(name)} must be up to 100 ASCII letters, digits, _, . or -"
        )
    if not data.terms:
        raise InputError("there is nothing to fit: no variable and no intercept")
    path = None if directory is None else Path(directory, "fit", "user.json")
    existing: Sequence[Case] = list(read_family(path)) if path and path.exists() else []
    case_id = f"fit/user/{name}{number_format.suffix}"
    made = make_case(case_id, "fit", fit_input(data, number_format), number_format)
    if path:
        stored = {case.id: case.stored() for case in existing}
        if stored.get(case_id, made)["input"] != made["input"] and not replace:
            raise InputError(
                f"{path} already has another case {case_id}: choose a new name, or replace it "
                "(--replace)"
            )
        write_atomically(
            path, family_text("fit", "user", _CATCHES, list((stored | {case_id: made}).values()))
        )
    return Case(operation="fit", family="fit/user", catches=_CATCHES, **made)
