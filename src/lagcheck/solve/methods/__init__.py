"""The methods that take a step. The kernel does all the rest, and knows none of them by name.

`interface` defines what a method is. A method writes the machine code of one step with the help
of `step_code`, and chooses the next step's length with a `controller`. `dop853` solves differential
equations, `radau` stiff ones, with the algebra of `linear`, and `iteration` maps. docs/solver.md
shows how to add another.
"""

from lagcheck.solve.methods.controller import Controller, FixedStep, PIController
from lagcheck.solve.methods.dop853 import DOP853
from lagcheck.solve.methods.interface import Method
from lagcheck.solve.methods.iteration import ITERATION
from lagcheck.solve.methods.radau import RADAU
from lagcheck.solve.methods.sizes import MAX_NODES, MAX_TERMS
from lagcheck.solve.methods.step_code import StepCode

METHODS: tuple[Method, ...] = (DOP853, RADAU, ITERATION)
"""The methods in this package. Their compiled steps are found in the cache by their names."""

__all__ = [
    "DOP853",
    "ITERATION",
    "MAX_NODES",
    "MAX_TERMS",
    "METHODS",
    "RADAU",
    "Controller",
    "FixedStep",
    "Method",
    "PIController",
    "StepCode",
]
