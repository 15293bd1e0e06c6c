"""A law of amounts, and the laws that its own methods make from it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, wraps
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ruinlab import _checks as check
from ruinlab._checks import VAST, Array, Seed
from ruinlab.distributions._formula import Formula
from ruinlab.distributions._integrals import Integrals, doublings, integrals_of, least
from ruinlab.distributions._phases import Phases
from ruinlab.errors import RuinError

Corners: TypeAlias = tuple[tuple[float, float], ...]

MAX_DRAWS = 200_000_000


class Law:
    """The distribution of an amount X that cannot be negative.

    For a law of your own, subclass this and write `survival`, for an array of amounts. All else
    is found from that. If they apply, set `support`, `atoms` and `mgf_limit` too.

    >>> import numpy as np
    >>> import ruinlab as rl
    >>> class Weibull(rl.Law):
    ...     def survival(self, x):
    ...         return np.exp(-np.sqrt(x))
    >>> round(Weibull().mean(), 9), round(Weibull().variance(), 9)
    (2.0, 20.0)
    """

    @cached_property
    def support(self) -> tuple[float, float]:
        """The least and the greatest amount."""
        if type(self).survival is Law.survival:
            return 0.0, math.inf
        return 0.0, Formula(self, self._as_written, 0.0, math.inf).greatest

    @cached_property
    def atoms(self) -> Sequence[float] | Array:
        """The amounts that have a probability of their own."""
        return ()

    @cached_property
    def mgf_limit(self) -> float:
        """The r at which `mgf` ends: 0 for a heavy tail, and `math.inf` for a bounded law."""
        if self.support[1] == math.inf:
            raise RuinError(
                f"The tail of {self!r} is unknown: no calculation can tell whether its moment "
                "generating function is finite for r > 0, so neither that nor an adjustment "
                "coefficient is given. A cap, as in model.claims.capped(limit), gives it both, and "
                "so does mgf_limit in a subclass of Law. Over a finite horizon, estimate_ruin "
                "needs neither."
            )
        return math.inf

    @np.errstate(over="ignore", divide="ignore")
    def survival(self, x: ArrayLike) -> Any:
        """P(X > x)."""
        x = check.array("x", x)
        result = np.where(x < 0, 1.0, 0.0)
        inside = (x >= 0) & (x < math.inf)
        result[inside] = np.clip(self._survival(x[inside]), 0, 1)
        return check.answer(result)

    def mean(self) -> float:
        """E[X], which may be `math.inf`."""
        low, high = self.support
        return min(low + float(self._stop_loss(np.array([float(low)]))[0]), high)

    @np.errstate(over="ignore")
    def variance(self) -> float:
        """Var[X], which may be `math.inf`."""
        mean, remainder = self.mean(), self._integrals.remainder(1)
        if math.inf in (mean, remainder):
            return math.inf
        # Measuring from the mean leaves nothing to cancel.
        x, weights = self._integrals.nodes(np.array([0, mean, self._last]))
        return 2 * (float((weights * (self._survival(x) - (x < mean))) @ (x - mean)) + remainder)

    @np.errstate(over="ignore")
    def mgf(self, r: ArrayLike) -> Any:
        """The moment generating function E[exp(r X)]; `math.inf` where that diverges."""
        r = check.sizes("r", check.finite("r", r), low=-math.inf)
        logs = np.array([self._log_mgf(float(each)) for each in r.flat])
        return check.answer(np.exp(logs).reshape(r.shape))

    def sample(self, size: int | tuple[int, ...], rng: Seed = None) -> Array:
        """An array of independent draws. `rng` is a seed or a NumPy Generator."""
        shape = [check.whole("size", n, 0) for n in (size if isinstance(size, tuple) else [size])]
        count = math.prod(shape)
        if count > MAX_DRAWS:
            raise check.refusal("size", size, f"at most {MAX_DRAWS:,} draws at a time")
        return self._draw(count, check.generator(rng)).reshape(shape)

    def quantile(self, p: ArrayLike) -> Any:
        """The least x with P(X ≤ x) ≥ p: the value at risk. At 0 and 1, the ends of the support.

        >>> import ruinlab as rl
        >>> rl.Empirical([1, 2, 3, 4, 10]).quantile([0.6, 0.61])
        array([3., 4.])
        """
        p = check.array("p", p, 0, 1)
        result = np.where(p == 0, *map(float, self.support))
        inside = (p > 0) & (p < 1)
        result[inside] = self._quantile(p[inside])
        return check.answer(result)

    def tail_value_at_risk(self, p: ArrayLike) -> Any:
        """The mean of the quantiles above p. It counts only the part of an atom that is above p.

        >>> import ruinlab as rl
        >>> round(rl.Empirical([1, 2, 3, 4, 10]).tail_value_at_risk(0.7), 12)
        8.0
        """
        p = check.array("p", p, 0, 1)
        if self.mean() == math.inf:
            return check.answer(np.full(p.shape, math.inf))
        result = np.array(self.quantile(p))
        inside = (p < 1) & (result < math.inf)
        result[inside] += self._stop_loss(result[inside]) / (1 - p[inside])
        return check.answer(np.minimum(result, self.support[1]))

    def scaled(self, factor: float) -> "Law":
        """The law of factor × X: the share of a claim kept under a quota, or a change of unit.

        >>> import ruinlab as rl
        >>> rl.Erlang(shape=2, rate=1).scaled(0.5)
        Erlang(shape=2, rate=2.0)
        """
        factor = check.size("factor", factor)
        if not factor:
            return self.capped(0)
        return self if factor == 1 else self._scaled(factor)

    def capped(self, limit: float) -> "Law":
        """The law of min(X, limit): the part of a claim kept under an excess-of-loss cover.

        >>> import ruinlab as rl
        >>> round(rl.Pareto(shape=1, scale=1).capped(9).mean(), 6)
        2.302585
        """
        limit = check.limit("limit", limit)
        return self if limit >= self.support[1] else self._capped(limit)

    def layer(self, limit: float, *, excess_of: float) -> "Law":
        """The law of min((X − excess_of)₊, limit): what a cover pays, which is often 0.

        >>> import ruinlab as rl
        >>> rl.Empirical([1, 4, 10]).layer(5, excess_of=2)
        Empirical([0.0, 2.0, 5.0])
        """
        limit, start = check.limit("limit", limit), check.limit("excess_of", excess_of)
        if not limit or not 0 < start < self.support[1]:
            return self.capped(0 if start else limit)
        top = ((max(start + limit, math.nextafter(start, VAST)), limit),) * (limit < math.inf)
        name = f"{self!r}.layer({limit!r}, excess_of={start!r})"
        return self._mapped(name, ((0.0, 0.0), (start, 0.0), *top), 0.0 if top else 1.0)

    def net_of_layer(self, limit: float, *, excess_of: float) -> "Law":
        """The law of X less its `layer`: what is kept, both below the cover and above it.

        >>> import ruinlab as rl
        >>> rl.Empirical([1, 4, 10]).net_of_layer(5, excess_of=2)
        Empirical([1.0, 2.0, 5.0])
        """
        limit, start = check.limit("limit", limit), check.limit("excess_of", excess_of)
        if not limit or start + limit >= self.support[1]:
            return self.capped(start) if limit else self
        name = f"{self!r}.net_of_layer({limit!r}, excess_of={start!r})"
        return self._mapped(name, ((0.0, 0.0), (start, start), (start + limit, start)), 1.0)

    def above(self, threshold: float) -> "Law":
        """The law of X given that X > threshold. The threshold is not subtracted.

        >>> import ruinlab as rl
        >>> rl.Exponential(rate=1).above(3).mean()
        4.0
        """
        threshold, (low, high) = check.size("threshold", threshold), self.support
        if threshold >= high:
            raise check.refusal("threshold", threshold, f"below the greatest amount, {high:g}")
        return self if threshold <= low and self._chance(threshold) == 1 else self._above(threshold)

    def __init_subclass__(cls) -> None:
        """A subclass's `survival` is a formula. Callers get it with the usual checks around it."""
        if "survival" not in vars(cls):
            return
        if cls._survival is not Law._survival:
            raise RuinError(
                f"{cls.__name__} cannot change a built-in law's survival: subclass Law."
            )
        formula = cls.survival

        @wraps(formula)
        def survival(self: Law, x: ArrayLike) -> Any:
            is_from_super = type(self).survival is not survival
            return formula(self, x) if is_from_super else Law.survival(self, x)

        setattr(cls, "survival", survival)  # noqa: B010

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def __setattr__(self, name: str, value: object) -> None:
        if "_formula" in vars(self):  # What has been found from the formula would be out of date.
            raise RuinError(f"{name} cannot be changed once {self!r} is in use. Make a new law.")
        super().__setattr__(name, value)

    # What solvers may ask besides. Arrays are flat, finite and not negative. A built-in law
    # writes `_survival`, and overrides a default only where it has a closed form.

    _least_chance = 1e-100  # The smallest probability in the tail that has relative accuracy.

    def _survival(self, x: Array) -> Array:
        return self._formula(x)

    @cached_property
    def _typical(self) -> float:
        """A finite amount of the law's own size, so that no search depends on the unit."""
        return float(self._exceeded(np.array([self._chance(0) / 2]))[0])

    @cached_property
    def _atoms(self) -> tuple[Array, Array]:
        """The `atoms` in rising order, and their probabilities."""
        amounts = np.unique(np.asarray(self.atoms, dtype=float))
        after = self._survival(amounts * (1 + 1e-14))
        before = np.where(amounts > 0, self._survival(amounts * (1 - 1e-14)), 1)
        masses = np.minimum(before, np.append(1, after[:-1])) - after
        return amounts[masses > 0], masses[masses > 0]

    @cached_property
    def _phases(self) -> Phases | None:
        """The law as phases, if it is phase-type and within the limit on their number."""
        return None

    def _stop_loss(self, x: Array, cap: float = math.inf) -> Array:
        """E[(min(X, cap) − x)₊]."""
        if cap == math.inf:
            return self._integrals.beyond(x)
        return Integrals(self._survival, self._cuts(np.array([0, cap]))).beyond(x)

    def _cells(self, edges: Array, terms: int = 1, about: float = 0.0) -> Array:
        """The law on a lattice: row 0 is the mean of P(X > x) over each cell.

        Those are the tails of an amount that is shared between the two nearest lattice points so
        as to keep its mean. Row j has the factor (d − about)ʲ, where d runs from 0 to 1 in a cell.
        """
        return self._integrals.cells(edges, terms, about)

    def _cuts(self, edges: Array) -> Array:
        """These edges, and enough between them for P(X > x) to be smooth in each cell."""
        return self._integrals_to(edges[-1]).cuts(edges)

    @cached_property
    def _last(self) -> float:
        """An amount past which P(X > x) is negligible."""
        return float(self._integrals.knots[-1])

    def _log_mgf(self, r: float) -> float:
        """ln E[exp(r X)], from E[exp(r(X − low))] = 1 + r ∫ exp(r(x − low)) P(X > x) dx."""
        if r > 0 and r >= self.mgf_limit:
            return math.inf
        low, end = self.support[0], self._tilted_end(r)
        if not r or end <= low:
            return r * low
        log_area = self._log_area(r, low, end)
        if r > 0:
            return r * low + float(np.logaddexp(0, log_area))
        if log_area < math.log(0.5):
            return r * low + math.log1p(-math.exp(log_area))
        x, weights = self._nodes(r, low, end)  # A small mean comes from P(X ≤ x) instead.
        below = float(-r * weights * np.exp(r * (x - low)) @ (1 - self._survival(x)))
        return r * low + math.log(max(below, 0) + math.exp(r * (end - low)))

    @np.errstate(over="ignore", divide="ignore")
    def _exceeded(self, chance: Array) -> Array:
        """The least x with P(X > x) ≤ chance, which may be far smaller than 1 − p can be."""
        return least(lambda x: self._survival(x) <= chance, *self.support, len(chance))

    def _quantile(self, p: Array) -> Array:
        """The allowance keeps the rounding of p, or of a sum of masses, from skipping an atom."""
        allowance = np.minimum(2e-15, 1e-3 * (1 - p)) if len(self.atoms) else 0
        return self._exceeded(np.minimum(1 - p + allowance, 1))

    def _from_uniform(self, p: Array) -> Array:
        """Turn uniform numbers in [0, 1) into draws that move little when a parameter does."""
        return self._quantile(p)

    def _draw(self, count: int, rng: np.random.Generator) -> Array:
        """Independent draws, by the quickest means."""
        return self._from_uniform(rng.random(count))

    # The rest serves those defaults.

    def _scaled(self, factor: float) -> "Law":
        return Derived(self, f"{self!r}.scaled({factor!r})", slope=factor)

    def _capped(self, limit: float) -> "Law":
        return self._mapped(f"{self!r}.capped({limit!r})", ((0.0, 0.0), (limit, limit)), 0.0)

    def _mapped(self, name: str, corners: Corners, slope: float) -> "Law":
        return Derived(self, name, corners, slope)

    def _above(self, threshold: float) -> "Law":
        if self._chance(threshold) < self._least_chance:
            wanted = f"an amount that is exceeded with probability at least {self._least_chance:g}"
            raise check.refusal("threshold", threshold, wanted)
        return Derived(self, f"{self!r}.above({threshold!r})", threshold=threshold)

    def _tilted(self, r: float) -> "Law | None":
        """The closed form that `tilted` uses, if there is one."""
        return None

    def _as_written(self, x: Array) -> Any:
        survival = type(self).survival
        return getattr(survival, "__wrapped__", survival)(self, x)

    @cached_property
    def _formula(self) -> Formula:
        if type(self).survival is Law.survival:
            raise RuinError(
                f"{type(self).__name__} needs a method survival(self, x), for P(X > x)."
            )
        return Formula(self, self._as_written, *self.support)

    @cached_property
    def _integrals(self) -> Integrals:
        return integrals_of(self._survival, self.support, self._typical, self._atoms[0])

    def _integrals_to(self, end: float) -> Integrals:
        """A heavy tail has thousands of knots, which are of no use below a cap."""
        return self._body if 0 < end <= 64 * self._typical < self.support[1] else self._integrals

    @cached_property
    def _body(self) -> Integrals:
        ends = self.support[0], 64 * self._typical
        return integrals_of(self._survival, ends, self._typical, self._atoms[0])

    def _chance(self, x: float) -> float:
        return float(Law.survival(self, x)) if x >= 0 else 1.0

    @np.errstate(over="ignore", divide="ignore")
    def _log_survival(self, x: Array) -> Array:
        return np.log(self._survival(x))

    def _tilted_end(self, r: float) -> float:
        """An amount past which exp(r x) P(X > x) is negligible."""
        low, high = self.support
        if r <= 0 or high < math.inf:
            return min(high, low - 60 / r) if r < 0 else high
        x = doublings(self._last)[:100]  # The weight may lie where the law itself is negligible.
        logs = r * x + self._log_survival(x)
        return float(x[np.flatnonzero(logs[:-1] > max(logs.max(), 0) - 50).max(initial=-1) + 1])

    def _nodes(self, r: float, low: float, end: float) -> tuple[Array, Array]:
        """Quadrature points that follow exp(r x) as well as the law."""
        span = abs(r) * (end - low)
        edges = np.linspace(low, end, 2 + int(min(span, 2000)))
        if span > 2000:  # Then the weight falls away from one end or the other.
            steps = np.geomspace(1, span, int(5 * math.log(span))) / abs(r)
            edges = np.concatenate([edges, low + steps, end - steps]).clip(low, end)
        return self._integrals.nodes(np.sort(edges))

    @np.errstate(over="ignore", divide="ignore")
    def _log_area(self, r: float, low: float, end: float) -> float:
        """ln of |r| ∫ exp(r (x − low)) P(X > x) dx, from `low` to `end`."""
        if end <= low:
            return -math.inf
        x, weights = self._nodes(r, low, end)
        tails = self._log_survival(x)
        logs = np.minimum(r * (x - low), VAST) + tails + np.log(weights)
        total, near_underflow = float(np.logaddexp.reduce(logs)), (tails < -700) & (tails > -750)
        if tails[-1] == -math.inf and (logs[near_underflow] > total - 25).any():
            raise RuinError(
                f"The moment generating function of {self!r} at r={r:g} cannot be confirmed, since "
                "it rests on probabilities too small to hold. Either the loading or a cap is very "
                "high, or the law's mgf_limit is set too high."
            )
        return math.log(abs(r)) + total


@dataclass(frozen=True, repr=False)
class Derived(Law):
    """The law of g(X) given that X > threshold, for a g that never falls.

    g joins the `corners` (x, g(x)) from x = 0 by lines of slope 0 or 1, and goes on with `slope`.
    """

    law: Law
    name: str = field(compare=False)
    corners: Corners = ((0.0, 0.0),)
    slope: float = 1.0
    threshold: float = -math.inf

    def __post_init__(self) -> None:
        check.store(self, _least_chance=self.law._least_chance)

    def __repr__(self) -> str:
        return self.name

    def _forward(self, x: Any) -> Any:
        rises = (np.clip(x - a, 0, z - y) for (a, y), (_, z) in pairwise(self.corners))
        last = self.slope and self.slope * np.maximum(x - self.corners[-1][0], 0)
        return sum(rises, self.corners[0][1]) + last

    def _back(self, y: Array) -> Array:
        """The greatest x with g(x) ≤ y. Rounding must not leave it just short of an atom."""
        xs, ys = zip(*self.corners, strict=True)
        x = np.interp(y, ys, xs) + np.maximum(y - ys[-1], 0) / (self.slope or math.inf)
        return np.maximum(x * (1 + 4e-16) if len(self.law.atoms) else x, self.threshold)

    @cached_property
    def _stretches(self) -> list[Corners]:
        return list(pairwise([*self.corners, (math.inf, self._forward(math.inf))]))

    @cached_property
    def _kept(self) -> float:
        return self.law._chance(self.threshold)

    @cached_property
    def support(self) -> tuple[float, float]:
        low, high = self.law.support
        if low <= self.threshold:
            amounts, masses = self.law._atoms
            i, low = amounts.searchsorted(self.threshold, side="right"), self.threshold
            from_atom = self.law._chance(amounts[i]) + masses[i] if i < len(amounts) else 0
            if from_atom > self._kept * (1 - 1e-9):
                low = amounts[i]  # Nothing lies between the threshold and this atom.
        return float(self._forward(low)), float(self._forward(high))

    @cached_property
    def atoms(self) -> Array:
        return self._atoms[0]

    @cached_property
    def _atoms(self) -> tuple[Array, Array]:
        """The law's own are moved, and each flat stretch of g gathers all that falls in it."""
        law, (x, masses) = self.law, self.law._atoms
        moved, flats = x > self.threshold, []
        for (a, y), (b, z) in self._stretches:
            if y == z:
                moved &= (x <= a) | (x > b)
                flats.append(([y], [law._chance(a) - law._chance(b)]))
        return gathered([(self._forward(x[moved]), masses[moved] / self._kept), *flats])

    @cached_property
    def _typical(self) -> float:
        """A layer may be reached too rarely for the median of its payments to be found."""
        median = super()._typical
        return median if 0 < median < math.inf else min(self.law._typical, self.support[1])

    @cached_property
    def mgf_limit(self) -> float:
        return self.law.mgf_limit / self.slope if self.slope else math.inf

    @cached_property
    def _integrals(self) -> Integrals:
        """The law's own knots serve, so that trying many caps costs little."""
        whole = self.law._integrals_to(math.inf if self.slope else self.corners[-1][0])
        low, high = self.support
        ends = [0, low, high if high < math.inf else self._typical, *(y for _, y in self.corners)]
        knots = np.union1d(ends, self._forward(whole.knots))
        return Integrals(self._survival, knots, whole.power if high == math.inf else math.inf)

    @property
    def _is_straight(self) -> bool:
        return len(self.corners) == 1 and self.threshold < 0

    def mean(self) -> float:
        return float(self._forward(self.law.mean())) if self._is_straight else super().mean()

    def variance(self) -> float:
        if self.slope and (self._is_straight or self.law.variance() == math.inf):
            return self.slope**2 * self.law.variance()
        return super().variance()

    def _survival(self, x: Array) -> Array:
        (low, high), tails = self.support, self.law._survival(self._back(x)) / self._kept
        return np.where(x < low, 1, np.minimum(tails, 1) * (x < high))

    def _log_survival(self, x: Array) -> Array:
        (low, high), logs = self.support, self.law._log_survival(self._back(x))
        return np.where(x < low, 0, np.where(x < high, logs - math.log(self._kept), -math.inf))

    def _stop_loss(self, x: Array, cap: float = math.inf) -> Array:
        """The sum of the law's own, over the stretches where g rises."""
        low = self.support[0]
        total = np.maximum(min(low, cap) - x, 0)
        for (a, y), (b, z) in self._stretches:
            if z > y:
                slope = (z - y) / (b - a) if b < math.inf else self.slope
                begin, end = (a + (np.clip(w, y, z).clip(low) - y) / slope for w in (x, cap))
                total += slope * self.law._stop_loss(begin, float(end)) / self._kept
        return total

    def _log_mgf(self, r: float) -> float:
        """Near a pole the weight lies too far out to integrate, so it comes from the law's mgf."""
        (x, y), law, slope = self.corners[-1], self.law, self.slope
        if self._is_straight:
            return r * y + law._log_mgf(r * slope)
        if self._is_never_capped(r):
            with suppress(RuinError):  # An unknown tail is integrated after all.
                return law._log_mgf(r)
        if r <= 0 or r >= self.mgf_limit or self.support[1] < math.inf:
            return super()._log_mgf(r)
        x = max(x, self.threshold)  # From here, g is straight.
        y, whole = float(self._forward(x)), law._log_mgf(r * slope)
        whole += math.log(-math.expm1(-whole))
        start = law._log_area(r * slope, 0, x)
        if start > whole - 1e-3:
            return super()._log_mgf(r)
        rest = r * (y - slope * x) + whole + math.log1p(-math.exp(start - whole))
        return float(np.logaddexp.reduce([0, self._log_area(r, 0, y), rest - math.log(self._kept)]))

    def _is_never_capped(self, r: float) -> bool:
        """Whether g is only a cap, and too far out to add anything to the mgf."""
        limit = self.corners[-1][0]
        if self.slope or self.corners != ((0, 0), (limit, limit)):
            return False
        at_cap = r * limit + float(self.law._log_survival(np.array([limit]))[0])
        return at_cap == -math.inf or (
            r < 0 and at_cap < -40 and at_cap < self.law._log_mgf(r) - 40
        )

    def _exceeded(self, chance: Array) -> Array:
        return np.clip(self._forward(self.law._exceeded(chance * self._kept)), *self.support)

    def _quantile(self, p: Array) -> Array:
        return self._forward(self.law._quantile(p)) if self.threshold < 0 else super()._quantile(p)

    def _from_uniform(self, p: Array) -> Array:
        if self.threshold < 0:
            return self._forward(self.law._from_uniform(p))
        return self._exceeded(1 - p)

    def _draw(self, count: int, rng: np.random.Generator) -> Array:
        if self.threshold < 0:
            return self._forward(self.law._draw(count, rng))
        return super()._draw(count, rng)


def gathered(parts: Sequence[Any]) -> tuple[Array, Array]:
    """From lists of amounts and their masses: each amount that has any, and its whole mass."""
    amounts, masses = np.concatenate(parts, axis=1)
    amounts, owner = np.unique(amounts[masses > 0], return_inverse=True)
    return amounts, np.bincount(owner, masses[masses > 0]).astype(float)


def shifted(law: Law, by: float) -> Law:
    return Derived(law, f"({law!r} shifted by {by!r})", ((0.0, by),)) if by else law
