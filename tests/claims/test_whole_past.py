"""Each kind of check and of theorem, on models with kernels over the whole past."""

import pytest

from lagcheck.claims.verdicts import check_paper

GAMMA = "a^n*s^(n - 1)*exp(-a*s)/gamma(n)"
LOGISTIC = f"""\
equations:
  x: r*x*(1 - integral({GAMMA}*x(t - s), s, 0, inf)/K) - E*x
parameters: {{r: 1, K: 2, a: 1, n: 2, E: 0}}
history: {{x: 0.5}}
"""
STRONG = """\
equations:
  x: r*x*(1 - integral(a^2*s*exp(-a*s)*x(t - s), s, 0, inf)/K)
parameters: {r: 1, K: 2, a: 1}
history: {x: 0.5}
"""
EPIDEMIC = """\
equations:
  S: A - m*S - b*S*I
  I: b*integral(a*exp(-(a + m)*s)*S(t - s)*I(t - s), s, 0, inf) - g*I
parameters: {A: 1, m: 0.5, b: 3, a: 2, g: 1}
history: {S: 1, I: 0.1}
"""
RECRUITS = """\
equations:
  x: p*integral(a*exp(-a*s)*x(t - s), s, 0, inf) - x^2 - E*x
parameters: {p: 2, a: 1, E: 0.5}
history: {x: 1}
"""
HEAVY = """\
equations:
  x: r*x*(1 - integral(4*x(t - s)/(1 + s)^5, s, 0, inf))
parameters: {r: 1}
history: {x: 0.5}
"""
WEIBULL = """\
equations:
  x: b*integral(exp(-s^k)*x(t - s), s, 0, inf) - x - x^2
parameters: {b: 3, k: 1.5}
history: {x: 0.5}
"""
# With T = 1, omega^2*(1 + omega^2) = 1, and omega*tau = pi/2 - atan(omega).
DELAYED = """\
equations:
  x: x*(1 - integral(exp(-s/T)/T*x(t - tau - s), s, 0, inf))
parameters: {T: 1, tau: 1.15061414}
history: {x: 0.5}
"""
FREE = (
    "check: {kind: formula, at: {x: 0}, "
    "characteristic: 'lambda + 1 - b*integral(exp(-s^k - %s*s), s, 0, inf)'}"
)
FORMULA = "check: {kind: formula, at: positive, characteristic: '%s'}"
HOPF = "check: {kind: hopf, vary: {%s}}, "

# With the shape n, a pair of roots crosses at omega = a*tan(pi/(2*n)), r = omega/cos(pi/(2*n))^n.
CASES = [
    (LOGISTIC, "check: equilibrium, printed: {x: 2.000000}", "reproduced"),
    (
        LOGISTIC,
        "check: {kind: stability, stable: true}, printed: {growth: -0.122561}",
        "reproduced",
    ),
    (LOGISTIC, "check: stability, printed: {roots: [-0.1226 ± 0.7449i, -1.7549]}", "reproduced"),
    (LOGISTIC, "check: stability, printed: {roots: [-0.1226 ± 0.7449i, -1.0000]}", "differs"),
    (LOGISTIC, "parameters: {r: 3}, check: {kind: stability, stable: true}", "refuted"),
    (LOGISTIC, HOPF % "a: [0.1, 3]" + "printed: {a: 0.5000000, omega: 0.5000000}", "reproduced"),
    (
        LOGISTIC,
        HOPF % "n: [2.3, 2.8]" + "parameters: {r: 1.2341471}, printed: {n: 2.5000}",
        "reproduced",
    ),
    (LOGISTIC, HOPF % "r: [0.1, 5]" + "parameters: {n: 3}, printed: {r: 0.8888889}", "reproduced"),
    (LOGISTIC, "check: limit, printed: {x: 2.00000}", "reproduced"),
    (LOGISTIC, "check: limit, parameters: {n: 1.5}, printed: {x: 2.00000}", "reproduced"),
    (LOGISTIC, "check: limit, parameters: {a: -1}, printed: {x: 2.00000}", "unchecked"),
    (LOGISTIC, "check: cycle, parameters: {r: 2.1}", "supported"),
    (LOGISTIC, "check: cycle, parameters: {r: 1.5, n: 2.5}", "supported"),
    (LOGISTIC, "check: cycle", "refuted"),
    (STRONG, "check: chaos, parameters: {r: 2.1}", "refuted"),
    (
        LOGISTIC,
        "check: {kind: optimum, maximise: E*x, vary: {E: [0, 1]}}, printed: {E: 0.5000}",
        "reproduced",
    ),
    (
        LOGISTIC,
        "check: {kind: bifurcation, type: transcritical, vary: {E: [0, 2]}}, printed: {E: 1.000}",
        "reproduced",
    ),
    (LOGISTIC, FORMULA % "lambda*(lambda + a)^n + (r - E)*a^n", "reproduced"),
    (LOGISTIC, FORMULA % "lambda*(lambda + a)^n - (r - E)*a^n", "differs"),
    (LOGISTIC, FORMULA % "lambda*(lambda + a)^2 + (r - E)*a^2", "reproduced"),
    (STRONG, FORMULA % "lambda*(lambda + a)^2 + r*a^2", "reproduced"),
    (STRONG, FORMULA % "lambda^3 + 2*a*lambda^2 + a^2*lambda + r*a^2", "reproduced"),
    (
        STRONG,
        FORMULA % "lambda + r*integral(a^2*s*exp(-a*s)*exp(-lambda*s), s, 0, inf)",
        "reproduced",
    ),
    (STRONG, FORMULA % "lambda*(lambda + a)^2 + r*a", "differs"),
    (STRONG, "theorem: {if: [r < 2*a], then: stable}", "supported"),
    (STRONG, "theorem: {if: [r < 2.1*a], then: stable}", "refuted"),
    (STRONG, "theorem: {if: [r < 2.5*a], then: {tends to: {x: K}}}", "refuted"),
    (STRONG, "theorem: {if: [r = 3*a], then: {hopf: r}}", "refuted"),
    (
        EPIDEMIC,
        "check: {kind: r0, infected: [I], formula: a*b*A/(m*g*(a + m))}, printed: {R0: 4.800}",
        "reproduced",
    ),
    (EPIDEMIC, "check: {kind: r0, infected: [I], formula: b*A/(m*g)}", "differs"),
    (
        EPIDEMIC,
        "check: {kind: formula, at: positive, equilibrium: {S: g*(a + m)/(a*b)}}",
        "reproduced",
    ),
    (EPIDEMIC, "parameters: {b: 0.5}, check: {kind: extinction, dies: [I]}", "supported"),
    # The golden rule: p*a/(a + delta) - 2*x = delta.
    (
        RECRUITS,
        "check: {kind: optimal control, maximise: E*x, control: E, discount: 0.25}, "
        "printed: {x: 0.675000}",
        "reproduced",
    ),
    (RECRUITS, "theorem: {if: [E < p], then: {tends to: {x: p - E}}}", "supported"),
    (HEAVY, "check: {kind: stability, stable: true}", "supported"),
    (HEAVY, "check: stability, printed: {growth: -0.05}", "unchecked"),
    (WEIBULL, FREE % "lambda", "reproduced"),
    (WEIBULL, FREE % "2*lambda", "differs"),
    (LOGISTIC, FORMULA % "lambda + (r - E)*(a/(a + lambda))^n", "reproduced"),
    (LOGISTIC, FORMULA % "lambda*(1 + lambda/a)^n + r - E", "reproduced"),
    (DELAYED, HOPF % "T: [0, 3]" + "printed: {T: 1.0000, omega: 0.78615}", "reproduced"),
    (HEAVY, "check: limit, printed: {x: 1.000}", "reproduced"),
]


@pytest.mark.parametrize(("model", "claim", "verdict"), CASES, ids=[case[1] for case in CASES])
def test_a_claim_gets_its_verdict(tmp_path, model, claim, verdict):
    (tmp_path / "model.yaml").write_text(model)
    (tmp_path / "claims.yaml").write_text(f"claims: [{{id: one, where: here, says: it, {claim}}}]")
    [record] = check_paper(tmp_path).claims
    assert record.verdict == verdict, (record.evidence, record.problems, record.computed)
