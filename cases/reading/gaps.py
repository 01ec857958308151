"""The codes and words that a logger writes where it has no reading."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from .cells import is_blank
from .errors import InputError, shown, warn
from .headings import Column
from .sheet import Sheet

Array = NDArray[np.float64]

_WORDS = re.compile(
    r"[-+]?(inf(inity)?|nan|1\.#\w+)|#(value!|div/0!|num!|ref!|error!?|n/a)|e(rr(or)?)?|n\.?c\.?|\*+|\?+|#+"
    r"|(over|under)[ _-]?(range|flow)?|out of range|ovr|ol"
    r"|open|fault|fail(ed)?|missing|no (data|reading)|-{3,}",
    re.IGNORECASE,
)
_CODES = re.compile(r"-99(\.9+)?|-?(9{3,}(\.9+)?|[67]999|888\.88|8888+|3276[78]|65535|214748364[78])")


def readings(table: Sheet, column: Column, missing: Collection[float] = ()) -> Array:
    """The column in its default unit, with NaN for each blank, and for each code, of which it warns.

    A number such as -999 is a code unless it lies in line with its neighbours. Those in `missing` always are.
    """
    values, written = np.full((2, len(table.rows)), np.nan)
    coded = np.zeros(len(values), bool)
    cells = list(table.cells(column))
    for place, (number, cell) in enumerate(cells):
        if is_blank(cell):
            continue
        try:
            written[place], values[place] = table.split(cell)[0], table.number(cell, column)
        except InputError as error:
            if not _WORDS.fullmatch(str(cell)):
                raise InputError(f"{table.place(number, column)}: {error}") from None
            coded[place] = True
    coded |= np.isin(written, list(missing)) | (np.abs(written) >= 1e20)
    suspects = [
        n for n in np.unique(written[np.abs(written) >= 99]).tolist() if _CODES.fullmatch(f"{n:.12g}")
    ]
    coded |= _out_of_line(np.where(coded, np.nan, written), np.isin(written, suspects))
    if coded.any():
        places = np.flatnonzero(coded)
        number, cell = cells[places[0]]
        more = f", with {len(places) - 1:,} more" if len(places) > 1 else ""
        warn(
            f"{table.place(number, column)}: {shown(cell)} is taken for a missing reading and left out{more}"
        )
    return np.where(coded, np.nan, values)


def _out_of_line(values: Array, suspect: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Suspects of another sign than their neighbours, or further from them than those are from theirs."""
    sound = np.flatnonzero(np.isfinite(values) & ~suspect)
    if len(sound) < 2:
        return suspect & ((values < 0) | (values > 5000) | (suspect.sum() > 1))
    others, steps = values[sound], np.abs(np.diff(values[sound]))
    after = np.searchsorted(sound, np.arange(len(values)))
    first, second = others[np.maximum(after - 1, 0)], others[np.minimum(after, len(others) - 1)]
    slack = 2 * np.maximum(*(steps[np.clip(after + shift, 0, len(steps) - 1)] for shift in (-2, 0)))
    near = (values >= np.minimum(first, second) - slack) & (values <= np.maximum(first, second) + slack)
    same_side = np.maximum(first * np.sign(values), second * np.sign(values)) > 0.3 * np.abs(values)
    return suspect & ~(near & same_side)
