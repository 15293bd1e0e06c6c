"""When ruin comes and how deep it is, for the models whose claims are a renewal process."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ruinlab import _checks as check
from ruinlab._checks import Array
from ruinlab.models._model import ContinuousModel, capitals, for_each_discount
from ruinlab.solvers._methods import Ask, solve


class TimeAndDeficit(ContinuousModel):
    """The laws of the time of ruin τ and of the deficit Y, how far below 0 the surplus then is.

    The densities are defective: each integrates to the probability of ruin. They are 0 at a
    negative time or deficit, and from a negative capital, where τ and Y are not random.
    """

    def ruin_time_density(self, u: ArrayLike, t: ArrayLike) -> Any:
        """The density of the time of ruin at `t`, from capital `u`.

        >>> import ruinlab as rl
        >>> model = rl.CramerLundberg(premium_rate=3, claim_rate=2, claims=rl.Exponential(rate=1))
        >>> model.ruin_time_density(0, [0, 1]).round(4)
        array([2.   , 0.122])
        """
        u, t = check.broadcast(u=capitals(u), t=check.sizes("t", t, low=-math.inf))
        return self._density(Ask.TIME, u.shape, u, t, None)

    def deficit_density(self, u: ArrayLike, y: ArrayLike) -> Any:
        """The density of the deficit at ruin at `y`, from capital `u`, whenever ruin comes.

        >>> import ruinlab as rl
        >>> model = rl.CramerLundberg(premium_rate=3, claim_rate=2, claims=rl.Exponential(rate=1))
        >>> round(model.deficit_density(5, 1) / model.ruin_probability(5), 4)  # exp(−1)
        0.3679
        """
        u, y = capitals(u), check.sizes("y", y, low=-math.inf)
        return self._density(Ask.DEFICIT, check.broadcast(u=u, y=y)[0].shape, u, y)

    def joint_density(self, u: ArrayLike, y: ArrayLike, t: ArrayLike) -> Any:
        """The density of ruin at time `t` with deficit `y`, from capital `u`.

        >>> import ruinlab as rl
        >>> model = rl.CramerLundberg(premium_rate=3, claim_rate=2, claims=rl.Exponential(rate=1))
        >>> model.joint_density(0, [[0], [1]], [0, 1]).round(4)
        array([[2.    , 0.122 ],
               [0.7358, 0.0449]])
        """
        u, y, t = capitals(u), check.sizes("y", y, -math.inf), check.sizes("t", t, -math.inf)
        shape = check.broadcast(u=u, y=y, t=t)[0].shape
        return self._density(Ask.TIME, shape, *np.broadcast_arrays(u, t), y)

    def ruin_time_transform(self, u: ArrayLike, *, discount: ArrayLike) -> Any:
        """E[exp(−discount τ); τ < ∞]: the present value of 1, paid at ruin, from capital `u`.

        With no discount this is the probability of ruin.

        >>> import ruinlab as rl
        >>> model = rl.CramerLundberg(premium_rate=3, claim_rate=2, claims=rl.Exponential(rate=1))
        >>> model.ruin_time_transform(0, discount=[0, 0.5]).round(4)
        array([0.6667, 0.5   ])
        """
        return for_each_discount(u, discount, self._ruin.discounted)

    def _density(self, question: Ask, shape: tuple[int, ...], *points: Array | None) -> Any:
        can_fall = self._process.can_fall
        return check.answer(
            solve(question, self._process, *points) if can_fall else np.zeros(shape)
        )
