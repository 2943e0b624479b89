"""The closed forms of integrals over all ages, against scipy's quadrature."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

from lagcheck.analysis import evaluate
from lagcheck.model.kernels.gamma import in_closed_form
from lagcheck.model.language.nodes import Quadrature
from lagcheck.model.language.scope import Scope

VALUES = {"k": 1.7, "b": 2.5}


def closed(kernel):
    return in_closed_form(Scope([], list(VALUES)).read(f"integral({kernel}, s, 0, inf)"))


@pytest.mark.parametrize(
    "kernel",
    [
        "k/b*(s/b)**(k - 1)*exp(-(s/b)**k)",
        "s**2*exp(-b*s**k)",
        "exp(-s**2/(2*b**2))",
        "exp(-sqrt(b*s))",
    ],
)
def test_a_weibull_kernel_has_a_closed_form(kernel):
    at_age = sp.lambdify("s", sp.sympify(kernel).subs(VALUES))
    assert not closed(kernel).has(Quadrature)
    assert evaluate(closed(kernel), VALUES) == pytest.approx(quad(at_age, 0, np.inf)[0], rel=1e-7)


@pytest.mark.parametrize(
    "kernel", ["exp(-s**k - b*s)", "exp(-(s - b)**2)", "exp(s**2)", "exp(-b/s)"]
)
def test_any_other_is_left_as_it_is(kernel):
    assert closed(kernel).has(Quadrature)
