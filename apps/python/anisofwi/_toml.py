"""Writes the values of a job as TOML. The standard library only reads it."""

import json
import os
import re
from collections.abc import Mapping, Sequence

from ._arrays import numbers, unmasked
from ._core import InputError
from ._units import FIELD_UNITS


def _text(words: str) -> str:
    return json.dumps(words, ensure_ascii=False).replace("\x7f", "\\u007f")


def _entries(table: Mapping[str, object]) -> list[str]:
    return [
        f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', str(key)) else _text(str(key))} = {inline(value, str(key))}"
        for key, value in table.items()
        if value is not None
    ]


def inline(value: object, key: str = "the value") -> str:
    if hasattr(value, "__array__") and not isinstance(value, Mapping):
        value = unmasked(key, numbers(key, value, FIELD_UNITS.get(key.rpartition(".")[2]))).tolist()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str | os.PathLike):
        return _text(os.fspath(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value)) + " }"
    if isinstance(value, Sequence):
        return "[" + ", ".join(inline(entry, key) for entry in value) + "]"
    raise InputError(
        f"a job cannot hold a {type(value).__name__} there; give a number, text, a list, a dict or an array"
    )


def document(job: Mapping[str, object]) -> str:
    plain: dict[str, object] = {}
    sections: list[str] = []
    for key, value in job.items():
        if isinstance(value, Mapping):
            sections += ["", f"[{key}]", *_entries(value)]
        elif isinstance(value, list | tuple) and value and all(isinstance(entry, Mapping) for entry in value):
            for entry in value:
                sections += ["", f"[[{key}]]", *_entries(entry)]
        else:
            plain[key] = value
    return "\n".join([*_entries(plain), *sections, ""])
