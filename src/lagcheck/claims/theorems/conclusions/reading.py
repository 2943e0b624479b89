"""Reading a theorem's `then`."""

from lagcheck.claims.evidence.firings import read_order
from lagcheck.claims.evidence.quantities import target_window
from lagcheck.claims.theorems.conclusions.bounds import Bounded, Keeps, Permanent
from lagcheck.claims.theorems.conclusions.existence import Never
from lagcheck.claims.theorems.conclusions.hopf import Hopf
from lagcheck.claims.theorems.conclusions.inequalities import Holds
from lagcheck.claims.theorems.conclusions.local import Stability
from lagcheck.claims.theorems.conclusions.maps import Flip, NeimarkSacker, TendsToPeriod
from lagcheck.claims.theorems.conclusions.periodic.attracting import TendsToOrbit
from lagcheck.claims.theorems.conclusions.periodic.cycles import (
    CycleStability,
    TendsToCycle,
    has_cycle,
)
from lagcheck.claims.theorems.conclusions.periodic.orbit import OrbitStability
from lagcheck.claims.theorems.conclusions.tendency import TendsTo
from lagcheck.claims.theorems.reader import Reader
from lagcheck.claims.theorems.theorem import Conclusion
from lagcheck.documents.entries import Entry
from lagcheck.errors import UnsupportedModel
from lagcheck.model.classes import ModelClass, refuse
from lagcheck.model.latex import expression_to_latex, name_to_latex
from lagcheck.model.maps import step_parameters
from lagcheck.model.seasons import is_driven

_ONE_WORD = ("stable", "unstable", "bounded")
_OF_CYCLES = ("has cycle", "stable cycle", "unstable cycle", "tends to cycle")
_KEYS = (
    "holds",
    "hopf",
    "flip",
    "neimark-sacker",
    "tends to",
    "eventually",
    "always",
    "permanent",
    *_OF_CYCLES,
    "for some",
)


def read_conclusion(entry: Entry, reader: Reader, point: dict[str, Entry]) -> Conclusion:
    """`point` is what stands under `at`. For an orbit, that names the states at rest."""
    model = reader.model
    if entry.is_text:
        word = entry.choice("conclusion", _ONE_WORD)
        if word == "bounded":
            return Bounded()
        if not is_driven(model):
            return Stability(word == "stable")
        levels = {name: reader.formula(value) for name, value in point.items()}
        resting = {name: level for name, level in levels.items() if level != 0}
        if resting and model.periodic_impulses:
            name = next(iter(resting))
            raise point[name].error(f"with impulses, 'at' lists the absent states: {{{name}: 0}}")
        absent = tuple(name for name in point if name not in resting)
        return OrbitStability(word == "stable", absent, tuple(resting.items()))
    fields = entry.fields([], _KEYS)
    if len(fields) != 1 or next(iter(fields.values())).is_empty:
        raise entry.error(f"'{entry.label}' takes one conclusion, with something to conclude")
    [(kind, body)] = fields.items()
    if kind == "for some":
        event = read_conclusion(body, reader, point)
        if isinstance(event, Never | Bounded) or (isinstance(event, Keeps) and event.always):
            raise body.error("'for some' cannot take 'for some', 'bounded' or 'always'")
        return Never(event)
    if kind in _OF_CYCLES and model.is_map:
        return _of_period(kind, body, reader)
    if kind in _OF_CYCLES:
        return _of_cycle(kind, body, reader, point)
    if kind in ("flip", "neimark-sacker") or (kind == "hopf" and model.is_map):
        return _bifurcation_of_map(kind, body, reader)
    if kind == "hopf":
        return Hopf(body.choice("parameter", model.parameters))
    if kind == "permanent":
        return Permanent([item.choice("state", model.states) for item in body.items()])
    if kind == "tends to":
        return _limit(body, reader)
    inequalities = [reader.inequality(item) for item in body.items()]
    return Holds(inequalities) if kind == "holds" else Keeps(inequalities, kind == "always")


def speaks_of_cycle(entry: Entry) -> bool:
    """Whether this `then` is about a cycle of impulses at a threshold."""
    fields = {} if entry.is_text else entry.mapping()
    return (
        speaks_of_cycle(fields["for some"])
        if "for some" in fields
        else bool({*fields} & {*_OF_CYCLES})
    )


def _of_cycle(kind: str, entry: Entry, reader: Reader, point: dict[str, Entry]) -> Conclusion:
    orders = [read_order(item, reader.model) for item in entry.items()]
    for name, value in point.items():
        if kind in ("has cycle", "tends to cycle"):
            raise value.error(f"'at' does not go with '{kind}'")
        if reader.formula(value) != 0:
            raise value.error(f"for a cycle, 'at' lists the absent states: {{{name}: 0}}")
    if kind == "tends to cycle":
        return TendsToCycle(tuple(orders))
    if len(orders) > 1:
        raise entry.error(f"'{kind}' takes one order")
    if kind == "has cycle":
        return has_cycle(reader.model, orders[0])
    return CycleStability(kind == "stable cycle", tuple(point), order=orders[0])


def _of_period(kind: str, entry: Entry, reader: Reader) -> TendsToPeriod:
    if kind != "tends to cycle":
        advice = "no search finds all of a map's cycles; use 'tends to cycle', or 'flip'"
        refuse(reader.model, f"the conclusion '{kind}'", ModelClass.MAP, advice=advice)
    periods = [item.text() for item in entry.items()]
    if not all(period.isdecimal() and int(period) > 0 for period in periods):
        raise entry.error("the period of a map's cycle is a whole number of steps")
    return TendsToPeriod(tuple(map(int, periods)))


def _bifurcation_of_map(kind: str, entry: Entry, reader: Reader) -> Flip | NeimarkSacker:
    """Papers call a Neimark-Sacker bifurcation a Hopf bifurcation too."""
    if not reader.model.is_map:
        raise entry.error(f"'{kind}' is about the fixed point of a map")
    parameter = entry.choice("parameter", reader.model.parameters)
    if parameter in step_parameters(reader.model):
        cause = (
            f"'{parameter}' counts the steps of a map, so no bifurcation lies at one value of it"
        )
        raise UnsupportedModel(cause, entry.file, entry.line)
    return Flip(parameter) if kind == "flip" else NeimarkSacker(parameter)


def _limit(entry: Entry, reader: Reader) -> TendsTo | TendsToOrbit:
    if entry.is_text:
        if entry.choice("limit", ["equilibrium", "orbit"]) == "orbit":
            if not is_driven(reader.model):
                raise entry.error(
                    "'tends to: orbit' needs seasons or periodic impulses; "
                    "at a threshold, write 'tends to cycle: 1'"
                )
            return TendsToOrbit()
        states = zip(reader.model.states, reader.model.state_symbols, strict=True)
        return TendsTo({name: (state, state) for name, state in states}, "the equilibrium")
    targets, shown, slack = {}, [], {}
    for name, target in reader.states(entry).items():
        ends = target.items()
        if len(ends) not in (1, 2):
            raise target.error("a limit is a value, or the [least, greatest] of an orbit")
        targets[name] = reader.formula(ends[0]), reader.formula(ends[-1])
        lo, hi = (expression_to_latex(end.formula()) for end in (ends[0], ends[-1]))
        slack[name] = max(_slack(end, reader) for end in ends)
        state = name_to_latex(name)
        swing = f"${state}$ swinging from ${lo}$ to ${hi}$"
        shown.append(swing if len(ends) == 2 else f"${state} = {lo}$")
    return TendsTo(targets, ", ".join(shown), slack)


def _slack(target: Entry, reader: Reader) -> float:
    """How far a limit may lie from a decimal, by its digits. A whole number is exact here."""
    if not (reader.formula(target).is_number and "." in target.formula()):
        return 0.0
    lo, hi = target_window(target, reader.model)
    return (hi - lo) / 1.5
