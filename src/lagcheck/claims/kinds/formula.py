"""The check of a formula that needs no Python."""

import sympy as sp

from lagcheck.analysis.steady import at_rest, steady_equations
from lagcheck.claims.claim import Claim
from lagcheck.claims.evidence import Finding, Trial
from lagcheck.claims.formulas import correction
from lagcheck.claims.identities import is_identity
from lagcheck.claims.kinds.options import Options, states_in
from lagcheck.model.document import Entry
from lagcheck.model.nodes import symbol


def check_formula(trial: Trial, options: Options, claim: Claim) -> Finding:
    model = trial.model

    def read(entry: Entry) -> sp.Expr:
        return at_rest(model.scope.read(entry), model.state_symbols)

    if set(options) == {"kind", "left", "right"}:
        sides = read(options["left"]), read(options["right"])
        same = is_identity(*sides)
        how = "simplifies to zero" if same else "is not zero at a sample point"
        evidence = f"The difference of the two sides {how}."
        corrections = [] if same else [correction("the left side", *sides)]
        return Finding(identity=same, evidence=evidence, corrections=corrections)
    if set(options) != {"kind", "equilibrium"}:
        raise options["kind"].error(
            "a formula check takes 'left' and 'right', or else 'equilibrium'"
        )
    point = {symbol(name): read(e) for name, e in states_in(model, options["equilibrium"]).items()}
    for _ in model.states:  # one state's formula may use the others
        point = {state: formula.xreplace(point) for state, formula in point.items()}
    if len(point) < len(model.states) or any(f.has(*model.state_symbols) for f in point.values()):
        raise options["equilibrium"].error("every state needs a formula, and not in a circle")
    equations = dict(zip(model.states, steady_equations(model), strict=True))
    unmet = [name for name, e in equations.items() if not is_identity(e.xreplace(point), sp.S.Zero)]
    if unmet:
        evidence = (
            f"Put into the model, the formulas do not make the rate of {', '.join(unmet)} zero."
        )
        return Finding(identity=False, evidence=evidence)
    return Finding(identity=True, evidence="Put into the model, every rate simplifies to zero.")
