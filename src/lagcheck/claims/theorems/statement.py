"""Reading a claim's `theorem`: what it ranges over, its hypotheses and its conclusion."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import sympy as sp

from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.theorems.conclusions.existence import Never
from lagcheck.claims.theorems.conclusions.hopf import Hopf
from lagcheck.claims.theorems.conclusions.reading import read_conclusion, speaks_of_cycle
from lagcheck.claims.theorems.equalities import with_solved
from lagcheck.claims.theorems.names import Named, read_named
from lagcheck.claims.theorems.reader import Reader
from lagcheck.claims.theorems.space import EQUILIBRIA, Computed, Range, Space
from lagcheck.claims.theorems.theorem import Conclusion, Theorem
from lagcheck.documents.entries import Entry, items_at
from lagcheck.documents.letters import in_ascii
from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol
from lagcheck.model.language.scope import Scope
from lagcheck.model.latex import expression_to_latex, name_to_latex
from lagcheck.model.seasons import is_driven
from lagcheck.solve.lowering.plan import plan_of

_WIDER, _WIDER_FOR_A_DELAY = 3, 4
"""Decades either way, of the ranges that a search goes on to where the claim gives none."""
_PROSE = ("function", "second", "means")
_KEYS = (
    *("over", "let", "at", "if", "tightened", "histories", "histories if"),
    *("example", "standing", "lyapunov"),
)


def read_theorem(entry: Entry, model: Model, paper: Paper) -> Theorem:
    """The theorem under a claim's key `theorem`, about the claim's model.

    Nothing is searched yet. A mistake in the entry raises an InputError that names its line.
    """
    fields = entry.fields(["then"], _KEYS)
    standing = _standing(paper, model, fields)
    let = _merged([*items_at(standing, "let"), *items_at(fields, "let")])
    for name, definition in let.items():
        if name in (*model.states, *model.parameters, *model.scope.definitions, EQUILIBRIA, "t"):
            raise definition.error(f"the name '{name}' is taken")
    reader, over = Reader(model, let), _merged(items_at(fields, "over"))
    for name, span in over.items():
        with span.blamed():
            model.require_parameter(name)
    is_of_orbit = is_driven(model) or speaks_of_cycle(fields["then"])
    _require_a_subject(fields, model)
    point = _point(fields, reader, is_of_orbit)
    texts = {name: e for name, e in (let | over | point).items() if e.is_text}
    if is_of_orbit and len(point) < len(model.states):
        texts = {name: e for name, e in texts.items() if name not in point}
    formulas, named = _formulas(texts, let, reader, paper)
    ranges = {name: reader.range(e) for name, e in over.items() if not e.is_text}
    if "over" not in fields:
        ranges = {name: _around(value) for name, value in model.parameters.items() if value}
    if not ranges:
        raise fields.get("over", entry).error(
            "'over' needs a parameter with a range, such as r: [0.1, 10]"
        )
    histories = reader.states(fields.get("histories"))
    levels = {name: reader.range(e) for name, e in histories.items() if not e.is_text}
    ties = {name: reader.tie(e, histories) for name, e in histories.items() if e.is_text}
    constraints = [_constraint(each, reader) for each in items_at(fields, "histories if")]
    assumed, own = (list(map(reader.inequality, items_at(f, "if"))) for f in (standing, fields))
    hypotheses = list(dict.fromkeys(assumed + own))
    conclusion = read_conclusion(fields["then"], reader, point)
    control = fields.get("tightened")
    tightened = read_conclusion(control, reader, point) if control else None
    if control and (isinstance(conclusion, Never) or isinstance(tightened, Never)):
        raise control.error("'tightened' does not go with 'for some'")

    space = Space(model, ranges, formulas | reader.computed, levels, entry, ties, constraints)
    space, solved = with_solved(space, hypotheses, "over" in fields)
    _require_a_point(conclusion, space, fields["then"])
    has_example = "example" in fields and fields["example"].flag()
    theorem = Theorem(
        space,
        hypotheses,
        conclusion,
        tightened,
        [
            f"${name_to_latex(name)}$ {named[name].meaning}"
            if name in named
            else _equation(name, e)
            for name, e in _used(let, [fields, standing, over, point]).items()
        ]
        + [_equation(name, e) for name, e in (over | point).items() if e.is_text],
        has_example,
        standing=len(set(assumed)),
        examples=_examples(paper, model, has_example),
        solved=solved,
        lyapunov=read_lyapunov(fields["lyapunov"], reader.scope, model)
        if "lyapunov" in fields
        else None,
    )
    if "over" in fields:
        return theorem
    return replace(theorem, wider=replace(theorem, space=_widened(space)))


def read_lyapunov(entry: Entry, scope: Scope, model: Model) -> sp.Expr:
    """A function of the states, in which `x_star` is the value of `x` at the equilibrium."""
    stars = [f"{state}_star" for state in model.states]
    return scope.with_constants(set(stars) - scope.declared).read(entry)


def _require_a_subject(fields: dict[str, Entry], model: Model) -> None:
    """With impulses at a threshold, a bare `stable` may mean an equilibrium or a cycle."""
    then = fields["then"]
    if not then.is_text:
        then = then.mapping().get("for some", then)
    is_bare = then.is_text and then.text() in ("stable", "unstable") and "at" not in fields
    if is_bare and model.threshold_impulses and not is_driven(model):
        raise Undecided(
            f"say what is {then.text()}: write 'at: positive' for the equilibrium, or "
            f"'then: {{{then.text()} cycle: 1}}' for the cycle of order 1"
        )


def _point(fields: dict[str, Entry], reader: Reader, is_of_orbit: bool) -> dict[str, Entry]:
    """The states under `at`. An equilibrium needs them all, and an orbit only the absent ones."""
    if "at" in fields and fields["at"].is_text:
        fields.pop("at").choice("equilibrium", ["positive"])
    point, model = reader.states(fields.get("at")), reader.model
    absent = [state for state in model.states if state not in point]
    if point and absent and not is_of_orbit:
        raise fields["at"].error(f"'at' needs a formula for '{absent[0]}' too")
    return point


def _formulas(
    texts: dict[str, Entry], let: dict[str, Entry], reader: Reader, paper: Paper
) -> tuple[dict[str, sp.Expr | Computed], dict[str, Named]]:
    """What each name stands for; and of those under `let`, the ones that are no plain formulas."""
    reader.written = {name: reader.as_written(entry) for name, entry in texts.items()}
    # A coefficient is a formula too, so it is read before anything that may differentiate it.
    others = [name for name in let if name not in texts]
    named = {}
    for name in sorted(others, key=lambda name: "coefficient" not in let[name].mapping()):
        named[name] = read_named(let[name], reader, paper)
        if isinstance(named[name].value, sp.Expr):
            reader.written[name] = named[name].value
    formulas = {name: reader.worked_out(reader.written[name], e) for name, e in texts.items()}
    return formulas | {name: each.value for name, each in named.items()}, named


def _constraint(entry: Entry, reader: Reader) -> Inequality:
    constraint = reader.inequality(entry)
    if constraint.equalities:
        raise entry.error("to fix a history, tie it to the others, as in histories: {R: N - S - I}")
    return constraint


def _require_a_point(conclusion: Conclusion, space: Space, entry: Entry) -> None:
    """A Hopf bifurcation at every value in a range is never what a paper means."""
    event = conclusion.event if isinstance(conclusion, Never) else conclusion
    if isinstance(event, Hopf) and (name := event.parameter) in space.ranges:
        fixed = (symbol(key) for key in space.model.parameters if key in space.formulas)
        tied = [each for each in fixed if space.formulas[each.name] != symbol(name)]
        if name not in space.rests_on(sp.Tuple(*tied)):
            raise entry.error(
                f"'{event.key}' is about one value of '{name}'; give its formula under 'over', "
                f"or as '{name} = ...' under 'if'"
            )


def _examples(paper: Paper, model: Model, is_counterexample: bool) -> list[dict[str, float]]:
    """The claim's parameters and the paper's. The search is not told of a known counterexample."""
    found, file = [dict(model.parameters)], Path(model.file).name
    for name in (None, *paper.sets):
        with suppress(InputError):  # a set may be meant for another of the paper's models
            found.append(dict(paper.model(name, file).parameters))
    return [each for each in found if not (is_counterexample and each == found[0])]


def _widened(space: Space) -> Space:
    model = space.model
    delays = {s.name for slot in plan_of(model)[0].delayed_times for s in slot.free_symbols}
    # With an exponent of 1000 or 0.001, an equilibrium lies beyond the range of floats.
    powers = {s.name for e in sp.Tuple(*model.equations).atoms(sp.Pow) for s in e.exp.free_symbols}
    decades = dict.fromkeys(delays, _WIDER_FOR_A_DELAY) | dict.fromkeys(powers, 1)
    ranges = {k: _around(model.parameters[k], decades.get(k, _WIDER)) for k in space.ranges}
    # Each step of a lag adds a dimension to a map.
    ranges |= {name: space.ranges[name] for name in space.whole & set(ranges)}
    return replace(space, ranges=ranges)


def _standing(paper: Paper, model: Model, fields: dict[str, Entry]) -> dict[str, Entry]:
    """The `let` and `if` that the paper assumes throughout, if this theorem is bound by them.

    By default it is, unless it is about another model than the paper's own.
    """
    is_own_model = Path(model.file).name == "model.yaml"
    if not paper.standing or not (
        fields["standing"].flag() if "standing" in fields else is_own_model
    ):
        return {}
    if paper.standing.is_text or paper.standing.items() != [paper.standing]:
        return {"if": paper.standing}
    return paper.standing.fields(["if"], ["let"])


def _around(value: float, decades: int = 1) -> Range:
    lo, hi = sorted([f"{value / 10**decades:.3g}", f"{value * 10**decades:.3g}"], key=float)
    return Range(sp.Rational(lo), sp.Rational(hi), True, f"{lo} to {hi}")


def _merged(mappings: list[Entry]) -> dict[str, Entry]:
    """Later ones win, so that a YAML alias can bring in another claim's and one be changed."""
    return {name: entry for mapping in mappings for name, entry in mapping.mapping().items()}


def _equation(name: str, entry: Entry) -> str:
    return f"${name_to_latex(name)} = {expression_to_latex(entry.formula())}$"


def _used(named: dict[str, Entry], parts: list[dict[str, Entry]]) -> dict[str, Entry]:
    """Claims share their names, and a reader should see only those of this one."""
    waiting = [e for part in parts for key, e in part.items() if key not in ("let", "over")]
    used: set[str] = set()
    while waiting:
        for name in (
            set(re.findall(r"\w+", in_ascii(" ".join(waiting.pop().texts())))) & set(named) - used
        ):
            used.add(name)
            parts_of = {"": named[name]} if named[name].is_text else named[name].mapping()
            waiting += [e for key, e in parts_of.items() if key not in _PROSE]
    return {name: entry for name, entry in named.items() if name in used}
