"""A model with its numbers, loaded into a workspace and ready to step."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from lagcheck.model import Model
from lagcheck.solve.cstruct import from_python
from lagcheck.solve.plan import CONSTANTS, HISTORY_GAPS, plan_of
from lagcheck.solve.program import compile_plan
from lagcheck.solve.stepping import load_core
from lagcheck.solve.workspace import CALLBACKS, Workspace

METHOD_ORDER = 8
_MAX_ECHOES = 5000
_HISTORY_SAMPLES = 4096


class Problem(Workspace):
    def __init__(self, model: Model, until: float, rtol: float, atol: float) -> None:
        plan, inputs = plan_of(model)
        self.model, self.until, self.core = model, until, load_core()
        self.program = compile_plan(plan)
        self.plan = plan = self.program.plan  # the same plan, with its analysis already done
        super().__init__(len(plan.states), len(plan.slots), len(plan.switches), self.program.levels)
        run = self.run
        for name, callback in self.program.callbacks.items():
            setattr(run, name, callback.address)
        self._group = from_python(run.group, CALLBACKS["group"])
        self.resize("parameters", len(inputs))[:] = inputs
        run.rtol, run.atol = rtol, atol
        run.start = run.t = self.arrays["mesh"][0] = model.start_time

        history = from_python(run.history, CALLBACKS["history"])
        self.y = self.arrays["y"]
        self.y[:] = self.arrays["origin"][:] = [
            history(self.address, i, run.t) for i in range(run.n)
        ]
        ends = np.cumsum([len(plan.constant_lags), len(plan.history_points)])
        lags, history_points, self.impulse_timing = np.split(self.evaluate_group(CONSTANTS), ends)
        self._set_lags(lags)
        self._set_history_breakpoints(history_points)

    @property
    def is_ode(self) -> bool:
        return bool(np.all(self.arrays["lag"] == 0))

    def evaluate_group(self, number: int, t: float | None = None) -> NDArray[np.float64]:
        """One of the plan's groups of expressions, at the present state."""
        out = np.empty(len(self.plan.groups[number]))
        time = self.run.t if t is None else t
        was_locked, self.run.locked = self.run.locked, 0
        self._group(self.address, number, time, self.run.y, out.ctypes.data)
        self.run.locked = was_locked
        return out

    def delayed_times(self) -> NDArray[np.float64]:
        """The time that each slot points to at present."""
        run = self.run
        if run.slots:
            from_python(run.gauges, CALLBACKS["gauges"])(self.address, run.t, run.y, run.margins)
        return self.arrays["margins"][: run.slots].copy()

    def _set_lags(self, constant_lags: NDArray[np.float64]) -> None:
        run, lags = self.run, self.arrays["lag"]
        lags[:] = np.nan
        # A negative lag is watched like a varying one: it is an error only where it is used.
        lags[list(self.plan.constant_lags)] = np.where(constant_lags >= 0, constant_lags, np.nan)
        varying = int(np.isnan(lags).sum())
        run.watched = bool(varying or run.switches)
        may_overlap = varying or self.plan.has_integrals
        run.shortest_lag = 0.0 if may_overlap else np.min(lags[lags > 0], initial=np.inf)
        # With many lags the echoes of one breakpoint multiply. The smoothest of them are then
        # left to the error control.
        distinct = len(set(lags[lags > 0])) + varying
        affordable = [k for k in range(METHOD_ORDER) if math.comb(distinct + k, k) <= _MAX_ECHOES]
        run.max_order = max(1, *affordable)

    def _set_history_breakpoints(self, known: NDArray[np.float64]) -> None:
        run = self.run
        times = sorted(float(time) for time in known if time < run.start)
        for found in self._search_history():
            if found < run.start and not np.isclose(found, times, rtol=1e-12, atol=1e-14).any():
                times.append(found)
        times = sorted(set(times))
        run.breaks = run.history_breaks = len(times)
        self.reserve(run.capacity)
        self.arrays["break_time"][: len(times)] = times

    def _search_history(self) -> list[float]:
        """Where the history's switches flip, as far back as twice the longest lag at the start."""
        if not self.plan.history_gaps:
            return []
        start = self.run.start
        reach = 2 * np.nanmax(start - self.delayed_times(), initial=0.0)
        times = np.linspace(start - reach, start, _HISTORY_SAMPLES)
        gaps = np.array([self.evaluate_group(HISTORY_GAPS, time) for time in times])
        flips = ((gaps[:-1] > 0) != (gaps[1:] > 0)) & np.isfinite(gaps[:-1] + gaps[1:])

        def gap(time: float, which: int) -> float:
            return float(self.evaluate_group(HISTORY_GAPS, time)[which])

        return [
            brentq(gap, times[k], times[k + 1], args=(which,), xtol=1e-16 * reach)
            for k, which in np.argwhere(flips)
        ]
