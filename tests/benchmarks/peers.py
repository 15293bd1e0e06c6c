"""Renewal ruin and reinsurance, beside Python's aggregate and gemact, at equal accuracy.

Neither is a dependency, and aggregate needs Python 3.12, so they may run in another interpreter:

    RUINLAB_PEER_PYTHON=path/to/their/python make bench ONLY=peers

Each time covers building the model and answering, but no imports. The programs take turns, so that
both meet the same load on the machine. Errors are against references that use none of their code.

Ruinlab is given no settings. To be fair to a peer:

- It need only reach the accuracy that ruinlab documents, though ruinlab's own error is smaller.
- It gets the quickest settings that do so, out of those listed here. They are chosen with the
  reference in hand, so a lucky cancellation counts, and the search is not timed.
- aggregate is built directly and not through its parser, and for ruin it skips the period's total.
  Its lattice values are interpolated from the middle of their cells, which gains an order of
  accuracy over its own look-up. gemact's log is turned off.

gemact has no ruin probabilities, and offers claims net of a layer only by simulation.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import mpmath as mp
import numpy as np
from scipy import stats

import ruinlab as rl

from .harness import batch_time, calls_to_fill, cpu_time, report, shown, skip

TURNS = 9
TURN = 0.1  # Seconds.


def ruin(capitals):
    waits, claims = rl.Erlang(shape=2, rate=2), rl.Pareto(shape=2.5, scale=1.5)
    model = rl.SparreAndersen(premium_rate=1.25, waits=waits, claims=claims)
    return model.ruin_probability(capitals)


def exact_ruin(capitals):
    """With Erlang(2) waits the Laplace transform of 1 − ψ is known, and mpmath inverts it."""

    def lundberg(s):
        return (1.25 * s - 2) ** 2 - 4 * 2.5 * mp.exp(1.5 * s) * mp.expint(3.5, 1.5 * s)

    def transform(s):
        """The numerator is linear, vanishes at the positive root, and makes ψ(∞) = 0."""
        return (s / root - 1) / lundberg(s)

    with mp.workdps(15):
        root = mp.findroot(lundberg, 2.5)
        safe = [mp.invertlaplace(transform, u) if u else 1 / (root * 1.25**2) for u in capitals]
    return 1 - np.array(safe, dtype=float)


def quantile():
    claims = rl.Pareto(shape=2.5, scale=1.5).net_of_layer(10, excess_of=5)
    return rl.AggregateClaims(counts=stats.nbinom(10, 1 / 6), claims=claims).quantile(0.995)


def price():
    """Sundt's formula, for an aggregate deductible of 100 and one reinstatement at 100%."""
    claims = rl.Pareto(shape=1.2, scale=100).layer(100, excess_of=0)
    total = rl.AggregateClaims(counts=stats.poisson(0.5), claims=claims)
    paid, reinstated = (total.layer(limit, excess_of=100).mean() for limit in (200, 100))
    return paid / (1 + reinstated / 100)


def capped_mean(shape, scale, x):
    return scale / (shape - 1) * (1 - (1 + x / scale) ** (1 - shape))


def panjer(a, b, pgf, capped_means, h):
    """The total's masses by Panjer's recursion, from a claim's E[min(X, x)] on a lattice."""
    f = -np.diff(np.append(1, np.diff(capped_means) / h))
    g, weighted = np.full(len(f), pgf(f[0])), f * np.arange(len(f))
    for k in range(1, len(f)):
        g[k] = (a * f[k:0:-1] + b / k * weighted[k:0:-1]) @ g[:k] / (1 - a * f[0])
    return g


def extrapolated(answer, h):
    return (4 * answer(h / 2) - answer(h)) / 3


def lattice_quantile(h):
    x, gross = np.arange(0, 120, h), partial(capped_mean, 2.5, 1.5)
    net = gross(np.minimum(x, 5)) + gross(np.maximum(x, 5) + 10) - gross(15)
    masses = panjer(5 / 6, 9 * 5 / 6, lambda z: (6 - 5 * z) ** -10, net, h)
    return np.interp(0.995, masses.cumsum(), x[:-1] + h / 2)


def lattice_price(h):
    x = np.arange(0, 301, h)
    layer = capped_mean(1.2, 100, np.minimum(x, 100))
    tails = 1 - panjer(0, 0.5, lambda z: np.exp(0.5 * (z - 1)), layer, h).cumsum()
    paid, reinstated = (h * tails[round(100 / h) : round(top / h)].sum() for top in (300, 200))
    return paid / (1 + reinstated / 100)


# A peer's settings come in groups, each with twice as many lattice points as the one before.
RUIN_SETTINGS = [
    [
        {"log2": n, "bs": round(2 ** (-k / 2), 5), "claims_log2": n - fewer}
        for k in range(6, 15)
        for fewer in (1, 0)
    ]
    for n in range(12, 22)
]
QUANTILE_SETTINGS = [
    [
        {"log2": n - padding, "bs": 2.0**-k, "padding": padding}
        for k in range(3, min(n - 7, 9))
        for padding in (0, 1)
    ]
    for n in range(11, 20)
]
PRICE_SETTINGS = [[{"log2": n, "bs": 100 * k / 2**n} for k in (4, 8, 16)] for n in range(7, 13)]
GEMACT_SETTINGS = [
    [
        {
            "aggr_loss_dist_method": method,
            "n_aggr_dist_nodes": 2**n,
            "sev_discr_method": rule,
            "n_sev_discr_nodes": 2**n // k + 1,
        }
        for method in ("fft", "recursion")
        for rule in ("massdispersal", "localmoments")
        for k in (4, 8)
    ]
    for n in range(8, 13)
]


@dataclass
class Case:
    name: str
    ours: Callable
    exact: object
    accuracy: float
    is_relative: bool
    target: float
    peers: dict  # From a function of `peers_side.py` to its settings.
    arguments: dict = field(default_factory=dict)

    def error(self, answer):
        gaps = abs(np.array(answer) - self.exact)
        return float(np.max(gaps / self.exact if self.is_relative else gaps))


def cases(trial):
    curve = list(range(0, 101, 5))
    for name, u in [] if trial else [("at a capital of 5", [5]), ("at 21 capitals to 100", curve)]:
        peers, ours = {"aggregate_ruin": RUIN_SETTINGS}, partial(ruin, u)
        yield Case(
            f"Renewal ruin {name}", ours, exact_ruin(u), 1e-5, False, 10, peers, {"capitals": u}
        )
    exact, peers = extrapolated(lattice_quantile, 1 / 64), {"aggregate_quantile": QUANTILE_SETTINGS}
    yield Case("99.5% quantile net of a layer", quantile, exact, 1e-4, True, 1, peers)
    peers = {"gemact_price": GEMACT_SETTINGS, "aggregate_price": PRICE_SETTINGS}
    exact = extrapolated(lattice_price, 1 / 8)
    yield Case("Price with one reinstatement", price, exact, 1e-4, True, 1, peers)


def ask(process, function, arguments, settings, calls=1):
    """The CPU seconds of one call, and the answer."""
    print(json.dumps([function, arguments | settings, calls]), file=process.stdin, flush=True)
    if not (reply := process.stdout.readline()):
        raise RuntimeError(f"{function} failed with {settings}. Its traceback is above.")
    return json.loads(reply)


def quickest(case, peer, groups):
    """The seconds, error and settings of the quickest accurate run, or None."""
    accurate = []
    for group in groups:
        times = []
        for settings in group:
            seconds, answer = peer(settings)
            times.append(seconds)
            if accurate and min(times) > 1.5 * accurate[0][0] > 0.15:
                break
            if (error := case.error(answer)) <= case.accuracy:
                seconds = min(peer(settings)[0] for _ in range(5))
                accurate = sorted([*accurate, (seconds, error, settings)], key=lambda row: row[0])
        if accurate and min(times) > 1.5 * accurate[0][0]:
            break
    return accurate[0] if accurate else None


def race(case, name, peer, groups):
    if not (best := quickest(case, peer, groups)):
        skip(f"{case.name}, because no listed setting brings {name} within {case.accuracy:g}.")
        return
    seconds, error, settings = best
    their_calls, our_calls = (calls_to_fill(TURN, t) for t in (seconds, cpu_time(case.ours)))
    turns = [
        (batch_time(case.ours, our_calls), peer(settings, their_calls)[0]) for _ in range(TURNS)
    ]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    note = f"{shown(ours, 's')} against {shown(theirs, 's')}; {name}'s error {error:.1e}"
    label = f"{case.name}: {name} / ours"
    report(label, theirs / ours, "×", target=case.target, at_least=True, note=note)
    print("  with " + ", ".join(f"{key}={value}" for key, value in settings.items()))


def run(options):
    python = os.environ.get("RUINLAB_PEER_PYTHON") or sys.executable
    if not shutil.which(python):
        skip(f"the peers, because RUINLAB_PEER_PYTHON is {python}, which is not a program.")
        return
    command = [python, "-P", str(Path(__file__).with_name("peers_side.py"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as p:
        release, versions = json.loads(p.stdout.readline() or '["", {}]')
        for name in "aggregate", "gemact":
            if name in versions:
                print(f"{name} {versions[name]}, on Python {release}")
            else:
                skip(
                    f"{name}, because {python} cannot load it. See RUINLAB_PEER_PYTHON in peers.py."
                )
        for case in cases(options.trial):
            note = "relative" if case.is_relative else "absolute"
            report(
                f"{case.name}: our error",
                case.error(case.ours()),
                "",
                target=case.accuracy,
                note=note,
            )
            present = [each for each in case.peers if each.split("_")[0] in versions]
            for function in present:
                peer = partial(ask, p, function, case.arguments)
                race(case, function.split("_")[0], peer, case.peers[function])
            if not present:
                report(f"{case.name}: time", cpu_time(case.ours), "s")
