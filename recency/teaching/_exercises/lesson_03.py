from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Number(
        300 - 0.1 / 0.9 * 1800,
        "Find ε = P_NP / (1 - P_NP), and take ε × O away from U.",
        {
            "You multiplied O by P_NP. O holds only progressors, so it needs the odds ε.": 120,
            "That is the number of long-infected non-progressors. Take it away from U.": 200,
            "That removes the recently infected non-progressors too, but they belong in R.": 90,
            "Non-progressors pile up in U, so they are far more than 10% of it. Use O.": 270,
        },
    ),
    2: Function(
        lambda h, u, o, window, p: (u - p / (1 - p) * o) / (h * window),
        [(3000, 250, 1750, 0.5, 0.1), (8974, 34, 3547, 0.36, 0), (4000, 90, 910, 0.55, 0.05)],
        "The numerator is under - ε × over, and the denominator is healthy × mean_window.",
        {
            "You used P_NP where the formula has its odds, ε.": (
                lambda h, u, o, window, p: (u - p * o) / (h * window)
            ),
            "Divide by the HIV-negative people, not by everyone surveyed.": (
                lambda h, u, o, window, p: (u - p / (1 - p) * o) / ((h + u + o) * window)
            ),
            "That is the naive estimate. Take ε × over away from under first.": (
                lambda h, u, o, window, p: u / (h * window)
            ),
        },
    ),
    3: Choice(
        "c",
        {
            "Nobody needs to know that: the split is imagined, and only its totals are used.": "a",
            "Both rows share the same history, whatever it is, so the ratio stays ε.": "b",
        },
    ),
}
