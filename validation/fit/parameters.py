"""The parameters that can be fitted, their ranges, and the scales on which they are searched."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ...cases import Case, InputError
from ...cases.models import normal_key
from ...cases.reading.errors import shown


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: str
    unit: str
    argument: str | None  # of a formula, if any has it
    key: str | None  # of a case, if the simulation has it
    low: float
    high: float
    to_scale: Callable[[float], float] = math.log
    from_scale: Callable[[float], float] = math.exp

    def bounds(self, case: Case) -> tuple[float, float]:
        """A wall rougher than the fill acts as one just as rough, and fill can consume only its water."""
        if self.name == "water_factor":
            room = [
                0.99 * (fill.phases.porosity or 1) / consumed
                for fill in case.fills
                if fill.curing and (consumed := fill.curing.filled("water_consumed", 0.0)[-1])
            ]
            return self.low, min([self.high, *room])
        return self.low, max(case.fill.friction_angle, 2 * self.low) if self.name == "delta" else self.high

    def text(self, value: float) -> str:
        return f"{value:.4g}{self.unit if self.unit == '°' else ' ' + self.unit}".strip()


def _log_tan(angle: float) -> float:
    return math.log(math.tan(math.radians(angle)))


def _angle(log_tan: float) -> float:
    return math.degrees(math.atan(math.exp(log_tan)))


# Of two that the data cannot separate, the later is held: a case states δ, and only guesses K.
PARAMETERS = {
    parameter.name: parameter
    for parameter in (
        Parameter("k", "K", "", "k", None, 0.01, 10.0),
        Parameter(
            "cv", "cv", "m²/h", "consolidation_coefficient", "fill.consolidation_coefficient", 1e-6, 1e6
        ),
        Parameter(
            "delta", "δ", "°", "wall_friction_angle", "walls.friction_angle", 0.5, 70.0, _log_tan, _angle
        ),
        Parameter("eta", "η", "", "eta", None, 0.0, 1.0, float, float),
        Parameter("rate_factor", "rate_factor", "", None, "fill.curing.rate_factor", 0.02, 50.0),
        Parameter("water_factor", "water_factor", "", None, "fill.curing.water_factor", 0.01, 50.0),
    )
}


def choose(names: str | Iterable[str]) -> list[Parameter]:
    """Parameters by name, symbol or argument; one text may list several, as in "k,delta"."""
    spellings = {
        normal_key(spelt): p
        for p in PARAMETERS.values()
        for spelt in (p.name, p.symbol, p.argument, p.key)
        if spelt
    }
    texts = [names] if isinstance(names, str) else names
    chosen = set()
    for word in (word for text in texts for word in re.split("[,;]", text) if word.strip()):
        if normal_key(word) not in spellings:
            raise InputError(
                f"fit: {shown(word.strip())} cannot be fitted; choose from {', '.join(PARAMETERS)}"
            )
        chosen.add(spellings[normal_key(word)])
    return [parameter for parameter in PARAMETERS.values() if parameter in chosen]
