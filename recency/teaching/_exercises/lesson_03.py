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
        lambda n, x, u, window, p: (u - p / (1 - p) * (x - u)) / ((n - x) * window),
        [(5000, 2000, 250, 0.5, 0.1), (9000, 3000, 34, 0.36, 0), (5000, 1000, 30, 0.55, 0.05)],
        "Find N_H and N_O first. Then divide under - ε N_O by N_H × mean_window.",
        {
            "You used P_NP where the formula has its odds, ε.": (
                lambda n, x, u, window, p: (u - p * (x - u)) / ((n - x) * window)
            ),
            "Divide by the HIV-negative people, not by everyone surveyed.": (
                lambda n, x, u, window, p: (u - p / (1 - p) * (x - u)) / (n * window)
            ),
            "ε multiplies only the people over the threshold, not all the positives.": (
                lambda n, x, u, window, p: (u - p / (1 - p) * x) / ((n - x) * window)
            ),
            "That is the naive estimate. Take ε N_O away from under first.": (
                lambda n, x, u, window, p: u / ((n - x) * window)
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
