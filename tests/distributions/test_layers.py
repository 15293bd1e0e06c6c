"""What a layer pays, and what is kept net of it."""

import math
import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

import ruinlab as rl
from ruinlab.distributions._tilted import tilted

INF = math.inf
PARETO = rl.Pareto(shape=2.5, scale=1.5)
UNIT = rl.Exponential(rate=1)


class Rayleigh(rl.Law):
    mgf_limit = INF

    def survival(self, x):
        return np.exp(-x * x / 8)


def law_of(frozen):
    return rl.CramerLundberg(premium_rate=1, claim_rate=1, claims=frozen).claims


def paid(x, limit, start):
    return np.clip(x - start, 0, limit)


def kept(x, limit, start):
    return x - paid(x, limit, start)


SIDES = pytest.mark.parametrize(("method", "part"), [("layer", paid), ("net_of_layer", kept)])
TWINS = [
    (UNIT, stats.expon()),
    (rl.Gamma(shape=0.4, rate=0.5), stats.gamma(0.4, scale=2)),
    (rl.Pareto(shape=4.5, scale=3), stats.lomax(4.5, scale=3)),
    (rl.PhaseType(initial=[1, 0], generator=[[-1, 1], [0, -1]]), stats.gamma(2)),
    (Rayleigh(), stats.rayleigh(scale=2)),
    (
        rl.Mixture(weights=[0.5, 0.5], parts=[stats.uniform(0, 2), stats.uniform(2, 2)]),
        stats.uniform(0, 4),
    ),
    *[(law_of(w), w) for w in (stats.gamma(2, loc=1), stats.triang(0.3, scale=5))],
]


@SIDES
@pytest.mark.parametrize(("limit", "start"), [(1.3, 0.7), (INF, 0.7), (1.3, 0), (9, 2.5)])
@pytest.mark.parametrize(("law", "twin"), TWINS, ids=[repr(law) for law, _ in TWINS])
def test_against_scipys_density(law, twin, limit, start, method, part):
    def expectation(f):
        ends = np.unique(np.clip([0, start, 1.5, start + limit, INF], *twin.support()))
        ends = ends.clip(max=1e5 if law.mgf_limit == 0 else 300)
        ends = np.union1d(ends, [x for x in (30, 300, 3000) if x < ends[-1]])
        return sum(
            integrate.quad(
                lambda x: f(part(x, limit, start)) * twin.pdf(x), a, b, epsabs=1e-14, epsrel=1e-11
            )[0]
            for a, b in pairwise(ends)
        )

    cover = getattr(law, method)(limit, excess_of=start)
    mean = expectation(lambda y: y)
    variance = expectation(lambda y: (y - mean) ** 2)
    assert (cover.mean(), cover.variance()) == pytest.approx((mean, variance), rel=1e-8)
    for r in [-3, -0.01, *([0.3] if cover.mgf_limit else [])]:
        assert cover.mgf(r) == pytest.approx(expectation(lambda y, r=r: np.exp(r * y)), rel=1e-9)
    p = np.array([0, 0.05, 0.5, 0.9, 0.9999])
    quantiles = part(twin.ppf(p), limit, start)
    assert cover.quantile(p) == pytest.approx(quantiles, rel=1e-8)
    excess = expectation(lambda y: max(y - quantiles[2], 0))
    assert cover.tail_value_at_risk(0.5) == pytest.approx(quantiles[2] + 2 * excess, rel=1e-8)
    assert abs(cover.sample(5000, rng=1).mean() - mean) < 4 * math.sqrt(variance / 5000) + 1e-12


def test_survival_support_and_atoms():
    layer, net = PARETO.layer(10, excess_of=5), PARETO.net_of_layer(10, excess_of=5)
    low, middle, high, past = PARETO.survival([5, 8, 15, 16])
    assert layer.survival([-1, 0, 3, 10]) == pytest.approx([1, low, middle, 0], rel=1e-14)
    assert net.survival([0, 5 - 1e-13, 5, 6]) == pytest.approx([1, low, high, past], rel=1e-12)
    assert (layer.support, net.support) == ((0, 10), (0, INF))
    assert (list(layer.atoms), list(net.atoms)) == ([0, 10], [5])
    assert layer._atoms[1] == pytest.approx([1 - low, high], rel=1e-14)
    assert net._atoms[1] == pytest.approx([low - high], rel=1e-14)
    assert (layer.mgf_limit, net.mgf_limit) == (INF, 0)


def test_an_end_that_is_never_reached_is_not_an_atom():
    inside = law_of(stats.uniform(2, 1))
    assert inside.layer(5, excess_of=1).support == (1, 2)
    assert not len(inside.layer(5, excess_of=1).atoms)
    assert not len(inside.net_of_layer(0.5, excess_of=1).atoms)
    always = inside.layer(0.5, excess_of=1)
    assert (always.support, list(always.atoms)) == ((0.5, 0.5), [0.5])
    assert (always.mean(), always.variance(), always.mgf(2)) == (0.5, 0, math.e)


def test_an_atom_just_inside_a_high_layer_keeps_its_mass():
    layer = PARETO.capped(1001).layer(INF, excess_of=1000)
    mixed = rl.Mixture(weights=[0.5, 0.5], parts=[layer, UNIT])
    for law, share in (layer, 1), (mixed, 0.5):
        assert list(law.atoms) == [0, 1]
        assert law._atoms[1][1] == pytest.approx(share * PARETO.survival(1001), rel=1e-12, abs=0)


@pytest.mark.parametrize("law", [PARETO, PARETO.capped(4), rl.Empirical([1, 4])], ids=repr)
def test_covers_of_nothing_and_of_everything(law):
    for limit, start in (0, 0), (0, 2), (3, law.support[1]), (INF, INF):
        nothing = law.layer(limit, excess_of=start)
        assert (nothing.support, nothing.mean(), nothing.variance()) == ((0, 0), 0, 0)
        assert (list(nothing.atoms), nothing.survival(0), nothing.mgf(3)) == ([0], 0, 1)
        assert law.net_of_layer(limit, excess_of=start) is law
    assert law.layer(INF, excess_of=0) is law
    assert law.net_of_layer(INF, excess_of=0).support == (0, 0)
    assert law.layer(2, excess_of=0) == law.capped(2) == law.net_of_layer(INF, excess_of=2)


def test_discrete_laws_stay_discrete():
    values = np.random.default_rng(1).exponential(size=50)
    assert rl.Empirical(values).layer(0.7, excess_of=0.1) == rl.Empirical(paid(values, 0.7, 0.1))
    net = rl.Empirical(values).net_of_layer(0.7, excess_of=0.1)
    assert net.values == pytest.approx(np.sort(kept(values, 0.7, 0.1)), rel=1e-14)
    assert rl.Constant(value=9).layer(5, excess_of=2) == rl.Constant(value=5)
    assert rl.Constant(value=9).net_of_layer(5, excess_of=2) == rl.Constant(value=4)
    table = law_of(stats.binom(4, 0.5)).layer(2, excess_of=1)
    assert table.survival([0, 1, 2]) == pytest.approx([11 / 16, 5 / 16, 0])


def test_infinite_moments():
    wild, wide = rl.Pareto(shape=1, scale=1), rl.Pareto(shape=2, scale=1)
    layer = wild.layer(6, excess_of=1)
    assert layer.mean() == pytest.approx(math.log(4), rel=1e-12)
    assert layer.variance() == pytest.approx(12 - 4 * math.log(4) - math.log(4) ** 2, rel=1e-12)
    for law in wild.layer(INF, excess_of=1), wild.net_of_layer(6, excess_of=1):
        assert law.mean() == law.variance() == law.tail_value_at_risk(0.1) == law.mgf(1e-9) == INF
    assert wide.layer(INF, excess_of=3).mean() == pytest.approx(1 / 4, rel=1e-12)
    assert wide.layer(INF, excess_of=3).variance() == INF


@pytest.mark.parametrize("r", [-50, 0.01, 0.9, 1 - 1e-9])
@pytest.mark.parametrize("start", [0.5, 30])
def test_the_mgf_up_to_its_pole(r, start):
    unlimited, net = UNIT.layer(INF, excess_of=start), UNIT.net_of_layer(2, excess_of=start)
    expected = math.log1p(math.exp(-start) * r / (1 - r))
    assert unlimited._log_mgf(r) == pytest.approx(expected, rel=1e-9, abs=0)
    expected = (1 + r * math.exp((r - 1) * start) * math.expm1(-2)) / (1 - r)
    assert net.mgf(r) == pytest.approx(expected, rel=1e-9)
    assert unlimited.mgf(1) == net.mgf(1) == INF


@pytest.mark.parametrize(("limit", "start"), [(1, 200), (1e-9, 3), (1e-30, 3), (1e40, 3)])
def test_remote_thin_and_wide_layers_keep_their_digits(limit, start):
    expected = -math.exp(-start) * math.expm1(-limit)
    assert UNIT.layer(limit, excess_of=start).mean() == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("limit", [1, INF])
@pytest.mark.parametrize(
    ("law", "start"), [(UNIT, 50), (UNIT, 720), (UNIT, 1e4), (rl.Pareto(shape=9, scale=1), 1e45)]
)
def test_a_layer_that_is_all_but_never_reached(law, start, limit):
    layer = law.layer(limit, excess_of=start)
    assert 0 <= layer.mean() < 1e-20 and 0 <= layer.variance() < 1e-20
    assert (layer.support, layer.quantile(0.999), layer.mgf(-1)) == ((0, limit), 0, 1)
    model = rl.CramerLundberg(premium_rate=1, claim_rate=1, claims=layer)
    assert model.ruin_probability(1) < 1e-12
    assert model.ruin_probability(1, horizon=5) < 1e-12
    assert rl.AggregateClaims(counts=stats.poisson(3), claims=layer).quantile(0.995) == 0


def test_layers_of_layers():
    nested, direct = (
        PARETO.layer(10, excess_of=1).layer(20, excess_of=4),
        PARETO.layer(6, excess_of=5),
    )
    twice = PARETO.net_of_layer(2, excess_of=1).net_of_layer(3, excess_of=1)
    x = np.linspace(0, 8, 33)
    for one, other in (nested, direct), (twice, PARETO.net_of_layer(5, excess_of=1)):
        assert one.support == other.support
        assert one.survival(x) == pytest.approx(other.survival(x), rel=1e-13)
        assert np.array(one._atoms) == pytest.approx(np.array(other._atoms), rel=1e-13)
        assert (one.mean(), one.variance()) == pytest.approx((other.mean(), other.variance()))
    assert direct.above(0).mean() == pytest.approx(direct.mean() / PARETO.survival(5), rel=1e-12)


@SIDES
@pytest.mark.parametrize(("limit", "r"), [(2, -1), (2, 0.6), (INF, 0.6)])
def test_tilting(method, part, limit, r):
    cover = getattr(UNIT, method)(limit, excess_of=1)
    draws = tilted(cover, r).sample(20_000, rng=2)
    mean = (cover._log_mgf(r + 1e-5) - cover._log_mgf(r - 1e-5)) / 2e-5
    assert abs(draws.mean() - mean) < 4 * draws.std() / math.sqrt(len(draws))


def test_names_equality_and_copies():
    layer, net = PARETO.layer(10, excess_of=5), PARETO.net_of_layer(10, excess_of=5)
    assert repr(layer) == "Pareto(shape=2.5, scale=1.5).layer(10.0, excess_of=5.0)"
    assert repr(net) == "Pareto(shape=2.5, scale=1.5).net_of_layer(10.0, excess_of=5.0)"
    assert len({layer, PARETO.layer(10.0, excess_of=5), net, PARETO.layer(5, excess_of=10)}) == 3
    assert pickle.loads(pickle.dumps(net)) == net


@pytest.mark.parametrize("method", [PARETO.layer, PARETO.net_of_layer])
def test_bad_input(method):
    for bad in -1, math.nan, "1", None, [1, 2], 1e60, 1e-60:
        with pytest.raises(rl.RuinError, match="limit"):
            method(bad, excess_of=1)
        with pytest.raises(rl.RuinError, match="excess_of"):
            method(0, excess_of=bad)
    for arguments in (1,), (1, 2):
        with pytest.raises(TypeError):
            method(*arguments)


def test_an_unlimited_layer_of_exponential_claims_only_thins_them():
    model = rl.CramerLundberg(premium_rate=1, claim_rate=2, claims=UNIT.layer(INF, excess_of=1))
    thinned = rl.CramerLundberg(premium_rate=1, claim_rate=2 / math.e, claims=UNIT)
    u = [0, 1, 10]
    assert model.ruin_probability(u) == pytest.approx(thinned.ruin_probability(u), abs=1e-6)
    expected = thinned.ruin_probability(u, horizon=5)
    assert model.ruin_probability(u, horizon=5) == pytest.approx(expected, abs=1e-4)
    assert model.adjustment_coefficient() == pytest.approx(1 - 2 / math.e, rel=1e-9)


@SIDES
@pytest.mark.parametrize("horizon", [5, INF])
@pytest.mark.parametrize("law", [rl.Gamma(shape=1.5, rate=1), PARETO], ids=repr)
def test_ruin_agrees_with_simulation(law, horizon, method, part):
    claims = getattr(law, method)(2, excess_of=1)
    premium = 1.3 * claims.mean()
    model = rl.CramerLundberg(premium_rate=premium, claim_rate=1, claims=claims)
    estimate = model.estimate_ruin(2, horizon=horizon, paths=10_000, rng=3)
    exact = model.ruin_probability(2, horizon=horizon)
    assert abs(estimate.value - exact) < 4 * estimate.standard_error


def test_the_published_price_of_a_layer_with_reinstatements():
    """Sundt's formula, for 100 from the ground, a deductible of 100 and two at 100%."""
    claims = rl.Pareto(shape=1.2, scale=100).layer(100, excess_of=0)
    total = rl.AggregateClaims(counts=stats.poisson(0.5), claims=claims)
    reinstated = sum(total.layer(100, excess_of=start).mean() for start in (100, 200))
    premium = total.layer(300, excess_of=100).mean() / (1 + reinstated / 100)
    assert premium == pytest.approx(4.31935, abs=5e-6)


def geometric_total(mean):
    """It is positive with chance mean / (1 + mean), and then exponential of mean 1 + mean."""
    return rl.AggregateClaims(counts=stats.nbinom(1, 1 / (1 + mean)), claims=UNIT)


@pytest.mark.parametrize("mean", [0.01, 3, 200])
@pytest.mark.parametrize(
    ("limit", "start"),
    [(1, 0), (1e-4, 0), (1e9, 0), (2, 1), (1e-3, 1), (1, 12), (500, 2), (INF, 2)],
)
def test_layers_of_a_total(mean, limit, start):
    total, expected = geometric_total(mean), -mean * math.exp(-start) * math.expm1(-limit)
    cover = {"limit": limit * (1 + mean), "excess_of": start * (1 + mean)}
    assert total.layer(**cover).mean() == pytest.approx(expected, rel=2e-5)
    assert total.net_of_layer(**cover).mean() == pytest.approx(mean - expected, abs=2e-5 * mean)


def test_the_rest_of_a_totals_layer():
    layer = geometric_total(3).layer(8, excess_of=4)
    twin = rl.Exponential(rate=1 / 4).layer(8, excess_of=4 + 4 * math.log(4 / 3))
    for ask in (
        lambda law: law.quantile([0.5, 0.9, 0.99]),
        lambda law: law.tail_value_at_risk([0.5, 0.9, 0.99]),
        lambda law: law.survival([0, 5, 8]),
        lambda law: law.layer(3, excess_of=2).mean(),
        lambda law: (law.variance(), *law.mgf([-1, 0.5])),
    ):
        assert ask(layer) == pytest.approx(ask(twin), rel=1e-4)


@pytest.mark.parametrize("counts", [stats.poisson(4), stats.poisson(1e4), stats.randint(2, 9)])
def test_a_layer_of_a_total_on_a_lattice_is_exact(counts):
    total, n = rl.AggregateClaims(counts=counts, claims=rl.Constant(value=2)), np.arange(20_000)
    for limit, start in (3.3, 2 * counts.mean() - 1), (counts.mean(), 0), (1e9, 1):
        expected = counts.pmf(n) @ paid(2 * n, limit, start)
        assert total.layer(limit, excess_of=start).mean() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("claims", [rl.Pareto(shape=0.8, scale=1), PARETO], ids=repr)
@SIDES
def test_totals_agree_with_simulation(claims, method, part):
    rng, counts = np.random.default_rng(4), stats.nbinom(3, 0.3)
    total = rl.AggregateClaims(counts=counts, claims=getattr(claims, method)(4, excess_of=1))
    owners = np.repeat(np.arange(40_000), counts.rvs(40_000, random_state=rng))
    draws = np.bincount(owners, part(claims.sample(len(owners), rng), 4, 1), 40_000)
    covered = paid(draws, 10, 3)
    assert abs(total.layer(10, excess_of=3).mean() - covered.mean()) < 4 * covered.std() / 200
    q = total.quantile(0.9)
    assert (draws > q * (1 + 1e-4)).mean() - 0.006 < 0.1 < (draws >= q * (1 - 1e-4)).mean() + 0.006


def test_a_totals_answers_do_not_depend_on_what_was_asked_before():
    fresh, used = geometric_total(3), geometric_total(3)
    used.survival([1, 10, 30])
    assert fresh.capped(7).mean() == used.capped(7).mean()
    assert fresh.quantile(0.9) == used.quantile(0.9)
    assert fresh.survival(10) == used.survival(10)


def test_layers_in_a_common_shock_model():
    lines = PARETO.layer(3, excess_of=1), UNIT.net_of_layer(2, excess_of=1)
    model = rl.CommonShockModel(
        claim_rates=(1, 1), shock_rate=2, claims=lines, loading=0.2, reinsurance_loadings=(0.3, 0.3)
    )
    r = model.adjustment_coefficient()
    x, y = (law.mgf(r) for law in lines)
    assert x + y + 2 * x * y - 4 == pytest.approx(r * model.net_premium_rate(), rel=1e-9)
    estimate = model.estimate_ruin(3, paths=10_000, rng=5)
    assert abs(estimate.value - model.ruin_probability(3)) < 4 * estimate.standard_error


def test_decimal_amounts_keep_their_common_unit():
    gross = rl.Empirical([50, 100.1, 100.3, 103.7, 200])
    assert gross.layer(5, excess_of=100) == rl.Empirical([0, 0.1, 0.3, 3.7, 5])
    assert gross.net_of_layer(100, excess_of=0.1) == rl.Empirical([0.1, 0.1, 0.3, 3.7, 100])
    assert rl.Empirical([0.1 + 0.2, 2]).capped(1).values == (0.1 + 0.2, 1)
    assert rl.Empirical([0, 1e50]).layer(INF, excess_of=1e-50).support == (0, 1e50)
