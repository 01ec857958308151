"""The monitoring readings of an AGS4 file, as a plain table."""

import csv
from collections.abc import Iterator

from .cells import Cell, Grid, Row
from .errors import InputError, counted, shown, warn
from .headings import is_unit

_INSTRUMENT = ("LOCA_ID", "MONG_ID", "MONG_DIS", "MOND_TYPE")


def is_ags(lines: list[str]) -> bool:
    first = [line.lstrip(' "').upper() for line in lines[:20] if line.strip(" ,;")][:2]
    return len(first) == 2 and first[0].startswith("GROUP") and first[1].startswith("HEADING")


def monitoring_grid(lines: list[str], source: str) -> Grid:
    """The group MOND has a row for each reading of any kind, with its own unit. Its pressures are kept."""
    readings = list(_readings(lines, source))
    if not readings or not all({"MOND_DTIM", "MOND_RDNG"} <= row.keys() for _, row in readings):
        raise InputError(f"{source}: an AGS4 file needs the group MOND, with MOND_DTIM and MOND_RDNG")
    units = {row.get("MOND_UNIT", "") for _, row in readings}
    wanted = {unit for unit in units if is_unit(unit, "kPa")} or units
    kept = [(number, row) for number, row in readings if row.get("MOND_UNIT", "") in wanted]
    if others := sorted(units - wanted):
        left = counted(len(readings) - len(kept), "reading")
        warn(f"{source}: left out, as not pressures: {left} in {', '.join(map(shown, others[:5]))}")
    telling = [name for name in _INSTRUMENT if len({row.get(name) for _, row in kept}) > 1]
    rows: list[Row] = [(kept[0][0] - 1, ["MOND_DTIM", "MONG_ID", "MOND_RDNG", "MOND_UNIT"])]
    for number, row in kept:
        name = " ".join(row.get(each, "") for each in telling or ["MONG_ID"])
        cells: list[Cell] = [row["MOND_DTIM"], name, row["MOND_RDNG"], row.get("MOND_UNIT", "")]
        rows.append((number, cells))
    return Grid(lambda: iter(rows), len(rows), ",", header_rows=1)


def _readings(lines: list[str], source: str) -> Iterator[tuple[int, dict[str, str]]]:
    group, headings, unit = "", [], ""
    delimiter = max(",;\t", key="".join(lines[:20]).count)
    for number, line in enumerate(lines, start=1):
        try:
            kind, *cells = (
                cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [""]) or [""]
            )
        except csv.Error as error:
            raise InputError(f"{source}: line {number}: {error}") from None
        if (kind := kind.upper()) == "GROUP":
            group = "".join(cells[:1]).upper()
        elif group == "MOND" and kind == "HEADING":
            headings = [cell.upper() for cell in cells]
        elif group == "MOND" and kind in ("UNIT", "DATA"):
            if len(cells) < len([name for name in headings if name]):
                raise InputError(f"{source}: line {number}: it has fewer cells than its group has headings")
            row = dict(zip(headings, cells, strict=False))
            if kind == "UNIT":
                unit = row.get("MOND_RDNG", "")
            else:
                yield number, row | {"MOND_UNIT": row.get("MOND_UNIT") or unit}
