"""Laws on a lattice that their atoms fall on, and the reading of a curve from its cells.

Where a surplus can come to exactly 0, ψ(u) has a jump or a kink. If every such capital is a
multiple of one *unit*, and so is on the lattice, then ψ is smooth between two multiples.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import expm1

from ruinlab._checks import Array
from ruinlab.distributions import Law
from ruinlab.distributions._lattice import Circle, Complex, Index, common_unit
from ruinlab.distributions.totals._compound import Compound
from ruinlab.processes import LevyProcess, Stream
from ruinlab.solvers.any_law._refine import refine
from ruinlab.solvers.any_law._ripple import ripple_of

# From a step, some of the questions and a row of cells for each, to the answers in those cells.
InCells: TypeAlias = Callable[[float, Index, Index], Array]

MANY = 50
_POINTS = 5


def parts_of(laws: Iterable[Law], count: float = 1) -> list[tuple[float, Law]]:
    """The laws after their expected numbers, with each total replaced by the claims in it."""
    return [
        part
        for law in laws
        for part in (
            [pair for n, each in law._expected_claims for pair in parts_of([each], n * count)]
            if isinstance(law, Compound)
            else [(count, law)]
        )
    ]


def shortfall(law: Law, h: float, circle: Circle, is_many: bool = False) -> Complex:
    """1 − E z^(X/h), when X is shared between two lattice points so as to keep its mean.

    That adds a little variance. If `is_many`, as when many amounts are summed, it is taken off.
    """
    if isinstance(law, Compound):
        events = (
            chance * together(shortfall(w, h, circle, law._number.mean > MANY) for w in losses)
            for chance, losses in law._events
        )
        return -expm1(law._number.log_pgf(-sum(events)))
    edges, gap = h * np.arange(min(circle.length, int(law._last / h) + 1) + 1.0), circle.gaps()
    tails, *moments = law._cells(edges, terms=1 + is_many, about=0.5)
    return together([gap * circle.transform(tails), *(-row.sum() * gap**2 for row in moments)])


def together(shortfalls: Iterable[Complex]) -> Complex:
    """The `shortfall` of a sum of independent amounts."""
    return reduce(lambda a, b: a + b - a * b, shortfalls)


def is_discrete(law: Law) -> bool:
    return all(part._atoms[1].sum() > 1 - 1e-12 for _, part in parts_of([law]))


class Unit(NamedTuple):
    size: float  # 0 if there is none.
    is_complete: bool  # Whether every atom is a multiple.

    @classmethod
    def of(cls, laws: Sequence[Law], least: float) -> "Unit":
        """Of all the atoms, or else of each law's likeliest, as far as it stays above `least`."""
        atoms = [law._atoms for _, law in parts_of(laws)]

        def unit(amounts: Array) -> float:
            return float(common_unit(amounts, int(min(amounts.max(initial=0) / least, 2**30))) or 0)

        if size := unit(np.concatenate([[0], *(amounts for amounts, _ in atoms)])):
            return cls(size, True)
        kept = np.zeros(0)
        for amounts, masses in atoms:
            for amount in amounts[np.argsort(-masses)[:3]]:
                if unit(np.append(kept, amount)):
                    kept = np.append(kept, amount)
        return cls(unit(kept), False)

    def aligned(self, h: float) -> float:
        """A step of at most h, which comes to the unit by halving or doubling."""
        return self.size * 2.0 ** math.floor(math.log2(h / self.size)) if self.size else h


class Stencil(NamedTuple):
    """For each question, five neighbouring `cells`, and its `place` from 0 to 4 among them."""

    cells: Index
    place: Array

    @classmethod
    def around(cls, u: Array, h: float, unit: float = 0.0) -> "Stencil":
        """A cell stands for its middle. The five keep to u's side of a multiple of the unit."""
        own, each = _cell(u, h), round(unit / h)
        first = np.maximum(own - 2, 0)
        if each >= _POINTS:
            first = np.clip(first, start := own - own % each, start + each - _POINTS)
        return cls(first[:, None] + np.arange(_POINTS), u / h - 0.5 - first)

    def read(self, near: Array) -> tuple[Array, Array]:
        """Newton's polynomial through the values, and their larger third difference."""
        value, weight = near[:, 0], np.ones(len(near))
        for order in range(1, _POINTS):
            weight = weight * (self.place - order + 1) / order
            value = value + weight * np.diff(near, order)[:, 0]
        return value, abs(np.diff(near, 3)).max(axis=1)


def exactly(in_cells: InCells, u: Array, h: float) -> Array:
    """For a curve that is constant in each cell."""
    return in_cells(h, np.arange(len(u)), _cell(u, h)[:, None])[:, 0]


def refined(
    in_cells: InCells,
    u: Array,
    losses: Sequence[Law],
    unit: Unit,
    width: float,
    accuracy: Callable[[Array, Index], Array],
    count: float = 1,
) -> Array:
    """On ever finer lattices of this width, where one step has `count` of each of the `losses`.

    NaN is an answer that is not confirmed.
    """
    streams = tuple(Stream(min(n, 1e9), losses=(law,)) for n, law in parts_of(losses, count))
    ripple = ripple_of(LevyProcess(0, streams)).lasting() if streams else None
    # The fourth lattice is the first that can confirm. It must see the claims, or else the capital.
    claim = max(count, 1) * min(filter(None, (law._typical for law in losses)), default=math.inf)
    coarsest = unit.aligned(width / 256 if u.min() > width / 64 else min(width / 256, 2 * claim))

    def evaluate(parts: int, asked: Index) -> tuple[Array, Array]:
        stencil = Stencil.around(u[asked], h := coarsest / parts, unit.size)
        values, rough = stencil.read(near := in_cells(h, asked, stencil.cells))
        if ripple and ripple.units.size:  # Losses near the multiples of one amount make stairs.
            is_aligned = unit.size >= h and (ripple.exact_unit / unit.size + 1e-9) % 1 < 2e-9
            seen = ripple._replace(exact_unit=ripple.exact_unit * is_aligned / _POINTS)
            steps = np.maximum(u[asked] / (4 * ripple.loss_rate * ripple.median), 1)
            rough = rough + seen.hidden(h, steps, near[:, 3] - near[:, 2]) / 2
        return values, rough

    return refine(evaluate, len(u), range(20), accuracy)


def _cell(u: Array, h: float) -> Index:
    return (u / h * (1 + 1e-13)).astype(np.intp)
