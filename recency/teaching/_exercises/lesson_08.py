import numpy as np

from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Function(
        lambda edges, share, cutoff: np.sum(np.diff(np.minimum(edges, cutoff)) * share),
        [
            (np.array([0, 100, 300, 730]), np.array([0.9, 0.5, 0.1]), 365),
            (np.array([0, 365, 730]), np.array([0.6, 0.05]), 730),
            (np.array([0, 60, 200, 500, 900]), np.array([1, 0.7, 0.2, 0.1]), 400),
        ],
        "np.minimum(edges, cutoff) trims the bins. Multiply their widths by share, and add up.",
        {
            "That is the area under all the bins. Stop at the cut-off.": (
                lambda edges, share, cutoff: np.sum(np.diff(edges) * share)
            ),
            "You have dropped the bin that straddles the cut-off. Keep its first part.": (
                lambda edges, share, cutoff: np.sum(np.diff(edges) * share * (edges[1:] <= cutoff))
            ),
        },
    ),
    2: Number(
        1 - 0.025 ** (1 / 150),
        "Solve (1 - β)^150 = 0.025 for β.",
        {
            "That leaves 5% in the tail. A two-sided 95% interval leaves 2.5%.": (
                1 - 0.05 ** (1 / 150)
            ),
            "That is the estimate, but a small FRR could easily give no false recents.": 0,
            "That is 1 - β.": 0.025 ** (1 / 150),
        },
        tolerance=0.015,
    ),
    3: Choice(
        "b",
        {
            "Once a person's window is known closely, what does another visit add?": "a",
            "The bootstrap measures the error. It adds no information.": "c",
        },
    ),
}
