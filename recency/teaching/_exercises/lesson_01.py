import numpy as np

from recency import days
from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Function(
        lambda times, t: np.mean(times > t),
        [
            (np.array([0.2, 0.4, 0.6, 0.8]), 0.3),
            (np.array([0.5, 0.1, 0.9, 0.7, 0.3]), 0.5),
            (np.array([1.0, 2.0, 3.0]), 0.0),
        ],
        "times > t is an array of True and False, and its mean is the proportion that are True.",
        {
            "That is F(t), the proportion who have crossed. S(t) is the rest.": (
                lambda times, t: np.mean(times <= t)
            ),
            "That is a count; divide it by the number of people.": lambda x, t: np.sum(x > t),
            "Someone who crosses at exactly t is no longer waiting: use >, not >=.": (
                lambda times, t: np.mean(times >= t)
            ),
        },
    ),
    2: Number(
        0.025 * 40_000 * days(180),
        "Multiply the infections a year, I × H, by the mean window in years.",
        {
            "Only HIV-negative people can acquire HIV: use H, not the whole town.": (
                0.025 * 50_000 * days(180)
            ),
            "That is the infections in a year. Each stays under for only part of one.": 1000,
        },
    ),
    3: Choice(
        "b",
        {
            "Some people stay longer with Q, but others leave sooner. What is the area?": "a",
            "Some people leave sooner with Q, but others stay longer. What is the area?": "c",
        },
    ),
}
