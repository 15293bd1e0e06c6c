import math
from dataclasses import replace

import pytest

import ruinlab as rl

LOSS = rl.Exponential(rate=1)
LINE = rl.Line(premium=1, sales_rate=5, claim_rate=2, claims=LOSS, refunds=LOSS)
ONE_LINE = rl.SurrenderModel(lines=[LINE], surrender_probability=0.3)
TWO_LINES = rl.SurrenderModel(
    lines=[
        rl.Line(
            premium=1, sales_rate=10, claim_rate=6, claims=LOSS, refunds=rl.Exponential(rate=2)
        ),
        rl.Line(
            premium=2,
            sales_rate=4,
            claim_rate=2,
            claims=rl.Erlang(shape=2, rate=0.8),
            refunds=rl.Erlang(shape=2, rate=2),
        ),
    ],
    surrender_probability=0.25,
)
TIMINGS = ["independent", "at_sale"]


@pytest.mark.parametrize(
    ("timing", "variance", "root", "ruin"),
    [
        ("independent", 59.5, 0.144591770826, [0.821561305826, 0.392027252403, 0.0448160788419]),
        ("at_sale", 53, 0.158050263303, [0.783780742305, 0.35358815755, 0.0330341339451]),
    ],
)
def test_known_values_with_complex_roots(timing, variance, root, ruin):
    model = replace(TWO_LINES, timing=timing)
    assert (model.expected_profit(), model.profit_variance()) == pytest.approx((4.75, variance))
    assert model.adjustment_coefficient() == pytest.approx(root, rel=1e-10)
    assert model.ruin_probability([0, 5, 20]) == pytest.approx(ruin, rel=1e-9)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("q", [0, 0.3])
def test_one_exponential_rate_has_a_closed_form(timing, q):
    model = replace(ONE_LINE, timing=timing, surrender_probability=q)
    root = model.adjustment_coefficient()
    assert model.ruin_probability(10) == pytest.approx((1 - root) * math.exp(-10 * root), rel=1e-10)


@pytest.mark.parametrize("timing", TIMINGS)
def test_many_small_sales_become_the_classical_premium(timing):
    line = replace(LINE, premium=3e-9, sales_rate=1e9, claims=rl.Erlang(shape=3, rate=3))
    model = rl.SurrenderModel(lines=[line], surrender_probability=0, timing=timing)
    classical = rl.CramerLundberg(premium_rate=3, claim_rate=2, claims=line.claims)
    assert model.ruin_probability(4) == pytest.approx(classical.ruin_probability(4), rel=1e-7)


def test_profit_is_needed_in_total_and_not_line_by_line():
    split = [replace(LINE, claim_rate=0), replace(LINE, sales_rate=0)]
    assert replace(ONE_LINE, lines=split).ruin_probability(3) == pytest.approx(
        ONE_LINE.ruin_probability(3), rel=1e-10
    )


def test_a_refund_of_nothing_is_no_surrender():
    free = replace(ONE_LINE, lines=[replace(LINE, refunds=rl.Constant(value=0))])
    never = replace(
        ONE_LINE,
        lines=[replace(LINE, refunds=rl.Pareto(shape=1, scale=1))],
        surrender_probability=0,
    )
    assert free.ruin_probability(3) == pytest.approx(never.ruin_probability(3), rel=1e-12)


def test_a_refund_within_its_own_premium_cannot_ruin():
    line = replace(LINE, claim_rate=0, refunds=rl.Constant(value=1))
    model = rl.SurrenderModel(lines=[line], surrender_probability=1, timing="at_sale")
    assert model.ruin_probability(0) == 0
    assert replace(model, timing="independent").ruin_probability(0) == 1


def test_a_heavy_tail_is_simulated_only_to_a_horizon():
    heavy = replace(ONE_LINE, lines=[replace(LINE, claims=rl.Lognormal(mu=-1, sigma=1))])
    with pytest.raises(rl.RuinError, match="finite horizon"):
        heavy.estimate_ruin(1, paths=100)
    estimate = heavy.estimate_ruin(1, 5, paths=100_000, rng=1)
    assert abs(estimate.value - heavy.ruin_probability(1, 5)) < 4 * estimate.standard_error


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lines": []}, "lines must be a list"),
        ({"lines": LINE}, "lines must be a list"),
        ({"lines": [LINE, LOSS]}, r"lines\[1\]"),
        ({"surrender_probability": 25}, "between 0 and 1, but it is 25"),
        ({"timing": "delayed"}, "at_sale.*'delayed'"),
    ],
)
def test_bad_parameters_are_named(change, message):
    with pytest.raises(rl.RuinError, match=message):
        replace(ONE_LINE, **change)
