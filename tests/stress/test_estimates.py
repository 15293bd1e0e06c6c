"""Simulation agrees with calculation, and its intervals cover as often as they claim to.

Each test fails by chance less than once in 100,000 examples.
"""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ruinlab as rl

from .effort import few, seeded
from .portfolios import BY_A_HORIZON, EVER, among, between, dividends, light, seeds, walks

CHANCE = 1e-6
loadings = between(0.2, 2)  # Paths lengthen like the inverse square of the loading.


# With no ladder heights to cap, an estimate of ultimate ruin needs a light tail.
ESTIMATED = EVER | walks(light.filter(lambda law: not len(law.atoms) and law.variance() > 0.05))


def each(kinds):
    return pytest.mark.parametrize("kind", kinds.values(), ids=list(kinds))


def with_enough(paths, estimate, *question, **options):
    """An estimate that rests on a handful of paths is refused, with advice that must work."""
    try:
        return estimate(*question, paths=paths, **options)
    except rl.RuinError as refusal:
        assert "Ask for more paths" in str(refusal)
    return estimate(*question, paths=200 * paths, **options)


def draw_question(data, kind, ever):
    model = data.draw((loadings if ever else loadings | among(0, -0.2)).flatmap(kind.models))
    horizon = math.inf if ever else data.draw(among(3, 1, 10), label="horizon")
    u = data.draw(between(0.1, 10), label="u")
    return model, u, horizon


@each(ESTIMATED)
@seeded
@given(data=st.data(), seed=seeds)
def test_ultimate_ruin_agrees_with_its_estimate(kind, data, seed):
    model, u, _ = draw_question(data, kind, ever=True)
    psi, estimate = model.ruin_probability(u), with_enough(2000, model.estimate_ruin, u, rng=seed)
    assert abs(estimate.value - psi) <= 5.5 * estimate.standard_error + kind.error(psi)


@each(BY_A_HORIZON)
@seeded
@given(data=st.data(), seed=seeds)
def test_ruin_by_a_horizon_agrees_with_the_count_of_ruined_paths(kind, data, seed):
    (model, u, horizon), paths = draw_question(data, kind, ever=False), 5000
    ruined = round(paths * model.estimate_ruin(u, horizon, paths=paths, rng=seed).value)
    interval = stats.binomtest(ruined, paths).proportion_ci(1 - CHANCE)
    psi = model.ruin_probability(u, horizon)
    assert interval.low - kind.absolute <= psi <= interval.high + kind.absolute


@seeded
@given(loadings.flatmap(dividends), between(0.5, 10), between(0.5, 10), between(0.1, 0.5), seeds)
def test_dividends_agree_with_their_estimate(model, u, barrier, discount, seed):
    value = model.dividends(u, barrier=barrier, discount=discount)
    estimate = with_enough(
        1000, model.estimate_dividends, u, barrier=barrier, discount=discount, rng=seed
    )
    assert abs(estimate.value - value) <= 5.5 * estimate.standard_error + 1e-8 * value


def assert_covers(model, u, horizon, kind, seed):
    """An interval of half the right width, which covers 67% of the time, would fail."""
    trials, psi = 60, model.ruin_probability(u, horizon)
    estimate = with_enough(300, model.estimate_ruin, np.full(trials, u), horizon, rng=seed)
    low, high = estimate.interval
    covered = int(((low - kind.error(psi) <= psi) & (psi <= high + kind.error(psi))).sum())
    assert stats.binomtest(covered, trials, 0.95, alternative="less").pvalue > CHANCE


@each(ESTIMATED)
@few
@given(data=st.data(), seed=seeds)
def test_intervals_for_ultimate_ruin_cover(kind, data, seed):
    assert_covers(*draw_question(data, kind, ever=True), kind, seed)


@each(BY_A_HORIZON)
@few
@given(data=st.data(), seed=seeds)
def test_intervals_for_a_horizon_cover(kind, data, seed):
    assert_covers(*draw_question(data, kind, ever=False), kind, seed)


CLAIMS = rl.Erlang(shape=2, rate=2)
LINE = rl.Line(premium=1, sales_rate=3, claim_rate=1, claims=CLAIMS, refunds=CLAIMS)
SIX = [
    rl.CramerLundberg(premium_rate=1.6, claim_rate=1, claims=rl.Lognormal(mu=-0.5, sigma=1)),
    rl.SparreAndersen(premium_rate=1.5, waits=rl.Erlang(shape=3, rate=3), claims=CLAIMS),
    rl.SurrenderModel(lines=[LINE], surrender_probability=0.2),
    rl.CommonShockModel(
        claim_rates=(1, 1),
        shock_rate=1,
        claims=(CLAIMS, CLAIMS),
        loading=0.6,
        reinsurance_loadings=(0.7, 0.7),
        quota=0.6,
    ),
    rl.CountModel(premium_rate=1.8, counts=rl.PoissonINAR(alpha=0.3, mean=1), claims=CLAIMS),
    rl.DividendModel(premium_rate=2.5, claim_rate=1, claims=CLAIMS, clustering=0.3),
]


@pytest.mark.parametrize("model", SIX, ids=lambda model: type(model).__name__)
def test_intervals_are_neither_too_narrow_nor_too_wide(model):
    """In 600 trials, a coverage below 90% or above 99% fails."""
    for horizon in [math.inf] if isinstance(model, rl.SurrenderModel) else [math.inf, 3]:
        psi = model.ruin_probability(1, horizon)
        low, high = model.estimate_ruin(np.ones(600), horizon, paths=200, rng=0).interval
        covered = int(((low <= psi) & (psi <= high)).sum())
        assert stats.binomtest(covered, 600, 0.95).pvalue > CHANCE


@pytest.mark.parametrize("claims", [rl.Exponential(rate=1), rl.Constant(value=1)], ids=repr)
@pytest.mark.parametrize("volatility", [4, 10, 30])
def test_intervals_cover_when_ruin_by_a_claim_is_rare(claims, volatility):
    """A path that dips through zero has no deficit, so most samples show little or no spread."""
    model = rl.CramerLundberg(premium_rate=4, claim_rate=1, claims=claims, volatility=volatility)
    psi = model.ruin_probability(5)
    low, high = model.estimate_ruin(np.full(200, 5), paths=200, rng=0).interval
    covered = int(((low <= psi) & (psi <= high)).sum())
    assert stats.binomtest(covered, 200, 0.95, alternative="less").pvalue > CHANCE
