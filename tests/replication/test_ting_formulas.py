from pytest import approx

from stopesim.validation.replication import ting_formulas


def test_dip_slice_meets_the_laboratory_box():
    findings = ting_formulas.run(True)
    assert sorted(check.status for check in findings.checks) == ["open"] + ["pass"] * 6
    errors = dict(findings.tables[1].rows)
    assert errors["dip-slice"] < errors["FLAC, as printed"] == approx(11.0)
    assert "closest published formula, el-kamash" in " ".join(findings.text)


def test_one_stress_on_both_walls_leaves_only_their_friction():
    assert ting_formulas.wall_ratio("marston", "70R60") == approx(1)
    assert ting_formulas.wall_ratio("el-kamash", "70R60", eta=0.6) == approx(1 / 0.6)
