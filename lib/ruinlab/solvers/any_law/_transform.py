"""Ruin by a long horizon for any losses, from the transform of the ruin time.

With losses at rate λ and drift c > 0, the transform m(u) = E[exp(−δτ)] solves
c m′ = (δ + λ) m − λ E[m(u − X)], where m = 1 below 0. With the outflow L of `_spectrum`, and the
root ρ of cρ = δ + L(ρ), it has m(0) = 1 − δ/(cρ), and its own Laplace transform in u is

    (c m(0) − L(s)/s) / (cs − L(s) − δ).

An FFT gives m on a grid of capitals, and `_time_inversion` gives the probabilities. This m is the
simplest of the functions of Gerber and Shiu (1998). Chapter 8, "When ruin comes, and how deep",
derives it for Erlang claims.
"""

from functools import lru_cache

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions._lattice import Complex, Index
from ruinlab.errors import RuinError
from ruinlab.processes import LevyProcess
from ruinlab.solvers._time_inversion import horizon_accuracy, ruin_by_horizon
from ruinlab.solvers.any_law._refine import interpolated, refine
from ruinlab.solvers.any_law._ripple import ripple_of
from ruinlab.solvers.any_law._spectrum import Line, outflow, roots

_CELLS = range(7, 19)  # Powers of 2.
_MAX_WORK = 2**26  # Cells times discount rates, for one grid and one group of horizons.


def ruin_by_transform(process: LevyProcess, top: float, u: Array, horizon: Array) -> Array:
    """For capitals up to `top`. NaN is an answer that is not confirmed."""

    def evaluate(cells: int, asked: Index) -> tuple[Array, Array]:
        h, times, work = top / cells, horizon[asked], 0

        def transform(discounts: Complex, columns: Array) -> Complex:
            nonlocal work
            if (work := work + cells * len(discounts)) > _MAX_WORK * (1 + len(asked) // 4000):
                raise RuinError(f"horizon={horizon.max():g} needs too fine a grid.")
            key, at = tuple(discounts.tolist()), columns.astype(int)
            if cells > 2**13:
                return _transform(process, h, cells, key, at)
            return _whole_grid(process, h, cells, key)[:, at]

        def ruin(k: Index) -> Array:
            columns = k.ravel().astype(float)
            found = ruin_by_horizon(
                transform, columns, times.repeat(4), lambda p: horizon_accuracy(p) / 5
            )
            return found.reshape(k.shape)

        found, rough, change = interpolated(ruin, u[asked] / h)
        rough += ripple_of(process).faded(h, times, change, process.drift * times / 8)
        return found, rough * (u[asked] > 0)

    return refine(evaluate, len(u), _CELLS, horizon_accuracy)


@lru_cache(maxsize=64)  # A search for capital comes back to the same few grids.
def _whole_grid(process: LevyProcess, h: float, cells: int, key: tuple[complex, ...]) -> Complex:
    return _transform(process, h, cells, key, np.arange(cells + 4))


@lru_cache(maxsize=256)
def _at_zero(process: LevyProcess, key: tuple[complex, ...]) -> Complex:
    return 1 - np.array(key) / (process.drift * roots(process, np.array(key)))


_line = lru_cache(maxsize=1)(Line)


def _transform(
    process: LevyProcess, h: float, cells: int, key: tuple[complex, ...], k: Index
) -> Complex:
    """m(kh), with a row for each discount in `key`. Money is in cells, and so is time.

    The jump and the kink of m at 0 would ring, so they are taken out and put back afterwards.
    """
    line, step = _line(process, h, cells), h / process.drift
    rate = step * outflow(process, lambda law: np.array([law._chance(0) + 0j])).real
    lost, jump, kink = step * line.outflow, 1 / line.y, (line.y + rate) ** -2
    owed, net, ramp, rows = lost * jump, line.y - lost, k * np.exp(-rate * k), []
    for discount, m in zip(step * np.array(key), _at_zero(process, key), strict=True):
        slope = (discount + rate) * m - rate
        rest = line.inverted((m - owed) / (net - discount) - m * jump - slope * kink, k)
        rows.append(m + slope * ramp + rest * (k > 0))
    return np.array(rows)
