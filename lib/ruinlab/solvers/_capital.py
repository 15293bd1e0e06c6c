"""The least capital u at which ψ(u, t) is at most a target ε.

The search solves ln ψ(u, t) = ln ε, whose left side is nearly straight, by the method of Brent
(1973). Chapter 1, "The surplus process", finds a capital from the formula for ψ.
"""

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq

from ruinlab import _checks as check
from ruinlab._checks import LARGEST, VAST
from ruinlab.errors import RuinError
from ruinlab.processes import EventProcess, Process
from ruinlab.solvers._methods import Ask, method
from ruinlab.solvers._ruin import Ruin


def least_capital(ruin: Ruin, target: float, horizon: float) -> float:
    """For a process that can fall and, if there is no horizon, makes a profit."""
    process = ruin.process
    least = method(Ask.EVER if horizon == math.inf else Ask.HORIZON, process).least
    if target < least:
        wanted = f"at least {least:g}, the least that can be resolved for this question"
        raise check.refusal("ruin_probability", target, wanted)

    @cache  # The search comes back to the ends of its bracket, and to its answer.
    def excess(u: float) -> float:
        chance = ruin.probability(np.array([u]), np.array([horizon]))[0]
        return math.log(max(chance, 1 / VAST) / target)

    low, high = 0.0, process.scale
    if process.mean <= 0 and process.mean > -math.inf:
        # Ruin changes most steeply with time near the expected loss, so come down towards that.
        expected_loss, margin = -process.mean * horizon, 4 * _spread(process, horizon)
        high = max(high, expected_loss + margin)
        while margin > process.scale and excess(expected_loss + margin) <= 0:
            high, margin = expected_loss + margin, margin / 1.3
        low = expected_loss + margin if margin > process.scale else 0.0
    elif horizon < math.inf and isinstance(process, EventProcess):
        # Among very many claims, small capitals are the hardest to confirm. Come down to them.
        high *= math.sqrt(max(horizon / process.waits.mean(), 1))
        while high > process.scale and excess(high / 4) <= 0:
            high /= 4
        low = high / 4 if high > process.scale else 0.0
    if excess(high) <= 0 and excess(low) <= 0:
        return 0.0
    while excess(high) > 0:
        if high >= LARGEST:
            raise RuinError(
                f"No amount of capital up to {LARGEST:g} brings ruin_probability down to "
                f"{target:g}, because the tail of the losses is so heavy. Cap them, or allow "
                "more risk."
            )
        low, high = high, min(4 * high, LARGEST)
    capital = float(brentq(excess, low, high, xtol=1e-13 * high, rtol=1e-12, maxiter=500))
    nudge = 1e-12 * high
    while excess(capital) > 0:  # Land on the safe side of the root.
        capital, nudge = capital + nudge, 4 * nudge
    return capital


def _spread(process: Process, horizon: float) -> float:
    """About the standard deviation of the loss by the horizon, but finite for any tail.

    For a small s, κ(−s) is nearly s × mean + s² × variance / 2.
    """
    s = 0.01 / process.scale
    variance = 2 * (process.cumulant(-s) - s * process.mean) / s**2
    return math.sqrt(max(variance, 0) * horizon)
