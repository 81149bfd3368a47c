from recency.teaching._checks import Choice, Function, Number

EXERCISES = {
    1: Number(
        (0.09 - 0.05) / (1 - 0.05) * 900 / 100,
        "Multiply (actual - assumed) / (1 - assumed) by L / R.",
        {
            "Check the sign: too little is subtracted, so the estimate is too high.": -0.36 / 0.95,
            "That is the error in the rate. It is magnified by L / R.": 0.04 / 0.95,
            "L counts only the long infections, so leave out the recent ones.": 0.4 / 0.95,
            "You have left out the division by 1 - P_NP.": 0.36,
            "The denominator has the assumed rate, not the actual one.": 0.36 / 0.91,
        },
    ),
    2: Function(
        lambda p, r, mdri, frr, cutoff: p / (1 - p) * (r - frr) / (mdri - frr * cutoff),
        [(0.2, 0.06, 0.45, 0.02, 2), (0.25, 0.1, 0.6, 0.04, 1), (0.29, 0.01, 0.4, 0, 2)],
        "Put N_+ = p N, N_U = r p N and N_H = (1 - p) N into the estimator; N cancels.",
        {
            "The denominator needs MDRI - FRR × cut-off, not the MDRI alone.": (
                lambda p, r, mdri, frr, cutoff: p / (1 - p) * (r - frr) / mdri
            ),
            "Only HIV-negative people are at risk, so divide by 1 - prevalence.": (
                lambda p, r, mdri, frr, cutoff: p * (r - frr) / (mdri - frr * cutoff)
            ),
            "Use the cutoff that is passed in; it is not always 2 years.": (
                lambda p, r, mdri, frr, cutoff: p / (1 - p) * (r - frr) / (mdri - frr * 2)
            ),
        },
    ),
    3: Choice(
        "b",
        {
            "The rule also reclassifies some truly recent infections. What does that change?": "a",
            "The rule exists to change the FRR, so the old FRR cannot still apply.": "c",
        },
    ),
}
