"""The numerical methods behind the models. They know no paper, and none of them is public.

_levy             a surplus made of drift, Brownian motion and Poisson streams of jumps
_lundberg         the positive root of a cumulant
_ladder           ultimate ruin when losses are phase-type
_lattice          ultimate ruin for any losses
_horizon          ruin by a horizon when waits and claims are phase-type
_lattice_horizon  ruin by a horizon for any losses
  _lattice_steps, _lattice_transform: its methods for short and for long horizons
  _lattice_seal: its method for losses of fixed sizes
  _lattice_front: its method for a portfolio that is sure to make a loss
_spectrum         the Laplace transform of any losses, and its inversion in the capital
_discount_roots   the roots that a transform of the ruin time needs
_ripple           what losses on a common unit can hide from those methods
_refine           refining a lattice until its answers are confirmed
_time_inversion   from a transform in the discount rate to probabilities in time
_paths            whole paths, for plotting
_batches          following many paths side by side, for the estimates below
_estimate         ruin probabilities by simulating events
_heights          ultimate ruin by simulating ladder heights, for any losses
  _staircase: exact draws of those heights
_barrier          dividends and the time of ruin under a barrier, when jumps are phase-type
  _barrier_modes: the solutions of its equation
_barrier_paths    whole paths under a barrier
_barrier_estimate dividends by simulating events
_renewal          a surplus whose waits between claims have any law
_renewal_ladder   its ultimate ruin, discounted or not, when claims are phase-type
  _quantile_rule: averages over a waiting law
_densities        its densities of the time of ruin and the deficit
_renewal_events   its paths and estimates, by the simulators above
_count_surplus    a surplus in discrete time whose numbers of claims are dependent
_collocation      its ruin probabilities when claims are phase-type
  _count_period, _capital_grid: one period as a linear map, and the polynomials it acts on
_count_simulation its paths, and its ruin probabilities by simulation
_results          the objects that simulation returns
"""
