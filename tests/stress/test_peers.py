"""Inputs on which other software for ruin theory has been seen to give a wrong answer or an error.

Unless a test says otherwise, claims are exponential with mean 1 and arrive at Poisson rate 1.
"""

import math

import pytest
from scipy import stats

import ruinlab as rl

CLAIMS = rl.Exponential(rate=1)


def classical(premium, claims=CLAIMS, **rest):
    return rl.CramerLundberg(premium_rate=premium, claim_rate=1, claims=claims, **rest)


def erlangs(premium, waits=2, claims=3, money=1):
    return rl.SparreAndersen(
        premium_rate=premium * money,
        waits=rl.Erlang(shape=waits, rate=waits),
        claims=rl.Erlang(shape=claims, rate=claims / money),
    )


def to_five_digits(value):
    return pytest.approx(value, rel=5e-5, abs=0)


def test_renewal_with_a_premium_rate_other_than_one():
    assert erlangs(1.2).ruin_probability(10) == pytest.approx(0.0138793626073, rel=1e-9)


def test_renewal_with_a_mean_wait_other_than_one():
    model = rl.SparreAndersen(premium_rate=2, waits=rl.Erlang(shape=2, rate=1), claims=CLAIMS)
    root = math.sqrt(3) / 2  # Of (1 − r)(1 + 2r)² = 1.
    assert model.ruin_probability(10) == pytest.approx((1 - root) * math.exp(-10 * root), rel=1e-9)
    assert model.ruin_probability(10) == to_five_digits(2.3223e-5)


@pytest.mark.parametrize("money", [1e6, 1e9])
def test_renewal_in_units_of_money(money):
    psi = erlangs(1.2, money=money).ruin_probability(10 * money)
    assert psi == pytest.approx(0.0138793626073, rel=1e-9)


def test_renewal_with_a_tiny_loading():
    assert erlangs(1.001).ruin_probability(1000) == to_five_digits(0.090807)


@pytest.mark.parametrize("claims", [CLAIMS, rl.Erlang(shape=3, rate=3)])
def test_too_low_a_premium_makes_ruin_certain(claims):
    assert classical(0.9, claims).ruin_probability(10) == 1


def test_a_negative_capital_is_ruin():
    assert classical(1.2).ruin_probability(-5) == 1


def test_gamma_claims_of_fractional_shape():
    psi = classical(1.2, rl.Gamma(shape=2.5, rate=2.5)).ruin_probability(10)
    assert psi == pytest.approx(0.0744258, abs=1e-6)


@pytest.mark.parametrize("money", [1e6, 1e9])
def test_the_adjustment_coefficient_in_units_of_money(money):
    root = classical(1.2 * money, CLAIMS.scaled(money)).adjustment_coefficient()
    assert root * money == pytest.approx(1 / 6, rel=1e-12)


def test_the_adjustment_coefficient_needs_no_interval_to_search():
    assert classical(1.2).adjustment_coefficient() == pytest.approx(1 / 6, rel=1e-12)


def test_too_low_a_premium_has_no_adjustment_coefficient():
    with pytest.raises(rl.RuinError, match=r"no adjustment coefficient.*profit is -0\.1"):
        classical(0.9).adjustment_coefficient()


def test_a_heavy_tail_is_not_cut_off():
    psi = classical(1.1, stats.lomax(2)).ruin_probability(100)
    assert psi == pytest.approx(0.164859, abs=1.5e-6)  # The value is rounded to six places.


def test_a_tiny_probability_is_not_lost_in_rounding():
    assert erlangs(1.2, waits=5, claims=20).ruin_probability(50) == to_five_digits(6.5708e-31)


def test_a_negative_loading_and_mixed_poisson_counts():
    assert classical(0.9, rl.Gamma(shape=2.5, rate=2.5)).ruin_probability(0) == 1
    with pytest.raises(rl.RuinError, match="claim_rate must be a real number"):
        rl.CramerLundberg(premium_rate=1.2, claim_rate=stats.gamma(2, scale=0.5), claims=CLAIMS)
    mixed, poisson = (
        rl.CountModel(premium_rate=1.2, counts=counts, claims=CLAIMS).ruin_probability(10)
        for counts in (stats.nbinom(2, 2 / 3), stats.poisson(1))
    )
    assert mixed > poisson + 0.01


def test_the_mean_time_of_ruin():
    """It is the slope of the transform of the time of ruin, at a discount of 0."""
    psi, discounted = classical(1.2).ruin_time_transform(10, discount=[0, 1e-8])
    assert (1 - discounted / psi) / 1e-8 == to_five_digits(46.667)


def test_no_volatility_equal_rates_and_a_heavy_tail_with_volatility():
    psi = classical(1.2, volatility=0).ruin_probability(10)
    assert psi == pytest.approx(math.exp(-10 / 6) / 1.2, rel=1e-9)
    equal_rates = rl.PhaseType(initial=[1, 0], generator=[[-2, 2], [0, -2]])
    for claims in (equal_rates, stats.lomax(3, scale=2)):
        model = classical(1.2, claims, volatility=0.5)
        estimate = model.estimate_ruin(10, paths=20_000, rng=0)
        assert abs(model.ruin_probability(10) - estimate.value) < 4 * estimate.standard_error
