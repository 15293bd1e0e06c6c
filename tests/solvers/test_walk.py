"""The Wiener–Hopf solver, against the matrix methods, exact sums and simulation."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy import stats

import ruinlab as rl
from ruinlab.solvers.wiener_hopf import _costs, _ruin

from .dividend_models import FULL, STEADY

TWO = rl.Erlang(shape=2, rate=2)
MIXED = rl.Mixture(weights=[0.9, 0.1], parts=[rl.Erlang(shape=3, rate=6), rl.Exponential(rate=0.2)])
PARETO = rl.Pareto(shape=2.5, scale=1.5)
NET = PARETO.net_of_layer(10, excess_of=5)
ONE = rl.Constant(value=1)
U = np.array([0, 0.3, 1, 5, 20.0])


def renewal(claims=MIXED, waits=TWO, premium=1.25):
    return rl.SparreAndersen(premium_rate=premium, waits=waits, claims=claims)


def classical(claims=MIXED, premium=1.25, volatility=0, rate=1):
    return rl.CramerLundberg(
        premium_rate=premium * rate, claim_rate=rate, claims=claims, volatility=volatility
    )


def surrenders(claims=MIXED, timing="independent", sales=2, refunds=TWO):
    line = rl.Line(
        premium=1.5 / sales, sales_rate=sales, claim_rate=1, claims=claims, refunds=refunds
    )
    return rl.SurrenderModel(lines=[line], surrender_probability=0.2 / sales, timing=timing)


def assert_within(found, right, error):
    assert (abs(found - right) <= error).all(), (found, right)


PHASE_TYPE = {
    "renewal": renewal(),
    "equal waits": renewal(waits=ONE),
    "lognormal waits": renewal(waits=rl.Lognormal(mu=-0.5, sigma=1)),
    "waits of 0": renewal(waits=rl.Empirical([0, 0, 1, 4])),
    "a thin loading": renewal(TWO, premium=1.001),
    "a high loading": renewal(premium=30),
    "volatility": classical(volatility=0.7),
    "a thin dip": classical(volatility=0.01),
    "surrenders": surrenders(),
    "at sale": surrenders(timing="at_sale"),
    "ten thousand sales a claim": surrenders(sales=10_000),
    "random premiums": STEADY,
    "everything": FULL,
}


@pytest.mark.parametrize("name", PHASE_TYPE)
@pytest.mark.parametrize("discount", [0, 1e-7, 0.03, 5])
def test_the_transform_is_that_of_the_matrix_method_far_into_the_tail(name, discount):
    model = PHASE_TYPE[name]
    u = np.append(U, np.array([5, 9, 13]) / model.adjustment_coefficient())
    right = model._ruin.discounted(u, discount)
    assert_within(_ruin.curve(model._process, discount)(u), right, np.clip(right / 100, 1e-8, 1e-5))


@pytest.mark.parametrize(
    ("model", "u", "horizon"),
    [
        (renewal(), U, 10),
        (renewal(), 5, np.array([0.1, 1, 3, 30, 300])),
        (renewal(premium=0.5), U, 30),
        (renewal(premium=0), U, 5),
        (renewal(waits=rl.Erlang(shape=60, rate=60)), U, 7.3),
        (classical(TWO, premium=0.9, rate=10_000), np.array([900, 1000, 1400.0]), 1),
    ],
)
def test_ruin_by_a_horizon_is_that_of_the_matrix_method(model, u, horizon):
    u, horizon = (np.array(x, dtype=float) for x in np.broadcast_arrays(u, horizon))
    right = model.ruin_probability(u, horizon)
    assert_within(_ruin.ruin(model._process, u, horizon), right, np.clip(right / 100, 5e-6, 1e-4))


def test_ruin_by_a_horizon_is_that_of_the_classical_solver_for_a_heavy_tail():
    model, u = classical(PARETO), np.append(U, 200)
    found = _ruin.ruin(model._process, u, np.full(6, 10.0))
    assert found == pytest.approx(model.ruin_probability(u, 10), abs=2e-5)


@pytest.mark.parametrize("drift", [1, 0])
def test_brownian_motion_alone_has_its_formula(drift):
    model = rl.CramerLundberg(premium_rate=drift, claim_rate=0, claims=ONE, volatility=2)
    spread = 2 * math.sqrt(3)
    right = stats.norm.sf((U + 3 * drift) / spread)
    right += np.exp(-drift * U / 2) * stats.norm.sf((U - 3 * drift) / spread)
    assert model.ruin_probability(U, 3) == pytest.approx(right, abs=1e-5)


@pytest.mark.parametrize("model", [renewal(), classical(), renewal(premium=0.8)])
def test_the_densities_are_those_of_the_matrix_methods(model):
    process, y, t = model._process, np.array([0, 0.5, 2, 9, 1]), np.array([1, 0, 0.2, 6, 20])
    assert _costs.deficit_density(process, U, y) == pytest.approx(model.deficit_density(U, y), 1e-3)
    found, right = _costs.time_density(process, U, t, None), model.ruin_time_density(U, t)
    assert found == pytest.approx(right, rel=1e-3)
    found, right = _costs.time_density(process, U, t, y), model.joint_density(U, y, t)
    assert found == pytest.approx(right, rel=1e-3)


def test_many_deficits_from_one_capital_and_impossible_points():
    y, t = np.linspace(0, 6, 13)[:, None], np.array([1.0, 2.0])
    found = _costs.time_density(renewal()._process, np.ones(2), t, y)
    assert found == pytest.approx(renewal().joint_density(1, y, t), rel=1e-3)
    heavy = classical(PARETO)
    assert heavy.deficit_density(0, y) == pytest.approx(PARETO.survival(y) / 1.25, rel=1e-4)
    assert heavy.joint_density([-1, 1, 1, math.inf], [1, -1, 1, 1], [1, 1, -1, 1]).max() == 0


def test_with_volatility_the_deficit_has_an_atom_that_its_density_leaves_out():
    model = classical(rl.Exponential(rate=1), volatility=0.7)
    by_a_dip = model.gerber_shiu(2, penalty=lambda _, deficit: deficit == 0)
    by_a_claim = model.deficit_density(2, 1) * math.e  # The deficit is then exponential.
    assert by_a_dip > 0.05
    assert by_a_dip + by_a_claim == pytest.approx(model.ruin_probability(2), rel=1e-4)


def test_a_pareto_tail_has_its_exact_value_and_its_asymptote():
    """With Erlang(2) waits the Laplace transform of 1 − ψ is known."""

    def lundberg(s):
        return (1.25 * s - 2) ** 2 - 10 * mpmath.exp(1.5 * s) * mpmath.expint(3.5, 1.5 * s)

    root = mpmath.findroot(lundberg, 2.5)
    safe = mpmath.invertlaplace(lambda s: (s / root - 1) / lundberg(s), 5)
    assert renewal(PARETO).ruin_probability(5) == pytest.approx(1 - float(safe), abs=1e-6)
    far = np.array([1e8, 1e10, 1e12])
    found = renewal(rl.Pareto(shape=1.5, scale=0.5)).ruin_probability(far)
    assert found == pytest.approx(4 * (0.5 / far) ** 0.5, rel=0.01)


def test_clusters_keep_their_relative_accuracy_by_both_lattices():
    model = rl.DividendModel(premium_rate=2, claim_rate=1, claims=PARETO, clustering=0.3)
    u = np.array([1, 100, 20_000.0])
    right = _ruin.curve(model._process)(u)
    assert 1e-6 < right[-1] < 2e-6
    assert model.ruin_probability(u) == pytest.approx(right, rel=0.01)


def test_a_simple_random_walk_has_its_stairs():
    """Up 1 at rate 3 and down 1 at rate 2 is the gambler's ruin."""
    line = rl.Line(premium=1, sales_rate=3, claim_rate=2, claims=ONE, refunds=ONE)
    model = rl.SurrenderModel(lines=[line], surrender_probability=0)
    u = np.array([0, 0.999, 1, 2.5, 30])
    assert model.ruin_probability(u) == pytest.approx((2 / 3) ** (np.floor(u) + 1), rel=1e-8)
    mean_deficit = model.gerber_shiu(u[:4], penalty=lambda _, deficit: deficit)
    assert mean_deficit == pytest.approx(model.ruin_probability(u[:4]) * (1 - u[:4] % 1), 1e-4)


SHOCKS = rl.CommonShockModel(
    claim_rates=(1, 1),
    shock_rate=1,
    claims=(PARETO, PARETO),
    loading=0.1,
    reinsurance_loadings=(0.9, 0.9),
    quota=0.05,
    retention=0.2,
    volatility=0.5,
)
CLUSTERS = replace(FULL, claims=NET, policy_premiums=stats.uniform(0, 1.5))


@pytest.mark.parametrize(
    "model",
    [
        surrenders(NET, refunds=NET),
        surrenders(NET, "at_sale", refunds=NET),
        surrenders(rl.Empirical(PARETO.sample(3000, rng=1))),
        renewal(NET, ONE),
        renewal(NET, rl.Empirical([0.5, 1.5])),
        renewal(rl.Empirical([0.5, 1, math.sqrt(2)])),
        renewal(PARETO, rl.Gamma(shape=0.5, rate=0.5)),
        classical(ONE, volatility=0.5),
        SHOCKS,
        CLUSTERS,
    ],
)
def test_atoms_clusters_and_a_falling_drift_agree_with_simulation(model):
    """A capital of 5 is one that a claim net of its layer can leave at exactly 0."""
    u = U[:4]
    estimate = model.estimate_ruin(u, 4, paths=100_000, rng=1)
    assert_within(model.ruin_probability(u, 4), estimate.value, 4 * estimate.standard_error + 1e-4)


def test_a_claim_of_exactly_the_capital_is_not_ruin():
    model = surrenders(NET)
    below, at, above = model.ruin_probability([5 - 1e-9, 5, 5 + 1e-9])
    first_is_the_atom = (PARETO.survival(5) - PARETO.survival(15)) / 3.2
    assert below - at > first_is_the_atom * (1 - model.ruin_probability(0))
    assert at == pytest.approx(above, abs=1e-6)


def test_a_late_horizon_is_ultimate_ruin_once_that_has_settled():
    model = classical(volatility=0.7)
    assert model.ruin_probability(5, 1e12) == pytest.approx(model.ruin_probability(5), abs=1e-4)


def test_a_horizon_on_a_jump_in_time_is_not_answered_half_way_up(monkeypatch):
    """Most waits are capped at 0.5, and the first claim ruins a third of the time."""
    monkeypatch.setattr(_ruin, "_MAX_WORK", 2**22)  # To give up sooner.
    assert renewal(PARETO, TWO.capped(0.5)).ruin_probability(0, 0.25) > 0
    with pytest.raises(rl.RuinError, match="cannot be confirmed"):
        renewal(PARETO, TWO.capped(0.5)).ruin_probability(0, 0.5)
