"""The base of every table that a user writes, and faults in it put into words."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from .reading.errors import InputError, misspelt, prefixed, shown

Model = TypeVar("Model", bound=BaseModel)
_MOST_FAULTS = 10
OF_A_FILE = object()  # marks a key that goes only with a file that the case names, so that no form offers it

_SYMBOLS = {
    "phi": "friction_angle",
    "delta": "friction_angle",
    "psi": "dilation_angle",
    "gamma": "unit_weight",
    "e": "youngs_modulus",
    "nu": "poisson_ratio",
    "c": "cohesion",
    "k": "hydraulic_conductivity",
    "permeability": "hydraulic_conductivity",
    "cv": "consolidation_coefficient",
    "diameter": "width",
    "layers": "lifts",
    "age": "ages",
    "time": "ages",
    "gs": "specific_gravity",
    "sg": "specific_gravity",
    "cw": "solids_content",
    "theta_r": "residual_water_content",
    "sr": "residual_saturation",
    "water_table": "water_level",
}
_CAUSES = {
    "missing": "is missing",
    "greater_than": "must be above {gt:g}, not {value}",
    "greater_than_equal": "must be at least {ge:g}, not {value}",
    "less_than": "must be below {lt:g}, not {value}",
    "less_than_equal": "must be at most {le:g}, not {value}",
    "literal_error": "must be {expected}, not {value}",
    "finite_number": "must be a finite number, not {value}",
    "string_type": "must be text in quotes, not {value}",
    "string_too_short": "must not be empty",
    "string_too_long": "is longer than the limit of {max_length} characters",
    "too_short": "needs at least {min_length} entries",
    "too_long": "has more entries than the limit of {max_length}",
    "model_type": "must be a table, under a heading in single square brackets, not {value}",
    "tuple_type": "must be a list (for tables, headings in double square brackets), not {value}",
}


class KeyFault(ValueError):
    """A fault in one key, found while checking its whole table."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


@contextmanager
def blaming(key: str) -> Iterator[None]:
    """Lay a fault in a file on the key that names the file."""
    try:
        yield
    except InputError as error:
        raise KeyFault(key, str(error)) from None


class UnknownKey(KeyFault):
    def __init__(self, key: str, model: type[BaseModel]) -> None:
        known = model.model_fields
        guess = _SYMBOLS[key] if _SYMBOLS.get(key) in known else misspelt(key, known)
        hint = f"the nearest known key is {guess}" if guess else f"the keys here are {', '.join(known)}"
        super().__init__(shown(key)[1:-1], f"unknown key; {hint}")


def normal_key(key: str) -> str:
    """One spelling for "Young's modulus", "youngs-modulus" and "YOUNGS_MODULUS"."""
    plain = re.sub("['’]", "", unicodedata.normalize("NFKC", key))
    return re.sub(r"[\s_-]+", "_", plain.strip().lower())


def annotation_parts(annotation: Any) -> Iterator[Any]:
    """A type and everything nested in it."""
    yield annotation
    for part in get_args(annotation):
        yield from annotation_parts(part)


def choices_in(annotation: Any) -> list[Any]:
    """The words that a field may be, alone or in a list."""
    literals = (part for part in annotation_parts(annotation) if get_origin(part) is Literal)
    return list(dict.fromkeys(choice for part in literals for choice in get_args(part)))


def nested_table(annotation: Any) -> type[BaseModel] | None:
    """The table that a field holds, alone or in a list."""
    classes = (part for part in annotation_parts(annotation) if isinstance(part, type))
    return next((part for part in classes if issubclass(part, BaseModel)), None)


class Table(BaseModel):
    """Frozen, closed to unknown keys, and blind to letter case and spaces in keys and choices."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        tidy = {normal_key(str(key)): value for key, value in data.items()}
        fields = cls.model_fields
        if "format" in fields and "format" in tidy:
            _check_format(tidy["format"], fields["format"].default)
        if len(tidy) < len(data):
            keys = [normal_key(str(key)) for key in data]
            raise KeyFault(next(key for key in keys if keys.count(key) > 1), "is given twice")
        for key, value in tidy.items():
            if key not in fields:
                raise UnknownKey(key, cls)
            if isinstance(value, str | bool):
                tidy[key] = _choice(key, value, fields[key].annotation)
        return cls._with_files_read(tidy)

    @classmethod
    def _with_files_read(cls, data: dict[str, Any]) -> dict[str, Any]:
        """`data` with the content of each file that it names in place of the name."""
        return data

    def _refuse_both(self, first: str, second: str) -> None:
        if getattr(self, first) is not None and getattr(self, second) is not None:
            raise ValueError(f"give {first} or {second}, not both")


def _check_format(given: Any, latest: int) -> None:
    if type(given) is int and given > latest:
        raise KeyFault(
            "format",
            f"the file is in format {given}, and this stopesim reads up to format {latest}; upgrade stopesim",
        )


def _choice(key: str, value: str | bool, annotation: Any) -> str | bool:
    parts = list(annotation_parts(annotation))
    if isinstance(value, bool):
        if bool not in parts and Any not in parts:
            raise KeyFault(key, "takes no true or false")
        return value
    choices = choices_in(annotation)
    return next((choice for choice in choices if normal_key(str(choice)) == normal_key(value)), value)


def build(model: type[Model], data: Mapping[str, Any], source: str = "") -> Model:
    """Check `data` against `model`, or raise InputError with a line "source: key: cause" for each fault."""
    try:
        return model(**data)
    except ValidationError as error:
        message = "\n".join(faults(error, model))
    except InputError as error:
        message = str(error)
    raise InputError(prefixed(source, message))


def faults(error: ValidationError, model: type[BaseModel]) -> list[str]:
    """A line "key: cause" for each fault. Entries of a list count from 1."""
    lines: dict[str, str] = {}
    for fault in error.errors(include_url=False):
        context, place = fault.get("ctx", {}), list(fault["loc"])
        raised = context.get("error")
        if isinstance(raised, KeyFault):
            place.append(raised.key)
        key = _dotted(place)
        if fault["type"] == "too_short" and any(known.startswith(f"{key}[") for known in lines):
            continue  # the list is short only of the entries just refused
        if raised is not None:
            cause = str(raised)
        elif fault["type"] == "greater_than_equal" and 0 < context["ge"] < 1:
            cause = f"must be positive (at least {context['ge']:g}), not {shown(fault['input'])}"
        elif fault["type"] in _CAUSES:
            cause = _CAUSES[fault["type"]].format(**context, value=shown(fault["input"]))
        else:
            cause = f"{fault['msg'][0].lower()}{fault['msg'][1:]}, not {shown(fault['input'])}"
        if isinstance(raised, UnknownKey):
            cause += _belongs_elsewhere(raised.key, model)
        lines.setdefault(key, f"{key}: {cause}" if key else cause)
    more = [f"and {len(lines) - _MOST_FAULTS} more faults"] if len(lines) > _MOST_FAULTS else []
    return list(lines.values())[:_MOST_FAULTS] + more


def _dotted(place: list[str | int]) -> str:
    """Pydantic's location, without the names that it gives to the branches of a union."""
    parts = [
        f"[{part + 1}]" if isinstance(part, int) else f".{part}"
        for part in place
        if not re.fullmatch(r"int|float|str|bool|constrained-\w+|<\w+>|[a-z-]+\[\D.*\]", str(part))
    ]
    return "".join(parts).removeprefix(".")


def _belongs_elsewhere(key: str, model: type[BaseModel]) -> str:
    if key in model.model_fields:
        return f" ({key} belongs at the top level of the file)"
    tables = {name: nested_table(field.annotation) for name, field in model.model_fields.items()}
    homes = [f"[{name}]" for name, table in tables.items() if table and key in table.model_fields]
    return f" ({key} belongs under {' or '.join(homes)})" if homes else ""
