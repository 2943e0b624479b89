"""Roots, normal forms and multipliers under kernels over the whole past."""

import math

import numpy as np
import pytest
from support import scalar, system

from lagcheck.analysis import Equilibrium, hopf_points
from lagcheck.analysis.orbits import find_orbit
from lagcheck.analysis.spectrum.normal_form import normal_form
from lagcheck.model.kernels.parts import DivergentIntegral

GAMMA = "integral(a^n*s^(n - 1)*exp(-a*s)*x(t - s), s, 0, inf)/gamma(n)"
LOGISTIC = scalar(f"r*x*(1 - {GAMMA})", "0.5", r=1, a=1, n=2)
CHAIN = system({"x": "r*x*(1 - z)", "y": "x - y", "z": "y - z"}, {"x": 0.5, "y": 1, "z": 1}, r=1)


def roots_at(model, *x):
    return Equilibrium(model, np.array(x, float)).roots


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("shape", [1, 2, 4])
def test_a_whole_shape_has_the_roots_of_its_polynomial(shape, unit):
    model = LOGISTIC.with_parameters(n=shape, a=unit, r=unit)
    exact = np.roots(np.polyadd(np.poly([0] + [-1] * shape), [1]))
    assert np.sort(roots_at(model, 1) / unit) == pytest.approx(np.sort(exact), rel=1e-11)
    assert roots_at(model, 0) == pytest.approx([unit])


def test_the_poles_of_two_chains_in_one_equation_are_no_roots():
    rates = {"x": "-integral(s*exp(-s)*(x(t - s) + y(t - s)), s, 0, inf)", "y": "x - 3*y"}
    exact = np.roots(np.polyadd(np.poly([0, -1, -1, -3]), [1, 4]))
    assert np.sort(roots_at(system(rates), 0, 0)) == pytest.approx(np.sort(exact))


@pytest.mark.parametrize("shape", [0.5, 1.5, 2.5])
def test_a_kernel_that_is_cut_off_has_no_false_roots(shape):
    roots = roots_at(LOGISTIC.with_parameters(n=shape, r=0.2), 1)
    assert np.abs(roots * (roots + 1) ** shape + 0.2).max() < 1e-6


def test_an_equilibrium_with_no_root_in_reach_is_stable():
    rest = Equilibrium(scalar(f"-5*x - {GAMMA}", a=1, n=0.5), np.zeros(1))
    assert (rest.stable, rest.verdict.root, rest.verdict.is_on_switch) == (True, None, False)


def test_a_kernel_that_does_not_decay_has_no_roots():
    with pytest.raises(DivergentIntegral, match="does not decay"):
        roots_at(LOGISTIC.with_parameters(a=-1), 1)


def test_a_bell_crosses_where_its_transform_says():
    bell = "integral(exp(-((s - 2)/0.2)^2)*x(t - s), s, 0, inf)/(0.2*sqrt(pi))"
    [point] = hopf_points(scalar(f"r*x*(1 - {bell})", r=1), "r", 0.5, 1)
    assert point.value == pytest.approx(math.pi / 4 * math.exp((0.1 * math.pi / 4) ** 2), rel=1e-9)


def test_the_normal_form_is_that_of_the_chain_written_out():
    ours = normal_form(LOGISTIC.with_parameters(r=2), np.ones(1), 1.0)
    theirs = normal_form(CHAIN.with_parameters(r=2), np.ones(3), 1.0)
    assert ours.c1 == pytest.approx(theirs.c1 / abs(theirs.eigenvector[0]) ** 2, rel=1e-9)


def test_an_orbit_and_its_multipliers_are_those_of_the_chain_written_out():
    ours, theirs = (find_orbit(model.with_parameters(r=2.5)) for model in (LOGISTIC, CHAIN))
    assert ours.period == pytest.approx(theirs.period, rel=1e-8)
    assert ours.multipliers == pytest.approx(theirs.multipliers, rel=1e-5)
    near = find_orbit(LOGISTIC.with_parameters(r=2.5, n=2 + 1e-9))
    assert near.multipliers == pytest.approx(theirs.multipliers[:2], rel=1e-5)
