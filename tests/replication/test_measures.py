"""The measures that the replications apply, against closed forms."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from stopesim.analytical import k_active, k_krynine
from stopesim.validation.replication.measures import (
    around,
    mobilised_angle,
    rms_difference,
    stress_along_wall,
)
from stopesim.validation.replication.ting_stope import sliding_footwall_k


@given(st.floats(2, 100), st.floats(2, 100), st.floats(-1, 1), st.floats(30, 90))
def test_stress_on_a_wall_is_the_traction_of_the_tensor(sigma_h, sigma_v, tau, dip):
    along = np.array([np.cos(np.radians(dip)), np.sin(np.radians(dip))])
    normal = np.array([along[1], -along[0]])
    traction = np.array([[sigma_h, tau], [tau, sigma_v]]) @ normal
    stress, shear = np.array([sigma_h, sigma_v, tau]), abs(traction @ along)
    assert stress_along_wall(stress, dip) == approx(shear, abs=1e-9)
    assert np.tan(np.radians(mobilised_angle(stress, dip))) == approx(shear / (traction @ normal), abs=1e-9)


@given(st.floats(5, 50))
def test_k_on_a_sliding_wall_is_krynines_when_vertical_and_active_on_rankines_plane(phi):
    assert sliding_footwall_k(90, phi) == approx(k_krynine(friction_angle=phi))
    assert sliding_footwall_k(45 + phi / 2, phi) == approx(k_active(friction_angle=phi))


def test_rms_difference_is_a_percentage_of_the_reference():
    assert rms_difference([3, 5], [3, 4]) == approx(20)


def test_a_band_is_a_share_of_its_value_either_way():
    assert around(2.0, 0.1) == approx((1.8, 2.2)) and around(-2.0, 0.1) == approx((-2.2, -1.8))
