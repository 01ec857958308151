"""Which fields of the form an error or a warning stands beside."""

import re
from collections.abc import Iterable
from typing import Any

from ...cases import Case
from .form import Section, form_of


def notices(lines: Iterable[str]) -> list[dict[str, Any]]:
    """Each line with its `keys`, and its `cause`, which is what is left to say beside them."""
    return [_notice(line.replace(" with it in quotes", " with it")) for line in lines]


def _notice(line: str) -> dict[str, Any]:
    head, _, cause = line.partition(": ")
    section, keys = form_of(Case), []
    for part in head.split("."):
        name, _, entry = part.partition("[")
        if name in (field.name for field in section.fields):
            return {
                "text": line,
                "keys": [".".join([*keys, name])],
                "cause": f"entry [{entry}: " * bool(entry) + cause,
            }
        inner = next((each for each in section.sections if each.name == name), None)
        if inner is None:
            return {"text": line, "keys": [".".join(keys)] * bool(keys), "cause": line}
        section, keys = inner, [*keys, part]
    table = ".".join(keys)
    return {
        "text": line,
        "keys": [f"{table}.{name}" for name in _named(section, cause)] or [table],
        "cause": cause,
    }


def _named(section: Section, cause: str) -> list[str]:
    """A fault in a whole table stands beside the keys that it speaks of."""
    words = set(re.findall(r"\w+", cause))
    return [field.name for field in section.fields if field.name in words]
