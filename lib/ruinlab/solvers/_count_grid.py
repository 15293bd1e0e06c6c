"""Dependent counts as a Markov chain on a few of their values.

The chance of ruin is a smooth function of the last count, and so is its average over a total of
that many claims. So each is held at a few counts, and splines fill in the others.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.interpolate import make_interp_spline

from ruinlab._checks import Array
from ruinlab.distributions.counts._inar import BranchingCounts
from ruinlab.distributions.counts._laws import Whole
from ruinlab.processes import CountProcess


class CountSizes(NamedTuple):
    """The likely counts, and about how many of them are in a table and in a sum."""

    likely: range
    kept: int
    terms: int

    @classmethod
    def at(cls, process: CountProcess, level: int) -> "CountSizes":
        """Every approximation tightens from one level to the next."""
        likely = process.counts._likely(10.0 ** -min(9 + level / 2, 13), process.previous)
        width, growth = features(likely), 1.3**level
        kept = round(max(20, 12 + width / 4) * growth)
        # A total is sharper than ψ, so the sum gets more counts than the table has.
        terms = min(kept + round(width / spread(process) * growth**0.3), 2 * len(likely))
        return cls(likely, kept, terms)


def features(likely: range) -> float:
    """A count x foretells the next to about √x, so ψ has this many features along the counts."""
    return likely[-1] ** 0.5 - likely[0] ** 0.5


def spread(process: CountProcess) -> float:
    """A claim's standard deviation over its mean, up to 1."""
    variance = process.claims.variance()
    ratio = math.sqrt(variance) / process.claims.mean() if variance < math.inf else 1
    return min(max(ratio, 1e-6), 1)


class CountGrid:
    """`fill` takes values at the `kept` counts to those at the `summed` ones.

    `moves` averages the latter over the next count, after each kept count, and `first` does so
    from the surplus's own start.
    """

    def __init__(self, process: CountProcess, sizes: CountSizes) -> None:
        likely, kept, terms = sizes
        self.gaps = np.sort(np.diff(_spaced(likely, terms), prepend=likely.start))
        self.kept, self.summed = _spaced(likely, kept), likely.start + self.gaps.cumsum()
        self.fill = between_counts(self.kept, self.summed)
        chances = _next_counts(process.counts, (process.previous, *self.kept), likely)
        weights = chances @ between_counts(self.summed, np.array(likely))
        weights /= weights.sum(axis=1, keepdims=True)
        self.first, self.moves = weights[0], weights[1:]


def between_counts(known: Whole, wanted: Whole) -> Array:
    """The matrix from values at some counts to values at others, by a spline in √(count + 1)."""
    size = len(known)
    spline = make_interp_spline(np.sqrt(known + 1), np.eye(size), k=min(7, size - 1))
    return spline(np.sqrt(wanted + 1))


def _spaced(likely: range, size: int) -> Whole:
    """At most `size` of the likely counts, evenly spaced in count ** 0.4."""
    spaced = np.linspace(likely[0] ** 0.4, likely[-1] ** 0.4, size) ** 2.5
    return np.unique(spaced.round().astype(np.int64))


def _next_counts(counts: BranchingCounts, previous: tuple[int | None, ...], likely: range) -> Array:
    """After each previous count, the probabilities of the likely ones, read by FFT."""
    size = fft.next_fast_len(2 * len(likely), real=True)
    w = np.expm1(-2j * np.pi * np.arange(size // 2 + 1) / size)
    offspring, arrivals = (np.exp(law.log_pgf(w)) for law in (counts._offspring, counts._arrivals))
    # The transform knows a count only modulo `size`. Unlikely counts join the nearest likely one.
    margin = min(likely.start, len(likely) // 2)
    nearest, rows = np.clip(np.arange(size) - margin, 0, len(likely) - 1), []
    moduli = abs(offspring)
    for x in previous:
        if x is None:
            values = np.exp(counts._stationary.log_pgf(w))
        else:  # A high power is negligible at all but a few points.
            live = moduli >= (1e-20 ** (1 / x) if x else 0)
            values = np.power(offspring, x, where=live, out=np.zeros_like(w)) * arrivals
        rows.append(np.bincount(nearest, np.roll(fft.irfft(values, size), margin - likely.start)))
    return np.array(rows, dtype=float)
