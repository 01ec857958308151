"""A slurry's surplus water."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim import load_case, load_result, simulate
from stopesim.validation import save_result
from stopesim.validation.reports.run.facts import overburden_line
from stopesim.validation.verification.water import slurry

SMALL = slurry.stope().replace({"stope": {"height": 8, "width": 4, "length": 6}, "mesh.size": 1})
SAND = {
    "fill.model": None,
    "fill.youngs_modulus": "20 MPa",
    "fill.friction_angle": 35,
    "walls.friction_angle": 25,
}


def run(case):
    return simulate(case, keep_fields=False)


def test_the_closed_forms_are_met():
    assert {check.status for check in slurry.run(quick=True).checks} == {"pass"}


@settings(derandomize=True, deadline=None, max_examples=20)
@given(
    st.sampled_from(
        [
            {"stope.dip": 65, "barricade": {"height": 3, "setback": 2, "drainage": "draining"}},
            {"stope.shape": "circular", "stope.length": None},
            {
                "stope.shape": "rectangular",
                "barricade": {"height": 3, "width": 2, "setback": 2},
                "mesh.size": 2,
            },
            {"stope.hangingwall_dip": 100, "stope.footwall_dip": 80, "filling.lifts": 4},
            {"rock": {"unit_weight": 27, "youngs_modulus": "10 GPa", "poisson_ratio": 0.25}},
        ]
    ),
    st.floats(-6.5, -4),
    st.booleans(),
    st.booleans(),
)
def test_all_the_water_that_the_plant_sends_is_accounted_for(shape, log_k, decant, retains):
    water = {"fill.hydraulic_conductivity": f"{10**log_k} m/s", "drainage.decant": decant}
    water |= {"fill.retention": {"air_entry": 8, "n": 2.5}} if retains else {}
    case = SMALL.replace(SAND | shape | water | {"filling.rate": "20 t/h", "filling.rest": "5 d"})
    result = run(case)
    history, length = result.history, 6 if case.stope.shape == "plane" else 1
    sent = 20 * sum(lift.period for lift in case.lifts) * 0.28 / 0.72 / length
    found = sum(history[f"water_{way}_m3"][-1] for way in ("held", "ponded", "decanted", "drained"))
    assert (history["water_delivered_m3"][-1], found) == pytest.approx((sent, sent), rel=1e-3)
    assert result.load_balance_error < 1e-3 and result.water_balance_error < 1e-3
    assert history["pond_depth_m"].min() >= 0 and not (decant and history["pond_depth_m"].any())


def test_a_pond_fills_the_walls_that_widen_above_it():
    changes = {"stope.footwall_dip": 45, "stope.hangingwall_dip": 90, "drainage.base": "impervious"}
    history = run(SMALL.replace(changes)).history
    row = np.flatnonzero(history["fill_height_m"] == 4)[-1]
    water = slurry.SURPLUS * (4 * 4 + 8)
    assert history["pond_depth_m"][row] == pytest.approx(np.sqrt(64 + 2 * water) - 8, rel=0.02)


def test_a_paste_that_is_decanted_has_an_open_surface():
    soft = {"fill.youngs_modulus": "20 MPa", "fill.hydraulic_conductivity": "1e-7 m/s"}
    paste = SMALL.replace(soft | {"fill.porosity": None})
    paste = paste.replace({"filling.lifts": 8, "drainage.base": "impervious", "drainage.decant": True})
    plain = {
        "fill.solids_content": None,
        "fill.porosity": paste.fill.phases.porosity,
        "drainage.surface": "open",
    }
    ours, other = run(paste), run(paste.replace(plain))
    assert ours.profiles["pore_pressure_mean_kPa"] == pytest.approx(
        other.profiles["pore_pressure_mean_kPa"], rel=1e-3
    )
    assert ours.history["water_decanted_m3"][-1] == pytest.approx(
        other.history["water_drained_m3"][-1], rel=0.01
    )
    assert "pond_depth_m" not in other.history and "changes nothing" in other.warnings[0]


def test_the_shipped_slurry_ponds_in_each_pour_and_its_page_shows_it(tmp_path):
    result = simulate(load_case("hydraulic-slurry"))
    depth = result.history["pond_depth_m"]
    assert depth.max() > 1 and depth[-1] == 0 and not result.warnings
    page = (save_result(result, tmp_path) / "report.html").read_text("utf-8")
    assert all(text in page for text in ("<h2>Pond</h2>", "delivered with the slurry", "deepest pond"))
    assert load_result(tmp_path).case == result.case


def test_the_drawn_overburden_counts_the_pond():
    result = run(SMALL.replace({"filling.rest": None}))
    depth, stress = overburden_line(result)
    pond = 9.81 * result.history["pond_depth_m"][-1]
    assert pond > 1 and stress == pytest.approx(pond + SMALL.fill.weight * depth)
