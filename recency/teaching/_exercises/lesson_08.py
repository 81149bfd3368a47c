import numpy as np

from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Function(
        lambda edges, visits, recent: np.sum(np.diff(edges) * recent / visits),
        [
            (np.array([0, 100, 300, 730]), np.array([50, 40, 100]), np.array([45, 20, 10])),
            (np.array([0, 365, 730]), np.array([10, 20]), np.array([6, 1])),
        ],
        "Multiply each bin's width, np.diff(edges), by its proportion recent, and add them up.",
        {
            "Pooling the bins lets the visit schedule set the weights. Take them one by one.": (
                lambda edges, visits, recent: edges[-1] * recent.sum() / visits.sum()
            ),
            "The bins have different widths: use np.diff(edges).": (
                lambda edges, visits, recent: edges[-1] * np.mean(recent / visits)
            ),
            "Each bar's height is a proportion: divide recent by visits.": (
                lambda edges, visits, recent: np.sum(np.diff(edges) * recent)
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
