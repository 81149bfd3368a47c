import numpy as np

from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Function(
        lambda incidence, healthy, still_under: np.average(
            incidence, weights=healthy * still_under
        ),
        [
            (np.array([0.01, 0.02, 0.06]), np.array([500, 1000, 2000]), np.array([0.1, 0.6, 1])),
            (np.array([0.05, 0.01]), np.array([900, 800]), np.array([0.5, 0.9])),
            (np.full(4, 0.03), np.array([10, 20, 30, 40]), np.array([0, 0.2, 0.7, 1])),
        ],
        "Make the weights first. Then divide the sum of incidence × weight by the sum of weights.",
        {
            "That is the numerator. Divide it by the sum of the weights.": (
                lambda i, h, s: np.sum(i * h * s)
            ),
            "The weight has two factors; you have left out H.": (
                lambda i, h, s: np.average(i, weights=s)
            ),
            "That is a plain average, but recent times should count for more.": (
                lambda i, h, s: np.mean(i)
            ),
        },
    ),
    2: Number(
        (0.5**2 + 0.4**2) / (2 * 0.5),
        "The lag is E[τ²] / (2 E[τ]), and E[τ²] is the squared mean plus the variance.",
        {
            "Half the mean is right only when all windows are alike. Include the variance.": 0.25,
            "The variance is the square of the standard deviation.": (0.5**2 + 0.4) / (2 * 0.5),
            "You have lost the 2 in the denominator.": (0.5**2 + 0.4**2) / 0.5,
            "E[τ²] is the variance plus the squared mean, not the variance alone.": 0.4**2,
        },
    ),
    3: Choice(
        "a",
        {
            "That is the effect of growth. Here, were more or fewer at risk in the past?": "b",
            "Prevalence does not enter. Compare H today with H when the infections arose.": "c",
            "The bias is about the yearly change × the lag, and the lag is 0.28 years.": "d",
        },
    ),
}
