from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Function(
        lambda cohort, long_infected: (200_000 - 150 * cohort - 20 * long_infected) / 20,
        [(100, 250), (200, 1000), (40, 100)],
        "Take the calibration's cost from 200,000. What is left buys two surveys, at 10 a person.",
        {
            "That is the total for both surveys. Halve it.": (
                lambda cohort, long: (200_000 - 150 * cohort - 20 * long) / 10
            ),
            "The two calibration prices are the wrong way round.": (
                lambda cohort, long: (200_000 - 20 * cohort - 150 * long) / 20
            ),
        },
    ),
    2: Number(
        0.05 * 2**0.5,
        "An error from a sample goes as 1 / √(people).",
        {
            "Halving the people multiplies the variance by 2, not the error.": 0.1,
            "Fewer people make the error larger.": 0.05 / 2**0.5,
        },
        tolerance=0.015,
    ),
    3: Choice(
        "c",
        {
            "A sound test at the 5% level still raises a false alarm now and then.": "a",
            "A p-value is the chance of such data given no change, not the reverse.": "b",
        },
    ),
}
