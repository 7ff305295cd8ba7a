"""The JSON Schema of a vector file, and the fields of each operation's input."""

import sys
from typing import Any

from refreg.operations import NON_FINITE
from refreg.tolerances.formats import ALL_FORMATS, COMPLEX_FORMATS

SCHEMA_VERSION = 1

Schema = dict[str, Any]


def _array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _record(required: Schema, optional: Schema | None = None) -> Schema:
    properties = required | (optional or {})
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _tree(name: str, types: list[str], **rules: Any) -> Schema:
    """A leaf of these types, or an array of such trees."""
    return {"type": [*types, "array"], "items": {"$ref": f"#/$defs/{name}"}, **rules}


_NUMBER, _FLAG, _TEXT = {"type": "number"}, {"type": "boolean"}, {"type": "string"}
_INDEX = {"type": "integer", "minimum": 0}
_VECTOR = _array(_NUMBER)
_MATRIX = _array(_VECTOR)
_ANY_NUMBER = {"anyOf": [_NUMBER, *({"const": text} for text in NON_FINITE.values())]}
_PAIR = _array(_ANY_NUMBER) | {"minItems": 2, "maxItems": 2}
_DATA = {
    "x": _array(_array(_ANY_NUMBER)),
    "y": _array(_ANY_NUMBER),
    "weights": {"type": ["array", "null"], "items": _NUMBER},
    "intercept": _FLAG,
}
_STEPS: dict[str, Schema] = {
    "add_observation": {"row": _VECTOR, "y": _NUMBER, "weight": _NUMBER},
    "drop_observation": {"index": _INDEX},
    "add_variable": {"column": _VECTOR},
    "drop_variable": {"index": _INDEX},
    "fit": {},
}
_STEP = {
    "anyOf": [_record({"action": {"const": action}} | fields) for action, fields in _STEPS.items()]
}


def _of_a_matrix(entry: Schema) -> dict[str, Schema]:
    matrix, rcond = _array(_array(entry)), {"type": ["number", "null"]}
    return {
        "qr": {"a": matrix, "pivoting": _FLAG},
        "svd": {"a": matrix},
        "lstsq": {"a": matrix, "b": matrix, "rcond": rcond},
        "pinv": {"a": matrix, "rcond": rcond},
    }


COMPLEX_INPUTS = _of_a_matrix(_PAIR)
INPUTS: dict[str, Schema] = {
    "fit": _DATA,
    "simple": _DATA | {"x": _VECTOR},
    **_of_a_matrix(_ANY_NUMBER),
    "givens": {"f": _NUMBER, "g": _NUMBER},
    "update": _DATA | {"steps": _array(_STEP)},
    "select": _DATA | {"forced": _array(_INDEX), "excluded": _array(_INDEX), "f_in": _NUMBER},
    "inference": _DATA
    | {"level": _NUMBER, "new_x": _MATRIX, "functions": _MATRIX, "constraints": _MATRIX},
}

_INTEGER = {"type": "integer"}
_RECIPE = {
    "rows": _INDEX,
    "columns": _INDEX,
    "seed": _INDEX,
    "steps": _array(_array({"type": ["string", "integer"]})),
    "exponents": _array(_INTEGER),
}
_REGRESSION = _RECIPE | {"intercept": _FLAG, "weighted": _FLAG}
RECIPES: dict[str, Schema] = {
    "fit": _record(_REGRESSION),
    "qr": _record(_RECIPE | {"pivoting": _FLAG}),
    "svd": _record(_RECIPE),
    "lstsq": _record(_RECIPE | {"right_sides": _INDEX}),
    "pinv": _record(_RECIPE),
    "update": _record(_REGRESSION | {"window": _INDEX, "every": _INDEX}),
}

UNDEFINED = _array(_TEXT)
SERIES = _array(_record(INPUTS["givens"]))

ID_PATTERN = r"^[a-z]+/\w[\w.-]*/\w[\w.-]*$"
VALUE_PATTERN = r"^(0|-?[1-9]\.[0-9]{39}e[+-][0-9]{1,6})$"

_TOLERANCES = {"$ref": "#/$defs/tolerances"}
_ANSWER = {"$ref": "#/$defs/answer"}
_CASE = _record(
    {
        "id": {"type": "string", "pattern": ID_PATTERN},
        "format": {"enum": list(ALL_FORMATS)},
        "may_refuse": _FLAG,
        "expected": _ANSWER,
    },
    {
        "input": {"type": "object"},
        "recipe": {"anyOf": list(RECIPES.values())},
        "sha256": _TEXT,
        "must_refuse": _FLAG,
        "alternatives": _array(_ANSWER),
        "undefined": UNDEFINED,
        "noise": UNDEFINED,
        "series": SERIES,
    },
) | {"oneOf": [{"required": ["input"]}, {"required": ["recipe", "sha256"]}]}


def _case_of(operation: str) -> Schema:
    is_complex = {"properties": {"format": {"enum": list(COMPLEX_FORMATS)}}}
    real, in_pairs = (
        {"properties": {"input": _record(inputs[operation])}} if operation in inputs else False
        for inputs in (INPUTS, COMPLEX_INPUTS)
    )
    return {"if": is_complex, "then": in_pairs, "else": real}


SCHEMA: Schema = {
    "$schema": "https://json-schema.org/draft/2020-12/schema",
    "title": "A family of refreg test vectors",
    **_record(
        {
            "schema_version": {"const": SCHEMA_VERSION},
            "operation": {"enum": list(INPUTS)},
            "family": _TEXT,
            "catches": _TEXT,
            "cases": _array(_CASE),
        }
    ),
    "allOf": [
        {
            "if": {"properties": {"operation": {"const": operation}}},
            "then": {"properties": {"cases": {"items": _case_of(operation)}}},
        }
        for operation in INPUTS
    ],
    "$defs": {
        "counts": _tree("counts", ["integer", "boolean"]),
        "values": _tree("values", ["string", "null"], pattern=VALUE_PATTERN),
        "tolerances": _tree("tolerances", ["number", "null"], minimum=0),
        "answer": {
            "type": "object",
            "additionalProperties": {
                "if": {"type": "object"},
                "then": _record(
                    {
                        "value": {"$ref": "#/$defs/values"},
                        "tolerance": _TOLERANCES,
                        "normwise_tolerance": _TOLERANCES,
                    }
                ),
                "else": {"$ref": "#/$defs/counts"},
            },
        },
    },
}


_TYPES = {
    "number": (int, float),
    "integer": (int,),
    "boolean": (bool,),
    "string": (str,),
    "array": (list,),
    "object": (dict,),
    "null": (type(None),),
}


def conforms(value: Any, schema: Schema) -> bool:
    """Checks a field of `INPUTS`, since a full validator would be a run-time dependency."""
    if "const" in schema:
        return bool(value == schema["const"])
    if "anyOf" in schema:
        return any(conforms(value, option) for option in schema["anyOf"])
    names = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    if not any(type(value) in _TYPES[name] for name in names):
        return False
    if isinstance(value, dict):
        fields = schema["properties"]
        return set(value) == set(fields) and all(conforms(value[k], fields[k]) for k in fields)
    if isinstance(value, list):
        has_length = schema.get("minItems", 0) <= len(value) <= schema.get("maxItems", len(value))
        return has_length and all(conforms(entry, schema["items"]) for entry in value)
    return value is None or isinstance(value, str) or abs(value) <= sys.float_info.max
