from recency import days
from recency.teaching._checks import Choice, Function, Number

_MDRI = days(160)

EXERCISES = {
    1: Number(
        (0.02 - 0.01) / (1 - 0.01) * 1960 / 40,
        "Multiply (actual - assumed) / (1 - assumed) by L / R.",
        {
            "Check the sign: too little is subtracted, so the estimate is too high.": -0.49 / 0.99,
            "That is the error in the rate. It is magnified by L / R.": 0.01 / 0.99,
            "That is the number of extra false recents. Compare it with R.": 19.6 / 0.99,
        },
        tolerance=0.015,  # so that leaving out the 1 - 0.01 passes
    ),
    2: Function(
        lambda h, r, positive, mdri, frr, cutoff: (
            (r - frr * positive) / (h * (mdri - frr * cutoff))
        ),
        [
            (4000, 60, 1000, _MDRI, 0.02, 2),
            (900, 30, 300, 0.6, 0.05, 1),
            (8974, 34, 3581, 0.4, 0, 2),
        ],
        "The FRR appears twice: times the positives above, and times the cut-off below.",
        {
            "The denominator needs MDRI - FRR × cut-off, not the MDRI alone.": (
                lambda h, r, positive, mdri, frr, cutoff: (r - frr * positive) / (h * mdri)
            ),
            "In this form the FRR multiplies everyone with HIV, not only those over.": (
                lambda h, r, n, mdri, frr, cutoff: (r - frr * (n - r)) / (h * (mdri - frr * cutoff))
            ),
            "Use the cutoff that is passed in; it is not always 2 years.": (
                lambda h, r, n, mdri, frr, cutoff: (r - frr * n) / (h * (mdri - frr * 2))
            ),
        },
    ),
    3: Choice(
        "b",
        {
            "The rule also reclassifies some truly recent infections. What does that change?": "a",
            "The rule exists to change the FRR, so the old FRR cannot still apply.": "c",
        },
    ),
}
