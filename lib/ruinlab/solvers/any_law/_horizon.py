"""Ruin by a horizon for any losses, with no gains and no volatility.

Claims of fixed sizes put kinks in ψ(u, t), where u or u + ct is a possible total. `_steps` follows
them through time, but costs the square of the number of cells. `_transform` costs the same for any
number of claims, but needs a curve that is smooth in time. Each takes what the other cannot
confirm. With no drift the surplus never rises, and ruin is the total loss exceeding the capital.
"""

import math
from functools import lru_cache

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions._lattice import Index
from ruinlab.distributions.totals._windows import Windows
from ruinlab.errors import RuinError
from ruinlab.processes import LevyProcess
from ruinlab.solvers._time_inversion import horizon_accuracy
from ruinlab.solvers.any_law._refine import refine, roughness, windows
from ruinlab.solvers.any_law._ripple import ripple_of
from ruinlab.solvers.any_law._steps import ruin_by_steps
from ruinlab.solvers.any_law._transform import ruin_by_transform


def ruin(process: LevyProcess, u: Array, horizon: Array) -> Array:
    """P(τ ≤ horizon) to the `horizon_accuracy`, for a drift that is not negative."""
    result, incomes = np.empty(len(u)), process.drift * horizon
    flat = incomes <= 1e-30 * u  # No rise, or one lost in rounding.
    for until in np.unique(horizon[flat]).tolist():
        at = np.flatnonzero(flat & (horizon == until))
        result[at] = _never_rising(process, u[at], until)
    for income, members in windows(incomes[~flat], process.scale):
        group = np.flatnonzero(~flat)[members]
        least = min(income / 4, process.scale)  # Smaller capitals share one lattice.
        for top, mine in windows(np.maximum(u[group], least), process.scale):
            at = group[mine]
            result[at] = _rising(process, top, u[at], horizon[at])
    if (failed := np.isnan(result)).any():
        raise RuinError(
            f"The probability of ruin from u={u[failed][0]:g} by horizon {horizon[failed][0]:g} "
            "cannot be confirmed. Use estimate_ruin."
        )
    return result


def _rising(process: LevyProcess, top: float, u: Array, horizon: Array) -> Array:
    ripple = ripple_of(process)
    strengths = ripple.strength(horizon)
    fast = ripple.units < process.drift * horizon[:, None] / 8
    highest = (fast * strengths * ripple.units).argmax(axis=1)
    period = ripple.units[highest] / process.drift
    strength = (fast * strengths)[np.arange(len(u)), highest]

    def by_steps(at: Index) -> Array:
        return ruin_by_steps(process, top, u[at], horizon[at])

    def by_transform(at: Index) -> Array:
        """A transform overlooks a fast ripple, whose height is under 1/8 of one period's rise."""
        twice = strength[at] > 5e-6
        capitals, times = (
            np.append(u[at], u[at][twice]),
            np.append(horizon[at], (horizon - period)[at][twice]),
        )
        found = ruin_by_transform(process, top, capitals, times)
        now, rise = found[: len(at)], np.zeros(len(at))
        rise[twice] = now[twice] - found[len(at) :]
        return np.where(strength[at] * rise / 8 < horizon_accuracy(now) / 2, now, np.nan)

    result = np.full(len(u), np.nan)
    # A cap far above most claims puts in one kink, which they smooth, and not a train of them. And
    # a train on a unit far below the totals is too low to matter, and too fine to step through.
    reach = top + process.drift * horizon.max()
    is_seen = (ripple.units <= ripple.median) & (ripple.units > reach / 5000)
    rippled = strengths[:, is_seen].max(initial=0) > 0.01
    is_short = process.loss_rate * horizon.max() <= (40 if rippled else 10)
    for method in (by_steps, by_transform) if is_short else (by_transform, by_steps):
        if (left := np.flatnonzero(np.isnan(result))).size:
            result[left] = method(left)
    return result


@lru_cache(maxsize=1)
def _windows(process: LevyProcess, horizon: float) -> Windows:
    return process.total_loss(horizon)._windows


_table = lru_cache(maxsize=13)(Windows.table)  # One window's lattices, for a search for capital.


def _never_rising(process: LevyProcess, u: Array, horizon: float) -> Array:
    room = u + process.drift * horizon
    result = np.full(len(u), -math.expm1(-process.loss_rate * horizon))
    totals = _windows(process, horizon)
    result[room == 0], levels = totals.positive, totals.level(room)

    def in_window(level: int, x: Array) -> Array:
        if (coarsest := _table(totals, level, 2**8)).exact:
            return coarsest.survival(x)

        def evaluate(cells: int, asked: Index) -> tuple[Array, Array]:
            table = _table(totals, level, cells)
            near = table.locate(x[asked])[0][:, None] + np.arange(-2, 4)
            smooth = np.cumsum(table.before - np.append(1, table.after[:-1]))
            values = smooth[np.clip(near, 0, len(smooth) - 1)]
            hidden = ripple_of(process).hidden(
                float(table.step), horizon, values[:, 3] - values[:, 2]
            )
            return table.survival(x[asked]), np.maximum(roughness(values), hidden)

        return refine(evaluate, len(x), range(8, 21), horizon_accuracy)

    for level in np.unique(levels[room > totals.start]).tolist():
        mine = (levels == level) & (room > totals.start)
        result[mine] = in_window(level, room[mine])
    return result
