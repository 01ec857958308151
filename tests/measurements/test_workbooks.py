"""Workbooks as other programs than a spreadsheet write them."""

import datetime
import sys
import zipfile

import openpyxl
import pytest

from stopesim.cases import InputError
from stopesim.validation import load_measurements

HEADER = ["depth (m)", "sigma_v (kPa)"]


def workbook(path, rows, edits=()):
    """Save the rows, and then replace pieces of the XML."""
    book = openpyxl.Workbook(iso_dates=True)
    for row in rows:
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in edits:
        assert any(old in part for part in parts.values()), old
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


def test_a_zero_stands_for_a_formula_only_if_it_was_never_calculated(tmp_path):
    rows, zero = [HEADER, [1, "=2-2"], [2, 30]], ("<f>2-2</f><v", "<f>2-2</f><v>0</v><x")
    with pytest.raises(InputError, match='row 2, .*"=2-2" is a formula .* never calculated'):
        load_measurements(workbook(tmp_path / "a.xlsx", rows, [zero]))
    calculated = workbook(tmp_path / "b.xlsx", rows, [zero, (' fullCalcOnLoad="1"', "")])
    assert load_measurements(calculated).value.tolist() == [0, 30]


def test_a_column_merged_to_the_foot_of_the_sheet(tmp_path):
    merge = '</sheetData><mergeCells count="1"><mergeCell ref="A2:A1048576"/></mergeCells>'
    path = workbook(tmp_path / "a.xlsx", [HEADER, [4, 20], [None, 30]], [("</sheetData>", merge)])
    assert load_measurements(path).positions["depth"].tolist() == [4, 4]


def test_a_strict_workbook_with_dates_and_times_of_day(tmp_path):
    strict = [
        (f"http://schemas.openxmlformats.org/{part}/2006/", f"http://purl.oclc.org/ooxml/{part}/")
        for part in ("spreadsheetml", "officeDocument")
    ]
    rows = [["Date", "Time", "u (kPa)"], [datetime.date(2025, 3, 4), datetime.time(8, 30), 20]]
    rows += [[datetime.datetime(2025, 3, 5), datetime.timedelta(hours=1), 30]]
    found = load_measurements(workbook(tmp_path / "a.xlsx", rows, strict), start="2025-03-04 06:00")
    assert (found.positions["time"].tolist(), found.value.tolist()) == ([2.5, 19], [20, 30])


def test_a_sheet_is_found_by_what_the_workbook_says_and_not_by_openpyxls_insides(tmp_path, monkeypatch):
    class Public:
        def __init__(self, inner):
            self.__dict__["inner"] = inner

        def __getattr__(self, name):
            assert not name.startswith("_")
            found = getattr(self.inner, name)
            return [*map(Public, found)] if name == "worksheets" else found

        def __getitem__(self, title):
            return Public(self.inner[title])

    load = openpyxl.load_workbook
    monkeypatch.setattr(openpyxl, "load_workbook", lambda *file, **options: Public(load(*file, **options)))
    merge = '</sheetData><mergeCells count="1"><mergeCell ref="A2:A3"/></mergeCells>'
    for target in ("/xl/worksheets/", "worksheets/", "../xl/worksheets/"):
        edits = [("</sheetData>", merge), ('Target="/xl/worksheets/', f'Target="{target}')]
        path = workbook(tmp_path / "a.xlsx", [HEADER, [4, 20], [None, 30]], edits)
        assert load_measurements(path).positions["depth"].tolist() == [4, 4]


def test_a_missing_library_is_not_called_a_damaged_workbook(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", [HEADER, [4, 20]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="openpyxl"):
        load_measurements(path)
