"""Veins, drives, scanned walls and fill that parts from its wall, all on default settings."""

import math

import numpy as np
import pytest

from stopesim.cases import Case, load_case
from stopesim.cases.spacing import Spacing
from stopesim.sim import simulate
from stopesim.sim.results.zigzag import ZIGZAG_LIMIT, zigzag
from stopesim.validation.refinement.planning import resized
from stopesim.validation.reports.run.catalogue import FIGURES

SAND = {"unit_weight": 19, "youngs_modulus": "50 MPa", "poisson_ratio": 0.3, "friction_angle": 33}
WET = {
    "fill": SAND | {"hydraulic_conductivity": "1e-6 m/s"},
    "filling": {"rate": "0.3 m/h"},
    "drainage": {"base": "impervious"},
}
PASTE = {
    "unit_weight": 20.9,
    "youngs_modulus": 630,
    "poisson_ratio": 0.18,
    "friction_angle": 39.5,
    "dilation_angle": 3.8,
    "hydraulic_conductivity": "0.0024 m/h",
    "porosity": 0.39,
    "curing": {
        "ages": ["6 h", "12 h", "1 d", "3 d", "7 d"],
        "youngs_modulus": ["97 MPa", "163 MPa", "251 MPa", "379 MPa", "408 MPa"],
        "cohesion": [19, 32, 50, 75, 81],
        "tensile_strength": [9, 16, 24, 37, 40],
        "hydraulic_conductivity": ["0.0017 m/h", "0.0014 m/h", "0.001 m/h", "0.00067 m/h", "0.0006 m/h"],
        "water_consumed": [0.0023, 0.0039, 0.006, 0.0091, 0.0098],
    },
    "retention": {"air_entry": 35, "n": 2.1, "residual_saturation": 0.14},
}


def run(case):
    return simulate(case, keep_fields=False)


def finer(case):
    return run(resized(case, 2 / 3, together=False))


def peak(result):
    return result.history["barricade_pressure_kPa"].max()


def held_by_the_walls(result, depth):
    """Over the weight of the fill at that depth, which statics makes it in a deep stope."""
    stope, profiles = result.case.stope, result.profiles
    dip, carried = math.radians(stope.dip), 0.0
    for wall, side in (("hangingwall", -1), ("footwall", 1), ("front", 0), ("back", 0)):
        if wall in result.case.wall_names:
            normal, shear = (
                np.interp(depth, profiles["depth_m"], profiles[f"{wall}_{name}_kPa"])
                for name in ("normal", "shear")
            )
            carried += shear + side * normal / math.tan(dip) if side else shear * stope.width / stope.length
    return carried / (19 * stope.width)


@pytest.mark.parametrize(
    "stope",
    [
        {"height": 150, "width": 1.2, "dip": 65},
        {"shape": "rectangular", "height": 60, "width": 1.5, "length": 80, "dip": 70},
    ],
    ids=["tall", "long"],
)
def test_a_dry_vein_is_held_by_its_walls(stope):
    result = run(Case(stope=stope, fill=SAND))
    assert len(result.case.lifts) < 600 and not result.warnings
    assert held_by_the_walls(result, stope["height"] / 2) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("cohesion", "close"), [(0, True), (50, False)])
def test_long_rows_are_as_good_as_even_ones_or_the_run_says_by_how_much(at, cohesion, close):
    case = Case(stope={"height": 120, "width": 1, "dip": 65}, fill=SAND | {"cohesion": cohesion})
    tall, short = run(case), run(case.replace({"stope.height": 20}))
    lower = at(short, "sigma_v_mean_kPa", 15) - at(tall, "sigma_v_mean_kPa", 60)
    assert tall.base_vertical_stress == pytest.approx(short.base_vertical_stress, rel=0.005)
    assert (abs(lower) < 0.02 * at(short, "sigma_v_mean_kPa", 15)) == close
    assert not short.warnings and bool(tall.warnings) != close
    if not close:  # the even rows have a third of the error
        assert 1 <= float(tall.warnings[0].split("up to about ")[1].split()[0]) / (1.5 * lower) < 1.5


@pytest.mark.parametrize("across", [4, 6])
def test_the_warning_of_thick_rows_counts_the_few_cells_across_too(at, across):
    case = Case(stope={"height": 24, "width": 4}, fill=SAND | {"cohesion": 100})
    coarse, fine = (run(case.replace({"mesh.size": 4 / count})) for count in (across, 32))
    lower = at(fine, "sigma_v_mean_kPa", 12) - at(coarse, "sigma_v_mean_kPa", 12)
    assert float(coarse.warnings[0].split("up to about ")[1].split()[0]) == pytest.approx(lower, rel=0.3)


@pytest.mark.parametrize("drive", [{"width": 4}, {"wall": "front"}], ids=["footwall", "end wall"])
def test_a_wet_vein_drains_through_its_drive(drive):
    stope = {"shape": "rectangular", "height": 30, "width": 3, "length": 40, "dip": 70}
    result = run(Case(stope=stope, barricade={"height": 4, "drainage": "draining"} | drive, **WET))
    assert result.load_balance_error < 1e-3 and result.water_balance_error < 1e-3
    assert 0 < peak(result) < 19 * 30 and result.history["barricade_drained_m3"][-1] > 0


def test_the_load_on_a_set_back_barricade_has_converged():
    case = load_case("rectangular")
    assert peak(run(case)) == pytest.approx(peak(finer(case)), rel=0.03)


def test_the_load_as_the_fill_reaches_the_roof_does_not_hang_on_the_last_row():
    case = Case(stope={"height": 5, "width": 3}, barricade={"height": 4, "setback": 8}, **WET)
    case = case.replace({"fill.cohesion": 20, "drainage.base": "pervious"})
    coarse, fine = (run(case.replace({"mesh.size": size})).history for size in (0.75, 0.2))
    loads = [each["barricade_pressure_kPa"][each["fill_height_m"] == 4][-1] for each in (coarse, fine)]
    assert loads[0] == pytest.approx(loads[1], rel=0.03)


def test_paste_in_a_drive_has_converged():
    stope = {"shape": "rectangular", "height": 12, "width": 15, "length": 20, "dip": 75}
    drive = {"stope": stope, "pours": None, "barricade.width": 5, "barricade.setback": 6, "probes": None}
    case = load_case("paste-plug").replace(drive)
    own, coarser = run(case), run(resized(case, 1.5, together=False))
    assert peak(coarser) == pytest.approx(peak(own), rel=0.05)


def test_curing_fill_in_thick_rows_is_warned_of():
    curing = {"ages": ["1 d"], "cohesion": [50], "youngs_modulus": ["100 MPa"]}
    stope = {"shape": "rectangular", "height": 4, "width": 2, "length": 2}
    case = Case(stope=stope, fill=SAND | {"curing": curing}, filling={"rate": "0.3 m/h"})
    assert not run(case).warnings
    assert "coarse for curing fill" in run(case.replace({"mesh.size": 0.5})).warnings[0]


@pytest.mark.parametrize(
    "fill",
    [
        {"fill.retention.n": 1.2},
        {
            "fill.hydraulic_conductivity": "4.8 cm/d",
            "fill.porosity": 0.38,
            "fill.retention": {"alpha": "0.008 1/cm", "n": 1.09, "residual_saturation": 0.179},
        },
    ],
    ids=["n of 1.2", "clay"],
)
def test_hydraulic_fill_with_a_flat_retention_curve_drains_for_a_year(fill):
    result = run(load_case("hydraulic-fill").replace(fill))
    assert result.water_balance_error < 1e-3 and result.iterations < 10_000
    assert result.history["water_table_m"][-1] < 4


def test_gravel_over_a_free_floor_has_no_water_table():
    gravel = {
        "unit_weight": 19.5,
        "friction_angle": 37,
        "hydraulic_conductivity": "0.35 cm/s",
        "porosity": 0.42,
    }
    gravel["retention"] = {"air_entry": "0.203 cmH2O", "n": 2.19, "residual_saturation": 0.012}
    case = Case(
        stope={"height": 30, "width": 15},
        fill=SAND | gravel,
        walls={"friction_angle": 25},
        filling={"rate": "0.5 m/h", "rest": "30 d"},
        drainage={},
    )
    assert run(case).history["water_table_m"][-1] == pytest.approx(0, abs=0.01)


def test_the_report_says_that_the_brow_is_a_corner():
    result = run(load_case("paste-plug"))
    assert "corner: the peak of stress there depends on the cell" in FIGURES["walls"].caption(result)
    assert not result.warnings


def test_rounding_does_not_move_the_wall_stress_of_drying_paste():
    case = Case(
        stope={"height": 42.4, "width": 9.7},
        fill=PASTE,
        walls={"friction_angle": 30.6},
        filling={"rate": "0.37 m/h", "surcharge": 112},
        drainage={},
        barricade={"height": 3.8, "setback": 7},
    )
    own, other = run(case), run(case.replace({"fill.unit_weight": 20.9 * (1 + 1e-12)}))
    for name in ("hangingwall_normal_kPa", "footwall_normal_kPa"):
        assert other.profiles[name] == pytest.approx(own.profiles[name], abs=0.02 * own.profiles[name].max())
    assert zigzag(own) < ZIGZAG_LIMIT


def test_rounding_does_not_move_the_shear_on_walls_that_fresh_paste_sticks_to():
    fill = {key: value for key, value in PASTE.items() if key != "retention"}
    case = Case(
        stope={"height": 14, "width": 6, "dip": 82}, fill=fill, filling={"rate": "0.23 m/h"}, drainage={}
    )
    own, other = run(case), run(case.replace({"fill.unit_weight": 20.9 * (1 + 1e-9)}))
    for name in ("hangingwall_shear_kPa", "footwall_shear_kPa"):
        assert other.profiles[name] == pytest.approx(own.profiles[name], rel=1e-5)


def tight_paste(**tables):
    curing = {
        "ages": ["6 h", "1 d", "3 d"],
        "youngs_modulus": ["25 MPa", "62 MPa", "93 MPa"],
        "cohesion": [16, 41, 61],
        "hydraulic_conductivity": ["1.3e-7 m/s", "2.5e-8 m/s", "7e-9 m/s"],
        "water_consumed": [0.0011, 0.0028, 0.0042],
    }
    fill = {"unit_weight": 21, "youngs_modulus": 820, "poisson_ratio": 0.16, "friction_angle": 36}
    return Case(
        fill=fill | {"hydraulic_conductivity": "3.6e-7 m/s", "porosity": 0.41, "curing": curing},
        walls={"friction_angle": 30},
        filling={"rate": "0.27 m/h"},
        drainage={"base": "impervious"},
        **tables,
    )


def test_the_last_cells_of_a_drive_do_not_hide_the_load_of_shrinking_paste(monkeypatch):
    case = tight_paste(
        stope={"shape": "rectangular", "height": 18, "width": 12, "length": 12},
        barricade={"height": 4.5, "width": 5, "setback": 6, "drainage": "draining"},
        mesh={"size": 3},
    )
    found, shares = peak(run(case)), np.array(case.spacing.drive)
    halves = np.union1d(shares, (shares[1:] + shares[:-1]) / 2)
    monkeypatch.setattr(Spacing, "drive", property(lambda _: tuple(halves)))
    assert found == pytest.approx(peak(run(case.replace({"title": "Halved along the drive"}))), rel=0.05)


def test_thin_cells_at_the_walls_come_nearer_to_fine_ones_in_tight_paste():
    case = tight_paste(stope={"height": 52, "width": 12, "dip": 74})
    even, thin, fine = (
        run(case.replace({"mesh": mesh})).base_vertical_stress
        for mesh in ({"size": 1.5}, {"size": 1.5, "grading": "walls"}, {"size": 0.5})
    )
    assert abs(thin - fine) < abs(even - fine) / 2


def test_fill_on_the_point_of_leaving_its_hangingwall_leaves_no_ripple():
    fill = {"unit_weight": 21.4, "youngs_modulus": 4100, "poisson_ratio": 0.17, "friction_angle": 37.4}
    fill |= {"cohesion": 20.7, "tensile_strength": 6}
    assert zigzag(run(Case(stope={"height": 21.3, "width": 6.5, "dip": 58.5}, fill=fill))) < ZIGZAG_LIMIT


@pytest.mark.parametrize("size", [None, 1 / 3])
def test_a_scanned_wall_bears_what_a_smooth_one_does(at, size):
    y, rng = np.linspace(0, 30, 301), np.random.default_rng(0)
    outlines = {
        f"{wall}_outline": np.c_[x + rng.uniform(-0.05, 0.05, 301), y].tolist()
        for wall, x in (("hangingwall", 0), ("footwall", 8))
    }
    smooth = Case(
        stope={"height": 30, "width": 8}, fill=SAND, walls={"friction_angle": 25}, mesh={"size": size}
    )
    scanned = smooth.replace({"stope": {"height": 30, **outlines}})
    plain, result = run(smooth), run(scanned)
    assert result.base_vertical_stress == pytest.approx(plain.base_vertical_stress, rel=0.005)
    for name in ("hangingwall_normal_kPa", "footwall_normal_kPa"):
        assert at(result, name, range(15, 26)) == pytest.approx(at(plain, name, range(15, 26)), rel=0.03)
    assert len(result.warnings) == 1
    assert "zigzags" in run(scanned.replace({"stope.smoothing": 0})).warnings[-1]


def test_a_probe_in_a_hollow_that_is_smoothed_away_reads_the_wall():
    footwall = [[6 + 0.03 * (i % 2) + 0.6 * (i == 50), i / 10] for i in range(101)]
    stope = {"height": 10, "hangingwall_outline": [[0, 0], [0, 10]], "footwall_outline": footwall}
    result = simulate(Case(stope=stope, fill=SAND, probes=[{"name": "cell", "x": 6.55, "y": 5}]))
    wall = np.interp(5, *result.case.stope.survey.footwall.T[::-1])
    assert result.history["probe_cell_sigma_h_kPa"][-1] == pytest.approx(result.probe(x=wall, y=5).sigma_h)
