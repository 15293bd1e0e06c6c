"""Ruin by a horizon against formulas that involve no transform."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import ruinlab as rl
from ruinlab.solvers._time_inversion import ruin_by_horizon


def gamma_total(shape, rate, expected_claims):
    """The Poisson weights and gamma shapes of a total of one or more claims."""
    n = np.arange(1, int(expected_claims + 12 * math.sqrt(expected_claims)) + 40)
    return stats.poisson.pmf(n, expected_claims), stats.gamma(n * shape, scale=1 / rate)


def seal(c, shape, rate, u, t):
    """Seal's formulas, for one Erlang claim per unit time."""

    def survival_from_zero(s):  # E[(1 − S/cs)₊]
        weights, total = gamma_total(shape, rate, s)
        biased = stats.gamma(total.args[0] + 1, scale=1 / rate)
        return math.exp(-s) + weights @ (
            total.cdf(c * s) - total.mean() * biased.cdf(c * s) / (c * s)
        )

    def returns(s):
        weights, total = gamma_total(shape, rate, s)
        return c * survival_from_zero(t - s) * (weights @ total.pdf(u + c * s))

    weights, total = gamma_total(shape, rate, t)
    return weights @ total.sf(u + c * t) + integrate.quad(returns, 0, t, epsabs=1e-11)[0]


@pytest.mark.parametrize(
    ("c", "shape", "u", "t"),
    [
        (1.2, 1, 10, 10),
        (1.2, 1, 10, 100),
        (1.2, 3, 2, 0.01),
        (0.5, 3, 20, 40),
        (1, 20, 0, 5),
        (9, 2, 1, 3),
    ],
)
def test_against_seals_formulas(c, shape, u, t):
    model = rl.CramerLundberg(
        premium_rate=c, claim_rate=1, claims=rl.Erlang(shape=shape, rate=shape)
    )
    assert model.ruin_probability(u, t) == pytest.approx(seal(c, shape, shape, u, t), abs=1e-8)


def test_with_no_premium_ruin_is_the_total_passing_the_capital():
    model = rl.CramerLundberg(premium_rate=0, claim_rate=2, claims=rl.Erlang(shape=2, rate=1))
    weights, total = gamma_total(2, 1, 6)
    assert model.ruin_probability(9, 3) == pytest.approx(weights @ total.sf(9), abs=1e-8)


def test_horizons_from_an_instant_to_a_billion_claims():
    model = rl.CramerLundberg(premium_rate=1.1, claim_rate=1, claims=rl.Exponential(rate=1))
    got = model.ruin_probability(2, np.geomspace(1e-8, 1e9, 55))
    assert np.diff(got).min() > -1e-9
    assert got[0] == pytest.approx(1e-8 * math.exp(-2), rel=1e-4, abs=0)
    assert got[-1] == pytest.approx(math.exp(-2 / 11) / 1.1, abs=1e-8)


def test_erlang_waits_against_a_plain_simulation():
    rng, paths = np.random.default_rng(1), 200_000
    times = rng.gamma(2, 0.5, (paths, 30)).cumsum(axis=1)
    surplus = 2 + 1.7 * times - rng.gamma(3, 0.5, (paths, 30)).cumsum(axis=1)
    share = ((surplus < 0) & (times <= 6)).any(axis=1).mean()
    waits, claims = rl.Erlang(shape=2, rate=2), rl.Erlang(shape=3, rate=2)
    got = rl.SparreAndersen(premium_rate=1.7, waits=waits, claims=claims).ruin_probability(2, 6)
    assert got == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / paths))


def test_an_inversion_that_does_not_settle_is_refused():
    def certain_at_time_one(discounts, u):
        return np.exp(-discounts)[:, None]

    with pytest.raises(rl.RuinError, match="estimate_ruin"):
        ruin_by_horizon(certain_at_time_one, np.zeros(1), np.array([1.0001]), lambda _: 1e-8)
    with pytest.raises(rl.RuinError, match="estimate_ruin"):  # Not half-way up the jump.
        ruin_by_horizon(certain_at_time_one, np.zeros(1), np.ones(1), lambda _: 1e-4)


@pytest.mark.parametrize("size", [1e-16, 1e-20, 1e-32, 1e-49])
def test_amounts_too_far_apart_are_answered_or_refused(size):
    small_claims = rl.CramerLundberg(
        premium_rate=1.5, claim_rate=1, claims=rl.Erlang(shape=2, rate=2 / size)
    )
    short_waits = rl.SparreAndersen(
        premium_rate=1.5, waits=rl.Exponential(rate=1 / size), claims=rl.Exponential(rate=1)
    )
    for model, expected in ((small_claims, 0), (short_waits, 1)):
        try:
            assert model.ruin_probability([0, 2], 2) == pytest.approx([expected] * 2, abs=1e-8)
        except rl.RuinError as refusal:
            assert "cannot be confirmed" in str(refusal)
