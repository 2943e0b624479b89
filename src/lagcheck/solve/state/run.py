"""The whole state of a run."""

from lagcheck.solve.state.calls import MethodCode, ModelCode
from lagcheck.solve.state.events import Breakpoints, Events, Impulses, Pulses, Thresholds
from lagcheck.solve.state.fields import Floats
from lagcheck.solve.state.history import Delays, StoredPast
from lagcheck.solve.state.integrals import CarriedIntegrals, Panels
from lagcheck.solve.state.outputs import Outputs, SweepPoints
from lagcheck.solve.state.stepping import Monitor, StepControl, Switching, TrialStep
from lagcheck.solve.state.tolerances import Tolerances, Troughs


class Run:
    """In compiled code a run is a pointer to these fields, and in Python a ctypes structure.

    A row of states has `stride` entries: the model's own states, then those that carry its
    integrals, then zeros up to a whole number of the processor's vectors.
    """

    n: int  # the states, with those that carry integrals
    stride: int
    start: float
    until: float
    t: float  # the present time
    y: Floats  # (stride,) the present state
    slope: Floats  # (stride,) the derivative at present; it is the method's first stage
    y_start: Floats  # (stride,) the state at the start
    y_scratch: Floats  # (stride,) room for any point at which the equations are evaluated
    f_scratch: Floats  # (stride,) room for the result

    model: ModelCode
    method: MethodCode
    spare: MethodCode  # the method that is not in use, of an explicit and an implicit one
    switching: Switching
    trial: TrialStep
    control: StepControl
    monitor: Monitor
    tol: Tolerances
    troughs: Troughs
    past: StoredPast
    delays: Delays
    breakpoints: Breakpoints
    events: Events
    impulses: Impulses
    thresholds: Thresholds
    pulses: Pulses
    quadrature: Panels
    chains: CarriedIntegrals
    outputs: Outputs
    sweep: SweepPoints
