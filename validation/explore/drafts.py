"""A draft is a case as the form holds it: the tables of a case file, with every value as text."""

import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from typing import Any

from ...cases import Case, InputError
from ...cases.loading import case_in, find_case
from ...cases.models import normal_key
from ...cases.reading.text import PathLike, decode, files_beside, no_files
from ...cases.reading.toml import parse_toml, read_toml
from ...cases.schema import without_defaults
from .form import Field, Section, form_of

Draft = dict[str, Any]
_NO_FILES = (
    "the page cannot name a file; give the values as a list in [ ], or start `stopesim explore` with a "
    "case that names it"
)


@dataclass(frozen=True)
class Start:
    """A case to start from, with the warnings of reading it."""

    draft: Draft
    notes: tuple[str, ...]


def start_from(source: PathLike) -> Start:
    """From a shipped name or a file that the user gave to the command. Any files that it names are read."""
    path = find_case(source)
    return _start(lambda: read_toml(path), str(source), files_beside(path))


def start_from_upload(content: bytes) -> Start:
    return _start(lambda: parse_toml(decode(content, "the file"), "the file"), "", no_files(_NO_FILES))


def _start(read: Callable[[], dict[str, Any]], source: str, files: AbstractContextManager[None]) -> Start:
    with warnings.catch_warnings(record=True) as caught, files:
        warnings.simplefilter("always")
        written = read()
        case = case_in(written, source)
    return Start(draft_of(case, written), tuple(dict.fromkeys(str(each.message) for each in caught)))


def draft_of(case: Case, written: Mapping[str, Any] | None = None) -> Draft:
    """With each value as it was `written` in the case's file, where that gives the same case."""
    plain = without_defaults(case)
    with suppress(InputError):
        if case_of(draft := _as_text(form_of(Case), plain, written or {})) == case:
            return draft
    return _as_text(form_of(Case), plain, {})


def _as_text(section: Section, table: Mapping[str, Any], written: Any) -> Draft:
    """What the form does not show is carried along as it is."""
    own = {normal_key(key): value for key, value in written.items()} if isinstance(written, dict) else {}
    draft = dict(table)
    for field in section.fields:
        value, given = table.get(field.name), own.get(field.name)
        if value is not None:
            alike = given is not None and isinstance(given, list) == isinstance(value, list)
            draft[field.name] = _text(given if alike and field.kind != "choice" else value)
    for inner in section.sections:
        value, given = table.get(inner.name), own.get(inner.name)
        if isinstance(value, list):
            pairs = zip(value, given if isinstance(given, list) else [None] * len(value), strict=True)
            draft[inner.name] = [_as_text(inner, *pair) for pair in pairs]
        elif value is not None:
            draft[inner.name] = _as_text(inner, value, given)
    return draft


def _text(value: Any) -> str:
    if isinstance(value, list):
        entries = (json.dumps(x, ensure_ascii=False) if isinstance(x, str) else _text(x) for x in value)
        return f"[{', '.join(entries)}]"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def case_of(draft: Any) -> Case:
    """The checked case, or InputError. The draft may be anything that a page sent, and can name no file."""
    if not isinstance(draft, dict):
        raise InputError("a case is a set of tables")
    with no_files(_NO_FILES):
        return Case(**dict(_as_data(form_of(Case), draft, "")))


def _as_data(section: Section, table: Draft, prefix: str) -> Iterator[tuple[str, Any]]:
    """Whatever does not fit the form is left for the case to refuse."""
    fields = {field.name: field for field in section.fields}
    sections = {inner.name: inner for inner in section.sections}

    def within(name: str, entry: Any, key: str) -> Any:
        return dict(_as_data(sections[name], entry, f"{key}.")) if isinstance(entry, dict) else entry

    for name, value in table.items():
        key = prefix + name
        if name in fields and isinstance(value, str):
            if value.strip():
                yield name, _value(fields[name], value, key)
        elif name in sections and isinstance(value, list):
            yield name, [within(name, entry, f"{key}[{i}]") for i, entry in enumerate(value, start=1)]
        else:
            yield name, within(name, value, key) if name in sections else value


def _value(field: Field, text: str, key: str) -> Any:
    if field.kind == "text":
        return text
    text = text.strip()
    if text in field.choices:
        return {"true": True, "false": False}.get(text, text)
    if field.kind != "list" or not text.startswith("["):
        return text.strip('"')
    found = parse_toml(f"{field.name} = {text}", key)
    if len(found) > 1:
        raise InputError(f"{key}: it holds more than one list")
    return found[field.name]
