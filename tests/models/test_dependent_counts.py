"""The model with dependent counts, against a plain period-by-period simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ruinlab as rl

UNIT = rl.Exponential(rate=1)
PAPER = rl.CountModel(premium_rate=1.6, counts=rl.NGINAR(alpha=0.5), claims=UNIT)
NO_ROOT = replace(PAPER, premium_rate=3)
MIXED = rl.Mixture(weights=[0.8, 0.2], parts=[rl.Exponential(rate=2), rl.Exponential(rate=1 / 3)])
WITH_ROOTS = [
    PAPER,
    replace(PAPER, previous_count=12),
    rl.CountModel(premium_rate=5, counts=rl.NGINAR(alpha=0.3, mean=3), claims=MIXED),
    rl.CountModel(premium_rate=4, counts=rl.PoissonINAR(alpha=0.7, mean=2), claims=UNIT),
    rl.CountModel(
        premium_rate=3, counts=rl.PoissonINAR(alpha=0.5, mean=2), claims=UNIT, previous_count=0
    ),
]


def plain_ruin_times(model, u, periods, paths=10_000):
    rng, alpha, mean = np.random.default_rng(1), model.counts.alpha, model.counts.stationary_mean()
    is_poisson = isinstance(model.counts, rl.PoissonINAR)
    x = rng.poisson(mean, paths) if is_poisson else rng.geometric(1 / (1 + mean), paths) - 1
    if model.previous_count is not None:
        x[:] = model.previous_count
    surplus, times = np.full(paths, float(u)), np.full(paths, math.inf)

    def totals(amounts, counts):
        return np.bincount(np.repeat(np.arange(paths), counts), amounts, paths)

    for period in range(1, periods + 1):
        if is_poisson:
            x = rng.binomial(x, alpha) + rng.poisson(mean * (1 - alpha), paths)
        else:
            new = np.where(rng.random(paths) < alpha * mean / (mean - alpha), alpha, mean)
            offspring = totals(rng.geometric(1 / (1 + alpha), x.sum()) - 1, x).astype(int)
            x = offspring + rng.geometric(1 / (1 + new)) - 1
        surplus += model.premium_rate - totals(model.claims.sample(x.sum(), rng), x)
        times[(surplus < 0) & (times > period)] = period
    return times


def has_mean(sample, value, error=0.0):
    return abs(np.mean(sample) - value) < 4 * math.hypot(np.std(sample) / len(sample) ** 0.5, error)


@pytest.mark.parametrize("model", [*WITH_ROOTS, NO_ROOT])
def test_every_route_agrees_with_a_plain_simulation(model):
    times = plain_ruin_times(model, 4, 300)
    for horizon in (1, 10, math.inf):
        exact = model.ruin_probability(4, horizon)
        assert has_mean(times <= min(horizon, 300), exact)
        estimate = model.estimate_ruin(4, horizon, paths=40_000, rng=2)
        assert abs(estimate.value - exact) < 4 * estimate.standard_error
    drawn = [path.ruin_time for path in model.simulate(4, horizon=10, paths=1000, rng=3)]
    assert has_mean(np.isfinite(drawn), model.ruin_probability(4, 10))


@pytest.mark.parametrize(
    ("claims", "horizon"),
    [
        (rl.Pareto(shape=2, scale=1), 20),
        (rl.Constant(value=1), math.inf),
        (rl.Gamma(shape=1.5, rate=1.5), math.inf),
    ],
)
def test_other_claims_are_estimated(claims, horizon):
    model = replace(PAPER, premium_rate=2, claims=claims)
    estimate = model.estimate_ruin(3, horizon, paths=10_000, rng=1)
    ruined = plain_ruin_times(model, 3, min(horizon, 200)) < math.inf
    assert has_mean(ruined, estimate.value, estimate.standard_error)
    assert has_mean(ruined, model.ruin_probability(3, min(horizon, 200)), 0)
    with pytest.raises(rl.RuinError, match=r"phase-type.*finite horizon.*estimate_ruin"):
        model.ruin_probability(3)


@pytest.mark.parametrize(
    ("model", "u"),
    [
        (PAPER, 100),
        (NO_ROOT, 60),
        (replace(PAPER, previous_count=300), 330),
        (replace(PAPER, previous_count=300), 450),
        (replace(PAPER, premium_rate=22.8, counts=rl.NGINAR(alpha=0.95)), 3000),
    ],
)
def test_the_change_of_measure_in_hard_cases(model, u):
    estimate = model.estimate_ruin(u, paths=10_000, rng=4)
    assert estimate.standard_error < 0.03 * estimate.value
    assert abs(estimate.value - model.ruin_probability(u)) < 4 * estimate.standard_error


# The premium, counts, Erlang stages, previous count, capital, and ψ by counting the stages in hand.
HIGH_LOADINGS = {
    "one period": (21.88, rl.PoissonINAR(alpha=0, mean=8.48), 8, None, 0.236, 1.3387e-04),
    "a high previous count": (21.88, rl.PoissonINAR(alpha=0.5, mean=8.48), 8, 30, 15, 1.3491e-04),
    "long memory": (150, rl.PoissonINAR(alpha=0.9, mean=100), 1, None, 50, 1.7953e-07),
    "no root": (50, rl.NGINAR(alpha=0.5), 1, None, 0, 6.9449e-12),
    "beside a pole": (40, rl.NGINAR(alpha=0.25, mean=3), 1, None, 30, 1.9051e-08),
}


@pytest.mark.parametrize("case", HIGH_LOADINGS.values(), ids=list(HIGH_LOADINGS))
def test_intervals_cover_at_high_loadings(case):
    premium, counts, stages, previous, u, psi = case
    claims = rl.Erlang(shape=stages, rate=stages)
    model = rl.CountModel(
        premium_rate=premium, counts=counts, claims=claims, previous_count=previous
    )
    estimates = model.estimate_ruin(np.full(50, u), paths=2000, rng=1)
    low, high = estimates.interval
    assert ((low <= psi) & (psi <= high)).sum() >= 42
    assert has_mean(estimates.value, psi)
    assert estimates.standard_error.max() < 0.2 * psi


def test_a_high_loading_with_claims_that_are_drawn_one_by_one():
    model = replace(WITH_ROOTS[3], premium_rate=35, claims=MIXED)
    estimate = model.estimate_ruin(0, paths=20_000, rng=1)
    assert estimate.standard_error < 0.04 * estimate.value
    assert abs(estimate.value - model.ruin_probability(0)) < 4 * estimate.standard_error


@pytest.mark.parametrize("model", WITH_ROOTS)
def test_a_few_paths_take_many_periods_at_a_time(model):
    for horizon in (30, math.inf):
        estimates = model.estimate_ruin(np.full(60, 4), horizon, paths=40, rng=1)
        assert has_mean(estimates.value, model.ruin_probability(4, horizon))


@pytest.mark.parametrize("model", WITH_ROOTS)
def test_the_bound_holds_and_has_the_right_rate(model):
    root = model.adjustment_coefficient()
    u = np.linspace(0, 10 / root, 41)
    ratio = model.ruin_probability(u) / model.lundberg_bound(u)
    assert ratio.max() < 1
    assert ratio[-1] == pytest.approx(ratio[-3], rel=0.02)
    assert model.cumulant(root) == pytest.approx(0, abs=1e-14)


def test_the_factor_in_the_bound():
    root = PAPER.adjustment_coefficient()
    a, plain = math.exp(1.6 * root), math.exp(-root * 50)
    assert PAPER.lundberg_bound(50) == pytest.approx(plain / (2 - a))
    after_a_bad_year = replace(PAPER, previous_count=25)
    assert after_a_bad_year.lundberg_bound([0, 50]) == pytest.approx([1, a**25 * plain])
    assert plain < after_a_bad_year.ruin_probability(50)


def test_the_root_for_poisson_counts_has_a_closed_form():
    for alpha in (0, 0.5, 0.999):
        model = replace(PAPER, counts=rl.PoissonINAR(alpha=alpha, mean=1))
        assert model.adjustment_coefficient() == pytest.approx((1 - alpha) * 0.6 / 1.6, rel=1e-12)


def test_the_cumulant_ends_at_its_branch_point():
    assert NO_ROOT.cumulant([1 / 9, 1 / 9 + 1e-9, 5]) == pytest.approx(
        [math.log(4 / 3) - 1 / 3, math.inf, math.inf], abs=1e-7
    )
    for ask in (NO_ROOT.adjustment_coefficient, lambda: NO_ROOT.lundberg_bound(1)):
        with pytest.raises(rl.RuinError, match=r"ends, at r = 0.111111.*up to 2.58914.* is 3"):
            ask()


def test_a_pole_before_the_branch_point_always_gives_a_root():
    model = replace(PAPER, premium_rate=1e4, counts=rl.NGINAR(alpha=0.25, mean=3))
    assert model.adjustment_coefficient() == pytest.approx(2 / 11, rel=1e-12)


@pytest.mark.parametrize(("horizon", "least"), [(math.inf, 1e-5), (5, 5e-4)])
def test_required_capital(horizon, least):
    for model in (PAPER, NO_ROOT):
        capital = model.required_capital(ruin_probability=[0.05, least], horizon=horizon)
        assert model.ruin_probability(capital, horizon) == pytest.approx([0.05, least], rel=1e-8)
    with pytest.raises(rl.RuinError, match=f"at least {least:g}"):
        PAPER.required_capital(ruin_probability=least / 2, horizon=horizon)


@pytest.mark.parametrize("money", [1e9, 1e-6])
def test_units_do_not_matter(money):
    model, horizons = WITH_ROOTS[2], [3, math.inf]
    scaled = replace(model, premium_rate=5 * money, claims=MIXED.scaled(money))
    assert scaled.adjustment_coefficient() * money == pytest.approx(model.adjustment_coefficient())
    found = scaled.ruin_probability(7 * money, horizons)
    assert found == pytest.approx(model.ruin_probability(7, horizons), abs=1e-10)
    found = scaled.estimate_ruin(7 * money, horizons, paths=500, rng=1).value
    assert found == pytest.approx(model.estimate_ruin(7, horizons, paths=500, rng=1).value)


def test_paths_bend_under_one_seed():
    def profits(model):
        paths = model.simulate(500, horizon=100, paths=10, rng=5)
        return np.array([np.diff(path.surplus) for path in paths])

    assert profits(NO_ROOT) == pytest.approx(profits(PAPER) + 1.4)
    nearby = profits(replace(PAPER, counts=rl.NGINAR(alpha=0.505)))
    assert 0.9 < np.isclose(nearby, profits(PAPER)).mean() < 1


def test_paths_stop_at_ruin():
    paths = PAPER.simulate(1, horizon=20, paths=30, rng=6)
    assert paths[:3] == PAPER.simulate(1, horizon=20, paths=3, rng=6)
    for path in paths:
        assert path.times.tolist() == list(range(int(min(path.ruin_time, 20)) + 1))
        assert (path.surplus[:-1] >= 0).all()
        assert path.deficit == max(0, -path.surplus[-1])


def test_without_profit_or_without_claims():
    fair = replace(PAPER, premium_rate=9, counts=rl.NGINAR(alpha=0.9))
    assert (fair.expected_profit(), fair.ruin_probability(50)) == (0, 1)
    assert 0 < fair.ruin_probability(50, 10) < 1
    with pytest.raises(rl.RuinError, match="expected profit is 0"):
        fair.adjustment_coefficient()
    quiet = replace(PAPER, counts=rl.NGINAR(alpha=0))
    assert quiet.ruin_probability(0, [3, math.inf]).tolist() == [0, 0]
    assert quiet.cumulant(2) == -3.2
    assert quiet.simulate(0, horizon=2, paths=1)[0].surplus.tolist() == [0, 1.6, 3.2]


HEAVY = replace(PAPER, claims=rl.Lognormal(mu=-1, sigma=1))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: PAPER.ruin_probability(-1, [1, 2.5]), "horizon .*whole number of periods.*2.5"),
        (lambda: PAPER.estimate_ruin(1, 0.5, paths=10), "horizon .*whole.*0.5"),
        (lambda: PAPER.simulate(1, horizon=2.5, paths=1), "horizon .*whole.*2.5"),
        (lambda: PAPER.required_capital(ruin_probability=0.1, horizon=2.5), "horizon .*whole"),
        (lambda: replace(PAPER, previous_count=1.5), "previous_count .*1.5"),
        (lambda: replace(PAPER, counts=3), "counts .*NGINAR.*3"),
        (lambda: replace(PAPER, premium_rate=-1), "premium_rate .*-1"),
        (lambda: HEAVY.adjustment_coefficient(), "heavy-tailed"),
        (lambda: HEAVY.estimate_ruin(1, paths=10), "finite horizon"),
        (lambda: PAPER.simulate(1, horizon=1e9, paths=1), "shorter horizon"),
        (lambda: PAPER.estimate_ruin(1, 1e9, paths=10), "shorter horizon"),
        (
            lambda: replace(PAPER, premium_rate=1 + 1e-9).estimate_ruin(1000, paths=10**9),
            "finite or shorter horizon",
        ),
        (lambda: replace(PAPER, premium_rate=1).ruin_probability(1, 1e12), "horizon=1e.12 cannot"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(rl.RuinError, match=message):
        ask()


def test_claims_too_rare_to_wait_for_are_refused():
    counts, claims = rl.NGINAR(alpha=1e-30), rl.Exponential(rate=1)
    model = rl.CountModel(premium_rate=1.5, counts=counts, claims=claims)
    with pytest.raises(rl.RuinError, match="would take more than"):
        model.estimate_ruin(2, paths=10**8, rng=0)
