"""Days in, and readable numbers out."""

import numpy as np

from recency._arguments import Numbers, finite

DAYS_PER_YEAR = 365.25


def days(count: Numbers) -> Numbers:
    """Turn a number of days into years: count / 365.25.

    >>> round(days(200), 4)
    0.5476
    """
    return finite("count", count) / DAYS_PER_YEAR


def shown(value: Numbers, spec: str) -> str:
    """Format a number, or the ends of an array of them."""
    if np.ndim(value) == 0:
        return format(value, spec)
    return np.array2string(
        np.asarray(value), formatter={"all": lambda x: format(x, spec)}, threshold=6, edgeitems=2
    )


def in_days(years: Numbers) -> str:
    return shown(years * DAYS_PER_YEAR, ".1f")


def per_100(rate: Numbers) -> str:
    """A rate per 100 person-years, with more decimals when two would hide it."""
    small = np.any(rate) and np.max(np.abs(rate)) < 0.0005
    return shown(100 * rate, ".4f" if small else ".2f")
