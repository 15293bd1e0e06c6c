"""The lattice solvers and ladder-height simulation, against methods that use no lattice."""

import math
from dataclasses import dataclass, replace

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import ruinlab as rl
from ruinlab.models._model import LevyModel
from ruinlab.processes import LevyProcess, Stream
from ruinlab.simulation._heights import estimate_by_heights
from ruinlab.simulation._runs import Run
from ruinlab.solvers.any_law import _horizon, _ultimate

ONE = rl.Constant(value=1)
LOSSES = rl.Empirical(np.random.default_rng(0).lognormal(0, 1.2, 2000))


@dataclass(frozen=True)
class Plain(LevyModel):
    """A model that is nothing but its process."""

    process: LevyProcess

    @property
    def _process(self):
        return self.process


def classical(claims, loading=0.2, **options):
    mean = rl.Mixture(weights=[1], parts=[claims]).mean()
    return rl.CramerLundberg(
        premium_rate=(1 + loading) * mean, claim_rate=1, claims=claims, **options
    )


LOG_LOGISTIC = classical(stats.fisk(3)).claims


def shocks(first, second, drift, volatility=0.0):
    streams = Stream(0.7, losses=(first,)), Stream(0.4, losses=(second,))
    return Plain(LevyProcess(drift, (*streams, Stream(1, losses=(first, second))), volatility))


def assert_accurate(got, exact):
    error, exact = abs(got - exact), np.asarray(exact)
    assert error.max() < 1e-6 and (error < 1e-3 * np.maximum(exact, 1e-12)).all()


def agrees(estimate, exact):
    return np.all(abs(estimate.value - exact) <= 4 * estimate.standard_error)


def random_shocks(seed, loading, volatile=False):
    """Phase-type losses, for which other solvers are exact."""
    rng = np.random.default_rng(seed)
    rates = 10 ** rng.uniform(-1, 1, 3)
    first = rl.Erlang(shape=rng.integers(1, 5), rate=rates[0])
    second = rl.Mixture(weights=[0.8, 0.2], parts=[rl.Exponential(rate=r) for r in rates[1:]])
    outgo = 1.7 * first.mean() + 1.4 * second.mean()
    return shocks(first, second, (1 + loading) * outgo, volatile * outgo * 10 ** rng.uniform(-3, 0))


@pytest.mark.parametrize("volatile", [False, True])
@pytest.mark.parametrize("loading", [0.001, 0.2, 30])
def test_ultimate_ruin_with_common_shocks(loading, volatile):
    model = random_shocks(int(1000 * loading) + volatile, loading, volatile)
    u = np.array([0, 1e-6, 0.3, 2, *(np.array([0.5, 5, 24]) / model.adjustment_coefficient())])
    assert_accurate(_ultimate.curve(model.process)(u), model.ruin_probability(u))


@pytest.mark.parametrize("loading", [0.05, 1, 50])
def test_constant_claims_at_and_beside_their_kinks(loading):
    def erlangs_formula(u):
        with mp.workdps(80):
            rho, u = 1 / mp.mpf(1 + loading), mp.mpf(u)
            terms = [
                (rho * (k - u)) ** k / mp.factorial(k) * mp.exp(rho * (u - k))
                for k in range(int(u) + 1)
            ]
            return float(1 - (1 - rho) * mp.fsum(terms))

    u = [0, 0.5, 1 - 1e-4, 1, 1 + 1e-4, 2, 3.001, 20]
    assert_accurate(classical(ONE, loading).ruin_probability(u), [erlangs_formula(x) for x in u])


def by_laplace(model, shortfall, u):
    """Talbot's inversion of the Pollaczek–Khinchine formula. `shortfall` is 1 − E exp(−sX)."""

    def transform(s):
        return 1 / s - profit / (c * s + (model.volatility * s) ** 2 / 2 - shortfall(s))

    with mp.workdps(40):
        c = mp.mpf(model.premium_rate)
        profit = c - model.claims.mean()
        return [float(mp.invertlaplace(transform, x, method="talbot", degree=40)) for x in u]


@pytest.mark.parametrize("volatility", [0, 0.8])
@pytest.mark.parametrize(
    ("claims", "shortfall", "u"),
    [
        (rl.Gamma(shape=0.25, rate=1), lambda s: 1 - (1 + s) ** -0.25, [1e-3, 1, 30, 90]),
        (
            rl.Pareto(shape=1.5, scale=1),
            lambda s: s * mp.exp(s) * mp.expint(1.5, s),
            [0.1, 50, 1e9, 1e24],
        ),
        (
            stats.lomax(3.5, scale=2.5),
            lambda s: 2.5 * s * mp.exp(2.5 * s) * mp.expint(3.5, 2.5 * s),
            [2, 100, 2e5],
        ),
    ],
)
def test_light_and_heavy_tails_down_to_1e_minus_12(claims, shortfall, u, volatility):
    model = classical(claims, volatility=volatility)
    assert_accurate(model.ruin_probability(u), by_laplace(model, shortfall, u))


def test_more_phases_than_the_matrix_solvers_take():
    part = rl.Erlang(shape=3, rate=3)
    many, few = classical(rl.Mixture(weights=[1 / 90] * 90, parts=[part] * 90)), classical(part)
    assert_accurate(many.ruin_probability([3, 4]), few.ruin_probability([3, 4]))
    assert many.ruin_probability(3, 2) == pytest.approx(few.ruin_probability(3, 2), abs=1e-4)


def test_a_volatility_of_exactly_zero_is_the_limit_of_small_ones():
    def ruin(volatility):
        return classical(LOSSES, volatility=volatility).ruin_probability([0, 5])

    assert ruin(0)[0] == pytest.approx(1 / 1.2, rel=1e-14)
    for faint in (1e-5, 1e-50):
        assert ruin(faint) == pytest.approx([1, ruin(0)[1]], abs=1e-6)


@pytest.mark.parametrize("loading", [-0.99999, -0.5, 0, 0.2, 30])
def test_horizons_with_common_shocks(loading):
    model = random_shocks(int(10 * loading) + 10, loading)
    u, horizon = np.array([0, 0.1, 2, 2, 9]) * model._process.scale, np.array([3, 1e-3, 1, 3, 300])
    got = _horizon.ruin(model.process, u, horizon)
    np.testing.assert_allclose(got, model.ruin_probability(u, horizon), atol=1e-4, rtol=0)


def unit_claims_by(c, u, t):
    """Follow the Poisson count between the times at which one more claim becomes affordable."""
    alive, now = np.ones(1), 0
    for most in range(int(u), math.ceil(u + c * t)):
        then = min(t, (most + 1 - u) / c)
        alive = np.convolve(alive, stats.poisson.pmf(np.arange(most + 1), then - now))[: most + 1]
        now = then
    return 1 - alive.sum()


@pytest.mark.parametrize(
    ("c", "u", "t"),
    [
        (1.25, 0, 10),
        (1.25, 1, 3),
        (1, 0, 1),
        (0.5, 2.5, 7),
        (2, 0.5, 0.25),
        (1.1, 10, 100),
        (0.5, 20.5, 40),
        (0.5, 150, 300),
        (1.1, 10, 1000),
        (0.01, 3, 2),
    ],
)
def test_constant_claims_by_a_horizon(c, u, t):
    model = rl.CramerLundberg(premium_rate=c, claim_rate=1, claims=ONE)
    assert model.ruin_probability(u, t) == pytest.approx(unit_claims_by(c, u, t), abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_atoms_between_lattice_points_by_a_horizon(seed):
    """Moving the values off their common unit, by next to nothing, must not move the answer."""
    rng = np.random.default_rng(seed)
    values, u = rng.integers(1, 5, 5), rng.uniform(0, 20, 6)
    on, off = (
        classical(rl.Empirical(values + nudge * rng.random(5)), loading=-0.1) for nudge in (0, 1e-9)
    )
    np.testing.assert_allclose(
        off.ruin_probability(u, 15), on.ruin_probability(u, 15), atol=1e-4, rtol=0
    )


def test_a_ripple_is_not_blurred_away_by_the_lattice():
    values = np.array([1, 1, 1, 2, 2, 3, 3, 3, 3])
    on, off = (classical(rl.Empirical(values + n * np.sqrt(values)), -0.3) for n in (0, 1e-9))
    assert off.ruin_probability(13.9, 24.558) == pytest.approx(
        on.ruin_probability(13.9, 24.558), abs=1e-4
    )


def test_a_ripple_may_have_a_longer_period_than_the_common_unit():
    model = classical(rl.Empirical([14, 43]), loading=-0.1)
    c, u, t = model.premium_rate, 251.72, 11.8656
    alive, now = np.ones(1), 0  # As in `unit_claims_by`, for two sizes of claim.
    for most in range(int(u), math.ceil(u + c * t)):
        then, n = min(t, (most + 1 - u) / c), np.arange(6)
        each = stats.poisson.pmf(n, (then - now) / 2)
        step = np.bincount(np.add.outer(14 * n, 43 * n).ravel(), np.outer(each, each).ravel())
        alive, now = np.convolve(alive, step)[: most + 1], then
    nudged = replace(model, claims=rl.Empirical([14, 43 + 1e-9]))
    assert [m.ruin_probability(u, t) for m in (model, nudged)] == pytest.approx(
        [1 - alive.sum()] * 2, abs=1e-4
    )


def test_a_ripple_in_time_is_not_smoothed_away():
    """Claims of nearly 1 or nearly 2 make ψ ripple as the surplus earns each whole unit."""
    on, off = (classical(rl.Empirical([1, 2 + nudge]), loading=-0.5) for nudge in (0, 1e-8))
    horizon = 30 + np.arange(4) / 3
    np.testing.assert_allclose(
        off.ruin_probability(22.3, horizon), on.ruin_probability(22.3, horizon), atol=1e-4, rtol=0
    )


@pytest.mark.parametrize("drift", [0, -0.05])
def test_a_surplus_that_never_rises(drift):
    tenth, u = rl.Constant(value=0.1), np.array([0, 0.05, 0.1, 0.3, 0.35, 1.2])
    room, n = np.floor(np.round(10 * (u + 2 * drift), 9)), np.arange(40)
    safe = stats.poisson.cdf(room[:, None] - 2 * n, 2.2) @ stats.poisson.pmf(n, 2)
    assert shocks(tenth, tenth, drift).ruin_probability(u, 2) == pytest.approx(1 - safe, abs=1e-9)

    stage = rl.Exponential(rate=1)
    exact = shocks(stage, stage, 0).ruin_probability([0.5, 9], 2)
    got = shocks(stage, rl.Gamma(shape=1 + 1e-9, rate=1), drift).ruin_probability(
        np.array([0.5, 9]) - 2 * drift, 2
    )
    assert got == pytest.approx(exact, abs=1e-4)


def test_a_falling_surplus_with_no_losses():
    model = Plain(LevyProcess(-2, ()))
    assert model.ruin_probability([5.9, 6, 6.1], 3).tolist() == [1, 0, 0]
    assert model.required_capital(ruin_probability=0.01, horizon=3) == pytest.approx(6)


@pytest.mark.parametrize(
    "model",
    [
        classical(LOSSES),
        classical(stats.weibull_min(0.6), loading=-0.3),
        rl.CramerLundberg(premium_rate=3, claim_rate=1, claims=rl.Pareto(shape=0.6, scale=1)),
        rl.CramerLundberg(premium_rate=0, claim_rate=1, claims=LOSSES),
        shocks(
            rl.Lognormal(mu=0, sigma=1).scaled(0.6), rl.Erlang(shape=2, rate=2).capped(1.3), 3.5
        ),
        shocks(rl.Pareto(shape=0.9, scale=1), rl.Exponential(rate=1).capped(1.3), -0.5),
    ],
)
def test_capital_for_a_year_against_simulation(model):
    capital = model.required_capital(ruin_probability=0.005, horizon=1)
    assert model.ruin_probability(capital, 1) <= 0.005
    assert agrees(model.estimate_ruin(capital, 1, paths=200_000, rng=1), 0.005)
    assert agrees(model.estimate_ruin(2, 1, paths=100_000, rng=2), model.ruin_probability(2, 1))


def test_an_infinite_mean_makes_ruin_certain_in_the_end():
    model = rl.CramerLundberg(premium_rate=1e9, claim_rate=1, claims=stats.levy())
    assert model.ruin_probability(1e9) == model.estimate_ruin(1e9, paths=10).value == 1
    with pytest.raises(rl.RuinError, match="expected profit is -inf"):
        model.required_capital(ruin_probability=0.01)


@pytest.mark.parametrize(("money", "time"), [(1e9, 365), (1e-7, 1e-4)])
@pytest.mark.parametrize("claims", [LOSSES, rl.Pareto(shape=2, scale=1).capped(30)])
def test_units_do_not_matter(claims, money, time):
    model = classical(claims)
    scaled = rl.CramerLundberg(
        premium_rate=model.premium_rate * money / time,
        claim_rate=1 / time,
        claims=claims.scaled(money),
    )
    horizon = np.array([2, math.inf])
    assert scaled.ruin_probability(7 * money, horizon * time) == pytest.approx(
        model.ruin_probability(7, horizon), abs=1e-9
    )
    capital = model.required_capital(ruin_probability=1e-9)
    assert scaled.required_capital(ruin_probability=1e-9) == pytest.approx(capital * money)


@pytest.mark.parametrize("claims", [3, 30, 200])
def test_a_years_capital_for_capped_claims_against_simulation(claims):
    law = rl.Pareto(shape=1.2, scale=1e4).capped(1e7)
    model = rl.CramerLundberg(premium_rate=1.1 * claims * law.mean(), claim_rate=claims, claims=law)
    capital = model.required_capital(ruin_probability=0.005, horizon=1)
    estimate = model.estimate_ruin(capital, 1, paths=100_000, rng=claims)
    assert abs(estimate.value - 0.005) < 4 * estimate.standard_error


def test_far_outside_the_range_of_interest():
    u = np.geomspace(1e-50, 1e50, 30)
    heavy = classical(rl.Pareto(shape=3, scale=1)).ruin_probability(u)
    assert (np.diff(heavy) <= 0).all() and heavy[0] == pytest.approx(1 / 1.2)
    far = np.geomspace(1e5, 2e7, 5)
    np.testing.assert_allclose(
        classical(rl.Pareto(shape=3, scale=1)).ruin_probability(far), 5 / far**2, rtol=1e-2
    )
    assert not heavy[u > 1e8].any()
    assert classical(LOSSES).ruin_probability([1, 1e50], 1e-50).max() < 1e-49
    assert classical(ONE).ruin_probability([1e5, 1e50], [[1], [math.inf]]).max() == 0


@pytest.mark.parametrize(
    "model",
    [
        classical(rl.Pareto(shape=1.5, scale=1)),
        classical(rl.Lognormal(mu=0, sigma=0.5), volatility=1),
        classical(rl.Gamma(shape=0.05, rate=1), loading=1),
        classical(LOSSES, loading=5, volatility=30),
        shocks(LOG_LOGISTIC, ONE, 5, volatility=0.5),
        shocks(ONE, LOG_LOGISTIC, 5),
    ],
)
def test_ladder_heights_keep_their_precision_in_any_tail(model):
    u = np.array([1, model.required_capital(ruin_probability=1e-9)])
    estimate = model.estimate_ruin(u, paths=4000, rng=3)
    assert agrees(estimate, model.ruin_probability(u))
    assert (estimate.standard_error < 0.04 * estimate.value).all()


@pytest.mark.parametrize("volatile", [False, True])
def test_ladder_heights_against_the_exact_answer(volatile):
    model, rng = random_shocks(4, 0.5, volatile), np.random.default_rng(4)
    for u in (0.05, 40):
        run = Run(20_000, rng, report=lambda share: None)
        assert agrees(estimate_by_heights(model.process, run, u), model.ruin_probability(u))


@pytest.mark.parametrize(
    "claims",
    [
        rl.Lognormal(mu=0, sigma=1).capped(4),
        rl.Gamma(shape=2.5, rate=4).above(1),
        stats.uniform(1, 1),
    ],
)
def test_tilting_derived_laws_beside_gains(claims):
    line = rl.Line(premium=1, sales_rate=4, claim_rate=1, claims=claims, refunds=stats.beta(2, 2))
    model = rl.SurrenderModel(lines=[line], surrender_probability=0.3)
    ever, soon = (model.estimate_ruin(2, t, paths=20_000, rng=5) for t in (math.inf, 20))
    assert abs(ever.value - soon.value) < 4 * math.hypot(ever.standard_error, soon.standard_error)


def test_an_answer_that_is_not_confirmed_on_the_finest_lattice_is_refused(monkeypatch):
    monkeypatch.setattr("ruinlab.solvers.any_law._ultimate._CELLS", range(9, 12))
    with pytest.raises(rl.RuinError, match=r"u=1000 cannot be confirmed.*estimate_ruin"):
        classical(rl.Gamma(shape=0.5, rate=1), loading=1e-3).ruin_probability(1000)
    monkeypatch.setattr("ruinlab.solvers.any_law._transform._MAX_WORK", 10_000)
    with pytest.raises(rl.RuinError, match=r"u=5 by horizon 1e\+06 cannot be confirmed"):
        classical(LOSSES).ruin_probability(5, 1e6)


def test_what_cannot_be_resolved_is_refused():
    model = classical(ONE)
    with pytest.raises(rl.RuinError, match=r"at least 1e-12.*1e-13"):
        model.required_capital(ruin_probability=1e-13)
    with pytest.raises(rl.RuinError, match=r"at least 0\.0005"):
        model.required_capital(ruin_probability=1e-4, horizon=1)
    with pytest.raises(rl.RuinError, match="fewer paths"):
        classical(ONE, loading=1e-9).estimate_ruin(1e9, paths=10**8)
