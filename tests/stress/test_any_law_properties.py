"""What must hold of penalties, densities and barriers for any laws, to the promised accuracy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from .effort import few, seeded
from .portfolios import (
    EVER,
    among,
    any_dividends,
    between,
    classical,
    in_units,
    light_waits,
    mostly_smooth,
    renewal,
)

CONTINUOUS = ["classical, any claims", "reinsured, any claims", "renewal, any claims"]
CONTINUOUS += ["surrenders, any claims", "dividends, any laws"]
loadings, units = between(0.05, 3) | among(0, -0.2), between(1e-6, 1e9)
smooth = mostly_smooth.filter(lambda law: not len(law.atoms))
with_densities = loadings.flatmap(classical(smooth, st.just(0))) | loadings.flatmap(
    renewal(light_waits, smooth)
)


@pytest.mark.parametrize("name", CONTINUOUS)
@few
@given(data=st.data(), u=between(0.1, 30), discount=st.just(0) | between(0.001, 1), money=units)
def test_two_penalties_that_sum_to_one_share_out_the_chance_of_ruin(name, data, u, discount, money):
    model, line = data.draw(loadings.flatmap(EVER[name].models)), data.draw(between(0.1, 3))
    deep = model.gerber_shiu(u, penalty=lambda _, y: y > line, discount=discount)
    shallow = in_units(model, money, 1).gerber_shiu(
        u * money, penalty=lambda _, y: y <= line * money, discount=discount
    )
    whole = model._ruin.discounted(np.array([u]), discount)[0]
    assert min(deep, shallow) >= 0
    assert deep + shallow == pytest.approx(whole, abs=1e-4 * whole + min(1e-5, whole / 100) + 1e-8)


@seeded
@given(with_densities, between(0.1, 10), between(0.3, 10))
def test_the_density_in_time_is_the_slope_of_ruin_by_a_horizon(model, u, t):
    times = t * np.linspace(1, 1.5, 33)
    area = np.trapezoid(model.ruin_time_density(u, times), times)
    rise = np.diff(model.ruin_probability(u, times[[0, -1]]))[0]
    assert area == pytest.approx(rise, rel=3e-3, abs=2e-4)


@seeded
@given(with_densities, between(0.1, 10), between(0.1, 3))
def test_the_density_of_the_deficit_integrates_to_the_chance_of_a_band(model, u, y):
    deficits = y * np.linspace(1, 1.2, 33)
    area = np.trapezoid(model.deficit_density(u, deficits), deficits)
    band = model.gerber_shiu(u, penalty=lambda _, d: (d > y) & (d < 1.2 * y))
    assert area == pytest.approx(band, rel=2e-3, abs=1e-8)


@few
@given(with_densities, between(0.1, 10), between(0.3, 10), units, units)
def test_units_scale_the_joint_density(model, u, t, money, time):
    found = in_units(model, money, time).joint_density(u * money, 0.3 * money, t * time)
    assert found * money * time == pytest.approx(model.joint_density(u, 0.3, t), 2e-3, abs=1e-8)


@seeded
@given(loadings.flatmap(any_dividends), between(0.1, 30), between(0.003, 0.5), units, units)
def test_values_under_a_barrier_rise_with_capital_in_any_units(model, b, discount, money, time):
    u, converted = b * np.array([0.03, 0.3, 1]), in_units(model, money, time)
    value, life = (
        model.dividends(u, barrier=b, discount=discount),
        model.expected_lifetime(u, barrier=b),
    )
    at_ruin = model.ruin_time_transform(u, barrier=b, discount=discount)
    assert (np.diff(value) > 0).all() and (np.diff(life) >= -2e-5 * life[1:]).all()
    assert (at_ruin >= np.exp(-discount * life) - 2e-5).all()  # Jensen's inequality.
    same = converted.dividends(u * money, barrier=b * money, discount=discount / time)
    assert same / money == pytest.approx(value, rel=2e-5, abs=1e-20)
    same = converted.expected_lifetime(u * money, barrier=b * money)
    assert same / time == pytest.approx(life, rel=2e-5)


@few
@given(loadings.flatmap(any_dividends), between(0.003, 0.5), between(0.1, 30))
def test_the_best_barrier_beats_the_others_for_any_laws(model, discount, u):
    best = model.optimal_barrier(discount=discount, u=u)
    rivals = np.append(np.geomspace(0.1, 50, 8), [0, 0.97 * best, 1.03 * best])
    value = model.dividends(u, barrier=best, discount=discount)
    assert model.dividends(u, barrier=rivals, discount=discount).max() <= value * (1 + 2e-5)
