import numpy as np

from recency import days
from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Number(
        25 / (0.01 * 0.9 * days(130)),
        "Find the recent results needed, 1 / RSE², and divide by I × P_H × MDRI.",
        {
            "That is the number of recent results needed. How many people yield that many?": 25,
            "That counts only the HIV-negative people, who are 90% of the survey.": (
                25 / (0.01 * days(130))
            ),
            "The count needed is 1 / RSE², not 1 / RSE.": 5 / (0.01 * 0.9 * days(130)),
        },
    ),
    2: Function(
        lambda a, c, rse: a / (rse**2 - c),
        [(200, 0.01, 0.25), (50, 0.0025, 0.1), (120, 0, 0.3)],
        "Solve RSE² = A / N + C for N.",
        {
            "You have left out C, the calibration variance.": lambda a, c, rse: a / rse**2,
            "C is already a variance, so do not square it.": lambda a, c, rse: a / (rse**2 - c**2),
            "Variances add, not errors: use rse².": lambda a, c, rse: a / (rse - np.sqrt(c)) ** 2,
        },
    ),
    3: Choice(
        "b",
        {
            "With 30% power, how often would a real fall be missed?": "a",
            "Power is a chance of detection given a fall, not the chance of a fall.": "c",
        },
    ),
}
