"""Ruin by a horizon when the waits between claims and the claims are both phase-type.

E[exp(−δτ); τ < ∞] = p exp(Qu) 1, with the vector p and the matrix Q = T + tp of `_ladder`, holds
for a complex discount δ too, and `_time_inversion` turns that into P(τ ≤ horizon).

Here p comes from the fluid embedding (Asmussen, Avram and Usabel 2002). Chapter 8, "When ruin
comes, and how deep", derives the transform for Erlang laws.
"""

from functools import lru_cache

import numpy as np

from ruinlab._checks import Array
from ruinlab.distributions._lattice import Complex
from ruinlab.distributions._phases import exponential_rows
from ruinlab.errors import RuinError
from ruinlab.processes import EventProcess
from ruinlab.solvers._time_inversion import ruin_by_horizon
from ruinlab.solvers.phase_type._ladder_maps import fluid_solution


def ruin(process: EventProcess, u: Array, horizon: Array) -> Array:
    """P(τ ≤ horizon) to 1e-8."""
    claims = process.loss_phases
    assert claims

    @np.errstate(over="ignore", invalid="ignore")
    def transform(discounts: Complex, capitals: Array) -> Complex:
        p = _ladder_vectors(process, tuple(discounts.tolist()))
        q = claims.generator + claims.exits[:, None] * p[:, None, :]
        norm = abs(q).sum(axis=-1).max()
        stride = max(1, 50_000 // (claims.size * (claims.size + len(capitals))))  # For memory.
        parts = [slice(first, first + stride) for first in range(0, len(p), stride)]
        values = np.vstack(
            [exponential_rows(p[i], q[i] / norm, norm * capitals).sum(-1) for i in parts]
        )
        if not abs(values).max() < 1 + 1e-6:  # Rounding has let in a solution that grows.
            raise RuinError(
                f"Ruin by horizon {horizon.max():g} cannot be confirmed, because a claim and the "
                "premium between claims differ too widely in size. Use estimate_ruin."
            )
        return values

    return ruin_by_horizon(transform, u, horizon, lambda _: 3e-9)


@lru_cache(maxsize=32)  # A search for capital comes back to the same discounts.
def _ladder_vectors(process: EventProcess, discounts: tuple[complex, ...]) -> Complex:
    c, waits, claims = process.drift, process.waits._phases, process.loss_phases
    assert waits and claims
    return np.array([fluid_solution(c, waits, claims, discount) for discount in discounts])
