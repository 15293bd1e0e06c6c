"""A surplus whose waits between claims are independent and have any law.

Seen at the instants of claims it is a random walk, whose steps are cW − X for a wait W and a
claim X. Ruin can come only at those instants.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from ruinlab.distributions import Law
from ruinlab.distributions._integrals import least
from ruinlab.distributions._phases import Phases
from ruinlab.distributions._tilted import tilted
from ruinlab.processes._levy import LevyProcess, Stream
from ruinlab.processes._lundberg import lundberg_root


def renewal_process(drift: float, waits: Law, claims: Law) -> "RenewalProcess | LevyProcess":
    """Exponential waits make a Lévy process, for which there are more methods."""
    if waits._phases and waits._phases.size == 1:
        return LevyProcess(drift, (Stream(float(waits._phases.exits[0]), losses=(claims,)),))
    return RenewalProcess(drift, waits, claims)


@dataclass(frozen=True)
class RenewalProcess:
    """The change in surplus since time 0, when a fresh wait starts."""

    drift: float
    waits: Law
    claims: Law

    volatility = diffusion = 0.0
    creeps = False

    @property
    def streams(self) -> list[Stream]:
        """The claims, whose rate is only their share of the events."""
        return [Stream(1.0, losses=(self.claims,))]

    @property
    def loss_phases(self) -> Phases | None:
        return self.claims._phases

    @cached_property
    def mean(self) -> float:
        """The profit per unit time in the long run. One that is only rounding error is 0."""
        profit = self.drift - self.claims.mean() / self.waits.mean()
        return 0.0 if abs(profit) < 2e-15 * self.drift else profit

    @property
    def can_fall(self) -> bool:
        """Whether a claim can exceed the premium of the wait before it."""
        return self.claims.support[1] > self.drift * self.waits.support[0] * (1 + 1e-14)

    @property
    def scale(self) -> float:
        return self.claims._typical or 1.0

    def root(self, discount: float = 0.0) -> float:
        """The positive r at which E[exp(−discount W − r (cW − X))] is 1."""

        def one_step(r: float) -> float:
            claim = self.claims._log_mgf(r)
            if claim == math.inf:
                return claim
            return claim + self.waits._log_mgf(-self.drift * r - discount)

        return lundberg_root(one_step, limit=self.claims.mgf_limit, guess=1 / self.scale)

    def cumulant(self, r: float) -> float:
        """κ(r) = −cr − s, where E[exp(rX)] E[exp(sW)] = 1, or the mgf of W ends at s if sooner."""
        claim, waits = self.claims._log_mgf(r), self.waits
        if claim > 0 and 1 - waits._chance(0) >= math.exp(-claim):
            return math.inf  # Claims that come all at once make the mean infinite.
        sign, end = (-1, math.inf) if claim >= 0 else (1, waits.mgf_limit)
        size = least(lambda s: abs(waits._log_mgf(sign * float(s[0]))) >= abs(claim), 0, end, 1)
        return -self.drift * r - sign * float(size[0])

    def tilted(self, r: float) -> "RenewalProcess":
        """The process when each step's probability is multiplied by exp(−r step), for the root."""
        waits = tilted(self.waits, -self.drift * r)
        return RenewalProcess(self.drift, waits, tilted(self.claims, r))
