"""Ultimate ruin, the transform of its time, ruin by a horizon and the density of the time.

`_walk` gives m(δ) = E[exp(−δτ); τ < ∞] for any discount, and `_time_inversion` turns that into
the law of τ.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions._lattice import Complex, Index
from ruinlab.errors import RuinError
from ruinlab.processes import EventProcess, LevyProcess, RenewalProcess, Stream
from ruinlab.solvers._time_inversion import MAX_TERMS, Series, Sums, groups, horizon_accuracy
from ruinlab.solvers.any_law import _periods
from ruinlab.solvers.any_law._alignment import Unit, is_discrete
from ruinlab.solvers.any_law._ripple import ripple_of
from ruinlab.solvers.wiener_hopf._first_loss import first_loss, ruins_in_cells
from ruinlab.solvers.wiener_hopf._walk import Lattice, factors
from ruinlab.solvers.wiener_hopf._window import confirmed

OfDiscount: TypeAlias = Callable[[complex], Any]

_MAX_WORK = 2**27  # Cells times discounts, for one lattice. That takes about 20 seconds.
_BLOCK = 1024


def curve(process: EventProcess, discount: float = 0.0) -> Callable[[Array], Array]:
    """To 1e-5, and to 1% down to 1e-6."""
    return partial(_discounted, process, discount)


def _discounted(process: EventProcess, discount: float, u: Array) -> Array:
    def in_cells(lattice: Lattice, asked: Index, cells: Index) -> Array:
        return transform(lattice, asked, cells)(discount)

    result, left = np.ones(len(u)), ~is_immediate(process, u)
    transform = transform_from(process, u[left])
    result[left] = confirmed(
        process,
        discount,
        u[left],
        in_cells,
        lambda p, _: np.clip(p / 100, 1e-8, 1e-5),
        is_stepped=True,
    )
    return np.clip(checked(result, "The probability of ruin", u), 0, 1)


def ruin(process: EventProcess, u: Array, horizon: Array) -> Array:
    """P(τ ≤ horizon), to the `horizon_accuracy`."""
    result, left = np.ones(len(u)), ~is_immediate(process, u)
    shortest, longest = process.waits.support
    if isinstance(process, RenewalProcess) and shortest == longest:  # A few steps are quicker.
        left = horizon > 64 * longest
        result[~left] = _periods.ruin(process, u[~left], horizon[~left])
    if tick := _tick(process):  # Ruin comes only at a tick, so ask about a time between two.
        horizon = (np.floor(horizon / tick * (1 + 1e-12)) + 0.5) * tick
    transform = transform_from(process, u[left])
    result[left] = in_time(process, u[left], horizon[left], transform, horizon_accuracy, False)
    return np.clip(checked(result, "Ruin by this horizon", u), 0, 1)


def transform_from(
    process: EventProcess, u: Array
) -> Callable[[Lattice, Index, Index], OfDiscount]:
    """m(δ) in a row of cells, for each of these capitals that is asked about."""
    first = first_loss(process)
    exactly = first.mean(first.ruins, u) if first and u.size else lambda _: np.zeros(len(u))

    def transform(lattice: Lattice, asked: Index, cells: Index, discount: complex) -> Any:
        block = int(cells.min()) // _BLOCK * _BLOCK
        if cells.max() < block + _BLOCK:
            smooth, survives = _in_block(lattice, discount, block)
            smooth = smooth[cells - block]
        else:
            smooth, survives = _less_first_loss(lattice, discount, cells)
        return smooth + survives * exactly(discount)[asked, None]

    return lambda *question: partial(transform, *question)


def _less_first_loss(lattice: Lattice, discount: complex, cells: Index) -> tuple[Any, complex]:
    """m less the term of `_first_loss`, if there is one, and that term's factor 1 − m(0)."""
    found = factors(lattice, discount)
    ruin = found.ruin(np.arange(cells.max() + 1))
    if not first_loss(lattice.process):
        return ruin[cells], 0
    survives = 1 - ruin[0]
    return ruin[cells] - survives * found.at_first_loss(ruins_in_cells(lattice), cells), survives


@lru_cache(maxsize=1024)  # A search for capital comes back to the same few.
def _in_block(lattice: Lattice, discount: complex, first: int) -> tuple[Any, complex]:
    return _less_first_loss(lattice, discount, np.arange(first, lattice.circle.length)[:_BLOCK])


def in_time(
    process: EventProcess,
    u: Array,
    times: Array,
    transform: Callable[[Lattice, Index, Index], OfDiscount],
    accuracy: Callable[[Array, Array], Array],
    is_density: bool,
) -> Array:
    """A density in time, or its integral, from its `transform` in some questions' cells.

    The `accuracy` takes the answers and their times.
    """
    result, waves = np.empty(len(u)), _waves(process)

    def in_group(group: Index) -> Array:
        series = Series(float(times[group].max()), spans=2, leak=17)

        def in_cells(lattice: Lattice, asked: Index, cells: Index) -> Array:
            when = times[group[asked]].repeat(cells.shape[1])
            at = transform(lattice, group[asked], cells)

            def values(discounts: Complex) -> Complex:
                rows = [at(discount).ravel() for discount in discounts.tolist()]
                return np.array(rows) / (1 if is_density else discounts[:, None])

            def allowed(sums: Sums) -> Array:
                """Less the height of any wave that is too fast for the series to show."""
                periods, fading, shares = waves[:, waves[0] < sums.fastest]
                heights = np.exp(-np.outer(when, fading)) * (1 if is_density else periods * shares)
                hidden = heights.max(1, initial=0) * abs(sums.values if is_density else sums.slopes)
                return (accuracy(sums.values, when) - 2 * hidden) / 5

            most = _MAX_WORK // lattice.circle.length
            if isinstance(process, LevyProcess) or is_discrete(process.waits):
                return series.sum(values, when, allowed, most).reshape(cells.shape)
            # A longer series would begin to see the lattice on which the waits are laid out.
            sharpest = int(series.period / lattice.moment / 2)
            try:
                return series.sum(values, when, allowed, min(most, sharpest)).reshape(cells.shape)
            except RuinError:
                if sharpest > min(most, MAX_TERMS):
                    raise
                return np.full(cells.shape, np.nan)

        def of_answers(values: Array, asked: Index) -> Array:
            return accuracy(values, times[group[asked]])

        return confirmed(
            process, series.damping, u[group], in_cells, of_answers, is_real=False, is_stepped=True
        )

    for group in groups(times, most=4000):
        result[group] = in_group(group)
    return result


def _waves(process: EventProcess) -> Array:
    """Nearly equal waits, or claims, make ruin come in waves.

    The rows hold each wave's period, its rate of fading, and its height as a share of the chance
    of ruin in one period.
    """

    def of(streams: list[Stream], speed: float, share: float, diffusion: float = 0) -> Array:
        ripple = ripple_of(LevyProcess(speed, tuple(streams))).lasting()
        fading = ripple.fading + diffusion * (2 * np.pi / ripple.units) ** 2
        return np.array([ripple.units / speed, fading, np.full(len(fading), share)])

    found, streams = [np.zeros((3, 0))], [s for s in process.streams if s.losses]
    if isinstance(process, RenewalProcess):
        rate = 1 / process.waits.mean() or 1 / process.waits._typical
        waits = of([Stream(rate, losses=(process.waits,))], 1, 1 / 2)
        found.append(waits[:, waits[0] > 1.001 * _tick(process)])
        streams = [Stream(rate, losses=(process.claims,))]
    if process.drift and streams and not _tick(process):
        found.append(of(streams, abs(process.drift), 1 / 8, process.diffusion))
    return np.hstack(found)


def _tick(process: EventProcess) -> float:
    """The time of which every wait is a multiple, or 0."""
    if not is_discrete(process.waits):
        return 0.0
    tick, is_complete = Unit.of([process.waits], process.waits._typical / 2**12)
    return tick * is_complete


def is_immediate(process: EventProcess, u: Array) -> Any:
    """Ruin comes at once from a capital of 0 if the surplus can creep down."""
    return (u == 0) & process.creeps


def checked(answers: Array, name: str, u: Array) -> Array:
    if (failed := np.isnan(answers)).any():
        raise RuinError(
            f"{name} from u={u[failed][0]:g} cannot be confirmed on the finest lattice allowed. "
            "That happens with a tiny loading, a vast number of claims, waits or premiums with a "
            "heavy tail, or fixed amounts that need rounding to a common unit. Use estimate_ruin."
        )
    return answers
