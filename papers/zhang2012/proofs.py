"""Certificates for the critical delay, and for instability with no delay."""

from lagcheck.claims.certificates import Proof
from lagcheck.claims.evidence import Trial, the_equilibrium

from .crossings import FREQUENCY_TERMS, coefficients
from .delay import least_delays

_ON_THE_AXIS = (
    "{w}^4 - m2*{w}^2 + m4 + n3*{w}*sin({w}*{t}) - n2*{w}^2*cos({w}*{t})",
    "m1*{w}^3 - m3*{w} - n3*{w}*cos({w}*{t}) - n2*{w}^2*sin({w}*{t})",
)


def unstable_without_delay(trial: Trial, proof: Proof) -> None:
    rest = the_equilibrium(trial.model)
    proof.require("tau <= 0", "a2 < a1", "alpha0*(p - sigma) < 1", because="The conditions hold:")
    proof.equilibrium(rest.state)
    proof.require("x > 0", "y1 > 0", "y2 > 0", "E > 0", because="It is the interior one:")
    proof.characteristic_root(rest.roots[0])
    proof.require("growth > 0", because="So it is unstable:")


def critical_delay(trial: Trial, proof: Proof) -> None:
    model = trial.model
    proof.equilibrium(the_equilibrium(model).state)
    proof.define(**coefficients(model), **FREQUENCY_TERMS)
    proof.require(
        "m1 > 0",
        "m3 + n3 > 0",
        "m4 > 0",
        "m1*(m2 + n2)*(m3 + n3) > (m3 + n3)^2 + m1^2*m4",
        because="With no delay it is stable, by Routh and Hurwitz on (3.15):",
    )
    proof.require(
        "B1 > 0",
        "B3 < 0",
        "B4 > 0",
        because="Stability can end only at a frequency that solves (3.37). By Descartes' rule of "
        "signs there are at most two:",
    )
    for k, (tau, omega) in enumerate(least_delays(model)):
        equations = [text.format(w=f"omega{k}", t=f"tau{k}") for text in _ON_THE_AXIS]
        proof.solve(equations, {f"omega{k}": omega, f"tau{k}": tau}, "a root on the axis")
    proof.require(
        "0 < omega1 < omega0",
        "0 < omega0*tau0 < 2*pi",
        "0 < omega1*tau1 < 2*pi",
        because="These are the two, each with its least delay:",
    )
    printed = trial.printed["tau0"]
    proof.require(
        f"{printed.value + printed.unit:.6g} < tau0 < tau1",
        because=rf"So the equilibrium is stable up to $\tau_0$, and that is not {printed.text}:",
    )
