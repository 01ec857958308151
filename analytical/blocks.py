"""Long arrays evaluated a block at a time, so that a formula's many work arrays stay in cache."""

import functools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any, ParamSpec

import numpy as np

from .ranges import Array, collect_warnings, warn
from .slices import Stresses

BLOCK = 16_000
P = ParamSpec("P")


def in_blocks(function: Callable[P, Stresses]) -> Callable[P, Stresses]:
    """For a formula under `checked`. Arrays of unlike shapes, or inside a `Wall`, are evaluated whole."""

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> Stresses:
        arrays = {name: x for name, x in kwargs.items() if isinstance(x, np.ndarray) and x.ndim}
        first = next(iter(arrays.values()), np.empty(0))
        held = (x for each in kwargs.values() if is_dataclass(each) for x in vars(each).values())
        if (
            first.size <= BLOCK
            or any(x.shape != first.shape for x in arrays.values())
            or any(map(np.ndim, held))
        ):
            return function(*args, **kwargs)
        flat = {name: x.ravel() for name, x in arrays.items()}
        whole: dict[str, Array] = defaultdict(lambda: np.empty(first.size))
        with collect_warnings() as messages:
            for start in range(0, first.size, BLOCK):
                block = slice(start, start + BLOCK)
                inputs: Any = kwargs | {name: x[block] for name, x in flat.items()}
                part = function(*args, **inputs)
                for name, values in {"sigma_v": part.sigma_v, "sigma_h": part.sigma_h, **part.extra}.items():
                    whole[name][block] = values
        for message in dict.fromkeys(messages):
            warn(message)
        shaped = {name: values.reshape(first.shape) for name, values in whole.items()}
        return Stresses(shaped.pop("sigma_v"), shaped.pop("sigma_h"), shaped)

    return wrapper
