"""The fields that kernel/tolerances.py owns."""

import sys

from lagcheck.solve.state.fields import Flag, Floats

ROUNDING = 16 * sys.float_info.epsilon
"""The relative error that is put down to rounding."""
RESOLVED = 1e3
"""A state has no digits to trust below so many times its absolute tolerance."""
BACK_FROM_UNDERFLOW = 1e-200
"""A dying population may swing over many decades with the seasons, but not back up to this."""


class Tolerances:
    """A step may leave an error of atols[i] + rtol*|y[i]| in state i."""

    given_rtol: float  # the caller's
    rtol: float  # that, or less in a stiff run
    atol: float  # the caller's, or else the level of underflow
    is_relative: Flag  # whether the caller has left atol out
    atols: Floats  # (stride,) each state's, in the step being tried
    weights: Floats  # (stride,) one over the whole of each state's tolerance
    largest_atol: float
    zero_below: float  # a state smaller than this is reported as zero
    rate_noise: Floats  # (stride,) a bound on each rate's rounding error
    damping: Floats  # (stride,) the rate at which a state forgets an error, from an implicit step
    state_noise: Floats  # (stride,) the size of the terms behind a state that is mostly such error


class Troughs:
    """The states that have sunk below their tolerance, where they lose their digits."""

    peak: Floats  # (stride,) each state's greatest size so far
    sunk_at: Floats  # (stride,) the time at which it sank
    back_above: Floats  # (stride,) the size at which it counts as back; inf if it has not sunk
    is_watching: Flag
    has_returned: Flag  # whether one has come back; runtime/troughs.py then judges the run
