"""Refining a lattice until its answers can be trusted, by Richardson extrapolation."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions._lattice import Index
from ruinlab.errors import RuinError

# From a number of cells and some of the questions, to their answers and the `roughness` there.
Evaluate: TypeAlias = Callable[[int, Index], tuple[Array, Array]]


def refine(
    evaluate: Evaluate, count: int, cells: range, accuracy: Callable[[Array, Index], Array]
) -> Array:
    """Answers on 2 ** cells[0], 2 ** cells[1], … cells, each kept as soon as it is confirmed.

    A lattice's error falls like the square of its step, so two lattices can be extrapolated to a
    step of 0. An answer stands when two extrapolations agree and the curve is smooth nearby:
    beside an atom, lattices can agree and all be wrong. One that is never confirmed is NaN.
    """
    result, left = np.full(count, np.nan), np.arange(count)
    last_values, last_better, last_moved = np.full((3, count), np.nan)
    for power in cells:
        try:
            values, rough = evaluate(2**power, left)
        except RuinError:  # This lattice is past a limit on work.
            break
        allowed, step = accuracy(values, left), values - last_values
        # Halving the cells leaves a quarter of the error. A tail's is in its exponent.
        is_like = (last_values > values / 2) & (values > last_values / 2)
        ratio = np.divide(values, last_values, where=is_like, out=np.ones(len(left)))
        better = np.where(is_like, values * np.cbrt(ratio), values + step / 3)
        moved = abs(better - last_better)
        # Atoms between lattice points make the error erratic, so one agreement may be luck.
        steady = (np.fmin(abs(step), last_moved) < allowed / 2) & (last_moved < allowed)
        done = (moved < allowed / 4) & steady & (rough < allowed)
        result[left[done]] = better[done]
        left, last_values, last_better, last_moved = (
            x[~done] for x in (left, values, better, moved)
        )
        if not left.size:
            break
    return result


def roughness(near: Array) -> Array:
    """The largest second difference in each row of values on neighbouring cells."""
    return abs(np.diff(near, 2)).max(axis=-1)


def interpolated(curve: Callable[[Index], Array], place: Array) -> tuple[Array, Array, Array]:
    """A curve between its grid points, with its `roughness` and its change over a cell there."""
    first = np.maximum(place.astype(np.intp) - 1, 0)
    near, x = curve(first[:, None] + np.arange(4)), place - first
    value = near[:, 0]
    for order, weight in enumerate([x, x * (x - 1) / 2, x * (x - 1) * (x - 2) / 6], start=1):
        value = value + weight * np.diff(near, order)[:, 0]  # Newton's cubic.
    return value, roughness(near), near[:, 2] - near[:, 1]


def windows(u: Array, base: float) -> list[tuple[float, Index]]:
    """Group positive capitals by the least base × 4 ** k that covers them, for a whole k."""
    levels = np.ceil((np.log2(u) - np.log2(base)) / 2 - 1e-12).astype(int)
    return [
        (float(np.ldexp(float(base), 2 * k)), np.flatnonzero(levels == k))
        for k in np.unique(levels)
    ]
