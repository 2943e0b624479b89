"""One case, a batch, and a batch that is asked for again all give the closed form."""

import numpy as np
import pytest

from lagcheck import parse_model
from lagcheck.analysis.equilibria.stability import stabilities
from lagcheck.analysis.spectrum.linearise import linearise
from lagcheck.analysis.steady.equations import steady_field

MODEL = parse_model("""
equations: {x: "r*x*(1 - integral(x(t - s)*exp(-d*s), s, 0, tau)/tau)"}
parameters: {r: 1, tau: 1, d: 0}
history: {x: 0.5}
""")


def test_an_integral_that_is_kept_follows_its_inputs():
    field, x = steady_field(MODEL), np.full((3, 1), 2.0)
    for d in ([1.0, 2, 3], [1.0, 2, 4], [1.0, 2, 3]):
        d = np.array(d)
        exact = 2 * (1 - 2 * (1 - np.exp(-d)) / d)
        assert field.residual(x, {"r": 1, "tau": 1, "d": d})[:, 0] == pytest.approx(exact)
        assert field.residual(x[:1], {"r": 1, "tau": 1, "d": d[2]})[0] == pytest.approx(exact[2:])


@pytest.mark.parametrize(("d", "x"), [(1.0, 2.0), (1.0, 3.0), (40.0, 3.0)])
def test_a_shared_rule_gives_each_equilibrium_its_own_weights(d, x):
    system = linearise(MODEL.with_parameters({"d": d}), np.array([x]))
    assert system.weights[system.lags > 0].sum() == pytest.approx(-x * (1 - np.exp(-d)) / d, 1e-12)


def test_stability_is_lost_at_the_known_point_singly_and_in_a_batch():
    rates = np.pi**2 / 2 * np.array([0.5, 0.999, 1.001, 2])
    together = stabilities(MODEL, np.ones((4, 1)), {**MODEL.parameters, "r": rates})
    singly = [stabilities(MODEL, np.ones((1, 1)), {**MODEL.parameters, "r": r})[0] for r in rates]
    assert together.tolist() == singly == [1, 1, 0, 0]
