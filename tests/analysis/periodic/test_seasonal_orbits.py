"""Orbits of seasonal models and their branches, against closed forms and runs."""

import math

import numpy as np
import pytest
import scipy

from lagcheck import parse_model, simulate
from lagcheck.analysis.asymptotics import limit_of
from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.analysis.continuation.doubling import add_doubled_branches
from lagcheck.analysis.orbits import find_orbit
from lagcheck.errors import UnsupportedModel


def scalar(rate, parameters="{}", more=""):
    return parse_model(
        f"equations:\n  x: {rate}\nparameters: {parameters}\nhistory: {{x: 0.5}}\n{more}"
    )


@pytest.mark.parametrize("start", [0, 0.3, 1990.25])
def test_a_forced_linear_orbit_keeps_step_with_the_clock(start):
    orbit = find_orbit(scalar("2 + cos(t) - x", more=f"start: {start}"))
    t = np.linspace(0, 6, 7)
    assert orbit.period == pytest.approx(2 * math.pi)
    assert orbit(t)[:, 0] == pytest.approx(2 + (np.cos(t + start) + np.sin(t + start)) / 2, 1e-8)
    assert orbit.multipliers == pytest.approx([math.exp(-2 * math.pi)])


@pytest.mark.parametrize(("year", "share"), [(1, 0.25), (365, 0.7), (1, 1e-5)])
def test_a_season_that_switches(year, share):
    rate = f"(where(mod(t, {year}) < {share}*{year}, 1, 0) - x)/{year}"
    orbit = find_orbit(scalar(rate))
    peak = math.expm1(-share) / math.expm1(-1)
    assert (orbit.min["x"], orbit.max["x"]) == pytest.approx(
        (peak * math.exp(share - 1), peak), 1e-8
    )


def test_an_absent_species_feels_a_short_season():
    orbit = find_orbit(scalar("x*(5*exp(-2000*cos(pi*(t - 0.123))^2) - 1 - x)"))
    mean = 5 * scipy.special.i0e(1000)
    assert orbit.max["x"] == 0
    assert orbit.multipliers == pytest.approx([math.exp(mean - 1)], 1e-8)


@pytest.mark.parametrize(
    ("rate", "more", "period"),
    [
        ("x*(1 + abs(sin(pi*t)) - x(t - 0.37))", "", 1),
        ("where(mod(t, 1) < 0.4, 4, 0)*x(t - 0.7) - x - x^2", "start: 0.1", 1),
        ("x*(where(mod(t, 1) < 0.4, 2, 0) - integral(x(s), s, t - 0.3, t))", "", 1),
        ("x*(1 + sin(2*pi*t) - x(t - 0.5 - 0.1*cos(2*pi*t)))", "", 1),
        ("x*(1 + sin(2*pi*t) - x(t - 0.3 - x/10))", "", 1),
        ("x*(1 + sin(pi*t) - x)", "impulses: [{every: 3, set: {x: x*(2 + cos(pi*t))/4}}]", 6),
        ("2*x(t - 0.6)*exp(-integral(sin(pi*s)^2, s, t - 0.6, t)) - x^2", "start: 0.2", 1),
    ],
)
def test_the_orbit_is_where_a_long_run_ends(rate, more, period):
    model = scalar(rate, more=more)
    orbit, t = find_orbit(model), period * np.array([0.05, 0.33, 0.61, 0.9])
    run = simulate(model, model.start_time + 73 * period, rtol=1e-11)
    assert orbit.period == pytest.approx(period)
    assert orbit(t) == pytest.approx(run(model.start_time + 72 * period + t), 1e-7)


@pytest.mark.parametrize(
    ("name", "span", "threshold"), [("w", (0.1, 0.6), 0.25), ("T", (0.5, 3), 1.6)]
)
def test_the_threshold_of_invasion_is_where_the_mean_rate_is_zero(name, span, threshold):
    model = scalar("x*(where(mod(t, T) < w, 3, -1) - x)", "{w: 0.4, T: 1}")
    diagram = bifurcation_diagram(model, name, *span)
    assert not diagram.notes
    assert [event.value for event in diagram.events] == pytest.approx([threshold], 1e-7)


def test_folds_of_a_harvested_stock():
    """With x = y + a*sin(t), it is y' = y*(1 - y) - h, whose equilibria meet at h = 1/4."""
    model = scalar("(x - sin(t)/9)*(1 - x + sin(t)/9) - h + cos(t)/9", "{h: 0.15}")
    [fold] = bifurcation_diagram(model, "h", 0.1, 0.3).events
    assert (fold.kind, fold.value) == ("fold of cycles", pytest.approx(0.25))


def test_an_epidemic_returns_every_second_year_past_a_period_doubling():
    model = parse_model("""
    equations: {S: mu - beta*S*I - mu*S, I: beta*S*I - (28 + mu)*I}
    definitions: {beta: 456*(1 + a*cos(2*pi*t))}
    parameters: {mu: 0.02, a: 0.01}
    history: {S: 0.06, I: 0.0006}
    """)
    diagram = bifurcation_diagram(model, "a", 0.01, 0.1)
    add_doubled_branches(diagram)
    assert ([event.kind for event in diagram.events], diagram.notes) == (["period doubling"], [])
    [stable] = [orbit for orbit in diagram.orbits_at(0.09) if orbit.stable]
    run = simulate(model.with_parameters(a=0.09), 1000, rtol=1e-10)
    assert stable.period == 2
    assert sorted(stable([1, 2])[:, 1]) == pytest.approx(sorted(run([999, 1000])[:, 1]), 1e-5)


def test_a_species_that_dies_out_leaves_the_run_at_rest():
    limit = limit_of(scalar("x*(sin(t) - 0.1 - x)"))
    assert (limit.kind, limit.absent.tolist()) == ("equilibrium", [True])


@pytest.mark.parametrize(
    ("rate", "more", "cause"),
    [
        ("2 + sin(t) + sin(pi*t) - x", "", "incommensurate"),
        ("1 + sin(w*t) - x", "", "stand still"),
        ("exp(-t) + sin(t) - x", "", "not seen to be periodic"),
        ("sin(t) - x", "impulses: [{every: 1, set: {x: x/2}}]", "seasons and impulses whose"),
    ],
)
def test_what_has_no_period_is_refused_by_name(rate, more, cause):
    with pytest.raises(UnsupportedModel, match=cause):
        find_orbit(scalar(rate, "{w: 0}" if "w" in rate else "{}", more))
