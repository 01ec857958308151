import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim.validation.suite.checks import at_least, at_most, close
from stopesim.validation.suite.report import computed_text, expected_text, failure_text

numbers = st.floats(-1e6, 1e6)


@pytest.mark.parametrize(
    ("computed", "status"),
    [(-100, "pass"), (-101.9, "pass"), (-98.1, "pass"), (-102.1, "fail"), (100, "fail")],
)
def test_a_relative_tolerance_is_a_share_of_the_expected_value(computed, status):
    assert close("a", "b", "exact", -100, computed, relative=0.02).status == status


def test_the_wider_tolerance_holds():
    assert close("a", "b", "exact", 0, 0.4, relative=0.01, absolute=0.5).status == "pass"


@given(numbers, numbers)
def test_limits_are_one_sided(limit, computed):
    assert (at_most("a", "b", "exact", limit, computed).status == "pass") == (computed <= limit)
    assert (at_least("a", "b", "exact", limit, computed).status == "pass") == (computed >= limit)


@pytest.mark.parametrize("computed", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("make", [close, at_most, at_least])
def test_a_value_that_is_not_finite_fails(make, computed):
    assert make("a", "b", "exact", 1, computed).explained("why", band=(-9, 9)).status == "fail"


@pytest.mark.parametrize(
    ("computed", "status"), [(2.1, "pass"), (1.5, "explained"), (1.3, "fail"), (1.8, "fail")]
)
def test_an_explained_check_fails_outside_its_band(computed, status):
    check = close("a", "b", "printed", 2.11, computed, relative=0.05).explained("why", band=(1.4, 1.6))
    assert check.status == check.to_dict()["status"] == status


@pytest.mark.parametrize(("computed", "status"), [(2.1, "pass"), (1.5, "open"), (1.3, "fail")])
def test_a_disagreement_with_no_cause_is_open_and_its_drift_guard_is_called_one(computed, status):
    check = close("a", "b", "printed", 2.11, computed, relative=0.05).open("?", band=(1.4, 1.6), drift=True)
    assert check.status == status and check.to_dict()["guards_drift"]
    assert failure_text(check).endswith("outside its drift guard of 1.4 to 1.6")


@pytest.mark.parametrize(("reason", "band"), [("", (1, 2)), ("why", (2, 1)), ("why", (0, math.inf))])
def test_an_explanation_needs_a_reason_and_a_finite_band(reason, band):
    with pytest.raises(ValueError, match="finite band"):
        close("a", "b", "printed", 1, 1).explained(reason, band=band)


def test_numbers_are_shown_finely_enough_to_judge():
    check = close("Point", "b", "peer", 25.759721, 25.759741, absolute=1e-5, unit="kPa")
    assert (expected_text(check), computed_text(check)) == ("25.75972 ± 1e-05 kPa", "25.75974 kPa")
    check = at_most("Error", "b", "exact", 1, 2.345678, unit="%").explained("why", band=(1, 2))
    assert failure_text(check) == "Error: expected ≤ 1%, computed 2.35%, outside its band of 1 to 2%"
