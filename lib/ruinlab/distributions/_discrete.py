"""Laws on finitely many amounts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruinlab import _checks as check
from ruinlab._checks import Array
from ruinlab.distributions._integrals import log_mean_exp
from ruinlab.distributions._law import Corners, Derived, Law, gathered


class Weighted(Law):
    """Distinct amounts in rising order, with positive weights in any unit."""

    atoms: Array
    _tails: Array  # P(X ≥ amount) for each amount, and then 0.

    def __init__(self, amounts: Array, weights: Array) -> None:
        tails, masses = np.append(np.cumsum(weights[::-1])[::-1], 0), weights / weights.sum()
        check.store(self, atoms=amounts, _atoms=(amounts, masses), _tails=tails / tails[0])
        check.store(self, support=(float(amounts[0]), float(amounts[-1])), mgf_limit=math.inf)
        amounts.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        return type(other) is Weighted and all(map(np.array_equal, self._atoms, other._atoms))

    def __hash__(self) -> int:
        """Quick however many amounts there are, since solvers look laws up often."""
        return hash((len(self.atoms), self.support))

    def __repr__(self) -> str:
        return "(a table of {:,} values from {:g} to {:g})".format(len(self.atoms), *self.support)

    def mean(self) -> float:
        return self._typical

    def variance(self) -> float:
        return float(self._atoms[1] @ (self.atoms - self.mean()) ** 2)

    @cached_property
    def _typical(self) -> float:
        return float(self._atoms[1] @ self.atoms)

    def _survival(self, x: Array) -> Array:
        return self._tails[np.searchsorted(self.atoms, x, side="right")]

    def _log_mgf(self, r: float) -> float:
        return log_mean_exp(r * self.atoms, self._atoms[1])

    def _exceeded(self, chance: Array) -> Array:
        return self.atoms[np.searchsorted(-self._tails[1:-1], -chance)]

    def _changed(self, change: Callable[[Array], Array], threshold: float = -1) -> Law:
        """The same kind of law, on the changed values of the amounts above a threshold."""
        kept = self.atoms > threshold
        return Weighted(*gathered([(change(self.atoms[kept]), self._atoms[1][kept])]))

    def _scaled(self, factor: float) -> Law:
        return self._changed(lambda x: factor * x)

    def _mapped(self, name: str, corners: Corners, slope: float) -> Law:
        def change(x: Array) -> Array:
            """100.1 less 100 must come to 0.1, or a total of such claims loses its lattice."""
            y, taken = Derived(self, name, corners, slope)._forward(x), np.subtract(*corners[-1])
            short = y.round(11 - int(math.log10(taken or 1)))
            return np.where(abs(short - y) < np.minimum(4e-16 * x, taken), short, y)

        return self._changed(change)

    def _above(self, threshold: float) -> Law:
        return self._changed(lambda x: x, threshold)

    def _tilted(self, r: float) -> Law:
        weights = self._atoms[1] * np.exp(r * self.atoms - (r * self.atoms).max())
        return Weighted(self.atoms[weights > 0], weights[weights > 0])


@dataclass(frozen=True, kw_only=True)
class Constant(Weighted):
    """An amount that is always the same.

    >>> Constant(value=2).survival([1, 2])
    array([1., 0.])
    """

    value: float

    def __post_init__(self) -> None:
        check.store(self, value=check.size("value", self.value))
        super().__init__(np.array([self.value]), np.ones(1))

    def _changed(self, change: Callable[[Array], Array], threshold: float = -1) -> Law:
        return Constant(value=change(self.atoms)[0])

    def _log_mgf(self, r: float) -> float:
        return r * self.value

    def _draw(self, count: int, rng: np.random.Generator) -> Array:
        return np.full(count, self.value)

    def _tilted(self, r: float) -> Law:
        return self


@dataclass(frozen=True, repr=False)
class Empirical(Weighted):
    """The law that picks one of the observed `values`, each with the same chance.

    The values are kept in rising order. The variance is the law's own, with divisor n.
    The masked values of a masked array are left out.

    >>> Empirical([4, 1, 1, 2]).survival(1)
    0.5
    """

    values: Sequence[float] | Array

    def __post_init__(self) -> None:
        given = self.values
        unmasked = given.compressed() if isinstance(given, np.ma.MaskedArray) else given
        values = np.sort(check.finite_list("values", unmasked, low=0))
        check.size("The largest of values", values[-1])
        check.store(self, values=tuple(values.tolist()))
        amounts, counts = np.unique(values, return_counts=True)
        super().__init__(amounts, counts.astype(float))

    __hash__ = Weighted.__hash__

    def __repr__(self) -> str:
        if len(self.values) <= 8:
            return f"Empirical({list(self.values)})"
        return "Empirical({:,} values from {:g} to {:g})".format(len(self.values), *self.support)

    @cached_property
    def _sorted(self) -> Array:
        return np.asarray(self.values)

    def _from_uniform(self, p: Array) -> Array:
        return self._sorted[(p * len(self.values)).astype(np.intp)]

    def _changed(self, change: Callable[[Array], Array], threshold: float = -1) -> Law:
        return Empirical(change(self._sorted[self._sorted > threshold]))
