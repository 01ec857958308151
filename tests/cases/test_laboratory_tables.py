"""Curing tables as a laboratory hands them over."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stopesim.cases import Case, InputError
from stopesim.cases.slips import slips
from stopesim.sim import simulate

FRESH = {"density": 1950, "youngs_modulus": "1 MPa", "poisson_ratio": 0.25, "friction_angle": 33}
TABLE = {"ages": ["7 d", "14 d", "28 d"], "ucs": [350, 550, 800], "youngs_modulus": [87.5e3, 137.5e3, 200e3]}
LAB = Case(
    stope={"height": 30, "width": 10},
    fill=FRESH | {"hydraulic_conductivity": "1e-7 m/s", "porosity": 0.48, "curing": TABLE},
    filling={"rate": "0.25 m/h"},
    drainage={"base": "impervious"},
    barricade={"height": 5, "drainage": "draining"},
)


def from_file(folder, text):
    (folder / "tests.csv").write_text(text, "utf-8")
    return LAB.replace({"fill.curing.table": str(folder / "tests.csv")})


def peak(case):
    return simulate(case, keep_fields=False).history["barricade_pressure_kPa"].max()


def test_loads_that_rest_on_untested_ages_are_warned_of_and_take_a_setting_time():
    (doubt,) = slips(LAB)
    assert "first test is at 168 h" in doubt and "setting_time" in doubt
    late = LAB.replace({"fill.curing.setting_time": "1 d"})
    by_hand = {"ages": ["1 d", *TABLE["ages"]], "ucs": [0, *TABLE["ucs"]]}
    by_hand = LAB.replace({"fill.curing": by_hand | {"youngs_modulus": [1000, *TABLE["youngs_modulus"]]}})
    assert late.fill.by_age() == by_hand.fill.by_age()
    assert peak(late) > 1.25 * peak(LAB)
    assert not slips(LAB.replace({"filling.rate": "0.05 m/h"}))


def test_ucs_in_mpa_with_no_unit_is_doubted():
    assert "250,000 times its UCS" in slips(LAB.replace({"fill.curing.ucs": [0.35, 0.55, 0.8]}))[0]


def test_ucs_alone_is_warned_of_and_stiffness_can_be_tied_to_it():
    alone = LAB.replace({"fill.curing.youngs_modulus": None})
    assert "stays at the fresh 1000 kPa" in slips(alone)[0] and "modulus_ratio" in slips(alone)[0]
    assert not any("bare" in doubt or "another unit" in doubt for doubt in slips(alone))
    tied = LAB.replace({"fill.curing.modulus_ratio": 250}).fill.by_age()
    assert tied["youngs_modulus"] == pytest.approx(LAB.fill.by_age()["youngs_modulus"])


def test_a_dry_density_may_stand_beside_the_density_or_for_it():
    for changes in ({}, {"fill.density": None}):
        case = LAB.replace(
            changes | {"fill.dry_density": "1.47 t/m3", "filling.rate": "140 t/h", "stope.length": 20}
        )
        assert sum(lift.period for lift in case.lifts) == pytest.approx(6000 * 1.47 / 140)
        assert case.fill.weight == pytest.approx(LAB.fill.weight)


@settings(derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_one_table_in_any_form_gives_the_same_fill(tmp_path, data):
    def one_of(*choices):
        return data.draw(st.sampled_from(choices))

    unit, size = one_of(("MPa", 1000), ("kPa", 1), ("psi", 6.894757293168361))
    age, day = one_of(("Age (d)", 1), ("Curing time [h]", 24), ("days", 1), ("age_weeks", 1 / 7))
    name, layout = one_of("UCS", "Compressive strength", "qu"), one_of("rows", "columns", "ages")
    days, specimens = (7, 14, 28), np.add.outer(TABLE["ucs"], [-20, 5, 15]) / size
    moduli = np.array(TABLE["youngs_modulus"]) / 1000
    if layout == "rows":
        header = ["Specimen", age, f"{name} ({unit})", "Young's modulus (MPa)"]
        rows = [
            [f"S{i}{j}", days[i] * day, value, moduli[i] if j == 0 else one_of("", "-", "n/a")]
            for i in range(3)
            for j, value in enumerate(specimens[i])
        ]
        rows = data.draw(st.permutations(rows))
    elif layout == "columns":
        header = [age, *(f"{name} {j} [{unit}]" for j in "123"), f"Mean {name} ({unit})", "E (GPa)"]
        rows = [[days[i] * day, *specimens[i], 0.5, moduli[i] / 1000] for i in range(3)]
    else:
        header = [*(f"{name} {d} d ({unit})" for d in days), *(f"{d}-day modulus (MPa)" for d in days)]
        rows = [[*specimens[:, j], *moduli] for j in range(3)]
    mark = one_of(",", ";", "\t")
    text = "\n".join(mark.join(map(str, row)) for row in [["Paste trial"], header, *rows])
    found = from_file(tmp_path, text.replace(".", ",") if mark == ";" else text).fill.by_age()
    for column, values in LAB.fill.by_age().items():
        assert found[column] == pytest.approx(values, rel=1e-9)


def test_a_blank_is_read_from_the_tests_on_either_side(tmp_path):
    text = "age (d),ucs (kPa),E (MPa),k (m/s),water consumed (%)\n2,100,,,\n,120,,,\n4,,41,1e-9,1\n6,310,,,\n"
    case = from_file(tmp_path, text)
    table = case.fill.by_age()
    assert np.multiply(table["cohesion"], case.fill.ucs_per_cohesion) == pytest.approx([0, 110, 210, 310])
    assert table["youngs_modulus"] == pytest.approx([1e3, 21e3, 41e3, 41e3])
    assert table["conductivity_ratio"] == pytest.approx([1, 0.1, 0.01, 0.01])
    assert table["water_consumed"] == pytest.approx([0, 0.005, 0.01, 0.01])
    assert Case(**case.to_dict()) == case and '"-"' in case.to_toml()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age,ucs (kPa)\n7,300\n", "needs its unit"),
        ("binder (%),age (d),ucs (kPa)\n3,7,300\n5,7,500\n", "two mixes cannot be averaged"),
        ("age (d),ucs (kPa)\n7,broke\n", 'line 2, column "ucs'),
        ("age (d),ucs (kPa)\n7,-300\n", "must be above 0"),
        ("ucs (kPa)\n300\n", "nothing gives its age"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"fill.curing.table: .*tests.csv.*{cause}"):
        from_file(tmp_path, text)


def test_a_pour_takes_its_own_table_and_the_shared_ratio(tmp_path):
    (tmp_path / "plug.csv").write_text("age (d),ucs (MPa)\n3,1\n")
    plug = {"height": 7, "fill": {"curing": {"table": str(tmp_path / "plug.csv")}}}
    case = LAB.replace({"fill.curing.modulus_ratio": 200, "pours": [plug, {"height": 23}]})
    assert [fill.by_age()["youngs_modulus"][-1] for fill in case.fills] == pytest.approx([200e3, 160e3])
