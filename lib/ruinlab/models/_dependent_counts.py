"""A surplus in discrete time whose numbers of claims are dependent, after Shi and Wang (2015)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ruinlab import _checks as check
from ruinlab._checks import Array, Seed
from ruinlab.distributions import AggregateClaims, Constant, Law
from ruinlab.distributions._input import as_law
from ruinlab.distributions.counts._inar import BranchingCounts
from ruinlab.models._model import Model, capitals
from ruinlab.processes import CountProcess, RenewalProcess
from ruinlab.simulation._results import Path


@dataclass(frozen=True, kw_only=True)
class CountModel(Model):
    """Each period brings a premium, and a number of claims that may depend on the one before.

    Ruin is tested at the end of each period, so a horizon is a whole number of periods, and a
    simulated path has one point for each.

    Parameters
    ----------
    premium_rate
        The premium received each period, c.
    counts
        The numbers of claims: an `NGINAR` or a `PoissonINAR`, or for independent periods a
        `scipy.stats` discrete law on 0, 1, 2, …
    claims
        The law of a claim's size: any `Law`, or a `scipy.stats` distribution.
    previous_count
        The count of the period before the first, whose claims are already paid. None draws it
        from the stationary law. The expected profit and the cumulant describe the long run, and
        do not depend on it. Independent periods take none.

    Notes
    -----
    With `NGINAR` counts and a high premium, the cumulant can end before it reaches zero. There is
    then no adjustment coefficient and no `lundberg_bound`, but the other questions have answers.

    Examples
    --------
    >>> import ruinlab as rl
    >>> counts, claims = rl.NGINAR(alpha=0.5), rl.Exponential(rate=1)
    >>> model = rl.CountModel(premium_rate=1.2, counts=counts, claims=claims)
    >>> round(model.adjustment_coefficient(), 8)
    0.04459726
    >>> round(model.ruin_probability(10), 5)
    0.46227
    >>> from dataclasses import replace
    >>> round(replace(model, previous_count=10).ruin_probability(10), 5)
    0.70672
    >>> from scipy import stats
    >>> claims = rl.Pareto(shape=2.5, scale=1.5)
    >>> heavy = rl.CountModel(premium_rate=4, counts=stats.nbinom(3, 0.5), claims=claims)
    >>> round(heavy.ruin_probability(5, horizon=10), 4)
    0.2629
    """

    premium_rate: float
    counts: Any
    claims: Law
    previous_count: int | None = None

    def __post_init__(self) -> None:
        check.store(
            self,
            premium_rate=check.size("premium_rate", self.premium_rate),
            claims=as_law("claims", self.claims),
        )
        if isinstance(self.counts, BranchingCounts):
            check.store(self, previous_count=self.counts._checked_previous(self.previous_count))
        elif not hasattr(self.counts, "pmf"):
            wanted = "an NGINAR, a PoissonINAR or a SciPy count law, such as stats.poisson(10)"
            raise check.refusal("counts", self.counts, wanted)
        elif self.previous_count is not None:
            wanted = "None when the counts are a SciPy law, since periods are then independent"
            raise check.refusal("previous_count", self.previous_count, wanted)
        check.store(self, _process=self._process)  # A law that is not one of counts is refused now.

    def lundberg_bound(self, u: ArrayLike) -> Any:
        """a ** previous_count × exp(−R u), or 1 if that is less: a bound on ruin at any horizon.

        Here a = E[M(R) ** N], where M is the claims' mgf and N counts all the descendants of one
        claim. In Shi and Wang's case a = exp(cR), and for independent counts a = 1. From the
        stationary start, the factor is the mean of a ** count.
        """
        plain = super().lundberg_bound(u)  # With no adjustment coefficient, this is refused.
        if isinstance(self._process, RenewalProcess):
            return plain
        return check.answer(self._process.bound(capitals(u)))

    def simulate(
        self, u: float, *, horizon: float, paths: int, rng: Seed = None
    ) -> tuple[Path, ...]:
        """Histories of the surplus at the end of each period, up to ruin or to `horizon`.

        Under one seed, changing a parameter bends each path instead of redrawing it.
        """
        return tuple(
            map(_at_period_ends, super().simulate(u, horizon=horizon, paths=paths, rng=rng))
        )

    @cached_property
    def _process(self) -> CountProcess | RenewalProcess:
        """Independent periods are a renewal model, with one total after each wait of 1."""
        if isinstance(self.counts, BranchingCounts):
            return CountProcess(self.premium_rate, self.counts, self.claims, self.previous_count)
        total = AggregateClaims(counts=self.counts, claims=self.claims)
        return RenewalProcess(self.premium_rate, Constant(value=1), total)

    def _horizons(self, horizon: ArrayLike) -> Array:
        horizons = super()._horizons(horizon)
        if (fractional := horizons[horizons != np.floor(horizons)]).size:
            wanted = "a whole number of periods (ruin is tested only at the end of each)"
            raise check.refusal("horizon", fractional[0], wanted)
        return horizons


def _at_period_ends(path: Path) -> Path:
    """A renewal path also has the surplus just before each total."""
    last = np.diff(path.times, append=np.inf) > 0
    return replace(path, times=path.times[last], surplus=path.surplus[last])
