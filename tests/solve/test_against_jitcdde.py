"""The model files, against the same equations written out afresh for JiTCDDE."""

import dataclasses

import numpy as np
import pytest

from benchmarks.peer import Peer
from benchmarks.problems import PROBLEMS
from lagcheck.model import load_model
from lagcheck.solve import simulate


def assert_agreement(model, equations, times):
    theirs = Peer(equations).adaptive(times, rtol=1e-11, atol=1e-12)[:, : len(model.states)]
    ours = simulate(model, times[-1], rtol=1e-11)
    assert ours(times[1:]) == pytest.approx(theirs[1:], rel=1e-7)


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.name)
def test_each_problem_of_the_benchmark(problem):
    times = np.arange(min(problem.until, 100) + 1.0)
    assert_agreement(load_model(problem.file), problem.equations, times)


def test_a_state_dependent_delay_that_moves_far():
    problem = next(problem for problem in PROBLEMS if problem.name == "liu2013")
    small = {"x1": 0.15, "x2": 0.01, "y": 0.05}
    model = load_model(problem.file).with_history(small).with_initial(small)
    equations = dataclasses.replace(problem.equations, start=tuple(small.values()))
    assert_agreement(model, equations, np.arange(31.0))
