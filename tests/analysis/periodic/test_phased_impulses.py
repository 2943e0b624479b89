"""Periodic impulses at two moments of the period, against the pest-free solution in closed form."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import checked

from lagcheck import parse_model, simulate
from lagcheck.analysis.orbits import find_orbit, orbit_of_impulses
from lagcheck.analysis.reproduction.periodic import periodic_generations
from lagcheck.analysis.second_solver import SecondSolution, tolerances_for
from lagcheck.cli import main
from lagcheck.errors import InputError

PEST = """\
equations:
  x: x*(a - b*x - c*y)
  y: y*(k*x - d)
parameters: {a: 1, b: 1, c: 1, k: 0.3, d: 0.5, p: 0.4, q: 0.3, mu: 1, l: 0.3, T: 1}
history: {x: 0.5, y: 1}
impulses:
  - every: T
    first: l*T
    set: {x: (1 - p)*x, y: (1 - q)*y}
  - every: T
    set: {y: y + mu}
"""
TOP = "mu/(1 - (1 - q)*exp(-d*T))"
COUNTER = """\
equations: {x: 0}
parameters: {T: 1, f: 0.25}
history: {x: 0}
impulses: [{every: T, first: f, set: {x: x + 1}}]
"""


def predators(t, model):
    """The pest-free solution, for 0 < t <= T."""
    d, q, mu, share, period = (model.parameters[name] for name in ("d", "q", "mu", "l", "T"))
    top = mu / (1 - (1 - q) * math.exp(-d * period))
    return top * np.exp(-d * t) * np.where(t <= share * period, 1, 1 - q)


def invasion(model):
    """The pest's multiplier on that solution."""
    a, c, d, p, q, share, period = (model.parameters[name] for name in "acdpqlT")
    lost = 1 - q * math.exp(-d * share * period) - (1 - q) * math.exp(-d * period)
    return (1 - p) * math.exp(a * period - c * predators(0.0, model) * lost / d)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(0.2, 3), st.floats(0, 7))
def test_a_run_jumps_at_the_first_time_and_each_period_after(period, first):
    run = simulate(parse_model(COUNTER).with_parameters(T=period, f=first), 10.0123)
    expected = np.arange(first, 10.0123, period)
    assert run.jump_times == pytest.approx(expected)
    assert run(10.0123)[0] == len(expected)


@pytest.mark.parametrize("share", [0, 0.3, 1, 2.6])
def test_both_solvers_agree_also_when_the_impulses_fall_together(share):
    run = simulate(parse_model(PEST).with_parameters(l=share, T=0.1), 3.005)
    second = SecondSolution(run.model, 3.005, tolerances_for(run))
    assert second(3.005) == pytest.approx(run(3.005), rel=1e-5)


@pytest.mark.parametrize(("share", "period"), [(0.3, 1), (0.9, 2), (1, 0.7)])
def test_the_pest_free_orbit_and_its_multiplier(share, period):
    model = parse_model(PEST).with_parameters(l=share, T=period).with_history({"x": 0})
    orbit, times = orbit_of_impulses(model), period * np.linspace(0.01, 0.99, 12)
    assert orbit(times)[:, 1] == pytest.approx(predators(times, model), rel=1e-7)
    assert orbit.multipliers_of(np.array([True, False]))[0] == pytest.approx(invasion(model))


def test_an_orbit_with_a_delay_a_late_first_impulse_and_a_start_is_where_the_run_ends():
    model = parse_model("""
    equations: {x: x*(1 - x(t - 0.45))}
    history: {x: 0.5}
    start: 0.2
    impulses: [{every: 1, first: 30.9, set: {x: x/2}}]""")
    orbit, times = find_orbit(model), np.linspace(0.03, 0.97, 9)
    assert orbit(times) == pytest.approx(simulate(model, 202, rtol=1e-10)(200.2 + times), rel=1e-6)


def test_r0_of_pulse_vaccination_does_not_depend_on_its_phase():
    model = parse_model("""
    equations: {S: 1 - S - 4*S*I, I: 4*S*I - 2*I}
    history: {S: 1, I: 0.1}
    impulses: [{every: 1, first: 0.4, set: {S: S/2}}]""")
    mean = 1 - 0.5 * (math.e - 1) / (math.e - 0.5)
    assert next(periodic_generations(model, ["I"])).value == pytest.approx(2 * mean)


def test_the_file_is_printed_back_and_typeset():
    model = parse_model(PEST)
    assert parse_model(str(model)).impulses == model.impulses
    assert r"\text{from}" in model._repr_latex_()


@pytest.mark.parametrize(
    ("impulse", "cause"),
    [
        ("at: 1, first: 2", "'first' goes with 'every'"),
        ("every: 1, first: x", "only numbers and parameters"),
        ("every: 1, first: -0.5", "t = -0.5 comes before the start"),
    ],
)
def test_a_mistake_in_the_first_time(impulse, cause):
    with pytest.raises(InputError, match=cause):
        simulate(
            parse_model(
                COUNTER.replace("every: T, first: f", impulse).replace("T: 1, f: 0.25", "")
            ),
            1,
        )


def test_claims_on_the_closed_form(tmp_path):
    def solution(later, change="l*T"):
        formula = f"{TOP}*exp(-d*(t - n*T))*where(t - n*T < {change}, 1, {later})"
        return f"check: {{kind: formula, solution: {{x: 0, y: '{formula}'}}}}"

    claims = checked(tmp_path, PEST, solution("1 - q"), solution("1 - p"), solution("1 - q", "T/2"))
    assert [claim.verdict for claim in claims] == ["reproduced", "differs", "unchecked"]


def test_claims_on_the_closed_form_of_one_impulse_with_a_phase(tmp_path):
    model = """
    equations: {y: -d*y}
    parameters: {d: 0.5, l: 0.3, T: 1}
    history: {y: 1}
    impulses: [{every: T, first: l*T, set: {y: y + 1}}]"""
    claims = [
        f"check: {{kind: formula, solution: {{y: exp(-d*(t - {last}))/(1 - exp(-d*T))}}}}"
        for last in ("(n + l)*T", "(n + l - 1)*T", "n*T")
    ]
    verdicts = [claim.verdict for claim in checked(tmp_path, model, *claims)]
    assert verdicts == ["reproduced", "reproduced", "differs"]


def test_claims_on_the_orbit_and_its_threshold(tmp_path):
    longest, phase, true, false = checked(
        tmp_path,
        PEST,
        "check: {kind: critical, vary: {T: [1, 4]}, near: {x: 0}}, holds: [T > 1]",
        "parameters: {T: 2.2}, check: {kind: critical, vary: {l: [0.05, 0.95]}, near: {x: 0}}, "
        "holds: [l > 0]",
        "check: {kind: stability, near: {x: 0}, stable: true}",
        "parameters: {T: 4}, check: {kind: stability, near: {x: 0}, stable: true}",
    )
    model = parse_model(PEST)
    assert invasion(model.with_parameters(T=longest.computed["T"])) == pytest.approx(1)
    assert invasion(model.with_parameters(T=2.2, l=phase.computed["l"])) == pytest.approx(1)
    assert (true.verdict, false.verdict) == ("supported", "refuted")


def test_a_theorem_of_eradication_that_forgets_the_sprayed_predators_is_refuted(tmp_path):
    [claim] = checked(
        tmp_path,
        PEST,
        "theorem: {over: {l: [0.05, 0.95], T: [1, 4]}, at: {x: 0}, then: stable, "
        "if: ['a*T - c*mu/d < log(1/(1 - p))']}",
    )
    assert claim.verdict == "refuted"


def test_a_branch_follows_the_phase_over_its_whole_range(tmp_path, capsys):
    (tmp_path / "model.yaml").write_text(PEST.replace("T: 1}", "T: 4}"))
    assert main(["branch", str(tmp_path / "model.yaml"), "--vary", "l=0.1:0.9"]) == 0
    said = capsys.readouterr()
    assert ["orbit", "stable", "0.1", "0.9"] in [row.split() for row in said.out.splitlines()]
    assert "cannot be followed" not in said.out + said.err
