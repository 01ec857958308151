"""Finding and opening case files, the shipped ones included."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .models import build, normal_key
from .reading.errors import InputError, InputWarning, nearest
from .reading.text import PathLike, files_beside, user_path
from .reading.toml import read_toml
from .schema import Case
from .slips import slips

SHIPPED = Path(__file__).parent / "shipped"


def shipped_cases() -> dict[str, Path]:
    """The file of each shipped case, by name."""
    return dict(sorted((path.stem, path) for path in SHIPPED.glob("*.toml")))


def find_file(source: PathLike, shipped: Mapping[str, Path], kind: str) -> Path:
    """The file that `source` stands for: a path, or else the name of a shipped case or study."""
    path = user_path(source)
    try:
        if path.exists() and not path.is_dir():
            return path
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None
    name = normal_key(str(source)).replace("_", "-")
    if name in shipped:
        return shipped[name]
    if path.is_dir():
        raise InputError(f"{source}: this is a folder, not a {kind} file")
    if os.path.isfile(f"{path}.toml"):  # noqa: PTH113, which raises on a long name
        raise InputError(f"{source}: no such file; did you mean {source}.toml?")
    guess = nearest(name.removesuffix(".toml"), shipped)
    hint = f"the nearest shipped {kind} is {guess}" if guess else "`stopesim cases` lists the shipped ones"
    raise InputError(f"{source}: no such file or shipped {kind}; {hint}")


def find_case(source: PathLike) -> Path:
    return find_file(source, shipped_cases(), "case")


def load_case(source: PathLike) -> Case:
    """Read a case from a TOML file, or a shipped case by its name.

    Raises InputError for bad input, and issues an InputWarning for each value that looks like a slip.
    """
    path = find_case(source)
    with files_beside(path):
        case = case_in(read_toml(path), str(source))
    for slip in slips(case):
        warnings.warn(f"{source}: {slip}", InputWarning, stacklevel=2)
    return case


def case_in(data: Mapping[str, Any], source: str) -> Case:
    """The case that the tables of a file hold."""
    tables = {normal_key(key) for key in data}
    if "stope" not in tables and any(name.startswith("cav") for name in tables):
        raise InputError(f"{source}: this case has no [stope]; a caved space is run with `stopesim caving`")
    return build(Case, data, source)


def as_case(case: Case | PathLike) -> Case:
    """The case itself, or the one that a path or a shipped name stands for."""
    return case if isinstance(case, Case) else load_case(case)
