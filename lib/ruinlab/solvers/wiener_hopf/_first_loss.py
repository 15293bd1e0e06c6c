"""The first loss, taken exactly, for a surplus whose income comes in fixed amounts.

Nothing then smooths the law of a loss. So the cost of ruin V(u) has a jump wherever a first loss
can leave exactly 0, and a file of claims gives it thousands that no lattice could separate. If Y is
the surplus that the first loss finds, S that loss's survival function and ω its mean penalty, then

    E[ω(Y) − V(0) S(Y)],  discounted,

has the same jumps. The lattice's version of this term is taken out, and the exact one put back.

Chapter 4, "Many lines, and customers who leave", has such a surplus.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions import Law
from ruinlab.distributions.counts._laws import Panjer
from ruinlab.distributions.totals._compound import Compound
from ruinlab.processes import EventProcess, LevyProcess
from ruinlab.solvers.any_law._alignment import is_discrete
from ruinlab.solvers.wiener_hopf._walk import Lattice

# Among more, none is likely enough to make a jump that matters.
_MAX_TIMES, _MAX_INCOMES = 1000, 100_000


def net_losses(process: EventProcess) -> list[tuple[float, Law, float]]:
    """For each kind of loss: its share of the events, its law, and a premium that comes with it."""
    total = sum(stream.rate for stream in process.streams)
    return [
        (
            s.rate / total,
            s.losses[0] if len(s.losses) == 1 else Compound(Panjer(0.0, 0, 1), ((1.0, s.losses),)),
            s.gain.mean() if s.gain else 0.0,
        )
        for s in process.streams
        if s.losses
    ]


class FirstLoss:
    """For each reading of the `clock`, in events or in time: the incomes, above their chances."""

    def __init__(self, process: EventProcess, clock: Array, incomes: Sequence[Array]) -> None:
        self._process, self._clock, self._incomes = process, clock, incomes
        self._losses = net_losses(process)

    def mean(self, cost: Callable[[Array], Array], u: Array) -> Callable[[complex], Any]:
        """From a discount to E[cost(Y)] for each capital. A loss of exactly Y is not ruin."""
        table = np.column_stack(
            [
                cost(np.add.outer(u, amounts).ravel() * (1 + 1e-13)).reshape(len(u), -1) @ chances
                for amounts, chances in self._incomes
            ]
        )

        def discounted(rate: complex) -> Any:
            if isinstance(self._process, LevyProcess):
                rate = np.log(1 + rate / self._process.event_rate)
            return table @ np.exp(-rate * self._clock)

        return discounted

    def ruins(self, y: Array) -> Array:
        """S(y)."""
        return sum(share * law._survival(y + gain) for share, law, gain in self._losses) + 0 * y


@lru_cache(maxsize=1)
def ruins_in_cells(lattice: Lattice) -> Array:
    """The mean of S over each cell."""
    x, losses = lattice.edges, net_losses(lattice.process)
    return np.sum([share * law._cells(x + gain)[0] for share, law, gain in losses], axis=0)


@lru_cache(maxsize=1)
def first_loss(process: EventProcess) -> FirstLoss | None:
    """None unless the income comes in few enough fixed amounts."""
    if any(isinstance(law, Compound) for _, law, _ in net_losses(process)):
        return None
    if not isinstance(process, LevyProcess):
        waits, chances = process.waits._atoms
        is_few = is_discrete(process.waits) and len(waits) <= _MAX_TIMES
        each = np.column_stack([process.drift * waits, chances])[:, :, None]
        return FirstLoss(process, waits, list(each)) if is_few else None
    if process.drift or process.volatility or any(law.variance() for _, law in process.gains):
        return None
    sales = [(s.gain, s.rate / process.event_rate) for s in process.streams if not s.losses]
    amounts = np.array([law.mean() for law, _ in sales if law])
    shares, incomes, chances = np.array([share for _, share in sales]), np.zeros(1), np.ones(1)
    rows: list[Array] = []
    while incomes.size:
        rows.append(np.array([incomes, chances]))
        if len(rows) > _MAX_TIMES or sum(row.shape[1] for row in rows) > _MAX_INCOMES:
            return None
        later = np.add.outer(incomes, amounts).ravel()
        _, first, owner = np.unique(np.log(later).round(12), return_index=True, return_inverse=True)
        chances = np.bincount(owner, np.outer(chances, shares).ravel()).astype(float)
        incomes, chances = later[first][chances > 1e-12], chances[chances > 1e-12]
    return FirstLoss(process, np.arange(1.0, len(rows) + 1), rows)
