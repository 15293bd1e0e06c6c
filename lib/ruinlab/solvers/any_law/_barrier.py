"""Dividends, the time of ruin and the best barrier, for any laws.

`_barrier_lattice` solves for one barrier on one lattice. Here the lattice is refined, and the
barrier is moved. The value has the same peaks in the barrier b from every capital, so they are
those of V(b) − b. An atom of the claims can make one, since a surplus of exactly that size is not
ruined by it.

This is the dividend problem of de Finetti (1957). Chapter 7, "Paying dividends", derives it.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar

from ruinlab._checks import Array
from ruinlab.distributions._lattice import Index
from ruinlab.errors import RuinError
from ruinlab.processes import LevyProcess
from ruinlab.solvers.any_law._alignment import Stencil, parts_of
from ruinlab.solvers.any_law._barrier_lattice import Terms, solution
from ruinlab.solvers.any_law._refine import refine
from ruinlab.solvers.wiener_hopf._window import fall_rate, rise_rate

_CELLS = range(7, 20)  # Powers of 2.
_SCAN = 2**10
_MAX_ATOMS = 300


class BarrierProblem:
    """The questions for one process and discount. Arrays are flat, finite and not negative."""

    def __init__(self, process: LevyProcess, discount: float) -> None:
        self._process, self._discount = process, discount
        self._paying = Terms(discount, pay=1, earn=0)

    def dividends(self, u: Array, barrier: Array) -> Array:
        """The expected present value of the dividends, to 1e-5 of its size.

        A surplus far below the barrier is worth next to nothing, so it may as well be ruin.
        """
        rate = rise_rate(self._process, self._discount)
        kept, least = (60 / rate, 1e-25 / rate) if rate else (math.inf, 0)
        lower = np.minimum(barrier, kept)
        x = np.where(lower < barrier, lower - (barrier - u), u)
        values = self._values(
            self._paying, x.clip(0), lower, lambda v, at: _relative(v, at) + least
        )
        return values * (x >= 0) + np.maximum(u - barrier, 0)

    def transform(self, u: Array, barrier: Array) -> Array:
        """E[exp(−δτ)], where δ > 0. It is 1 less the value of earning δ until ruin."""
        terms = Terms(self._discount, pay=0, earn=self._discount)
        rest = self._values(terms, u, barrier, lambda v, _: np.clip((1 - v) / 100, 1e-8, 1e-5))
        return np.where(rest > 1 - 1e-8, 0, 1 - rest)

    def lifetime(self, u: Array, barrier: Array) -> Array:
        """E[τ], where δ = 0. If the process loses money, the barrier may be infinite."""
        if rate := rise_rate(self._process, 0.0):  # A rise of x has a chance of exp(−rate x).
            barrier = np.minimum(barrier, u.max() + 20 / rate)
        return self._values(Terms(0, pay=0, earn=1), u, barrier, _relative)

    def _values(
        self, terms: Terms, u: Array, barrier: Array, accuracy: Callable[[Array, Index], Array]
    ) -> Array:
        """V at the lesser of u and the barrier."""
        process, result = self._process, np.empty(len(u))
        for b in np.unique(barrier).tolist():
            x = np.minimum(u[barrier == b], b)

            def evaluate(n: int, asked: Index, b: float = b, x: Array = x) -> tuple[Array, Array]:
                return self._on_lattice(terms, x[asked], b, n)

            result[barrier == b] = refine(evaluate, len(x), _CELLS, accuracy)
        # A total's tail is known only so far, and the claims of a long life add up what is left.
        claims = process.loss_rate * result / (terms.earn + terms.pay * process.drift)
        most = 1e70 if fall_rate(process, terms.discount) else 1e9
        is_rough = any(law._least_chance > 1e-14 for _, law in process.losses)
        if (failed := ~np.isfinite(result) | (is_rough & (claims > most))).any():
            raise RuinError(
                f"The value under barrier={barrier[failed][0]:g} cannot be confirmed on "
                f"{2 ** _CELLS[-1]:,} cells, as happens when the barrier is vastly higher than a "
                "claim. Use estimate_dividends or simulate."
            )
        return np.maximum(result, 0)

    @np.errstate(all="ignore")
    def _on_lattice(self, terms: Terms, u: Array, b: float, n: int) -> tuple[Array, Array]:
        """V, and how rough it is there."""
        process, h = self._process, b / n
        if not b:  # With no volatility, the company lives until the first claim.
            rate = terms.discount + sum(rate * law._chance(0) for rate, law in process.losses)
            value = (terms.pay * _income(process) + terms.earn) / rate
            return np.full(len(u), 0 if process.volatility else value), np.zeros(len(u))
        jump, rest = solution(process, terms, b, n)
        stencil = Stencil.around(u + h / 2, h, unit=(n + 1) * h)
        values, rough = stencil.read(rest[stencil.cells])
        # At the ends nothing is interpolated. A lattice must see the claims, or else the capital.
        rough = np.where((u == 0) | (u == b), 0, rough)
        rough[(u < 8 * h) & (h > process.scale)] = math.inf
        if not process.volatility:
            return values + jump, rough
        dips = u * process.drift / process.diffusion
        values = np.where(u > 0, values - jump * np.expm1(-dips), 0)
        return values, rough * np.minimum(np.maximum(u / h, dips), 1)

    def best_barrier(self, u: Array) -> Array:
        """The barrier of greatest value from each capital, to 1e-3 of its size, where δ > 0."""
        process = self._process
        dip = process.diffusion / process.drift
        low = min(process.scale, dip or math.inf) / 100
        # At the best barrier b ≤ V(b), which is at most the present value of all future income.
        # Long before that, if the discount is high, the value has died away.
        top = 2 * (
            _income(process) / self._discount + math.sqrt(process.diffusion / self._discount)
        )
        top = max(min(top, 60 / rise_rate(process, self._discount)), 2 * low)
        atoms = _heaviest_atoms(process, top)
        grid = np.geomspace(low, top, int(8 * math.log(top / low)) + 2)
        grid = np.union1d(np.append(0, grid), atoms)

        @cache
        def surplus_value(b: float, n: int) -> float:
            return float(self._on_lattice(self._paying, np.array([b]), b, n)[0][0]) - b

        scores = np.array([surplus_value(b, _SCAN) for b in grid.tolist()])
        if np.isnan(scores).any():
            raise _no_peak()
        rises = np.diff(scores, prepend=-math.inf, append=-math.inf) > 0
        peaks = np.flatnonzero(rises[:-1] & ~rises[1:])
        u = np.clip(u, low / 100 * bool(dip), top)  # More capital adds the same to every value.

        def rough_values(b: float) -> Array:
            return self._on_lattice(self._paying, np.minimum(u, b), b, _SCAN)[0] + (u - b).clip(0)

        values = np.array([rough_values(b) for b in grid[peaks].tolist()])
        best_few = np.sort(values, axis=0)[-3:][0]
        close = peaks[((values >= best_few) & (values >= 0.99 * values.max(axis=0))).any(axis=1)]
        found = np.array([_peak(surplus_value, grid, i, np.append(0, atoms)) for i in close])
        if len(found) == 1:
            return found.repeat(len(u))
        return found[np.argmax([self.dividends(u, np.full(len(u), b)) for b in found], axis=0)]


def _peak(score: Callable[[float, int], float], grid: Array, i: int, atoms: Array) -> float:
    """The highest point near grid[i]. At the `atoms`, the score may jump or have a corner."""
    low, middle, high = grid[np.clip([i - 1, i, i + 1], 0, len(grid) - 1)].tolist()
    # A finer lattice may move a smooth peak some way.
    low, high = (b if b in atoms else b * wider for b, wider in ((low, 0.9), (high, 1.1)))
    brackets = [(low, middle), (middle, high)] if middle in atoms else [(low, high)]

    def evaluate(n: int, _: Index) -> tuple[Array, Array]:
        options = {"xatol": 5e-5 * high}
        tried = [
            minimize_scalar(lambda b: -score(b, n), bounds=ends, options=options).x
            for ends in brackets
            if ends[0] < ends[1]
        ]
        best = max([middle, *tried], key=lambda b: score(b, n))
        is_outside = any(abs(best - b) < 1e-3 * b and b not in atoms for b in (low, high))
        return np.array([best]), np.array([math.inf if is_outside else 0])

    found = refine(evaluate, 1, _CELLS[:-2], lambda b, _: 1e-3 * b + 1e-4 * grid[1])[0]
    if math.isnan(found):
        raise _no_peak()
    return max(float(found), 0)


def _heaviest_atoms(process: LevyProcess, top: float) -> Array:
    """Those below `top` that hold the greatest share of what is at or above them."""
    found = []
    for _, law in parts_of(law for _, law in process.losses):
        amounts, masses = (each[law._atoms[0] < top] for each in law._atoms)
        found.append(amounts[np.argsort(-masses / (masses + law._survival(amounts)))[:_MAX_ATOMS]])
    return np.concatenate([np.zeros(0), *found])


def _income(process: LevyProcess) -> float:
    return process.drift + sum(rate * law.mean() for rate, law in process.gains)


def _relative(values: Array, _: Index) -> Array:
    return 1e-5 * abs(values) + math.ulp(0) * 8


def _no_peak() -> RuinError:
    return RuinError(
        "The best barrier cannot be confirmed, because the value is too flat or too uneven in the "
        "barrier. Compare dividends at a few barriers instead."
    )
