"""Where a run ends, in words for the record."""

from lagcheck.analysis.asymptotics import Limit
from lagcheck.model.latex import name_to_latex


def described(limit: Limit) -> str:
    """A sentence that names the limit, and says what each state does there."""
    if not (limit.is_bounded and limit.ending):
        return f"{limit.reason[:1].upper()}{limit.reason[1:]}."
    if limit.kind == "equilibrium":
        where = "tends to an equilibrium" if limit.equilibrium else "comes to rest"
    elif limit.orbit:
        where = f"tends to an orbit of period {limit.orbit.period:.8g}"
    else:
        where = "tends to a cycle" if limit.kind == "cycle" else "keeps swinging irregularly"
    states = limit.ending.run.model.states
    fates = (f"${name_to_latex(name)}$ {_fate(limit, k)}" for k, name in enumerate(states))
    return f"The solution {where}: {', '.join(fates)}."


def _fate(limit: Limit, state: int) -> str:
    lo, hi = limit.lo[state], limit.hi[state]
    if limit.absent[state]:
        return "dies out"
    if hi - lo <= 1e-7 * abs(hi):
        return f"tends to {hi:.{8 if limit.is_solved else 5}g}"
    digits = 3 if limit.kind == "irregular" else 6
    return f"stays in [{lo:.{digits}g}, {hi:.{digits}g}]"
