"""Stiff ODEs: scipy's Radau takes the steps, and the core stores them and finds the switches."""

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import Radau

from lagcheck.solve.core import load_core
from lagcheck.solve.dop853 import END_STAGE
from lagcheck.solve.layout import ROUNDING, TERMS, Action, Status
from lagcheck.solve.problem import Problem

_THETA = np.linspace(0, 1, 4)  # Radau's dense output is a cubic
_TO_POWERS = np.linalg.inv(np.vander(_THETA, increasing=True))
_PROBE = 0.86  # where a cubic through Radau's nodes is furthest off


class ImplicitStepper:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.enter = problem, load_core().enter
        self.y, self.point, self.slope = (
            problem.arrays[name][: problem.run.n] for name in ("y", "y_trial", "f_trial")
        )
        self.solver: Radau | None = None
        self.longest = np.inf

    def step(self) -> int:
        """Take one step, and return the core's Status."""
        with np.errstate(all="ignore"):
            try:
                solver = self._carried_on()
                solver.step()
                if solver.status == "failed":
                    return Status.COLLAPSED
                polynomial = self._polynomial(solver)
                error = self._error_inside(solver, polynomial)
            except ValueError:  # scipy's word for a Jacobian that is not finite
                return Status.COLLAPSED
        self.longest = solver.step_size * max(0.2, 0.8 * max(error, 1e-8) ** -0.25)
        if error > 1:
            is_short = self.longest <= ROUNDING * abs(solver.t)
            return Status.COLLAPSED if is_short else Status.SMOOTH
        self._store(solver, polynomial)
        return self.enter(self.problem.address, Action.KEEP_STEP)

    def _carried_on(self) -> Radau:
        run = self.problem.run
        if self.solver is None or self.solver.t != run.t or not run.smooth:
            self.solver = Radau(
                self._derivative,
                run.t,
                self.y.copy(),
                run.stop,
                rtol=max(run.rtol, 1e-13),
                atol=run.atol,
            )
        self.solver.max_step = min(run.longest_step, self.longest)
        return self.solver

    def _polynomial(self, solver: Radau) -> NDArray[np.float64]:
        rises = solver.dense_output()(solver.t_old + solver.step_size * _THETA).T - self.y
        return np.vstack([self.y, _TO_POWERS[1:] @ rises])

    def _error_inside(self, solver: Radau, polynomial: NDArray[np.float64]) -> float:
        """Radau looks only at a step's end, where a stiff state is right however long the step.

        Inside, the cubic's defect d means an error of about (4/h - J)^-1 d.
        """
        h = solver.step_size
        powers = np.arange(len(polynomial))
        value, rise = [_PROBE**powers, powers * _PROBE ** (powers - 1)] @ polynomial
        defect = rise / h - self._derivative(solver.t_old + _PROBE * h, value)
        error = np.linalg.solve(4 / h * np.eye(len(defect)) - solver.J, defect)
        scale = solver.atol + solver.rtol * np.maximum(np.abs(self.y), np.abs(solver.y))
        return float(np.nan_to_num(np.max(np.abs(error) / scale), nan=np.inf))

    def _derivative(self, t: float, y: NDArray[np.float64]) -> NDArray[np.float64]:
        self.problem.run.t_new, self.point[:] = t, y
        self.enter(self.problem.address, Action.EVALUATE)
        return self.slope.copy()

    def _store(self, solver: Radau, cubic: NDArray[np.float64]) -> None:
        run, arrays = self.problem.run, self.problem.arrays
        run.t_new, run.h = solver.t, solver.t - run.t
        polynomial = arrays["polynomials"].reshape(-1, TERMS, run.stride)[run.steps, :, : run.n]
        polynomial[:] = 0
        polynomial[: len(cubic)] = cubic
        arrays["width"][run.steps] = run.h
        arrays["y_new"][: run.n] = solver.y
        arrays["stages"].reshape(-1, run.stride)[END_STAGE, : run.n] = solver.f
