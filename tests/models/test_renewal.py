"""The renewal model against closed forms, 50-digit values and simulation."""

import math
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import ruinlab as rl


def erlang(shape, mean=1.0):
    return rl.Erlang(shape=shape, rate=shape / mean)


def model(c=1.2, waits=None, claims=None):
    return rl.SparreAndersen(premium_rate=c, waits=waits or erlang(2), claims=claims or erlang(3))


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def by_roots(c, log_transform, m, u):
    """ψ for Erlang(m) claims of mean 1, from the m roots of Lundberg's equation."""
    with mp.workdps(50):

        def branch(k, r):
            return m * (1 - mp.expjpi(mp.mpf(2 * k) / m) * mp.exp(log_transform(c * r) / m))

        low, high = mp.mpf("1e-20"), mp.mpf(m)
        for _ in range(110):
            middle = (low + high) / 2
            low, high = (middle, high) if branch(0, middle).real > middle else (low, middle)
        roots = [low]
        for k in range(1, m):
            roots.append(mp.findroot(lambda r, k=k: branch(k, r) - r, branch(k, branch(k, m))))
        shares = [
            (1 - r / m) ** m * mp.fprod(s / (s - r) for s in roots if s is not r) for r in roots
        ]
        return [float(mp.re(mp.fdot(shares, [mp.exp(-r * x) for r in roots]))) for x in u]


def gamma_transform(shape):
    return lambda s: -shape * mp.log(1 + s / shape)


@pytest.mark.parametrize("c", [1.001, 1.2, 5])
@pytest.mark.parametrize("stages", [3, 20])
@pytest.mark.parametrize(
    ("waits", "log_transform"),
    [
        (erlang(2), gamma_transform(2)),
        (erlang(50), gamma_transform(50)),
        (rl.Gamma(shape=0.25, rate=0.25), gamma_transform(0.25)),
        (rl.Constant(value=1), lambda s: -s),
        (stats.uniform(0, 2), lambda s: mp.log(-mp.expm1(-2 * s) / (2 * s))),
    ],
)
def test_ultimate_ruin_down_to_1e_minus_100(c, stages, waits, log_transform):
    insurer = model(c, waits, erlang(stages))
    u = [0, 1, 230 / insurer.adjustment_coefficient()]
    assert insurer.ruin_probability(u) == close(by_roots(c, log_transform, stages, u), 1e-9)


@pytest.mark.parametrize(("shape", "c"), [(0.5, 0.3), (1.25, 0.25025), (1.5, 2), (3.5, 2.5025)])
def test_heavy_tailed_waits(shape, c):
    def log_transform(s):
        return mp.log(shape * mp.exp(s) * mp.expint(shape + 1, s))

    insurer = model(c, rl.Pareto(shape=shape, scale=1))
    u = [0, 1, 230 / insurer.adjustment_coefficient()]
    assert insurer.ruin_probability(u) == close(by_roots(c, log_transform, 3, u), 1e-8)


def test_waits_with_atoms_and_kinks():
    def log_transform(s):
        capped = (1 + s * mp.exp(-2 * (1 + s))) / (1 + s)
        triangular = (mp.expm1(-s) / s) ** 2
        return mp.log((capped + triangular) / 4 + (1 + mp.exp(-3 * s)) / 4)

    parts = [erlang(1).capped(2), stats.triang(0.5, scale=2), rl.Empirical([0, 3])]
    insurer, u = model(1, rl.Mixture(weights=[0.25, 0.25, 0.5], parts=parts)), [0, 2, 500]
    assert insurer.ruin_probability(u) == close(by_roots(1, log_transform, 3, u), 1e-8)


@pytest.mark.parametrize(
    ("insurer", "u", "expected"),
    [
        (model(1.2), 10, 0.0138793626073),
        (model(1.2, erlang(5), erlang(20)), 10, 6.90676089499e-7),
        (model(1.01), 100, 0.0915963824302),
        (model(1.01, erlang(5), erlang(20)), 100, 3.50383982003e-4),
    ],
)
def test_values_known_to_twelve_digits(insurer, u, expected):
    assert insurer.ruin_probability(u) == close(expected, 1e-11)


def test_a_high_premium_rate_a_thin_loading_and_a_far_tail():
    assert f"{model(2, erlang(2, mean=2), erlang(1)).ruin_probability(10):.4e}" == "2.3223e-05"
    assert f"{model(1.001).ruin_probability(1000):.5g}" == "0.090807"
    assert f"{model(1.2, erlang(5), erlang(20)).ruin_probability(50):.4e}" == "6.5708e-31"


@pytest.mark.parametrize("money", [1e-9, 1e6, 1e9])
def test_large_and_small_units_of_money(money):
    scaled = model(1.2 * money, claims=erlang(3, money))
    assert scaled.ruin_probability(10 * money) == close(0.0138793626073, 1e-11)
    assert scaled.adjustment_coefficient() * money == close(model().adjustment_coefficient(), 1e-13)


@pytest.mark.parametrize("c", [0, 0.9, 1])
def test_without_profit_ruin_is_certain(c):
    assert model(c).ruin_probability([-5, 10]).tolist() == [1, 1]
    assert 0 < model(c).ruin_probability(10, 10) < 1
    with pytest.raises(rl.RuinError, match="expected profit"):
        model(c).adjustment_coefficient()


@pytest.mark.parametrize("claims", [erlang(3), rl.Gamma(shape=2.5, rate=2.5), erlang(1).capped(2)])
def test_exponential_waits_give_the_classical_model(claims):
    renewal = model(2.4, erlang(1, 0.5), claims)
    classical = rl.CramerLundberg(premium_rate=2.4, claim_rate=2, claims=claims)
    u, r = [0, 10], [-3, -1e-9, 0, 0.1, 2, 3]
    assert renewal.ruin_probability(u) == close(classical.ruin_probability(u), 1e-12)
    assert renewal.ruin_probability(u, 4) == pytest.approx(classical.ruin_probability(u, 4))
    assert renewal.cumulant(r) == close(classical.cumulant(r), 1e-12)
    assert renewal.expected_profit() == close(classical.expected_profit(), 1e-14)
    paths = [each.simulate(2, horizon=9, paths=1, rng=3)[0] for each in (renewal, classical)]
    assert paths[0].times == pytest.approx(paths[1].times)
    assert paths[0].surplus == pytest.approx(paths[1].surplus)


def test_the_cumulant_where_the_waits_decide_it():
    assert model(waits=rl.Constant(value=2)).cumulant(1) == close(1.5 * math.log(1.5) - 1.2, 1e-13)
    assert model(waits=rl.Lognormal(mu=0, sigma=1)).cumulant(-2) == 2.4  # A wait outlasts the time.
    assert model(waits=rl.Empirical([0, 2])).cumulant(1) == math.inf


@pytest.mark.parametrize(
    "waits",
    [
        erlang(2),
        rl.Constant(value=1),
        rl.Lognormal(mu=-0.5, sigma=1),
        rl.Pareto(shape=0.8, scale=0.2),
        rl.Empirical([0, 1, 2]),
        stats.weibull_min(0.7),
    ],
)
def test_ultimate_ruin_by_a_change_of_measure(waits):
    insurer = model(1.5, waits)
    for u in (0, 30):
        estimate = insurer.estimate_ruin(u, paths=4000, rng=1)
        assert abs(estimate.value - insurer.ruin_probability(u)) < 4 * estimate.standard_error
        assert estimate.standard_error < 0.02 * estimate.value


def test_both_simulators_agree_with_ruin_by_a_horizon():
    insurer = model(1.7, erlang(4, 0.8), erlang(2, 1.5))
    exact, estimate = (
        insurer.ruin_probability(2, 6),
        insurer.estimate_ruin(2, 6, paths=10**5, rng=1),
    )
    assert abs(estimate.value - exact) < 4 * estimate.standard_error
    share = np.mean([p.ruin_time <= 6 for p in insurer.simulate(2, horizon=6, paths=2000, rng=1)])
    assert abs(share - exact) < 4 * math.sqrt(exact * (1 - exact) / 2000)


def test_under_one_seed_paths_bend():
    def path(insurer, horizon=20):
        return insurer.simulate(50, horizon=horizon, paths=2, rng=5)[1]

    base = path(model())
    assert np.array_equal(path(model(2, claims=erlang(1))).times, base.times)
    assert path(model(), horizon=40).times[:20] == pytest.approx(base.times[:20])
    bent = path(model(waits=rl.Gamma(shape=2.02, rate=2.02)))
    assert 0 < abs(bent.surplus[:20] - base.surplus[:20]).max() < 0.05


def test_a_claim_at_the_horizon_counts_and_a_tie_is_not_ruin():
    steady = model(1, rl.Constant(value=0.1), rl.Constant(value=0.2))
    assert steady.estimate_ruin(0.2, [0.2, 0.3], paths=5).value.tolist() == [0, 1]
    assert steady.simulate(0.2, horizon=0.3, paths=1)[0].ruin_time == pytest.approx(0.3)
    level = model(3, rl.Constant(value=0.7), rl.Constant(value=2.1))
    assert level.ruin_probability(0) == 0
    assert level.simulate(0, horizon=100, paths=1)[0].ruin_time == math.inf


def test_two_hundred_phases_of_widely_spread_rates():
    claims = rl.Mixture(weights=[0.9999, 0.0001], parts=[erlang(100, 0.5), erlang(100, 5000)])
    waits = rl.PhaseType(initial=[1, 0], generator=[[-2, 1], [1, -2]])  # Exponential, of mean 1.
    classical = rl.CramerLundberg(premium_rate=1.2, claim_rate=1, claims=claims)
    expected = classical.ruin_probability(1000)
    assert model(1.2, waits, claims).ruin_probability(1000) == close(expected, 1e-9)


@pytest.mark.parametrize(
    ("c", "waits", "expected"),
    [
        (13.491, rl.Gamma(shape=0.5, rate=0.5), [0.868790506603529, 2.19257173215685e-39]),
        (11.254, rl.Constant(value=1), [0.998693900623207, 0.317957701593897]),
    ],
    ids=["gamma", "constant"],
)
def test_two_hundred_spread_phases_with_waits_that_are_not_phase_type(c, waits, expected):
    """The values are from the 200 roots of Lundberg's equation, in 40-digit arithmetic."""
    rates = 1 / np.geomspace(1, 1e5, 200)
    claims = rl.PhaseType(initial=rates / rates.sum(), generator=-np.diag(rates))
    assert model(c, waits, claims).ruin_probability([0, 1e7]) == close(expected, 1e-9)


def test_claims_so_rare_that_they_hide_from_the_iteration():
    """The value is from Newton's method in 50-digit arithmetic."""
    claims = rl.Mixture(weights=[1e-10, 1 - 1e-10], parts=[erlang(5, 300), erlang(20)])
    found = model(4, rl.Constant(value=1), claims).ruin_probability(0)
    assert found == close(9.916944723993836e-9, 1e-9)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: model(-1), "premium_rate must be at least 0"),
        (lambda: model(waits=2), "waits must be a law"),
        (lambda: model(waits=rl.Constant(value=0)), "waits .*mean is greater than 0"),
        (lambda: model(1, *[rl.Pareto(shape=1, scale=1)] * 2), "both have an infinite mean"),
        (
            lambda: model(claims=rl.Pareto(shape=3, scale=1)).estimate_ruin(1, paths=9),
            "heavy-tailed.*finite horizon",
        ),
        (lambda: model().simulate(1, horizon=1e9, paths=1), "limit is"),
        (lambda: replace(model(), premium_rate=1.00001).estimate_ruin(1e6, paths=10**9), "limit"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(rl.RuinError, match=message):
        ask()
