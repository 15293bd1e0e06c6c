"""Ultimate ruin for any losses and no gains: the Pollaczek–Khinchine formula on a lattice.

Ruin is the sum of the ladder heights, by which each record low passes the last, exceeding u. Take
losses X at rate λ and a drift c. As chapter 3, "Ruin for any claim law", shows, there is a next
height H with probability ρ = λE[X]/c, and the chance that there is one and it exceeds x is

    a(x) = ρ P(H > x) = (λ/c) ∫ P(X > y) dy, over y > x.

That integral is the stop-loss E(X − x)₊. The chapter sums a series over the number of heights. Here
we condition on the first: it exceeds u, or it is some x ≤ u and ruin follows from u − x. So

    ψ(u) = a(u) + ∫ ψ(u − x) (−da(x)), over 0 ≤ x ≤ u.

Cut the line into cells of width h. Let aₖ and ψₖ be the means over cell k, with the generating
functions A(z) = Σ aₖ zᵏ and Ψ(z) = Σ ψₖ zᵏ. The approximation is to share each height between its
two nearest lattice points so as to keep its mean. That gives the masses ρ − a₀, a₀ − a₁, …, whose
generating function is ρ − (1 − z) A(z). The integral becomes a product, so

    Ψ(z) = A(z) / (1 − ρ + (1 − z) A(z)).

An FFT reads off the ψₖ. It is four times as long as the lattice, and its z are not on the unit
circle, or late terms would wrap round on to early ones: see `_growth`. The error is in proportion
to h², where that of the chapter's rounding up or down is in proportion to h.

Two extensions use one rule. Let an amount exist with probability w, and write T(z) for
Σ P(it exists and exceeds kh) zᵏ, so that its masses have the generating function w − (1 − z) T. Add
an independent amount that always exists, and has U(z) in place of T. Multiplying their masses shows
that the sum has wU + (1 − (1 − z) U) T. The first use is for an event with several losses, where a
height starts during one of them and has the later ones added in full. The second is volatility σ,
which adds an exponential dip of mean σ²/2c before the first height and after each (Dufresne and
Gerber 1991).
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy.special import exprel

from ruinlab._checks import Array
from ruinlab.distributions import Law
from ruinlab.distributions._lattice import Circle, Index
from ruinlab.errors import RuinError
from ruinlab.processes import LevyProcess, Stream
from ruinlab.solvers.any_law._refine import refine, roughness, windows

_LEAST = 1e-12  # Below this, a probability has no promise of relative accuracy.
_CELLS = range(9, 22)  # Powers of 2.
_MARGIN = 8  # Cells past the largest capital.


def curve(process: LevyProcess) -> Callable[[Array], Array]:
    """ψ for a profitable process, to 1e-6, and to 1e-3 of its size down to `_LEAST`."""
    return partial(_ruin, process)


def _ruin(process: LevyProcess, u: Array) -> Array:
    """ψ(0) is known. Other capitals share a lattice with those of about their own size."""
    result = np.full(len(u), 1.0 if process.volatility else process.outgo / process.drift)
    positive = np.flatnonzero(u)
    for top, mine in windows(u[positive], process.scale):
        result[positive[mine]] = _in_window(process, top, u[positive[mine]])
    if np.isnan(result).any():
        raise RuinError(
            f"The probability of ruin from u={u[np.isnan(result)][0]:g} cannot be confirmed on "
            f"{2 ** _CELLS[-1]:,} cells, as happens when the loading is tiny. Use estimate_ruin."
        )
    return result


def _in_window(process: LevyProcess, top: float, u: Array) -> Array:
    """For capitals up to `top`. The work is with ln ψ, which is nearly straight."""
    kinked = sum((weight * law._stop_loss(u) for weight, law in _kinks(process)), np.zeros(len(u)))

    def evaluate(cells: int, asked: Index) -> tuple[Array, Array]:
        # A cell's mean stands at its middle. Join the two on either side of each capital, and
        # judge the curve's smoothness from the six around it. All capitals exceed top / 4.
        k, share = np.divmod(u[asked] / top * cells - 0.5, 1)
        near = _smooth_logs(process, top, cells)[k.astype(int)[:, None] + np.arange(-2, 4)]
        smooth = np.exp(near[:, 2] + share * (near[:, 3] - near[:, 2]))
        ruin = np.maximum(kinked[asked] + smooth, math.ulp(0))
        return np.log(ruin), np.where(ruin > _LEAST / 100, roughness(near) * smooth / ruin, 0)

    def accuracy(logs: Array, _: Index) -> Array:
        """The error allowed in ln ψ. Far below `_LEAST`, ψ need only be known to be that small."""
        promised = np.minimum(1e-6 / np.exp(np.maximum(logs, -20)), 1e-3)
        return promised + np.maximum(math.log(_LEAST / 100) - logs, 0)

    return np.exp(refine(evaluate, len(u), _CELLS, accuracy))


def _kinks(process: LevyProcess) -> list[tuple[float, Law]]:
    """(1 − ρ) a(u), as weights on each law's E(X − u)₊.

    ψ has a kink at each atom of a loss, which a lattice would blur. This part has the same kinks,
    so it is taken out before the curve is interpolated, and put back exactly.
    """
    single = [s for s in process.streams if len(s.losses) == 1 and not process.volatility]
    return [(s.rate * process.mean / process.drift**2, s.losses[0]) for s in single]


@lru_cache(maxsize=16)  # A search for capital comes back to the same few lattices.
def _smooth_logs(process: LevyProcess, top: float, cells: int) -> Array:
    """ln of the mean over each cell of ψ less its `_kinks`."""
    lattice = _Lattice(process, top / cells, cells + _MARGIN)
    means = lattice.means_of_ruin(4 * cells)
    smooth = means - sum(weight * lattice.stop_loss[law] for weight, law in _kinks(process))
    return np.log(np.maximum(smooth, 1e-13 * means + math.ulp(0)))


class _Lattice:
    """The means of each law's P(X > x) and E(X − x)₊, over `size` cells of width h."""

    def __init__(self, process: LevyProcess, h: float, size: int) -> None:
        self.process, self.k = process, np.arange(size)
        self.escape = process.mean / process.drift  # Profit over premium is 1 − ρ.
        self.survival: dict[Law, Array] = {}
        self.stop_loss: dict[Law, Array] = {}
        edges = h * np.arange(size + 1.0)
        for law in dict.fromkeys(law for _, law in process.losses):
            # The stop-loss at x integrates P(X > y) over the rest of x's own cell, and over later
            # cells. `own` is a cell's mean of d P(X > y), where d is y's place in it from 0 to 1.
            self.survival[law], own = law._cells(edges, terms=2)
            later = np.append(h * self.survival[law][1:], law._stop_loss(edges[-1:]))
            self.stop_loss[law] = h * own + np.cumsum(later[::-1])[::-1]
        # A Brownian dip exceeds x with probability exp(−2cx/σ²): exp(−decay) for each cell.
        self.decay = (
            h * 2 * process.drift / process.volatility**2 if process.volatility else math.inf
        )

    def means_of_ruin(self, length: int) -> Array:
        """By an FFT of this length."""
        growth = self._growth()
        circle = Circle(length, damping=-growth)
        numerator, denominator = self._fraction(circle.transform, circle.gaps())
        means = circle.terms(numerator / denominator, self.k)
        # A heavy tail can still sink under the FFT's rounding. That far out ψ is a/(1 − ρ),
        # and adding a to the denominator keeps the stand-in below 1.
        as_summed, c = means * np.exp(growth * self.k), self.process.drift
        a = sum(rate / c * self.stop_loss[law] for rate, law in self.process.losses)
        return np.where(as_summed > 1e-14 * as_summed.max(), means, a / (self.escape + a))

    def _growth(self) -> float:
        """ln |z| for the FFT, which multiplies term k by |z|ᵏ.

        The denominator's first zero is the lattice's exp(Rh). Just inside it, the terms are about
        as large far out as at the start, so a tiny probability is not lost in rounding. Backing
        off by exp(−8) across the lattice damps what would wrap round.
        """
        size = len(self.k)

        @np.errstate(over="ignore", invalid="ignore")
        def is_past_zero(exponent: int) -> bool:  # At z = exp(exponent / size).
            powers = np.exp(exponent / size * self.k)
            return not self._fraction(powers.dot, -math.expm1(exponent / size))[1] > 0

        inside = bisect_left(range(690), True, key=is_past_zero) - 1  # exp(690) nears overflow.
        return min((inside - 8) / size, self.decay)  # ψ falls no faster than the first dip.

    def _fraction(self, series: Callable[[Array], Any], gap: Any) -> tuple[Any, Any]:
        """Ψ(z) as a numerator and a denominator. `series` sums Σ aₖ zᵏ, and `gap` is 1 − z."""
        heights = sum(self._heights(stream, series, gap) for stream in self.process.streams)
        if not self.process.volatility:
            return heights, self.escape + gap * heights
        dips = series(np.exp(-self.decay * self.k) * exprel(-self.decay))
        with_dips = (1 - self.escape) * dips + (1 - gap * dips) * heights  # The rule, for w = ρ.
        # Adding the first dip to the whole sum, by the rule for w = 1, comes to one more term.
        return with_dips + self.escape * dips, self.escape + gap * with_dips

    def _heights(self, stream: Stream, series: Callable[[Array], Any], gap: Any) -> Any:
        """One stream's part of A(z). Its `mass` so far is the w of the rule."""
        *others, last = stream.losses
        weight = stream.rate / self.process.drift
        tail, mass = series(weight * self.stop_loss[last]), weight * last.mean()
        for law in others:  # The old record is passed during this loss, or else all of it is added.
            whole = series(self.survival[law])
            tail = series(weight * self.stop_loss[law]) + mass * whole + (1 - gap * whole) * tail
            mass += weight * law.mean()
        return tail
