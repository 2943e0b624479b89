"""Branches of maps, against closed forms, published values and runs."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagcheck import errors, parse_model, simulate
from lagcheck.analysis import hopf_points, stability_changes
from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.analysis.continuation.maps.iterates import late_iterates
from lagcheck.analysis.spectrum.normal_form import normal_form


def a_map(rules, history="x: 0.3", **parameters):
    values = ", ".join(f"{name}: {value}" for name, value in parameters.items())
    return parse_model(f"{{next: {{{rules}}}, parameters: {{{values}}}, history: {{{history}}}}}")


LOGISTIC = a_map("x: r*x*(1 - x/K)", r=3.84, K=1)
LEVIN_MAY = a_map("x: x*exp(r*(1 - x(t - k)))", r=0.1, k=1)
# Euler's method, with the step h, for a predator and its logistic prey.
EULER = a_map("x: x + h*x*(1 - x - y), y: y + h*y*(b*x - 1)", "x: 0.5, y: 0.4", h=0.1, b=2)


def events_of(diagram):
    return [(event.kind, event.orbit.period, event.value) for event in diagram.events]


@pytest.mark.parametrize("size", [1, 1e9])
def test_the_cascade_of_the_logistic_map_in_any_units(size):
    model = LOGISTIC.with_parameters(K=size).with_history({"x": 0.3 * size})
    diagram = bifurcation_diagram(model, "r", 2.5, 3.845)
    [first] = diagram.crossings
    assert (first.kind, first.value) == ("period doubling", pytest.approx(3, abs=1e-12))
    assert events_of(diagram) == [
        ("period doubling", 2, pytest.approx(1 + math.sqrt(6), abs=1e-11)),
        ("period doubling", 4, pytest.approx(3.5440903, abs=1e-7)),
        ("period doubling", 8, pytest.approx(3.5644073, abs=1e-7)),
        ("period doubling", 16, pytest.approx(3.5687594, abs=1e-7)),
        ("fold of cycles", 3, pytest.approx(1 + math.sqrt(8), abs=1e-11)),
        ("period doubling", 3, pytest.approx(3.8414990, abs=1e-7)),
    ]
    assert "period 32" in diagram.notes[0]
    [cycle] = diagram.orbits_at(3.2)
    root = math.sqrt(4.2 * 0.2)
    assert np.sort(cycle.points[:, 0]) / size == pytest.approx(
        (4.2 + np.array([-root, root])) / 6.4
    )
    stable = [each for each in diagram.stretches if each.stable and each.points is not None]
    assert stable[0].values[[0, -1]] == pytest.approx([3, 1 + math.sqrt(6)])


def test_the_cycle_of_henon_passes_through_zero_and_doubles():
    diagram = bifurcation_diagram(a_map("x: 1 - a*x^2 + b*x(t - 1)", a=0.2, b=0.3), "a", 0.1, 1)
    assert diagram.crossings[0].value == pytest.approx(3 * 0.7**2 / 4)
    assert events_of(diagram) == [("period doubling", 2, pytest.approx(0.7**2 + 1.3**2 / 4))]


def test_a_branch_that_returns_to_the_fixed_point_is_given_once():
    # The slope at 1 is -(5/4 - (r - 1)^2), which is below -1 for r between 1/2 and 3/2.
    model = a_map("x: 1 - (5/4 - (r - 1)^2)*tanh(x - 1)", r=0)
    diagram = bifurcation_diagram(model, "r", 0.2, 1.8)
    assert [point.value for point in diagram.crossings] == pytest.approx([0.5, 1.5])
    [branch] = diagram.orbit_branches
    assert [branch.values[0], branch.values[-1]] == pytest.approx([0.5, 1.5], abs=1e-6)
    assert not diagram.notes


def test_a_subcritical_doubling_leaves_backwards_and_turns_at_a_fold():
    model = a_map("x: 2 - r*(x - 2) - (x - 2)^3 + (x - 2)^5", "x: 2.1", r=0.5)
    diagram = bifurcation_diagram(model, "r", 0.5, 1.1, near={"x": 2})
    assert diagram.crossings[0].lyapunov == pytest.approx(1)
    assert events_of(diagram)[0] == ("fold of cycles", 2, pytest.approx(0.75))


def test_a_conserved_total_stays_on_its_level_along_the_cycles():
    model = a_map("S: S - b*S*I + I/2, I: I/2 + b*S*I", "S: 0.9, I: 0.1", b=1)
    diagram = bifurcation_diagram(model, "b", 1, 3)  # the logistic map, with r = b + 1/2
    assert events_of(diagram) == [("period doubling", 2, pytest.approx(0.5 + math.sqrt(6)))]


def test_a_predator_dies_out_on_a_cycle_of_its_prey():
    model = a_map("x: x*exp(r*(1 - x) - y), y: 1.3*x*(1 - exp(-y))", "x: 0.5, y: 0.2", r=1)
    diagram = bifurcation_diagram(model, "r", 2.1, 2.5)
    [event] = diagram.events
    assert event.kind == "branch point"
    assert np.prod(1.3 * event.orbit.points[:, 0]) == pytest.approx(1)
    alone = [each for each in diagram.stretches if each.stable and not each.high[:, 1].any()]
    assert [sorted(each.values[[0, -1]]) for each in alone] == [pytest.approx([event.value, 2.5])]


@pytest.mark.parametrize("k", [1, 3, 20])
def test_every_neimark_sacker_point_of_a_long_lag(k):
    angles = np.arange(1, 2 * k + 1, 4) * math.pi / (2 * k + 1)
    values = 2 * np.sin(angles / 2)
    points = hopf_points(LEVIN_MAY.with_parameters(k=k), "r", 0.01, 1.9)
    assert [point.value for point in points] == pytest.approx(values[values < 1.9])
    assert [point.omega for point in points] == pytest.approx(angles[values < 1.9])
    assert {point.kind for point in points} == {"torus"}


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.floats(1.02, 6))
def test_euler_steps_lose_stability_where_the_multipliers_say(b):
    rate = max(np.roots([1, 1 / b, 1 - 1 / b]), key=abs)
    [first] = stability_changes(EULER.with_parameters(b=b), "h", 0, 12)
    assert first.value == pytest.approx(-2 * rate.real / abs(rate) ** 2)
    assert first.kind == ("torus" if rate.imag else "period doubling")


@pytest.mark.parametrize(
    ("model", "name", "hi"),
    [
        (LOGISTIC, "r", 4),
        (LEVIN_MAY.with_parameters(k=2), "r", 1),
        (EULER, "h", 2),
        (a_map("x: x*exp(r*(1 - 0.8*x - 0.2*x(t - 2)^2))", r=1), "r", 3),
    ],
)
def test_the_normal_form_foretells_the_size_of_what_is_born(model, name, hi):
    point = stability_changes(model, name, hi / 3, hi)[0]
    x, step = np.array([*point.state.values()]), 1e-4
    form = normal_form(model.with_parameters({name: point.value}), x, point.omega)
    beside = model.with_parameters({name: point.value + step})
    run = simulate(beside.with_history({k: 1.01 * v for k, v in point.state.items()}), 200_000)
    swing = np.ptp(run(np.arange(195_000, 200_000)), axis=0) / 2
    expected = form.amplitudes(point.crossing * step) / (1 if point.is_hopf else 2)
    assert swing == pytest.approx(expected, rel=0.03)


def test_multipliers_that_stay_on_the_circle_cross_nowhere():
    lyness = a_map("x: (a + x)/x(t - 1)", a=1)
    assert stability_changes(lyness, "a", 0.1, 9) == []


def test_a_strong_resonance_has_no_direction():
    [point] = hopf_points(
        a_map("x: 1 + r*(1 - x(t - 1)) - (x - 1)*x", r=0.5), "r", 0.6, 1.5, {"x": 1}
    )
    assert (point.omega, point.lyapunov) == (pytest.approx(2 * math.pi / 3), None)


def test_a_lag_cannot_be_varied():
    with pytest.raises(errors.UnsupportedModel, match="whole"):
        bifurcation_diagram(LEVIN_MAY, "k", 0, 3)


def test_a_run_that_blows_up_leaves_a_gap_in_the_orbit_diagram():
    _, iterates = late_iterates(LOGISTIC, "r", 2, 5, count=2, kept=3)
    assert iterates[:, :, 0] == pytest.approx(np.array([[0.5] * 3, [np.nan] * 3]), nan_ok=True)
