"""A Lévy process made of drift, Brownian motion and independent Poisson streams of jumps."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ruinlab._checks import SMALLEST
from ruinlab.distributions import Exponential, Law
from ruinlab.distributions._phases import NO_PHASES, Phases, mixed, summed
from ruinlab.distributions._tilted import tilted
from ruinlab.distributions.counts._laws import Panjer
from ruinlab.distributions.totals._compound import Compound
from ruinlab.errors import RuinError
from ruinlab.processes._lundberg import lundberg_root


@dataclass(frozen=True)
class Stream:
    """Events at a Poisson rate. Each brings `gain` and, with `loss_probability`, all `losses`.

    The amounts are independent, and the surplus moves by their net sum in one jump.
    """

    rate: float
    gain: Law | None = None
    losses: tuple[Law, ...] = ()
    loss_probability: float = 1.0

    def split(self) -> list["Stream"]:
        """The events with losses and those without, less whatever cannot move the surplus."""
        gain = self.gain if self.gain and self.gain.support[1] else None
        losses = tuple(law for law in self.losses if law.support[1])
        share = self.loss_probability if losses else 0.0
        parts = [Stream(self.rate * share, gain, losses), Stream(self.rate * (1 - share), gain)]
        return [part for part in parts if part.rate and part.signed]

    @property
    def signed(self) -> list[tuple[int, Law]]:
        """Each amount, with the direction in which it moves the surplus."""
        return ([(1, self.gain)] if self.gain else []) + [(-1, law) for law in self.losses]

    def log_transform(self, r: float) -> float:
        """ln E[exp(−r jump)] for an event that has its losses."""
        logs = [law._log_mgf(-sign * r) for sign, law in self.signed]
        return math.inf if math.inf in logs else sum(logs)

    @property
    def phases(self) -> Phases | None:
        """The sum of the losses as phases, if each is phase-type."""
        parts = [law._phases for law in self.losses if law._phases]
        return reduce(summed, parts) if len(parts) == len(self.losses) else None


@dataclass(frozen=True)
class LevyProcess:
    """The change in surplus since time 0.

    `sources` keeps its layout whatever the parameters, so that a seed gives each source the same
    random numbers. `streams` is the same process in its simplest form, for calculation.
    """

    drift: float
    sources: tuple[Stream, ...]
    volatility: float = 0.0

    @cached_property
    def streams(self) -> list[Stream]:
        return [part for source in self.sources for part in source.split()]

    @property
    def event_rate(self) -> float:
        return sum(stream.rate for stream in self.streams)

    @cached_property
    def waits(self) -> Law:
        """From one event, of any stream, to the next. With no streams, they never end."""
        return Exponential(rate=self.event_rate or SMALLEST)

    @property
    def diffusion(self) -> float:
        """D = σ²/2."""
        return self.volatility**2 / 2

    @property
    def gains(self) -> list[tuple[float, Law]]:
        """Each law of a gain, after its rate."""
        return [(stream.rate, stream.gain) for stream in self.streams if stream.gain]

    @property
    def losses(self) -> list[tuple[float, Law]]:
        """Each law of a loss, after its rate."""
        return [(stream.rate, law) for stream in self.streams for law in stream.losses]

    @property
    def loss_rate(self) -> float:
        """Of the events that bring any loss."""
        return sum(stream.rate for stream in self.streams if stream.losses)

    @property
    def outgo(self) -> float:
        """The expected losses per unit time."""
        return math.fsum(rate * law.mean() for rate, law in self.losses)

    def total_loss(self, time: float) -> Compound:
        """The law of the sum of the losses in that time, if there are any."""
        events = tuple((s.rate / self.loss_rate, s.losses) for s in self.streams if s.losses)
        return Compound(Panjer(self.loss_rate * time), events)

    @cached_property
    def loss_phases(self) -> Phases | None:
        """The next loss, from whichever stream, as phases; None unless it is phase-type."""
        lossy = [stream for stream in self.streams if stream.losses]
        return mixed([s.rate for s in lossy], [s.phases for s in lossy]) if lossy else NO_PHASES

    @cached_property
    def gain_phases(self) -> Phases | None:
        rates, parts = [rate for rate, _ in self.gains], [law._phases for _, law in self.gains]
        return mixed(rates, parts) if parts else NO_PHASES

    @property
    def creeps(self) -> bool:
        """Whether the surplus can move down with no jump."""
        return self.drift < 0 or self.volatility > 0

    def extremes(self, discount: complex) -> tuple[Any, Any]:
        """In a discounted wait for an event: the mean rise from the lowest point, and dip to it."""
        c, rate = self.drift, self.event_rate + discount
        larger = (abs(c) + (c * c + 4 * self.diffusion * rate) ** 0.5) / 2
        means = larger / rate, self.diffusion and self.diffusion / larger
        return means if c >= 0 else means[::-1]

    @cached_property
    def can_fall(self) -> bool:
        """Whether the surplus can ever move down."""
        return self.creeps or any(
            sum(law.support[1] for law in s.losses) > (s.gain.support[0] if s.gain else 0)
            for s in self.streams
        )

    @cached_property
    def scale(self) -> float:
        """An amount of money of the size by which the surplus moves."""
        sizes = [law._typical for _, law in self.gains + self.losses]
        return max(sizes) if sizes else (self.diffusion / abs(self.drift or 1)) or 1.0

    @cached_property
    def mean(self) -> float:
        """The expected profit per unit time. One that is only rounding error is 0."""
        terms = [s.rate * sign * law.mean() for s in self.streams for sign, law in s.signed]
        if math.inf in terms and -math.inf in terms:
            raise RuinError(
                "There is no expected profit, because the premiums and the losses both have an "
                "infinite mean. Cap one of their laws, or use estimate_ruin with a finite horizon."
            )
        total = math.fsum([self.drift, *terms])
        return 0.0 if abs(total) < 1e-15 * sum(map(abs, terms)) else total

    @property
    def variance(self) -> float:
        """The variance of the profit per unit time: each rate times its mean square jump."""
        total = self.volatility**2
        for stream in self.streams:
            mean = sum(sign * law.mean() for sign, law in stream.signed)
            total += stream.rate * (mean * mean + sum(law.variance() for _, law in stream.signed))
        return total

    @np.errstate(over="ignore")
    def cumulant(self, r: float) -> float:
        """κ(r) = ln E[exp(−r × the profit of one unit of time)]."""
        jumps = sum(s.rate * float(np.expm1(s.log_transform(r))) for s in self.streams)
        return jumps if jumps == math.inf else r * (self.diffusion * r - self.drift) + jumps

    def root(self, discount: float = 0.0) -> float:
        """The positive solution of κ(r) = discount."""
        limit = min((law.mgf_limit for _, law in self.losses), default=math.inf)
        return lundberg_root(self.cumulant, limit=limit, guess=1 / self.scale, discount=discount)

    def tilted(self, r: float) -> "LevyProcess":
        """The process when each path's probability is multiplied by exp(−r profit − κ(r) time)."""
        streams = tuple(
            Stream(
                rate=stream.rate * math.exp(stream.log_transform(r)),
                gain=stream.gain and tilted(stream.gain, -r),
                losses=tuple(tilted(law, r) for law in stream.losses),
            )
            for stream in self.streams
        )
        return replace(self, drift=self.drift - 2 * self.diffusion * r, sources=streams)
