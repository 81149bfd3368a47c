import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recency as rc


@given(
    mdri=st.floats(0.3, 0.9),
    frr=st.floats(0, 0.1),
    cutoff=st.floats(1, 2.5),
    mdri_se=st.floats(0, 0.1),
    frr_se=st.floats(0, 0.02),
)
def test_mdri_form_survives_the_round_trip(mdri, frr, cutoff, mdri_se, frr_se):
    found = rc.Calibration.from_mdri(mdri, frr, cutoff, mdri_se, frr_se)
    assert (found.mdri, found.frr, found.frr_se) == pytest.approx((mdri, frr, frr_se))
    assert found.mdri_se == pytest.approx(mdri_se, abs=1e-8)


def test_covariance_matches_simulated_calibrations():
    rng = np.random.default_rng(1)
    mdri, frr = rng.normal(0.5, 0.02, 200_000), rng.normal(0.04, 0.005, 200_000)
    simulated = np.cov((mdri - 2 * frr) / (1 - frr), frr)
    found = rc.Calibration.from_mdri(0.5, 0.04, mdri_se=0.02, frr_se=0.005)
    assert found.mean_window_se**2 == pytest.approx(simulated[0, 0], rel=0.02)
    assert found.covariance == pytest.approx(simulated[0, 1], rel=0.03)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rc.Calibration(200, 0.05), "mean_window is 200.*days"),
        (lambda: rc.Calibration(0, 0.05), "mean_window is 0"),
        (lambda: rc.Calibration(rc.days(0.5), 0), "already in years"),
        (lambda: rc.Calibration(0.5, 5), "p_np is 5.*percentage"),
        (lambda: rc.Calibration(0.5, 1), "p_np is 1"),
        (lambda: rc.Calibration(0.5, 0.05, 12), "mean_window_se is 12.*days"),
        (lambda: rc.Calibration(0.5, 0.05, 0, 1.2), "p_np_se is 1.2.*percentage"),
        (lambda: rc.Calibration(0.5, 0.05, covariance=0.1), "covariance is 0.1"),
        (lambda: rc.Calibration.from_mdri(130, 0), "mdri is 130.*days"),
        (lambda: rc.Calibration.from_mdri(0.4, 0, cutoff=730), "cutoff is 730.*days"),
        (lambda: rc.Calibration.from_mdri(0.4, 0.39), "frr is 0.39.*percentage"),
        (lambda: rc.Calibration.from_mdri(0.4, 0.004, frr_se=0.1), "frr_se is 0.1.*percentage"),
        (lambda: rc.Calibration.from_mdri(rc.days(0.44), 0.004), "mdri is .*already in years"),
        (lambda: rc.Calibration.from_mdri(3, 0), "mdri is 3.*cutoff"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
