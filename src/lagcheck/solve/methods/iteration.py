"""The iteration of a map, whose plan gives the next values where others give derivatives."""

from lagcheck.solve.methods.controller import FixedStep
from lagcheck.solve.methods.interface import Method
from lagcheck.solve.methods.step_code import StepCode


def _emit_step(step: StepCode) -> None:
    """Stage 0 is the new state itself. Adding a change to the old one would lose a deep trough."""
    for i in step.blocks():
        step.y_new[i] = step.k[0][i]
    step.evaluate(1, step.y_new, step.k[1])
    step.set_weights()
    # The kernel reads a whole time from the step that ends there, so this gives every digit back.
    step.store_polynomial(lambda i: [], constant=step.y_new)
    step.finish(step.code.number(0))


ITERATION = Method(
    name="iteration",
    order=1,
    nodes=(1,),
    stages=2,
    end_stage=1,
    emit_step=_emit_step,
    controller=FixedStep(1),
)
