"""The probability of ruin: the cases that need no method, and what every method's answer obeys."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ruinlab._checks import Array
from ruinlab.errors import RuinError
from ruinlab.processes import LevyProcess, Process
from ruinlab.solvers._methods import Ask, method, solve
from ruinlab.solvers._time_inversion import horizon_accuracy


@dataclass(frozen=True)
class Ruin:
    """Of one process. Capitals and horizons are arrays of one shape."""

    process: Process

    def limiting_cases(self, u: Array, horizon: Array) -> tuple[Array, Any]:
        """The answers that need no method, and a mask of the questions that are still open."""
        is_open = (u >= 0) & (u < math.inf) & (horizon > 0) & self.process.can_fall
        is_certain, ever = u < 0, is_open & (horizon == math.inf)
        if ever.any() and self.process.mean <= 0:
            is_certain, is_open = is_certain | ever, is_open & ~ever
        return np.array(is_certain, dtype=float), is_open

    def probability(self, u: Array, horizon: Array) -> Array:
        result, is_open = self.limiting_cases(u, horizon)
        ever = is_open & (horizon == math.inf)
        if ever.any():
            if isinstance(self._ultimate, str):
                raise RuinError(self._ultimate)
            capitals, noise = u[ever], method(Ask.EVER, self.process).noise
            result[ever] = _without_noise(capitals, self._ultimate(capitals), noise)
        if (sooner := is_open ^ ever).any():
            result[sooner] = self._by_horizon(u[sooner], horizon[sooner])
        return result

    def discounted(self, u: Array, discount: float) -> Array:
        """E[exp(−discount τ); τ < ∞], for the time of ruin τ."""
        if not discount:
            return self.probability(u, np.full(u.shape, math.inf))
        result, is_open = self.limiting_cases(u, np.ones(u.shape))
        if is_open.any():
            result[is_open] = solve(Ask.DISCOUNTED, self.process, discount)(u[is_open])
        return result

    def penalty(self, u: Array, penalty: Callable[[Array, Array], Array], discount: float) -> Array:
        """The Gerber–Shiu function. A penalty's gains and its losses are found apart."""
        result, is_open = self.limiting_cases(u, np.ones(u.shape))
        if (u < 0).any():  # Ruin is at once, with no surplus before it.
            result[u < 0] = penalty(0 * u[u < 0], -u[u < 0])

        def part(sign: int) -> Array:
            def one_sided(before: Array, deficit: Array) -> Array:
                return np.maximum(sign * penalty(before, deficit), 0)

            return solve(Ask.PENALTY, self.process, u[is_open], one_sided, discount)

        if is_open.any():
            above, below = part(1), part(-1)
            if (np.minimum(above, below) == math.inf).any():
                raise RuinError(
                    "The penalty has no mean: its positive and negative parts are both infinite."
                )
            result[is_open] = above - below
        return result

    @cached_property
    def _ultimate(self) -> Callable[[Array], Array] | str:
        """The curve, or else the refusal, which can take the longest to reach."""
        try:
            return solve(Ask.EVER, self.process)
        except RuinError as refusal:
            return str(refusal)

    def _by_horizon(self, u: Array, horizon: Array) -> Array:
        process, room = self.process, u
        if isinstance(process, LevyProcess) and process.drift < 0 and not process.volatility:
            # The surplus only falls, so the whole drift may be taken at the start.
            process, room = replace(process, drift=0.0), u + process.drift * horizon
            room[abs(room) < 1e-15 * u] = 0
        result, left = np.where(room < 0, 1.0, 0.0), room >= 0
        if not process.can_fall:
            return result
        chosen = method(Ask.HORIZON, process)
        if chosen.slows and (late := process.mean * horizon > 2000 * process.scale).any():
            result[late], is_settled = self._settled(u[late], horizon[late] / 8)
            left[late] = ~is_settled
        if left.any():
            result[left] = chosen.solve(process, room[left], horizon[left])
        with suppress(RuinError):  # No method's error may lift it above ultimate ruin.
            result = np.minimum(result, self.probability(u, np.full(len(u), math.inf)))
        for until in np.unique(horizon).tolist():
            curve = horizon == until
            result[curve] = _without_noise(u[curve], result[curve], chosen.noise)
        return result

    def _settled(self, u: Array, sooner: Array) -> tuple[Array, Any]:
        """Ultimate ruin, and whether ruin by a sooner horizon is already as good as that."""
        try:
            ever = self.probability(u, np.full(len(u), math.inf))
        except RuinError:
            return u, np.zeros(len(u), dtype=bool)
        return ever, ever - self._by_horizon(u, sooner) < horizon_accuracy(ever) / 2


def _without_noise(u: Array, ruin: Array, noise: float) -> Array:
    """A method's errors must not pass for a probability, or lift the curve as capital rises."""
    order, curve = u.argsort(kind="stable"), np.empty(len(u))
    curve[order] = np.minimum.accumulate(np.minimum(ruin, 1)[order])
    return np.where(curve < noise, 0, curve)
