"""The peers' side of `peers.py`. It runs in their interpreter, and never imports ruinlab.

It first prints the version of each peer that it can load. Then it answers each line of JSON,
[function, arguments, calls], with [the CPU seconds of one call, the answer].
"""

import json
import sys
import time
import warnings
from contextlib import suppress
from importlib.metadata import version

replies, sys.stdout = sys.stdout, sys.stderr  # A peer's printing must not be taken for a reply.
warnings.simplefilter("ignore")
versions = {}
with suppress(ImportError):
    import aggregate

    versions["aggregate"] = version("aggregate")
with suppress(ImportError):
    import gemact
    import twiggy

    twiggy.emitters.clear()  # Its log of each step is not part of the work.
    versions["gemact"] = version("gemact")
with suppress(ImportError):
    import numpy as np


def aggregate_ruin(capitals, log2, bs, claims_log2):
    model = aggregate.Aggregate(
        "ruin",
        freq_name="renewal",
        exp_years=0.01,  # Ruin does not depend on this term, and a short one is the cheapest.
        exp_en=-1,
        wait_name="gamma",
        wait_a=2,
        wait_scale=0.5,
        sev_name="lomax",
        sev_a=2.5,
        sev_scale=1.5,
    )
    model.update(log2=claims_log2, bs=bs, padding=0, force_severity="yes")
    psi = model.wiener_hopf(0.25, log2=log2).ruin.to_numpy()
    places = np.array(capitals) / bs - 0.5
    k = places.astype(int).clip(max=len(psi) - 2)
    return (psi[k] + (places - k) * (psi[k + 1] - psi[k])).tolist()


def aggregate_quantile(log2, bs, padding):
    total = aggregate.Aggregate(
        "net",
        freq_name="gamma",  # A Poisson count with gamma mixing is negative binomial.
        freq_a=10**-0.5,
        exp_en=50,
        sev_name="lomax",
        sev_a=2.5,
        sev_scale=1.5,
        occ_kind="net of",
        occ_reins=[(1, 10, 5)],
    )
    total.update(log2=log2, bs=bs, padding=padding, normalize=False)
    return float(np.interp(0.995, total.agg_density.cumsum(), total.xs + bs / 2))


def aggregate_price(log2, bs):
    total = aggregate.Aggregate(
        "layer",
        freq_name="poisson",
        exp_en=0.5,
        exp_limit=100,
        sev_name="lomax",
        sev_a=1.2,
        sev_scale=100,
    )
    total.update(log2=log2, bs=bs, padding=0)
    paid, reinstated = (total.agg_density @ np.clip(total.xs - 100, 0, top) for top in (200, 100))
    return float(paid / (1 + reinstated / 100))


def gemact_price(**settings):
    layer = gemact.Layer(cover=100, aggr_deductible=100, n_reinst=1, reinst_percentage=1)
    model = gemact.LossModel(
        frequency=gemact.Frequency(dist="poisson", par={"mu": 0.5}),
        severity=gemact.Severity(dist="genpareto", par={"c": 1 / 1.2, "scale": 100 / 1.2}),
        policystructure=gemact.PolicyStructure(layers=layer),
        **settings,
    )
    return model.pure_premium_dist[0]


if __name__ == "__main__":
    print(json.dumps([sys.version.split()[0], versions]), file=replies, flush=True)
    for line in sys.stdin:
        name, arguments, calls = json.loads(line)
        start = time.process_time()
        for _ in range(calls):
            answer = globals()[name](**arguments)
        print(json.dumps([(time.process_time() - start) / calls, answer]), file=replies, flush=True)
