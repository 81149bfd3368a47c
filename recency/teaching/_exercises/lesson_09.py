from recency import days
from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Number(
        27 * 1000 / 900 / (4000 * days(150)),
        "Scale the recent count up to all the positives, then divide by N_H × MDRI in years.",
        {
            "That treats the 100 untested as long infections. Scale by 1000 / 900.": (
                27 / (4000 * days(150))
            ),
            "Divide by the HIV-negative people, not by everyone.": 30 / (5000 * days(150)),
        },
    ),
    2: Function(
        lambda low, high: (high - low) / 3.92,
        [(192, 244), (0.0005, 0.0035), (118, 142)],
        "A 95% interval reaches 1.96 standard errors on each side of the estimate.",
        {
            "The whole interval is 2 × 1.96 standard errors wide.": lambda x, y: (y - x) / 1.96,
            "That is the whole width. How many standard errors is it?": lambda x, y: y - x,
        },
        tolerance=0.025,  # so that 2 for 1.96 passes
    ),
    3: Choice(
        "c",
        {
            "A survey of this size would often find no recents even with some incidence.": "a",
            "The survey does say something: it rules out high incidence.": "b",
        },
    ),
}
