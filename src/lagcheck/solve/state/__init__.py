"""The state of one run: a C structure that Python, the kernel and a model's code all share.

`run.Run` is the whole structure. It holds the present time and state, and a group of fields for
each part of the solver. A group is set up before the run, and is then kept by its owner.

    module       groups                                  their owner
    calls        model, method, spare                    codegen/, methods/
    stepping     trial, control, monitor, switching      kernel/stepping/
    tolerances   tol, troughs                            kernel/tolerances.py
    history      past, delays                            kernel/past.py, kernel/derivative.py
    events       breakpoints, events, impulses,          kernel/events/
                 thresholds, pulses
    integrals    quadrature, chains                      kernel/integrals/
    outputs      outputs, sweep                          kernel/outputs.py

The groups are declared here, and not in the kernel's own files, because those import numba, which
a run does not need. `fields` says how a declaration becomes C, and `layout` has the result.

To add a field, annotate it in its group. If it is an array, give its size in runtime/workspace.py.
Arrays are flat, and their shape is in the comment beside them.
"""

from lagcheck.solve.state.calls import SERVICES, Action, Group, Status
from lagcheck.solve.state.events import HISTORY_SAMPLES, MAX_IMPULSES
from lagcheck.solve.state.fields import (
    FLOAT,
    FLOATS,
    INT,
    INTS,
    RUN,
    VOID,
    Floats,
    Signature,
    from_python,
)
from lagcheck.solve.state.integrals import MAX_BISECTIONS, PANEL_COLUMNS, STEPS_PER_PANEL
from lagcheck.solve.state.layout import CALLBACKS, FIELDS, FlatLayout, Layout
from lagcheck.solve.state.outputs import LATE_SHARE
from lagcheck.solve.state.run import Run
from lagcheck.solve.state.tolerances import BACK_FROM_UNDERFLOW, RESOLVED, ROUNDING

__all__ = [
    "BACK_FROM_UNDERFLOW",
    "CALLBACKS",
    "FIELDS",
    "FLOAT",
    "FLOATS",
    "HISTORY_SAMPLES",
    "INT",
    "INTS",
    "LATE_SHARE",
    "MAX_BISECTIONS",
    "MAX_IMPULSES",
    "PANEL_COLUMNS",
    "RESOLVED",
    "ROUNDING",
    "RUN",
    "SERVICES",
    "STEPS_PER_PANEL",
    "VOID",
    "Action",
    "FlatLayout",
    "Floats",
    "Group",
    "Layout",
    "Run",
    "Signature",
    "Status",
    "from_python",
]
