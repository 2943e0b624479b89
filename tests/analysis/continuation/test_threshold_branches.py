"""Branches of the cycles that impulses at a threshold make, against closed forms."""

import json
import math

import numpy as np
import pytest
from scipy.optimize import brentq

from lagcheck import parse_model, simulate
from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.analysis.continuation.orbits import branch_from_orbit
from lagcheck.analysis.continuation.orbits.ends import AT_EDGE, AT_ENDLESS_FIRING, AT_ENDLESS_WAIT
from lagcheck.analysis.orbits import find_orbit
from lagcheck.analysis.periodic.grazing import GRAZES
from lagcheck.cli import main

LOGISTIC = parse_model("""
equations: {x: x*(1 - x)}
parameters: {h: 0.5, p: 0.5}
history: {x: 0.01}
impulses: [{when: x > h, set: {x: (1 - p)*x}}]
""")


def clock(jump, r):
    """The map `jump` is applied to y by a clock, whose speed depends on y."""
    return parse_model(f"""
    equations: {{x: 1 + y, y: 0}}
    parameters: {{r: {r}}}
    history: {{x: 0, y: 0.7}}
    impulses: [{{when: x > 1, set: {{x: 0, y: "{jump}"}}}}]
    """)


def points(diagram):
    return [(event.kind, pytest.approx(event.value, rel=1e-6)) for event in diagram.events]


def test_the_period_doublings_are_those_of_the_logistic_map():
    diagram = bifurcation_diagram(clock("r*y*(1 - y)", 2.8), "r", 2.6, 3.5)
    assert points(diagram) == [("period doubling", 3), ("period doubling", 1 + math.sqrt(6))]
    found = sorted((o.max["y"] > 0, o.order, o.stable) for o in diagram.orbits_at(3.2))
    assert found == [(False, 1, False), (True, 1, False), (True, 2, True)]


def test_two_cycles_meet_in_a_fold():
    orbit = find_orbit(clock("r*y^2/(1 + y^2)", 2.5))
    [event] = branch_from_orbit(orbit, "r", 1.5, 3).events
    assert (event.kind, event.value) == ("fold of cycles", pytest.approx(2))


def test_a_predator_invades_the_cycle_of_the_pest():
    model = parse_model("""
    equations: {x: x*(1 - y), y: y*(c*x - 1)}
    parameters: {c: 0.5}
    history: {x: 0.5, y: 0}
    impulses: [{when: x > 1, set: {x: x/2}}]
    """)
    [event] = branch_from_orbit(find_orbit(model), "c", 0.5, 2).events
    assert (event.kind, event.value) == ("branch point", pytest.approx(2 * math.log(2)))


def test_the_diagram_has_the_cycles_that_branch_off_where_a_disease_invades():
    model = parse_model("""
    equations: {S: 0.5 - 0.1*S - 0.2*S*I, I: 0.2*S*I - 0.6*I}
    parameters: {h: 3}
    history: {S: 1, I: 0.5}
    impulses: [{when: S > h, set: {S: 0.6*S}}]
    """)
    diagram = bifurcation_diagram(model, "h", 3.3, 3.8)
    # On the disease-free cycle the mean of S is then 3.
    h = brentq(lambda h: 0.4 * math.log((5 - 0.6 * h) / (5 - h)) - 0.08 * h, 3, 4)
    assert points(diagram) == [("branch point", h)]
    found = sorted((orbit.max["I"] > 0, orbit.stable) for orbit in diagram.orbits_at(3.6))
    assert found == [(False, True), (True, False)]


def test_the_command_gives_the_order_of_each_cycle(tmp_path, capsys):
    file = tmp_path / "model.yaml"
    file.write_text(str(clock("r*y*(1 - y)", 3.2)))
    assert main(["orbit", str(file), "--json"]) == 0
    orbit = json.loads(capsys.readouterr().out)
    assert (orbit["order"], len(orbit["firing_times"])) == (2, 2)
    assert main(["branch", str(file), "--vary", "r=3.1:3.2", "--json"]) == 0
    branches = json.loads(capsys.readouterr().out)["branches"]
    found = sorted((max(b["max"]["y"]) > 0, b["order"], b["stable"]) for b in branches)
    assert found == [(False, 1, False), (True, 1, False), (True, 2, True)]


def test_a_branch_ends_where_the_cycle_only_touches_the_threshold():
    model = parse_model("""
    equations: {x: y, y: -x}
    parameters: {h: 0.5}
    history: {x: 0, y: 1}
    impulses: [{when: x > h, set: {x: 0, y: 1}}]
    """)
    branch = branch_from_orbit(find_orbit(model), "h", 0.3, 1.5)
    assert branch.ends == [AT_EDGE, GRAZES]
    assert max(branch.values) == pytest.approx(1, abs=1e-4)
    assert branch.at(0.9)[0].period == pytest.approx(math.asin(0.9))


def test_a_branch_ends_where_an_earlier_peak_reaches_the_threshold():
    model = parse_model("""
    equations: {x: 1, y: (x - 1)*(x - 2)}
    parameters: {h: 1.5}
    history: {x: 0, y: 0}
    impulses: [{when: y > h, set: {x: 0, y: 0}}]
    """)
    branch = branch_from_orbit(find_orbit(model), "h", 0.7, 2)
    assert branch.ends == [GRAZES, AT_EDGE]
    assert min(branch.values) == pytest.approx(5 / 6, abs=1e-4)


@pytest.mark.parametrize(
    ("span", "ends"),
    [(("h", 0.4, 1.2), [AT_EDGE, AT_ENDLESS_WAIT]), (("p", 0, 0.6), [AT_ENDLESS_FIRING, AT_EDGE])],
)
def test_a_branch_ends_where_its_period_has_no_limit(span, ends):
    assert branch_from_orbit(find_orbit(LOGISTIC), *span).ends == ends


def test_a_branch_is_followed_while_an_echo_passes_a_firing():
    model = parse_model("""
    equations: {x: x*(1 - x(t - tau))}
    parameters: {tau: 0.7}
    history: {x: 0.3}
    impulses: [{when: x > 0.6, set: {x: x/2}}]
    """)
    branch = branch_from_orbit(find_orbit(model), "tau", 0.5, 1.8)
    run = simulate(model.with_parameters(tau=1.7), 60, rtol=1e-11)
    assert branch.ends == [AT_EDGE, AT_EDGE]
    period = np.diff([firing.time for firing in run.firings])[-1]
    assert branch.at(1.7)[0].period == pytest.approx(period, rel=1e-7)
