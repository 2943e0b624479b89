import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from support import case, scalar, system

from lagcheck.analysis import hopf_points, stability_changes
from lagcheck.analysis.continuation import Family
from lagcheck.errors import InputError


def values(crossings):
    return [crossing.value for crossing in crossings]


@pytest.mark.parametrize(
    ("name", "vary", "near", "value", "omega"),
    [
        ("gestation", ("tau", 0, 5), None, 0.98610064078, 0.71079456329),
        ("neurons", ("a21", 0.5, 2), {"x1": 0, "x2": 0}, 0.80712322497, 0.78196516212),
        ("wright", ("a", 1, 2), {"y": 0}, math.pi / 2, math.pi / 2),
    ],
)
def test_reference_points(name, vary, near, value, omega):
    [point] = hopf_points(case(name), *vary, near=near)
    assert (point.value, point.omega) == pytest.approx((value, omega), abs=1e-10)


@settings(max_examples=5)
@given(st.floats(0.2, 3))
def test_hutchinsons_equation_has_every_crossing(r):
    points = hopf_points(case("logistic"), "tau", 0, 8 * r)
    expected = np.arange(math.pi / 2, 8 * r, 2 * math.pi)
    assert values(points) == pytest.approx(expected, rel=1e-10)
    assert [p.crossing for p in points] == pytest.approx(1 / (1 + expected**2), rel=1e-7)
    assert [p.others_unstable for p in points] == [2 * k for k in range(len(points))]


def test_stability_is_lost_and_regained_when_survival_falls_with_the_delay():
    model = scalar("p*exp(-d*tau)*x(t - tau)*exp(-x(t - tau)) - x", p=60, d=0.3, tau=1)

    def phase(tau):
        gain = math.log(60) - 0.3 * tau - 1
        return tau * math.sqrt(gain**2 - 1) - math.acos(-1 / gain)

    points = stability_changes(model, "tau", 0, 20)
    expected = [brentq(phase, 0, 3), brentq(phase, 3, 6.98), math.log(60) / 0.3]
    assert values(points) == pytest.approx(expected, rel=1e-9)
    assert points[0].crossing > 0 > points[1].crossing
    assert points[2].omega == 0


def test_later_crossings_lie_one_period_apart():
    first, *later = hopf_points(case("gestation"), "tau", 0, 40)
    expected = first.value + 2 * math.pi / first.omega * np.arange(1, 5)
    assert values(later) == pytest.approx(expected, abs=1e-9)


def test_a_narrow_window_of_instability_is_not_stepped_over():
    model = system({"x": "(1e-6 - (p - 3.3)^2)*x - y", "y": "x"}, p=0)
    assert values(hopf_points(model, "p", 0, 10, {"x": 0})) == pytest.approx([3.299, 3.301])


def test_crossings_that_cancel_in_the_count_are_both_found():
    model = system({"x": "(p - 1)*x - y", "y": "x", "u": "(1.001 - p)*u - 2*v", "v": "2*u"}, p=0)
    points = hopf_points(model, "p", 0, 10, {"x": 0})
    assert [(p.value, p.omega) for p in points] == [
        pytest.approx((1, 1)),
        pytest.approx((1.001, 2)),
    ]


def test_enrichment_where_the_equilibrium_exists_for_part_of_the_range():
    model = system({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 0.5)"}, K=0.5)
    assert values(stability_changes(model, "K", 0, 10)) == pytest.approx([1, 3], rel=1e-10)


def test_a_branch_is_followed_round_its_fold():
    model = scalar("x*(1 - x) - h", h=0.1)
    assert len(Family(model, "h", 0.01, 1).branches()) == 1
    [fold] = stability_changes(model, "h", 0.01, 1)
    assert (fold.value, fold.omega, fold.state["x"]) == pytest.approx((0.25, 0, 0.5))


def test_a_closed_branch():
    model = scalar("1 - (x - 2)^2 - (p - 3)^2", p=0)
    assert values(stability_changes(model, "p", 0, 10)) == pytest.approx([2, 4])


def test_invasion_of_a_boundary_equilibrium():
    model = system({"x": "x*(r - x - y)", "y": "y*(x(t - 1) - 2)"}, r=1)
    [point] = stability_changes(model, "r", 0.5, 3, {"x": 1, "y": 0})
    assert point.value == pytest.approx(2, rel=1e-11)


def test_a_uniform_kernel_from_zero_width():
    model = scalar("x*(1 - integral(x(t - s), s, 0, tau)/tau)", tau=1)
    assert values(hopf_points(model, "tau", 0, 8)) == pytest.approx([math.pi**2 / 2], rel=1e-10)


def test_a_state_dependent_delay():
    model = scalar("x*(K - x(t - x))", K=1)
    assert values(hopf_points(model, "K", 0.1, 2)) == pytest.approx([math.sqrt(math.pi / 2)])


@pytest.mark.parametrize("vary", [("tua", 0, 1), ("tau", 1, 1), ("u", 0, 1)])
def test_bad_ranges(vary):
    with pytest.raises(InputError):
        hopf_points(case("logistic"), *vary)


def test_a_branch_that_runs_off_to_infinity_at_the_edge():
    model = case("gestation")
    [wide], [narrow] = hopf_points(model, "a", 0, 20), hopf_points(model, "a", 0.5, 1)
    assert wide.value == pytest.approx(narrow.value, rel=1e-10)
