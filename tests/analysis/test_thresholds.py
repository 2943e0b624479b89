"""Equilibria, limits, exponents and the second solver, with impulses at a threshold."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lagcheck import parse_model, simulate
from lagcheck.analysis import find_equilibria
from lagcheck.analysis.asymptotics import Limit, limit_of
from lagcheck.analysis.asymptotics.ending import Ending
from lagcheck.analysis.equilibria.stability import stabilities
from lagcheck.analysis.runs.lyapunov import estimated_exponent
from lagcheck.analysis.second_solver import SecondSolution
from lagcheck.errors import EndlessFiring, UnsupportedModel

PEST = parse_model("""
equations: {x: r*x*(1 - x)}
parameters: {r: 1, h: 0.5}
history: {x: 0.25}
impulses: [{when: x > h, set: {x: x/2}}]
""")
DELAYED = parse_model("""
equations: {x: x*(1 - x(t - 0.7)) - x*y, y: -y/2}
history: {x: 0.2, y: 0.1}
impulses:
  - {when: x(t - 0.2) > 0.6, set: {x: x/2, y: y + 0.2}}
  - {when: y > 0.45, set: {y: y/3}}
  - {every: 7, set: {y: y + 0.4}}
""")
CULLED_EPIDEMIC = parse_model("""
equations: {S: -3*S*I, I: 3*S*I - I, R: I}
history: {S: 0.99, I: 0.01, R: 0}
impulses: [{when: I > 0.05, set: {I: I/2}}]
""")


def test_an_equilibrium_beyond_the_threshold_is_virtual():
    found = [(rest.is_virtual, rest.stable) for rest in find_equilibria(PEST)]
    assert found == [(False, False), (True, True)]


def test_the_roots_do_not_decide_on_the_threshold():
    with pytest.raises(UnsupportedModel, match="lies on a threshold"):
        _ = find_equilibria(PEST.with_parameters(h=1))[1].stable
    found = stabilities(PEST, np.ones((3, 1)), {"r": 1.0, "h": np.array([0.5, 1, 2])})
    np.testing.assert_array_equal(found, [1, np.nan, 1])


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize("rate", [1e-6, 1e4])
@pytest.mark.parametrize(
    ("h", "kind"), [(0.5, "cycle"), (1 - 1e-5, "cycle"), (1, "equilibrium"), (1.001, "equilibrium")]
)
def test_the_run_ends_at_an_equilibrium_only_on_its_own_side(h, kind, rate, quick):
    limit = limit_of(PEST.with_parameters(h=h, r=rate), quick)
    assert limit.kind == kind
    assert limit.hi == pytest.approx([min(h, 1)])


@pytest.mark.parametrize("quick", [False, True])
def test_a_population_that_is_restocked_when_very_rare_does_not_die_out(quick):
    model = parse_model("""
    equations: {x: -x, y: y*(1 - y)}
    history: {x: 1, y: 0.5}
    impulses: [{when: x < 1e-80, set: {x: 1}}]
    """)
    limit = limit_of(model, quick)
    assert (limit.kind, limit.absent[0]) == ("cycle", False)


def test_a_threshold_that_falls_slowly_is_waited_for():
    model = parse_model("""
    equations: {x: x*(1 - x)}
    history: {x: 0.5}
    impulses: [{when: x > 2*exp(-t/1e5), set: {x: 0}}]
    """)
    assert limit_of(model).hi.tolist() == [0]
    with pytest.raises(UnsupportedModel, match="condition depends on t itself"):
        find_equilibria(model)


def test_a_total_that_firings_change_has_its_last_value_in_the_limit():
    state, time, culls = [0.99, 0.01, 0.0], 0.0, 0

    def threshold(_, y):
        return y[1] - 0.05

    def rates(_, y):
        return [-3 * y[0] * y[1], 3 * y[0] * y[1] - y[1], y[1]]

    threshold.terminal, threshold.direction = True, 1
    while time < 300:
        piece = solve_ivp(rates, (time, 300), state, events=threshold, rtol=1e-11, atol=1e-14)
        time, state, culls = piece.t[-1], piece.y[:, -1] * [1, 0.5, 1], culls + piece.status
    limit = limit_of(CULLED_EPIDEMIC)
    assert limit.kind == "equilibrium"
    assert limit.hi == pytest.approx(state, abs=1e-7)
    assert len(limit.ending.run.firings) == culls > 1
    with pytest.raises(UnsupportedModel, match="an impulse at a threshold changes it"):
        find_equilibria(CULLED_EPIDEMIC)


def test_a_run_that_fires_endlessly_has_no_limit():
    model = parse_model(
        "{equations: {x: 1}, history: {x: 0}, impulses: [{when: x > 1, set: {x: 1}}]}"
    )
    limit = limit_of(model)
    assert limit.kind == "undecided"
    assert isinstance(limit.error, EndlessFiring)


@pytest.mark.parametrize(("model", "until"), [(PEST, 10), (DELAYED, 20)])
def test_the_second_solver_agrees(model, until):
    run, times = simulate(model, until), np.linspace(0.01, until, 37)
    assert len(run.firings) > 5
    assert SecondSolution(model, until)(times) == pytest.approx(run(times), rel=1e-3)


def test_the_exponent_of_a_return_map_is_that_of_the_map_for_each_unit_of_time():
    # y follows the logistic map at 4, whose exponent is log 2, and whose mean is 1/2.
    model = parse_model("""
    equations: {x: 1/(1 + y), y: 0}
    history: {x: 0, y: 0.3}
    impulses: [{when: x > 1, set: {x: 0, y: 4*y*(1 - y)}}]
    """)
    found = estimated_exponent(Limit("irregular", Ending(simulate(model, 100), None)), work=1e6)
    assert found.value == pytest.approx(math.log(2) / 1.5, rel=0.03)


def test_a_disturbance_along_a_cycle_neither_grows_nor_shrinks():
    # Without the saltation it would shrink by a third in each period.
    found = estimated_exponent(limit_of(PEST), work=1e6)
    assert abs(found.value) < 1e-3


@pytest.mark.parametrize(
    ("until", "cause"), [(6, "together with a delay"), (10, "fires together with another")]
)
def test_the_exponent_is_refused_with_a_delay_or_a_firing_that_another_sets_off(until, cause):
    with pytest.raises(UnsupportedModel, match=cause):
        estimated_exponent(Limit("irregular", Ending(simulate(DELAYED, until), None)))
