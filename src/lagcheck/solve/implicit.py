"""Stiff ODEs: scipy's Radau takes the steps, and the core stores them and finds the switches."""

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import Radau

from lagcheck.solve.dop853 import END_STAGE
from lagcheck.solve.problem import Problem
from lagcheck.solve.workspace import TERMS, Status

_THETA = np.linspace(0, 1, 4)  # Radau's dense output is a cubic
_TO_POWERS = np.linalg.inv(np.vander(_THETA, increasing=True))
_STEPS_PER_CALL = 500


class ImplicitStepper:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.solver: Radau | None = None

    def advance(self) -> Status:
        """Like the core's own `advance`."""
        run = self.problem.run
        for _ in range(min(_STEPS_PER_CALL, run.capacity - run.steps - 2)):
            with np.errstate(all="ignore"):
                status = self._step()
            if status != Status.SMOOTH:
                self.solver = None
            if status > Status.RESTARTED:
                return status
        return Status.SMOOTH

    def _slope(self, t: float, y: NDArray[np.float64]) -> NDArray[np.float64]:
        problem = self.problem
        problem.run.t_new, problem.arrays["y_trial"][:] = t, y
        problem.core.evaluate(problem.address)
        return problem.arrays["f_trial"].copy()

    def _step(self) -> Status:
        problem, run = self.problem, self.problem.run
        try:
            if self.solver is None:
                self.solver = Radau(
                    self._slope,
                    run.t,
                    problem.y.copy(),
                    run.stop,
                    rtol=max(run.rtol, 1e-13),
                    atol=run.atol,
                    max_step=run.max_step,
                )
            self.solver.step()
        except ValueError:  # scipy's word for a Jacobian that is not finite
            return Status.COLLAPSED
        if self.solver.status == "failed":
            return Status.COLLAPSED
        run.t_new, run.h = self.solver.t, self.solver.t - run.t
        rises = self.solver.dense_output()(run.t + run.h * _THETA).T - problem.y
        polynomial = problem.arrays["polynomials"].reshape(-1, run.n, TERMS)[run.steps]
        polynomial[:] = 0
        polynomial[:, : len(_THETA)] = (_TO_POWERS @ rises).T
        polynomial[:, 0] = problem.y
        problem.arrays["width"][run.steps] = run.h
        problem.arrays["y_new"][:] = self.solver.y
        problem.arrays["stages"].reshape(-1, run.n)[END_STAGE] = self.solver.f
        return problem.core.keep_step(problem.address)
