import pytest

import recency as rc


def test_weighted_incidence_matches_adaptive_quadrature():
    expected = [0.052495, 0.097494, 0.100000, 0.066950, 0.031951, 0.030000]
    found = rc.paper.epidemic().weighted_incidence(list(rc.paper.TABLE_2))
    assert found == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("year", rc.paper.TABLE_2)
def test_the_papers_run_lies_close_to_the_model(year):
    found = rc.paper.epidemic().populations(year).proportions
    assert found == pytest.approx(rc.paper.TABLE_2[year], abs=0.001)


def test_the_grid_spans_the_papers_incidences():
    found = rc.estimate(
        rc.Survey(*(5000 * share for share in rc.paper.grid())), rc.paper.epidemic().calibration
    ).incidence
    for row in found:
        assert row == pytest.approx([0.01, 0.0575, 0.105, 0.1525, 0.2])
