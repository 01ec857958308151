"""The cells of an xlsx workbook."""

import datetime
import io
import posixpath
import re
import warnings
import zipfile
from bisect import bisect_right
from typing import Any
from xml.etree import ElementTree

from .cells import Cell, Grid, as_cell
from .errors import InputError, shown

MAX_UNPACKED_BYTES = 60_000_000
MAX_COLUMNS = 1000

# A Strict workbook differs from an ordinary one, for a reader of values, in its namespaces alone.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
# A program that cannot calculate stores 0 for each formula, and asks whoever opens the file to do the sums.
_LEFT_TO_CALCULATE = re.compile(
    rb"""<(\w+:)?calcPr\b[^>]*\b(fullCalcOnLoad=["'](1|true)|calc(OnSave|Completed)=["'](0|false))"""
)
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)(\d*):[A-Z]+(\d*)["']""")
_FORMULA = re.compile(rb"<(\w+:)?f[\s>/]")
_LINK = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_FIRST_DAY = datetime.datetime(1899, 12, 31)

Cells = dict[int, dict[int, Cell]]  # by row, then by column


def worksheets(content: bytes, source: str, wanted: str | None) -> list[Grid]:
    """The sheet that is named, or else each visible one."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that openpyxl skips
            return _grids(_ordinary(content, source), source, wanted)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{source}: damaged, or not an xlsx workbook; save it as .xlsx or CSV") from error


def _ordinary(content: bytes, source: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source}: unpacked, it is larger than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB; "
                "save the table as CSV"
            )
        if not _STRICT.search(_workbook_part(archive)):
            return content
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as ordinary:
            for name in archive.namelist():
                part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
                ordinary.writestr(name, part)
    return copy.getvalue()


def _workbook_part(archive: zipfile.ZipFile) -> bytes:
    return b"".join(
        archive.read(name) for name in archive.namelist() if re.search(r"workbook\d*\.xml$", name)
    )


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file that holds each sheet, by the sheet's name."""
    types = ElementTree.fromstring(archive.read("[Content_Types].xml"))
    named = (each.get("PartName") for each in types if each.get("ContentType", "").endswith(".main+xml"))
    folder, name = posixpath.split(next(filter(None, named), "/xl/workbook.xml").lstrip("/"))
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    files = {each.get("Id"): posixpath.join("/", folder, each.get("Target", "")) for each in links}
    sheets = ElementTree.fromstring(archive.read(posixpath.join(folder, name))).findall(".//{*}sheet")
    return {
        sheet.get("name", ""): posixpath.normpath(files[link]).lstrip("/")
        for sheet in sheets
        if (link := sheet.get(_LINK)) in files
    }


def _grids(content: bytes, source: str, wanted: str | None) -> list[Grid]:
    import openpyxl

    # Read-only, since otherwise openpyxl makes an object for each of a merged column's million cells.
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved, keep_links=False)
        for saved in (True, False)
    )
    if wanted is None:
        sheets = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
    else:
        sheets = [s for s in values.worksheets if s.title.strip().lower() == wanted.strip().lower()]
        if not sheets:
            names = ", ".join(map(shown, values.sheetnames))
            raise InputError(f"{source}: no sheet is named {shown(wanted)}; it has {names}")
    grids = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        uncalculated = bool(_LEFT_TO_CALCULATE.search(_workbook_part(archive)))
        parts = _sheet_parts(archive)
        for sheet in sheets:
            xml, saved = archive.read(parts[sheet.title]), _saved_cells(sheet)
            if _FORMULA.search(xml):
                _mark_unsaved(saved, formulas[sheet.title], uncalculated)
            cells = {row: kept for row, line in saved.items() if (kept := _filled(line))}
            _fill_merged(cells, xml)
            grids.append(_grid(cells, sheet.title))
    return grids


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs state them wrongly
    return ((number, row[:MAX_COLUMNS]) for number, row in enumerate(sheet.iter_rows(), start=1) if row)


def _saved_cells(sheet: Any) -> Cells:
    """A formula whose result is empty text is there as a blank. One with no result is not there."""
    return {
        number: {
            column: _cell(cell.value)
            for column, cell in enumerate(row, start=1)
            if cell.value is not None or cell.data_type in ("s", "str")
        }
        for number, row in _rows(sheet)
    }


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime.datetime) and value < datetime.datetime(1900, 3, 1):
        return as_cell(value - _FIRST_DAY)  # a duration of over a day, in the format of a clock time
    return as_cell(value)


def _filled(line: dict[int, Cell]) -> dict[int, Cell]:
    return {column: cell for column, cell in line.items() if cell != ""}


def _mark_unsaved(saved: Cells, formulas: Any, uncalculated: bool) -> None:
    """Put the formula itself in each cell that holds no result for it."""
    stand_ins = (None, 0.0, "", "0", "00:00:00", "0.0 s") if uncalculated else (None,)
    for number, row in _rows(formulas):
        for column, cell in enumerate(row, start=1):
            if cell.data_type == "f" and saved[number].get(column) in stand_ins:
                saved[number][column] = "=" + str(getattr(cell.value, "text", cell.value)).lstrip("=")


def _fill_merged(cells: Cells, xml: bytes) -> None:
    """A cell merged down a column holds for each of its rows."""
    from openpyxl.utils import column_index_from_string

    numbers = sorted(cells)
    for letters, first, last in _MERGED.findall(xml):
        column, top, bottom = column_index_from_string(letters.decode()), int(first or 1), int(last or 2**20)
        if (value := cells.get(top, {}).get(column)) is not None:
            for number in numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)]:
                cells[number][column] = value


def _grid(cells: Cells, title: str) -> Grid:
    rows = [
        (number, [line.get(column, "") for column in range(1, max(line) + 1)])
        for number, line in sorted(cells.items())
    ]
    return Grid(lambda: iter(rows), len(rows), sheet=title)
