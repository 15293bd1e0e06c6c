import math
from dataclasses import replace

import numpy as np
import pytest

import ruinlab as rl

MODEL = rl.CramerLundberg(premium_rate=1.2, claim_rate=1, claims=rl.Exponential(rate=1))


@pytest.mark.parametrize("loading", [0.001, 0.2, 50])
def test_exponential_claims_have_a_closed_form(loading):
    model = replace(MODEL, premium_rate=1 + loading)
    root = loading / (1 + loading)
    u = np.array([0, 1, 10, 225]) / root
    np.testing.assert_allclose(
        model.ruin_probability(u), np.exp(-root * u) / (1 + loading), rtol=1e-9
    )
    capital = -math.log(1e-4 * (1 + loading)) / root
    assert model.required_capital(ruin_probability=1e-4) == pytest.approx(capital, rel=1e-9)


@pytest.mark.parametrize(
    ("claims", "u", "expected"),
    [
        (rl.Erlang(shape=3, rate=3), 10, 0.0654359393646),
        (rl.Gamma(shape=3.0, rate=3), 10, 0.0654359393646),
        (
            rl.Mixture(weights=[0.5, 0.5], parts=[MODEL.claims, rl.Erlang(shape=3, rate=3)]),
            5,
            0.3059078215,
        ),
    ],
)
def test_known_values(claims, u, expected):
    assert replace(MODEL, claims=claims).ruin_probability(u) == pytest.approx(expected, rel=1e-9)


def test_volatility():
    claims = rl.PhaseType(initial=[1, 0], generator=[[-3, 3], [0, -4]])
    model = rl.CramerLundberg(premium_rate=1, claim_rate=1, claims=claims, volatility=0.4**0.5)
    assert model.ruin_probability([0, 1]) == pytest.approx([1, 0.378618588827], rel=1e-9)
    faint = replace(model, volatility=1e-7).ruin_probability(3)
    assert faint == pytest.approx(replace(model, volatility=0).ruin_probability(3), rel=1e-9)
    alone = replace(model, claim_rate=0)
    assert alone.ruin_probability(1) == pytest.approx(math.exp(-5), rel=1e-12)
    assert alone.estimate_ruin(1, paths=10).value == pytest.approx(math.exp(-5), rel=1e-12)


def test_moments_and_cumulant():
    model = replace(MODEL, claim_rate=0.5, volatility=2)
    assert (model.expected_profit(), model.profit_variance()) == pytest.approx((0.7, 5))
    assert model.cumulant([0, 0.5, 1, 2]) == pytest.approx([0, 0.4, math.inf, math.inf])


@pytest.mark.parametrize("premium", [0.2, 0.3])
def test_a_model_with_no_profit_can_be_built_and_fails(premium):
    # 3 × 0.1 is not 0.3 in floating point.
    model = rl.CramerLundberg(premium_rate=premium, claim_rate=3, claims=rl.Exponential(rate=10))
    assert model.ruin_probability(1e6) == model.estimate_ruin(1e6, paths=10).value == 1
    capital = model.required_capital(ruin_probability=0.01, horizon=5)
    assert model.ruin_probability(capital, 5) == pytest.approx(0.01, abs=1e-8)
    for question in (
        model.adjustment_coefficient,
        lambda: model.required_capital(ruin_probability=0.01),
    ):
        with pytest.raises(rl.RuinError, match=r"expected profit is .* ruin is certain"):
            question()


@pytest.mark.parametrize(
    "change",
    [{"claim_rate": 0}, {"claims": rl.Constant(value=0)}, {"claim_rate": 0, "premium_rate": 0}],
)
def test_a_surplus_that_cannot_fall(change):
    model = replace(MODEL, **change)
    assert model.ruin_probability([-1, 0, 0], [1, 1, math.inf]).tolist() == [1, 0, 0]
    assert model.required_capital(ruin_probability=0.01) == 0
    assert model.simulate(0, horizon=2, paths=1)[0].surplus[-1] == 2 * model.premium_rate
    with pytest.raises(rl.RuinError, match="never fall"):
        model.adjustment_coefficient()


def test_no_capital_is_needed_when_none_is_safe_enough():
    assert replace(MODEL, premium_rate=500).required_capital(ruin_probability=0.01) == 0


@pytest.mark.parametrize(
    "change",
    [{"premium_rate": -1}, {"claim_rate": math.nan}, {"claims": 2.0}, {"volatility": math.inf}],
)
def test_bad_parameters_are_named(change):
    with pytest.raises(rl.RuinError, match=next(iter(change))):
        replace(MODEL, **change)


@pytest.mark.parametrize("u", [3, [], [[0, 1], [2, 3]], [-1, 2], [2, math.inf]])
def test_leaving_the_horizon_out_is_giving_an_infinite_one(u):
    insurer = rl.CramerLundberg(premium_rate=1.2, claim_rate=1, claims=rl.Erlang(shape=3, rate=3))
    left_out, given = insurer.ruin_probability(u), insurer.ruin_probability(u, float("inf"))
    assert type(left_out) is type(given)
    np.testing.assert_array_equal(left_out, given, strict=True)
