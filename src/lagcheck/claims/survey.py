"""What a model has that a paper may speak of, written out as claims for the user to fill in."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import sympy as sp

from lagcheck.analysis import Crossing, find_equilibria, hopf_points, stability_changes
from lagcheck.analysis.asymptotics import limit_of
from lagcheck.analysis.orbits import orbit_of_impulses
from lagcheck.analysis.steady.equations import is_autonomous
from lagcheck.claims.evidence.naming import FOUND
from lagcheck.errors import LagcheckError
from lagcheck.model import Model
from lagcheck.model.language.nodes import Past
from lagcheck.model.seasons import drivers, is_driven

_MAX_EQUILIBRIA, _MAX_PARAMETERS, _MAX_THRESHOLDS, _MAX_NUMBERS = 8, 16, 2, 6
_REACH = 10
"""Each parameter is moved from its own value by this factor, up and down."""

_HEAD = """\
# yaml-language-server: $schema=../.schemas/claims.schema.json
# Below is what lagcheck finds in your model, as claims to fill in. For each that the paper makes:
# remove the leading '# ', say where it stands, put the paper's own digits under `printed`, and
# delete `ours`, which marks the numbers as ours and keeps them out of the paper's tally.

claims:
  - id: to-do
    where: Nowhere yet
    says: Delete this claim once there is another.
    check: {kind: none, reason: none of the paper's claims is filled in yet}
"""


@dataclass(frozen=True)
class Draft:
    """A claim that is true of the model. `check` is YAML, and `printed` has our own numbers."""

    id: str
    says: str
    check: str
    printed: Mapping[str, float] = field(default_factory=dict)

    def lines(self) -> list[str]:
        lines = [f"- id: {self.id}", "  where: Section ?", f"  says: {json.dumps(self.says)}"]
        lines.append(f"  check: {self.check}")
        if self.printed:
            shown = list(self.printed.items())[:_MAX_NUMBERS]
            lines.append(f"  printed: {_mapping({k: _digits(x) for k, x in shown})}")
        return [*lines, "  ours: true"]


def draft_claims(model: Model, announce: Callable[[str], None] = lambda _: None) -> str:
    """The text of a claims file that lists the model's equilibria, thresholds and Hopf points.

    They stand as comments. A part that the model does not allow says why, in a comment too.
    `announce` is told what is being looked for.
    """
    parts: dict[str, Iterator[Draft]] = {}
    if is_driven(model):
        parts[f"the orbit of the {drivers(model)}"] = _impulsive_orbit(model)
    elif is_autonomous(model):
        parts["the equilibria"] = _equilibria(model)
        for name in _parameters(model):
            parts[f"the thresholds in {name}"] = _thresholds(model, name)
    parts["where the run ends"] = _ending(model)
    text = _HEAD
    for what, drafts in parts.items():
        announce(what)
        try:
            for draft in drafts:
                text += "\n" + "".join(f"  # {line}\n" for line in draft.lines())
        except LagcheckError as error:
            reason = " ".join(getattr(error, "cause", str(error)).split())
            text += f"\n## Not found: {what}, since {reason}\n"
    return text


def _equilibria(model: Model) -> Iterator[Draft]:
    for count, found in enumerate(find_equilibria(model)[::-1][:_MAX_EQUILIBRIA], 1):
        if not found.isolated:
            continue
        near = _mapping({name: _digits(x) for name, x in found.state.items()})
        absent = [name for name, x in found.state.items() if x == 0]
        which = (
            f"An equilibrium without {', '.join(absent)}" if absent else "A positive equilibrium"
        )
        check = f"{{kind: equilibrium, near: {near}}}"
        yield Draft(f"equilibrium-{count}", f"{which}.", check, found.state)
        try:
            stable = found.verdict.stable
        except LagcheckError:
            continue
        if stable is not None:
            yield Draft(
                f"stability-{count}",
                f"That equilibrium is {'stable' if stable else 'unstable'}.",
                f"{{kind: stability, near: {near}, stable: {str(stable).lower()}}}",
            )


def _delays(model: Model) -> set[str]:
    times = (past.args[1] for past in sp.Tuple(*model.equations).atoms(Past))
    return {symbol.name for time in times for symbol in time.free_symbols} & set(model.parameters)


def _parameters(model: Model) -> list[str]:
    """Those that the equations use, the delays first."""
    used = {symbol.name for symbol in sp.Tuple(*model.equations).free_symbols}
    delays = _delays(model)
    if model.is_map:  # its lags are whole, so they have no thresholds
        used -= delays
    names = [name for name in model.parameters if name in used]
    return sorted(names, key=lambda name: name not in delays)[:_MAX_PARAMETERS]


def _range(model: Model, name: str) -> tuple[float, float]:
    """A delay runs from zero. With no value to go by, it runs to a few periods of the model."""
    value = model.parameters[name]
    if name in _delays(model) and value >= 0:
        ends = [0.0, _REACH * value or 2 * _slowest_period(model)]
    else:
        ends = sorted([value / _REACH, value * _REACH]) if value else [0.0, 1.0]
    return float(f"{ends[0]:.2g}"), float(f"{ends[1]:.2g}")


def _slowest_period(model: Model) -> float:
    rates = [abs(each.roots[0]) for each in find_equilibria(model) if each.is_positive]
    return 2 * math.pi / min(filter(None, rates), default=1.0)


def _thresholds(model: Model, name: str) -> Iterator[Draft]:
    lo, hi = _range(model, name)
    vary = _mapping({name: f"[{lo:g}, {hi:g}]"})
    changes = stability_changes(model, name, lo, hi)[:_MAX_THRESHOLDS]
    hopfs = hopf_points(model, name, lo, hi) if any(point.is_hopf for point in changes) else []
    for count, point in enumerate(changes, 1):
        if point.is_hopf:
            which = 1 + min(range(len(hopfs)), key=lambda k: abs(hopfs[k].value - point.value))
            yield _hopf(model, name, vary, point, count, which)
        else:
            yield Draft(
                f"threshold-{name}-{count}",
                f"Stability changes with {name}, at a {point.kind}.",
                f"{{kind: critical, vary: {vary}{_which(count)}}}",
                {name: point.value},
            )


def _hopf(model: Model, name: str, vary: str, point: Crossing, count: int, which: int) -> Draft:
    frequency = "omega" + FOUND if "omega" in model.scope.declared else "omega"
    return Draft(
        f"hopf-{name}-{count}",
        f"Stability changes with {name}, at a {'Neimark-Sacker' if model.is_map else 'Hopf'} "
        "bifurcation.",
        f"{{kind: hopf, vary: {vary}{_which(which)}}}",
        {name: point.value, frequency: point.omega},
    )


def _impulsive_orbit(model: Model) -> Iterator[Draft]:
    orbit = orbit_of_impulses(model)
    yield Draft(
        "orbit",
        f"The orbit of the {drivers(model)}' period is {'stable' if orbit.stable else 'unstable'}.",
        f"{{kind: stability, stable: {str(orbit.stable).lower()}}}",
        {f"{name}_max": orbit.max[name] for name in model.states},
    )


def _ending(model: Model) -> Iterator[Draft]:
    limit = limit_of(model)
    if limit.kind == "equilibrium":
        ends = dict(zip(model.states, limit.hi.tolist(), strict=True))
        yield Draft("limit", "From the model's history, the solution settles.", "limit", ends)
    elif limit.orbit is not None:
        says = "From the model's history, the solution tends to a cycle."
        found = {"period": limit.orbit.period}
        if model.threshold_impulses and "order" not in model.scope.declared:
            found["order"] = limit.orbit.order
        yield Draft("cycle", says, "cycle", found)


def _which(count: int) -> str:
    return f", which: {count}" if count > 1 else ""


def _digits(number: float) -> str:
    return f"{number:#.5g}".removesuffix(".") if number else "0"


def _mapping(entries: Mapping[str, str]) -> str:
    return "{" + ", ".join(f"{name}: {text}" for name, text in entries.items()) + "}"
