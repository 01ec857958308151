"""A logger's unit wherever the file states it, a gauge's own zero, and AGS4."""

import numpy as np
import pytest

from stopesim.cases import Case, InputError, InputWarning
from stopesim.cases.measurements import load_measurements

pytestmark = pytest.mark.filterwarnings("ignore::stopesim.cases.InputWarning")
START, PSI, CM = "2025-03-14 06:00", 6.894757, 0.0980665
HOURS, KPA = np.arange(0, 16, 2), np.array([0, 0, 0, 15.5, 31.45, 47.76, 64.35, 81.18])
STAMPS = [f"2025-03-14 {6 + hour:02}:00:00" for hour in HOURS]


def read(folder, head, size=1.0, row="{stamp},{value}", tail="", **options):
    rows = [row.format(stamp=stamp, value=value / size) for stamp, value in zip(STAMPS, KPA, strict=True)]
    (folder / "log.dat").write_text("\n".join([head, *rows, tail]), "utf-8")
    return load_measurements(folder / "log.dat", start=START, **options)


@pytest.mark.parametrize(
    ("head", "size"),
    [
        ("Date and Time,Sensor Reading(psi) - Channel1", PSI),
        ("Date,Reading [psi] (Ch 1)", PSI),
        ("Date,PZ_psi_Avg", PSI),
        ("Date,Reading in bar at 2 m", 100),
        ("Date,Head cm H2O raw", CM),
        ("Serial Number\n\t1000001\nLEVEL\n\tUnit\n\t\tcm\n\tOffset\n\t\t0.00 cm\nDate,LEVEL", CM),
        ("LEVEL\nUNIT: cm\nDate,LEVEL", CM),
        ("LEVEL (psi)\nDate,LEVEL", PSI),
        ("Site,Stope A\nPressure units,psi\nDate,LEVEL", PSI),
        ("# all readings in psi\nDate,LEVEL", PSI),
        ("Date,LEVEL\n# Units: psi", PSI),
        ("Gauge rated to 1 MPa\nElevation units: m\nDate,LEVEL", 1),
    ],
)
def test_a_unit_is_found_wherever_it_is_stated(tmp_path, head, size):
    assert read(tmp_path, head, size, columns={"2": "pore_pressure"}).value == pytest.approx(KPA, rel=1e-6)


def test_another_channel_keeps_its_own_unit(tmp_path):
    head = "LEVEL\n\tUnit\n\t\tcm\nTEMPERATURE\n\tUnit\n\t\tDeg C\n,Date,LEVEL,TEMPERATURE"
    found = read(tmp_path, head, CM, "1,{stamp},{value},21.0", columns={"LEVEL": "pore_pressure"})
    assert found.value == pytest.approx(KPA) and not found.warnings


def test_a_column_of_units_is_read_and_may_not_contradict_the_heading(tmp_path):
    assert read(tmp_path, "Date,pwp,Unit", PSI, "{stamp},{value},psi").value == pytest.approx(KPA, rel=1e-6)
    with pytest.raises(InputError, match='is in "kPa", but column "Unit" has "psi"'):
        read(tmp_path, "Date,pwp (kPa),Unit", PSI, "{stamp},{value},psi")


@pytest.mark.parametrize("head", ["Calibrated for psi by the maker\nDate,pwp", "Date,Reading (psi) (bar) x"])
def test_a_unit_in_doubt_is_asked_for(tmp_path, head):
    with pytest.raises(InputError, match="psi"):
        read(tmp_path, head, columns={"2": "pore_pressure"})


def test_a_campbell_table_is_headed_by_its_second_line(tmp_path):
    head = '"TOA5","A","CR1000","1","x","CPU:a.cr1","1","T"\n"TIMESTAMP","RECORD","{}","PWP_Std"\n'
    head, row = head + '"TS","RN","kPa","kPa"\n"","","Avg","Std"', '"{stamp}",0,{value},0.3'
    assert read(tmp_path, head.format("PWP_Avg"), row=row).value == pytest.approx(KPA)
    with pytest.raises(InputError, match='column "VW_Avg" is not a known name'):
        read(tmp_path, head.format("VW_Avg"), row=row)


def test_ags4_gives_its_pressures_by_instrument(tmp_path):
    head = '"GROUP","PROJ"\n"HEADING","PROJ_ID"\n"UNIT",""\n"TYPE","ID"\n"DATA","1"\n\n"GROUP","MOND"\n'
    head += '"HEADING","LOCA_ID","MONG_ID","MOND_DTIM","MOND_TYPE","MOND_RDNG","MOND_UNIT"\n'
    head += '"UNIT","","","yyyy-mm-ddThh:mm:ss","","",""\n"TYPE","ID","X","DT","PA","XN","PU"'
    first = '"DATA","S1","P1","{stamp}","PRES","{value}","kPa"'
    names = {"MOND_DTIM": "time", "MOND_RDNG": "pore_pressure (kPa)"}
    found = read(tmp_path, head, row=first, columns=names)
    assert found.value == pytest.approx(KPA) and found.positions["time"] == pytest.approx(HOURS)
    more = (
        '\n"DATA","S1","P1","{stamp}","TEMP","21","DegC"\n"DATA","S1","P2","{stamp}","PRES","{value}","bar"'
    )
    found = read(tmp_path, head, row=first + more, columns={"MOND_RDNG": "pore_pressure"})
    assert found.value[found.label == "P2"] == pytest.approx(100 * KPA) and len(found) == 16
    assert '8 readings in "DegC"' in found.warnings[0]


@pytest.mark.parametrize("late", [1 / 60, 1.5])
def test_a_gauge_that_the_fill_has_not_reached_gives_its_own_zero(late):
    hours = late + np.arange(0, 40, 0.25)
    true = 8 * (hours - 4).clip(min=0)
    log = {"time (h)": hours, "pwp (kPa)": 101.3 + true + np.random.default_rng(0).normal(0, 0.1, 160)}
    with pytest.warns(InputWarning, match=r"read 101\.\d kPa until the fill covered it.*--zero"):
        load_measurements(log)
    assert load_measurements(log, zero=True).value == pytest.approx(true, abs=0.4)


def test_a_covered_gauge_gives_no_zero():
    fill = {"unit_weight": 20, "youngs_modulus": 5e4, "poisson_ratio": 0.3, "friction_angle": 30}
    pours = [{"height": 5, "rest": "30 h"}, {"height": 15}]
    case = Case(stope={"height": 20, "width": 8}, fill=fill, filling={"rate": "0.5 m/h"}, pours=pours)
    hours = np.arange(12.0, 70)
    for values in (8 * hours, 90 + 8 * (hours - 40).clip(min=0)):  # rising; and steady, but in a rest
        with pytest.raises(InputError, match="no steady ones"):
            load_measurements({"time (h)": hours, "sigma_v (kPa)": values}, zero=True, case=case)
