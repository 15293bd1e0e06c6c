"""The Gerber–Shiu function, and the densities of the deficit and the time of ruin.

For a penalty w of the surplus just before ruin and the deficit, the function is

    V(u) = E[exp(−δτ) w(surplus before, deficit); τ < ∞].

`_walk` finds it from the mean cost ω of one event, and `_penalty` finds ω. Ruin with no jump costs
w(0, 0), so that amount is paid on any ruin, and taken off the cost of a jump. The density of the
deficit at y is the same function when ω(x) is the density of a claim at x + y.

Source: Gerber and Shiu (1998). Chapter 8, "When ruin comes, and how deep", has the function and
the three densities.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions import Law
from ruinlab.distributions._lattice import Index
from ruinlab.errors import RuinError
from ruinlab.processes import EventProcess
from ruinlab.solvers.wiener_hopf._first_loss import first_loss, net_losses, ruins_in_cells
from ruinlab.solvers.wiener_hopf._penalty import Infinite, MeanPenalty, Penalty
from ruinlab.solvers.wiener_hopf._ruin import (
    OfDiscount,
    checked,
    in_time,
    is_immediate,
    transform_from,
)
from ruinlab.solvers.wiener_hopf._walk import Lattice, factors
from ruinlab.solvers.wiener_hopf._window import confirmed, rise_rate

_DEFICITS = 128  # Handled at once.
_MAX_STORED = 2**24


def gerber_shiu(process: EventProcess, u: Array, penalty: Penalty, discount: float) -> Array:
    """To 1e-4 of its size, for a penalty that is never negative."""
    at_zero = float(penalty(np.zeros(1), np.zeros(1))[0]) if process.creeps else 0.0
    result, left = np.full(len(u), at_zero), ~is_immediate(process, u)
    if at_zero == math.inf or not left.any():
        return result
    rate, top, first = rise_rate(process, discount), float(u.max()), first_loss(process)
    parts = [(1.0, penalty), (-at_zero, lambda before, _: np.ones(len(before)))]
    try:
        means = [
            (weight * share, MeanPenalty(w, law, gain, top, rate))
            for share, law, gain in net_losses(process)
            for weight, w in parts
            if weight
        ]
    except Infinite:
        return np.where(left, math.inf, result)
    size = at_zero + sum(abs(weight) * mean.whole for weight, mean in means) / process.scale

    def between(edges: Array) -> Array:
        return sum((w * mean.between(edges) for w, mean in means), np.zeros((1, len(edges) - 1)))

    def in_cells(lattice: Lattice, asked: Index, cells: Index) -> Array:
        found, k = factors(lattice, discount), np.arange(cells.max() + 1)
        values = found.costs(_fatal(lattice, between), k)[0]
        if at_zero:
            values += at_zero * (found.ruin(k) if discount or process.mean > 0 else 1)
        if not first:
            return values[cells]

        def cost(y: Array) -> Array:
            return sum(w * mean.at(y) for w, mean in means) - values[0] * first.ruins(y)

        costs = between(lattice.edges)[0] / lattice.h - values[0] * ruins_in_cells(lattice)
        exactly = first.mean(cost, u[left][asked])(discount)[:, None]
        return values[cells] - found.at_first_loss(costs, cells) + exactly

    if size:
        result[left] = confirmed(
            process, discount, u[left], in_cells, lambda v, _: 1e-4 * abs(v) + 1e-9 * size
        )
    return np.maximum(checked(result, "The mean of the penalty", u), 0)


def _fatal(lattice: Lattice, between: Callable[[Array], Array]) -> Array:
    """What `Factors.costs` takes, from the integrals of each ω `between` any edges."""
    h, root, edges = lattice.h, lattice.root, lattice.edges
    if root is None:
        means, damping = between(edges) / h, lattice.circle.damping
        if (abs(means[:, -1]) * math.exp(-damping * len(edges)) > abs(means).max(1) / 100).any():
            raise RuinError("The penalty outgrows this window.")
        return means
    far = edges[-1] + np.append(0, np.geomspace(1e-3, 40, 2000) / root if root else 1e100 * h)
    beyond = between(far) @ np.exp(-root * ((far[:-1] + far[1:]) / 2 - h / 2))
    weights = np.exp(-root * edges[:-1])
    return ((between(edges) * weights)[:, ::-1].cumsum(1)[:, ::-1] + beyond[:, None]) / weights / h


def deficit_density(process: EventProcess, u: Array, y: Array) -> Array:
    """To 1e-3 of its size."""

    def solve(u: Array, _: Array, y: Array) -> Array:
        def in_cells(lattice: Lattice, asked: Index, cells: Index) -> Array:
            return _at_deficits(y, lattice, asked, cells)(0.0).real

        least = 1e-9 / process.scale
        return confirmed(process, 0.0, u, in_cells, lambda f, _: 1e-3 * abs(f) + least)

    return _density(process, solve, u, np.ones(()), y)


def time_density(process: EventProcess, u: Array, t: Array, y: Array | None) -> Array:
    """Of the time of ruin alone or, given y, jointly with the deficit. To 1e-3 of its size."""
    least = 1e-9 / (1 if y is None else process.scale)

    def solve(u: Array, t: Array, deficits: Array) -> Array:
        claims, later = _claims(process), t > 0
        first = claims._survival(u) if y is None else _slope(claims, u + deficits)
        result = first * np.where(first > 0, _slope(process.waits, np.zeros(1)), 0)
        transform = (
            transform_from(process, u[later])
            if y is None
            else partial(_at_deficits, deficits[later])
        )
        result[later] = in_time(
            process, u[later], t[later], transform, lambda f, t: 1e-3 * abs(f) + least / t, True
        )
        return result

    return _density(process, solve, u, t, np.zeros(()) if y is None else y)


def _density(
    process: EventProcess, solve: Callable[[Array, Array, Array], Array], *points: Array
) -> Array:
    """0 where there is no density, and elsewhere what `solve` gives, a few deficits at a time."""
    u, t, y = stacked = np.array(np.broadcast_arrays(*points))
    inside = ((stacked >= 0) & (stacked < math.inf)).all(axis=0) & ~is_immediate(process, u)
    result, deficits = np.zeros(u.shape), np.unique(y[inside])
    for first in range(0, len(deficits) * bool(process.streams), _DEFICITS):
        mine = inside & np.isin(y, deficits[first : first + _DEFICITS])
        result[mine] = checked(solve(u[mine], t[mine], y[mine]), "The density", u[mine])
    return np.maximum(result, 0)


def _at_deficits(y: Array, lattice: Lattice, asked: Index, cells: Index) -> OfDiscount:
    deficits, row = np.unique(y[asked], return_inverse=True)
    distinct, column = np.unique(cells, return_inverse=True)
    if len(deficits) * lattice.circle.length > _MAX_STORED:
        raise RuinError("There are too many deficits for this lattice.")
    claims = _claims(lattice.process)
    fatal = _fatal(lattice, lambda x: -np.diff([claims._survival(x + each) for each in deficits]))
    return lambda discount: factors(lattice, discount).costs(fatal, distinct)[row[:, None], column]


def _claims(process: EventProcess) -> Law:
    return process.streams[0].losses[0]


def _slope(law: Law, x: Array) -> Array:
    """A law's density just above x. One that keeps growing as x is neared is infinite."""
    steps = (law._typical + x) * np.array([[1e-6], [1e-9]])
    wide, narrow = (law._survival(x) - np.array([law._survival(x + h) for h in steps])) / steps
    return np.where(narrow > 1.05 * wide, math.inf, np.where(narrow < wide / 1.05, 0, wide))
