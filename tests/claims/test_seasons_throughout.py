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
MEASLES = """
equations: {S: 0.02*(1 - S) - beta*S*I, I: beta*S*I - 73.02*I}
definitions: {beta: 1250*(1 + 0.08*cos(2*pi*t))}
history: {S: 0.06, I: 0.001}
"""
"""A rare infection grows by exp(1177) in a year, which no float holds. R0 is 1250/73.02."""
BLOWFLIES = """
equations: {x: p*(1 + 0.6*cos(2*pi*t/T))*x(t - tau)*exp(-x(t - tau)) - d*x}
parameters: {d: 1, p: 1.1, T: 1, tau: 1}
history: {x: 0.1}
"""
"""R0 is p/d only if the delay is a whole number of periods."""
TOWN = """
equations: {S: S0 - S - beta*S*I/N, I: beta*S*I/N - g*I}
definitions: {beta: b*(1 + cos(2*pi*t)/2)}
parameters: {b: 3, g: 2, N: 1000, S0: 1000}
history: {S: 999, I: 1}
"""
RIVALS = """
equations: {x: x*(r - x - 2*y), y: y*(r - y - c*x)}
definitions: {r: 1 + cos(2*pi*t)/2}
parameters: {c: 2}
history: {x: 0.2, y: 0.5}
"""
"""Each excludes the other, and between them lies a saddle orbit with the means 1/3."""
ALLEE = "{equations: {x: x*((x - 0.2)*(1 - x) - 0.05 - 0.02*sin(2*pi*t))}, history: {x: 0.2}}"
"""Its orbits lie about 0, 0.27 and 0.93, and the second repels."""
MEMORY = """
equations:
  S: 1 + cos(t)/2 - S
  I: 3*integral(exp(-s)*I(t - s), s, 0, inf)/(1 + I*S) - 2*I
history: {S: 1, I: 0.1}
"""
"""A rare infection does not feel the seasons, so R0 is 3/2."""
STABLE = "check: {kind: stability, stable: "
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
        (SIS, OVER + "let: {R: {r0: [I]}}, then: {holds: [R < 1.5]}}", "refuted"),
        (SIS, R0 + ", formula: exp(b - 1 - g)}", "reproduced"),
        (SIS, R0 + ", formula: exp(b - 1.01 - g)}", "differs"),
        (MEASLES, STABLE + "true, near: {I: 0}}", "refuted"),
        (MEASLES, R0 + "}, printed: {R0: 17.119}", "reproduced"),
        (BLOWFLIES, "check: {kind: r0, infected: [x], formula: p/d}", "reproduced"),
        (
            BLOWFLIES,
            "parameters: {tau: 0.25}, check: {kind: r0, infected: [x], formula: p/d}",
            "differs",
        ),
        (TOWN, R0 + ", formula: b/g}", "reproduced"),
        (
            RIVALS,
            STABLE + "false, near: {x: 0.3, y: 0.4}}, printed: {x_mean: 0.3333}",
            "reproduced",
        ),
        (RIVALS, STABLE + "true, near: {x: 0.3, y: 0.4}}", "refuted"),
        (RIVALS, STABLE + "true, near: {x: 0}}", "supported"),
        (RIVALS, STABLE + "true}, printed: {y_mean: 1.000}", "reproduced"),
        (RIVALS, STABLE + "true}", "unchecked"),
        (ALLEE, STABLE + "false, near: {x: 0.28}}", "supported"),
        (ALLEE, STABLE + "false, near: {x: 0.8}}", "refuted"),
        (MEMORY, R0 + "}, printed: {R0: 1.5000}", "reproduced"),
        (RIVALS, "parameters: {c: 0.5}, " + STABLE + "true}", "supported"),
    ],
)
def test_claims(tmp_path, model, claim, verdict):
    [record] = checked(tmp_path, model, claim)
    assert record.verdict == verdict, record.evidence


def test_no_orbit_of_the_period_is_a_reason_and_no_failure(tmp_path):
    model = """
    equations: {x: x*(1 - x - y), y: -y}
    history: {x: 0.2, y: 0.1}
    impulses: [{every: 1, set: {y: y + 0.2}}, {when: x > 0.5, set: {x: x/2}}]
    """
    [record] = checked(tmp_path, model, STABLE + "true}")
    assert (record.verdict, record.problems) == ("unchecked", [])
    assert "no orbit" in record.evidence


def run(tmp_path, capsys, model, command):
    name, *options = command.split()
    (path := tmp_path / "model.yaml").write_text(model)
    return main([name, str(path), *options, "--json"]), capsys.readouterr()


@pytest.mark.parametrize(
    ("model", "command", "keys", "value"),
    [
        (STOCK, "orbit", ["period"], 1),
        (MEASLES, "orbit --near I=0", ["multipliers", 1, 0], 0.9801986733),
        (MEASLES, "r0 --infected I", ["R0"], 1250 / 73.02),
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
