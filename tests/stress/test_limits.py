"""Work past each limit in the library's appendix is refused before it takes memory or time.

One child process, which runs this file, asks every question under caps that the system enforces.
The caps are far above what a refusal needs: they guard against hanging, and time nothing.
"""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import ruinlab as rl

resource = pytest.importorskip("resource", reason="This system cannot cap a process.")

MEMORY, SECONDS = 2 * 2**30, 60
ONE, HEAVY = rl.Exponential(rate=1), rl.Pareto(shape=2, scale=1)


def erlang(phases):
    return rl.Erlang(shape=phases, rate=phases)


def classical(claims=ONE, premium=1.2):
    return rl.CramerLundberg(premium_rate=premium, claim_rate=1, claims=claims)


def renewal(waits=2, claims=2):
    return rl.SparreAndersen(premium_rate=1.2, waits=erlang(waits), claims=erlang(claims))


def surrenders(claims=ONE):
    line = rl.Line(premium=1, sales_rate=2, claim_rate=1, claims=claims, refunds=ONE)
    return rl.SurrenderModel(lines=[line], surrender_probability=0.1)


def reinsured():
    return rl.CommonShockModel(
        claim_rates=(1, 1),
        shock_rate=1,
        claims=(ONE, ONE),
        loading=0.2,
        reinsurance_loadings=(0.3, 0.3),
        retention=2,
    )


def counted(mean=1):
    counts = rl.NGINAR(alpha=0.5, mean=mean)
    return rl.CountModel(premium_rate=1.2 * mean, counts=counts, claims=ONE)


def dividends():
    policies = {"policy_rate": 1, "policy_premiums": ONE}
    return rl.DividendModel(premium_rate=1, claim_rate=1, claims=ONE, **policies)


def total():
    return rl.AggregateClaims(counts=stats.poisson(3), claims=ONE)


def capital(model, probability, horizon=np.inf):
    return model.required_capital(ruin_probability=probability, horizon=horizon)


def paid(paths, barrier=5, discount=0.1):
    return dividends().estimate_dividends(1, barrier=barrier, discount=discount, paths=paths)


# For each limit, a question just past it or far past it, and what the refusal must say.
LIMITS = {
    "range, rate": (lambda: rl.Exponential(rate=1e-51), "supported range"),
    "range, premium": (lambda: classical(premium=1e51), "supported range"),
    "range, capital": (lambda: classical().ruin_probability([1, 1e300]), "math.inf"),
    "range, horizon": (lambda: classical().estimate_ruin(1, 1e-60, paths=9), "supported range"),
    "range, values": (lambda: rl.Empirical([1, 1e60]), "supported range"),
    "range, size": (lambda: classical(rl.Lognormal(mu=-200, sigma=1)), "supported range"),
    "range, tail": (lambda: rl.Pareto(shape=0.1, scale=1), "lighter tail"),
    "range, SciPy's tail": (lambda: classical(stats.fisk(0.05)), "lighter tail"),
    "range, phases": (
        lambda: surrenders(ONE.scaled(1e-13)).ruin_probability(1),
        r"factor of more than 1e\+12",
    ),
    "a confidence level": (lambda: capital(classical(), 0.5), r"below 0\.5"),
    "least, phases": (lambda: capital(classical(), 9e-101), "at least 1e-100"),
    "least, phases, horizon": (lambda: capital(classical(), 9e-7, 1), "at least 1e-06"),
    "least, other": (lambda: capital(reinsured(), 9e-13), "at least 1e-12"),
    "least, other, horizon": (lambda: capital(reinsured(), 4e-4, 1), r"at least 0\.0005"),
    "least, total": (lambda: capital(classical(total(), 4), 9e-7), "at least 1e-06"),
    "least, counts": (lambda: capital(counted(), 9e-6), "at least 1e-05"),
    "least, counts, horizon": (lambda: capital(counted(), 4e-4, 1), r"at least 0\.0005"),
    "least, any model": (lambda: capital(surrenders(HEAVY), 9e-7), "at least 1e-06"),
    "phases, counts": (
        lambda: replace(counted(), claims=erlang(251)).ruin_probability(1),
        "250 phases",
    ),
    "cells, heavy waits": (
        lambda: replace(renewal(), waits=HEAVY, claims=HEAVY).ruin_probability(1),
        "heavy tail",
    ),
    "cells, periods": (
        lambda: replace(counted(), claims=HEAVY).ruin_probability(1, 10**7),
        "cannot be confirmed",
    ),
    "cells, barrier": (
        lambda: replace(dividends(), claims=HEAVY).expected_lifetime(1, barrier=1e9),
        "cannot be confirmed",
    ),
    "phases and waits, renewal": (
        lambda: rl.SparreAndersen(
            premium_rate=1.2, waits=rl.Empirical(np.linspace(0, 2, 40_000)), claims=erlang(200)
        ).ruin_probability(1),
        r"1\.5e\+10 operations",
    ),
    "phases, one law": (
        lambda: rl.PhaseType(initial=np.eye(251)[0], generator=-np.eye(251)),
        "limit is 250",
    ),
    "densities, late": (lambda: renewal().ruin_time_density(1, 1e7), r"limits are 2e\+10"),
    "densities, rich": (lambda: renewal().joint_density(1e8, 1, 1e5), r"and 3e\+07"),
    "densities, many": (
        lambda: renewal(claims=250).deficit_density(np.arange(120_001), 1),
        "limit is 120,000",
    ),
    "total, reinsured": (lambda: reinsured().annual_claims().quantile(1 - 1e-10), "1e-9"),
    "total": (lambda: total().quantile(1 - 1e-10), "1e-9"),
    "counts, huge": (lambda: counted(1e7).ruin_probability(1), "cannot be confirmed"),
    "simulate, periods": (lambda: counted().simulate(1, horizon=10**6, paths=4), "20,000,000"),
    "estimate_dividends, events": (lambda: paid(10**8, 100, 0), r"5e\+09"),
    "sample, law": (lambda: ONE.sample(200_000_001), "200,000,000"),
    "sample, array": (lambda: total().sample((10**6, 10**6)), "200,000,000"),
    "sample, counts": (lambda: counted().counts.sample(1_000_001), "1,000,000"),
    "a slow SciPy law": (lambda: classical(stats.ksone(1000)).ruin_probability(1), "too slowly"),
}
FOR_EVERY_MODEL = {
    "simulate, long": (lambda m: m.simulate(1, horizon=10**8, paths=1), "20,000,000"),
    "simulate, many": (lambda m: m.simulate(1, horizon=1, paths=10**8), "20,000,000"),
    "estimate, long": (lambda m: m.estimate_ruin(1, 10**10, paths=2), r"5e\+09"),
    "estimate, many": (lambda m: m.estimate_ruin(1, 1, paths=10**10), r"5e\+09"),
    "estimate, ultimate": (lambda m: m.estimate_ruin(1, paths=10**10), r"5e\+09"),
}
for make in (classical, renewal, surrenders, reinsured, counted, dividends):
    for name, (ask, message) in FOR_EVERY_MODEL.items():
        LIMITS[f"{name}, {make.__name__}"] = (lambda ask=ask, make=make: ask(make()), message)


def ask_everything():
    """Print each refusal as it comes, so that they survive if the system ends the process."""
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    if sys.platform == "linux":  # Other systems do not enforce a cap on memory.
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    for name, (ask, _) in LIMITS.items():
        try:
            outcome = f"an answer of type {type(ask()).__name__}"
        except (rl.RuinError, MemoryError) as error:
            outcome = f"{type(error).__name__}: {error}"
        print(json.dumps([name, outcome]), flush=True)


def test_every_limit_is_refused_under_caps_on_memory_and_time():
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # Each thread reserves memory.
    child = subprocess.run(
        [sys.executable, __file__], env=one_thread, capture_output=True, text=True, check=False
    )
    outcomes = dict(map(json.loads, child.stdout.splitlines()))
    unasked = [name for name in LIMITS if name not in outcomes]
    assert not unasked, f"The process ended at {unasked[0]!r}. {child.stderr}"
    wrong = {
        name: outcome
        for name, outcome in outcomes.items()
        if not re.match(f"RuinError: .*{LIMITS[name][1]}", outcome)
    }
    assert not wrong


@pytest.mark.parametrize(("phases", "horizon", "error"), [(251, np.inf, 1e-6), (101, 1, 1e-4)])
def test_past_the_limit_on_phases_a_plain_model_uses_the_lattice(phases, horizon, error):
    """Every phase ends the claim at rate 1, so that these claims are exponential."""
    sizes = phases // 2, phases - phases // 2
    parts = [rl.PhaseType(initial=np.full(n, 1 / n), generator=-np.eye(n)) for n in sizes]
    found = classical(rl.Mixture(weights=[0.5, 0.5], parts=parts)).ruin_probability(3, horizon)
    assert found == pytest.approx(classical().ruin_probability(3, horizon), abs=error)


if __name__ == "__main__":
    ask_everything()
