import numpy as np

from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Number(
        (300 * 10 + 100 * 90) / (1000 * 10 + 1000 * 90),
        "Add up the weights of the positives, and divide by the weights of everyone.",
        {
            "That ignores the weights: each rural person stands for nine times as many.": 0.2,
            "The weights are the wrong way round: a large weight counts for more.": 0.28,
            "That is the number of people with HIV. Divide by the whole population.": 12_000,
        },
    ),
    2: Function(
        lambda weights: np.sum(weights) ** 2 / np.sum(weights**2),
        [(np.array([1.0, 1, 10]),), (np.array([2.0, 2, 2, 2]),), (np.array([5.0, 20, 35, 90]),)],
        "Square the sum of the weights, and divide by the sum of their squares.",
        {
            "That is the design effect. The effective size is n divided by it.": (
                lambda w: len(w) * np.sum(w**2) / np.sum(w) ** 2
            ),
            "That is upside down.": lambda w: np.sum(w**2) / np.sum(w) ** 2,
            "The sum on top must be squared.": lambda w: np.sum(w) / np.sum(w**2),
        },
    ),
    3: Choice(
        "b",
        {
            "Clusters with no young women would vanish, so the standard error would be wrong.": "a",
            "That would bring back the bias that the weights remove.": "c",
        },
    ),
}
