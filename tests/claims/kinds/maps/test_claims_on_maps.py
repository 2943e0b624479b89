"""Each kind of check on maps, with true claims and false ones. The values are closed forms."""

import re
from textwrap import dedent

import pytest
from support import checked, write_bare_paper

from lagcheck.claims.kinds import KINDS
from lagcheck.claims.verdicts import check_paper
from lagcheck.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*is never used")

MODELS = {
    "logistic": "{next: {x: r*x*(1 - x)}, parameters: {r: 3.2}, history: {x: 0.2}}",
    "holt": "{next: {x: r*x/(1 + (r - 1)*x/K)}, parameters: {r: 2, K: 10}, history: {x: 1}}",
    "smith": "{next: {x: r*x*(1 - x(t - 1))}, parameters: {r: 1.9}, history: {x: 0.1}}",
    "levin": "{next: {x: x*exp(r*(1 - x(t - k)))}, parameters: {r: 0.3, k: 2}, history: {x: 0.5}}",
    "seasons": "{next: {x: (b + a*(-1)^t)*x/(1 + x)}, parameters: {a: 1, b: 3}, history: {x: 1}}",
    "waves": "{next: {x: (b + cos(pi*t))*x/(1 + x)}, parameters: {b: 3}, history: {x: 1}}",
    "prey": """
        next: {x: a*x*(1 - x) - x*y, y: b*x*y}
        parameters: {a: 2, b: 3}
        history: {x: 0.3, y: 0.2}""",
    "sir": """
        next:
          S: S + A - beta*S*I - mu*S
          I: beta*S*I + (1 - mu - g)*I
          R: g*I + (1 - mu)*R
        parameters: {A: 0.1, beta: 0.6, mu: 0.1, g: 0.2}
        history: {S: 0.9, I: 0.1, R: 0}""",
    "seir": """
        next:
          S: A + p*S*exp(-beta*I)
          E: p*S*(1 - exp(-beta*I)) + p*(1 - k)*E
          I: p*k*E + p*(1 - g)*I
        parameters: {A: 1, p: 0.9, beta: 0.1, k: 0.5, g: 0.5}
        history: {S: 9, E: 0, I: 1}""",
    "implicit": """
        next: {S: (S + h*A)/(1 + h*(mu + beta*I)), I: I*(1 + h*beta*S)/(1 + h*(mu + g))}
        parameters: {A: 0.1, beta: 0.6, mu: 0.1, g: 0.2, h: 2}
        history: {S: 0.9, I: 0.1}""",
    "stages": """
        next: {J: b*A/(1 + A), A: s*J/(1 + J) + p*A}
        parameters: {b: 3, s: 0.4, p: 0.5}
        history: {J: 1, A: 1}""",
    "fishery": """
        next: {x: x + r*x*(1 - x/K) - E*x}
        parameters: {r: 0.8, K: 100, E: 0.1}
        history: {x: 50}""",
    "whales": """
        next: {x: s*x + r*x(t - k)*(1 - x(t - k)) - h}
        parameters: {s: 0.9, r: 0.5, k: 2, h: 0.01}
        history: {x: 0.5}""",
}
DISCOUNTED = "check: {kind: optimal control, maximise: E*x, control: E, discount: 0.1}"
LATE = "check: {kind: optimal control, maximise: h*1.1^(-t), control: h, discount: 0.1}"


def formula(text):
    return f"check: {{kind: formula, {text}}}"


RUNS = [
    ("logistic", "check: cycle, printed: {period: 2, multiplier: 0.1600}", "reproduced"),
    ("logistic", "check: cycle, printed: {x: [0.7995, 0.5130], x_mean: 0.65625}", "reproduced"),
    ("logistic", "check: cycle, printed: {x: [0.7995, 0.5230]}", "differs"),
    ("logistic", "check: cycle, printed: {period: 4}", "differs"),
    ("logistic", "parameters: {r: 3.84}, check: cycle, printed: {period: 3}", "reproduced"),
    ("logistic", "parameters: {r: 2.9}, check: cycle", "refuted"),
    ("logistic", "parameters: {r: 3.9}, check: cycle", "unchecked"),
    ("seasons", "check: cycle, printed: {period: 2, x: [1.400000, 2.333333]}", "reproduced"),
    (
        "waves",
        "check: {kind: stability, stable: true}, printed: {multiplier: 0.125000}",
        "reproduced",
    ),
    ("logistic", "check: limit, printed: {x_max: 0.79946, period: 2}", "reproduced"),
    ("logistic", "check: {kind: limit, to: {x: 1 - 1/r}}", "refuted"),
    ("logistic", "parameters: {r: 2.999}, check: {kind: limit, to: {x: 1 - 1/r}}", "supported"),
    (
        "logistic",
        "parameters: {r: 4}, check: limit, printed: {x_mean: 0.50, x_max: 1.000}",
        "reproduced",
    ),
    ("logistic", "parameters: {r: 0.99}, check: extinction", "supported"),
    ("logistic", "parameters: {r: 1.01}, check: extinction", "refuted"),
    ("smith", "parameters: {r: 2.3}, check: extinction", "supported"),
    (
        "prey",
        "parameters: {b: 1.9}, check: {kind: extinction, dies: [y], survives: [x]}",
        "supported",
    ),
    ("prey", "parameters: {b: 2.1}, check: {kind: extinction, dies: [y]}", "refuted"),
    ("logistic", "parameters: {r: 4}, check: chaos, printed: {exponent: 0.693}", "reproduced"),
    ("logistic", "parameters: {r: 4}, check: chaos, printed: {exponent: 0.5}", "differs"),
    ("logistic", "check: chaos, printed: {exponent: -0.9163}", "reproduced"),
    ("logistic", "parameters: {r: 3.83}, check: chaos", "refuted"),
    ("logistic", "parameters: {r: 2}, check: chaos", "refuted"),
    ("smith", "parameters: {r: 2.1}, check: chaos", "refuted"),
    (
        "holt",
        "check: {kind: run, until: 3, at: [1, 2]}, printed: {x: [1.818, 3.077]}",
        "reproduced",
    ),
    ("holt", "check: {kind: run, until: 3}, printed: {x: 4.706, x_max_time: 3}", "reproduced"),
    ("holt", "check: {kind: run, until: 3}, printed: {x: 3.077}", "differs"),
    ("holt", "check: {kind: run, until: 9, first: {n: x > 5}}, printed: {n: 4.000}", "reproduced"),
    (
        "holt",
        "check: {kind: run, until: 30, within: 1%}, printed: {settling_time: 10.00}",
        "reproduced",
    ),
    (
        "logistic",
        "parameters: {r: 3.9}, check: {kind: run, until: 200}, printed: {x: 0.123}",
        "unchecked",
    ),
]
FORMULAS = [
    ("prey", formula("equilibrium: {x: 1/b, y: a - 1 - a/b}"), "reproduced"),
    ("prey", formula("equilibrium: {x: 1/b, y: a - a/b}"), "differs"),
    ("prey", formula("jacobian: [[a - 2*a*x - y, -x], [b*y, b*x]]"), "reproduced"),
    ("prey", formula("jacobian: [[a - 2*a*x - y - 1, -x], [b*y, b*x - 1]]"), "differs"),
    ("prey", formula("at: positive, left: trace, right: 2 - a/b"), "reproduced"),
    ("prey", formula("at: positive, left: determinant, right: a - 2*a/b"), "reproduced"),
    ("prey", formula("characteristic: lambda^2 - (2 - a/b)*lambda + a - 2*a/b"), "reproduced"),
    ("prey", formula("characteristic: lambda^2 + (2 - a/b)*lambda + a - 2*a/b"), "differs"),
    ("prey", formula("at: positive, coefficients: {lambda: a/b - 2}"), "reproduced"),
    ("smith", formula("characteristic: lambda^2 - lambda + r - 1"), "reproduced"),
    ("smith", formula("characteristic: lambda^2 - lambda + r"), "differs"),
    ("smith", formula("at: positive, coefficients: {lambda: -1, 1: r - 1}"), "reproduced"),
    ("smith", formula("at: positive, jacobian: {0: [[1]], 1: [[1 - r]]}"), "reproduced"),
    ("smith", formula("at: positive, jacobian: [[1, 1 - r], [1, 0]]"), "reproduced"),
    ("levin", formula("at: {x: 1}, characteristic: lambda^(k + 1) - lambda^k + r"), "reproduced"),
    ("levin", formula("at: {x: 1}, characteristic: lambda^k - lambda^(k - 1) + r"), "differs"),
    ("levin", formula("at: {x: 1}, characteristic: lambda^(k + 1) - lambda^k - r"), "differs"),
    ("levin", formula("at: {x: 1}, frequency: omega - r"), "unchecked"),
    ("holt", formula("for any: [c], solution: {x: K/(1 + c*r^(-n))}"), "reproduced"),
    ("holt", formula("for any: [c], solution: {x: K/(1 + c*exp(-r*t))}"), "differs"),
    ("holt", formula("derivative of: 1/x, right: (r - 1)*(1/K - 1/x)/r"), "reproduced"),
    ("holt", formula("derivative of: 1/x, right: (r - 1)*(1/K - 1/x)"), "differs"),
    ("sir", formula("derivative of: S + I + R, right: A - mu*(S + I + R)"), "reproduced"),
    ("prey", formula("divergence with: 1/(x*y), sign: negative"), "unchecked"),
]
NUMBERS = [
    ("sir", "check: {kind: r0, infected: [I], formula: beta*A/(mu*(mu + g))}", "reproduced"),
    ("sir", "check: {kind: r0, infected: [I], formula: beta*A/(mu*g)}", "differs"),
    ("sir", "check: {kind: r0, infected: [I]}, printed: {R0: 2.0000}", "reproduced"),
    ("sir", "check: {kind: r0, infected: [I]}, printed: {R0: 3.0000}", "differs"),
    ("seir", "check: {kind: r0, infected: [E, I]}, printed: {R0: 1.33884}", "reproduced"),
    ("implicit", "check: {kind: r0, infected: [I]}, printed: {R0: 2.0000}", "reproduced"),
    ("stages", "check: {kind: r0, infected: [J, A]}, printed: {R0: 2.4000}", "reproduced"),
    ("waves", "check: {kind: r0, infected: [x]}, printed: {R0: 2.828427}", "reproduced"),
    (
        "fishery",
        "check: {kind: optimum, maximise: E*x, vary: {E: [0, 1]}}, printed: {E: 0.40000}",
        "reproduced",
    ),
    (
        "logistic",
        "check: {kind: optimum, maximise: x, vary: {r: [2, 3.4]}}, printed: {optimum: 0.667}",
        "reproduced",
    ),
    ("fishery", f"{DISCOUNTED}, printed: {{x: 43.7500, lambda_x: 1.10000}}", "reproduced"),
    ("fishery", f"{DISCOUNTED}, printed: {{x: 50.00}}", "differs"),
    ("fishery", f"{DISCOUNTED}, printed: {{lambda_x: 1.0000}}", "unchecked"),
    ("whales", f"{LATE}, printed: {{x: 0.258000}}", "reproduced"),
    (
        "fishery",
        "check: {kind: bionomic, profit: E*(x - 20), control: E}, printed: {E: 0.6400}",
        "reproduced",
    ),
]
FIXED_POINTS = [
    ("logistic", "check: value, values: {m: 2 - r}, printed: {m: -1.20}", "reproduced"),
    ("logistic", "check: {kind: inequality, holds: [r > 3]}", "supported"),
    ("logistic", "check: equilibrium, printed: {x: 0.6875}", "reproduced"),
    ("logistic", "check: {kind: equilibria, are: [{x: 0}, {x: 1 - 1/r}]}", "supported"),
    ("logistic", "check: {kind: stability, stable: true}", "refuted"),
    ("logistic", "check: {kind: critical, vary: {r: [2, 4]}}, printed: {r: 3.0000}", "reproduced"),
    ("smith", "check: {kind: hopf, vary: {r: [1.5, 2.2]}}, printed: {r: 2.0000}", "reproduced"),
    ("levin", "check: {kind: frequencies, delay: k}, printed: {k: 5}", "reproduced"),
    (
        "logistic",
        "check: {kind: bifurcation, type: flip, vary: {r: [2, 3.2]}}, printed: {r: 3.000}",
        "reproduced",
    ),
    (
        "logistic",
        "check: {kind: solve, vary: {r: [1.5, 3]}, for: x = 0.5, of: equilibrium}, "
        "printed: {r: 2.000}",
        "reproduced",
    ),
]
CLAIMS = [*RUNS, *FORMULAS, *NUMBERS, *FIXED_POINTS]


def text_of(name):
    return dedent(MODELS[name])


@pytest.mark.parametrize(("model", "claim", "verdict"), CLAIMS)
def test_the_verdict(tmp_path, model, claim, verdict):
    [record] = checked(tmp_path, text_of(model), claim)
    assert (record.verdict, record.problems) == (verdict, []), record.evidence


def test_every_kind_is_tried():
    tried = " ".join(claim for _, claim, _ in CLAIMS)
    untried = {kind for kind in KINDS if not re.search(rf"(check|kind): {kind}\b", tried)}
    assert untried == {"sweep", "python", "none"}


def test_a_statement_over_a_sweep(tmp_path):
    claims = (f"check: {{kind: sweep, survives: {{x: r > {least}}}}}" for least in (1, 1.3))
    folder = write_bare_paper(tmp_path, text_of("logistic"), *claims)
    (folder / "paper.yaml").write_text("sweeps: {r: {vary: {r: [0.55, 3.75, 17]}, until: 50}}\n")
    assert [each.verdict for each in check_paper(folder).claims] == ["supported", "refuted"]


def test_a_time_between_two_steps_is_a_mistake(tmp_path):
    with pytest.raises(InputError, match=r"claims.yaml:2: .*'at' must be whole"):
        checked(tmp_path, text_of("holt"), "check: {kind: run, at: [1.5]}, printed: {x: [2]}")


def test_a_lag_cannot_be_optimised(tmp_path):
    claim = "check: {kind: optimum, maximise: x, vary: {k: [1, 5]}}, printed: {k: 2}"
    with pytest.raises(InputError, match="'k' counts the steps of a map"):
        checked(tmp_path, text_of("whales"), claim)
