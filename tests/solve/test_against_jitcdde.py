"""The papers' model files, against the same equations written out afresh for JiTCDDE."""

import math

import numpy as np
import pytest
import symengine
from jitcdde import jitcdde, t, y
from support import ROOT

from lagcheck.model import load_model
from lagcheck.solve import simulate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def away_from_pyproject(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # JiTCDDE builds with setuptools, which would read ours


def peer(equations, past, max_delay, times):
    solver = jitcdde(equations, max_delay=max_delay, verbose=False)
    solver.compile_C(simplify=False)
    solver.constant_past(past)
    solver.set_integration_parameters(rtol=1e-11, atol=1e-12, first_step=1e-6, min_step=1e-14)
    solver.adjust_diff(1e-8)
    return np.array([solver.integrate(time) for time in times])


def test_the_constant_delay_paper():
    x, young, adults, effort = map(y, range(4))
    equations = [
        x * (2 - 0.5 * x - 3 * adults),
        2 * y(0, t - 1.2) * y(2, t - 1.2) - 2 * young,
        young - 0.1 * adults - 0.5 * adults**2 - 0.18 * effort * adults,
        0.08 * effort * ((13 - 2.3) * 0.18 * adults - 1),
    ]
    times = np.arange(1.0, 101)
    ours = simulate(load_model(ROOT / "papers/zhang2012/model.yaml"), 100, rtol=1e-11)
    assert ours(times) == pytest.approx(peer(equations, [1, 0.5, 0.5, 3], 1.2, times), rel=1e-7)


def test_the_state_dependent_paper():
    young, adults, predators = map(y, range(3))
    tau = 1 + (math.e - 1) * (1 - symengine.exp(-(young + adults + predators)))
    maturing = 12 * symengine.exp(-0.2 * tau) * y(1, t - tau)
    equations = [
        12 * adults - 0.2 * young - maturing,
        maturing - 1.2 * adults**2 - 0.5 * predators * adults / (adults + 2),
        predators * (2 - 2 * predators / (adults + 1)) - predators,
    ]
    past, times = {"x1": 0.15, "x2": 0.01, "y": 0.05}, np.arange(1.0, 31)  # small: the delay moves
    model = load_model(ROOT / "papers/liu2013/model.yaml").with_parameters(tau0=1, taum=math.e - 1)
    ours = simulate(model.with_history(past).with_initial(past), 30, rtol=1e-11)
    assert ours(times) == pytest.approx(peer(equations, [*past.values()], 3, times), rel=1e-7)
