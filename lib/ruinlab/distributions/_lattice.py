"""Sequences on a lattice, and their generating functions by a damped FFT.

An FFT of length n wraps term k + n on to term k. Evaluating the generating function on a circle of
radius exp(−a) shrinks what wraps round by exp(−an). This is exponential tilting (Grübel and
Hermesmeier 1999), and chapter 2, "One year's claims", builds the plain FFT.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft, ifft, irfft, rfft

from ruinlab._checks import Array

Complex: TypeAlias = NDArray[np.complex128]
Index: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class Circle:
    """`length` points z of modulus exp(−damping). For real terms, half of them are enough.

    >>> circle = Circle(64, damping=0.5)
    >>> z = np.exp(-circle.logs())
    >>> circle.terms(1 / (1 - z), np.arange(4)).round(9)  # However slowly the terms fall.
    array([1., 1., 1., 1.])
    """

    length: int
    damping: float
    is_real: bool = True

    def logs(self, j: Index | None = None, power: int = 1) -> Complex:
        """−ln z ** power, at every point or at those numbered j."""
        n = self.length
        j = np.arange(n // 2 + 1 if self.is_real else n) if j is None else j
        turns = (power % n * j + n // 2) % n - n // 2  # In whole numbers, which keep every digit.
        return self.damping * power + 2j * np.pi / n * turns

    def gaps(self) -> Complex:
        """1 − z at each point."""
        angles, radius = self.logs().imag, math.exp(-self.damping)
        real = 2 * radius * np.sin(angles / 2) ** 2 - math.expm1(-self.damping)
        return real + 1j * radius * np.sin(angles)

    def transform(self, terms: Array) -> Complex:
        """Σ terms[k] zᵏ at each point."""
        damped = terms * np.exp(-self.damping * np.arange(terms.shape[-1]))
        return (rfft if self.is_real else fft)(damped, self.length)

    def terms(self, values: Complex, k: Index) -> Any:
        """The coefficients of zᵏ, from a generating function's value at each point."""
        damped = (irfft if self.is_real else ifft)(values, self.length)
        return damped[..., k] * np.exp(self.damping * k)


def power_series(coefficients: Array, logs: Complex) -> Complex:
    """Σ coefficients[k] z^k at each z = exp(log), for |z| ≤ 1.

    Writing k = i + side × j turns nearly all the work into one product of matrices.
    """
    side = math.isqrt(len(coefficients) - 1) + 1
    square = np.append(coefficients, np.zeros(side**2 - len(coefficients))).reshape(side, side)
    sums, stride = np.empty_like(logs), 1 + 200_000 // side
    for first in range(0, len(logs), stride):
        exponents = logs[first : first + stride, None] * np.arange(side)
        inner = np.exp(exponents) @ square.T
        sums[first : first + stride] = (inner * np.exp(side * exponents)).sum(axis=1)
    return sums


def common_unit(amounts: Array, most: int) -> Fraction | None:
    """The largest unit of which all amounts are multiples, if none is over `most` units.

    >>> common_unit(np.array([0.2, 0.1 + 0.2, 0.7]), 1000)
    Fraction(1, 10)
    """
    top, parts = float(amounts.max(initial=0)), 1
    while top and parts <= most:
        multiples = amounts / top * parts
        misfits = amounts[abs(multiples - np.rint(multiples)) > 4e-15 * multiples]
        if not misfits.size:
            return Fraction(f"{top:.15g}") / parts if _is_short(top) else Fraction(top) / parts
        denominator = Fraction(misfits[0] / top).limit_denominator(most).denominator
        parts = math.lcm(parts, denominator) if parts % denominator else most + 1
    return None


def _is_short(amount: float) -> bool:
    """Whether an amount is a short decimal, but for rounding."""
    return abs(float(f"{amount:.12g}") - amount) < 4e-16 * amount
