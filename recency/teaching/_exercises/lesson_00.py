from recency import days
from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Number(
        30 / (2000 * 1.5),
        "Divide the infections by the person-years at risk: people × years each.",
        {"That is the proportion infected. A rate also divides by the years observed.": 30 / 2000},
    ),
    2: Function(
        lambda recent, negative, window_days: recent / (negative * days(window_days)),
        [(34, 8974, 130), (10, 1000, 365.25), (75, 4200, 200)],
        "Divide recent by negative × the window in years, with no scaling or rounding.",
        {
            "The window is in days; turn it into years with rc.days.": lambda r, n, w: r / (n * w),
            "Put brackets round negative × window, so that you divide by both.": (
                lambda r, n, w: r / n * days(w)
            ),
        },
        tolerance=2e-3,  # so that a year of 365 days passes
    ),
    3: Choice(
        "c",
        {
            "That could be so, but can prevalence rise with no change in incidence?": "a",
            "That could be so, but would prevalence not also rise if incidence rose?": "b",
        },
    ),
}
