"""Turning the state of a run that has failed into a named error."""

import numpy as np

from lagcheck import errors
from lagcheck.solve.lowering.schedule import impulse_times
from lagcheck.solve.runtime.maps import failed_iteration
from lagcheck.solve.runtime.problem import Problem, check_span
from lagcheck.solve.state import Status

_BAD_VALUES = {
    Status.BAD_HISTORY: ("history", "y"),
    Status.BAD_INITIAL: ("initial value", "f_scratch"),
    Status.BAD_IMPULSE: ("value after the impulse", "f_scratch"),
}


def diagnose(problem: Problem, status: Status) -> errors.LagcheckError:
    """The error to raise; one in the input is raised at once."""
    run = problem.run
    check_span(run.start, run.until)
    if status == Status.BAD_SCHEDULE:
        impulse_times(
            problem.model, problem.arrays["impulses.timing"].tolist(), run.until, run.start
        )
    if status in _BAD_VALUES:
        what, field = _BAD_VALUES[status]
        return not_finite(problem, what, problem.states_in(field))
    if status in (Status.FULL, Status.HOPELESS):
        return out_of_steps(problem, bool(run.monitor.is_stiff))
    if problem.model.is_map:
        return failed_iteration(problem.model, run.t, *map(problem.states_in, ("y", "slope")))
    return _failed_step(problem, status)


def _failed_step(problem: Problem, status: Status) -> errors.SolverError:
    run, file = problem.run, problem.model.file
    t = run.t
    at = f"at t = {t:.8g}"
    if status == Status.CHATTERING:
        return errors.Chattering(
            f"{file}: the step size collapses {at}: a switch flips endlessly, as both of its "
            "sides push the solution back onto it; smooth the switch, with tanh for example",
            t,
        )
    if status == Status.FUTURE:
        return future_delay(problem)
    slopes = problem.states_in("slope")
    if (state := _exploding_state(problem)) is not None:
        return errors.BlowUp(
            f"{file}: the solution blows up {at}: {problem.model.states[state]} has reached "
            f"{problem.arrays['y'][state]:.3g}, with slope {slopes[state]:.3g}",
            t,
        )
    if (
        np.any(problem.delayed_times() > t + 1e-9 * max(run.until - run.start, abs(t)))
        and status == Status.COLLAPSED
    ):
        return future_delay(problem)
    if run.quadrature.has_failed:
        return errors.NotANumber(f"{file}: an integral does not converge {at}", t)
    stages = problem.arrays["method.stages"].reshape(-1, run.stride)[:, : run.model.states]
    for values in (*stages, problem.states_in("f_scratch")):
        if not np.isfinite(values).all():
            return not_finite(problem, "derivative", values)
    return errors.StepCollapse(
        f"{file}: the step size collapses {at}, where {_present(problem)}; "
        "the equations may be singular there",
        t,
    )


def future_delay(problem: Problem) -> errors.FutureDelay:
    t = problem.run.t
    message = f"a delay points to the future at t = {t:.8g}; a lag must not be negative"
    return errors.FutureDelay(f"{problem.model.file}: {message}", t)


def not_finite(problem: Problem, what: str, values: np.ndarray) -> errors.NotANumber:
    name = problem.model.states[int(np.argmin(np.isfinite(values)))]
    return errors.NotANumber(
        f"{problem.model.file}: the {what} of {name} is not a finite number at "
        f"t = {problem.run.t:.8g}, where {_present(problem)}; look for a division by zero, or "
        "the logarithm or root of a negative number, in the equations and the history",
        problem.run.t,
    )


def out_of_steps(problem: Problem, is_stiff: bool) -> errors.SolverError:
    run, file = problem.run, problem.model.file
    if problem.model.is_map:
        message = f"the run needs too many steps: it has reached t = {run.t:.0f}; shorten it"
        return errors.TooManySteps(f"{file}: {message}", run.t)
    if _exploding_state(problem) is not None:
        return _failed_step(problem, Status.COLLAPSED)
    steps = run.past.dropped + run.past.steps
    progress = f"at t = {run.t:.8g}, after {steps:,} steps, the step size is {run.control.h:.2g}"
    if is_stiff:
        return errors.Stiffness(
            f"{file}: the equations are too stiff for the solver: {progress}; "
            "shorten the run, or replace the fastest state by its steady value",
            run.t,
        )
    return errors.TooManySteps(
        f"{file}: the run needs too many steps: {progress}; shorten it or loosen the tolerance",
        run.t,
    )


def _exploding_state(problem: Problem) -> int | None:
    """A state that is huge, or that would double in no time at all."""
    run, y = problem.run, problem.states_in("y")
    with np.errstate(all="ignore"):
        doubling_time = y / problem.states_in("slope")
    has_grown = np.abs(y) > np.abs(problem.states_in("y_start"))
    is_sudden = has_grown & (doubling_time > 0) & (doubling_time < 1e-9 * (run.t - run.start))
    exploding = is_sudden | (np.abs(y) > 1e100)
    return int(np.argmax(np.abs(y) * exploding)) if exploding.any() else None


def _present(problem: Problem) -> str:
    shown = zip(problem.model.states[:6], problem.states_in("y"), strict=False)
    return ", ".join(f"{name} = {value:.4g}" for name, value in shown)
