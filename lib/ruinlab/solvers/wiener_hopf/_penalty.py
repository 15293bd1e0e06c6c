"""The mean penalty of a loss X that finds the surplus at y: ω(y) = E[w(y, X − y); X > y].

Both w and the law may jump anywhere, and the law is known only by its survival function S. So an
interval is halved until w and S are each close to the quartic through five points, and then
∫ w dS is that of the two quartics. Large atoms are taken out first, and summed exactly. ω in turn
is held as quartics, on intervals that are halved in the same way.

A heavy tail is followed for 30 powers of ten. What lies beyond is summed as a geometric series,
which is how a mean is found to be infinite.

Source: Gerber and Shiu (1998), for ω. Chapter 8, "When ruin comes, and how deep", has the penalty.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial.polynomial import polyval

from ruinlab._checks import Array
from ruinlab.distributions import Law
from ruinlab.distributions._integrals import Integrals
from ruinlab.errors import RuinError

Penalty: TypeAlias = Callable[[Array, Array], Array]  # Its values are not negative.

# Lobatto's. At equal steps, a staircase could pass for a straight line.
_POINTS = (1 + np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])) / 2
_TO_QUARTIC = np.linalg.inv(np.vander(_POINTS, increasing=True))
_POWERS = np.arange(5.0)
_STIELTJES = _TO_QUARTIC.T @ (_POWERS / np.maximum(_POWERS[:, None] + _POWERS, 1)) @ _TO_QUARTIC
_SIMPSON = np.array([[-3, 4, -1], [-4, 0, 4], [1, -4, 3]]) / 6  # The same for two quadratics.
_MAX_ATOMS = 2000
_MAX_INTERVALS = 2**21


class Infinite(Exception):
    """The mean of the penalty is infinite."""


class MeanPenalty:
    """ω for a loss of this law, less an `offset` that comes with it, for capitals up to `top`.

    Far out, a surplus y counts with the weight exp(−`rate` y). `whole` is ω's weighted area.
    """

    def __init__(self, penalty: Penalty, law: Law, offset: float, top: float, rate: float) -> None:
        self._penalty, self._law, self._offset = penalty, law, offset
        self._unit = unit = law._typical / 16
        amounts, masses = law._atoms
        kept = np.sort(np.argsort(-masses / (masses + law._survival(amounts)))[:_MAX_ATOMS])
        self._atoms, self._masses = amounts[kept] - offset, masses[kept]
        self._is_discrete = self._masses.sum() > 1 - 1e-12
        wider, self.whole, self._rest = 1 + top / unit / 1e3, 0.0, 0.0
        end = self._end(1e15 * wider, 1e-100)
        self._deepest = min(
            max(self._end(1e30 * wider, 1e-250), 1.5 * end), law.support[1] - offset
        )
        # A total's table stops at about 1e-13. Only a heavy tail is known beyond that.
        is_lost = law._least_chance > 1e-14 and self._end(1e30, 1e-20) < 10 * self._end(1e30, 1e-12)
        if is_lost:
            self._deepest = end = self._end(1e30, 1e-12)
        self._is_cut = not is_lost and self._deepest < law.support[1] - offset
        end = min(end, 12 * top + 400 / rate + 100 * unit if rate else math.inf)
        if end <= 0:
            return
        self._look_for_a_pole()
        sizes = unit * np.array([1e-3, 16, 160])
        self._marks = _breaks(lambda d, y: penalty(y, d), sizes, unit, self._deepest)
        last = end / 1.1 ** np.arange(4)[::-1]
        knots = unit * np.expm1(np.arange(0, math.log1p(last[0] / unit), 1 / 8))
        jumps = np.subtract.outer(self._atoms, np.append(0, self._marks)).T.ravel().clip(0, end)
        jumps = np.append(jumps[jumps > 0][:10_000], _breaks(penalty, sizes, unit, end))
        self._fit(np.unique(np.concatenate([knots, last, jumps])), rate)
        x, weights = self._areas.nodes(last)
        parts = np.bincount(last.searchsorted(x) - 1, weights * self.at(x) * np.exp(-rate * x))
        if is_lost:
            worst = penalty(np.array([unit, end]), np.array([self._deepest, unit]))
            if 1e-12 * end * (worst @ np.exp([0, -rate * end])) > 1e-5 * self.whole:
                raise _unconfirmed()
        elif end < law.support[1] - offset:
            self._rest = float(_remainder(np.atleast_2d(parts * 1.0), np.array([self.whole]))[0])

    def between(self, edges: Array) -> Array:
        """The integral of ω over each cell."""
        if not self.whole:
            return np.zeros(len(edges) - 1)
        rest = self._rest * np.diff(edges > self._knots[-1])
        return self._areas.cells(edges, 1, 0)[0] * np.diff(edges) + rest

    @np.errstate(invalid="ignore")
    def _look_for_a_pole(self) -> None:
        """The mean is infinite if w grows as fast as the tail falls, or like 1/deficit at 0."""
        y, near = np.full(2, self._unit), self._unit * np.array([1e-20, 1e-30])
        far = self._deepest * np.array([0.9, 1])
        for deficit, chance, is_reached in [
            (near, near, not self._is_discrete),
            (far, self._law._survival(far), self._is_cut),
        ]:
            inner, outer = self._penalty(y, deficit) * chance
            if is_reached and 0 < inner * (1 - 1e-9) <= outer:
                raise Infinite

    def _end(self, size: float, chance: float) -> float:
        """The greatest loss, unless that is past so many typical ones or is so unlikely."""
        law = self._law
        x = law._typical * np.geomspace(1, size, 1000)
        cut = x[np.argmax(np.append(law._survival(x[1:]) < chance, True))]
        is_bounded = law.support[1] < (math.inf if cut == x[-1] else 1.2 * cut)
        return (law.support[1] if is_bounded else float(cut)) - self._offset

    def _fit(self, knots: Array, rate: float) -> None:
        left, right = knots[:-1], knots[1:]
        done: list[tuple[Array, Array]] = []
        while left.size:
            width = right - left
            y = left[:, None] + width[:, None] * _POINTS.clip(1e-7, 1 - 1e-7)  # Inside a jump.
            values = np.hstack([*map(self._exactly, _pieces(y.ravel(), 64))]).reshape(y.shape)
            weight = np.exp(-rate * left)
            if not done:
                self.whole = float(width * weight @ values.mean(axis=1))
            error = abs(values @ _TO_QUARTIC[-1]) / 170 * width
            noise = 1e-11 * self.whole * np.maximum(1, self._law._least_chance * 1e10)
            is_rough = error > 1e-7 * values.max(axis=1) * (right + self._unit) / 8 + noise
            done.append((left[~is_rough], values[~is_rough] @ _TO_QUARTIC.T))
            middle = (left + width / 2)[is_rough]
            left, right = np.append(left[is_rough], middle), np.append(middle, right[is_rough])
            if len(done) > 40 or len(left) > 20_000:
                raise _unconfirmed()
        starts, rows = (np.concatenate(each) for each in zip(*done, strict=True))
        order = starts.argsort()
        self._knots, self._quartics = np.append(starts[order], knots[-1]), rows[order].T
        self._areas = Integrals(self.at, self._knots)

    def at(self, y: Array) -> Array:
        """ω."""
        if not self.whole:
            return 0 * y
        knots = self._knots
        i = np.minimum(knots.searchsorted(y, side="right"), len(knots) - 1) - 1
        place = np.minimum((y - knots[i]) / (knots[i + 1] - knots[i]), 1)
        return polyval(place, self._quartics[:, i], tensor=False) * (y < knots[-1])

    def _exactly(self, y: Array) -> Array:
        asked, atom = np.nonzero(y[:, None] < self._atoms)
        each = self._masses[atom] * self._penalty(y[asked], self._atoms[atom] - y[asked])
        total = np.bincount(asked, each, len(y)).astype(float)
        if not self._is_discrete:
            total = self._with_the_rest(y, total)
        if np.isinf(total).any():
            raise Infinite
        return total

    def _with_the_rest(self, y: Array, total: Array) -> Array:
        """Add the integral over the rest of the law, in the variable t = ln(1 + deficit/unit)."""
        ends = np.log1p((self._deepest - y) / self._unit)[:, None]
        last = ends - np.minimum(0.1, ends / 4) * np.arange(4)[::-1]
        # A break in w may be at a fixed deficit, or at a fixed loss.
        marks = np.hstack([self._marks - 0 * y[:, None], self._marks - y[:, None]])
        marks = np.log1p(marks.clip(0) / self._unit).clip(0, last[:, :1])
        edges = np.sort(
            np.hstack([last[:, :1] * np.linspace(0, 1, 32, endpoint=False), marks, last])
        )
        is_wide, tail = np.diff(edges) > 0, np.zeros(0)
        owner, left, right = np.nonzero(is_wide)[0], edges[:, :-1][is_wide], edges[:, 1:][is_wide]
        chance = self._law._survival(y + self._offset)
        for depth in range(36):
            parts, errors, masses, least = self._intervals(y[owner], left, right)
            if np.isinf(parts).any():
                raise Infinite
            at_least = total + np.bincount(owner, least, len(y))  # A rough part may be far out.
            tail = tail if depth else parts[np.bincount(owner).cumsum()[:, None] - [3, 2, 1]]
            # Where much of the law lies, look closely even if w seems smooth.
            is_rough = (right - left > 0.25) & (masses > 1e-6 * chance[owner])
            is_rough |= errors > 3e-8 * abs(at_least[owner])
            total = total + np.bincount(owner, parts * ~is_rough, len(y))
            if not is_rough.any():
                return total + (_remainder(tail, total) if self._is_cut else 0)
            owner, left, right = owner[is_rough], left[is_rough], right[is_rough]
            middle = (left + right) / 2
            left, right = np.append(left, middle), np.append(middle, right)
            owner = np.tile(owner, 2)
            if len(owner) > _MAX_INTERVALS:
                break
        raise _unconfirmed()

    @np.errstate(over="ignore", invalid="ignore")
    def _intervals(self, y: Array, left: Array, right: Array) -> tuple[Array, ...]:
        """On each: the integral, its error past rounding, the mass, and that times the least w."""
        t = left[:, None] + (right - left)[:, None] * _POINTS
        t[:, 0] = np.where(left, left, 1e-6 * right)  # No loss leaves a deficit of exactly 0.
        deficit, before = self._unit * np.expm1(t), y.repeat(5).reshape(t.shape)
        w = self._penalty(before.ravel(), deficit.ravel()).reshape(t.shape)
        loss = before + np.where(left[:, None] + _POINTS, deficit, 0)
        loss *= 1 + 1e-12  # So that rounding cannot put it on both sides of an atom.
        tails = self._law._survival(loss.ravel() + self._offset).reshape(t.shape)
        of_atoms = np.append(np.cumsum(self._masses[::-1])[::-1], 0)
        below = of_atoms[self._atoms.searchsorted(loss, side="right")] - tails
        below -= below[:, :1]
        fine, masses = ((w @ _STIELTJES) * below).sum(axis=1), below[:, -1]
        coarse = ((w[:, ::2] @ _SIMPSON) * below[:, ::2]).sum(axis=1)
        noise = (w * (1e-14 * tails + 1e-13 * (self._law._least_chance > 1e-14))).max(axis=1)
        parts = np.where(np.isinf(w).any(axis=1), np.where(masses > 0, math.inf, 0), fine)
        return parts, abs(fine - coarse) / 8 - noise, masses, np.nan_to_num(w.min(axis=1)) * masses


@np.errstate(invalid="ignore")
def _breaks(w: Penalty, others: Array, unit: float, end: float) -> Array:
    """The first few places where w jumps or turns in its first argument, to 1 part in 10,000.

    Halving would find one jump, but could miss a narrow band between two.
    """
    x = unit * np.exp(np.arange(-10, min(math.log(end / unit), 16), 1e-4))
    values = np.array([w(x, np.full(len(x), other)) for other in others])
    rises, bends = abs(np.diff(values)), abs(np.diff(values, 2))
    is_break = bends > np.maximum(rises[:, 1:], rises[:, :-1]) / 2 + 1e-9 * values[:, 1:-1]
    return x[1:-1][is_break.any(axis=0)][:40]


@np.errstate(divide="ignore", invalid="ignore")
def _remainder(parts: Array, totals: Array) -> Array:
    """What follows three `parts` of an integral, if they start a geometric series."""
    matters = parts[:, -1] > 1e-12 * abs(totals)
    ratios = parts[matters, 1:] / parts[matters, :-1]
    if ((ratios > 1 - 1e-7) & (parts[matters, :-1] > 0)).all(axis=1).any():
        raise Infinite
    guesses, rest = parts[matters, -1:] * ratios / (1 - ratios), np.zeros(len(parts))
    rest[matters] = guesses[:, 1]
    if not (abs(np.diff(guesses))[:, 0] < 1e-6 * (totals + rest)[matters]).all():
        raise _unconfirmed()
    return rest


def _pieces(values: Array, size: int) -> Iterator[Any]:
    return (values[first : first + size] for first in range(0, len(values), size))


def _unconfirmed() -> RuinError:
    return RuinError(
        "The mean of the penalty cannot be confirmed, and may be infinite. The penalty has a pole "
        "or very many jumps, or it grows about as fast as the tail of the claims falls."
    )
