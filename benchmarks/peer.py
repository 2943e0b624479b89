"""JiTCDDE, at the quickest settings found for it.

Its compiler flags are already -O3 -ffast-math -march=native, and most of its time is spent in its
Python loop, so shared sub-expressions and anchor helpers gain nothing. Nor does stepping onto the
discontinuities. Its `quadrature` is slower than the extra states in `equations.FOOD_CHAIN`, and
with 40 nodes still errs by 3e-6.
"""

import contextlib
import math
import tempfile
import warnings
from collections.abc import Callable

import numpy as np
import symengine
from jitcdde import jitcdde, t, y
from numpy.typing import NDArray

from benchmarks.equations import Equations

Array = NDArray[np.float64]

JUMP_WIDTH = 1e-12  # a jump is a steep ramp, whose width is an error


class Peer:
    """One model, compiled."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        now = [y(state) for state in range(len(equations.start))]
        rates = equations.rates(now, lambda state, lag: y(state, t - lag), symengine.exp)
        self.solver = jitcdde(rates, max_delay=max(equations.lags, default=0), verbose=False)
        # It builds with setuptools, which would read our pyproject.toml.
        with (
            tempfile.TemporaryDirectory() as folder,
            contextlib.chdir(folder),
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings("ignore", "Differential equation does not include a delay")
            self.solver.compile_C(simplify=False)

    def adaptive(self, times: Array, rtol: float, atol: float) -> Array:
        """The states at `times`, which begin with 0, under error control."""
        self._restart(
            rtol=rtol,
            atol=atol,
            first_step=rtol ** (1 / 3) / 10,
            min_step=1e-14,
            max_step=min(self.equations.lags, default=math.inf),  # a longer step is iterated
            increase_threshold=0.2,  # adapting less often saves time in Python
        )
        integrate, core = self.solver.integrate, self.solver.DDE

        def state_at(time: float) -> Array:
            # Inside a finished step `integrate` returns the same, after a costly warning.
            return integrate(time) if time > core.get_t() else core.get_recent_state(time)

        return self._outputs(times, state_at)

    def fixed_step(self, times: Array, step: float) -> Array:
        """The same with no error control, which makes each step cheaper.

        The step is cut to divide the outputs' spacing and the lag, and so lands on the kinks.
        """
        millionths = (round(length * 1e6) for length in (times[1], *self.equations.lags[:1]))
        common = math.gcd(*millionths) / 1e6
        step = common / math.ceil(common / step)
        self._restart()
        integrate, core = self.solver.integrate_blindly, self.solver.DDE

        def state_at(time: float) -> Array:
            is_there = time - core.get_t() < 1e-9  # the sum of its steps is rounded
            return core.get_recent_state(time) if is_there else integrate(time, step)

        return self._outputs(times, state_at)

    def _restart(self, **settings: float) -> None:
        self.solver.purge_past()
        self.solver.constant_past(self.equations.start)
        self.solver.set_integration_parameters(**settings)
        self.solver.adjust_diff(JUMP_WIDTH)

    def _outputs(self, times: Array, state_at: Callable[[float], Array]) -> Array:
        impulse = np.array(self.equations.impulse)
        next_impulse = 1.0 if impulse.size else math.inf
        rows = [np.array(self.equations.start)]
        for time in times[1:].tolist():
            while next_impulse < time:
                state_at(next_impulse)
                self.solver.jump(impulse, min(next_impulse, self.solver.t), JUMP_WIDTH, False)
                next_impulse += 1
            rows.append(state_at(time))
        return np.array(rows)
