"""Certificates against Theorems 5 and 6, and against the use of Theorem 8 in the example."""

from lagcheck.analysis import evaluate
from lagcheck.analysis.steady import steady_equations
from lagcheck.claims.certificates import Proof
from lagcheck.claims.evidence import Trial, the_equilibrium

from .formulas import P1


def prey_invade(trial: Trial, proof: Proof) -> None:
    model = trial.model
    near = {name: evaluate(model.expression(text), model.parameters) for name, text in P1.items()}
    proof.require("r2 > q*E", because="The hypothesis holds:")
    proof.equilibrium(near)
    proof.characteristic_root(the_equilibrium(model, near).roots[0])
    proof.require("growth > 0", because="So $P_1$ is unstable:")


def cycles_without_delay(trial: Trial, proof: Proof) -> None:
    rest = the_equilibrium(trial.model, {"x1": 0, "x2": 2.5, "y": 2.6})
    proof.require("r2 - q*E > 0", "tau0 + taum <= 0", because="The hypotheses hold:")
    proof.solve(steady_equations(trial.model), rest.state, "an equilibrium")
    proof.characteristic_root(rest.roots[0])
    proof.require("x2 > 0", "y > 0", "growth > 0", because="It is $P^*$, and it is unstable:")


def example_misses_49(trial: Trial, proof: Proof) -> None:
    proof.equilibrium(the_equilibrium(trial.model).state)
    proof.define(R1="(r1 + d)^2/(4*b*d)")
    proof.require("b*k2 + r1*exp(-d*tau) > a2*b*y", because="The first condition is reversed:")
    proof.require(
        "a2*k1*r1 < a1*(r2 - q*E)*(R1 + k2)",
        because=r"So is the second, for any delay, since $e^{-d\tau} \le 1$:",
    )
