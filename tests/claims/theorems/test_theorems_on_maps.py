"""Each conclusion and each quantity of a theorem, on maps, both true and false."""

import json

import numpy as np
import pytest

from lagcheck.claims.theorems.cases import Cases
from lagcheck.cli import main
from lagcheck.errors import InputError

pytestmark = [pytest.mark.usefixtures("briefly"), pytest.mark.filterwarnings("ignore:.*never used")]

RICKER = "{next: {x: x*exp(r*(1 - x/K))}, parameters: {r: 1.5, K: 1}, history: {x: 0.5}}"
LOGISTIC = "{next: {x: r*x*(1 - x)}, parameters: {r: 2}, history: {x: 0.5}}"
SMITH = "{next: {x: r*x*(1 - x(t - 1)/K)}, parameters: {r: 1.5, K: 1}, history: {x: 0.1}}"
LEVIN = "{next: {x: x*exp(r*(1 - x(t - k)))}, parameters: {r: 0.3, k: 2}, history: {x: 0.5}}"
PREY = """\
next: {x: a*x*(1 - x) - x*y, y: b*x*y}
parameters: {a: 2, b: 3}
history: {x: 0.3, y: 0.2}
"""
SEASONS = "{next: {x: (b + a*cos(pi*t))*x/(1 + x)}, parameters: {a: 0.2, b: 3}, history: {x: 1}}"
STAGES = """\
next: {J: b*A/(1 + A), A: s*J + p*A}
parameters: {b: 3, s: 0.4, p: 0.5}
history: {J: 1, A: 1}
"""
CLOSED = """\
next: {S: S - b*S*I + g*I, I: I + b*S*I - g*I}
parameters: {b: 0.8, g: 0.4}
history: {S: 0.99, I: 0.01}
"""
GROWING = "{next: {x: r*x + 1}, parameters: {r: 0.5}, history: {x: 1}}"

WIDE = "over: {r: [0.1, 3], K: [0.5, 2]}"
INSIDE = "histories: {x: [0, 1]}"
LAGS = "over: {r: [0.01, 3], k: [0, 6]}"
SWINGS = "over: {b: [0.6, 3], a: [0.1, 0.5]}"
RATES = "over: {b: [0.2, 5], s: [0.1, 0.9], p: [0.1, 0.9]}; let: {R: {r0: [J, A]}}"
ORIGIN = "over: {a: [0.1, 5]}; at: {x: 1 - 1/a, y: 0}"
CRITICAL = "over: {K: [0.5, 2]}; let: {c: {critical: r, between: [1.5, 2.5]}}"
NORMAL = (
    "over: {K: [0.5, 2]}; "
    "let: {l: {lyapunov: r, between: [1.5, 2.6]}, w: {frequency: r, between: [1.5, 2.6]}}"
)


@pytest.mark.parametrize(
    ("model", "theorem", "is_true"),
    [
        (RICKER, f"{WIDE}; if: [r < 2]; then: stable", True),
        (RICKER, f"{WIDE}; if: [r < 2.02]; then: stable", False),
        (RICKER, f"{WIDE}; if: [r > 2]; then: unstable", True),
        (RICKER, f"{WIDE}; if: [r > 0.9, r < 1.1]; then: unstable", False),
        (LEVIN, f"{LAGS}; if: [r < 2*cos(k*pi/(2*k + 1))]; then: stable", True),
        (LEVIN, f"{LAGS}; if: [r*k < 1.3, k > 0]; then: stable", False),
        (LEVIN, "if: [r*(k + 1) < 1.5]; then: {tends to: {x: 1}}", True),
        (RICKER, f"{WIDE}; if: [r < 2]; then: {{tends to: equilibrium}}", True),
        (RICKER, f"{WIDE}; if: [r < 2.1]; then: {{tends to: {{x: K}}}}", False),
        (
            LOGISTIC,
            "over: {r: [1.1, 2.9]}; histories: {x: [0, 1]}; then: {tends to: {x: 1 - 1/r}}",
            True,
        ),
        (LOGISTIC, "over: {r: [1.1, 2.9]}; then: {tends to: {x: 1 - 1/r}}", False),
        (LOGISTIC, f"over: {{r: [3, 1 + sqrt(6)]}}; {INSIDE}; then: {{tends to cycle: 2}}", True),
        (LOGISTIC, f"over: {{r: [3, 3.54]}}; {INSIDE}; then: {{tends to cycle: 2}}", False),
        (RICKER, f"{WIDE}; then: {{permanent: [x]}}", True),
        (LOGISTIC, "over: {r: [0.9, 3.9]}; histories: {x: [0, 1]}; then: {permanent: [x]}", False),
        (RICKER, f"{WIDE}; then: {{eventually: [x <= K*exp(r - 1)/r]}}", True),
        (RICKER, f"{WIDE}; then: {{eventually: [x <= 2*K]}}", False),
        (LOGISTIC, "over: {r: [1, 4]}; histories: {x: [0, 1]}; then: {always: [x >= 0]}", True),
        (LOGISTIC, "over: {r: [1, 4.4]}; histories: {x: [0, 1]}; then: {always: [x >= 0]}", False),
        (GROWING, "over: {r: [0.1, 0.99]}; then: bounded", True),
        (GROWING, "over: {r: [0.1, 1.2]}; then: bounded", False),
        (RICKER, "over: {K: [0.5, 2], r: 2}; then: {flip: r}", True),
        (RICKER, "over: {K: [0.5, 2], r: 2.02}; then: {flip: r}", False),
        (RICKER, "over: {K: [0.5, 2], r: 2}; then: {neimark-sacker: r}", False),
        (SMITH, "over: {K: [0.5, 2], r: 2}; then: {flip: r}", False),
        (PREY, "over: {b: [2.6, 6], a: b/(b - 2)}; then: {neimark-sacker: a}", True),
        (PREY, "over: {b: [2.6, 6], a: b/(b - 1.9)}; then: {hopf: a}", False),
        (RICKER, f"{WIDE}; then: {{holds: [multiplier = abs(1 - r)]}}", True),
        (RICKER, f"{WIDE}; then: {{holds: [multiplier < 1]}}", False),
        (RICKER, f"{WIDE}; if: [r > 2]; then: {{holds: [growth > 0, stable = 0]}}", True),
        (PREY, f"{ORIGIN}; if: [a > 1.5, a < 3]; then: {{holds: [outside = 1]}}", True),
        (PREY, f"{ORIGIN}; if: [a > 2.9]; then: {{holds: [least_multiplier > 1]}}", False),
        (
            SMITH,
            "over: {r: [1.1, 3]}; let: {q: {coefficient: 1}}; then: {holds: [q = r - 1]}",
            True,
        ),
        (RICKER, f"{CRITICAL}; then: {{holds: [1.99999 < c < 2.00001]}}", True),
        (SMITH, f"{NORMAL}; then: {{holds: [l < 0, abs(w - pi/3) < 1e-5]}}", True),
        (SMITH, f"{CRITICAL}; then: {{holds: [c > 2.1]}}", False),
        (
            CLOSED,
            "over: {b: [0.05, 1], g: [0.05, 1]}; if: [b > g]; then: {tends to: {I: 1 - g/b}}",
            True,
        ),
        (STAGES, f"{RATES}; if: [R < 1]; then: {{tends to: {{J: 0, A: 0}}}}", True),
        (STAGES, f"{RATES}; then: {{holds: [R = b*s]}}", False),
        (SEASONS, f"{SWINGS}; if: [b^2 - a^2 > 1]; then: {{tends to: orbit}}", True),
        (SEASONS, f"{SWINGS}; if: [b^2 - a^2 < 1]; at: {{x: 0}}; then: stable", True),
        (SEASONS, f"{SWINGS}; if: [b > 1]; at: {{x: 0}}; then: unstable", False),
        (RICKER, f"{WIDE}; then: {{for some: unstable}}", True),
    ],
)
def test_the_verdict(searched, model, theorem, is_true):
    claim = searched(model, *theorem.split("; "))
    assert claim.verdict == ("supported" if is_true else "refuted"), claim.evidence
    assert is_true or claim.counterexample["confirmed"]


def test_a_lag_takes_each_whole_value_in_its_range(stated):
    space = stated(LEVIN, LAGS, "then: stable").space
    cases = Cases(space, np.random.default_rng(0).random((200, len(space.axes))))
    assert set(cases["k"]) == set(range(7))


def test_a_flow_has_no_flip(stated):
    with pytest.raises(InputError, match="about the fixed point of a map"):
        stated(RICKER.replace("next", "equations"), "over: {K: [1, 2]}", "then: {flip: r}")


def test_examine_names_the_multiplier(paper_with, tmp_path, capsys):
    folder, plot = paper_with(RICKER, WIDE, "then: stable"), tmp_path / "run.png"
    assert main(["examine", str(folder), "c", "--set", "r=2.5", "--json", "--plot", str(plot)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["counterexample"]
    assert "the largest multiplier is -1.5, so the equilibrium is unstable." in found["seen"]
    assert plot.stat().st_size
