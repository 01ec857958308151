"""What the readers of a case's tables share."""

from collections.abc import Sequence

from ..reading.errors import InputError, warn
from ..reading.headings import Column
from ..reading.sheet import Sheet


def by_key(table: Sheet, columns: Sequence[Column]) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for column in columns:
        if column.key and found.setdefault(column.key, column) is not column:
            raise InputError(
                f"{table.source}: {found[column.key].title} and {column.title} give the same thing"
            )
    return found


def warn_of_unused(table: Sheet, columns: Sequence[Column]) -> None:
    if titles := [column.title.removeprefix("column ") for column in columns if any(table.texts(column))]:
        warn(
            f"{table.source}: columns that are not used: {', '.join(titles[:8])}{', ...' * (len(titles) > 8)}"
        )
