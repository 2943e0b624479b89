"""The checks on a map's fixed points and bifurcations, each with true claims and false ones."""

import pytest
from support import checked

LOGISTIC = "{next: {x: r*x*(1 - x)}, parameters: {r: 2.8}, history: {x: 0.1}}"
DELAYED = "{next: {x: r*x*(1 - x(t - k))}, parameters: {r: 1.9, k: 1}, history: {x: 0.1}}"
CLARK = "{next: {x: a*x + b*x(t - k) + 1}, parameters: {a: 0.5, b: -0.4, k: 1}, history: {x: 1}}"
HARVESTED = "{next: {x: x + x*(1 - x) - h}, parameters: {h: 0.1}, history: {x: 1}}"
CUBIC = "{next: {x: r*x + s*x^3}, parameters: {r: 0.5, s: -1}, history: {x: 0.1}}"
RESONANT = "{next: {x: 1 + r*(1 - x(t - 1)) + (x - 1)^3}, parameters: {r: 0.5}, history: {x: 1}}"
SEASONAL = "{next: {x: (r + cos(pi*t))*x/(1 + x)}, parameters: {r: 2}, history: {x: 1}}"
STAGES = "{next: {J: 4*A/(1 + A), A: J/2 + s*A}, parameters: {s: 0.25}, history: {J: 1, A: 1}}"

YES, NO, OPEN = {"reproduced", "supported"}, {"differs", "refuted"}, {"unchecked"}


def point(name, span, more=""):
    return f"check: {{kind: bifurcation, type: {name}, vary: {{{span}}}{more}}}"


FLIP = point("flip", "r: [1.5, 4]")
HOPF = "check: {kind: hopf, vary: {r: [1.5, 2.5]}"
LAGS = "check: {kind: frequencies, delay: k"
CASES = [
    (LOGISTIC, "check: equilibrium, printed: {x: 0.6429}", YES),
    (LOGISTIC, "check: {kind: equilibria, are: [{x: 0}, {x: 1 - 1/r}]}", YES),
    (LOGISTIC, "check: {kind: equilibria, are: [{x: 0}]}", NO),
    (LOGISTIC, "check: {kind: stability, stable: true}, printed: {multiplier: -0.80}", YES),
    (LOGISTIC, "check: stability, printed: {multiplier: 0.80}", YES),
    (LOGISTIC, "check: stability, printed: {eigenvalues: [0.80]}", NO),
    (LOGISTIC, "check: stability, holds: [multipliers_1st = 2 - r]", YES),
    (LOGISTIC, "parameters: {r: 3.1}, check: {kind: stability, stable: true}", NO),
    (LOGISTIC, "parameters: {r: 3}, check: {kind: stability, stable: true}", OPEN),
    (
        LOGISTIC,
        "parameters: {r: 2}, check: {kind: stability, stable: true}, printed: {roots: [0]}",
        YES,
    ),
    (DELAYED, "check: stability, printed: {multipliers: [0.500 ± 0.806i]}", YES),
    (DELAYED, "check: stability, printed: {multiplier: 0.500 ± 0.806i}", YES),
    (DELAYED, "check: stability, printed: {spectral_radius: 0.9487}", YES),
    (DELAYED, "check: stability, printed: {roots: [0.500 ± 0.866i]}", NO),
    (DELAYED, "check: {kind: stability, near: {x: 0}}, printed: {eigenvalues: [0, 1.9]}", YES),
    (LOGISTIC, "check: {kind: critical, vary: {r: [1.5, 4]}}, printed: {r: 3.000}", YES),
    (LOGISTIC, "check: {kind: hopf, vary: {r: [1.5, 4]}}, printed: {r: 3.000}", NO),
    (LOGISTIC, f"{FLIP}, printed: {{r: 3.000, x: 0.6667, eigenvalues: [-1]}}", YES),
    (LOGISTIC, f"{FLIP}, printed: {{r: 2.800}}", NO),
    (LOGISTIC, f"{FLIP}, printed: {{r: 3.4495}}", YES),
    (LOGISTIC, f"{FLIP}, printed: {{r: 3.4459}}", NO),
    (LOGISTIC, f"{FLIP}, printed: {{r: 3.4495, x: 0.7101}}", NO),
    (LOGISTIC, f"{FLIP}, printed: {{r: [3.0000, 3.4495, 3.5441]}}", YES),
    (LOGISTIC, f"{FLIP}, printed: {{r: 3.900}}", OPEN),
    (LOGISTIC, point("flip", "r: [1.5, 4]", ", which: 2") + ", holds: [r = 1 + sqrt(6)]", YES),
    (LOGISTIC, point("flip", "r: [1.5, 2.9]"), NO),
    (LOGISTIC, point("flip", "r: [3.1, 3.5]", ", near: {x: 0.7}"), NO),
    (LOGISTIC, point("supercritical flip", "r: [1.5, 4]"), YES),
    (LOGISTIC, point("subcritical flip", "r: [1.5, 4]") + ", printed: {r: 3.0}", NO),
    (LOGISTIC, point("tangent", "r: [1.5, 4]") + ", printed: {r: 3.8284}", YES),
    (LOGISTIC, point("fold of cycles", "r: [3.7, 3.9]") + ", printed: {r: 3.8284}", YES),
    (LOGISTIC, point("fold", "r: [1.5, 4]") + ", printed: {r: 3.000}", NO),
    (LOGISTIC, point("transcritical", "r: [0.5, 2]", ", direction: forward"), YES),
    (HARVESTED, point("saddle-node", "h: [0, 1]") + ", printed: {h: 0.2500}", YES),
    (CUBIC, point("pitchfork", "r: [0.5, 1.5]", ", near: {x: 0}") + ", printed: {r: 1.000}", YES),
    (CUBIC, point("subcritical flip", "r: [-1.5, 0]", ", near: {x: 0}"), YES),
    (DELAYED, f"{HOPF}, direction: supercritical}}, printed: {{r: 2.000, omega: 1.0472}}", YES),
    (DELAYED, f"{HOPF}, direction: subcritical}}", NO),
    (DELAYED, f"{HOPF}}}, printed: {{eigenvalues: [0.500 ± 0.866i], crossing: 0.500}}", YES),
    (DELAYED, f"{HOPF}}}, holds: [lyapunov < 0]", YES),
    (DELAYED, f"{HOPF}}}, printed: {{lyapunov: -0.37}}", OPEN),
    (DELAYED, point("Neimark-Sacker", "r: [1.5, 2.5]") + ", printed: {r: 2.000}", YES),
    (DELAYED, point("Neimark-Sacker", "r: [1.5, 2.5]") + ", printed: {r: 2.100}", NO),
    (DELAYED, point("subcritical Neimark-Sacker", "r: [1.5, 2.5]"), NO),
    (DELAYED, point("flip", "r: [1.5, 2.5]"), NO),
    (DELAYED, "check: {kind: hopf, vary: {k: [0, 5]}}, printed: {k: 2}", OPEN),
    (RESONANT, point("supercritical Neimark-Sacker", "r: [0.5, 1.5]", ", near: {x: 1}"), OPEN),
    (DELAYED, f"{LAGS}}}, printed: {{k: 2}}", YES),
    (DELAYED, f"{LAGS}}}, printed: {{k: 4}}", NO),
    (DELAYED, f"{LAGS}}}, printed: {{k: 1}}", OPEN),
    (DELAYED, f"{LAGS}, stable: true}}", NO),
    (DELAYED, f"{LAGS}, stable: false, near: {{x: 0}}}}", YES),
    (CLARK, f"{LAGS}, stable: true}}, printed: {{gain: 0.800}}", YES),
    (CLARK, f"parameters: {{b: -0.6}}, {LAGS}, stable: true}}", NO),
    (CLARK, f"parameters: {{a: -0.5, b: 0.6}}, {LAGS}, stable: true}}", NO),
    (
        DELAYED,
        "check: {kind: solve, vary: {r: [1.5, 2.5]}, for: multiplier = 1, of: stability}, "
        "printed: {r: 2.000}",
        YES,
    ),
    (STAGES, point("transcritical", "s: [-1.5, 0]") + ", printed: {s: -1.000}", YES),
    (SEASONAL, point("transcritical", "r: [1.1, 3]") + ", printed: {r: 1.4142}", YES),
    (SEASONAL, "check: {kind: critical, vary: {r: [1.1, 3]}}, printed: {r: 1.5000}", NO),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all the claims, so that those on one model share its diagram."""
    return tmp_path_factory.mktemp("maps") / "paper"


@pytest.mark.parametrize(("model", "claim", "verdicts"), CASES, ids=[case[1] for case in CASES])
def test_a_claim_about_a_map(folder, model, claim, verdicts):
    [record] = checked(folder, model, claim)
    assert record.verdict in verdicts, record.evidence
