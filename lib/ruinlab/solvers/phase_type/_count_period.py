"""One period of a surplus with dependent counts, as a linear map on probabilities of ruin.

Write ψ_x(u) for the chance of ruin from capital u when the last count was x, P for the counts'
transition probabilities, and S_y for the total of y claims. Looking one period ahead,

    ψ_x(u) = Σ_y P(x, y) (P(S_y > u + c) + E[ψ_y(u + c − S_y); S_y ≤ u + c]).

A table of ψ has a row for each of a few counts and a column for each of a few capitals.
`_count_grid` fills in the other counts, and polynomials the other capitals.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.linalg import matrix_power

from ruinlab._checks import Array
from ruinlab.distributions._phases import Phases
from ruinlab.distributions.counts._laws import Whole
from ruinlab.processes._counts import CountProcess
from ruinlab.solvers._count_grid import CountGrid, CountSizes, between_counts, features, spread
from ruinlab.solvers.phase_type._capital_grid import CapitalGrid

LEVELS = 10
MAX_STORED = 50_000_000  # Numbers in one array.


class Level(NamedTuple):
    """The counts, the capitals in a table, and those on which a total is added."""

    counts: CountSizes
    size: int
    fine_size: int


def levels(process: CountProcess, claims: Phases) -> list[Level]:
    """Those within the limit on memory. Every approximation tightens from one to the next."""
    found = []
    for level in range(LEVELS):
        counts, growth = CountSizes.at(process, level), 1.3**level
        size = round(max(24, features(counts.likely) / 5) * growth)
        sharpness = math.sqrt(process.counts.stationary_mean()) / spread(process)
        fine_size, terms = round((36 + 2 * sharpness) * growth), counts.terms
        stored = max(terms * len(counts.likely), (terms / 2 + 2 * claims.size) * fine_size**2)
        if stored > MAX_STORED:
            break
        found.append(Level(counts, size, fine_size))
    return found


class Period:
    """The map ψ ↦ `at_once` + `later`(ψ), for capitals up to `top`."""

    def __init__(self, process: CountProcess, claims: Phases, top: float, level: Level) -> None:
        law, likely, (_, size, fine_size) = process.claims, level.counts.likely, level
        self.counts = counts = CountGrid(process, level.counts)
        self.grid = CapitalGrid(size, top, (process.premium + law.mean()) / 2)

        # A claim leaves a feature near capital 0 as narrow as its briefest phase. Many claims
        # smooth it away, but if a period may have only a few, the points must crowd in to see it.
        scale, briefest = self.grid.scale, 1 / abs(claims.generator).max()
        if not likely.start:
            scale *= np.clip(briefest / law.mean(), 0.04, 1)
        fine = CapitalGrid(fine_size, top + process.premium, scale)
        one_claim, onto_fine = fine.one_claim(claims), self.grid.reading(fine.points)
        rows = fine.reading(self.grid.points + process.premium)
        rows = rows @ matrix_power(one_claim, likely.start)
        # For each count y: the chance that S_y ruins, and the matrix of the expectation above.
        self._ruined = np.empty((len(counts.summed), size))
        self._paid = np.empty((len(counts.summed), size, size))
        several_claims = np.eye(fine_size)
        # The gaps rise, so each one's matrix of claims follows from the one before.
        for at, wider in enumerate(np.diff(counts.gaps, prepend=0).tolist()):
            if wider:
                several_claims = several_claims @ matrix_power(one_claim, wider)
            rows = rows @ several_claims
            self._ruined[at], self._paid[at] = 1 - rows.sum(axis=1), rows @ onto_fine
        self.at_once: Array = self.counts.moves @ self._ruined

    def later(self, table: Array) -> Array:
        """The chance of surviving this period and then being ruined as `table` says."""
        return self.counts.moves @ self._after_claims(table)

    def from_start(self, table: Array) -> Array:
        """The chance of ruin at each capital, from the surplus's own start, one period earlier."""
        return self.counts.first @ (self._ruined + self._after_claims(table))

    def matrix(self, rows: Whole) -> Array:
        """`later` as a matrix, for a flattened table that keeps only these rows."""
        fill = between_counts(self.counts.kept[rows], self.counts.summed)
        blocks = [np.tensordot(fill.T * move, self._paid, 1) for move in self.counts.moves[rows]]
        return np.array(blocks).transpose(0, 2, 1, 3).reshape(len(rows) * self.grid.size, -1)

    def _after_claims(self, table: Array) -> Array:
        return (self._paid @ (self.counts.fill @ table)[:, :, None])[:, :, 0]
