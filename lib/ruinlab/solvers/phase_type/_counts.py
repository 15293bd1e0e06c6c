"""Ruin with dependent counts and phase-type claims, by polynomial collocation.

`_count_period` turns one period into a map ψ ↦ b + Aψ. Ultimate ruin is its fixed point, and
ruin within n periods is what n applications make of 0. Grids are refined until two in a row give
the same curve at every capital.

Sources: Berrut and Trefethen (2004) for the interpolation, and Saad and Schultz (1986) for GMRES.
Chapter 6, "Bad years come in runs", sets up the model and uses these curves.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse.linalg import LinearOperator, gmres

from ruinlab._checks import Array
from ruinlab.errors import RuinError
from ruinlab.processes._counts import CountProcess, Martingale
from ruinlab.solvers._count_grid import between_counts
from ruinlab.solvers._time_inversion import horizon_accuracy
from ruinlab.solvers.phase_type._capital_grid import CapitalGrid
from ruinlab.solvers.phase_type._count_period import Period, levels

MAX_WORK = 2e10  # Multiplications, in taking one grid to the horizon.


def curve(process: CountProcess) -> Callable[[Array], Array]:
    """Ultimate ruin of a profitable process, to 1e-6."""
    grid, (values,) = _confirmed(process, (math.inf,), 1e-6)
    return partial(_read, process, grid, values)


def ruin(process: CountProcess, u: Array, horizon: Array) -> Array:
    """Ruin by whole horizons, from 1 up, to the `horizon_accuracy`."""
    # After this time, ruin first comes with a chance below 1e-6, from any capital.
    falling = [m for m in _martingales(process) if m.cumulant < 0]
    settled = min(((math.log(1e-6) - m.start) / m.cumulant for m in falling), default=math.inf)
    result, is_late = np.empty(len(u)), horizon > max(1000, settled)
    if is_late.any():
        result[is_late] = curve(process)(u[is_late])
    if horizons := tuple(np.unique(horizon[~is_late]).tolist()):
        grid, rows = _confirmed(process, horizons, 1e-4)
        for each, values in zip(horizons, rows, strict=True):
            result[horizon == each] = _read(process, grid, values, u[horizon == each])
    return result


def _read(process: CountProcess, grid: CapitalGrid, values: Array, u: Array) -> Array:
    """The method's error must not lift a tiny probability above Lundberg's bound."""
    found = np.hstack([grid.reading(x) @ values for x in np.array_split(u, 1 + len(u) // 4096)])
    return np.minimum(found, process.bound(u)) if process.mean > 0 else found


@lru_cache(maxsize=32)
def _martingales(process: CountProcess) -> list[Martingale]:
    """A spread of them, from which to pick the best bound."""
    found = (process.martingale(float(r)) for r in process.end * np.geomspace(1e-9, 0.99, 120))
    steepest = [process.steepest] if process.mean > 0 else []  # Its κ is above 0 only by rounding.
    return [*filter(None, found), *(m._replace(cumulant=min(m.cumulant, 0)) for m in steepest)]


def _safe_capital(process: CountProcess, chance: float, horizon: float) -> float:
    """For every r, ruin by the horizon has chance at most exp(start − ru + max(κ, horizon × κ))."""
    return min(
        (m.start + (m.cumulant * horizon if m.cumulant > 0 else m.cumulant) - math.log(chance))
        / m.r
        for m in _martingales(process)
    )


@lru_cache(maxsize=32)  # A search for capital comes back to the same horizon.
def _confirmed(
    process: CountProcess, horizons: tuple[float, ...], accuracy: float
) -> tuple[CapitalGrid, Array]:
    """The first grid that agrees with the one before, and a row of values for each horizon."""
    claims, top = process.loss_phases, _safe_capital(process, accuracy / 1000, horizons[-1])
    assert claims
    if top <= 0:  # The premium is so high that ruin is negligible even with no capital.
        return CapitalGrid(2, 1, 1), np.zeros((len(horizons), 2))
    top += process.claims.mean()
    steps = [int(each) - 1 for each in horizons if each < math.inf]  # `from_start` adds one.
    before: tuple[CapitalGrid, Array] | None = None
    for level in levels(process, claims):
        if max(steps, default=0) * (level.counts.terms * level.size**2 + 40_000) > MAX_WORK:
            break
        if not steps and level.size < 4 * math.log(top / process.scale) - 8:
            continue  # Too few capitals over a wide range would show nothing.
        with np.errstate(over="ignore", invalid="ignore"):  # A coarse grid may be unstable.
            period = Period(process, claims, top, level)
            values = _repeated(period, steps) if steps else _fixed_point(process, period)
            grid, u = period.grid, np.append(0, period.grid.points)
            if before:
                ruin = values @ grid.reading(u).T
                gaps = ruin - before[1] @ before[0].reading(u).T
                if (abs(gaps) < np.minimum(accuracy, horizon_accuracy(ruin)) / 2).all():
                    return grid, values
        before = grid, values
    raise RuinError(
        f"The probability of ruin at horizon={horizons[-1]:g} cannot be confirmed to {accuracy:g} "
        f"on the largest grid allowed, with counts={process.counts!r}, "
        f"previous_count={process.previous} and claims={process.claims!r}. Use estimate_ruin."
    )


def _fixed_point(process: CountProcess, period: Period) -> Array:
    """Solve ψ = b + Aψ by GMRES, guided by the exact inverse for a table with few counts."""
    shape, size = period.at_once.shape, period.at_once.size
    wanted = max(shape[0] // 3, round(1 / (1 - process.counts.alpha)))  # More for a long memory.
    rows = min(max(12, min(wanted, 2_500 // shape[1])), shape[0])
    few = np.unique(np.linspace(0, shape[0] - 1, rows).round().astype(np.int64))
    factors = lu_factor(np.eye(len(few) * shape[1]) - period.matrix(few), check_finite=False)
    fill = between_counts(period.counts.kept[few], period.counts.kept)

    def rough_inverse(flat: Array) -> Array:
        """(I − A)⁻¹ is I + (I − A)⁻¹A, and the second term is smooth in the count."""
        table = flat.reshape(shape)
        solved = lu_solve(factors, period.later(table)[few].ravel(), check_finite=False)
        return table + fill @ solved.reshape(len(few), -1)

    def left_side(flat: Array) -> Array:
        table = rough_inverse(flat)
        return (table - period.later(table)).ravel()

    system = LinearOperator((size, size), matvec=left_side, dtype=float)
    target, error = period.at_once.ravel(), 1e-13 * size**0.5
    flat, failed = gmres(system, target, rtol=0, atol=error, restart=200, maxiter=2)
    return period.from_start(rough_inverse(flat))[None] * (math.nan if failed else 1)


def _repeated(period: Period, steps: list[int]) -> Array:
    """The curves after these numbers of applications."""
    table, curves = np.zeros_like(period.at_once), []
    for more in np.diff(steps, prepend=0):
        for _ in range(more):
            table = period.at_once + period.later(table)
        curves.append(period.from_start(table))
    return np.array(curves)
