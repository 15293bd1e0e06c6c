import math
from dataclasses import replace

import numpy as np
import pytest

import ruinlab as rl


def insurer(money=1.0, time=1.0):
    return rl.DividendModel(
        premium_rate=money / time,
        claim_rate=1 / time,
        claims=rl.Erlang(shape=2, rate=2 / money),
        clustering=0.25,
        policy_rate=1 / time,
        policy_premiums=rl.Erlang(shape=3, rate=5 / money),
        investment=5 * money,
        return_rate=0.08 / time,
        return_volatility=0.2 / time**0.5,
    )


FULL = insurer()
STEADY = replace(FULL, return_volatility=0)


def has_mean(sample, value):
    return abs(np.mean(sample) - value) < 4 * np.std(sample) / math.sqrt(len(sample))


def claim_by_claim(u, barrier, discount, n=100_000):
    """Dividends and times of ruin for STEADY, without the library."""
    rng, income = np.random.default_rng(1), 1.4
    level, clock, paid = np.full(n, min(u, barrier)), np.zeros(n), np.full(n, max(u - barrier, 0.0))
    while (i := np.flatnonzero(level >= 0)).size:
        wait = rng.exponential(1 / 2, i.size)
        arrival = clock[i] + np.minimum((barrier - level[i]) / income, wait)
        clock[i] += wait
        paid[i] += income * (np.exp(-discount * arrival) - np.exp(-discount * clock[i])) / discount
        level[i] = np.minimum(level[i] + income * wait, barrier)
        is_sale = rng.random(i.size) < 1 / 2
        sold, struck = i[is_sale], i[~is_sale]
        level[sold] += rng.gamma(3, 1 / 5, sold.size)
        paid[sold] += np.exp(-discount * clock[sold]) * np.maximum(level[sold] - barrier, 0)
        level[sold] = np.minimum(level[sold], barrier)
        while struck.size:
            level[struck] -= rng.gamma(2, 1 / 2, struck.size)
            struck = struck[rng.random(struck.size) < 0.25]
    return paid, clock


@pytest.mark.parametrize(("u", "barrier"), [(0.0, 3.0), (2.0, 5.0), (4.0, 1.0), (0.0, 0.0)])
def test_against_a_plain_simulation(u, barrier):
    paid, lifetimes = claim_by_claim(u, barrier, 0.05)
    assert has_mean(paid, STEADY.dividends(u, barrier=barrier, discount=0.05))
    assert has_mean(lifetimes, STEADY.expected_lifetime(u, barrier=barrier))
    transform = STEADY.ruin_time_transform(u, barrier=barrier, discount=0.05)
    assert has_mean(np.exp(-0.05 * lifetimes), transform)


@pytest.mark.parametrize(("money", "time"), [(1e9, 365), (1e-6, 1e-4)])
@pytest.mark.parametrize("changes", [{}, {"return_volatility": 0}, {"claim_rate": 0}])
def test_units_do_not_matter(money, time, changes):
    def answers(money, time):
        model, discount = replace(insurer(money, time), **changes), 0.05 / time
        u, barrier = 2 * money, 5 * money
        estimate = model.estimate_dividends(u, barrier=barrier, discount=discount, paths=99, rng=1)
        return [
            model.dividends(u, barrier=barrier, discount=discount) / money,
            model.dividends(u, barrier=barrier, discount=0) / money,
            model.optimal_barrier(discount=discount) / money,
            model.ruin_time_transform(u, barrier=barrier, discount=discount),
            model.ruin_time_transform(u, discount=discount),
            model.expected_lifetime(u, barrier=barrier) / time,
            estimate.value / money,
        ]

    assert answers(money, time) == pytest.approx(answers(1, 1), rel=1e-10)


@pytest.mark.parametrize("volatility", [0, 0.5])
def test_reduction_to_the_classical_model(volatility):
    shared = {"claim_rate": 1, "claims": FULL.claims}
    classical = rl.CramerLundberg(premium_rate=1.5, volatility=volatility, **shared)
    asset = {"investment": 2, "return_rate": 0.25, "return_volatility": volatility / 2}
    model, u = rl.DividendModel(premium_rate=1, **asset, **shared), np.array([0.5, 3, 8])
    assert model.ruin_probability(u) == pytest.approx(classical.ruin_probability(u), rel=1e-12)
    assert (model.ruin_time_transform(u, discount=0) == model.ruin_probability(u)).all()
    # With no discount, the value is the chance of survival over its slope at the barrier.
    slope = np.diff(classical.ruin_probability([8 + 1e-4, 8 - 1e-4]))[0] / 2e-4
    value = (1 - classical.ruin_probability(u)) / slope
    assert model.dividends(u, barrier=8, discount=0) == pytest.approx(value, rel=1e-8)
    pairs = [each.simulate(1, horizon=9, paths=20, rng=3) for each in (model, classical)]
    for ours, theirs in zip(*pairs, strict=True):
        assert ours.times == pytest.approx(theirs.times) and not ours.dividends.any()
        assert ours.surplus == pytest.approx(theirs.surplus)


def test_clustering_of_exponential_claims_only_makes_them_larger():
    model = rl.DividendModel(
        premium_rate=3, claim_rate=1, claims=rl.Exponential(rate=1), clustering=0.5
    )
    classical = rl.CramerLundberg(premium_rate=3, claim_rate=1, claims=rl.Exponential(rate=0.5))
    assert model.ruin_probability(2, 5) == classical.ruin_probability(2, 5)


def test_limits():
    u, barrier = [-1, 0, 3, math.inf, 3], [2, 2, 0, 2, math.inf]
    paid = [0, 0, 3, math.inf, 0]
    assert FULL.dividends(u, barrier=barrier, discount=0.1).tolist() == paid
    assert FULL.estimate_dividends(u, barrier=barrier, discount=0.1, paths=9).value.tolist() == paid
    top = FULL.expected_lifetime(2, barrier=2)
    assert FULL.expected_lifetime(u, barrier=barrier) == pytest.approx([0, 0, 0, top, math.inf])
    assert FULL.ruin_time_transform(u[:4], barrier=2, discount=0).tolist() == [1, 1, 1, 1]
    assert FULL.ruin_time_transform([-1, 0, math.inf], discount=0.1).tolist() == [1, 1, 0]


def test_a_surplus_that_cannot_fall():
    model = replace(STEADY, claim_rate=0)
    assert model.dividends(1, barrier=0, discount=0.1) == pytest.approx(1 + 2 / 0.1)
    assert model.optimal_barrier(discount=0.1) == 0
    assert model.dividends(1, barrier=2, discount=0) == math.inf
    assert model.expected_lifetime(1, barrier=2) == math.inf
    assert model.ruin_time_transform(1, barrier=2, discount=0) == 0
    value = replace(model, policy_rate=0).dividends(1, barrier=8, discount=0.1)
    assert value == pytest.approx(14 * math.exp(-0.5))


def test_a_losing_company_has_a_finite_life_without_a_barrier():
    model = rl.DividendModel(premium_rate=1, claim_rate=3, claims=rl.Exponential(rate=1))
    assert model.expected_lifetime(9, barrier=math.inf) == pytest.approx((9 + 1) / 2, rel=1e-12)


def test_numbers_give_floats_and_arrays_broadcast():
    questions = [
        lambda u, b: FULL.dividends(u, barrier=b, discount=0.1),
        lambda u, b: FULL.ruin_time_transform(u, barrier=b, discount=0.1),
        lambda u, b: FULL.expected_lifetime(u, barrier=b),
    ]
    u, barriers = [0.001, 7], [5, 1, math.inf]
    for ask in questions:
        singly = [[ask(x, b) for b in barriers] for x in u]
        assert type(singly[0][0]) is float and ask([], 1).shape == (0,)
        assert ask(np.c_[u], barriers) == pytest.approx(np.array(singly), rel=1e-12)
    assert type(FULL.optimal_barrier(discount=0.1)) is float


def test_a_law_that_is_nearly_phase_type_gives_nearly_the_same():
    nearly = replace(FULL, claims=rl.Gamma(shape=2.000001, rate=2))
    estimate = nearly.estimate_dividends(2, barrier=4, discount=0.1, paths=20_000, rng=1)
    exact = FULL.dividends(2, barrier=4, discount=0.1)
    assert abs(estimate.value - exact) < 4 * estimate.standard_error
    estimate = nearly.estimate_ruin(2, paths=2000, rng=1)
    assert abs(estimate.value - FULL.ruin_probability(2)) < 4 * estimate.standard_error
    assert nearly.dividends(2, barrier=4, discount=0.1) == pytest.approx(exact, rel=1e-5)
    nearly = replace(
        nearly, claims=FULL.claims.capped(60), policy_rate=0, investment=0, claim_rate=0.5
    )
    exact = replace(nearly, claims=FULL.claims)
    for horizon, error in [(1, 1e-4), (math.inf, 1e-6)]:
        found = nearly.ruin_probability([0, 2, 20], horizon)
        assert found == pytest.approx(exact.ruin_probability([0, 2, 20], horizon), abs=error)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"clustering": 1}, "clustering must be between 0 and 0.999999, but it is 1"),
        ({"investment": -1}, "investment must be at least 0, but it is -1"),
        ({"return_rate": -0.4}, "premium_rate . investment × return_rate .*than 0, but it is -1"),
        ({"return_volatility": math.nan}, "return_volatility .*NaN"),
        ({"policy_premiums": None}, "policy_premiums .*None"),
        ({"return_volatility": 1e-9}, "return_volatility to 0"),
        ({"return_volatility": 1e-200}, "return_volatility is 1e-200, outside"),
    ],
)
def test_bad_models_are_refused(changes, message):
    with pytest.raises(rl.RuinError, match=message):
        replace(FULL, **changes).dividends(1, barrier=2, discount=0.1)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: FULL.dividends(1, barrier=-1, discount=0), "barrier must be at least 0.*-1"),
        (lambda: FULL.dividends(1, barrier=1, discount=-1), "discount must be at least 0.*-1"),
        (lambda: FULL.expected_lifetime([1, 2], barrier=[1, 2, 3]), "do not broadcast"),
        (lambda: FULL.optimal_barrier(discount=0), "discount must be greater than 0"),
        (lambda: FULL.optimal_barrier(discount=1e-14), "discount must be .*1e-14"),
        (lambda: FULL.simulate(1, horizon=1, paths=1, barrier=[1, 2]), "barrier .*single"),
        (lambda: FULL.estimate_dividends(1, barrier=200, discount=0, paths=10**8), "lower barrier"),
        (lambda: FULL.estimate_dividends(1, barrier=200, discount=1, paths=9), "more paths"),
    ],
)
def test_bad_questions_are_refused(ask, message):
    with pytest.raises(rl.RuinError, match=message):
        ask()
