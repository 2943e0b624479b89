import math

import pytest
from support import MODEL, checked

from lagcheck.errors import InputError

HOPF = "{kind: hopf, vary: {tau: [0, 2]}}"
FASTER = f"check: {HOPF}, also: {{fast: {{parameters: {{r: 2*r}}, check: {HOPF}}}}}"


def test_a_further_check_has_its_own_parameters_and_names(tmp_path):
    right, wrong, misprinted = checked(
        tmp_path,
        MODEL,
        f"{FASTER}, holds: [tau_fast < tau]",
        f"{FASTER}, holds: [tau_fast > tau]",
        f"{FASTER}, printed: {{tau: 1.5708, tau_fast: 0.7954}}",
    )
    assert [each.verdict for each in (right, wrong, misprinted)] == [
        "supported",
        "refuted",
        "differs",
    ]
    assert right.computed["tau_fast"] == pytest.approx(math.pi / 4)
    assert misprinted.agreement == {"tau": "rounded", "tau_fast": "no"}


@pytest.mark.parametrize(("share", "verdict"), [(0.9, "supported"), (1.1, "refuted")])
def test_a_further_check_may_stand_at_what_was_found_and_must_hold_too(tmp_path, share, verdict):
    below = f"{{parameters: {{tau: {share}*tau}}, check: {{kind: stability, stable: true}}}}"
    [claim] = checked(tmp_path, MODEL, f"check: {HOPF}, also: {{beside: {below}}}")
    assert claim.verdict == verdict


def test_a_point_that_is_not_there_fails_the_claim_whatever_rests_on_it(tmp_path):
    slow = f"{{parameters: {{r: 0.1}}, check: {HOPF}}}"
    [claim] = checked(
        tmp_path, MODEL, f"check: {HOPF}, also: {{slow: {slow}}}, holds: [tau_slow > 1]"
    )
    assert claim.verdict == "refuted"
    assert "0 Hopf points" in claim.evidence


def test_an_undecided_further_check_is_named(tmp_path):
    [claim] = checked(tmp_path, MODEL, "also: {late: {check: {kind: none, reason: no data}}}")
    assert (claim.verdict, claim.evidence) == ("unchecked", "for `late`, no data")


@pytest.mark.parametrize(
    ("also", "cause"),
    [
        ("{a b: {check: equilibrium}}", "letters, digits"),
        ("{a: {parameters: {r: 2}}}", "'check' is missing"),
        ("{a: {check: equilibrium, parameters: {rr: 2}}}", "unknown parameter 'rr'"),
    ],
)
def test_a_mistake_in_a_further_check(tmp_path, also, cause):
    with pytest.raises(InputError, match=cause):
        checked(tmp_path, MODEL, f"also: {also}, holds: [r > 0]")


def test_a_further_check_finds_lists_and_complex_numbers_too(tmp_path):
    fast = "{parameters: {r: 2}, check: {kind: hopf, vary: {tau: [0, 5]}}}"
    printed = "printed: {tau_fast: [0.7854, 3.9270], roots_own: [-0.32 ± 1.34i]}"
    [claim] = checked(
        tmp_path, MODEL, f"also: {{fast: {fast}, own: {{check: stability}}}}, {printed}"
    )
    assert claim.verdict == "reproduced"
    assert claim.computed["tau_fast_2nd"] == pytest.approx(5 * math.pi / 4)


def test_what_a_check_finds_can_be_differentiated(tmp_path):
    slope = 'values: {slope: "diff(omega, r)"}'
    [claim] = checked(tmp_path, MODEL, f"check: {HOPF}, {slope}, printed: {{slope: 1.000000}}")
    assert claim.verdict == "reproduced"


TWO_DELAYS = (
    "equations: {x: -x(t - tau1) - x(t - tau2)}\nparameters: {tau1: 0.1, tau2: 0}\nhistory: {x: 1}"
)


def test_a_parameter_that_is_a_formula_moves_with_the_one_that_is_varied(tmp_path):
    hopf = "check: {kind: hopf, vary: {tau1: [0, 1]}, near: {x: 0}}, values: {other: tau2}"
    [claim] = checked(tmp_path, TWO_DELAYS, f"{hopf}, parameters: {{τ₂: τ₁}}")
    assert claim.computed["tau1"] == claim.computed["other"] == pytest.approx(math.pi / 4)


@pytest.mark.parametrize(
    ("tie", "cause"),
    [
        ("tau2: 2*tau2", "has a formula here too"),
        ("tau2: x*tau1", "only numbers and parameters"),
        ("tau3: tau1", "unknown parameter"),
    ],
)
def test_a_formula_for_a_parameter_that_cannot_be(tmp_path, tie, cause):
    with pytest.raises(InputError, match=rf"claims.yaml:2: .*{cause}"):
        checked(tmp_path, TWO_DELAYS, f"check: equilibrium, holds: [x = 0], parameters: {{{tie}}}")


def test_a_definition_of_the_model_may_be_printed(tmp_path):
    model = f"{MODEL}definitions: {{gain: r*tau + 1, crowding: x/K}}"
    claims = ["check: value, printed: {gain: 2.0}", "check: equilibrium, printed: {crowding: 1.2}"]
    assert [claim.verdict for claim in checked(tmp_path, model, *claims)] == [
        "reproduced",
        "differs",
    ]
    with pytest.raises(InputError, match="unknown computed value 'crowding'"):
        checked(tmp_path, model, "check: value, printed: {crowding: 1}")


def test_the_evidence_names_each_condition_and_what_a_further_check_changes(tmp_path):
    [claim] = checked(tmp_path, MODEL, f"{FASTER}, holds: [tau_fast > tau]")
    _, further, conditions = claim.evidence.splitlines()
    assert further.startswith("For `fast`, with $r$ = 2:")
    assert conditions == (
        r"It is false that $\tau_{\mathrm{fast}} > \tau$: that would need $0.7853982 > 1.570796$."
    )
