"""Judge a learner's answer, and aim a hint at the likely slip."""

import copy
import html
import importlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from IPython.display import display

from recency._units import DAYS_PER_YEAR
from recency.teaching._style import colour

_UNIT_SLIPS = {
    DAYS_PER_YEAR: "Your answer is out by a factor of 365: check for days against years.",
    100: "Your answer is out by a factor of 100: check for a percentage against a proportion.",
}


@dataclass(frozen=True, repr=False)
class Verdict:
    right: bool | None  # None until the exercise is attempted
    message: str

    def __repr__(self) -> str:
        opening = {True: "✓ Correct. ", False: "✗ Not yet. ", None: ""}[self.right]
        return (opening + self.message).strip()

    def _repr_html_(self) -> str:
        edge = {True: colour.over, False: colour.under, None: colour.faint}[self.right]
        style = f"border-left: 4px solid {edge}; padding: 0.3em 0.8em"
        return f'<div style="{style}">{html.escape(repr(self))}</div>'


UNTOUCHED = Verdict(None, "Not attempted yet: replace the ... with your answer and run this cell.")


@dataclass(frozen=True)
class Number:
    """An exercise whose answer is one number. `slips` maps a hint to the value that earns it."""

    right: float
    hint: str
    slips: dict[str, float]
    tolerance: float = 0.01

    def judge(self, answer: Any) -> Verdict:
        value = _as_numbers(answer)
        if value is None or value.size != 1:
            return Verdict(False, f"The answer should be one number, not {answer!r:.60}.")
        value = value.reshape(())
        if _close(value, self.right, self.tolerance):
            return Verdict(True, "")
        hint = _diagnose(value, self.right, self.slips, self.tolerance)
        if not hint and _close(value, self.right, 4 * self.tolerance):
            hint = f"That is close; if you rounded, keep more digits. {self.hint}"
        return Verdict(False, hint or self.hint)


@dataclass(frozen=True)
class Function:
    """An exercise whose answer is a function, tried on each tuple of arguments in `cases`."""

    right: Callable[..., Any]
    cases: Sequence[tuple[Any, ...]]
    hint: str
    slips: dict[str, Callable[..., Any]] = field(default_factory=dict)
    tolerance: float = 1e-3

    def judge(self, answer: Any) -> Verdict:
        if not callable(answer):
            return Verdict(False, "Give check the function itself: its name, with no brackets.")
        verdicts = (self._try(answer, case) for case in self.cases)
        success = Verdict(True, f"It works on all {len(self.cases)} inputs tried.")
        return next((verdict for verdict in verdicts if verdict), success)

    def _try(self, answer: Callable[..., Any], case: tuple[Any, ...]) -> Verdict | None:
        given = f"Given ({', '.join(map(_brief, case))}), your function"
        try:
            with np.errstate(all="ignore"):
                result = answer(*copy.deepcopy(case))
        except Exception as error:
            if "ellipsis" in str(error):
                return UNTOUCHED
            return Verdict(False, f"{given} raised {type(error).__name__}: {error}")
        if result is ...:
            return UNTOUCHED
        if result is None:
            return Verdict(False, f"{given} gave nothing back. Is a return missing?")
        value, right = _as_numbers(result), self.right(*case)
        if value is not None and _close(value, right, self.tolerance):
            return None
        slips = {hint: slip(*case) for hint, slip in self.slips.items()}
        hint = "" if value is None else _diagnose(value, right, slips, self.tolerance)
        found = f"{given} gave {_brief(result)}; it should give {_brief(right)}."
        return Verdict(False, f"{hint or self.hint} {found}")


@dataclass(frozen=True)
class Choice:
    """An exercise with lettered options. `slips` maps a hint to the letter that earns it."""

    right: str
    slips: dict[str, str]

    def judge(self, answer: Any) -> Verdict:
        letter = answer.strip("(). ").lower() if isinstance(answer, str) else None
        if letter == self.right:
            return Verdict(True, "")
        hints = {wrong: hint for hint, wrong in self.slips.items()}
        letters = ", ".join(f'"{each}"' for each in sorted([self.right, *hints]))
        return Verdict(False, hints.get(letter or "", f"Answer with one of {letters}."))


Exercise = Number | Function | Choice


def check(exercise: str, answer: Any) -> None:
    """Say whether `answer` solves the exercise with that number, or give a hint.

    >>> check("0.1", ...)
    Not attempted yet: replace the ... with your answer and run this cell.
    """
    found = find(exercise)
    display(UNTOUCHED if answer is ... else found.judge(answer))


def find(exercise: str) -> Exercise:
    if parts := re.fullmatch(r"(\d+)\.(\d+)", str(exercise)):
        try:
            name = f"recency.teaching._exercises.lesson_{int(parts[1]):02}"
            return importlib.import_module(name).EXERCISES[int(parts[2])]
        except (ModuleNotFoundError, KeyError):
            pass
    raise ValueError(f'exercise is {exercise!r}: there is no such exercise; they look like "2.1".')


def _as_numbers(value: Any) -> np.ndarray | None:
    try:
        array = np.asarray(value)
    except ValueError:
        return None
    return array.astype(float) if array.dtype.kind in "biuf" else None


def _close(value: np.ndarray, right: Any, tolerance: float) -> bool:
    return value.shape == np.shape(right) and np.allclose(value, right, rtol=tolerance, atol=1e-12)


def _diagnose(value: np.ndarray, right: Any, slips: dict[str, Any], tolerance: float) -> str:
    candidates = [*slips.items()]
    for factor, hint in _UNIT_SLIPS.items():
        candidates += [(hint, np.multiply(right, factor)), (hint, np.divide(right, factor))]
    return next((hint for hint, wrong in candidates if _close(value, wrong, tolerance)), "")


def _brief(value: Any) -> str:
    numbers = _as_numbers(value)
    if numbers is None:
        return getattr(value, "__name__", f"{value!r:.60}")
    formats: Any = {"all": lambda x: f"{x:.5g}"}
    return np.array2string(numbers, formatter=formats, separator=", ", threshold=8)
