import numpy as np

from recency.teaching._checks import Choice, Function, Number

_PEOPLE = (
    np.array([1.0, 1.0, 2.0, 9.8, 9.8, 9.0, 12.0, 9.9]),
    np.array([0.5, 0.6, 0.5, 0.5, 0.6, 0.4, 0.5, 0.5]),
    np.array([5.0, 12.0, 11.0, 8.0, 0.1, 7.0, 9.0, 6.0]),
    np.array([True, True, False, False, False, False, False, True]),
)

EXERCISES = {
    1: Number(
        0.01 * (100_000 + 150_000) / 2 * 10,
        "Integrate I × H over the ten years: I is constant, and H is a straight line.",
        {
            "H grows: its average over the ten years is more than its first value.": 10_000,
            "That uses H at year 10 throughout. Use its average over the ten years.": 15_000,
            "That is the average for one year. There are ten of them.": 1250,
        },
    ),
    2: Function(
        lambda t, start, window, life, stuck: np.sum(
            (start <= t) & (t < start + life) & (stuck | (t < start + window))
        ),
        [(10.0, *_PEOPLE), (2.2, *_PEOPLE), (12.3, *_PEOPLE)],
        "Count those who are infected and alive, and either in their window or non-progressors.",
        {
            "That is R. Non-progressors stay under the threshold after their window too.": (
                lambda t, s, w, life, stuck: np.sum((s <= t) & (t < s + np.minimum(w, life)))
            ),
            "You have counted people who died before t.": (
                lambda t, s, w, life, stuck: np.sum((s <= t) & (stuck | (t < s + w)))
            ),
            "You have counted people who are not infected until after t.": (
                lambda t, s, w, life, stuck: np.sum((t < s + life) & (stuck | (t < s + w)))
            ),
        },
    ),
    3: Choice(
        "b",
        {
            "About 4.6% should fall outside. How many is that, and is 12 near it?": "a",
            "Nothing marks those surveys as faulty, and in real life you could not spot them.": "c",
        },
    ),
}
