"""How fast the fill comes: as a rise, in tonnes of dry solids, or in cubic metres of slurry."""

from itertools import combinations
from typing import Any, Literal, Self

from pydantic import model_validator

from .limits import Rate, SlurryRate, SolidsRate
from .models import KeyFault, Table, blaming
from .reading.units import convert, unit_among

Measure = Literal["height", "solids", "slurry"]
# A record may also hold the distance down to the fill, or the hours for which the plant has run.
Recorded = Literal["height", "solids", "slurry", "distance", "running"]
UNITS: dict[Measure, str] = {"height": "m", "solids": "t", "slurry": "m3"}
RATE_KEYS: dict[Measure, str] = {"height": "rate", "solids": "solids_rate", "slurry": "slurry_rate"}


def measure_of(value: Any, per: str = "") -> Measure | None:
    """By the unit that `value` carries."""
    units = {unit + per: measure for measure, unit in UNITS.items()}
    return units.get(unit_among(value, units) or "")


def rate_key(value: Any) -> str:
    """The key that holds a rate in this value's unit."""
    return RATE_KEYS[measure_of(value, "/h") or "height"]


class Pace(Table):
    """`rate` takes all three kinds, and passes tonnes and cubic metres on to their own keys."""

    rate: Rate | None = None
    solids_rate: SolidsRate | None = None
    slurry_rate: SlurryRate | None = None

    @classmethod
    def _with_files_read(cls, data: dict[str, Any]) -> dict[str, Any]:
        if isinstance(rate := data.get("rate"), str) and "ton" in rate.lower():
            with blaming("rate"):
                convert(rate, "t/h")  # which says that a ton has three sizes
        if data.get(key := rate_key(rate)) is None and rate is not None:
            data[key] = data.pop("rate")
        return data

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        for pair in combinations(RATE_KEYS.values(), 2):
            self._refuse_both(*pair)
        return self

    @property
    def pace(self) -> tuple[Measure, float] | None:
        """What comes each hour, and how much of it."""
        rates = ((measure, getattr(self, key)) for measure, key in RATE_KEYS.items())
        return next(((measure, rate) for measure, rate in rates if rate), None)


def with_amounts_read(data: dict[str, Any]) -> dict[str, Any]:
    """`data` with a record that lists tonnes or cubic metres as plain numbers, and `record_of` to say so."""
    record = data.get("record")
    if not isinstance(record, list | tuple) or any(
        not isinstance(row, list | tuple) or len(row) != 2 for row in record
    ):
        return data
    measures = {measure_of(amount) for _, amount in record} - {None}
    if not measures - {"height"}:
        return data
    measure = measures.pop()
    if measure is None or measures or data.get("record_of") not in (None, measure):
        raise KeyFault("record", "it mixes heights, tonnes and volumes; keep to one, as record_of must")
    with blaming("record"):
        rows = [(time, convert(amount, UNITS[measure])) for time, amount in record]
    return data | {"record": rows, "record_of": measure}
