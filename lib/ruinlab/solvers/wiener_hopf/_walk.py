"""A surplus as a random walk on a lattice, and the Wiener–Hopf factors of that walk.

Seen at its events, every model in continuous time is a random walk. One step is a rise, a jump and
a dip. In a renewal model the rise is the premium of a wait, and there is no dip. In a Lévy model a
wait is exponential, and then the rise from its lowest point and the dip to that point are
independent and exponential too. Each amount is shared between two lattice points so as to keep its
mean. With a discount δ, let φ(z) = E[exp(−δ × wait) z^(the fall in one step, in cells)], and split

    1 − φ(z) = F(z) G(z),

where ln F has only the powers of z from 0 up, and ln G only those below. An FFT of the logarithm
sorts them. The deepest fall M of the walk then has E z^M = F(1)/F(z), and ruin is M and a first
dip exceeding the capital. More generally, let a step from x cost f(x) on average, by ending in
ruin. The expected discounted cost V(x) of the whole walk has the generating function

    [f(z)/G(z)]₊ / F(z),   where [ ]₊ drops the negative powers.

The FFT's circle must keep the zeros of F and of G apart: see `_window`.

That ln F and ln G split in this way is the identity of Spitzer (1956). Chapter 3, "Ruin for any
claim law", has the deepest fall, and chapter 8, "When ruin comes, and how deep", the discount.
"""

import math
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.fft import fft, ifft, irfft, rfft
from scipy.special import expm1

from ruinlab._checks import Array
from ruinlab.distributions._lattice import Circle, Complex, Index
from ruinlab.processes import EventProcess, LevyProcess
from ruinlab.solvers.any_law._alignment import shortfall, together


class Lattice(NamedTuple):
    """Of step h, for a process whose waits hardly ever pass the `longest`.

    A `root` is a zero of G, per unit of money, that lies outside the circle and is divided out.
    """

    process: EventProcess
    h: float
    circle: Circle
    root: float | None
    longest: float
    moment: float  # The step of time on which a wait is laid out.
    is_far: bool  # Whether ruin takes so many losses that the variance of sharing them would tell.

    @property
    def edges(self) -> Array:
        return self.h * np.arange(self.circle.length + 1.0)


@lru_cache(maxsize=1)
def factors(lattice: Lattice, discount: complex) -> "Factors":
    return Factors(_walk(lattice), discount)


def forget() -> None:
    """The last lattice may hold hundreds of megabytes."""
    factors.cache_clear()
    _walk.cache_clear()


class Walk:
    """The parts of a step, at each point of the circle."""

    def __init__(self, lattice: Lattice) -> None:
        self.process, self.h, self.circle, self.root, self._longest, self._moment, self._is_far = (
            lattice
        )
        self._mirror = replace(self.circle, damping=-self.circle.damping)  # 1/z, conjugated.
        self.down = self.circle.gaps()  # 1 − z
        self.up = self.down / (self.down - 1)  # 1 − 1/z
        self.jump = self.sales = 0 * self.up  # The jump's shortfall, and the pure gains' transform.
        streams = self.process.streams
        amounts = {
            (sign, law): shortfall(law, self.h, self.circle, self._is_far)
            if sign < 0
            else shortfall(law, self.h, self._mirror, is_many=True).conj()
            for sign, law in dict.fromkeys(pair for stream in streams for pair in stream.signed)
        }
        for stream in streams:
            share = stream.rate / sum(each.rate for each in streams)
            own = together(amounts[pair] for pair in stream.signed)
            self.jump = self.jump + share * own
            self.sales = self.sales + share * (1 - own) * (not stream.losses)

    def wait(self, discount: complex) -> tuple[complex, Complex, Complex]:
        """1 − E exp(−δ × wait), and the shortfalls of the discounted rise and of the dip."""
        process = self.process
        if isinstance(process, LevyProcess):
            lost = discount / (process.event_rate + discount)
            rise, dip = process.extremes(discount)
            return (
                lost,
                lost + (1 - lost) * self._exponential(rise, self.up),
                self._exponential(dip, self.down),
            )
        times, masses, cells, shares = self._waits
        lost, weights = -masses @ np.expm1(-discount * times), masses * np.exp(-discount * times)
        points = np.zeros(cells[-1] + 2, dtype=weights.dtype)
        np.add.at(points, cells, weights * (1 - shares))
        np.add.at(points, cells + 1, weights * shares)
        rise = lost + self.up * self.upward(np.cumsum(points[:0:-1])[::-1])
        return lost, self._less_variance(rise, self._added, self.up), 0 * self.up

    def upward(self, terms: Any) -> Complex:
        """Σ terms[k] / zᵏ."""
        return self._mirror.transform(terms[..., : self.circle.length].conj()).conj()

    def upward_terms(self, values: Complex) -> Any:
        """The inverse of `upward`."""
        return self._mirror.terms(values.conj(), np.arange(self.circle.length)).conj()

    def _exponential(self, mean: complex, gap: Complex) -> Complex:
        if not mean:
            return 0 * gap
        first = -np.expm1(-(rate := self.h / mean))
        shared = gap * (first / rate) / (first + (1 - first) * gap)
        return self._less_variance(shared, (2 / first - 1 - 2 / rate) / rate, gap)

    def _less_variance(self, shared: Complex, added: complex, gap: Complex) -> Complex:
        return together([shared, added / 2 * gap**2]) if self._is_far else shared

    @cached_property
    def _added(self) -> float:
        """The variance, in cells, that sharing adds to the premium of a wait."""
        if not (self._is_far and (c := self.process.drift)):
            return 0.0
        edges = self.h / c * np.arange(int(self._longest * c / self.h) + 2.0)
        return -2 * self.process.waits._cells(edges, terms=2, about=0.5)[1].sum()

    @cached_property
    def _waits(self) -> tuple[Array, Array, Index, Array]:
        """Times that stand for the wait, their chances, and the cell and share of their premium."""
        c, waits, longest = self.process.drift, self.process.waits, self._longest
        step, atoms = self._moment, waits._atoms[0]
        times: Any = np.union1d(step * np.arange(int(longest / step) + 3), atoms[atoms <= longest])
        masses = -np.diff(waits._cells(times)[0], prepend=1, append=0)
        cells, shares = np.divmod(c * times / self.h, 1)
        return times, masses, cells.astype(np.intp), shares


_walk = lru_cache(maxsize=1)(Walk)


class Factors:
    """Of one walk at one discount. Answers stand for the middles of cells, in the first third."""

    def __init__(self, walk: Walk, discount: complex) -> None:
        self._walk, circle = walk, walk.circle
        self._lost, rise, self._dip = walk.wait(discount)
        self._rise = 1 - rise
        whole = together([rise, walk.jump, self._dip])  # 1 − φ
        if walk.root is not None:
            whole = whole / -expm1(circle.logs() - walk.root * walk.h)
        phase = np.angle(whole)
        if walk.root is not None:
            phase = np.unwrap(phase)
        elif abs(phase).max() > 2.5:  # A coarse lattice has moved a zero across the circle.
            phase[0] = math.nan
        logs = np.log(abs(whole)) + 1j * phase
        # The terms stay damped, which makes no difference to which side they are on.
        forward, back = (rfft, irfft) if circle.is_real else (fft, ifft)
        terms, half = back(logs, circle.length), circle.length // 2
        self._falls, self._gains = terms[:half], terms[: half - 1 : -1]
        self._whole, self._deepest = whole, np.exp(-forward(self._falls, circle.length))  # 1/F

    @property
    def spill(self) -> float:
        """How far ln G is from having died out, a quarter of the way round."""
        quarter = len(self._gains) // 2
        return float(abs(self._gains[quarter : quarter + quarter // 4]).sum())

    def ruin(self, cells: Index) -> Any:
        """E[exp(−δτ); τ < ∞]."""
        survives = self._at_one() * self._deepest * (1 - self._dip)
        return self._walk.circle.terms((1 - survives) / self._walk.down, cells)

    def _at_one(self) -> complex:
        """F(1), from whichever of the two series converges at z = 1."""
        walk, process = self._walk, self._walk.process
        k, damping = np.arange(len(self._falls)), walk.circle.damping
        if damping < 0:
            return np.exp(self._falls @ np.exp(damping * k))
        whole = self._lost
        if walk.root:
            whole /= -math.expm1(-walk.root * walk.h)
        elif walk.root == 0:  # With no discount that is 0/0, whose limit is a step's mean profit.
            whole = process.mean * process.waits.mean() / walk.h
        return whole / np.exp(self._gains[: len(k)] @ np.exp(-damping * (k + 1)))

    def at_first_loss(self, costs: Array, cells: Index) -> Any:
        """The discounted mean of a cost for each cell, where the first loss finds the surplus."""
        circle, until = self._walk.circle, self._rise / (1 - self._rise * self._walk.sales)
        return circle.terms(circle.transform(costs) * until, cells)

    def costs(self, fatal: Array, cells: Index) -> Any:
        """The expected discounted cost of ruin, with a row for each row of `fatal`.

        That holds the mean cost of an event that finds the surplus in each cell. With a `root`, it
        has been summed over the cells above, which divides it by that zero's factor of G.
        """
        walk, circle = self._walk, self._walk.circle
        ahead, behind = self._rise / (self._whole * self._deepest), self._deepest * (1 - self._dip)
        k = np.arange(cells.max() + 1)
        if len(fatal) <= cells.size:
            kept = circle.terms(circle.transform(fatal) * ahead, k)
            return circle.terms(circle.transform(kept) * behind, cells)
        # For many costs it is quicker to find how often the surplus visits each cell.
        lows = circle.terms(behind, k)
        visits = np.array([walk.upward_terms(walk.upward(lows[i::-1]) * ahead) for i in cells]).T
        return fatal @ visits.real + 1j * (fatal @ visits.imag)
