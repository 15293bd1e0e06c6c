"""Integrals of a function on [0, ∞) that may have jumps, kinks, spikes and a long tail."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from ruinlab._checks import Array

NEGLIGIBLE = 1e-200
_MAX_PANELS = 20_000  # Only a function whose values are noisy asks for more.
_CHUNK = 65_536

# Lobatto's rule is as accurate as Gauss's with four points, but it also looks at a panel's ends.
_LOBATTO_POINTS = (1 + np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])) / 2
_LOBATTO_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180


@cache
def _rule(order: int) -> tuple[Array, Array]:
    points, weights = leggauss(order)
    return (points + 1) / 2, weights / 2


def gauss(left: Array, right: Array, order: int = 4) -> tuple[Array, Array]:
    """The points and weights of Gauss's rule, with a row for each interval."""
    points, weights = _rule(order)
    width = (right - left)[:, None]
    return left[:, None] + width * points, width * weights


class Integrals:
    """Cuts the line at `knots`, between which Gauss's rule integrates f to about 13 digits.

    f may jump at `jumps`, is 0 past the `support`, and changes on about the scale `typical`.
    A tail that falls like x ** -power is continued by that formula past the last knot.

    >>> integrals = Integrals(lambda x: (1 + x) ** -1.01, (0, math.inf), 1, np.zeros(0))
    >>> integrals.beyond(np.zeros(1)).round(7)
    array([100.])
    """

    def __init__(
        self,
        f: Callable[[Array], Array],
        support: tuple[float, float],
        typical: float,
        jumps: Array,
    ) -> None:
        self._f, self.power = f, math.inf
        low, end = support
        with np.errstate(over="ignore"):
            points = np.ldexp(float(typical), np.arange(-60, 900))
        points = points[points < min(end, 1e300)]
        if end == math.inf:
            end = self._find_end(points[points >= typical])
        knots = np.concatenate([[0, low, end], points[points > low], jumps])
        self.knots = self._refined(np.unique(knots[knots <= end]))
        self._last = float(self.f(self.knots[-1:])[0]) if self.power < math.inf else 0.0
        panels = self._between(self.knots[:-1], self.knots[1:])
        self._from_knot = np.cumsum(np.append(panels, self.remainder(0))[::-1])[::-1]

    def f(self, x: Array) -> Array:
        with np.errstate(over="ignore", divide="ignore"):
            return self._f(x.ravel()).reshape(x.shape)

    def remainder(self, degree: int) -> float:
        """The integral of x ** degree f(x) past the last knot."""
        if self.power < degree + 1 + 1e-9:
            return math.inf
        end = float(self.knots[-1])
        return self._last * end * end**degree / (self.power - degree - 1)

    def beyond(self, x: Array) -> Array:
        """The integral of f from each x to infinity, with relative accuracy."""
        end = self.knots[-1]
        within = np.minimum(x, end)
        after = np.searchsorted(self.knots, within)
        total = self._from_knot[after] + self._between(within, self.knots[after])
        if 1 < self.power < math.inf:
            return total * (end / np.maximum(x, end)) ** (self.power - 1)
        return total

    def nodes(self, edges: Array, order: int = 8) -> tuple[Array, Array]:
        """Points and weights from the first edge to the last, for f times a smooth function."""
        cuts = self._cuts(edges)
        points, weights = gauss(cuts[:-1], cuts[1:], order)
        return points.ravel(), weights.ravel()

    def cells(self, edges: Array) -> tuple[Array, Array]:
        """Over each cell, the mean of f, and of f times a ramp that rises from 0 to 1."""
        cuts, widths = self._cuts(edges), np.diff(edges)
        owner = np.searchsorted(edges, cuts[:-1], side="right") - 1
        plain, ramped = np.zeros((2, len(owner)))
        for first in range(0, np.searchsorted(cuts[:-1], self._reach), _CHUNK):
            part = slice(first, first + _CHUNK)
            x, weights = gauss(cuts[:-1][part], cuts[1:][part])
            left, width = edges[owner[part], None], widths[owner[part], None]
            terms = weights / width * self.f(x)
            plain[part], ramped[part] = terms.sum(1), (terms * ((x - left) / width)).sum(1)
        return np.bincount(owner, plain).astype(float), np.bincount(owner, ramped).astype(float)

    @property
    def _reach(self) -> float:
        return float(self.knots[-1]) if self.power == math.inf else math.inf

    def _cuts(self, edges: Array) -> Array:
        return np.union1d(edges, self.knots[(self.knots > edges[0]) & (self.knots < edges[-1])])

    def _between(self, left: Array, right: Array) -> Array:
        x, weights = gauss(left, right)
        return (weights * self.f(x)).sum(axis=1)

    def _find_end(self, points: Array) -> float:
        """Follow f through doubling points until it dies out. Note whether it fell like a power."""
        values = np.zeros(0)
        for first in range(0, len(points), 32):
            values = np.append(values, self.f(points[first : first + 32]))
            if values[-1] <= NEGLIGIBLE:
                break
        last = np.flatnonzero(values > NEGLIGIBLE).max(initial=0)
        if last > 20 and values[last - 2 : last].all():
            before, power = np.log2(values[last - 2 : last] / values[last - 1 : last + 1])
            if abs(power - before) <= 0.01 * power:
                self.power = float(power)
                return float(points[last])
        return float(points[min(last + 1, len(points) - 1)])

    def _refined(self, knots: Array) -> Array:
        """Halve each panel until two rules agree on it."""
        left, right, added = knots[:-1], knots[1:], [np.zeros(0)]
        while left.size and sum(map(len, added)) < _MAX_PANELS:
            width = right - left
            x = left[:, None] + width[:, None] * _LOBATTO_POINTS
            x[:, -1] = np.maximum(left, right * (1 - 1e-13))  # Stay this side of a jump.
            values = self.f(x)
            error = abs(width * (values @ _LOBATTO_WEIGHTS) - self._between(left, right))
            rough = error > 1e-13 * (values.max(axis=1) + NEGLIGIBLE) * right
            rough &= (left > 0) & (width > 1e-12 * right)
            added.append(middle := (left + width / 2)[rough])
            left, right = np.append(left[rough], middle), np.append(middle, right[rough])
        return np.sort(np.concatenate([knots, *added]))
