"""The window and the circle for a `Walk`, and the refinement of its lattice.

Write z = exp(−sh). The zeros of F have Re s ≤ 0, and the first zero of G is at Φ, the root of
Lundberg's fundamental equation on the side of the gains. On a window of width L the circle is
Re s = 20/L, so that a heavy tail wraps round with a weight of only exp(−20). There are three cases.

- If L is at least 60/Φ, the circle passes between 0 and Φ, where |φ| < 1 for any laws.
- With a profit and little or no discount, Φ is too small for that. If the tail is light, and L can
  be 90/R for the adjustment coefficient R, the circle passes between −R and 0 instead. It must if
  the amounts are few or have a common unit, since G may then have many zeros beside Φ.
- Otherwise Φ's factor is divided out, and the circle passes just beyond it. The window is widened
  until G's other zeros are well clear.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np
from scipy.fft import next_fast_len

from ruinlab._checks import LARGEST, SMALLEST, Array
from ruinlab.distributions import Law
from ruinlab.distributions._lattice import Circle, Index
from ruinlab.distributions.totals._compound import Compound
from ruinlab.errors import RuinError
from ruinlab.processes import EventProcess, LevyProcess, RenewalProcess
from ruinlab.processes._lundberg import lundberg_root
from ruinlab.solvers.any_law._alignment import Unit, exactly, is_discrete, parts_of, refined
from ruinlab.solvers.any_law._refine import windows
from ruinlab.solvers.wiener_hopf._walk import Lattice, factors, forget

# From a lattice, some of the questions and a row of cells for each, to the answers in those cells.
OnLattice: TypeAlias = Callable[[Lattice, Index, Index], Array]

MAX_CELLS = 2**22
_RARE = 1e-13  # The chance of a gain that is too large for the window.


@dataclass(frozen=True)
class Window:
    """For capitals up to `top`, and discounts whose real part is `discount`."""

    process: EventProcess
    discount: float
    is_real: bool
    top: float
    is_far: bool = False

    @cached_property
    def amounts(self) -> list[Law]:
        """The laws of the gains and the losses. Those that most need a place on the lattice lead.

        That is a total, whose many claims would each be blurred. A single loss can wait, since
        `_first_loss` takes it exactly.
        """
        process = self.process
        signed = sorted((pair for s in process.streams for pair in s.signed), key=lambda p: -p[0])
        laws = [law for _, law in signed]
        if isinstance(process, RenewalProcess):
            laws.insert(0, process.waits.scaled(process.drift))
        return sorted(laws, key=lambda law: not isinstance(law, Compound))

    @cached_property
    def is_discrete(self) -> bool:
        process = self.process
        flows = isinstance(process, LevyProcess) and (process.drift or process.volatility)
        return not flows and all(map(is_discrete, self.amounts))

    @cached_property
    def layout(self) -> tuple[float, float, float | None]:
        """The width, the damping across it, and Φ if that is divided out."""
        process, least = self.process, 3 * self.top
        root, reach = rise_rate(process, self.discount), _largest_gain(process, self.discount)
        if not self.is_real or root * (least + 3 * reach) >= 10:
            return least + 60 / root, 20, None
        is_periodic = self.is_discrete and (
            Unit.of(self.amounts, process.scale / 2**14).is_complete
            or sum(len(law.atoms) for _, law in parts_of(self.amounts)) < 10
        )
        if is_periodic and root and process.mean <= 0:
            return least + 60 / root, 20, None
        fall = fall_rate(process, self.discount)
        if fall and (is_periodic or fall * least > 10):
            return max(least, 90 / fall) + 3 * reach, -30, None
        return least + 3 * reach, 20, root

    def lattice(self, h: float) -> Lattice | None:
        """None if no window that is tried keeps the zeros apart."""
        (width, damping, root), process = self.layout, self.process
        longest, patience = _longest_wait(process, self.discount), _patience(self.discount)
        for wider in (1, 2, 4, 8, 16, 32):
            if wider * width / h > MAX_CELLS:
                raise RuinError("The lattice would be too large.")
            size = 2 * next_fast_len(int(wider * width / h / 2) + 8, real=True)
            circle = Circle(size, damping / size + (root or 0) * h, self.is_real)
            earns = h / (abs(process.drift) or SMALLEST)  # A whole number of moments earn one cell.
            moment = min(earns, Unit(earns, True).aligned(min(16 * longest, patience) / size))
            lattice = Lattice(process, h, circle, root, longest, moment, self.is_far)
            if root is None or factors(lattice, self.discount).spill < 2e-5:
                return lattice
        return None


_lattice = lru_cache(maxsize=64)(Window.lattice)  # For a search for capital.


def confirmed(
    process: EventProcess,
    discount: float,
    u: Array,
    in_cells: OnLattice,
    accuracy: Callable[[Array, Index], Array],
    *,
    is_real: bool = True,
    is_stepped: bool = False,
) -> Array:
    """An answer for each capital, or NaN where it is not confirmed.

    An answer `is_stepped` if, when every amount is a multiple of one unit, it is constant between
    two multiples. The lattice of that unit is then exact.
    """
    result = np.empty(len(u))
    least = max(process.scale, Window(process, discount, is_real, 0.0).layout[0] / 12)
    for top, mine in windows(np.maximum(u, least), least):
        window = Window(process, discount, is_real, top, top > least and top / 4 > _far(process))
        with np.errstate(all="ignore"):  # On a coarse lattice the circle may meet a zero.
            result[mine] = _refined(window, u, mine, in_cells, accuracy, is_stepped)
    forget()
    return result


def _refined(
    window: Window,
    u: Array,
    mine: Index,
    in_cells: OnLattice,
    accuracy: Callable[[Array, Index], Array],
    is_stepped: bool,
) -> Array:
    """The answers to the questions that are numbered in `mine`."""
    process, width, u = window.process, window.layout[0], u[mine]
    dip = process.extremes(window.discount)[1] if isinstance(process, LevyProcess) else 0

    def on_step(h: float, asked: Index, cells: Index) -> Array:
        lattice = _lattice(window, h)
        near = in_cells(lattice, mine[asked], cells) if lattice else np.full(cells.shape, np.nan)
        return np.where((u[asked, None] < h) & (0 < dip < h), np.nan, near)  # Within the first dip.

    if is_stepped and window.is_discrete:
        h, is_exact = Unit.of(
            window.amounts, width / (MAX_CELLS / 1.1 if window.is_real else 2**18)
        )
        if is_exact:
            return exactly(on_step, u, h)
    losses = [law for stream in process.streams for law in stream.losses]
    unit = Unit.of(window.amounts, width / 2**17)
    return refined(on_step, u, losses, unit, width, lambda found, at: accuracy(found, mine[at]))


@lru_cache(maxsize=64)
def rise_rate(process: EventProcess, discount: float) -> float:
    """Φ. The chance that the surplus rises by x, discounted, falls off like exp(−Φx)."""
    if not discount and process.mean >= 0:
        return 0.0
    if not _largest_gain(process, discount):
        return LARGEST
    if isinstance(process, LevyProcess):
        streams = [replace(s, gain=s.gain and _bounded(s.gain)) for s in process.streams]
        light = replace(process, sources=tuple(streams))

        def step(s: float) -> float:
            return light.cumulant(-s) - discount

    else:
        waits = process.waits.capped(_longest_wait(process, discount))

        def step(s: float) -> float:
            return process.claims._log_mgf(-s) + waits._log_mgf(process.drift * s - discount)

    far = 1e6 / process.scale
    return far if step(far) < 0 else lundberg_root(step, limit=math.inf, guess=1 / process.scale)


@lru_cache(maxsize=64)
def fall_rate(process: EventProcess, discount: float) -> float:
    """R, or 0 if there is none or the tail is unknown."""
    with suppress(RuinError):
        if discount or process.mean > 0:
            return process.root(discount)
    return 0.0


def _far(process: EventProcess) -> float:
    """A capital that many losses make up, and well past any atom of one."""
    laws = [law for stream in process.streams for law in stream.losses]
    heavy = [x for _, law in parts_of(laws) for x in law._atoms[0][law._atoms[1] > 1e-3][-1:]]
    return max([20 * process.scale, *(2 * x for x in heavy)])


def _bounded(law: Law) -> Law:
    return law.capped(_rare(law))


@lru_cache(maxsize=16)
def _rare(law: Law) -> float:
    return float(law._exceeded(np.array([_RARE]))[0])


def _longest_wait(process: EventProcess, discount: float) -> float:
    return min(_rare(process.waits), _patience(discount))


def _patience(discount: float) -> float:
    return 30 / discount if discount else math.inf


def _largest_gain(process: EventProcess, discount: float) -> float:
    if isinstance(process, RenewalProcess):
        return process.drift * _longest_wait(process, discount)
    gains = [_rare(law) for _, law in process.gains]
    # The gains between two losses add up.
    income = sum(rate * law.mean() for rate, law in process.gains)
    between = income and 20 * income / (process.loss_rate + discount)
    return max([30 * process.extremes(discount)[0] + between, *gains])
