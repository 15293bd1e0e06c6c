"""A law that first picks one of several laws."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate, chain, pairwise

import numpy as np
from numpy.typing import NDArray

from ruinlab import _checks as check
from ruinlab._checks import Array
from ruinlab.distributions._law import Law, as_law, log_mean_exp
from ruinlab.distributions._phases import Phases, mixed
from ruinlab.errors import RuinError


@dataclass(frozen=True, kw_only=True)
class Mixture(Law):
    """With probability `weights[i]`, the amount is drawn from `parts[i]`.

    >>> import ruinlab as rl
    >>> small, large = rl.Exponential(rate=1), rl.Exponential(rate=0.2)
    >>> Mixture(weights=[0.75, 0.25], parts=[small, large]).mean()
    2.0
    """

    weights: Sequence[float]
    parts: Sequence[Law]

    def __post_init__(self) -> None:
        weights = tuple(check.probabilities("weights", self.weights).tolist())
        listed = check.items("parts", self.parts, "laws")
        parts = tuple(as_law(f"parts[{i}]", part) for i, part in enumerate(listed))
        if len(weights) != len(parts):
            raise RuinError(
                f"weights has {len(weights)} entries and parts has {len(parts)}. "
                "Give one weight for each part."
            )
        check.store(self, weights=weights, parts=parts)

    @cached_property
    def _laws(self) -> list[Law]:
        """The parts that can occur. One of weight 0 must not lend the mixture its tail."""
        return [part for weight, part in zip(self.weights, self.parts, strict=True) if weight]

    @cached_property
    def _shares(self) -> Array:
        return np.array([weight for weight in self.weights if weight]) / math.fsum(self.weights)

    def mean(self) -> float:
        return float(self._shares @ [law.mean() for law in self._laws])

    def variance(self) -> float:
        mean = self.mean()
        if mean == math.inf:
            return math.inf
        return float(self._shares @ [w.variance() + (w.mean() - mean) ** 2 for w in self._laws])

    def _survival(self, x: Array) -> Array:
        return self._shares @ np.array([law._survival(x) for law in self._laws])

    def _stop_loss(self, x: Array) -> Array:
        return self._shares @ np.array([law._stop_loss(x) for law in self._laws])

    def _log_mgf(self, r: float) -> float:
        return log_mean_exp(np.array([law._log_mgf(r) for law in self._laws]), self._shares)

    def _from_uniform(self, p: Array) -> Array:
        # Each part owns a stretch of [0, 1), and the place within it is uniform again.
        amounts, starts = np.empty(len(p)), np.cumsum(self._shares) - self._shares
        parts = self._laws, starts, self._shares, _stretches(self._shares.tolist(), p)
        for law, start, share, mine in zip(*parts, strict=True):
            amounts[mine] = law._from_uniform(np.clip((p[mine] - start) / share, 0, 1 - 2**-53))
        return amounts

    def _draw(self, count: int, rng: np.random.Generator) -> Array:
        draws = [partial(law._draw, rng=rng) for law in self._laws]
        return interleave(self._shares.tolist(), draws, count, rng)

    def _scaled(self, factor: float) -> Law:
        return Mixture(weights=self.weights, parts=[law.scaled(factor) for law in self.parts])

    def _capped(self, limit: float) -> Law:
        return Mixture(weights=self.weights, parts=[law.capped(limit) for law in self.parts])

    def _above(self, threshold: float) -> Law:
        weights = self._shares * [law.survival(threshold) for law in self._laws]
        if weights.sum() < self._least_chance:
            return super()._above(threshold)
        kept = np.flatnonzero(weights > 1e-20 * weights.sum())
        parts = [self._laws[i].above(threshold) for i in kept]
        return Mixture(weights=weights[kept] / weights[kept].sum(), parts=parts)

    @cached_property
    def _atoms(self) -> tuple[Array, Array]:
        amounts, masses = zip(*(law._atoms for law in self._laws), strict=True)
        distinct, owner = np.unique(np.concatenate(amounts), return_inverse=True)
        weighted = np.concatenate([w * m for w, m in zip(self._shares, masses, strict=True)])
        return distinct, np.bincount(owner, weighted).astype(float)

    @property
    def _mgf_limit(self) -> float:
        return min(law._mgf_limit for law in self._laws)

    @property
    def _support(self) -> tuple[float, float]:
        lows, highs = zip(*(law._support for law in self._laws), strict=True)
        return min(lows), max(highs)

    @property
    def _least_chance(self) -> float:
        return max(law._least_chance for law in self._laws)

    @property
    def _typical(self) -> float:
        return float(self._shares @ [law._typical for law in self._laws])

    @property
    def _phases(self) -> Phases | None:
        return mixed(self._shares, [law._phases for law in self._laws])

    def _tilted(self, r: float) -> Law:
        logs = np.array([law._log_mgf(r) for law in self._laws])
        weights = self._shares * np.exp(logs - logs.max())
        return Mixture(weights=weights / weights.sum(), parts=[w._tilted(r) for w in self._laws])


def interleave(
    shares: list[float],
    draws: Sequence[Callable[[int], Array]],
    count: int,
    rng: np.random.Generator,
) -> Array:
    """`count` amounts, each from one of `draws`, picked in proportion to its share."""
    if len(draws) == 1:
        return draws[0](count)
    amounts = rng.random(count)
    for mine, draw in zip(_stretches(shares, amounts), draws, strict=True):
        amounts[mine] = draw(len(mine))
    return amounts


def _stretches(shares: list[float], uniforms: Array) -> list[NDArray[np.intp]]:
    """Which numbers fall in each stretch of [0, 1), when it is cut in proportion to the shares."""
    bounds, nothing = list(accumulate(shares)), np.zeros(len(uniforms), dtype=bool)
    below = chain([nothing], (uniforms < bound / bounds[-1] for bound in bounds))
    return [(wider ^ narrower).nonzero()[0] for narrower, wider in pairwise(below)]
