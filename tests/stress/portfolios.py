"""Strategies for laws and models, each within a row of the library's table of accuracy.

Every law has mean 1 until it is scaled, and every model is built from a loading.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st
from scipy import stats

import ruinlab as rl


def between(low, high):
    """Numbers of three digits, evenly spread in their logarithm."""
    return st.sampled_from([float(f"{x:.3g}") for x in np.geomspace(low, high, 60)])


def among(*values):
    return st.sampled_from(values)


def of_mean_one(law):
    """A mixture of one part turns a SciPy distribution into a law."""
    law = rl.Mixture(weights=[1], parts=[law]).parts[0]
    return law.scaled(1 / law.mean())


def mixture(weight, first, second, ratio):
    return rl.Mixture(weights=[1 - weight, weight], parts=[first, second.scaled(ratio)])


def cycle(rates, again):
    """A chain that can go round its phases again, so that its generator has complex roots."""
    generator = np.diag(rates[:-1], 1) - np.diag(rates)
    generator[-1, 0] = again * rates[-1]
    return rl.PhaseType(initial=np.eye(len(rates))[0], generator=generator)


def observed(size, sigma, digits, seed):
    values = np.random.default_rng(seed).lognormal(0, sigma, size)
    return rl.Empirical(np.append(values.round(digits), 1))


seeds = st.integers(0, 2**32)
erlangs = st.builds(lambda n: rl.Erlang(shape=n, rate=n), among(2, 1, 3, 5, 8))
phase_type = st.one_of(
    erlangs,
    st.builds(mixture, between(0.01, 0.5), erlangs, erlangs, between(0.03, 30)),
    st.builds(cycle, st.lists(between(0.2, 5), min_size=2, max_size=4), between(0.05, 0.9)),
).map(of_mean_one)
unbounded = st.one_of(
    st.builds(rl.Lognormal, mu=st.just(0), sigma=between(0.05, 2)),
    st.builds(rl.Pareto, shape=between(1.2, 8), scale=st.just(1)),
    st.builds(stats.weibull_min, between(0.4, 4)),
    st.builds(stats.invgauss, between(0.1, 3)),
    st.builds(stats.fisk, between(1.5, 6)),
).map(of_mean_one)
light = st.one_of(
    st.builds(rl.Gamma, shape=between(0.15, 30), rate=st.just(1)),
    st.builds(lambda law, limit: law.capped(limit), unbounded | phase_type, between(0.5, 20)),
    st.builds(lambda law, threshold: law.above(threshold), phase_type, between(0.1, 2)),
    st.builds(observed, among(30, 1, 2, 5, 500), between(0.2, 1.5), among(2, 0, 1, 12), seeds),
    st.builds(stats.beta, between(0.5, 5), between(0.5, 5)),
    st.builds(stats.uniform, between(0.01, 10)),
    st.just(rl.Constant(value=1)),
).map(of_mean_one)
any_law = st.one_of(
    light,
    unbounded,
    st.builds(mixture, between(0.01, 0.5), light, unbounded, between(0.1, 10)).map(of_mean_one),
)
# With a fixed income, claims that are all atoms, or nearly equal, may be refused.
mostly_smooth = any_law.filter(lambda law: law._atoms[1].sum() < 0.5 and law.variance() > 0.05)
light_waits = (phase_type | light).filter(lambda law: not len(law.atoms) and law.variance() > 0.01)

rates, sizes = between(0.3, 3), between(0.2, 5)
volatilities = st.just(0) | between(0.03, 3)


def classical(claims, volatility=volatilities):
    @st.composite
    def models(draw, loading):
        rate = draw(rates)
        return rl.CramerLundberg(
            premium_rate=(1 + loading) * rate,
            claim_rate=rate,
            claims=draw(claims),
            volatility=draw(volatility),
        )

    return models


def renewal(waits, claims=phase_type):
    return lambda loading: st.builds(
        rl.SparreAndersen, premium_rate=st.just(1 + loading), waits=waits, claims=claims
    )


@st.composite
def surrenders(draw, loading, claims=phase_type):
    chance, lines = draw(among(0.2, 0, 0.01, 0.7, 1)), []
    for _ in range(draw(among(1, 2, 3))):
        sales, rate, size, refund = draw(st.tuples(between(0.5, 10), rates, sizes, between(0.1, 1)))
        line = rl.Line(
            premium=(1 + loading) * (rate * size / sales + chance * refund),
            sales_rate=sales,
            claim_rate=rate,
            claims=draw(claims).scaled(size),
            refunds=draw(erlangs).scaled(refund),
        )
        lines.append(line)
    timing = draw(among("independent", "at_sale"))
    return rl.SurrenderModel(lines=lines, surrender_probability=chance, timing=timing)


def reinsured(claims, retention, volatility=volatilities):
    """The reinsurer charges the insurer's own loading, which is then that of what is kept."""

    @st.composite
    def models(draw, loading):
        return rl.CommonShockModel(
            claim_rates=draw(st.tuples(rates, rates | st.just(0))),
            shock_rate=draw(rates | st.just(0)),
            claims=(draw(claims), draw(claims).scaled(draw(sizes))),
            loading=loading,
            reinsurance_loadings=(max(loading, 0),) * 2,
            volatility=draw(volatility),
            quota=draw(st.just(1) | between(0.1, 1)),
            retention=draw(retention),
        )

    return models


@st.composite
def counted(draw, loading, claims=phase_type):
    mean, share = draw(between(0.2, 20)), draw(among(0.5, 0, 0.2, 0.8, 1))
    counts = draw(
        among(
            rl.PoissonINAR(alpha=0.95 * share, mean=mean),
            rl.NGINAR(alpha=share * min(0.95, mean / (1 + mean)), mean=mean),
        )
    )
    return rl.CountModel(
        premium_rate=(1 + loading) * mean,
        counts=counts,
        claims=draw(claims),
        previous_count=draw(among(None, 0, round(2 * mean))),
    )


@st.composite
def independent(draw, loading, claims=mostly_smooth):
    mean, size = draw(between(0.2, 5)), draw(between(0.5, 50))
    counts = stats.poisson(mean), stats.nbinom(size, size / (size + mean)), stats.binom(9, 0.3)
    law = draw(among(*counts))
    return rl.CountModel(premium_rate=(1 + loading) * law.mean(), counts=law, claims=draw(claims))


@st.composite
def dividends(draw, loading, claims=phase_type, premiums=phase_type):
    rate, clustering = draw(rates), draw(among(0.3, 0, 0.05, 0.8))
    income, sales = (1 + loading) * rate / (1 - clustering), draw(rates)
    by_policies, by_returns = draw(among(0.4, 0, 0.9)), draw(among(0.05, 0))
    return rl.DividendModel(
        premium_rate=(1 - by_policies - by_returns) * income,
        claim_rate=rate,
        claims=draw(claims),
        clustering=clustering,
        policy_rate=sales if by_policies else 0,
        policy_premiums=draw(premiums).scaled(by_policies * income / sales or 1),
        investment=20 * by_returns * income,
        return_rate=0.05,
        return_volatility=draw(between(0.03, 1)),
    )


class Kind(NamedTuple):
    """A row of the table: its models, given a loading, and the errors that it allows."""

    models: Callable
    absolute: float
    relative: float
    down_to: float  # The least probability with that relative accuracy.
    least: float  # The least that `required_capital` takes.
    thinnest: float = 0.001  # The least loading at which it must answer.
    longest: float = 300  # The longest horizon that is tried.

    def error(self, p):
        relative = self.relative * np.maximum(p, self.down_to)
        return np.minimum(relative, self.absolute)


def exact(models, relative=1e-9):
    return Kind(models, math.inf, relative, 1e-100, 1e-100)


def on_a_lattice(models):
    return Kind(models, 1e-6, 1e-3, 1e-12, 1e-12)


def within(absolute, models):
    return Kind(models, absolute, 1, 1, 1e-6 if absolute < 1e-6 else 10 * absolute)


def by_the_walk(models):
    return Kind(models, 1e-5, 0.01, 1e-6, 1e-6, thinnest=0.02)


def by_a_lattice_in_time(models, longest=10):
    return Kind(models, 1e-4, 0.01, 5e-4, 5e-4, longest=longest)


def walks(claims):
    return {
        "renewal, any claims": by_the_walk(renewal(light_waits, claims)),
        "surrenders, any claims": by_the_walk(partial(surrenders, claims=claims)),
        "dividends, any laws": by_the_walk(partial(dividends, claims=claims, premiums=light)),
        "independent counts": by_the_walk(partial(independent, claims=claims)),
    }


uncapped, retentions, steady = st.just(math.inf), between(0.2, 10), st.just(0)
any_dividends = partial(dividends, claims=any_law, premiums=light)
EVER = {
    "classical": exact(classical(phase_type)),
    "renewal": exact(renewal(phase_type)),
    "renewal, any waits": exact(renewal(any_law), 1e-8),
    "surrenders": exact(surrenders),
    "quota share": exact(reinsured(phase_type, uncapped)),
    "dividends": exact(dividends),
    "classical, light tail": on_a_lattice(classical(light)),
    "classical, any claims": on_a_lattice(classical(any_law)),
    "reinsured, any claims": on_a_lattice(reinsured(any_law, retentions | uncapped)),
    "counts": within(1e-6, counted),
    **walks(mostly_smooth),
}
BY_A_HORIZON = {
    "classical": within(1e-8, classical(phase_type, steady)),
    "renewal": within(1e-8, renewal(phase_type)),
    "quota share": within(1e-8, reinsured(phase_type, uncapped, steady)),
    "classical, any claims": by_a_lattice_in_time(classical(any_law, steady), 300),
    "reinsured, any claims": by_a_lattice_in_time(
        reinsured(any_law, retentions | uncapped, steady), 300
    ),
    "counts": by_a_lattice_in_time(counted, 300),
    "volatility": by_a_lattice_in_time(classical(any_law, between(0.03, 3))),
    "reinsured, volatility": by_a_lattice_in_time(reinsured(any_law, retentions, between(0.1, 3))),
    "renewal, any laws": by_a_lattice_in_time(renewal(light_waits, mostly_smooth)),
    "surrenders": by_a_lattice_in_time(partial(surrenders, claims=mostly_smooth)),
    "dividends": by_a_lattice_in_time(any_dividends),
    "counts, any claims": by_a_lattice_in_time(partial(counted, claims=mostly_smooth)),
    "independent counts": by_a_lattice_in_time(independent),
}


def in_units(model, money, time):
    """The same model when amounts are multiplied by `money` and durations by `time`."""

    def convert(name, value):
        if isinstance(value, tuple):
            return tuple(convert(name, each) for each in value)
        if isinstance(value, rl.Line):
            return in_units(value, money, time)
        if name in ("claims", "refunds", "policy_premiums", "waits"):
            return value.scaled(time if name == "waits" else money)
        if name in ("premium", "retention", "investment"):
            return value * money
        if name.endswith(("rate", "rates")):
            return value / time * (money if name == "premium_rate" else 1)
        if name.endswith("volatility"):
            return value / math.sqrt(time) * (money if name == "volatility" else 1)
        return value

    return replace(model, **{n: convert(n, getattr(model, n)) for n in model.__dataclass_fields__})
