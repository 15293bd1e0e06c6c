"""The compound law: the total cost of a random number of independent events."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from ruinlab import _checks as check
from ruinlab._checks import VAST, Array
from ruinlab.distributions._integrals import least, log_mean_exp
from ruinlab.distributions._law import Law
from ruinlab.distributions._tilted import tilted
from ruinlab.distributions.counts._laws import CountLaw, Whole
from ruinlab.distributions.totals._windows import MAX_CELLS, Events, Table, Windows
from ruinlab.errors import RuinError

MAX_SUMMED = 50_000_000  # Claims drawn for one sample. Past this, totals are drawn by inversion.
MIN_CELLS = 2**10  # For probabilities. Coarser lattices serve only for their integrals.


@dataclass(frozen=True, repr=False)
class Compound(Law):
    """Moments come from those of the claims, and probabilities from the tables of `Windows`."""

    _number: CountLaw
    _events: Events
    _name: str = field(default="(a total of claims)", compare=False)

    _least_chance = 1e-8

    def __repr__(self) -> str:
        return self._name

    def _per_event(self, ask: Callable[[Law], float]) -> tuple[Array, Array]:
        """The chance of each kind of event, and the sum over its losses of what `ask` gives."""
        rows = [(chance, sum(map(ask, losses))) for chance, losses in self._events]
        chances, sums = np.array(rows).T
        return chances, sums

    @cached_property
    def _expected_claims(self) -> list[tuple[float, Law]]:
        """Each law of claims, after the expected number of them."""
        return [(self._number.mean * p, law) for p, losses in self._events for law in losses]

    def mean(self) -> float:
        return sum(_times(count, law.mean()) for count, law in self._expected_claims)

    def variance(self) -> float:
        chances, means = self._per_event(lambda law: law.mean())
        if (mean := float(chances @ means)) == math.inf:
            return _times(self._number.mean, mean)
        within = chances @ (self._per_event(lambda law: law.variance())[1] + (means - mean) ** 2)
        return _times(self._number.mean, float(within)) + _times(self._number.variance, mean * mean)

    @cached_property
    def support(self) -> tuple[float, float]:
        low = float(self._per_event(lambda law: law.support[0])[1].min())
        high = float(self._per_event(lambda law: law.support[1])[1].max())
        return _times(self._number.support[0], low), _times(self._number.support[1], high)

    @cached_property
    def _typical(self) -> float:
        number, (chances, sizes) = self._number, self._per_event(lambda law: law._typical)
        count = number.mean if number.mean < math.inf else number.support[0] + 1
        return max(count, 1) * float(chances @ sizes)

    def _event_log_mgf(self, r: float) -> float:
        chances, logs = self._per_event(lambda law: law._log_mgf(r))
        return max(log_mean_exp(logs, chances), -VAST)

    def _log_mgf(self, r: float) -> float:
        if not r or not self.support[1]:
            return 0.0
        event = self._event_log_mgf(r)
        return self._number.log_mgf(event) if event < math.inf else event

    @cached_property
    def mgf_limit(self) -> float:
        if self.support[1] < math.inf:
            return math.inf
        own, end = min(law.mgf_limit for _, law in self._expected_claims), self._number.mgf_limit
        if end == math.inf or not own * end:
            return own if end else 0.0
        return float(least(lambda r: self._event_log_mgf(float(r[0])) >= end, 0, own, 1)[0])

    def _draw_numbers(self, count: int, rng: np.random.Generator) -> Whole:
        return self._number.draw(count, rng)

    def _draw(self, count: int, rng: np.random.Generator) -> Array:
        numbers, totals = self._draw_numbers(count, rng), np.zeros(count)
        if numbers.sum(dtype=float) > MAX_SUMMED:
            return self._from_uniform(rng.random(count))
        kinds = rng.multinomial(numbers, [chance for chance, _ in self._events])
        for (_, losses), each in zip(self._events, kinds.T, strict=True):
            totals += sum(draw_sums(law, each, rng) for law in losses)
        return totals

    def _scaled(self, factor: float) -> Law:
        events = [(p, tuple(law._scaled(factor) for law in losses)) for p, losses in self._events]
        return replace(self, _events=tuple(events), _name=f"{self!r}.scaled({factor!r})")

    def _tilted(self, r: float) -> Law:
        event, (chances, logs) = self._event_log_mgf(r), self._per_event(lambda w: w._log_mgf(r))
        losses = [tuple(tilted(law, r) for law in each) for _, each in self._events]
        events = zip((chances * np.exp(logs - event)).tolist(), losses, strict=True)
        return Compound(self._number.tilted(math.expm1(min(event, 700))), tuple(events))

    @cached_property
    def _windows(self) -> Windows:
        return Windows(self._number, self._events)

    def _survival(self, x: Array) -> Array:
        low, high = np.array(self.support) * (1 - 1e-14)
        result, inside = np.where(x < low, 1.0, 0.0), (x >= low) & (x < high)
        if inside.any():
            one_claim = np.minimum(
                self._for_each(lambda law: law._survival(x[inside])), self._floor
            )
            result[inside] = self._look_up(
                lambda k, x: self._table(k).survival(x), x[inside], one_claim
            )
        return result

    def _stop_loss(self, x: Array, cap: float = math.inf) -> Array:
        def from_table(level: int, x: Array) -> Array:
            table, end = self._table(level), np.array([self._windows.end(level)])
            return table.capped_mean(end) - table.capped_mean(x) + self._stop_loss_past(level)

        if not self.support[1]:
            return np.zeros(len(x))
        if cap < math.inf:
            return self._up_to(np.minimum(x, cap), cap)
        below = np.maximum(self._windows.start - x, 0)
        return below + self._look_up(from_table, x + below, self._one_claim_stop_loss(x))

    def _up_to(self, x: Array, cap: float) -> Array:
        """Integrals settle long before probabilities, so coarse lattices of one window may do."""
        level, found = int(self._windows.level(np.array([cap]))[0]), []
        for k in range(7, 19) if cap < 100 * self._typical else ():
            table = self._lattice(level, 2**k)
            found.append(last := table.capped_mean(np.array([cap])) - table.capped_mean(x))
            if (table.noise * (cap - x) + 1e-15 * cap * (x < cap) > 1e-5 * last).any():
                break  # Rounding hides so remote or so thin a layer.
            if table.exact:
                return last
            if k > 8 and (np.ptp(found[-3:], axis=0) <= 5e-5 * last).all():
                return last + (last - found[-2]) / 3  # The error falls as the square of the step.
        whole, past = self._stop_loss(x), self._stop_loss(np.array([cap]))
        return whole - past if (4 * past < whole).all() else super()._stop_loss(x, cap)

    def _stop_loss_past(self, level: int) -> float:
        """At a window's end. A difference of means will do unless it is lost in their rounding."""
        table, end = self._table(level), np.array([self._windows.end(level)])
        if table.survival(end)[0] <= self._floor or end[0] > VAST:
            return float(self._one_claim_stop_loss(end)[0])
        if (difference := self.mean() - float(table.capped_mean(end)[0])) >= 1e-6 * self.mean():
            return difference
        onward = self._table(level + 1).capped_mean(np.append(end, self._windows.end(level + 1)))
        return float(onward[1] - onward[0]) + self._stop_loss_past(level + 1)

    def _one_claim_stop_loss(self, x: Array) -> Array:
        return self._for_each(lambda law: law._stop_loss(x))

    def _for_each(self, ask: Callable[[Law], Array]) -> Array:
        """The expected sum, over all the claims, of what `ask` gives for one."""
        answers = [(count, ask(law)) for count, law in self._expected_claims]
        return np.sum([np.where(each > 0, count, 0) * each for count, each in answers], axis=0)

    def _quantile(self, p: Array) -> Array:
        unclear = (np.minimum(p, 1 - p) < 0.999e-9) & (p > 1 - self._positive)
        if unclear.any():
            raise check.refusal("p", p[unclear][0], "from 1e-9 to 1 - 1e-9 for a total of claims")
        smooth = self._smooth_quantile(1 - p[0]) if len(p) == 1 and self.support[1] else None
        return self._exceeded(1 - p) if smooth is None else np.array([smooth])

    def _smooth_quantile(self, chance: float) -> float | None:
        """Where the law is smooth, coarse lattices extrapolate to eight digits."""
        claim, found = min(law._typical for _, law in self._expected_claims), []
        level = next((k for k in range(3) if self._lattice(k, MIN_CELLS).after[-16] < chance), 0)
        for cells in (2**k for k in range(10, 15)):
            table = self._lattice(level, cells)
            near = np.searchsorted(-table.after, -chance) + np.arange(-3, 3)
            if table.exact or not cells / 8 < near[0] < len(table.after) - 6:
                break
            if not (np.diff(tails := table.after[near]) < -1e4 * table.noise).all():
                break
            found.append(Polynomial.fit(tails, table.points(near), 5)(chance))
            better = found[1:] + np.diff(found) / 3
            is_sharp = float(table.step) * math.sqrt(self._number.mean) < claim  # Hides no stairs.
            if is_sharp and len(better) > 1 and abs(better[-1] / better[-2] - 1) < 1e-7:
                return float(better[-1])
        return None

    def _from_uniform(self, p: Array) -> Array:
        return self._exceeded(1 - p)

    def _exceeded(self, chance: Array) -> Array:
        """Try the first window, and move to wider or narrower ones until the answer is inside."""
        result = np.zeros(len(chance))
        asked = np.flatnonzero(chance * (1 + 1e-13) < self._positive)
        pending = [(0, 0, asked)] if asked.size else []
        while pending:
            level, direction, asked = pending.pop()
            windows = self._windows
            found = result[asked] = self._table(level).exceeded(chance[asked])
            wider, narrower = found > windows.end(level), found < windows.end(level - 1)
            if direction >= 0 and windows.end(level) > VAST:
                result[asked[wider]] = math.inf
            elif direction >= 0 and wider.any():
                pending.append((level + 1, 1, asked[wider]))
            if direction <= 0 and level > windows.lowest and narrower.any():
                pending.append((level - 1, -1, asked[narrower]))
        return np.clip(result, *self.support)

    @cached_property
    def atoms(self) -> Array:
        return self._atoms[0]

    @cached_property
    def _atoms(self) -> tuple[Array, Array]:
        """Those of the windows that keep them as jumps."""
        amounts, masses = [np.zeros(1)], [np.array([1 - self.survival(0)])]
        if self.support[1] and (unit := self._windows.unit):
            level, done = int(self._windows.level(np.array([float(unit)]))[0]), 0.0
            while done < VAST and self.survival(done) > 1e-15:
                table, end = self._table(level), self._windows.end(level)
                points = table.points(np.arange(len(table.after)))
                own = (points > done) & (points <= end)
                amounts.append(points[own])
                masses.append((table.before - table.after)[own])
                level, done = level + 1, end if table.step <= unit else math.inf
        kept = np.concatenate(masses) > 0
        return np.concatenate(amounts)[kept], np.concatenate(masses)[kept]

    @cached_property
    def _tables(self) -> dict[tuple[int, int | str], Table]:
        """By window, and then by the number of cells or as confirmed."""
        return {}

    @property
    def _positive(self) -> float:
        return self._windows.positive if self.support[1] else 0.0

    @property
    def _floor(self) -> float:
        """Probabilities below this are lost in the rounding of the transform."""
        return 1e-13 * self._positive

    def _look_up(self, question: Callable[[int, Array], Array], x: Array, far: Array) -> Array:
        """Below the floor, the answer is `far`: the part that is due to one large claim."""
        windows, x = self._windows, np.minimum(x, VAST)
        levels = np.where(x, windows.level(x), 0)
        for level in sorted({*levels[levels < 0].tolist(), *range(levels.max(initial=-1) + 1)}):
            table, mine = self._table(level), np.flatnonzero(levels == level)
            mine = mine[table.survival(x[mine]) > self._floor]
            far[mine] = question(level, x[mine])
            if table.survival(np.array([windows.end(level)]))[0] <= self._floor:
                break
        return far

    def _lattice(self, level: int, cells: int) -> Table:
        if (level, cells) not in self._tables:
            self._tables[level, cells] = self._new_lattice(level, cells)
        return self._tables[level, cells]

    def _new_lattice(self, level: int, cells: int) -> Table:
        return self._windows.table(level, cells, with_atoms=cells >= MIN_CELLS)

    def _table(self, level: int) -> Table:
        """A window, on a lattice that is refined until halving its step changes no answer."""
        if (key := (level, "confirmed")) in self._tables:
            return self._tables[key]
        windows, cells = self._windows, MIN_CELLS
        begin = windows.end(level - 1) if level > windows.lowest else windows.start
        fine = self._lattice(level, cells)
        while not fine.exact:
            if (cells := 2 * cells) > MAX_CELLS // 2:
                raise RuinError(
                    f"The law of {self!r} between {begin:.6g} and {windows.end(level):.6g} "
                    f"cannot be confirmed on {MAX_CELLS // 2:,} cells. Round the claims to a "
                    "common unit, or use sample."
                )
            coarse, fine = fine, self._lattice(level, cells)
            x = np.linspace(begin, windows.end(level), 2 * cells)
            tail, noise = fine.survival(x), 5 * fine.noise
            lower, upper = coarse.survival(x * (1 + 5e-5)), coarse.survival(x * (1 - 5e-5))
            close = (lower - noise <= tail).all() and (tail <= upper + noise).all()
            capped = fine.capped_mean(x)
            slack = 5e-5 * (x * tail + min(self.mean(), VAST) - capped) + 1e-11 * capped + noise * x
            close &= (abs(capped - coarse.capped_mean(x)) <= slack).all()
            # While it is cheap, go on until the probabilities agree as well as the amounts.
            if close and (cells >= 2**15 or abs(tail - coarse.survival(x)).max() < 1e-7):
                break
        self._tables[key] = fine
        return fine


def draw_sums(law: Law, counts: Whole, rng: np.random.Generator) -> Array:
    """For each count, the sum of that many draws, a million at a time."""
    totals, edges = np.zeros(len(counts)), np.append(0, np.cumsum(counts))
    for first in range(0, edges[-1], 2**20):
        owners = np.repeat(np.arange(len(counts)), np.diff(edges.clip(first, first + 2**20)))
        totals += np.bincount(owners, law._draw(len(owners), rng), len(counts))
    return totals


def _times(a: float, b: float) -> float:
    """A product in which 0 × ∞ is 0."""
    return a * b if a and b else 0.0
