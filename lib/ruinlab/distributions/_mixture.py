"""A law that first picks one of several laws."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruinlab import _checks as check
from ruinlab._checks import Array
from ruinlab.distributions._input import as_law
from ruinlab.distributions._integrals import log_mean_exp
from ruinlab.distributions._lattice import Index
from ruinlab.distributions._law import Law, gathered
from ruinlab.distributions._phases import Phases, mixed
from ruinlab.distributions._tilted import tilted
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
        lows, highs = zip(*(law.support for law in self._laws), strict=True)
        check.store(
            self,
            support=(min(lows), max(highs)),
            _typical=float(self._shares @ [law._typical for law in self._laws]),
            _least_chance=max(law._least_chance for law in self._laws),
        )

    @cached_property
    def _laws(self) -> list[Law]:
        """The parts that can occur. One of weight 0 must not lend the mixture its tail."""
        return [part for weight, part in zip(self.weights, self.parts, strict=True) if weight]

    @cached_property
    def _shares(self) -> Array:
        return np.array([weight for weight in self.weights if weight]) / math.fsum(self.weights)

    @cached_property
    def atoms(self) -> Array:
        return self._atoms[0]

    @cached_property
    def _atoms(self) -> tuple[Array, Array]:
        parts = zip(self._shares, (law._atoms for law in self._laws), strict=True)
        return gathered([(amounts, share * masses) for share, (amounts, masses) in parts])

    @cached_property
    def mgf_limit(self) -> float:
        return min(law.mgf_limit for law in self._laws)

    def mean(self) -> float:
        return float(self._shares @ [law.mean() for law in self._laws])

    def variance(self) -> float:
        mean = self.mean()
        if mean == math.inf:
            return math.inf
        return float(self._shares @ [w.variance() + (w.mean() - mean) ** 2 for w in self._laws])

    def _survival(self, x: Array) -> Array:
        return self._shares @ np.array([law._survival(x) for law in self._laws])

    def _stop_loss(self, x: Array, cap: float = math.inf) -> Array:
        return self._shares @ np.array([law._stop_loss(x, cap) for law in self._laws])

    def _log_mgf(self, r: float) -> float:
        return log_mean_exp(np.array([law._log_mgf(r) for law in self._laws]), self._shares)

    def _from_uniform(self, p: Array) -> Array:
        # Each part owns a stretch of [0, 1), and the place within it is uniform again.
        amounts, starts = np.empty(len(p)), np.cumsum(self._shares) - self._shares
        for i, mine in enumerate(stretches(self._shares, p)):
            within = np.clip((p[mine] - starts[i]) / self._shares[i], 0, 1 - 2**-53)
            amounts[mine] = self._laws[i]._from_uniform(within)
        return amounts

    def _draw(self, count: int, rng: np.random.Generator) -> Array:
        if len(self._laws) == 1:
            return self._laws[0]._draw(count, rng)
        amounts = np.empty(count)
        for law, mine in zip(self._laws, stretches(self._shares, rng.random(count)), strict=True):
            amounts[mine] = law._draw(len(mine), rng)
        return amounts

    def _scaled(self, factor: float) -> Law:
        return Mixture(weights=self.weights, parts=[law.scaled(factor) for law in self.parts])

    def _capped(self, limit: float) -> Law:
        return Mixture(weights=self.weights, parts=[law.capped(limit) for law in self.parts])

    def _above(self, threshold: float) -> Law:
        weights = self._shares * [law._chance(threshold) for law in self._laws]
        if weights.sum() < self._least_chance:
            return super()._above(threshold)
        kept = np.flatnonzero(weights > 1e-20 * weights.sum())
        parts = [self._laws[i].above(threshold) for i in kept]
        return Mixture(weights=weights[kept] / weights[kept].sum(), parts=parts)

    def _tilted(self, r: float) -> Law:
        logs = np.array([law._log_mgf(r) for law in self._laws])
        weights = self._shares * np.exp(logs - logs.max())
        return Mixture(weights=weights / weights.sum(), parts=[tilted(w, r) for w in self._laws])

    @cached_property
    def _phases(self) -> Phases | None:
        return mixed(self._shares, [law._phases for law in self._laws])


def stretches(shares: Sequence[float] | Array, uniforms: Array) -> Iterator[Index]:
    """Which numbers fall in each stretch of [0, 1), when it is cut in proportion to the shares."""
    ends, start = np.cumsum(shares), 0.0
    for end in ends / ends[-1]:
        yield np.flatnonzero((uniforms >= start) & (uniforms < end))
        start = end
