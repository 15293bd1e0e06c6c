"""From the transform m(δ) = E[exp(−δτ)] of the ruin time to the probability of ruin by a horizon.

The Laplace transform of ψ(u, t) in t is m(δ)/δ. Damped by exp(−at/P) and repeated with a period P,
ψ has the Fourier series

    ψ(u, t) = (2/P) Re Σ exp(δₖ t) m(δₖ)/δₖ,   δₖ = (a + 2πik)/P,   with half of the term k = 0.

This is the Fourier-series method, which Abate and Whitt (1992) review. Chapter 8, "When ruin comes,
and how deep", derives the transform.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions._lattice import Complex, Index
from ruinlab.errors import RuinError

# From discount rates δ and capitals u to E[exp(−δτ); τ < ∞], with a row for each δ.
Transform: TypeAlias = Callable[[Complex, Array], Complex]
# From probabilities to the errors that are allowed in them.
Accuracy: TypeAlias = Callable[[Array], Array | float]

MAX_TERMS = 8192


def horizon_accuracy(ruin: Array, _: object = None) -> Array:
    """What the lattice methods promise of ruin by a horizon."""
    return np.clip(ruin / 100, 5e-6, 1e-4)


def ruin_by_horizon(transform: Transform, u: Array, horizon: Array, accuracy: Accuracy) -> Array:
    """P(τ ≤ horizon) for each pair of a capital and a finite, positive horizon."""
    result = np.empty(len(u))
    for group in groups(horizon):
        capitals, column = np.unique(u[group], return_inverse=True)

        def of_ruin(discounts: Complex, at: Array = capitals, column: Index = column) -> Complex:
            return transform(discounts, at)[:, column] / discounts[:, None]

        series = Series(float(horizon[group].max()))
        result[group] = series.sum(of_ruin, horizon[group], lambda sums: accuracy(sums.values))
    return np.clip(result, 0, 1)


def groups(times: Array, most: int = 20_000) -> Iterator[Index]:
    """Times within a factor of 4 of each other share a series, up to the `most` at once."""
    left = np.ones(len(times), dtype=bool)
    while left.any():
        yield (group := np.flatnonzero(left & (times >= times[left].max() / 4))[:most])
        left[group] = False


def fade(place: Array) -> Array:
    """Weights that end a series smoothly at 1, since cutting it off would make it ring."""
    return np.exp(-36 * place**8)


class Sums(NamedTuple):
    """A function of time, its slopes, and the period of the fastest wave that they could show."""

    values: Array
    slopes: Array
    fastest: float


class Series(NamedTuple):
    """For times up to the `latest`, of which the period `spans` so many.

    Later times come into the answer with the weight exp(−`leak`), so that is the a of the series.
    A shorter period needs fewer terms, but magnifies their errors more.
    """

    latest: float
    spans: int = 4
    leak: float = 24

    @property
    def period(self) -> float:
        return self.spans * self.latest

    @property
    def damping(self) -> float:
        return self.leak / self.period

    def sum(
        self,
        transform: Callable[[Complex], Complex],
        times: Array,
        allowed: Callable[[Sums], Array | float],
        most: int = MAX_TERMS,
    ) -> Array:
        """From a Laplace transform with a column for each time, by doubling the series' length.

        The imaginary parts must settle too. At a jump they never do, where the real parts would
        settle half-way up it.
        """
        batch = 16 * self.spans
        lengths = batch * 2 ** np.arange((min(most, MAX_TERMS) // batch).bit_length())
        sums, slopes = np.zeros((2, len(lengths), len(times)), dtype=complex)
        distinct, which = np.unique(times, return_inverse=True)
        for first in range(0, lengths[-1] if len(lengths) > 1 else 0, batch):
            k = np.arange(first, first + batch)
            discounts = (self.leak + 2j * np.pi * k).astype(complex) / self.period
            terms = np.exp(np.outer(discounts, distinct))[:, which] * transform(discounts)
            weights = fade(k / lengths[:, None]) * np.where(k, 2, 1) / self.period
            sums, slopes = sums + weights @ terms, slopes + weights * discounts @ terms
            for row in np.flatnonzero(lengths[1:] == first + batch) + 1:
                found = Sums(sums[row].real, slopes[row].real, 2 * self.period / lengths[row])
                if not (abs(sums[row] - sums[row - 1]) > allowed(found)).any():
                    return found.values
        raise RuinError(
            f"The law of the time of ruin up to {self.latest:g} cannot be confirmed. Use "
            "estimate_ruin."
        )
