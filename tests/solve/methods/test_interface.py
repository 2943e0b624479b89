"""Methods that the package does not have, written against its interface and run by its kernel."""

import dataclasses
import math
import re
from fractions import Fraction

import numpy as np
import pytest
from support import ROOT, case, scalar, system

from lagcheck import errors
from lagcheck.solve import Grid, sample, simulate, sweep
from lagcheck.solve.codegen.builder import combination
from lagcheck.solve.methods import DOP853, FixedStep, Method, PIController


def bogacki_shampine_step(step):
    """The 3(2) pair, with the coefficients of scipy's RK23 and a cubic Hermite interpolant."""
    step.explicit_stage(1, 1 / 2, [1 / 2])
    step.explicit_stage(2, 3 / 4, [0, 3 / 4])
    step.explicit_stage(3, 1, [2 / 9, 1 / 3, 4 / 9])
    step.set_weights()
    cubic = [[1, 0, 0, 0], [-4 / 3, 1, 4 / 3, -1], [5 / 9, -2 / 3, -8 / 9, 1]]
    step.store_polynomial(lambda i: [combination(w, step.stages_at(i)) * step.h for w in cubic])
    error = [5 / 72, -1 / 12, -1 / 9, 1 / 8]
    step.finish(step.h * step.max_norm(lambda i: combination(error, step.stages_at(i))))


BS23 = Method(
    name="BS23",
    order=3,
    nodes=(1 / 2, 3 / 4, 1),
    stages=4,
    end_stage=3,
    emit_step=bogacki_shampine_step,
    controller=PIController(
        alpha=Fraction(1, 4), beta=Fraction(1, 12), rejection=Fraction(1, 3), safety=0.9
    ),
)


def implicit_euler_step(step):
    """For one state: Newton's method, with a Jacobian by differences in the method's memory."""
    y, y_new, end, jacobian = step.y, step.y_new, step.k[1], step.code["method.memory"]
    step.evaluate(1, y, end)
    step.point[0] = y[0] + 1e-6
    step.evaluate(1, step.point, step.slope)
    jacobian[0] = ((step.slope[0] - end[0]) / 1e-6).lanes()[0]
    pivot = -step.h * jacobian[0] + 1
    y_new[0] = y[0]
    for _ in step.code.loop(3):
        y_new[0] += (y[0] + end[0] * step.h - y_new[0]) / pivot
        step.evaluate(1, y_new, end)
    step.set_weights()
    step.store_polynomial(lambda i: [y_new[i] - y[i]])
    step.finish(step.max_norm(lambda i: end[i] - step.k[0][i]) * step.h / 2)


IMPLICIT_EULER = Method(
    name="implicit Euler",
    order=1,
    nodes=(1,),
    stages=2,
    end_stage=1,
    emit_step=implicit_euler_step,
    controller=PIController(Fraction(1, 2), Fraction(0), Fraction(1, 2), safety=0.9),
    memory=lambda states: states**2,
)


def map_step(step):
    """The equations give each state's change in one generation."""
    step.explicit_stage(1, 1, [1])
    step.set_weights()
    step.store_polynomial(lambda i: [step.k[0][i]])
    step.finish(step.code.number(0))


MAP = Method(
    name="map",
    order=1,
    nodes=(1,),
    stages=2,
    end_stage=1,
    emit_step=map_step,
    controller=FixedStep(1),
)

ODE = system({"x": "y", "y": "-x"}, {"x": 0, "y": 1})
DELAY_EQUATION = scalar("-x(t - pi/2)", history="sin(t)")


@pytest.mark.parametrize("model", [ODE, DELAY_EQUATION], ids=["ODE", "delay equation"])
def test_bogacki_shampine_has_order_three(model):
    times, steps, misses = np.linspace(0, 20, 997), [0.1, 0.05, 0.025], []
    for step in steps:
        solution = simulate(model, 20, rtol=0.9, atol=1e3, max_step=step, method=BS23)
        misses.append(np.abs(solution(times)[:, 0] - np.sin(times)).max())
    assert np.polyfit(np.log(steps), np.log(misses), 1)[0] == pytest.approx(3, abs=0.1)


def test_its_own_controller_makes_the_steps_grow_as_the_cube_root_of_the_accuracy():
    loose, tight = (simulate(ODE, 20, rtol=tol, atol=tol, method=BS23) for tol in (1e-6, 1e-9))
    assert tight.steps / loose.steps == pytest.approx(10, rel=0.1)
    assert tight.rejected < tight.steps / 100
    assert tight.final["x"] == pytest.approx(math.sin(20), abs=1e-7)


@pytest.mark.parametrize("name", ["stocking", "maturation", "food-chain", "vanishing-delay"])
def test_the_kernel_gives_it_impulses_varying_delays_integrals_and_short_delays(name):
    model = case(name)
    assert simulate(model, 5, method=BS23)(5) == pytest.approx(simulate(model, 5)(5), rel=1e-6)


def test_it_serves_a_large_model_a_table_and_a_sweep():
    ring = system({f"x{i}": f"-k*x{(i + 1) % 13}(t - 1)" for i in range(13)}, k=1)
    assert sample(ring, 2, method=BS23).final["x0"] == pytest.approx(-0.5)
    least = sweep(ring, Grid({"k": (0.25, 0.5, 2)}), 1, method=BS23)["x5_min"]
    assert least == pytest.approx([0.75, 0.5])


def test_an_implicit_method_solves_a_stiff_delay_equation():
    model = scalar("-1e9*(x - 2 - cos(t)) - sin(t) + x(t - 1) - 2 - cos(t - 1)", "2 + cos(t)")
    solution = simulate(model, 10, rtol=1e-5, method=IMPLICIT_EULER)
    times = np.linspace(0, 10, 101)
    assert solution(times)[:, 0] == pytest.approx(2 + np.cos(times), rel=1e-5)
    assert solution.steps < 5000


def test_a_map_with_a_delay_is_iterated():
    expected = [0.1, 0.1, 0.1]
    for _ in range(40):
        expected.append(1.6 * expected[-1] * (1 - expected[-3]))
    solution = simulate(scalar("1.6*x*(1 - x(t - 2)) - x", "0.1"), 40, method=MAP)
    assert solution.mesh.tolist() == list(range(41))
    assert solution(solution.mesh)[:, 0] == pytest.approx(expected[2:], rel=1e-12)


def test_a_map_may_jump_over_zero_and_fails_where_it_has_no_value():
    assert simulate(scalar("-3*x"), 3, method=MAP).final["x"] == pytest.approx(-8)
    with pytest.raises(errors.NotANumber):
        simulate(scalar("log(x) - x", "2"), 9, method=MAP)


def test_a_changed_method_does_not_get_the_code_of_its_namesake():
    cautious = dataclasses.replace(DOP853.controller, safety=0.5)
    changed = dataclasses.replace(DOP853, controller=cautious)
    assert simulate(ODE, 20, method=changed).steps > 1.5 * simulate(ODE, 20).steps


@pytest.mark.parametrize(
    "wrong",
    [
        {"nodes": ()},
        {"nodes": (0, 1)},
        {"nodes": (0.75, 0.5, 1)},
        {"nodes": (0.5,)},
        {"nodes": tuple(k / 17 for k in range(1, 18))},
        {"end_stage": 0},
        {"end_stage": 4},
    ],
)
def test_a_method_that_the_kernel_could_not_run_is_refused(wrong):
    with pytest.raises(ValueError, match="BS23"):
        dataclasses.replace(BS23, **wrong)


def test_the_examples_in_the_manual_run():
    page = (ROOT / "docs" / "solver.md").read_text()
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["BS23"].nodes == BS23.nodes
