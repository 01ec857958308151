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
    keys, cause = _placed(line)
    return {"text": line, "keys": keys, "cause": cause}


def _placed(line: str) -> tuple[list[str], str]:
    head, _, cause = line.partition(": ")
    section, table = form_of(Case), ""
    for part in head.split("."):
        name, *entries = re.findall(r"[^][]+", part) or [""]
        if name in (field.name for field in section.fields):
            return [table + name], "".join(f"entry {entry}: " for entry in entries[:1]) + cause
        inner = next((each for each in section.sections if each.name == name), None)
        if inner is None:
            return [table[:-1]] * bool(table), line
        section, table = inner, f"{table}{part}."
    named = [] if section.kind == "many" and not entries else _named(section, cause)
    return [table + name for name in named] or [table[:-1]], cause


def _named(section: Section, cause: str) -> list[str]:
    """A fault in a whole table stands beside the keys that it speaks of."""
    words = set(re.findall(r"\w+", cause))
    return [field.name for field in section.fields if field.name in words]
