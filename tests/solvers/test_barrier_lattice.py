"""A barrier for any laws, against the matrix method, closed forms and simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ruinlab as rl
from ruinlab.solvers.any_law._barrier import BarrierProblem

from .dividend_models import FULL, STEADY
from .test_walk import MIXED, ONE, PARETO

PLAIN = rl.DividendModel(premium_rate=1.25, claim_rate=1, claims=MIXED)
MODELS = {
    "plain": PLAIN,
    "a loss": replace(PLAIN, premium_rate=0.6),
    "a thin dip": replace(PLAIN, investment=1, return_volatility=0.01),
    "mostly volatility": replace(PLAIN, investment=1, return_volatility=10),
    "random premiums": STEADY,
    "rare large premiums": replace(
        PLAIN, premium_rate=0.2, policy_rate=0.1, policy_premiums=rl.Exponential(rate=0.1)
    ),
    "everything": FULL,
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("barrier", [0, 1e-3, 1, 12, 150])
def test_values_are_those_of_the_matrix_method(name, barrier):
    model, u, b = MODELS[name], barrier * np.array([0, 0.01, 0.4, 1, 2]), np.full(5, 1.0 * barrier)
    for discount in 0, 0.03:
        found = BarrierProblem(model._process, discount).dividends(u, b)
        assert found == pytest.approx(model.dividends(u, barrier=b, discount=discount), rel=1e-5)
    found = BarrierProblem(model._process, 0).lifetime(u, b)
    assert found == pytest.approx(model.expected_lifetime(u, barrier=b), rel=1e-5)
    found = BarrierProblem(model._process, 0.03).transform(u, b)
    assert found == pytest.approx(model.ruin_time_transform(u, barrier=b, discount=0.03), abs=1e-5)


@pytest.mark.parametrize("name", MODELS)
def test_the_best_barrier_is_that_of_the_matrix_method(name):
    model, u = MODELS[name], np.array([0, 3.0])
    found = BarrierProblem(model._process, 0.01).best_barrier(u)
    assert found == pytest.approx(model.optimal_barrier(discount=0.01, u=u), rel=1e-3)


def test_the_best_of_two_peaks_depends_on_the_capital():
    model = rl.DividendModel(premium_rate=21.4, claim_rate=10, claims=rl.Erlang(shape=2, rate=1))
    u = np.array([0, 20.0])
    right = model.optimal_barrier(discount=0.1, u=u)
    assert right[0] == 0 and right[1] > 10
    assert BarrierProblem(model._process, 0.1).best_barrier(u) == pytest.approx(right, rel=1e-3)


def test_equal_claims_have_their_scale_function():
    """V = W(u)/W′(b), and W′ is taken from the right: a claim of exactly b is not ruin."""
    model, a = replace(PLAIN, claims=ONE), 1.03 / 1.25

    def scale(x):
        terms = range(math.floor(x) + 1)
        return sum((0.8 * (k - x)) ** k / math.factorial(k) * math.exp(a * (x - k)) for k in terms)

    for u, b in (0, 1), (0.5, 0.9), (1, 2), (2.5, 4.2):
        right = scale(u) / (a * scale(b) - 0.8 * scale(b - 1))
        assert model.dividends(u, barrier=b, discount=0.03) == pytest.approx(right, rel=1e-5)


def test_an_atom_can_be_the_best_barrier():
    model = replace(PLAIN, premium_rate=3, claims=ONE)
    barriers = np.linspace(0, 4, 41)
    assert barriers[model.dividends(0, barrier=barriers, discount=0.5).argmax()] == 1
    assert model.optimal_barrier(discount=0.5) == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize(
    "model", [replace(FULL, claims=PARETO), replace(STEADY, claims=ONE, policy_premiums=ONE)]
)
def test_clusters_and_fixed_premiums_agree_with_simulation(model):
    estimate = model.estimate_dividends(2, barrier=5, discount=0.05, paths=100_000, rng=1)
    found = model.dividends(2, barrier=5, discount=0.05)
    assert abs(found - estimate.value) < 4 * estimate.standard_error


def test_far_barriers():
    heavy = replace(PLAIN, claims=PARETO)
    values = heavy.dividends([5, 1e9, 1e4], barrier=[1e9, 1e9, 1e4], discount=0.03)
    assert values[0] == 0 and values[1] == pytest.approx(values[2], rel=1e-5)
    losing = replace(heavy, premium_rate=0.5)  # By Wald's identity, life × loss is the whole fall.
    fall = 5 + losing.gerber_shiu(5, penalty=lambda _, deficit: deficit)
    assert losing.expected_lifetime(5, barrier=math.inf) == pytest.approx(fall / 0.5, rel=1e-4)


@pytest.mark.parametrize("premium", [1, 10])
def test_clusters_keep_their_digits_over_a_vast_lifetime(premium):
    exact = replace(FULL, premium_rate=premium)
    nearly = replace(exact, claims=exact.claims.capped(500))
    right = exact.expected_lifetime(1, barrier=150)
    assert right > 1e12
    assert nearly.expected_lifetime(1, barrier=150) == pytest.approx(right, rel=1e-5)
