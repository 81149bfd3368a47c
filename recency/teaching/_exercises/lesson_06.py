from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Number(
        ((140 - 900 / 9) / 4000) / ((110 - 450 / 9) / 3000) - 1,
        "Find (N_U - ε N_O) / N_H for each survey, divide second by first, and subtract 1.",
        {
            "A fall is a negative change. Subtract 1 from the ratio, second over first.": 0.5,
            "That is first over second. The change is relative to the first survey.": 1,
            "You have left in the non-progressors: subtract ε N_O.": 140 / 4000 / (110 / 3000) - 1,
            "You multiplied N_O by P_NP; it needs the odds, ε.": 50 / 4000 / (65 / 3000) - 1,
            "The surveys have different numbers at risk: divide each by its N_H.": 40 / 60 - 1,
        },
    ),
    2: Function(
        lambda error, first, second, window: -error / window * (second - first),
        [(0.01, 0.383, 0.648, 0.55), (0.01, 0.402, 0.201, 0.55), (-0.02, 0.1, 0.25, 0.4)],
        "Multiply the change in N_O / N_H by the error in ε, and divide by the mean window.",
        {
            "Check the sign: too large an ε subtracts more where N_O / N_H is larger.": (
                lambda error, first, second, window: error / window * (second - first)
            ),
            "You have left out the mean window.": (
                lambda error, first, second, window: -error * (second - first)
            ),
        },
    ),
    3: Choice(
        "c",
        {
            "The mean window scales both estimates alike. Can it turn 'equal' into 'lower'?": "a",
            "That subtracts too little from the second survey. Which way would it move?": "b",
        },
    ),
}
