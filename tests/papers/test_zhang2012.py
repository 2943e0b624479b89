"""Against values computed apart from lagcheck, with scipy and sympy."""

import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from support import ROOT, edit, shipped_record

from lagcheck.analysis import hopf_points
from lagcheck.analysis.continuation.orbits import branch_from_hopf
from lagcheck.claims.judging import judge
from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.claims.verdicts import check_paper
from lagcheck.solve import simulate


@pytest.fixture(scope="module")
def record():
    return shipped_record("zhang2012")


@pytest.mark.parametrize(
    ("claim", "verdict", "values"),
    [
        ("tax-range-a", "reproduced", {"sigma_max": 13 - 255 / 43.11}),
        ("tax-range-b", "reproduced", {"sigma_max": 101 / 27}),
        ("tax-from-roots", "reproduced", {}),
        ("equilibrium-a", "differs", {"x": 0.85911237, "y1": 0.42643352, "E": 5.64011675}),
        ("optimal-tax", "differs", {"sigma": 4.82867990, "y2": 0.67988470, "E": 3.49891007}),
        ("equilibrium-b", "differs", {"x": 0.88473520, "y1": 0.45936407, "y2": 0.51921080}),
        ("tau0", "differs", {"tau0": 0.9861006408, "omega": 0.7107945633}),
        ("stable-without-delay", "refuted", {"growth": 0.05166823, "omega": 1.36421894}),
        ("cycle-at-example", "supported", {"lyapunov": -0.02397166, "sigma_turn": 1.95506710}),
        ("theorem-3.3", "refuted", {"tau0": 2.03088084, "lyapunov": 0.02697713}),
        ("harvest-stabilises", "supported", {"tau0_unharvested": 0.62367404}),
        ("light-harvest-unsettles", "supported", {"tau0_least": 0.60227432}),
        ("singular-roots", "reproduced", {"denominator": 18.05, "root1": 0.52118499}),
        ("singular-path-mended", "supported", {"sigma": 4.82867990}),
    ],
)
def test_verdicts_and_values(record, claim, verdict, values):
    assert record[claim].verdict == verdict
    assert {name: record[claim].computed[name] for name in values} == pytest.approx(
        values, abs=1e-8
    )


def test_three_methods_give_one_critical_delay(record):
    computed = record["tau0"].computed
    assert computed["tau0_closed_form"] == pytest.approx(computed["tau0"], abs=1e-11)
    assert computed["tau0_simulated"] == pytest.approx(computed["tau0"], abs=1e-6)


def test_the_record_says_how_the_digits_agree(record):
    assert record["tax-range-a"].agreement["sigma_max"] == "cut off"
    assert record["tax-from-roots"].agreement["sigma1"] == "rounded inputs"


def test_nothing_has_drifted(record):
    assert record.problems == []


def test_the_two_main_findings_are_certified(record):
    assert record["tau0"].certified
    assert record["stable-without-delay"].certified
    assert "0.9861006408" in " ".join(record["tau0"].certificate)


def test_a_right_critical_delay_gets_no_certificate_against_it():
    paper = Paper(ROOT / "papers/zhang2012")
    [claim] = [claim for claim, _ in load_claims(paper) if claim.id == "tau0"]
    right = {"tau0": replace(claim.printed["tau0"], text="0.9861", value=0.9861)}
    alone = replace(claim, printed=right, also={}, values={"tau0": claim.values["tau0"]})
    judged = judge(alone, paper, Runs(paper))
    assert (judged.verdict, judged.certified, judged.certificate) == ("reproduced", False, [])


def roots_with_no_delay(parameters):
    """At the interior equilibrium, which must exist."""
    p = SimpleNamespace(**parameters)
    y2 = p.c / ((p.p - p.sigma) * p.q)
    x = (p.r - p.a1 * y2) / p.a
    gain = p.d * p.a2 * x / (p.r1 + p.d)
    effort = (gain - p.r2 - p.beta * y2) / p.q
    slopes = [
        [-p.a * x, 0, -p.a1 * x, 0],
        [p.a2 * y2, -p.r1 - p.d, p.a2 * x, 0],
        [0, p.d, -gain - p.beta * y2, -p.q * y2],
        [0, 0, p.alpha0 * effort * p.c / y2, 0],
    ]
    assert p.tau == 0 < effort
    return np.linalg.eigvals(slopes)


def test_the_search_finds_its_own_unstable_fishery_with_no_delay(record):
    found = record["stable-without-delay"].search["counterexample"]["parameters"]
    assert found != record["stable-without-delay"].counterexample["parameters"]
    assert roots_with_no_delay(found).real.max() > 0


def test_a_fishery_between_the_two_sets_is_unstable(record):
    claim = record["no-cycle-in-examples"]
    found = claim.counterexample["parameters"]
    paper = Paper(ROOT / "papers/zhang2012")
    for name in found.keys() - {"sigma"}:
        lo, hi = sorted(paper.model(each).parameters[name] for each in "AB")
        assert lo <= found[name] <= hi, name
    assert claim.verdict == "refuted"
    assert roots_with_no_delay(found).real.max() == pytest.approx(0.00719, abs=1e-5)


def test_no_counterexample_breaks_what_the_paper_assumes_throughout(record):
    stated = [claim.counterexample for claim in record.claims]
    searched = [claim.search["counterexample"] for claim in record.claims if claim.search]
    examples = [SimpleNamespace(**each["parameters"]) for each in stated + searched if each]
    assert len(examples) > 10
    for p in examples:
        assert p.sigma > 0
        assert p.a2 < p.a1
        assert p.alpha0 * (p.p - p.sigma) < 1


def test_the_inferred_constant_gives_the_printed_taxes_too(record):
    taxes = [record["singular-roots"].computed[f"sigma{k}"] for k in (1, 2, 3)]
    assert np.round(taxes, 4).tolist() == [2.3405, 9.5965, 10.5777]


def judged_after(tmp_path, claim, file, old, new):
    """The verdict on one claim, in a copy of the paper with one change."""
    folder = shutil.copytree(ROOT / "papers/zhang2012", tmp_path / "zhang2012")
    edit(folder / file, old, new)
    return check_paper(folder, only=[claim])[claim].verdict


@pytest.mark.parametrize(
    "roots", ["0.5222, root2: 1.6323, root3: 2.2935", "0.5212, root2: 1.6323, root3: 2.2835"]
)
def test_one_constant_cannot_fit_any_three_roots(tmp_path, roots):
    old, new = "printed: {root1: 0.5212, root2: 1.6323, root3: 2.2935", "printed: {root1: " + roots
    assert judged_after(tmp_path, "singular-roots", "claims.yaml", old, new) == "differs"


def real_roots_of_3_32(denominator):
    """Solved exactly for set A, with A1 as printed. The denominator of A3 is a formula in x."""
    y2 = sp.Symbol("y2")
    x, price = (5 - 3 * y2) / 4, 13 - 1 / (0.18 * y2)
    effort = (4 * x / 2.1 - 0.1 - y2) / 0.18
    a1 = (13 * (2 * y2 + 0.1) - price * (2 * y2 + 0.15 + 0.18 * effort)) / x
    a3 = (8 * x + 3 * y2 - 4.95) * a1 / sp.sympify(denominator).subs("x", x)
    equation = sp.cancel(sp.nsimplify(price - 1.075 * a3, rational=True))
    return [float(root) for root in sp.real_roots(sp.numer(equation))]


def test_the_three_roots_are_all_that_the_inferred_constant_gives(record):
    found = [record["singular-roots"].computed[f"root{k}"] for k in (1, 2, 3)]
    assert real_roots_of_3_32("18.05") == pytest.approx(found, abs=1e-9)


@pytest.mark.parametrize("denominator", ["2*(0.05*x + 8*x + 5)", "2*(0.05 + 8*x - 5)"])
def test_neither_the_copied_denominator_nor_the_right_one_gives_the_printed_root(denominator):
    assert min(abs(root - 0.5212) for root in real_roots_of_3_32(denominator)) > 1e-3


@pytest.mark.parametrize(
    ("claim", "printed", "mended"),
    [
        (
            "shadow-prices",
            "(p*(2*beta*y2 + r2) - lambda3*(2*beta*y2 + r2 + q*E + delta))/x",
            "(lambda3*(2*beta*y2 + r2 + q*E + delta) - p*q*E)/x",
        ),
        ("price-solution", "a2*(delta*x + 2*a*x + r)", "a2*(delta + 2*a*x - r)"),
    ],
)
def test_the_mended_shadow_prices_are_identities(record, tmp_path, claim, printed, mended):
    assert record[claim].verdict == "differs"
    assert judged_after(tmp_path, claim, "claims.yaml", printed, mended) == "reproduced"


def test_the_sign_of_the_divergence_is_not_taken_on_trust(tmp_path):
    old, new = "- beta*y2^2", "- beta*y2^2 + y2^3"
    assert judged_after(tmp_path, "dulac", "model.yaml", old, new) == "refuted"


def test_in_the_example_the_printed_direction_is_wrong_only_at_the_slow_root(record):
    p = SimpleNamespace(**record["crossing-direction"].computed)
    m = np.polynomial.Polynomial([p.m4, p.m3, p.m2, p.m1, 1])
    n = np.polynomial.Polynomial([0, p.n3, p.n2])
    printed = [p.m1, p.m1 * p.m2 - 2 * p.m3, p.m2 * p.m3 - 3 * p.m1 * p.m4, p.m3 * p.m4]
    first = record["tau0"].computed
    for omega, tau, sign in [(first["omega"], first["tau0"], 1), (p.omega2, p.tau2, -1)]:
        z = 1j * omega
        speed = z / (n.deriv()(z) / n(z) - m.deriv()(z) / m(z) - tau)
        assert np.sign(speed.real) == sign
        assert np.polyval(printed, omega**2) > 0


def test_no_printed_number_is_counted_twice(record):
    printed = [text for claim in record.claims if not claim.ours for text in claim.printed.values()]
    assert printed.count("5.6399") == printed.count("0.24") == 1


@pytest.mark.parametrize(("name", "lyapunov"), [("low-tax", 0.02697713), ("B", -0.02397166)])
def test_small_cycles_give_the_lyapunov_coefficient_again(name, lyapunov):
    model = Paper(ROOT / "papers/zhang2012").model(name)
    [hopf] = hopf_points(model, "tau", 0.9, 2.1)
    cycle = branch_from_hopf(model, "tau", 0.998 * hopf.value, 1.002 * hopf.value, hopf).orbits[0]
    growth = (cycle.model.parameters["tau"] - hopf.value) * hopf.crossing
    radius = np.linalg.norm([(cycle.max[state] - cycle.min[state]) / 4 for state in model.states])
    assert -growth / (hopf.omega * radius**2) == pytest.approx(lyapunov, rel=1e-2)


def test_at_the_best_tax_a_long_delay_still_settles(record):
    tax = record["delay-at-best-tax"].computed["sigma"]
    model = Paper(ROOT / "papers/zhang2012").model("A").with_parameters(sigma=tax, tau=30)
    assert simulate(model, 20_000).final["y2"] == pytest.approx(0.67988470, abs=1e-6)


def test_the_search_finds_with_no_hint_the_cycle_among_the_examples(record):
    assert record["no-cycle-in-examples"].search["counterexample"]["confirmed"]


def test_each_fault_is_counted_once(record):
    effects = {fault.cause.id: {claim.id for claim in fault.effects} for fault in record.faults}
    assert effects["stable-without-delay"] == {"routh-hurwitz", "stable-below-tau0"}
    assert record.weighing.faults == {"result": 3, "value": 4, "gap": 4, "misprint": 1, "copy": 2}
