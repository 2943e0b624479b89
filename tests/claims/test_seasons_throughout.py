"""Each command and kind of check decides a seasonal model, or refuses it by name."""

import json

import pytest
from support import checked

from lagcheck.cli import main

STOCK = """
equations:
  x: x*(where(mod(t, 1) < w, r, -1) - E - x)
parameters: {r: 3, w: 0.5, E: 0.2}
history: {x: 1}
"""
"""The mean rate of growth is 1 - E, which is also the mean stock."""
SIS = """
equations: {S: 1 - S - beta*S*I + g*I, I: beta*S*I - (1 + g)*I}
definitions: {beta: b*(1 + a*cos(2*pi*t))}
parameters: {b: 3, a: 0.5, g: 1}
history: {S: 0.9, I: 0.1}
"""
CLOSED = """
equations: {S: I - beta*S*I, I: beta*S*I - I}
definitions: {beta: b*(1 + cos(2*pi*t)/2)}
parameters: {b: 1.2}
history: {S: 0.5, I: 0.5}
"""
"""Without the infection the population is still 1, so R0 is b."""
IDLE = """
equations: {x: x*(1 + a*sin(t) - x(t - tau))}
parameters: {a: 0, tau: 1}
history: {x: 0.5}
"""
CRITICAL = "check: {kind: critical, vary: {E: [0, 2]}}, printed: "
R0 = "check: {kind: r0, infected: [I]"
OVER = "theorem: {over: {b: [1, 4]}, "


@pytest.mark.parametrize(
    ("model", "claim", "verdict"),
    [
        (STOCK, "check: cycle, printed: {period: 1.000, x_mean: 0.8000}", "reproduced"),
        (STOCK, "check: cycle, printed: {period: 2.000}", "differs"),
        (STOCK, "check: stability, printed: {multiplier: 0.449329}", "reproduced"),
        (STOCK, "check: {kind: stability, stable: true, near: {x: 0}}", "refuted"),
        (SIS, "check: {kind: stability, stable: false, near: {I: 0}, against: [I]}", "supported"),
        (STOCK, CRITICAL + "{E: 1.00000}", "reproduced"),
        (STOCK, CRITICAL + "{E: 1.20000}", "differs"),
        (STOCK, "check: extinction", "refuted"),
        (STOCK, "parameters: {E: 1.1}, check: {kind: limit, to: {x: 0}}", "supported"),
        (STOCK, "check: {kind: limit, to: {x: 0.8}}", "refuted"),
        (STOCK, "check: chaos", "refuted"),
        (
            STOCK,
            "check: {kind: optimum, maximise: E*x, vary: {E: [0, 0.9]}}, printed: {E: 0.5000}",
            "reproduced",
        ),
        (STOCK, "check: equilibrium, printed: {x: 0.8}", "unchecked"),
        (STOCK, "check: {kind: hopf, vary: {E: [0, 2]}}", "unchecked"),
        (SIS, R0 + "}, printed: {R0: 1.5000}", "reproduced"),
        (SIS, R0 + "}, printed: {R0: 2.2500}", "differs"),
        (SIS, R0 + ", formula: b/(1 + g)}", "reproduced"),
        (SIS, R0 + ", formula: b*(1 - a)/(1 + g)}", "differs"),
        (IDLE, "check: {kind: hopf, vary: {tau: [0, 3]}}, printed: {tau: 1.5708}", "reproduced"),
        (CLOSED, R0 + "}, printed: {R0: 1.2000}", "reproduced"),
        (CLOSED, "check: {kind: stability, stable: false, near: {I: 0}}", "supported"),
        (
            CLOSED,
            "check: {kind: critical, vary: {b: [0.5, 3]}, near: {I: 0}}, printed: {b: 1.000}",
            "reproduced",
        ),
        (IDLE, "check: equilibrium, printed: {x: 1.000}", "reproduced"),
        (IDLE, "parameters: {tau: 2}, check: cycle", "supported"),
        (SIS, OVER + "at: {S: 1, I: 0}, if: [b < 2 + g], then: stable}", "refuted"),
        (SIS, OVER + "if: [b > 1.1 + g], then: {tends to: orbit}}", "supported"),
        (SIS, OVER + "if: [b > g], then: {tends to: orbit}}", "refuted"),
        (SIS, OVER + "let: {R: {r0: [I]}}, if: [R > 1], then: {permanent: [I]}}", "unchecked"),
    ],
)
def test_claims(tmp_path, model, claim, verdict):
    [record] = checked(tmp_path, model, claim)
    assert record.verdict == verdict, record.evidence


def run(tmp_path, capsys, model, command):
    name, *options = command.split()
    (path := tmp_path / "model.yaml").write_text(model)
    return main([name, str(path), *options, "--json"]), capsys.readouterr()


@pytest.mark.parametrize(
    ("model", "command", "keys", "value"),
    [
        (STOCK, "orbit", ["period"], 1),
        (STOCK, "orbit --near x=0", ["multipliers", 0, 0], 2.225540928),
        (STOCK, "branch --vary E=0:2", ["points", 0, "value"], 1),
        (CLOSED, "orbit --near I=0", ["max", "S"], 1),
        (SIS, "r0 --infected I", ["R0"], 1.5),
        (IDLE, "hopf --vary tau=0:3", ["hopf", 0, "value"], 1.570796327),
        (IDLE, "orbit --set tau=1.6", ["multipliers", 0, 0], 1),
    ],
)
def test_commands(tmp_path, capsys, model, command, keys, value):
    status, output = run(tmp_path, capsys, model, command)
    found = json.loads(output.out)
    for key in keys:
        found = found[key]
    assert (status, found) == (0, pytest.approx(value, 1e-6))


@pytest.mark.parametrize("command", ["equilibria", "hopf --vary E=0:1"])
def test_commands_on_equilibria_refuse(tmp_path, capsys, command):
    status, output = run(tmp_path, capsys, STOCK, command)
    assert status == 2
    assert "depends on t itself" in output.err
