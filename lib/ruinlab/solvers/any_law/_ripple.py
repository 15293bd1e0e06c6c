"""A check against aliasing, for losses that lie near the multiples of one unit.

Such losses give ψ(u, t) a small wave whose period is that unit: a *ripple*. Its strength is the
modulus of the total loss's characteristic function at 2π/unit.

A coarse lattice blurs the losses, and a short Fourier series blurs time. Refining either a little
may change nothing, so the solvers bound the ripple's height before they trust an agreement.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions._lattice import common_unit
from ruinlab.processes import LevyProcess


class Ripple(NamedTuple):
    units: Array
    fading: Array  # For each unit, per unit time, as the distances from its multiples add up.
    loss_rate: float
    exact_unit: float  # Of which every atom is a multiple, or 0.
    median: float  # The largest among the laws of the losses.

    def strength(self, horizon: Array | float) -> Array:
        """From 1 down to 0, with a last axis for the units."""
        return np.exp(-np.multiply.outer(horizon, self.fading))

    def lasting(self) -> "Ripple":
        """Less the units that one loss is enough to blur."""
        lasts = self.fading < 0.7 * self.loss_rate
        return self._replace(units=self.units[lasts], fading=self.fading[lasts])

    def aligned(self, h: float) -> float:
        """A step of at most h, which comes to the atoms' unit by halving or doubling."""
        unit = self.exact_unit
        return unit * 2.0 ** math.floor(math.log2(h) - math.log2(unit)) if unit else h

    def hidden(self, h: float, horizon: Array | float, change: Array) -> Array:
        """The change in ψ over one unit, from that over a step h, if the lattice hides it."""
        sharp = np.multiply.outer(1 / np.sqrt(6 * self.loss_rate * horizon + 4), self.units)
        blurred = h > np.maximum(sharp, self.exact_unit)
        return (blurred * self.strength(horizon) * self.units).max(axis=-1) / h * abs(change)

    def faded(self, h: float, horizon: Array, change: Array, least: Array) -> Array:
        """Half of that change, for the units from `least` up that a `Line` of step h fades out."""
        lost = (self.units < 4 * h) & np.less_equal.outer(least, self.units)
        return (lost * self.strength(horizon) * self.units).max(axis=-1) / h * abs(change) / 2


@lru_cache(maxsize=8)
def ripple_of(process: LevyProcess) -> Ripple:
    """The units tried are the atoms' own, and fractions of the median loss."""
    atoms = [law._atoms[0] for _, law in process.losses]
    exact = float(common_unit(np.concatenate(atoms), 2**18) or 0)
    chances = np.arange(0.5, 1000) / 1000
    amounts = {law: law._exceeded(chances) for _, law in process.losses}
    middles = [np.sort(x[x > 0])[(x > 0).sum() // 2] for x in amounts.values() if x.any()]
    units = np.append(np.divide.outer(middles, np.arange(1, 17)), process.scale)
    if any(law._atoms[0] @ law._atoms[1] > law._typical / 10 for law in amounts):
        units = np.append(units, exact or process.scale)
    turns = {law: np.minimum(x[:, None] / units, 1e15) for law, x in amounts.items()}
    waves = {law: abs(np.exp(2j * np.pi * x).mean(axis=0)) for law, x in turns.items()}
    fading = np.zeros(len(units))
    for stream in process.streams:
        fading += stream.rate * (1 - np.prod([waves[law] for law in stream.losses], axis=0))
    return Ripple(units, np.maximum(fading, 0), process.loss_rate, exact, max(middles, default=0.0))
