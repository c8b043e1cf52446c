"""The schema's complaints, in the words of a job file."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fepost.errors import suggest

_MOST_SHOWN = 8
_MISSING_TABLES = {
    "material": "Add [material] with axial = { amplitude = ..., cycles = ..., slope = ... }.",
    "load": 'Add [[load]] with harmonic.<channel> = { amplitude = ... } or file = "loads.csv".',
    "analysis": 'Add [analysis] with criteria = ["findley"]; `fepost criteria` lists the choices.',
}


def describe_faults(error: ValidationError, tables: Mapping[str, Any], schema: type[BaseModel]) -> str:
    lines = []
    for fault in error.errors():
        place, problem = _place(fault["loc"], tables), _problem(fault, schema)
        lines.append(f"{place}: {problem}" if place else problem)
    lines = list(dict.fromkeys(lines))
    if len(lines) == 1:
        return lines[0]
    return f"{len(lines)} mistakes:\n" + "\n".join(f"  {line}" for line in lines[:_MOST_SHOWN])


def _place(location: tuple[int | str, ...], tables: Mapping[str, Any]) -> str:
    if not location:
        return ""
    table, *keys = location
    given = tables.get(str(table))
    heading = str(table) if table in ("name", "format_version") else f"[{table}]"
    if keys and isinstance(number := keys[0], int):
        del keys[0]
        if isinstance(given, list):
            name = given[number].get("name") if isinstance(given[number], Mapping) else None
            heading = f"[[{table}]] {number + 1}" + (f" ('{name}')" if isinstance(name, str) else "")
    path = "".join(f" item {key + 1}" if isinstance(key, int) else f".{key}" for key in keys).lstrip(". ")
    return f"{heading}, {path}" if path else heading


def _problem(fault: ErrorDetails, schema: type[BaseModel]) -> str:
    kind, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    shown = str(given).lower() if isinstance(given, bool) else f"{given!r:.60}"
    if kind == "value_error":
        return _with_home_of_key(str(context["error"]), schema)
    if kind == "missing":
        return "this is missing. " + _MISSING_TABLES.get(str(fault["loc"][-1]), "Add it.")
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        return f"{shown} is not known. " + (suggest(str(given), choices) if choices else f"Use {context['expected']}.")
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        example = "{ amplitude = ..., mean = ... }" if "harmonic" in fault["loc"] else "{ key = value }"
        return f"{shown} should be a table, such as {example}."
    if kind == "float_type":
        return f"{shown} should be a number" + (", without quotes or a unit." if isinstance(given, str) else ".")
    if kind == "string_type":
        return f"{shown} should be text in quotes."
    if kind == "string_pattern_mismatch":
        return f"{shown} holds a control character. Write a backslash twice, or put the text in single quotes."
    if kind in ("too_short", "too_long"):
        bound = f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        return f"{shown} has the wrong number of items: give {bound}."
    return re.sub(r"^(Input|String|Value)\b", lambda _: shown, fault["msg"]) + "."


def _with_home_of_key(message: str, schema: type[BaseModel]) -> str:
    """A key that is spelt right often stands under the wrong heading."""
    unknown = re.match(r"unknown key '([^']*)'\.", message)
    if not unknown:
        return message
    homes = [name for name, field in schema.model_fields.items() if unknown[1] in _keys_in(field.annotation)]
    if len(homes) != 1:
        return message
    return f"{message if message.endswith('?') else unknown[0]} '{unknown[1]}' is a key of [{homes[0]}]."


def _keys_in(annotation: Any) -> set[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return set(annotation.model_fields)
    return {key for inner in get_args(annotation) for key in _keys_in(inner)}
