"""A study: a base case, and the values that its keys take."""

import itertools
import math
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from .designs import MAX_CASES, Design, grid_designs, hypercube_design, table_design
from .effects import why_idle
from .factors import RATIOS, Point, case_at, check_ratios
from .limits import Strength
from .loading import SHIPPED, find_file, load_case
from .models import Table, build, normal_key
from .reading.display import Rows, brief_html, brief_text
from .reading.errors import InputError, InputWarning, counted, prefixed, shown
from .reading.sheet_files import Source, is_columns
from .reading.text import PathLike, files_beside, named_file
from .reading.toml import read_toml
from .schema import Case
from .slips import slips

SHIPPED_STUDIES = SHIPPED / "studies"


class _StudyFile(Table):
    format: Literal[1] = 1
    title: str = Field(default="", max_length=500)
    base: Any
    grid: dict[str, Any] = Field(default_factory=dict)
    hypercube: dict[str, Any] | None = None
    table: Any = None
    sheet: str | None = None
    barricade_limit: Annotated[Strength, Field(gt=0)] | None = None
    formulas: tuple[str, ...] | None = None
    k: tuple[Any, ...] = Field(default=("active", "rest", "elastic-active"), max_length=20)

    @field_validator("formulas", "k", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str | int | float) else value


class Study:
    """Every combination of the rows of `table`, the values of `grid` and the points of `hypercube`.

    The arguments are the keys of a study file: Study(base=case, grid={"stope.dip": [60, 70, 80]}).
    `table` may also be a dict of columns or a DataFrame.
    """

    def __init__(
        self,
        *,
        base: Case | Mapping[str, Any] | PathLike,
        grid: Mapping[str, Any] | None = None,
        hypercube: Mapping[str, Any] | None = None,
        table: Source | None = None,
        sheet: str | None = None,
        title: str = "",
        formulas: Sequence[str] | None = None,
        k: Sequence[str | float] | None = None,
        barricade_limit: float | str | None = None,
    ) -> None:
        given = {
            "grid": grid,
            "hypercube": hypercube,
            "sheet": sheet,
            "formulas": formulas,
            "k": k,
            "barricade_limit": barricade_limit,
        }
        checked = build(
            _StudyFile, {"base": base, "title": title} | {n: v for n, v in given.items() if v is not None}
        )
        self.title, self.formulas, self.k = checked.title, checked.formulas, checked.k
        self.barricade_limit = checked.barricade_limit
        if not (table is None or isinstance(table, str | os.PathLike) or is_columns(table)):
            raise InputError(f"table: must be a file's name, or columns under their keys, not {shown(table)}")
        self.base = _base_case(base)
        self._source = ""
        self._file: Path | None = None  # beside which the files that its values name are found
        self._designs: list[Design] = [
            *([table_design(table, checked.sheet)] if table is not None else []),
            *grid_designs(checked.grid),
            *([hypercube_design(checked.hypercube)] if checked.hypercube is not None else []),
        ]
        if sheet is not None and table is None:
            raise InputError("sheet: it names a worksheet of `table`, but the study has no table")
        if not self._designs:
            raise InputError("the study varies nothing; give it a [grid], a [hypercube] or a table")
        size = math.prod(design.size for design in self._designs)
        if not 0 < size <= MAX_CASES:
            raise InputError(f"the study has {size:,} cases; the limit is {MAX_CASES:,}")
        keys = [factor.key for design in self._designs for factor in design.factors]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            raise InputError(f"{repeated[0]}: it is varied twice")
        check_ratios(self.base, keys)
        self._factors = {factor.key: factor for design in self._designs for factor in design.factors}
        if (
            self.barricade_limit
            and not self.base.barricade
            and not any(k.startswith("barricade") for k in keys)
        ):
            raise InputError("barricade_limit: the base case has no [barricade]")
        self._refuse_idle_keys()

    def __repr__(self) -> str:
        return brief_text(*self._brief())

    def _repr_html_(self) -> str:
        return brief_html(*self._brief())

    def __len__(self) -> int:
        return math.prod(design.size for design in self._designs)

    @property
    def units(self) -> dict[str, str | None]:
        """Each key that varies, with the unit of its values."""
        return {key: factor.unit for key, factor in self._factors.items()}

    def points(self) -> Iterator[Point]:
        """The values of each case in turn. The last design's change fastest."""
        for parts in itertools.product(*(design.points() for design in self._designs)):
            yield {key: value for part in parts for key, value in part.items()}

    def case(self, point: Mapping[str, Any]) -> Case:
        """The case at a point. Raises InputError if its values do not make a valid one."""
        changes = {key: value for key, value in point.items() if key != "name"}
        with files_beside(self._file) if self._file else nullcontext():
            return case_at(self.base, changes, self._factors)

    def _refuse_idle_keys(self) -> None:
        """A key must be able to change at least one case. Most are cleared by the first."""
        doubted = set(self._factors) - {"name", "title"}
        reasons: dict[str, str] = {}
        for point in self.points():
            if not doubted:
                break
            given = doubted & point.keys()
            try:
                case = self.case(point) if given else self.base
            except InputError:
                continue
            for key in given:
                if reason := why_idle(case, RATIOS.get(key, (key,))[0]):
                    reasons[key] = reason
                else:
                    doubted.remove(key)
        idle = [key for key in self._factors if key in doubted and key in reasons]
        if varied := [key for key in idle if len(self._values(key)) > 1]:
            raise InputError(
                "\n".join(f"{key}: varying it would change nothing: {reasons[key]}" for key in varied)
            )
        for key in idle:
            warnings.warn(f"{key}: it changes nothing: {reasons[key]}", InputWarning, stacklevel=3)

    def _values(self, key: str) -> list[Any]:
        """The different values of a key, in their order."""
        design = next(each for each in self._designs if self._factors[key] in each.factors)
        return list({repr(point[key]): point[key] for point in design.points() if key in point}.values())

    def _brief(self) -> tuple[str, Rows]:
        rows = [("base", self.base.title or "an untitled case"), ("size", counted(len(self), "case"))]
        for key, factor in self._factors.items():
            values = self._values(key)
            if factor.kind == "other" or not all(isinstance(value, int | float) for value in values):
                text = ", ".join(shown(value) for value in values[:3]) + ", ..." * (len(values) > 3)
            elif len(values) > 6:
                text = f"{len(values):,} values from {min(values):.4g} to {max(values):.4g}"
            else:
                text = ", ".join(f"{value:g}" for value in values)
            rows.append((key, f"{text} ({factor.unit})" if factor.unit else text))
        return f"Study: {self.title}" if self.title else "Study", rows

    def _fault(self, message: str) -> str:
        """A message with the study's file before it, when it came from one."""
        return prefixed(self._source, message)


def _base_case(base: Any) -> Case:
    if isinstance(base, Case):
        return base
    if isinstance(base, str | os.PathLike):
        try:
            return load_case(base)
        except InputError as error:
            raise InputError(prefixed("base", error)) from None
    if not isinstance(base, Mapping):
        raise InputError(f"base: must be a case's file, name or tables, not {shown(base)}")
    case = build(Case, base, "base")
    for slip in slips(case):
        warnings.warn(f"base: {slip}", InputWarning, stacklevel=3)
    return case


def shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SHIPPED_STUDIES.glob("*.toml"))}


def load_study(source: PathLike) -> Study:
    """Read a study from a TOML file, or a shipped one by its name. Its paths start from its own folder."""
    path = find_file(source, shipped_studies(), "study")
    data = read_toml(path)
    if "stope" in map(normal_key, data):
        raise InputError(
            f'{source}: this is a case, not a study; a study names it, as in base = "{path.name}"'
        )
    keys = dict(build(_StudyFile, data, str(source)))
    del keys["format"]
    try:
        with files_beside(path):
            if isinstance(keys["base"], str):
                beside = named_file(keys["base"])
                keys["base"] = beside if beside.suffix or os.path.isfile(beside) else keys["base"]  # noqa: PTH113
            if isinstance(keys["table"], str):
                keys["table"] = named_file(keys["table"])
            study = Study(**keys)
    except InputError as error:
        raise InputError(prefixed(str(source), error)) from None
    study._source, study._file = str(source), path.absolute()
    return study
