"""The distribution of a random sum, by the fast Fourier transform.

Each claim is shared between the two nearest points of a lattice so that its mean is kept. If
f(z) is its generating function and G that of the count, the total's survival probabilities have
the generating function (1 − G(f(z))) / (1 − z). Taking z inside the unit circle damps the tail
that would wrap around, however heavy it is. Nothing starts from the chance of no claims, so that
may underflow or be 0.

A lattice covers one window of totals. Windows start where the total stops being negligible, and
each is four times as wide as the last, so that small and large totals are equally well resolved.

Source: Grübel and Hermesmeier (1999). Chapter 2, "One year's claims", builds the plain version.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import expm1

from ruinlab._checks import SMALLEST, VAST, Array
from ruinlab.distributions._lattice import Circle, Complex, Index, common_unit
from ruinlab.distributions._law import Law
from ruinlab.distributions.counts._laws import CountLaw

# The chance of each kind of event, and the independent amounts that one such event costs.
Events: TypeAlias = tuple[tuple[float, tuple[Law, ...]], ...]

MAX_CELLS = 2**22
_DAMPING = 7  # Across a window. The transform is four windows long.
_CHUNK = 2**18


@dataclass(frozen=True, eq=False)
class Table:
    """The survival function just `before` and `after` each lattice point, and linear between."""

    first: int
    step: Fraction
    before: Array
    after: Array
    integral: Array  # E[min(total, point)], which is the integral of the survival function.
    noise: float
    exact: bool

    @classmethod
    def of_multiples(cls, amount: float, counts: Array, masses: Array) -> "Table":
        tails = np.append(np.cumsum(masses[:0:-1])[::-1], [0, 0])
        integral = amount * (counts[0] + np.append(0, np.cumsum(tails[:-1])))
        step = common_unit(np.array([amount]), 1) or Fraction(amount)
        return cls(int(counts[0]), step, np.append(1, tails[:-1]), tails, integral, 0.0, True)

    def points(self, k: Index) -> Array:
        """Dividing last makes three steps of 0.1 come to 0.3."""
        if max(self.step.as_integer_ratio()) > 2**53:
            return (self.first + k).astype(float) * float(self.step)
        return (self.first + k) * float(self.step.numerator) / self.step.denominator

    def locate(self, x: Array) -> tuple[Index, Array]:
        """The lattice point at or below each x, and the share of a step that is left over."""
        steps = x / float(self.step)
        k = np.clip(np.floor(steps * (1 + 1e-14)) - self.first, 0, len(self.after) - 2)
        return k.astype(np.intp), np.clip(steps - self.first - k, 0, 1)

    def survival(self, x: Array) -> Array:
        k, share = self.locate(x)
        return self.after[k] + share * (self.before[k + 1] - self.after[k])

    def capped_mean(self, x: Array) -> Array:
        k, share = self.locate(x)
        return np.minimum(self.integral[k] + share * (self.integral[k + 1] - self.integral[k]), x)

    def exceeded(self, chance: Array) -> Array:
        """The inverse. A chance that equals a step of the table but for noise stops there."""
        allowed = chance + np.minimum(max(self.noise, 1e-13), 1e-3 * chance)
        k = np.clip(np.searchsorted(-self.after, -allowed), 1, len(self.after) - 1)
        drop = self.after[k - 1] - self.before[k]
        back = np.maximum(chance - self.before[k], 0) / np.where(drop > 0, drop, math.inf)
        found = self.points(k) - float(self.step) * np.minimum(back, 1)
        return np.where(self.after[0] <= allowed, self.points(0 * k), found)


class Windows:
    """The lattices for the sum of a random number of events."""

    def __init__(self, number: CountLaw, events: Events) -> None:
        self._number, self._weights = number, [chance for chance, _ in events]
        self._laws = list(dict.fromkeys(law for _, losses in events for law in losses))
        self._groups = [[self._laws.index(law) for law in losses] for _, losses in events]
        self.unit = common_unit(np.concatenate([w._atoms[0] for w in self._laws]), MAX_CELLS)
        self._smooth = [max(0.0, 1 - math.fsum(law._atoms[1])) for law in self._laws]
        self.positive = -math.expm1(self._log_real([law._chance(0) for law in self._laws]))
        self.start, self._width = self._first_window()

    def level(self, x: Array) -> Index:
        """The window that answers for each total."""
        levels = (np.log2(np.maximum(x - self.start, 1 / VAST)) - math.log2(self._width)) / 2
        return np.maximum(np.ceil(levels), self.lowest).astype(np.intp)

    @property
    def lowest(self) -> int:
        return 0 if self.start else -int(math.log(self._width, 4) + math.log(VAST, 4))

    def end(self, level: int) -> float:
        return self.start + math.ldexp(self._width, 2 * level)

    def table(self, level: int, cells: int, with_atoms: bool = True) -> Table:
        """A window on about so many cells, or on the claims' own lattice if that fits."""
        width, unit = math.ldexp(self._width, 2 * level), self.unit
        step, exact, aligned = Fraction(width / cells), False, False
        if unit and max(self._smooth) < 1e-14 and width <= unit * MAX_CELLS:
            step, exact = unit, True
        elif unit and unit >= step:  # Atoms fall on lattice points, so they can be kept as jumps.
            step, aligned = unit / 2 ** math.ceil(math.log2(unit) - math.log2(step)), True
        h = float(step)
        first, size = int(self.start / h), int(width / h) + 16

        # Claims past the end of this lattice put the total past the window.
        edges = h * np.arange(size + size // 4 + 1, dtype=float)
        means = [law._cells(edges)[0] for law in self._laws]
        tails, shortfall = self._invert(means, [0.0] * len(means), first, size, True)
        tails = np.clip(tails, 0, 1)
        integral = h * (first + shortfall + np.append(0, np.cumsum(tails[:-1])))
        noise = 2e-13 * tails[0] * (1 + 4 * first / size)
        tails = np.minimum.accumulate(tails)
        previous, jumps = np.append(1, tails[:-1]), np.zeros(size)
        if exact:
            jumps = previous - tails
        elif with_atoms and aligned and self._log_real(self._smooth) > -35:
            steps = [_atom_tails(law, h, len(edges) - 1) for law in self._laws]
            masses, _ = self._invert(steps, self._smooth, first, size, False)
            jumps = np.clip(masses, 0, previous - tails)
        after = tails + (previous - tails - jumps) / 2
        if not first:
            after[0], jumps[0] = self.positive, 1 - self.positive
        lost = after < noise * np.exp(_DAMPING * (np.arange(size) / size - 1))
        after[np.logical_or.accumulate(lost)] = 0
        after = np.minimum.accumulate(after)
        before = np.append(1, after[:-1])
        if not exact:
            before = np.minimum(before, after + jumps)
        return Table(first, step, before, after, integral, noise, exact)

    def _log_transform(self, shortfalls: Sequence[Complex]) -> Complex:
        """ln G(f), from 1 − f for each law."""
        events = [
            reduce(lambda a, b: a + b - a * b, (shortfalls[i] for i in g)) for g in self._groups
        ]
        return self._number.log_pgf(-np.dot(self._weights, events))

    def _log_real(self, shortfalls: Sequence[float]) -> float:
        return float(self._log_transform([np.array([x + 0j]) for x in shortfalls])[0].real)

    def _invert(
        self, tails: list[Array], missing: list[float], first: int, size: int, survival: bool
    ) -> tuple[Array, float]:
        """The total's survival function or its masses, from laws that may lack some mass.

        A coarse lattice spreads the total below its first point. Those terms wrap round to the end
        of the transform, and their sum is returned too: for the survival function, that of its
        differences from 1.
        """
        circle = Circle(next_fast_len(4 * size, real=True), _DAMPING / size)
        spectra = [circle.transform(tail) for tail in tails]
        result = spectra[0]
        for begin in range(0, len(result), _CHUNK):
            j = np.arange(begin, min(begin + _CHUNK, len(result)))
            gap = -expm1(-circle.logs(j))  # 1 − z
            shortfalls = [m + gap * s[j] for m, s in zip(missing, spectra, strict=True)]
            logs = self._log_transform(shortfalls) + (first and circle.logs(j, power=first))
            logs.real = np.clip(logs.real, -750, 50)
            result[j] = -expm1(logs) / gap if survival else np.exp(logs)
        terms = circle.terms(result, np.arange(-min(first, 2 * size), size))
        return terms[-size:], float(terms[:-size].sum())

    def _first_window(self) -> tuple[float, float]:
        """By Chernoff's bound, P(total ≤ a) ≤ exp(s a) E[exp(−s total)] for every s > 0."""
        # Many small claims can make the start, however large the rare ones are.
        medians = [law._exceeded(np.array([law._chance(0) / 2]))[0] for law in self._laws]
        smallest = min(filter(None, [*medians, *(law._typical for law in self._laws)]))
        s, start, width, log = 25 / max(smallest, SMALLEST), 0.0, 0.0, -math.inf
        while log < -1 and s > 1 / VAST:
            log = self._log_real([min(-math.expm1(w._log_mgf(-s)), 1 - 1e-6) for w in self._laws])
            if (-57 - log) / s > start:
                start, width = (-57 - log) / s, 200 / s
            # −log falls no faster than s, so the steps that are skipped change nothing.
            s /= 1.3 ** (int(math.log(-log, 1.3)) if -57 < log < -1.3 else 1)
        return (start, width) if start > width / 4 else (0.0, 2 / s)


def _atom_tails(law: Law, h: float, size: int) -> Array:
    """The mass of the atoms beyond each lattice point."""
    amounts, masses = law._atoms
    points = np.rint(np.minimum(amounts, size * h) / h).astype(int)
    return np.cumsum(np.bincount(points, masses, size + 1)[::-1])[-2::-1].astype(float)
