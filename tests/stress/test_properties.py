"""What must hold for every model whose ruin is computed, to the accuracy that is promised."""

import math

import numpy as np
import pytest
from hypothesis import given, note
from hypothesis import strategies as st

import ruinlab as rl

from .effort import seeded
from .portfolios import BY_A_HORIZON, EVER, among, any_law, between, dividends, in_units

any_loading = between(0.01, 3) | among(0, -0.05, -0.2, -0.6)
units = between(1e-6, 1e9)


def each(kinds):
    return pytest.mark.parametrize("kind", kinds.values(), ids=list(kinds))


def draw_model(data, kind, loadings):
    return data.draw(loadings.flatmap(kind.models), label="model")


def draw_capitals(data, top):
    return np.sort([0, *data.draw(st.lists(between(0.01, top), min_size=2, max_size=4), label="u")])


def draw_horizon(data, model, kind):
    horizon = data.draw(between(0.05, kind.longest), label="horizon")
    return math.ceil(horizon) if isinstance(model, rl.CountModel) else horizon


def draw_units(data, model):
    money, time = data.draw(st.tuples(units, units), label="money, time")
    return money, 1 if isinstance(model, rl.CountModel) else time


def assert_no_more(small, large, kind):
    """Each side may be out by the error that is allowed."""
    assert np.all(small - large <= 2 * kind.error(np.maximum(small, large))), (small, large)


def assert_same(first, second, kind):
    assert_no_more(first, second, kind)
    assert_no_more(second, first, kind)


def assert_inverts(model, target, horizon, kind):
    capital = model.required_capital(ruin_probability=target, horizon=horizon)
    note(f"capital = {capital!r}")
    assert model.ruin_probability(capital, horizon) <= target
    if capital:
        assert_no_more(target, model.ruin_probability(capital * (1 - 1e-9), horizon), kind)


@each(EVER)
@seeded
@given(data=st.data())
def test_ultimate_ruin_is_a_probability_that_falls_with_capital_and_keeps_its_bound(kind, data):
    model, u = draw_model(data, kind, between(kind.thinnest, 3)), draw_capitals(data, 3000)
    psi = model.ruin_probability(u)
    assert np.all((psi >= 0) & (psi <= 1))
    assert psi[0] > 0
    assert_no_more(psi[1:], psi[:-1], kind)
    try:
        bound = model.lundberg_bound(u)
    except rl.RuinError as refusal:
        assert kind.absolute < math.inf, "Phase-type losses in continuous time have a bound."
        assert any(cause in str(refusal) for cause in ("heavy", "is unknown", "still below zero"))
    else:
        assert_no_more(psi, bound, kind)


@each(BY_A_HORIZON)
@seeded
@given(data=st.data())
def test_ruin_by_a_horizon_falls_with_capital_and_rises_with_the_horizon(kind, data):
    model, u = draw_model(data, kind, any_loading), draw_capitals(data, 100)
    horizons = np.sort([draw_horizon(data, model, kind), draw_horizon(data, model, kind)])
    if kind is not BY_A_HORIZON["counts, any claims"]:  # That has no ultimate ruin.
        horizons = np.append(horizons, math.inf)
    psi = model.ruin_probability(u, horizons[:, None])
    assert np.all((psi >= 0) & (psi <= 1))
    assert_no_more(psi[:, 1:], psi[:, :-1], kind)
    assert_no_more(psi[:-1], psi[1:], kind)


@each(EVER)
@seeded
@given(data=st.data())
def test_units_do_not_change_ultimate_ruin(kind, data):
    model, u = draw_model(data, kind, between(kind.thinnest, 3)), draw_capitals(data, 300)
    money, time = draw_units(data, model)
    converted = in_units(model, money, time)
    assert_same(converted.ruin_probability(u * money), model.ruin_probability(u), kind)


@each(BY_A_HORIZON)
@seeded
@given(data=st.data())
def test_units_do_not_change_ruin_by_a_horizon(kind, data):
    model, u = draw_model(data, kind, any_loading), data.draw(between(0.1, 30), label="u")
    horizon, (money, time) = draw_horizon(data, model, kind), draw_units(data, model)
    converted = in_units(model, money, time).ruin_probability(u * money, horizon * time)
    assert_same(converted, model.ruin_probability(u, horizon), kind)


@each(EVER)
@seeded
@given(data=st.data())
def test_required_capital_inverts_ultimate_ruin(kind, data):
    model = draw_model(data, kind, between(kind.thinnest, 3))
    target = data.draw(between(0.001, 0.49) | between(kind.least, 0.001), label="target")
    assert_inverts(model, target, math.inf, kind)


@each(BY_A_HORIZON)
@seeded
@given(data=st.data())
def test_required_capital_inverts_ruin_by_a_horizon(kind, data):
    model = draw_model(data, kind, any_loading)
    target = data.draw(st.just(0.005) | between(kind.least, 0.49), label="target")
    assert_inverts(model, target, draw_horizon(data, model, kind), kind)


@seeded
@given(any_law, between(1, 3000), any_loading)
def test_the_capital_for_a_year_is_found_for_any_claims(claims, rate, loading):
    model = rl.CramerLundberg(premium_rate=(1 + loading) * rate, claim_rate=rate, claims=claims)
    assert_inverts(model, 0.005, 1, BY_A_HORIZON["classical, any claims"])


@seeded
@given(any_loading.flatmap(dividends), between(0.003, 0.5), between(0.1, 30), units, units)
def test_the_best_barrier_beats_the_others_in_any_units(model, discount, u, money, time):
    best = model.optimal_barrier(discount=discount, u=u)
    value = model.dividends(u, barrier=best, discount=discount)
    rivals = np.append(np.geomspace(0.01, 300, 25), [0, 0.99 * best, 1.01 * best])
    assert model.dividends(u, barrier=rivals, discount=discount).max() <= value * (1 + 2e-8)
    converted = in_units(model, money, time)
    same = converted.optimal_barrier(discount=discount / time, u=u * money)
    assert same / money == pytest.approx(best, rel=2e-6, abs=0)
    worth = converted.dividends(u * money, barrier=best * money, discount=discount / time)
    assert worth / money == pytest.approx(value, rel=2e-8, abs=0)
