"""lagcheck r0"""

import argparse
import math

import sympy as sp

from lagcheck.analysis.reproduction import next_generations
from lagcheck.analysis.reproduction.closed_form import r0_formula, symbolic_matrices
from lagcheck.analysis.reproduction.periodic import PeriodicGeneration, periodic_generations
from lagcheck.cli.options import read_model, read_near
from lagcheck.documents.letters import canonical
from lagcheck.model.language.nodes import Floor, Past, Quadrature, Where
from lagcheck.model.seasons import is_driven, without_idle_seasons
from lagcheck.output import note, print_json, print_table


def run(arguments: argparse.Namespace) -> int:
    model = without_idle_seasons(read_model(arguments))
    infected = [canonical(name.strip()) for name in arguments.infected.split(",")]
    if is_driven(model):
        near = read_near(arguments.near, model)
        return _periodic(next(periodic_generations(model, infected, near)), arguments.json)
    generation, *others = next_generations(model, infected, read_near(arguments.near, model))
    free, formula, indices = generation.free, r0_formula(generation), generation.indices()
    rivals = (each.free.state for each in others if each.value > 0)
    if free.choice:
        note(f"the states free of infection form a continuum; here {free.choice}")
    for state in dict.fromkeys(map(_listed, rivals)):
        if state != _listed(free.state):
            note(f"{state} is free of infection too; --near chooses it")
    written = [[list(map(_text, row)) for row in m.tolist()] for m in symbolic_matrices(generation)]
    if arguments.json:
        new, transitions = (matrix.tolist() for matrix in generation.matrices)
        print_json(
            {
                "R0": generation.value,
                "formula": None if formula is None else _text(formula),
                "state": free.state,
                "infected": infected,
                "F": new,
                "V": transitions,
                "formulas": dict(zip("FV", written, strict=True)),
                "indices": indices,
            }
        )
        return 0
    print(f"R0 = {generation.value:.10g}")
    if formula is not None:
        print(f"   = {_text(formula)}")
    print(f"at {_listed(free.state)}")
    for title, rows in zip(("new infections F", "transitions V"), written, strict=True):
        print()
        print_table([title, *infected], [[k, *row] for k, row in zip(infected, rows, strict=True)])
    if indices:
        print()
        ranked = sorted(indices.items(), key=lambda pair: -abs(pair[1]))
        print_table(["parameter", "sensitivity index"], [[k, f"{v:.6g}"] for k, v in ranked])
    return 0


def _periodic(generation: PeriodicGeneration, as_json: bool) -> int:
    orbit = generation.free
    states = [sp.Function(name) for name in orbit.model.states]
    new = [_text(term.replace(Past, lambda i, time: states[i](time))) for term in generation.new]
    if as_json:
        multiplier = generation.multiplier
        print_json(
            {
                "R0": generation.value,
                "infected": generation.infected,
                "new": dict(zip(generation.infected, new, strict=True)),
                "multiplier": multiplier if math.isfinite(multiplier) else None,
                "averaged": generation.averaged,
                **{key: getattr(orbit, key) for key in ("period", "min", "max")},
            }
        )
        return 0
    print(f"R0 = {generation.value:.10g}")
    print(f"A rare infection grows by {generation.multiplier_text} in each period.")
    print(f"The averaged rates would give {generation.averaged:.8g}, which is no threshold.\n")
    rows: list[list[str | float]] = [[s, orbit.min[s], orbit.max[s]] for s in orbit.model.states]
    print_table([f"free of infection, period {orbit.period:.8g}", "min", "max"], rows)
    print()
    rows = [[*row] for row in zip(generation.infected, new, strict=True)]
    print_table(["state", "new infections"], rows)
    return 0


def _listed(state: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.8g}" for name, value in state.items())


def _text(formula: sp.Expr) -> str:
    """As a model file would write it."""
    shown = formula.replace(Quadrature, sp.Function("integral")).replace(sp.Max, sp.Function("max"))
    shown = shown.replace(sp.Abs, sp.Function("abs"))
    shown = shown.replace(Where, lambda gap, a, b: sp.Function("where")(gap > 0, a, b))
    shown = shown.replace(Floor, sp.Function("floor"))
    plain = {s: sp.Symbol(s.name.lstrip("_")) for s in shown.atoms(sp.Symbol)}
    return str(shown.xreplace(plain)).replace("**", "^")
