"""The densities and the transform against closed forms, their integrals and simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import ruinlab as rl

ERLANG = rl.SparreAndersen(
    premium_rate=1.7, waits=rl.Erlang(shape=2, rate=2), claims=rl.Erlang(shape=3, rate=3)
)
CYCLIC = rl.SparreAndersen(
    premium_rate=1.8,
    waits=rl.PhaseType(initial=[0.4, 0.6], generator=[[-0.5, 0.2], [1, -3]]),
    claims=rl.PhaseType(initial=[0.7, 0.3], generator=[[-2, 0.5], [0.1, -0.6]]),
)
CLASSICAL = rl.CramerLundberg(premium_rate=2.5, claim_rate=2, claims=rl.Erlang(shape=2, rate=2))
LOSING = [replace(ERLANG, premium_rate=c) for c in (0, 0.8, 1)]
each_model = pytest.mark.parametrize("model", [ERLANG, CYCLIC, CLASSICAL, *LOSING])


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def gauss(end, n=200):
    points, weights = special.roots_legendre(n)
    return end * (points + 1) / 2, end * weights / 2


def by_claim_number(c, stages, u, t):
    """The density of the time of ruin for Erlang waits and exponential claims, all of mean 1.

    Term n of the series is the density of ruin at claim n + 1.
    """
    n, level = np.arange(3000), u + c * t
    arrives = stats.gamma.logpdf(t, stages * (n + 1), scale=1 / stages)
    terms = stats.poisson.logpmf(n, level) + arrives + np.log((u + c * t / (n + 1)) / level)
    return math.exp(special.logsumexp(terms))


@pytest.mark.parametrize("stages", [1, 2, 7])
@pytest.mark.parametrize("c", [0, 0.5, 1.001, 3])
def test_exponential_claims_far_into_every_tail(c, stages):
    waits, claims = rl.Erlang(shape=stages, rate=stages), rl.Exponential(rate=1)
    model = rl.SparreAndersen(premium_rate=c, waits=waits, claims=claims)
    u, t = np.array([0.1, 2, 200, 1, 30]), np.array([1e-6, 1, 2, 70, 40])
    exact = np.array([by_claim_number(c, stages, *point) for point in zip(u, t, strict=True)])
    known = exact > 1e-100
    assert known.sum() >= 4
    assert model.ruin_time_density(u, t)[known] == close(exact[known])
    assert model.joint_density(u, 4, t)[known] == close(exact[known] * math.exp(-4))


def test_the_classical_closed_forms():
    c, lam, u, delta = 3, 2, np.array([0, 5, 300]), 0.5
    model = rl.CramerLundberg(premium_rate=c, claim_rate=lam, claims=rl.Exponential(rate=1))
    t = np.array([0.01, 1, 500])
    z = 2 * t * math.sqrt(lam * c)
    bessel = math.sqrt(lam / c) * special.ive(1, z) * np.exp(z - (lam + c) * t) / t
    assert model.ruin_time_density(0, t) == close(bessel)
    root = np.roots([c, lam + delta - c, -delta]).max()
    assert model.ruin_time_transform(u, discount=delta) == close((1 - root) * np.exp(-root * u))
    y = np.array([0, 0.5, 100])
    assert CLASSICAL.deficit_density(0, y) == close(2 / 2.5 * CLASSICAL.claims.survival(y))


def test_at_time_zero_the_joint_density_is_that_of_one_claim():
    model = replace(CLASSICAL, claims=rl.Erlang(shape=30, rate=30))
    u, y = np.array([[0], [0.05], [3]]), np.array([0.01, 0.05, 0.2, 1, 4])
    assert model.joint_density(u, y, 0) == close(2 * stats.gamma.pdf(u + y, 30, scale=1 / 30), 1e-8)


@each_model
def test_the_densities_have_the_right_integrals(model):
    u, (t, dt), (y, dy) = np.array([[0], [2.5]]), gauss(8), gauss(60)
    in_time = model.ruin_time_density(u, t)
    assert in_time @ dt == pytest.approx(model.ruin_probability(u[:, 0], 8), abs=1e-9)
    assert model.deficit_density(u, y) @ dy == close(model.ruin_probability(u[:, 0]))
    assert model.joint_density(u[..., None], y, t[:, None]) @ dy == close(in_time)
    discounted = in_time @ (dt * np.exp(-4 * t))
    assert discounted == close(model.ruin_time_transform(u[:, 0], discount=4))


@pytest.mark.parametrize("c", [0.3, 3])
def test_the_joint_density_integrates_over_time_to_that_of_the_deficit(c):
    model, (t, dt), y = replace(ERLANG, premium_rate=c), gauss(70, 400), np.array([0, 0.4, 9])
    assert model.joint_density(1, y[:, None], t) @ dt == close(model.deficit_density(1, y))


@pytest.mark.parametrize("c", [0.7, 1.5])
def test_deficit_and_transform_with_other_waits_against_simulation(c):
    model = replace(ERLANG, premium_rate=c, waits=rl.Gamma(shape=2.5, rate=2.5))
    rng, (y, dy) = np.random.default_rng(1), gauss(20)
    times = rng.gamma(2.5, 0.4, (10_000, 150)).cumsum(axis=1)
    surplus = 1 + c * times - rng.gamma(3, 1 / 3, times.shape).cumsum(axis=1)
    first = np.arange(len(times)), (surplus < 0).argmax(axis=1)
    for sample, exact in [
        (np.exp(-0.3 * times[first]), model.ruin_time_transform(1, discount=0.3)),
        (-surplus[first], model.deficit_density(1, y) @ (y * dy)),
    ]:
        values = sample * (surplus[first] < 0)
        assert abs(values.mean() - exact) < 4 * stats.sem(values)


@pytest.mark.parametrize("c", [0, 0.8, 1, 1.7])
def test_quadrature_over_the_waits_agrees_with_the_linear_solve(c):
    model = replace(ERLANG, premium_rate=c)
    waits = model.waits.capped(100)
    same = replace(model, waits=waits, premium_rate=c * model.waits.mean() / waits.mean())
    discounts = [1e-50, 1e-9, 0.3, 1e6]
    assert same.deficit_density([0, 9], 0.4) == close(model.deficit_density([0, 9], 0.4))
    assert same.ruin_time_transform(2, discount=discounts) == close(
        model.ruin_time_transform(2, discount=discounts)
    )


@pytest.mark.parametrize(("money", "time"), [(1e9, 365), (1e-6, 1e-4)])
def test_units_do_not_matter(money, time):
    scaled = rl.SparreAndersen(
        premium_rate=1.8 * money / time,
        waits=CYCLIC.waits.scaled(time),
        claims=CYCLIC.claims.scaled(money),
    )
    joint = scaled.joint_density(2 * money, money, 3 * time) * money * time
    assert joint == close(CYCLIC.joint_density(2, 1, 3))
    assert scaled.deficit_density(2 * money, money) * money == close(CYCLIC.deficit_density(2, 1))
    transform = scaled.ruin_time_transform(2 * money, discount=0.2 / time)
    assert transform == close(CYCLIC.ruin_time_transform(2, discount=0.2))


@each_model
def test_limits_and_shapes(model):
    outside = [-1, math.inf]
    assert not model.ruin_time_density([*outside, 1, 1], [1, 1, *outside]).any()
    assert not model.deficit_density([*outside, 1, 1, 1], [1, 1, *outside, 1e50]).any()
    assert model.ruin_time_transform([*outside, 1e50], discount=1).tolist() == [1, 0, 0]
    assert model.ruin_time_transform(1, discount=0) == model.ruin_probability(1)
    answers = model.ruin_time_density(1, 1), model.deficit_density(1, 1)
    answers += model.joint_density(1, 1, 1), model.ruin_time_transform(1, discount=1)
    assert {type(answer) for answer in answers} == {float}
    assert model.joint_density([[[1]], [[2]]], [[1], [2], [3]], np.ones(4)).shape == (2, 3, 4)
    assert model.joint_density([], [], 1).shape == model.deficit_density([], 1).shape == (0,)


def test_scattered_points_agree_with_single_ones():
    u, y, t = np.random.default_rng(1).uniform(0, 4, (3, 600))
    single = [ERLANG.joint_density(*point) for point in zip(u[:5], y[:5], t[:5], strict=True)]
    assert ERLANG.joint_density(u, y, t)[:5] == close(single)


def test_with_no_claims_everything_is_zero():
    model = replace(CLASSICAL, claim_rate=0)
    assert model.ruin_time_density(1, 1) == model.deficit_density(1, 1) == 0
    assert model.joint_density(1, 1, 1) == model.ruin_time_transform(1, discount=1) == 0


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: ERLANG.joint_density(1, math.nan, 1), "y .*NaN"),
        (lambda: ERLANG.joint_density(1, [1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: ERLANG.ruin_time_transform(1, discount=-0.1), "discount .*-0.1"),
        (lambda: ERLANG.ruin_time_density(1, 1e5), "t=100000 .*limits are"),
        (lambda: ERLANG.ruin_time_density(1e50, 1e50), "limits are"),
        (
            lambda: replace(ERLANG, waits=rl.Constant(value=1)).ruin_time_density(1, 1),
            "no density.*ruin_probability",
        ),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(rl.RuinError, match=message):
        ask()
