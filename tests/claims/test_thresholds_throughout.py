"""Each command and kind of check decides a model with a threshold, or refuses it by name."""

import json
import math

import pytest
from support import checked

from lagcheck.cli import main

PEST = """
equations: {x: x*(1 - x/K)}
parameters: {K: 1, h: 0.5, p: 0.5}
history: {x: 0.25}
impulses: [{when: x > h, set: {x: (1 - p)*x}}]
"""
"""It fires at every multiple of log 3 = 1.0986123."""
VOLTERRA = """
equations: {x: x*(1 - 0.3*y), y: y*(0.1*x - 0.8)}
parameters: {h: 5, p: 0.5, q: 1}
history: {x: 2.5, y: 2}
impulses: [{when: x > h, set: {x: (1 - p)*x, y: y + q}}]
"""
SPRAYED = """
equations: {x: x*(1 - x - y), y: y*(2*x - 0.5)}
parameters: {k: 0.5}
history: {x: 0.25, y: 0.1}
impulses: [{when: x > 0.5, set: {x: x/2, y: (1 - k)*y}}]
"""
"""Rare predators have the multiplier (1 - k)*1.5^2/sqrt(3), which is 1 at k = 0.2301996."""
REPELLING = """
equations: {x: 1, y: y}
parameters: {c: 1}
history: {x: 0, y: 3}
impulses: [{when: x > 1, set: {x: 0, y: y - c}}]
"""
"""The successor of y is e*(y - c), so there is a cycle with the multiplier e if c > 0."""
LOGISTIC_MAP = """
equations: {x: 1, y: 0}
parameters: {r: 3.2}
history: {x: 0, y: 0.3}
impulses: [{when: x > 2, set: {x: 0, y: r*y*(1 - y)}}]
"""
HUTCHINSON = """
equations: {x: x*(1 - x(t - tau))}
parameters: {tau: 1, h: 3}
history: {x: 0.5}
impulses: [{when: x > h, set: {x: x/2}}]
"""
SIS = """
equations: {S: 1 - S - b*S*I, I: b*S*I - 2*I}
parameters: {b: 6}
history: {S: 0.9, I: 0.01}
impulses: [{when: I > 0.1, set: {I: I/2}}]
"""


def volterra_cycle(q):
    """The predators before a firing, and the multiplier, from the first integral."""
    y = q / math.expm1(-0.25 + 0.8 * math.log(2) + 0.3 * q)
    return y, (1 / (y + q) - 0.3) / (1 / y - 0.3)


BEFORE, MULTIPLIER = volterra_cycle(1)
RUN = "check: {kind: run, until: 10}, printed: "
STABLE = "check: {kind: stability, order: 1, stable: true"
OVER = "theorem: {over: {h: [0.3, 2], p: [0.1, 0.9]}, "


@pytest.mark.parametrize(
    ("model", "claim", "verdict"),
    [
        (PEST, RUN + "{firings: 9, firing_time: [1.0986, 2.1972], x: 0.271679}", "reproduced"),
        (PEST, RUN + "{firings: 10}", "differs"),
        (PEST, "parameters: {h: 2}, " + RUN + "{firing_time: 1.0986}", "differs"),
        (PEST, "parameters: {h: 2}, " + RUN + "{firings: 0}", "reproduced"),
        (PEST, "check: cycle, printed: {order: 1, period: 1.0986, x_after: 0.2500}", "reproduced"),
        (PEST, "check: cycle, printed: {order: 2}", "differs"),
        (PEST, "parameters: {h: 1.1}, check: {kind: cycle, order: 1}", "refuted"),
        (PEST, "check: {kind: limit, to: {x: 1}}", "refuted"),
        (PEST, "parameters: {h: 1.1}, check: {kind: limit, to: {x: 1}}", "supported"),
        (PEST, "check: extinction", "refuted"),
        (PEST, "check: chaos", "refuted"),
        (PEST, "check: equilibrium, printed: {x: 1.000}", "reproduced"),
        (PEST, "parameters: {h: 1}, check: {kind: stability, stable: true}", "unchecked"),
        (PEST, "history: {x: 0.6}, check: cycle", "unchecked"),
        (PEST, "history: {x: 0.6}, check: extinction", "refuted"),
        (PEST, "history: {x: 3}, check: cycle", "unchecked"),
        (
            PEST,
            "check: {kind: optimum, maximise: x*(1 - x), vary: {h: [0.3, 0.95]}}, "
            "holds: [h > 0.6, h < 0.7]",
            "supported",
        ),
        (
            PEST,
            "check: {kind: optimal control, maximise: p*x, control: p, discount: 0.1}, "
            "printed: {x: 0.5}",
            "unchecked",
        ),
        (PEST, "check: {kind: formula, jump of: x, right: -p*x}", "reproduced"),
        (
            VOLTERRA,
            f"{STABLE}}}, printed: {{multiplier: {MULTIPLIER:.6f}, "
            f"y_before: {BEFORE:.6f}, y_after: {BEFORE + 1:.6f}}}",
            "reproduced",
        ),
        (VOLTERRA, "check: {kind: stability, stable: true}", "supported"),
        (VOLTERRA, "check: {kind: stability, stable: false}", "refuted"),
        (SPRAYED, STABLE + ", near: {y: 0}}, printed: {multiplier: 0.649519}", "reproduced"),
        (SPRAYED, "parameters: {k: 0.1}, " + STABLE + ", near: {y: 0}}", "refuted"),
        (
            SPRAYED,
            "check: {kind: critical, order: 1, near: {y: 0}, vary: {k: [0.1, 0.9]}}, "
            "printed: {k: 0.23020}",
            "reproduced",
        ),
        (
            SPRAYED,
            "check: {kind: bifurcation, type: transcritical, vary: {k: [0.1, 0.9]}}, "
            "printed: {k: 0.23020}",
            "reproduced",
        ),
        (REPELLING, STABLE + "}", "refuted"),
        (REPELLING, "check: {kind: cycle, order: 1}, printed: {multiplier: 2.71828}", "reproduced"),
        (
            LOGISTIC_MAP,
            "check: cycle, printed: {order: 2, y_after: [0.79946, 0.51304]}",
            "reproduced",
        ),
        (
            LOGISTIC_MAP,
            "check: {kind: cycle, order: 1}, printed: {multiplier: -1.2000}",
            "reproduced",
        ),
        (
            LOGISTIC_MAP,
            "check: {kind: stability, order: 2}, printed: {multiplier: 0.1600}",
            "reproduced",
        ),
        (LOGISTIC_MAP, STABLE + "}", "refuted"),
        (
            LOGISTIC_MAP,
            "check: {kind: bifurcation, type: flip, order: 1, vary: {r: [2.5, 3.5]}}, "
            "printed: {r: 3.0000}",
            "reproduced",
        ),
        (
            LOGISTIC_MAP,
            "check: {kind: critical, order: 1, vary: {r: [2.5, 3.5]}}, "
            "printed: {r: 3.0000, crossings: 1}",
            "reproduced",
        ),
        (
            HUTCHINSON,
            "check: {kind: hopf, vary: {tau: [0, 3]}}, printed: {tau: 1.5708}",
            "reproduced",
        ),
        (
            HUTCHINSON,
            "check: {kind: critical, vary: {tau: [0, 3]}}, printed: {tau: 1.5708}",
            "reproduced",
        ),
        (HUTCHINSON, "parameters: {tau: 2}, check: cycle, printed: {order: 0}", "reproduced"),
        (
            HUTCHINSON,
            "parameters: {tau: 2, h: 2.8}, check: cycle, printed: {x_max: 2.8000}",
            "reproduced",
        ),
        (SIS, "check: {kind: r0, infected: [I]}, printed: {R0: 3.000}", "reproduced"),
        (PEST, OVER + "if: [h < K], then: {tends to cycle: 1}}", "supported"),
        (PEST, OVER + "then: {tends to cycle: 1}}", "refuted"),
        (PEST, OVER + "if: [h > K], then: {tends to: {x: K}}}", "supported"),
        (PEST, OVER + "then: {tends to: {x: K}}}", "refuted"),
        (PEST, OVER + "then: {always: [x <= 0.9*h]}}", "refuted"),
        (PEST, OVER + "then: {eventually: [x >= h*(1 - p/2)]}}", "refuted"),
        (PEST, OVER + "then: stable}", "unchecked"),
        (PEST, OVER + "at: positive, then: stable}", "supported"),
        (REPELLING, "theorem: {over: {c: [-1, 1]}, then: {has cycle: 1}}", "refuted"),
        (REPELLING, "theorem: {over: {c: [0.1, 1]}, then: {stable cycle: 1}}", "refuted"),
        (
            LOGISTIC_MAP,
            "theorem: {over: {r: [2, 3.4]}, histories: {y: [0.1, 0.9]}, then: {tends to cycle: 1}}",
            "refuted",
        ),
    ],
    ids=lambda value: value[:90] if "equations" not in value else "",
)
def test_claims(tmp_path, model, claim, verdict):
    [record] = checked(tmp_path, model, claim)
    assert (record.verdict, record.problems) == (verdict, []), record.evidence


@pytest.mark.parametrize(
    ("model", "command", "keys", "value"),
    [
        (PEST, "simulate --until 10", ["firings", 8, "t"], 9 * math.log(3)),
        (PEST, "equilibria", ["equilibria", 1, "virtual"], True),
        (PEST, "orbit", ["period"], math.log(3)),
        (SPRAYED, "branch --vary k=0.1:0.9", ["points", 0, "value"], 1 - math.sqrt(3) / 2.25),
        (SIS, "r0 --infected I", ["R0"], 3),
        (HUTCHINSON, "hopf --vary tau=0:3", ["hopf", 0, "value"], math.pi / 2),
    ],
)
def test_commands(tmp_path, capsys, model, command, keys, value):
    name, *options = command.split()
    (path := tmp_path / "model.yaml").write_text(model)
    assert main([name, str(path), *options, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    for key in keys:
        found = found[key]
    assert found == pytest.approx(value, 1e-6)
