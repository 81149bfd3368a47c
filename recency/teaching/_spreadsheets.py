"""Write a table that is safe to open in a spreadsheet."""

import os
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@")


def save_csv(table: Any, path: str | os.PathLike[str]) -> None:
    """Save a DataFrame, with its index, as CSV in the UTF-8 that Excel recognises.

    Text that a spreadsheet would run as a formula gets an apostrophe in front. Numbers,
    negative ones included, are written as they are. A file already at `path` is replaced.
    """
    safe = table.reset_index().map(_as_text).rename(columns=_as_text)
    safe.to_csv(path, index=False, encoding="utf-8-sig")


def _as_text(cell: Any) -> Any:
    risky = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell
