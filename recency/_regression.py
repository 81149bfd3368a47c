"""Binomial regression by Newton's method, on many weightings of the same data at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from recency._arguments import Array

_SETTLED = 1e-3  # the error left after a Newton step this small is about its square
_MOST_STEPS = 100


@dataclass(frozen=True)
class Form:
    """A family of curves: the chance of a recent result is chance(columns(t) @ coefficients).

    derivatives(eta, recent, total) gives the slope of the log-likelihood on the linear
    predictor eta, and minus its second derivative, for `recent` results among `total`.
    """

    columns: Callable[[Array], Array]
    chance: Callable[[Array], Array]
    derivatives: Callable[[Array, Array, Array], tuple[Array, Array]]


def _logit_derivatives(eta: Array, recent: Array, total: Array) -> tuple[Array, Array]:
    not_recent = np.exp(eta)
    not_recent += 1
    np.reciprocal(not_recent, out=not_recent)
    expected = 1 - not_recent
    expected *= total
    not_recent *= expected
    return np.subtract(recent, expected, out=expected), not_recent


def _cloglog_derivatives(eta: Array, recent: Array, total: Array) -> tuple[Array, Array]:
    hazard = np.exp(np.clip(eta, -700, 6.5))  # beyond these the chance is 0 or 1 anyway
    ratio = np.expm1(hazard)
    np.divide(hazard, ratio, out=ratio)
    pull = recent * ratio
    push = (total - recent) * hazard
    ratio += hazard
    ratio -= 1
    ratio *= pull
    ratio += push
    pull -= push
    return pull, ratio


FORMS = {
    "logit_cubic": Form(
        lambda t: np.stack([np.ones_like(t), t, t**2, t**3], axis=-1),
        special.expit,
        _logit_derivatives,
    ),
    "cloglog_linear": Form(
        lambda t: np.stack([np.ones_like(t), np.log(np.maximum(t, 1e-300))], axis=-1),
        lambda eta: -np.expm1(-np.exp(np.minimum(eta, 700))),
        _cloglog_derivatives,
    ),
}


def newton(
    form: Form, columns: Array, recent: Array, total: Array, start: Array
) -> tuple[Array, NDArray[np.bool_]]:
    """Fit one curve to each row of `recent` and `total`; give the coefficients, and which settled.

    The columns should be orthogonal with a mean square of 1, so that the length of a step is the
    typical change that it makes in the linear predictor.
    """
    count, width = len(total), columns.shape[1]
    products = (columns[:, :, None] * columns[:, None, :]).reshape(-1, width**2)
    coefficients = np.tile(start, (count, 1))
    settled, active = np.zeros(count, dtype=bool), np.arange(count)
    eta = coefficients @ columns.T

    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            slope, curvature = form.derivatives(eta, recent, total)
            information = (curvature @ products).reshape(-1, width, width)
            # One singular resample must not stop the others.
            ridge = (1e-12 + 1e-14 * information[:, :1, :1]) * np.eye(width)
            step = np.linalg.solve(information + ridge, (slope @ columns)[..., None])[..., 0]
            length = np.linalg.norm(step, axis=1)
            # Long steps can overshoot, but a steep curve needs them to arrive at all.
            longest = np.maximum(1, np.linalg.norm(coefficients[active], axis=1) / 4)
            coefficients[active] += step / np.maximum(length / longest, 1)[:, None]

            done = length < _SETTLED
            # A vanishing step along a flat direction is a curve running off, not a maximum.
            settled[active[done]] = np.linalg.eigvalsh(information[done])[:, 0] > 1e-9
            going = ~done & np.isfinite(length)
            if not going.any():
                break
            if not going.all():
                active, recent, total = active[going], recent[going], total[going]
            eta = coefficients[active] @ columns.T
    return coefficients, settled
