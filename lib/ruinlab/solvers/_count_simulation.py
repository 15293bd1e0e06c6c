"""Simulating a surplus with dependent counts, period by period."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions import Gamma, Law
from ruinlab.distributions._inar import MAX_PERIODS
from ruinlab.distributions._offspring import Whole
from ruinlab.errors import RuinError
from ruinlab.solvers._batches import Mask, Outcome, State, at_first, follow, running_sums
from ruinlab.solvers._count_surplus import CountSurplus, Martingale
from ruinlab.solvers._estimate import MAX_EVENTS, check_work, weighted_estimate
from ruinlab.solvers._paths import MAX_STORED_EVENTS, Source, path_sources
from ruinlab.solvers._results import Estimate, Path

BLOCK = 65_536  # Claims drawn at once.
_PERIOD_COST = 5  # The work of one path's period, apart from its claims, in events.
_FEWEST_PATHS = 500  # A period costs as much for fewer paths as for this many.


def simulate_counts(
    surplus: CountSurplus, u: float, horizon: int, paths: int, rng: np.random.Generator
) -> tuple[Path, ...]:
    """Paths through the surplus at the end of each period."""
    counts = surplus.counts
    claims = horizon * counts.stationary_mean() + _extra_claims(surplus, horizon)
    periods = float(paths) * (horizon + 5)
    if periods > 2 * MAX_PERIODS or horizon > MAX_PERIODS or paths * claims > MAX_STORED_EVENTS:
        raise RuinError(
            f"paths={paths:,} over horizon={horizon:g} would take about {periods:.2g} periods and "
            f"{paths * claims:.2g} claims. The limits are {2 * MAX_PERIODS:,} periods, half of "
            f"them in one path, and {MAX_STORED_EVENTS:,} claims. Ask for fewer paths or a "
            "shorter horizon, or use estimate_ruin, which stores none."
        )
    if u < 0:
        return (Path(times=np.zeros(1), surplus=np.array([u]), ruin_time=0.0, deficit=-u),) * paths
    return tuple(_path(surplus, u, horizon, source) for source in path_sources(paths, rng))


def _path(surplus: CountSurplus, u: float, horizon: int, source: Source) -> Path:
    counts = surplus.counts.sample(horizon, source(0), surplus.previous)
    # Each period has its own stretch of random numbers, so that one more claim moves no other.
    rng, uniforms = source(1), [np.zeros(0)]
    leap = cast(np.random.PCG64, rng.bit_generator).advance
    for count in counts.tolist():
        uniforms.append(rng.random(count))
        leap(0x9E3779B97F4A7C15F39CC0605CEDC835 - count)
    sizes = surplus.claims._from_uniform(np.concatenate(uniforms))
    totals = np.bincount(np.arange(horizon).repeat(counts), sizes, minlength=horizon)
    level = np.full(horizon + 1, u)
    level[1:] += (surplus.premium - totals).cumsum()
    ruined = (level < surplus.floor(u)).nonzero()[0]
    last = ruined[0] if ruined.size else horizon
    return Path(
        times=np.arange(last + 1.0),
        surplus=level[: last + 1],
        ruin_time=float(last) if ruined.size else math.inf,
        deficit=float(-level[last]) if ruined.size else 0.0,
    )


def estimate_within(
    surplus: CountSurplus, u: float, horizon: float, paths: int, rng: np.random.Generator
) -> Estimate:
    """The share of paths that are ruined by a finite horizon."""
    claims = horizon * surplus.counts.stationary_mean()
    _check_work(surplus, paths, horizon, claims, horizon)
    plain = _Measure(surplus, 0.0, surplus.claims)

    def start(size: int) -> State:
        return _first_counts(surplus, 0.0, size, rng), np.full(size, u), np.zeros(size)

    def advance(steps: int, before: Whole, level: Array, time: Array) -> Outcome:
        steps = min(steps, int(horizon - time.max()))
        counts, profits = plain.periods(steps, before, rng)
        levels, time = running_sums(level, profits), time + steps
        solvent, at_ruin = at_first(levels < surplus.floor(u), levels)
        return (counts[-1], levels[-1], time), solvent & (time < horizon), at_ruin

    most_steps = _most_steps(surplus, horizon, claims)
    ruined = sum(map(len, follow(start, advance, paths, horizon, most_steps)))
    return Estimate._of_count(ruined=ruined, paths=paths)


def estimate_ever(
    surplus: CountSurplus, u: float, paths: int, rng: np.random.Generator
) -> Estimate:
    """Ultimate ruin of a profitable surplus, by a change of measure.

    Each path is made more likely in proportion to the martingale of `_count_surplus`, at the root
    of the cumulant or at its end. Then every path is ruined, and ψ(u) is the mean of the
    martingale's first value divided by its last.
    """
    tilt = surplus.steepest
    if tilt.start - tilt.r * u < -750:
        return Estimate._normal(0.0)
    tilted = _Measure(surplus, tilt.family, surplus.claims._tilted(tilt.r))
    size, arrivals = tilted.claims.mean(), tilted.arrivals.mean
    if arrivals > 1e12:
        raise RuinError(
            f"premium_rate={surplus.premium:g} is so far above the claims that ultimate ruin is "
            "too rare to estimate. Give estimate_ruin a finite horizon."
        )
    # At the branch point the tilted counts never settle: they grow by `arrivals` each period.
    fall = arrivals * size / max(1 - tilted.offspring.mean, 1e-12) - surplus.premium
    distance = u + surplus.scale
    periods = distance / fall if fall > 0 else math.inf
    periods += 1 + math.sqrt(2 * distance / (arrivals * size))
    periods = max(periods, 1 / arrivals)  # Ruin must wait for a claim, however large it is.
    claims = (u + surplus.premium * periods) / size + arrivals
    _check_work(surplus, paths, periods, claims, math.inf)

    logs = _log_weights(surplus, tilt, tilted, u, paths, periods, claims, rng)
    return weighted_estimate(logs, paths)


class _Measure:
    """How a period unfolds when the counts are tilted by 1 + w and the claims have this law."""

    def __init__(self, surplus: CountSurplus, w: float, claims: Law) -> None:
        self.premium, self.claims = surplus.premium, claims
        self.offspring = surplus.counts._offspring.tilted(w)
        self.arrivals = surplus.counts._arrivals.tilted(w)

    def periods(self, steps: int, before: Whole, rng: np.random.Generator) -> tuple[Whole, Array]:
        """The next counts and profits, with a row for each period and a column for each path."""
        counts = self._counts(steps, before, rng)
        if isinstance(self.claims, Gamma):  # A sum of gamma claims is a single gamma amount.
            totals = rng.standard_gamma(self.claims.shape * counts) / self.claims.rate
            return counts, self.premium - totals
        profits, edges = np.full(counts.size, self.premium), np.append(0, np.cumsum(counts))
        for first in range(0, edges[-1], BLOCK):
            owners = np.repeat(np.arange(counts.size), np.diff(edges.clip(first, first + BLOCK)))
            profits -= np.bincount(owners, self.claims._draw(len(owners), rng), counts.size)
        return counts, profits.reshape(counts.shape)

    def _counts(self, steps: int, before: Whole, rng: np.random.Generator) -> Whole:
        """A period at a time or, where that would give NumPy too little to do, a generation.

        Families are independent, so the children of every period's new claims can be drawn at
        once, then all the grandchildren, and so on.
        """
        paths, alpha = len(before), self.offspring.mean
        flat = self.arrivals.draw(steps * paths, rng)
        counts = flat.reshape(steps, paths)
        # One period's new claims die out in about ln(1 + their number) / (1 − alpha) periods.
        if paths * math.log1p(self.arrivals.mean) >= _FEWEST_PATHS * (1 - alpha - 2 / steps):
            for row in counts:
                row += self.offspring.draw(paths, rng, before)
                before = row
            return counts
        parents, at = np.append(before, flat), np.arange(len(flat) + paths)
        while (fertile := ((parents > 0) & (at < len(flat))).nonzero()[0]).size:
            parents, at = self.offspring.draw(len(fertile), rng, parents[fertile]), at[fertile]
            flat[at] += parents
            at += paths
        return counts


def _log_weights(
    surplus: CountSurplus,
    tilt: Martingale,
    tilted: _Measure,
    u: float,
    paths: int,
    periods: float,
    claims: float,
    rng: np.random.Generator,
) -> Iterator[Array]:
    """The logarithms of the paths' likelihood ratios at ruin, some at a time.

    After a previous count so high that ruin is likely anyway, tilting would only add noise. Such
    a path follows the true model until it is out of that danger.
    """
    plain, mean = _Measure(surplus, 0.0, surplus.claims), surplus.counts.stationary_mean()
    stationary, work = surplus.previous is None, 0.0

    def start(size: int) -> State:
        count = _first_counts(surplus, math.expm1(tilt.per_count), size, rng)
        logs = tilt.start - tilt.per_count * count if stationary else np.zeros(size)
        return count, np.full(size, u), np.full(size, stationary), logs

    def advance(steps: int, before: Whole, level: Array, is_tilted: Mask, logs: Array) -> Outcome:
        nonlocal work
        if not is_tilted.all():
            is_tilted |= tilt.r * level >= tilt.per_count * (before - mean)
        if is_tilted.all():
            counts, profits = tilted.periods(steps, before, rng)
        else:
            counts, profits = np.array([before]), np.empty((1, len(level)))
            for measure, mine in ((tilted, is_tilted), (plain, ~is_tilted)):
                counts[:, mine], profits[:, mine] = measure.periods(1, before[mine], rng)
        levels, times = running_sums(level, profits), np.arange(1, len(counts) + 1)[:, None]
        change = tilt.r * (levels - level) + tilt.per_count * (before - counts)
        logs = logs + is_tilted * (change + tilt.cumulant * times)
        work += _events(surplus, len(counts) * max(len(level), _FEWEST_PATHS), float(counts.sum()))
        if work > MAX_EVENTS:
            raise RuinError(
                f"paths={paths:,} were not all ruined within the limit of {MAX_EVENTS:.2g} "
                "events. Ask for fewer paths or a finite horizon."
            )
        solvent, at_ruin = at_first(levels < surplus.floor(u), logs)
        return (counts[-1], levels[-1], is_tilted, logs[-1]), solvent, at_ruin

    return follow(start, advance, paths, periods, _most_steps(surplus, periods, claims))


def _first_counts(surplus: CountSurplus, w: float, size: int, rng: np.random.Generator) -> Whole:
    """Counts for the period before the first. A stationary one is tilted by 1 + w."""
    if surplus.previous is not None:
        return np.full(size, surplus.previous)
    return surplus.counts._stationary.tilted(w).draw(size, rng)


def _extra_claims(surplus: CountSurplus, horizon: float) -> float:
    """At most the expected descendants of the previous count, within the horizon."""
    alpha = surplus.counts.alpha
    return (surplus.previous or 0) * alpha * min(horizon, 1 / (1 - alpha))


def _events(surplus: CountSurplus, periods: float, claims: float) -> float:
    return _PERIOD_COST * periods + (0 if isinstance(surplus.claims, Gamma) else claims)


def _most_steps(surplus: CountSurplus, periods: float, claims: float) -> int:
    """The periods in a block. They are few if each is costly, since those past ruin are wasted."""
    events = _events(surplus, periods, claims + _extra_claims(surplus, periods))
    return math.ceil(10_000 * periods / events)


def _check_work(
    surplus: CountSurplus, paths: int, periods: float, claims: float, horizon: float
) -> None:
    periods *= max(1, _FEWEST_PATHS / paths)
    check_work(paths, _events(surplus, periods, claims + _extra_claims(surplus, periods)), horizon)
