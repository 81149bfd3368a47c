import numpy as np

import recency as rc
from recency.teaching._checks import Choice, Function, Number


def _relative_error(p_h: float, p_u: float, p_o: float, size: float, epsilon: float) -> float:
    calibration = rc.Calibration(0.5, epsilon / (1 + epsilon))  # the window cancels
    return rc.expansion.relative_error((p_h, p_u, p_o), size, calibration)


EXERCISES = {
    1: Number(
        np.sqrt(100) / (100 - 450 / 9),
        "Divide the standard deviation of N_U, which is √N_U, by N_U - ε N_O.",
        {
            "That is the relative error of N_U. Divide by the smaller number, N_U - ε N_O.": 0.1,
            "The noise comes from all 100 people under the threshold, not just the recent ones.": (
                1 / np.sqrt(50)
            ),
            "You multiplied N_O by P_NP; it needs the odds, ε = 1/9.": 10 / (100 - 45),
        },
        tolerance=0.035,  # so that the full formula passes too
    ),
    2: Function(
        _relative_error,
        [(0.6, 0.05, 0.35, 5000, 1 / 19), (0.8, 0.1, 0.1, 400, 0.25), (0.9, 0.01, 0.09, 2000, 0)],
        "Work out Q and P_R first, then the two terms in the bracket, then the square root.",
        {
            "That is the relative variance. Take its square root.": (
                lambda h, u, o, size, epsilon: _relative_error(h, u, o, size, epsilon) ** 2
            ),
            "That is the back-of-the-envelope formula; this asks for the full one.": (
                lambda h, u, o, size, epsilon: np.sqrt(u / size) / (u - epsilon * o)
            ),
            "The N in the formula is everyone surveyed, not N_H.": (
                lambda h, u, o, size, epsilon: _relative_error(h, u, o, size * h, epsilon)
            ),
        },
    ),
    3: Choice(
        "b",
        {
            "The standard deviation falls as 1/√N, not as 1/N.": "a",
            "The growth bias comes from the formula, not the sample. Would a census cure it?": "c",
        },
    ),
}
