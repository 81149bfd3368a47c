import csv

import pandas as pd

from recency.teaching import save_csv


def test_formulas_stay_text_and_numbers_stay_numbers(tmp_path):
    names = pd.Index(["=1+1", "+27", "-x", "@a", "\t=2", "Zambézia, 15-24"], name="group")
    save_csv(pd.DataFrame({"=rate": -0.5}, names), tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("group", "'=1+1", "'+27", "'-x", "'@a", "'\t=2", "Zambézia, 15-24")
    assert second == ("'=rate", *["-0.5"] * 6)
