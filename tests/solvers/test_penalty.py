"""The Gerber–Shiu function, against closed forms and simulated paths."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import ruinlab as rl

from .test_walk import CLUSTERS, PARETO, PHASE_TYPE, SHOCKS, U, classical, renewal, surrenders

HEAVY, LIGHT = classical(PARETO), classical(rl.Exponential(rate=1))


def moment(k):
    """Of the deficit from no capital, where its density is P(X > y) / premium."""
    return 1.5 ** (k + 1) * special.beta(k + 1, 1.5 - k) / 1.25


def band(low, high):
    return PARETO.layer(high - low, excess_of=low).mean() / 1.25


@pytest.mark.parametrize(
    ("penalty", "right"),
    [
        (lambda x, y: y, moment(1)),
        (lambda x, y: y**1.49, moment(1.49)),
        (lambda x, y: x**1.4, moment(1.4)),  # From no capital, the two have the same law.
        (lambda x, y: -x - y, -2 * moment(1)),
        (lambda x, y: y / (x + y), 0.4),
        (lambda x, y: y > 3, band(3, math.inf)),
        (lambda x, y: (y > 100) & (y < 101), band(100, 101)),
        (lambda x, y: (x > 2) & (x < 2.01), band(2, 2.01)),
        (lambda x, y: np.floor(y), 1.5**1.5 * special.zeta(1.5, 2.5) / 1.25),
    ],
)
def test_from_no_capital_the_joint_law_is_known(penalty, right):
    assert HEAVY.gerber_shiu(0, penalty=penalty) == pytest.approx(right, rel=1e-4)


def test_a_narrow_band_is_found_between_atoms():
    model = classical(rl.Empirical([1, 2, 7]), premium=5)
    found = model.gerber_shiu(0, penalty=lambda _, y: (y > 3) & (y < 3.01))
    assert found == pytest.approx(0.01 / 3 / 5, rel=1e-4)


@pytest.mark.parametrize("rate", [0.5, 0.9])
def test_an_exponential_deficit_has_its_generating_function(rate):
    u = np.array([0, 5, 60])
    found = LIGHT.gerber_shiu(u, penalty=lambda _, y: np.exp(rate * y))
    assert found == pytest.approx(LIGHT.ruin_probability(u) / (1 - rate), rel=1e-4)


@pytest.mark.parametrize("discount", [1e-6, 0.03, 10])
def test_a_discount_weights_the_surplus_before_ruin_by_the_root(discount):
    """V(0) = (λ/c) ∫ exp(−Φx) ω(x) dx, and the root Φ is δ / (c (1 − m(0)))."""
    root = discount / 1.25 / (1 - LIGHT.ruin_time_transform(0, discount=discount))
    right = integrate.quad(lambda x: x**2 * math.exp(-(root + 1) * x), 0, math.inf)[0] / 1.25
    found = LIGHT.gerber_shiu(0, penalty=lambda x, y: x * x * y, discount=discount)
    assert found == pytest.approx(right, rel=1e-4)


@pytest.mark.parametrize("name", PHASE_TYPE)
def test_a_penalty_of_one_is_the_transform(name):
    model = PHASE_TYPE[name]
    found = model.gerber_shiu(U, penalty=lambda x, y: 1, discount=[[0], [0.03]])
    right = [model._ruin.discounted(U, discount) for discount in (0, 0.03)]
    assert found == pytest.approx(np.array(right), rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("premium", [1, 0.5])
def test_when_ruin_is_certain_an_exponential_deficit_keeps_its_mean(premium):
    model = renewal(rl.Exponential(rate=2), premium=premium / 2)
    assert model.gerber_shiu(U, penalty=lambda _, y: y) == pytest.approx(0.5, rel=1e-4)


@pytest.mark.parametrize(
    "model", [surrenders(PARETO, "at_sale", refunds=PARETO), renewal(PARETO), SHOCKS, CLUSTERS]
)
def test_a_penalty_of_both_agrees_with_simulated_paths(model):
    def penalty(before, deficit):
        return 1 + np.minimum(before, 3) + 2 * np.minimum(deficit, 2)

    costs = [
        math.exp(-p.ruin_time / 2) * penalty(p.surplus[-2] if p.deficit else 0, p.deficit)
        for p in model.simulate(0.4, horizon=16, paths=3000, rng=1)
    ]
    found = model.gerber_shiu(0.4, penalty=penalty, discount=0.5)
    assert abs(np.mean(costs) - found) < 4 * np.std(costs) / math.sqrt(3000)


@pytest.mark.parametrize(
    ("model", "penalty", "discount"),
    [
        (HEAVY, lambda x, y: y**1.5, 0),
        (HEAVY, lambda x, y: x**2, 0),
        (HEAVY, lambda x, y: y**2.5, 0.03),
        (HEAVY, lambda x, y: np.exp(x), 0.03),
        (HEAVY, lambda x, y: 1 / y, 0.03),
        (LIGHT, lambda x, y: np.exp(y), 0),
        (classical(rl.Lognormal(mu=-1, sigma=1)), lambda x, y: np.exp(y / 100), 0.03),
    ],
)
def test_an_infinite_mean_is_given_as_infinite(model, penalty, discount):
    assert model.gerber_shiu(1, penalty=penalty, discount=discount) == math.inf
    assert model.gerber_shiu(1, penalty=lambda x, y: -penalty(x, y), discount=discount) == -math.inf


def test_limiting_capitals_and_shapes():
    found = HEAVY.gerber_shiu([-2, math.inf], penalty=lambda x, y: 10 * x + y)
    assert found.tolist() == [2, 0]
    assert classical(volatility=1).gerber_shiu(0, penalty=lambda x, y: 7 + y) == 7
    assert type(LIGHT.gerber_shiu(1, penalty=lambda x, y: 0)) is float
    assert classical(rate=0).gerber_shiu(1, penalty=lambda x, y: y) == 0


@pytest.mark.parametrize(
    ("penalty", "discount", "message"),
    [
        (3, 0, "penalty must be a function"),
        (lambda y: y, 0, "two NumPy arrays"),
        (lambda x, y: min(y, 1), 0, "np.minimum"),
        (lambda x, y: 1j * y, 0, "real number"),
        (lambda x, y: np.sqrt(y - 1), 0, "NaN.*deficit="),
        (lambda x, y: y, -1, "discount .*-1"),
        (lambda x, y: x**2 - y**2, 0, "both infinite"),
        (lambda x, y: y**-0.9, 0, "cannot be confirmed"),
    ],
)
def test_refusals(penalty, discount, message):
    with pytest.raises(rl.RuinError, match=message):
        HEAVY.gerber_shiu(1, penalty=penalty, discount=discount)
