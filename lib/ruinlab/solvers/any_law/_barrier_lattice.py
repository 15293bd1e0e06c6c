"""The value V under one barrier b, for any laws, as one linear system.

Take losses X at rate λ, gains G at rate μ, a drift c and D = σ²/2. Writing each change in V as an
integral of its slope turns the equation of chapter 7, "Paying dividends", into

    D V″ + c V′ = r,   r(x) = ∫ k(x − y) dV(y) − p μ E(G − (b − x))₊ − e,   V′(b) = p.

The integral is over [0, b], and includes the jump of V at 0. The kernel is k(t) = δ + λ P(X > t)
for t ≥ 0, and −μ P(G > −t) below. A unit paid out is worth p, and e is earned per unit time.

With no volatility, V jumps at 0 by some amount A. With any, it climbs there like A(1 − exp(−ηx)),
for η = c/D, which is far too steep for a lattice if D is small. So that part is kept as it is.
The rest of V has a constant slope in each cell, which by the equation is the mean there of r/c,
smoothed by an exponential dip of rate η. All these sums are convolutions, so an FFT does them,
and GMRES (Saad and Schultz 1986) solves the system. Dividing by the FFT of the whole kernel is
nearly the inverse, so a few steps are enough.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, rfft
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.special import exprel

from ruinlab._checks import Array
from ruinlab.distributions import Law
from ruinlab.distributions._lattice import Circle, Complex
from ruinlab.distributions.totals._compound import Compound
from ruinlab.errors import RuinError
from ruinlab.processes import LevyProcess
from ruinlab.solvers.any_law._alignment import shortfall
from ruinlab.solvers.wiener_hopf._window import fall_rate


class Terms(NamedTuple):
    """δ, p and e."""

    discount: float
    pay: float
    earn: float


def solution(process: LevyProcess, terms: Terms, barrier: float, n: int) -> tuple[float, Array]:
    """A, and the rest of V at the ends of n cells. They are NaN if the system is not solved."""
    c, h, x = process.drift, barrier / n, np.linspace(0, barrier, n + 1)
    means, hats, points = _kernels(process, terms.discount, x)
    known_means = np.full(n, -terms.earn, dtype=float)
    known_points = np.full(n + 1, -terms.earn, dtype=float)
    for rate, law in process.gains if terms.pay else ():
        stop_loss = law._stop_loss(x)
        known_points -= rate * stop_loss[::-1]
        known_means -= rate * (stop_loss[1:] + h * _sampled(law, x)[1])[::-1]

    # The dip exceeds each end with the chance `left`, and is shared between them as `dips`.
    decay = min(h * c / process.diffusion, 1e100) if process.volatility else 1e100
    left = np.exp(-decay * np.arange(n + 1))
    average = left[:-1] * exprel(-decay)
    dips = np.append(1, average) - np.append(average, left[-1])
    # Seen from b, each cell's weight on the mean of r, and on the rise from that to its end.
    on_mean, on_rise = -np.diff(left)[::-1], (left[1:] + left[:-1] - 2 * average)[::-1]

    growth, is_shifted = _growth(c / h, hats, dips, terms.pay, points)
    damping, length = np.exp(-growth * np.arange(-n, n + 1)), 3 * n
    ends = damping[n:]
    of_means, of_hats, of_points = (_two_sided(k * damping) for k in (means, hats, points))
    of_dips = rfft(dips * ends, length)
    of_slopes = of_means * np.exp(-growth - 2j * np.pi * np.arange(len(of_dips)) / length)
    to_barrier = np.exp(-growth * np.arange(n, 0, -1))
    on_mean, on_end = (on_mean - on_rise) * to_barrier, on_rise * to_barrier * math.exp(growth)

    def sides(r_means: Array, r_points: Array) -> Array:
        """What r makes of the slope in each cell, and at b."""
        smoothed = irfft(of_dips * rfft(r_means[:n], length), length)[:n]
        return np.append(smoothed, on_mean @ r_means[:n] + on_end @ r_points[1 : n + 1]) / c

    of_jump = -sides(irfft(of_means * of_dips, length), irfft(of_points * of_dips, length))
    of_jump[-1] -= decay / h * left[-1] * ends[-1]
    size = h if is_shifted else 1 / abs(of_jump).max()  # Of a unit of A.
    inverse = 1 / (1 - h / c * of_dips * of_hats)

    def unknowns(residual: Array) -> Array:
        """Roughly, the slopes and then A that would make this residual."""
        slopes = irfft(inverse * rfft(residual[: n + is_shifted], length), length)
        return np.append(slopes[:n], size * (slopes[-1] if is_shifted else residual[-1]))

    def system(residual: Array) -> Array:
        found = unknowns(residual)
        rises = rfft(h * found[:n], length)
        from_slopes = sides(irfft(of_hats * rises, length), irfft(of_slopes * rises, length))
        return np.append(found[:n], 0) - from_slopes + found[-1] * of_jump

    target = sides(known_means * ends[:n], known_points * ends)
    target[-1] -= terms.pay * ends[-1]
    norm, operator = abs(target).max(), LinearOperator((n + 1, n + 1), system, dtype=float)
    residual, failed = gmres(operator, target / norm, rtol=1e-10, atol=0, restart=30, maxiter=2)
    if failed and n > 2**13:
        raise RuinError("A finer lattice would do no better.")
    found = unknowns(residual) * (math.nan if failed else norm)
    return float(found[-1]), np.append(0, np.cumsum(h * found[:n] / ends[:n]))


def _kernels(process: LevyProcess, discount: float, x: Array) -> Array:
    """For j from −n to n: k's mean over cell j, its mean under a hat at jh, and its value there."""
    n = len(x) - 1
    means, moments, points = np.zeros((3, 2 * n + 1))
    means[n:-1], moments[n:-1], points[n:] = discount, discount / 2, discount
    nudge = 1 - 1e-14 if process.volatility else 1 + 1e-14  # Whether a loss of exactly x ruins.
    decay = fall_rate(process, discount)
    for rate, law in process.losses:
        mean, moment, values = (rate * row for row in _sampled(law, x, nudge, decay))
        means[n:-1] += mean
        moments[n:-1] += moment
        points[n:] += values
    for rate, law in process.gains:
        mean, moment, values = (rate * row[::-1] for row in _sampled(law, x))
        means[:n] -= mean
        moments[:n] -= mean - moment
        points[:n] -= values[:-1]
    return np.array([means, means - moments + np.append(0, moments[:-1]), points])


def _sampled(law: Law, x: Array, nudge: float = 1, decay: float = 0) -> tuple[Array, Array, Array]:
    """P(X > x): its mean over each cell, that of it times the place in the cell, and its values.

    A total's comes from an FFT, which keeps the digits of a tail that falls at the rate `decay`.
    """
    values = law._survival(x * nudge)
    if not isinstance(law, Compound):
        means, moments = law._cells(x, terms=2)
        return means, moments, values
    circle = Circle(4 * (len(x) - 1), (7 - min(decay * x[-1], 160)) / len(x))
    means = circle.terms(shortfall(law, x[1], circle) / circle.gaps(), np.arange(len(x))).clip(0)
    values = np.where(values < 1e-8, (means + np.append(1, means[:-1])) / 2, values)
    return means[:-1], means[:-1] / 2, values


def _growth(
    speed: float, hats: Array, dips: Array, pay: float, points: Array
) -> tuple[float, bool]:
    """The rate, per cell, that is divided out of the slopes so that rounding swamps none of them.

    They grow at the rate where the system's generating function is 0, so this is just past that
    zero, and short of any other. With nothing paid out, they cannot grow far. The rate may then
    stay short of the zero, which shifts the near inverse by one place, so that it gives A too.
    """
    n = len(dips) - 1

    def powers(exponent: float) -> Array:
        return np.exp(-exponent / n * np.arange(-n, n + 1))

    def is_past_zero(eighths: int) -> bool:
        z = powers(eighths / 8)
        return bool((dips @ z[n:]) * (hats @ z) < speed)

    zero = bisect_left(range(-5200, 5200), True, key=is_past_zero) / 8 - 650
    if zero > 8 and not pay:
        return 2 / n, True
    slowest = math.log(max(points[-1] / max(points[n], 1e-300), 1e-300))  # As one loss spans b.
    for margin in (3, 1, 0.4, 0.1):
        z = powers(exponent := max(zero + margin, slowest))
        values = speed - rfft(dips * z[n:], 3 * n) * _two_sided(hats * z)
        if abs(np.unwrap(np.angle(values))[-1]) < 1:  # The curve does not wind round 0.
            break
    return exponent / n, False


def _two_sided(terms: Array) -> Complex:
    """The FFT, of length 3n, of terms that are numbered from −n to n."""
    n = len(terms) // 2
    return rfft(np.roll(np.append(terms, np.zeros(n - 1)), -n))
