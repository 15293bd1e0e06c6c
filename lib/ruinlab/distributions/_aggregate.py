"""The total of one period's claims."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ruinlab import _checks as check
from ruinlab.distributions._input import as_law
from ruinlab.distributions._law import Law
from ruinlab.distributions.counts._laws import CountLaw, Whole
from ruinlab.distributions.totals._compound import Compound
from ruinlab.distributions.totals._windows import Events, Table


@dataclass(frozen=True, kw_only=True, repr=False)
class AggregateClaims(Compound):
    """The sum of a random number of independent claims.

    Parameters
    ----------
    counts
        The law of the number of claims: a `scipy.stats` discrete law on 0, 1, 2, …
    claims
        The law of a claim's size.

    Notes
    -----
    The moments and the generating function are exact. Probabilities come from a lattice.

    Examples
    --------
    >>> import ruinlab as rl
    >>> from scipy import stats
    >>> total = rl.AggregateClaims(counts=stats.poisson(1000), claims=rl.Empirical([1, 2]))
    >>> total.mean(), total.variance(), total.quantile(0.995)
    (1500.0, 2500.0, 1630.0)
    >>> round(total.survival(1500), 6)
    0.493618
    """

    counts: Any = field(compare=False)
    claims: Law
    _number: CountLaw = field(init=False)
    _events: Events = field(init=False)
    _name: str = field(init=False, compare=False)

    def __post_init__(self) -> None:
        from ruinlab.distributions.from_scipy._counts import count_law
        from ruinlab.distributions.from_scipy._reading import frozen

        counts, claims = frozen(self.counts), as_law("claims", self.claims)
        number, parameters = count_law(counts)
        check.store(self, counts=counts, claims=claims, _number=number, _events=((1.0, (claims,)),))
        check.store(self, _name=f"AggregateClaims(counts={parameters!r}, claims={claims!r})")

    def _draw_numbers(self, count: int, rng: np.random.Generator) -> Whole:
        return self.counts.rvs(count, random_state=rng).astype(np.int64)

    def _new_lattice(self, level: int, cells: int) -> Table:
        """Equal claims need no transform, which is slow for a widely spread table of counts."""
        from ruinlab.distributions.from_scipy._counts import Tabulated

        (low, high), number = self.claims.support, self._number
        if low == high and isinstance(number, Tabulated) and not number.masses[2]:
            return Table.of_multiples(low, *number.masses[:2])
        return super()._new_lattice(level, cells)

    def _scaled(self, factor: float) -> Law:
        return replace(self, claims=self.claims._scaled(factor))
