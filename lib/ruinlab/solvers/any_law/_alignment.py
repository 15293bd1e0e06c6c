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
from ruinlab.solvers.any_law._refine import refine

# From a step, some of the questions and a row of cells for each, to the answers in those cells.
InCells: TypeAlias = Callable[[float, Index, Index], Array]

_POINTS = 5


def parts_of(laws: Iterable[Law]) -> list[Law]:
    """The laws, with each total replaced by the claims that it adds up."""
    return [
        part
        for law in laws
        for part in (
            parts_of(each for _, losses in law._events for each in losses)
            if isinstance(law, Compound)
            else [law]
        )
    ]


def shortfall(law: Law, h: float, circle: Circle) -> Complex:
    """1 − E z^(X/h), when X is shared between two lattice points so as to keep its mean."""
    if not isinstance(law, Compound):
        tails = law._cells(h * np.arange(min(circle.length, int(law._last / h) + 1) + 1.0))[0]
        return -expm1(-circle.logs()) * circle.transform(tails)
    events = (
        chance * together(shortfall(each, h, circle) for each in losses)
        for chance, losses in law._events
    )
    return -expm1(law._number.log_pgf(-sum(events)))


def together(shortfalls: Iterable[Complex]) -> Complex:
    """The `shortfall` of a sum of independent amounts."""
    return reduce(lambda a, b: a + b - a * b, shortfalls)


def is_discrete(law: Law) -> bool:
    return all(part._atoms[1].sum() > 1 - 1e-12 for part in parts_of([law]))


class Unit(NamedTuple):
    size: float  # 0 if there is none.
    is_complete: bool  # Whether every atom is a multiple.

    @classmethod
    def of(cls, laws: Sequence[Law], least: float) -> "Unit":
        """Of all the atoms, or else of each law's likeliest, as far as it stays above `least`."""
        atoms = [law._atoms for law in parts_of(laws)]

        def unit(amounts: Array) -> float:
            return float(common_unit(amounts, int(min(amounts.max(initial=0) / least, 2**30))) or 0)

        if size := unit(np.concatenate([amounts for amounts, _ in atoms])):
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
) -> Array:
    """On ever finer lattices of this width. NaN is an answer that is not confirmed."""
    # The fourth lattice is the first that can confirm. It must see the claims, or else the capital.
    claim = min((law._typical for law in parts_of(losses) if law._typical), default=math.inf)
    coarsest = unit.aligned(width / 256 if u.min() > width / 64 else min(width / 256, 2 * claim))

    def evaluate(parts: int, asked: Index) -> tuple[Array, Array]:
        stencil = Stencil.around(u[asked], coarsest / parts, unit.size)
        return stencil.read(in_cells(coarsest / parts, asked, stencil.cells))

    return refine(evaluate, len(u), range(20), accuracy)


def _cell(u: Array, h: float) -> Index:
    return (u / h * (1 + 1e-13)).astype(np.intp)
