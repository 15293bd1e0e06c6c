"""Ruin by a short horizon for any losses, by stepping through time on a lattice.

Share each loss between the two nearest points of a lattice of step h, keeping its mean, and take
as a step of time the h/c in which the surplus earns h. If b[i] is the chance that one step's
losses come to i cells, the chance of surviving j steps from a capital of k cells satisfies

    φ(k, j + 1) = Σ b[i] φ(k + 1 − i, j),   summed over i ≤ k.

This is the recursion of De Vylder and Goovaerts (1988). Chapter 2, "One year's claims", builds the
law b of a step's losses.
"""

from functools import lru_cache

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from ruinlab._checks import Array
from ruinlab.distributions._lattice import Circle, Index
from ruinlab.errors import RuinError
from ruinlab.processes import LevyProcess
from ruinlab.solvers._time_inversion import horizon_accuracy
from ruinlab.solvers.any_law._refine import refine, roughness
from ruinlab.solvers.any_law._ripple import ripple_of
from ruinlab.solvers.any_law._spectrum import outflow

_MAX_WORK = 1.5e9  # Cells times steps, which take about ten seconds.
_MAX_STORED = 2**24


def ruin_by_steps(process: LevyProcess, top: float, u: Array, horizon: Array) -> Array:
    """For capitals up to `top` and a positive drift. NaN is an answer that is not confirmed."""
    ripple = ripple_of(process)
    c, unit = process.drift, ripple.exact_unit
    reach = top + c * float(horizon.max())
    coarsest = min(reach / 32, c / process.loss_rate / 2)  # Few losses in a step.
    if 64 * (reach / coarsest) * max(c * horizon.max() / coarsest, 750) > _MAX_WORK:
        return np.full(len(u), np.nan)  # The finer lattices that confirm this one would not fit.
    coarsest = ripple.aligned(coarsest)

    def evaluate(parts: int, asked: Index) -> tuple[Array, Array]:
        # Interpolate in u and u + ct. If atoms lie on the lattice, no kink then crosses a cell.
        h = coarsest / parts
        k, across = np.divmod(u[asked] / h, 1)
        steps, along = np.divmod(across + c * horizon[asked] / h, 1)
        k, steps = k.astype(int), steps.astype(int)
        centres = np.unique((c * horizon[asked] / h).astype(int))
        kept = np.unique(np.maximum(centres[:, None] + np.arange(-2, 4), 0))
        solve = _stepped if len(centres) == 1 else _stepped.__wrapped__
        table = solve(process, h, int(top / h) + 4, tuple(kept.tolist()))

        def ruin(up: int, later: int) -> Array:
            return table[np.searchsorted(kept, steps + later), np.maximum(k + up, 0)]

        earlier = np.where(steps > 0, ruin(1, -1), -ruin(0, 1))
        low = (1 - along) * ruin(0, 0) + along * ruin(0, 1)
        high = (1 - along) * earlier + along * ruin(1, 0)
        rough = np.zeros(len(k))
        if h > unit:
            around = np.where(k > 0, 0, 1)[:, None] + np.arange(-1, 3)
            in_capital = table[np.searchsorted(kept, steps)[:, None], k[:, None] + around]
            around = np.where(steps > 0, 0, 1)[:, None] + np.arange(-1, 3)
            in_time = table[np.searchsorted(kept, steps[:, None] + around), k[:, None]]
            rough = np.maximum(roughness(in_capital), roughness(in_time))
            rough += ripple.hidden(h, horizon[asked], ruin(0, 1) - ruin(0, 0)) / 4
        return (1 - across) * low + across * high, rough

    return refine(evaluate, len(u), range(14), horizon_accuracy)


@lru_cache(maxsize=16)  # A search for capital comes back to the same few lattices.
def _stepped(process: LevyProcess, h: float, capitals: int, kept: tuple[int, ...]) -> Array:
    """ψ with a row for each number of steps in `kept`, and a column for each capital."""
    size = capitals + kept[-1]
    if size * max(kept[-1], 6000) > _MAX_WORK or capitals * len(kept) > _MAX_STORED:
        raise RuinError(f"A step of {h:g} needs too large a lattice.")
    length = 4 * next_fast_len(size, real=True)
    circle, edges = Circle(length, 24 / length), h * np.arange(length + 1.0)
    gap = circle.gaps()
    lost = outflow(process, lambda law: gap * circle.transform(law._cells(edges)[0]))
    # The chance that a step's losses exceed each capital, and then the masses b.
    at_once = circle.terms(-np.expm1(-h / process.drift * lost) / gap, np.arange(size))
    masses = -np.diff(at_once, prepend=1)

    ruin, rows, wanted = np.zeros(size), [], set(kept)
    for step in range(kept[-1] + 1):
        if step in wanted:
            rows.append(ruin[:capitals].copy())
        if step % 256 == 0:  # Each step leaves one capital fewer that can still matter.
            length = next_fast_len(2 * len(ruin), real=True)
            spectrum = rfft(masses[: len(ruin)], length)
        left = len(ruin) - 1
        ruin = at_once[:left] + irfft(spectrum * rfft(ruin[1:], length), length)[:left]
    return np.array(rows)
