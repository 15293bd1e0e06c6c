"""Dividends with clustered claims, random premiums and investment (Qin and Huang 2022)."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ruinlab import _checks as check
from ruinlab._checks import Array, Seed
from ruinlab.distributions import Exponential, Law, PhaseType
from ruinlab.distributions._input import as_law
from ruinlab.distributions.counts._laws import Panjer
from ruinlab.distributions.totals._compound import Compound
from ruinlab.models._model import LevyModel, capitals
from ruinlab.processes import LevyProcess, Stream
from ruinlab.simulation._barrier_paths import simulate_with_barrier
from ruinlab.simulation._dividends import estimate_dividends
from ruinlab.simulation._results import DividendPath, Estimate
from ruinlab.simulation._runs import estimate_each
from ruinlab.solvers._methods import Ask, solve

MAX_CLUSTERING = 0.999999


@dataclass(frozen=True, kw_only=True)
class DividendModel(LevyModel):
    """An insurer that pays out, as dividends, whatever surplus it has above a barrier.

    The barrier belongs to the question. `ruin_probability` and the like are those without one.

    Parameters
    ----------
    premium_rate
        The steady premium per unit time, c.
    claim_rate, claims
        The expected number of clusters of claims per unit time, and the law of one claim.
    clustering
        The chance ρ that a claim brings another at once. A cluster holds 1/(1 − ρ) on average.
    policy_rate, policy_premiums
        The expected number of policies sold per unit time, and the law of the premium for one.
    investment, return_rate, return_volatility
        A constant amount F is held in an asset of drift j and volatility σ. It adds jF to the
        steady income, which must stay positive, and Brownian motion of volatility σF.

    Notes
    -----
    With no discount, values grow like exp(R × barrier), and from about 1e300 are `math.inf`.

    Examples
    --------
    >>> import ruinlab as rl
    >>> claims = rl.Exponential(rate=1)
    >>> model = rl.DividendModel(premium_rate=2, claim_rate=1, claims=claims, clustering=0.25)
    >>> round(model.optimal_barrier(discount=0.05), 4)
    6.8467
    >>> model.dividends(2, barrier=[0, 6, 20], discount=0.05).round(4)
    array([3.9048, 6.6157, 3.4724])
    >>> round(model.expected_lifetime(2, barrier=6), 2)
    19.03
    """

    premium_rate: float
    claim_rate: float
    claims: Law
    clustering: float = 0.0
    policy_rate: float = 0.0
    policy_premiums: Law | None = None
    investment: float = 0.0
    return_rate: float = 0.0
    return_volatility: float = 0.0

    def __post_init__(self) -> None:
        sizes = "premium_rate", "claim_rate", "policy_rate", "investment", "return_volatility"
        check.store(
            self,
            **{name: check.size(name, getattr(self, name)) for name in sizes},
            claims=as_law("claims", self.claims),
            clustering=check.number("clustering", self.clustering, 0, MAX_CLUSTERING),
            return_rate=check.size("return_rate", self.return_rate, low=-math.inf),
        )
        if self.policy_rate or self.policy_premiums is not None:
            check.store(self, policy_premiums=as_law("policy_premiums", self.policy_premiums))
        check.positive("premium_rate + investment × return_rate", self._process.drift)
        check.size("investment × return_volatility", self._process.volatility)

    def dividends(self, u: ArrayLike, *, barrier: ArrayLike, discount: float) -> Any:
        """The expected present value of the dividends up to ruin, from capital `u`.

        Capital above the barrier is paid at once. `u` and `barrier` broadcast, and `discount`
        is a continuous rate, which may be 0.
        """
        (u, barrier), discount = _question(u, barrier), check.size("discount", discount)
        result, pays = np.zeros(u.shape), (u >= 0) & (barrier < math.inf)
        if not discount and not self._process.can_fall:
            result[pays] = math.inf
        elif pays.any():
            result[pays] = self._problem(discount).dividends(u[pays], barrier[pays])
        return check.answer(result)

    def optimal_barrier(self, *, discount: float, u: ArrayLike = 0) -> Any:
        """The barrier that gives the greatest `dividends` from capital `u`.

        The value can have several peaks, and which is highest can depend on `u`. With
        volatility, the answer at u = 0 is the limit from above.
        """
        u, discount = check.sizes("u", u), check.positive("discount", discount)
        return check.answer(self._problem(discount).best_barrier(u.ravel()).reshape(u.shape))

    def ruin_time_transform(
        self, u: ArrayLike, *, discount: float, barrier: ArrayLike = math.inf
    ) -> Any:
        """E[exp(−discount × the time of ruin)], to which a path that survives adds 0."""
        (u, barrier), discount = _question(u, barrier), check.size("discount", discount)
        result = np.empty(u.shape)
        held = (u >= 0) & (barrier < math.inf) & self._process.can_fall
        result[~held] = self._ruin.discounted(u[~held], discount)
        result[held] = 1  # Under a barrier, ruin is certain.
        if held.any() and discount:
            result[held] = self._problem(discount).transform(u[held], barrier[held])
        return check.answer(result)

    def expected_lifetime(self, u: ArrayLike, *, barrier: ArrayLike) -> Any:
        """The expected time until ruin under the barrier. `u` and `barrier` broadcast."""
        u, barrier = _question(u, barrier)
        result = np.where(u < 0, 0.0, math.inf)
        ends = (u >= 0) & self._process.can_fall & (np.minimum(u, barrier) < math.inf)
        if self.expected_profit() >= 0:
            ends &= barrier < math.inf
        if ends.any():
            result[ends] = self._problem(0).lifetime(u[ends], barrier[ends])
        return check.answer(np.where((u == 0) & bool(self._process.volatility), 0, result))

    def estimate_dividends(
        self, u: ArrayLike, *, barrier: ArrayLike, discount: float, paths: int, rng: Seed = None
    ) -> Estimate:
        """`dividends` by simulation, with its standard error, for any laws.

        There is no time step and no hidden horizon, and volatility is treated exactly at both
        the barrier and zero. Each capital and barrier gets its own `paths` paths.
        """
        (u, barrier), discount = _question(u, barrier), check.size("discount", discount)
        paths, rng = check.whole("paths", paths, 2), check.generator(rng)
        one = partial(estimate_dividends, self._process, discount)
        return estimate_each(one, paths, rng, u, barrier)

    def simulate(
        self, u: float, *, horizon: float, paths: int, rng: Seed = None, barrier: float = math.inf
    ) -> tuple[DividendPath, ...]:
        """Histories of the surplus under `barrier`, each stopping at ruin or at `horizon`.

        Each path also has `dividends`, the total paid by each of its `times`, not discounted.
        Under one seed, changing the barrier or a parameter bends each path.
        """
        u, horizon = check.size("u", u, low=-math.inf), check.size("horizon", horizon)
        barrier, paths = check.limit("barrier", barrier), check.whole("paths", paths, 1)
        return simulate_with_barrier(
            self._process, u, barrier, horizon, paths, check.generator(rng)
        )

    @cached_property
    def _process(self) -> LevyProcess:
        clusters = Stream(self.claim_rate, losses=(_cluster(self.claims, self.clustering),))
        policies = Stream(self.policy_rate, gain=self.policy_premiums)
        drift = self.premium_rate + self.investment * self.return_rate
        return LevyProcess(drift, (clusters, policies), self.investment * self.return_volatility)

    def _problem(self, discount: float) -> Any:
        """The `BarrierProblem` of whichever method takes these laws."""
        return solve(Ask.BARRIER, self._process, discount)


def _cluster(claims: Law, clustering: float) -> Law:
    """A geometric sum. It is phase-type if a claim is: the chain may restart as it is absorbed."""
    if not clustering or not claims.support[1]:
        return claims
    if not (phases := claims._phases):
        number = Panjer(-clustering / (1 - clustering), size=-1, low=1)
        return Compound(number, ((1.0, (claims,)),), f"clusters of {claims!r}")
    if phases.size == 1:
        return Exponential(rate=(1 - clustering) * phases.exits[0])
    generator = phases.restarting(clustering * phases.initial)
    return PhaseType(initial=phases.initial.tolist(), generator=generator.tolist())


def _question(u: ArrayLike, barrier: ArrayLike) -> tuple[Array, ...]:
    return check.broadcast(u=capitals(u), barrier=check.sizes("barrier", barrier))
