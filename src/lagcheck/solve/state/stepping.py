"""The fields that kernel/stepping/ owns."""

from lagcheck.solve.state.fields import Flag, Floats


class TrialStep:
    """The step being tried. The kernel sets `t_new`, and the method writes its findings."""

    t_new: float
    y_new: Floats  # (stride,)
    slope_new: Floats  # (stride,) the derivative at the end; it is one of the method's stages
    error: float  # in units of the tolerance, so that the step is accepted up to 1
    correction: float  # how far the step's polynomial moved from its last guess, in the same units
    stiffness: float  # an estimate of h times the largest rate of the linearised equations
    overlaps: Flag  # whether the step has read its own polynomial, as a short delay makes it do
    iterations: int  # how many the last such step needed


class StepControl:
    """What decides the length of the next step."""

    h: float  # the next step to try
    max_step: float  # the caller's limit
    longest_step: float  # that limit, or less for a forced model
    growth: float  # the largest factor by which the step may grow
    last_error: float
    has_jumped: Flag  # whether no step has been accepted since the last impulse
    h_after_jump: float  # what suited the first step after the impulse before that
    rejected: int  # steps so far


class Monitor:
    """The watch on a run's progress, and its contact with Python."""

    budget: int  # the work left before the kernel returns to Python, which can then see Ctrl-C
    cancelled: Flag
    stiffness: float  # the steps' own, summed since the last check
    work: int  # theirs, likewise
    is_stiff: Flag  # whether stability keeps an explicit method's steps short
    checked_at: float  # the time of the last check
    checked_step: int  # the steps that had been taken by then
    milestone_at: float  # the time of the last long-range estimate of the steps that are left


class Switching:
    """The changes between an explicit method and the implicit one that is its spare."""

    least_steps: float  # a stiff run changes if it would take more steps than this; inf if it can't
    is_compiled: Flag  # whether `spare` has been filled in
    is_on_spare: Flag  # whether the implicit method has taken over
    implicit_steps: int  # those that have been kept
    since: float  # the time at which it last took over
    work: int  # its work since then
    explicit_pace: float  # the time that the explicit method had covered with each unit of work
    wait: int  # the explicit steps that must pass, because the last change did not pay
    not_before: int  # the step at which that wait is over
