"""The one table that chooses a method for a question about a process.

The first row whose conditions are met answers. A condition gives what it needs and lacks, or ""
if it is met, and a refusal is put together from those words.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, NamedTuple

from ruinlab.distributions._phases import MAX_PHASES
from ruinlab.errors import RuinError
from ruinlab.processes import CountProcess as Counts
from ruinlab.processes import EventProcess as Events
from ruinlab.processes import LevyProcess as Levy
from ruinlab.processes import Process
from ruinlab.processes import RenewalProcess as Renewal
from ruinlab.simulation import _counts as count_paths
from ruinlab.simulation import _heights, _paths, _ruin
from ruinlab.solvers.any_law import _barrier as lattice_barrier
from ruinlab.solvers.any_law import _horizon as lattice_horizon
from ruinlab.solvers.any_law import _periods
from ruinlab.solvers.any_law import _ultimate as lattice
from ruinlab.solvers.phase_type import _barrier, _counts, _densities, _horizon, _ladder
from ruinlab.solvers.wiener_hopf import _costs
from ruinlab.solvers.wiener_hopf import _ruin as walk


class Ask(Enum):
    EVER = "Ultimate ruin"
    HORIZON = "Ruin by a finite horizon"
    DISCOUNTED = "The transform of the time of ruin"
    PENALTY = "The mean of a penalty"
    DEFICIT = "The density of the deficit"
    TIME = "A density of the time of ruin"
    BARRIER = "A value under a barrier"
    ESTIMATE_EVER = "An estimate of ultimate ruin"
    ESTIMATE_HORIZON = "An estimate of ruin by a horizon"
    PATHS = "A path"


class Method(NamedTuple):
    question: Ask
    process: Any
    conditions: Sequence[Callable[[Any], str]]
    solve: Callable[..., Any]
    least: float = 0.0  # The least probability for which a capital is given.
    noise: float = 0.0  # A probability below this is the method's own error, and is given as 0.
    slows: bool = False  # Whether its cost grows with the horizon, even once ruin has settled.


def _phase_type(name: str, laws: list[Any]) -> str:
    return (
        f"for phase-type {name} (exponential, Erlang, PhaseType and their mixtures, with at most "
        f"{MAX_PHASES} phases in all; here they are {', '.join(dict.fromkeys(map(repr, laws)))})"
    )


def _losses(p: Process) -> list[Any]:
    return [law for _, law in p.losses] if isinstance(p, Levy) else [p.claims]


def phase_losses(p: Process) -> str:
    return "" if p.loss_phases else _phase_type("claims", _losses(p))


def phase_waits(p: Events) -> str:
    return "" if p.waits._phases else _phase_type("waits", [p.waits])


def phase_gains(p: Levy) -> str:
    return (
        "" if p.gain_phases else _phase_type("premiums or other gains", [law for _, law in p.gains])
    )


def ladder_gains(p: Levy) -> str:
    """Fixed gains will do with no volatility. Others run beside the phases of a loss."""
    if not p.volatility and all(law.support[0] == law.support[1] for _, law in p.gains):
        return ""
    if p.loss_phases and p.gain_phases and p.loss_phases.size * p.gain_phases.size > 500:
        return "when the phases of a claim times those of a premium are at most 500"
    return phase_gains(p)


def horizon_phases(p: Events) -> str:
    size = sum(phases.size for phases in (p.waits._phases, p.loss_phases) if phases)
    return "for at most 101 phases in a wait and a claim together" * (size > 101)


def barrier_phases(p: Levy) -> str:
    size = sum(phases.size for phases in (p.gain_phases, p.loss_phases) if phases)
    return "for at most 120 phases in a claim and a premium together" * (size > 120)


def no_gains(p: Events) -> str:
    return "with no premiums or other gains that arrive at random" * any(
        stream.gain for stream in p.streams
    )


def no_volatility(p: Events) -> str:
    return "with no volatility" * bool(p.volatility)


def smooth_waits(p: Events) -> str:
    return "for waits that have a density, as the time of ruin otherwise has none" * bool(
        p.waits._atoms[0].any()
    )


def no_totals(p: Levy) -> str:
    """The far tail of a total is known only roughly."""
    return "for claims that are not totals" * any(w._least_chance > 1e-14 for w in _losses(p))


def other_losses(p: Levy) -> str:
    return "for claims that are not phase-type" * bool(p.loss_phases)


PLAIN = [no_gains, no_volatility]
ALL_PHASES = [*PLAIN, phase_losses, phase_waits]

METHODS = [
    Method(Ask.EVER, Levy, [phase_losses, ladder_gains], _ladder.curve, least=1e-100),
    Method(Ask.EVER, Levy, [no_gains, no_totals], lattice.curve, least=1e-12, noise=1e-14),
    Method(Ask.EVER, Levy, [no_gains], lattice.curve, least=1e-6, noise=1e-9),
    Method(Ask.EVER, Renewal, [phase_losses], _ladder.curve, least=1e-100),
    Method(Ask.EVER, Events, [], walk.curve, least=1e-6, noise=1e-8),
    Method(Ask.EVER, Counts, [phase_losses], _counts.curve, least=1e-5, noise=1e-8),
    Method(Ask.HORIZON, Events, [*ALL_PHASES, horizon_phases], _horizon.ruin, 1e-6, noise=1e-9),
    Method(Ask.HORIZON, Levy, PLAIN, lattice_horizon.ruin, least=5e-4, noise=1e-6),
    Method(Ask.HORIZON, Events, [], walk.ruin, least=5e-4, noise=1e-6, slows=True),
    Method(Ask.HORIZON, Counts, [phase_losses], _counts.ruin, least=5e-4, noise=1e-6),
    Method(Ask.HORIZON, Counts, [], _periods.ruin, least=5e-4, noise=1e-6),
    Method(Ask.DISCOUNTED, Levy, [phase_losses, ladder_gains], _ladder.curve),
    Method(Ask.DISCOUNTED, Renewal, [phase_losses], _ladder.curve),
    Method(Ask.DISCOUNTED, Events, [], walk.curve),
    Method(Ask.PENALTY, Events, [], _costs.gerber_shiu),
    Method(Ask.DEFICIT, Events, [*PLAIN, phase_losses], _densities.deficit_density),
    Method(Ask.DEFICIT, Events, [], _costs.deficit_density),
    Method(Ask.TIME, Events, ALL_PHASES, _densities.time_density),
    Method(Ask.TIME, Events, [smooth_waits], _costs.time_density),
    Method(Ask.BARRIER, Levy, [phase_losses, phase_gains, barrier_phases], _barrier.BarrierProblem),
    Method(Ask.BARRIER, Levy, [], lattice_barrier.BarrierProblem),
    Method(Ask.ESTIMATE_EVER, Levy, [no_gains, other_losses], _heights.estimate_by_heights),
    Method(Ask.ESTIMATE_EVER, Events, [], _ruin.estimate_ultimate),
    Method(Ask.ESTIMATE_EVER, Counts, [], count_paths.estimate_ultimate),
    Method(Ask.ESTIMATE_HORIZON, Events, [], _ruin.estimate_by_horizon),
    Method(Ask.ESTIMATE_HORIZON, Counts, [], count_paths.estimate_by_horizon),
    Method(Ask.PATHS, Events, [], _paths.simulate_paths),
    Method(Ask.PATHS, Counts, [], count_paths.simulate_counts),
]


def method(question: Ask, process: Process) -> Method:
    lacking = []
    for row in METHODS:
        if row.question is question and isinstance(process, row.process):
            lacking.append(next(filter(None, (met(process) for met in row.conditions)), ""))
            if not lacking[-1]:
                return row
    remedy = "Use estimate_ruin or simulate; with a heavy tail, give them a finite horizon"
    if question is Ask.BARRIER:
        remedy = "Use estimate_dividends, which takes any model"
    needs = ", or ".join(dict.fromkeys(lacking))
    raise RuinError(f"{question.value} is computed only {needs}. {remedy}.")


def solve(question: Ask, process: Process, *arguments: Any) -> Any:
    return method(question, process).solve(process, *arguments)
