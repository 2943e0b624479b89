"""What a claim is about, in the field's own words."""

import re

from lagcheck.claims.papers.claim import Claim
from lagcheck.documents.entries import Entry, mapping_at
from lagcheck.model.latex import name_to_latex

_OF_CONCLUSIONS = {
    "stable": "Local asymptotic stability",
    "unstable": "Instability",
    "bounded": "Boundedness",
    "holds": "Inequality",
    "eventually": "Ultimate bounds",
    "always": "Invariant region",
    "permanent": "Permanence",
    "flip": "Period doubling",
    "neimark-sacker": "Neimark-Sacker bifurcation",
    "has cycle": "Existence of a periodic orbit",
    "stable cycle": "Orbital asymptotic stability",
    "unstable cycle": "Instability of a periodic orbit",
    "tends to cycle": "Global attractivity of a periodic orbit",
}
_OF_FORMULAS = {
    "characteristic": "Characteristic equation",
    "coefficients": "Characteristic equation",
    "jacobian": "Jacobian",
    "equilibrium": "Formula for an equilibrium",
    "solution": "Solution in closed form",
    "derivative of": "Derivative along solutions",
    "jump of": "Jump at an impulse",
    "divergence with": "Dulac's criterion",
    "frequency": "Crossing frequencies",
    "cos": "Formula for the critical delay",
    "sin": "Formula for the critical delay",
    "transversality": "Transversality condition",
}
_OF_KINDS = {
    "value": "Numerical value",
    "inequality": "Inequality",
    "equilibrium": "Equilibrium",
    "equilibria": "Number of equilibria",
    "stability": "Local stability",
    "solve": "Threshold",
    "critical": "Loss of stability",
    "frequencies": "Crossing frequencies",
    "r0": "Basic reproduction number",
    "optimum": "Optimal yield",
    "bionomic": "Bionomic equilibrium",
    "optimal control": "Optimal control",
    "limit": "Long-term behaviour",
    "extinction": "Extinction",
    "cycle": "Periodic orbit",
    "run": "Time course",
    "sweep": "Parameter sweep",
    "chaos": "Chaos",
}


def topic_of(claim: Claim) -> str:
    """A few words of Markdown, such as "Hopf bifurcation in $\\tau$", or none."""
    hopf = "Neimark-Sacker bifurcation" if claim.model.is_map else "Hopf bifurcation"
    if claim.theorem and "then" in claim.theorem.mapping():
        topic = _of_conclusion(claim.theorem.mapping()["then"], hopf)
        # Any statement may be put as an inequality, and its example says more of what it is about.
        if topic != _OF_CONCLUSIONS["holds"] or claim.check is None:
            return topic
    check = claim.check or next((e.mapping()["check"] for e in claim.also.values()), None)
    if check is None:
        return ""
    options = {"kind": check} if check.is_text else check.mapping()
    kind = options["kind"].text()
    if kind == "formula":
        listed = (
            key for each in mapping_at(options, "formulas").values() for key in each.mapping()
        )
        return next((_OF_FORMULAS[k] for k in (*options, *listed) if k in _OF_FORMULAS), "Formula")
    if kind in ("hopf", "bifurcation") and "vary" in options:
        which = options["type"].text().capitalize() if "type" in options else "Hopf"
        name = hopf if which == "Hopf" else f"{which} bifurcation"
        return f"{name} in ${name_to_latex(next(iter(options['vary'].mapping()), ''))}$"
    if kind == "extinction" and "survives" in options:
        return "Extinction and survival" if "dies" in options else "Survival"
    return _OF_KINDS.get(kind, "")


def _of_conclusion(entry: Entry, hopf: str) -> str:
    if entry.is_text:
        return _OF_CONCLUSIONS.get(entry.text(), "")
    [(kind, body)] = entry.mapping().items()
    if kind == "for some":
        return _of_conclusion(body, hopf)
    if kind == "hopf":
        return f"{hopf} in ${name_to_latex(body.text())}$"
    if kind == "holds" and any(re.search(r"\bequilibria\b", text) for text in body.texts()):
        return _OF_KINDS["equilibria"]
    if kind == "tends to":
        if body.is_text:
            is_orbit = body.text() == "orbit"
            return _OF_CONCLUSIONS["tends to cycle"] if is_orbit else "Global asymptotic stability"
        return "Extinction" if set(body.texts()) == {"0"} else "Global attractivity"
    return _OF_CONCLUSIONS.get(kind, "")
