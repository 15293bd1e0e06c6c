"""Counts with any claims, against collocation, exact sums and simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import ruinlab as rl
from ruinlab.solvers.any_law import _periods

from .test_walk import MIXED, NET, ONE, PARETO, U

POISSON = rl.CountModel(premium_rate=4, counts=stats.poisson(3), claims=MIXED)
TWIN = replace(POISSON, counts=rl.PoissonINAR(alpha=0, mean=3))


@pytest.mark.parametrize(
    ("counts", "previous"),
    [
        (rl.PoissonINAR(alpha=0.9, mean=3), None),
        (rl.PoissonINAR(alpha=0.5, mean=200), 260),
        (rl.NGINAR(alpha=0.75), 0),
        (rl.NGINAR(alpha=0.5, mean=30), None),
    ],
)
def test_the_lattice_agrees_with_collocation(counts, previous):
    premium, horizon = 1.1 * counts.stationary_mean(), np.array([1, 2, 12, 3, 12.0])
    model = rl.CountModel(
        premium_rate=premium, counts=counts, claims=MIXED, previous_count=previous
    )
    found = _periods.ruin(model._process, U, horizon)
    assert found == pytest.approx(model.ruin_probability(U, horizon), abs=1e-4)


def test_independent_counts_are_those_with_no_memory():
    horizons = np.array([[1], [64], [65], [400]])
    found, right = (model.ruin_probability(U, horizons) for model in (POISSON, TWIN))
    assert found == pytest.approx(right, abs=1e-4)
    assert POISSON.ruin_probability(U) == pytest.approx(TWIN.ruin_probability(U), abs=1e-5)
    assert POISSON.cumulant(0.05) == pytest.approx(TWIN.cumulant(0.05), rel=1e-9)
    assert POISSON.lundberg_bound(U) == pytest.approx(TWIN.lundberg_bound(U), rel=1e-9)


def test_the_compound_binomial_model_has_its_closed_form():
    """A claim of 2 against a premium of 1 is the gambler's ruin."""
    model = rl.CountModel(premium_rate=1, counts=stats.bernoulli(0.4), claims=ONE.scaled(2))
    assert model.ruin_probability(U) == pytest.approx((2 / 3) ** (np.floor(U) + 1), rel=1e-8)
    assert model.ruin_probability(0, [1, 2, 3]) == pytest.approx([0.4, 0.4, 0.4 + 0.6 * 0.4**2])


@pytest.mark.parametrize(
    ("counts", "claims"),
    [
        (stats.poisson(100), ONE),
        (rl.PoissonINAR(alpha=0.5, mean=100), ONE),
        (stats.poisson(100), rl.Lognormal(mu=0, sigma=0.002)),
    ],
)
def test_stairs_are_not_smoothed_away(counts, claims):
    model = rl.CountModel(premium_rate=110.523456, counts=counts, claims=claims)
    right = stats.poisson(100).sf([110, 110, 111])
    assert model.ruin_probability([0, 0.3, 1], 1) == pytest.approx(right, abs=1e-4)


def test_one_period_of_a_large_portfolio_needs_the_quantile_of_its_total():
    counts = stats.nbinom(100, 100 / (100 + 1e5))
    model = rl.CountModel(premium_rate=1.1e5, counts=counts, claims=PARETO)
    right = rl.AggregateClaims(counts=counts, claims=PARETO).quantile(0.9995) - 1.1e5
    assert model.required_capital(ruin_probability=5e-4, horizon=1) == pytest.approx(right, 2e-3)


@pytest.mark.parametrize("counts", [rl.NGINAR(alpha=0.6, mean=3), stats.betabinom(6, 2, 2)])
def test_a_heavy_tail_with_an_atom_agrees_with_simulation(counts):
    model = rl.CountModel(premium_rate=4, counts=counts, claims=NET)
    estimate = model.estimate_ruin([0, 1, 6], 10, paths=100_000, rng=1)
    gaps = abs(model.ruin_probability([0, 1, 6], 10) - estimate.value)
    assert (gaps < 4 * estimate.standard_error).all()


def test_a_path_of_independent_periods_has_one_point_for_each():
    for path in POISSON.simulate(3, horizon=6, paths=20, rng=1):
        assert path.times.tolist() == list(range(int(min(path.ruin_time, 6)) + 1))
        assert path.surplus[0] == 3 and (np.diff(path.surplus) <= 4 + 1e-12).all()
        assert (path.surplus[-1] < 0) == (path.ruin_time < math.inf)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"counts": 3}, "counts must be an NGINAR, a PoissonINAR or a SciPy count law"),
        ({"counts": stats.norm()}, "SciPy count law"),
        ({"counts": stats.poisson}, "frozen"),
        ({"previous_count": 2}, "previous_count must be None"),
    ],
)
def test_bad_counts_are_refused(changes, message):
    with pytest.raises(rl.RuinError, match=message):
        replace(POISSON, **changes)
