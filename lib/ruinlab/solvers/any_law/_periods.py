"""Ruin within a number of periods, for any claims, by recursion on a lattice.

Let ψ_x(u) be the chance of ruin within n periods when the last count was x, let P hold the counts'
transition probabilities, and let S_y be the total of y claims. With ψ_y = 1 below zero, one more
period gives

    Σ_y P(x, y) E[ψ_y(u + c − S_y)].

On a lattice, the expectation multiplies the generating function of 1 − ψ_y by a claim's to the
power y, and the premium c shifts it. Independent periods need only one curve, and one total.

This is the recursion of De Vylder and Goovaerts (1988), with a curve for each count. Chapter 6,
"Bad years come in runs", sets up the model.
"""

import math
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import expm1

from ruinlab._checks import Array
from ruinlab.distributions import Constant
from ruinlab.distributions._lattice import Circle, Complex, Index
from ruinlab.distributions.counts._laws import log1p
from ruinlab.errors import RuinError
from ruinlab.processes import CountProcess, RenewalProcess
from ruinlab.solvers._count_grid import CountGrid, CountSizes
from ruinlab.solvers._time_inversion import horizon_accuracy
from ruinlab.solvers.any_law._alignment import MANY, Unit, exactly, is_discrete, refined, shortfall
from ruinlab.solvers.any_law._refine import windows

_MAX_STORED = 2**24  # Counts times cells.
_MAX_WORK = 2e9  # That times the periods, which takes about half a minute.


def ruin(process: CountProcess | RenewalProcess, u: Array, horizon: Array) -> Array:
    """To the `horizon_accuracy`. A renewal process must have equal waits, which are its periods."""
    wait = process.waits.support[0] if isinstance(process, RenewalProcess) else 1
    periods, result = np.floor(horizon / wait * (1 + 1e-12)), np.zeros(len(u))
    asked = np.flatnonzero(periods)
    for longest, group in windows(periods[asked], 1):
        least = max(process.scale, _premium(process) * longest / 4)
        for top, mine in windows(np.maximum(u[asked[group]], least), least):
            at = asked[group[mine]]
            result[at] = _in_window(process, top, u[at], periods[at])
    if (failed := np.isnan(result)).any():
        raise RuinError(
            f"The probability of ruin from u={u[failed][0]:g} by horizon {horizon[failed][0]:g} "
            "cannot be confirmed on the finest lattice allowed. Use estimate_ruin."
        )
    return np.clip(result, 0, 1)


def _premium(process: CountProcess | RenewalProcess) -> float:
    if isinstance(process, RenewalProcess):
        return process.drift * process.waits.support[0]
    return process.premium


def _count(process: CountProcess | RenewalProcess) -> float:
    return process.counts.stationary_mean() if isinstance(process, CountProcess) else 1


def _in_window(process: CountProcess | RenewalProcess, top: float, u: Array, n: Array) -> Array:
    amounts = [process.claims, Constant(value=_premium(process))]
    width, level = top + _premium(process) * float(n.max()), -1
    unit = Unit.of(amounts, width / 2**17)
    is_exact = unit.is_complete and is_discrete(process.claims)

    safe = _safe_surplus(process, width, int(n.max())) if n.max() > 8 else math.inf

    def in_cells(h: float, asked: Index, cells: Index) -> Array:
        nonlocal level
        level += 1
        wanted, row = np.unique(n[asked], return_inverse=True)
        key = tuple(map(int, wanted))
        curves = _curves(process, h, int(top / h) + 8, key, None if is_exact else level, safe)
        return curves[row[:, None], cells]

    if is_exact:
        return exactly(in_cells, u, unit.size)
    return refined(in_cells, u, [process.claims], unit, width, horizon_accuracy, _count(process))


def _safe_surplus(process: CountProcess | RenewalProcess, width: float, periods: int) -> float:
    """One from which ruin is negligible after any count, by a coarse lattice that blurs it."""
    with suppress(RuinError):
        worst = _curves(process, width / 1024, 1024, (periods,), 0, math.inf)[-1]
        if (last := np.flatnonzero(worst > 1e-7).max(initial=0)) < 1000:
            return 1.25 * (last + 8) * width / 1024
    return math.inf


@lru_cache(maxsize=16)  # A search for capital comes back to the same few lattices.
def _curves(
    process: CountProcess | RenewalProcess,
    h: float,
    cells: int,
    periods: tuple[int, ...],
    level: int | None,
    safe: float,
) -> Array:
    """ψ after each number of `periods`, in the first `cells`, and last the worst count's ψ.

    A `level` thins the counts. Past a `safe` surplus, ψ is taken as 0.
    """
    whole, share = divmod(_premium(process) / h * (1 + 1e-14), 1)
    sizes = CountSizes(range(1), 1, 1)
    if isinstance(process, CountProcess):
        likely, *_ = sizes = CountSizes.at(process, level or 0)
        sizes = CountSizes(likely, 3 * len(likely), 3 * len(likely)) if level is None else sizes
    rows, shift = min(sizes.terms, len(sizes.likely)), int(whole)
    size = cells + math.ceil(whole + share - 1e-6) * periods[-1] + 1
    size = int(min(size, max(cells, safe / h) + shift + 2))
    stored = max(rows * max(4 * size, len(sizes.likely)), cells * len(periods))
    if stored > _MAX_STORED or (rows * 4 * size + 5000) * periods[-1] > _MAX_WORK:
        raise RuinError(
            f"Ruin within {periods[-1]:,} periods needs too large a lattice. Use estimate_ruin."
        )
    length = 2 * next_fast_len(size, real=True)
    circle, k = Circle(length, 20 / length), np.arange(size)
    gap, lost = circle.gaps(), shortfall(process.claims, h, circle, _count(process) > MANY)[None]
    fill = moves = np.ones((1, 1))
    if isinstance(process, CountProcess):
        grid = CountGrid(process, sizes)
        lost = -expm1(grid.summed[:, None] * log1p(-lost))
        fill, moves = grid.fill, np.vstack([grid.moves, grid.first])
    at_once, kept = _mixed(moves, lost / gap), 1 - lost
    table, curves = np.zeros((len(moves), size)), []
    for period in range(1, periods[-1] + 1):
        later = _mixed(moves, kept * _mixed(fill, circle.transform(table[: fill.shape[1]])))
        after = circle.terms(at_once + later, k)
        table = after[:, shift:-1] + share * np.diff(after[:, shift:])
        table = np.append(table, after[:, -1:], axis=1)
        if period in periods:
            curves.append(table[-1, :cells].copy())
    return np.array([*curves, abs(table[:, :cells]).max(axis=0)])


def _mixed(weights: Array, rows: Complex) -> Complex:
    """A real matrix times a complex one, without making the first complex."""
    return (weights @ rows.view(float)).view(complex)
