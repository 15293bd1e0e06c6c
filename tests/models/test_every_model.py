"""What all models promise."""

import math
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import ruinlab as rl


def classical(money=1.0, time=1.0, volatility=0.0):
    return rl.CramerLundberg(
        premium_rate=1.3 * money / time,
        claim_rate=1 / time,
        claims=rl.Erlang(shape=3, rate=3 / money),
        volatility=volatility * money / time**0.5,
    )


def perturbed(money=1.0, time=1.0):
    return classical(money, time, volatility=0.7)


def independent(money=1.0, time=1.0):
    claims, refunds = rl.Erlang(shape=2, rate=1 / money), rl.Exponential(rate=2 / money)
    line = rl.Line(
        premium=money, sales_rate=4 / time, claim_rate=1 / time, claims=claims, refunds=refunds
    )
    return rl.SurrenderModel(lines=[line], surrender_probability=0.4)


def at_sale(money=1.0, time=1.0):
    return replace(independent(money, time), timing="at_sale")


def quota_share(money=1.0, time=1.0):
    return rl.CommonShockModel(
        claim_rates=(1 / time, 0.5 / time),
        shock_rate=0.5 / time,
        claims=(rl.Erlang(shape=2, rate=1 / money), rl.Exponential(rate=2 / money)),
        loading=0.3,
        reinsurance_loadings=(0.4, 0.5),
        quota=0.6,
    )


def excess_of_loss(money=1.0, time=1.0):
    return replace(quota_share(money, time), retention=0.8 * money)


def clustered(money=1.0, time=1.0):
    return rl.DividendModel(
        premium_rate=1.2 * money / time,
        claim_rate=1 / time,
        claims=rl.Erlang(shape=2, rate=2 / money),
        clustering=0.3,
        policy_rate=1 / time,
        policy_premiums=rl.Exponential(rate=2 / money),
    )


def invested(money=1.0, time=1.0):
    asset = {"return_rate": 0.08 / time, "return_volatility": 0.2 / time**0.5}
    return replace(clustered(money, time), investment=4 * money, **asset)


def renewal(money=1.0, time=1.0):
    waits, claims = rl.Erlang(shape=2, rate=2 / time), rl.Erlang(shape=3, rate=3 / money)
    return rl.SparreAndersen(premium_rate=1.3 * money / time, waits=waits, claims=claims)


def lognormal_waits(money=1.0, time=1.0):
    return replace(renewal(money, time), waits=rl.Lognormal(mu=-0.5, sigma=1).scaled(time))


def geometric_counts(money=1.0):
    claims = rl.Erlang(shape=2, rate=2 / money)
    return rl.CountModel(premium_rate=1.4 * money, counts=rl.NGINAR(alpha=0.5), claims=claims)


def poisson_counts(money=1.0):
    counts = rl.PoissonINAR(alpha=0.4, mean=1)
    return replace(geometric_counts(money), counts=counts, previous_count=3)


CONTINUOUS = [classical, perturbed, independent, at_sale, quota_share]
CONTINUOUS += [clustered, invested, renewal, lognormal_waits]
PHASE_TYPE = [*CONTINUOUS, geometric_counts, poisson_counts]
# A capped claim goes to the lattice, which promises fewer digits than some of these tests ask for.
also_capped = pytest.mark.parametrize("make", [*PHASE_TYPE, excess_of_loss])


@pytest.fixture(params=PHASE_TYPE)
def make(request):
    return request.param


# These have a unit of time to change, and solvers with relative accuracy far into the tail.
in_continuous_time = pytest.mark.parametrize("make", CONTINUOUS)


@also_capped
def test_limits(make):
    model = make()
    u, horizon, expected = (
        [-1, -math.inf, math.inf, 1, -1, 1e50],
        [math.inf, 1, 1, 0, 0, math.inf],
        [1, 1, 0, 0, 1, 0],
    )
    assert model.ruin_probability(u, horizon).tolist() == expected
    assert model.estimate_ruin(u, horizon, paths=10).value.tolist() == expected
    assert model.lundberg_bound([-1, math.inf]).tolist() == [1, 0]
    assert model.required_capital(ruin_probability=0.1, horizon=0) == 0
    assert model.simulate(-2, horizon=1, paths=1)[0].deficit == 2
    assert model.simulate(2, horizon=0, paths=1)[0].surplus[-1] == 2


@also_capped
def test_numbers_give_floats_and_arrays_broadcast(make):
    model = make()
    estimate = model.estimate_ruin(1, paths=100, rng=0)
    answers = [
        model.ruin_probability(1),
        model.lundberg_bound(1),
        model.cumulant(0.1),
        model.expected_profit(),
    ]
    answers += [model.adjustment_coefficient(), model.required_capital(ruin_probability=0.1)]
    answers += [estimate.value, estimate.standard_error, *estimate.interval]
    assert {type(answer) for answer in answers} == {float}
    assert model.ruin_probability([[1], [2]], [0, math.inf, 0]).shape == (2, 3)
    assert model.ruin_probability([]).shape == (0,)
    assert estimate == model.estimate_ruin(1, paths=100, rng=np.random.default_rng(0))


@pytest.mark.parametrize("make", [classical, renewal, geometric_counts, poisson_counts])
def test_ruin_by_a_horizon_is_no_likelier_than_ruin_ever(make):
    model, u = make(), np.linspace(0, 150, 60)
    assert (model.ruin_probability(u, [[10], [300], [900]]) <= model.ruin_probability(u)).all()


@in_continuous_time
def test_the_bound_holds_and_has_the_right_rate(make):
    model, u = make(), np.linspace(0, 200, 50)
    ratio = model.ruin_probability(u) / model.lundberg_bound(u)
    assert ratio.max() <= 1
    assert ratio[-1] == pytest.approx(ratio[-10], rel=1e-9)
    assert model.cumulant(model.adjustment_coefficient()) == pytest.approx(0, abs=1e-14)


@in_continuous_time
def test_required_capital_is_the_least_that_is_safe_enough(make):
    model, targets = make(), np.array([0.3, 0.005, 1e-90])
    capital = model.required_capital(ruin_probability=targets)
    assert all(model.ruin_probability(u) <= p for u, p in zip(capital, targets, strict=True))
    assert (model.ruin_probability(capital * (1 - 1e-8)) > targets).all()


@in_continuous_time
@pytest.mark.parametrize(("money", "time"), [(1e9, 365), (1e-6, 1e-4)])
def test_units_do_not_matter(make, money, time):
    model, scaled = make(), make(money, time)
    assert scaled.ruin_probability(7 * money) == pytest.approx(model.ruin_probability(7), rel=1e-11)
    capital = scaled.required_capital(ruin_probability=0.01) / money
    assert capital == pytest.approx(model.required_capital(ruin_probability=0.01), rel=1e-10)
    estimate = scaled.estimate_ruin(2 * money, 3 * time, paths=500, rng=1)
    assert estimate == model.estimate_ruin(2, 3, paths=500, rng=1)
    if make in (classical, quota_share, renewal):
        assert scaled.ruin_probability(2 * money, 3 * time) == pytest.approx(
            model.ruin_probability(2, 3), abs=1e-10
        )


@also_capped
def test_models_are_values_with_a_summary(make):
    model = make()
    assert len({model, make(), replace(model), pickle.loads(pickle.dumps(model))}) == 1
    assert model != make(money=2)
    assert f"{model.adjustment_coefficient():.6g}" in model._repr_html_()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: m.ruin_probability([1, math.nan]), "u .*NaN"),
        (lambda m: m.ruin_probability("ten"), "u .*'ten'"),
        (lambda m: m.ruin_probability(1, -1), "horizon must be at least 0, but it is -1"),
        (lambda m: m.ruin_probability([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda m: m.required_capital(ruin_probability=0.995), "give 0.005.*0.995"),
        (lambda m: m.required_capital(ruin_probability=0), "above 0"),
        (lambda m: m.simulate(1, horizon=math.inf, paths=1), "horizon .*finite"),
        (lambda m: m.simulate(1, horizon=1, paths=0), "paths"),
        (lambda m: m.estimate_ruin(1, paths=2.5), "paths .*2.5"),
        (lambda m: m.estimate_ruin(1, paths=10, rng=-1), "rng .*-1"),
    ],
)
def test_bad_questions_are_refused(make, ask, message):
    with pytest.raises(rl.RuinError, match=message):
        ask(make())


@in_continuous_time
@pytest.mark.parametrize(
    ("target", "horizon", "least"), [(1e-200, math.inf, 1e-100), (1e-9, 1, 1e-6)]
)
def test_a_probability_too_small_to_resolve_is_refused(make, target, horizon, least):
    refusal = f"at least {least:g}" + "|at least 0.0005" * (horizon < math.inf)
    with pytest.raises(rl.RuinError, match=refusal):
        make().required_capital(ruin_probability=target, horizon=horizon)


def test_importing_the_library_loads_no_plotting():
    code = "import sys, ruinlab; print({'matplotlib', 'ipywidgets', 'IPython'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
