import numpy as np
import pytest

import recency as rc


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ((100, -1, 5), "under is -1"),
        ((100, 1, np.inf), "over is inf"),
        ((np.nan, 1, 5), "healthy is nan"),
        ((0, 1, 5), "healthy is 0.*HIV-negative"),
        (("100", 1, 5), "healthy is '100'.*number"),
        ((100, None, 5), "under is None"),
        ((100, [1, 2], [5, 6, 7]), "equal length"),
        ((100, 1, 5, 0, 0), "deff_prevalence is 0"),
    ],
)
def test_mistakes_are_named(counts, message):
    with pytest.raises(ValueError, match=message):
        rc.Survey(*counts)


def test_a_survey_keeps_its_own_copy_of_the_counts():
    under = np.array([1.0, 2.0])
    survey = rc.Survey(100, under, 5)
    under[0] = 50
    assert survey == rc.Survey(100, [1, 2], 5)


def test_summary_accounts_for_everyone():
    assert repr(rc.Survey(8974, 34, 3547, 15)) == (
        "Survey of 12,570 people: 8,974 HIV-negative, 34 under the threshold, 3,547 over it, "
        "15 HIV-positive but untested"
    )
