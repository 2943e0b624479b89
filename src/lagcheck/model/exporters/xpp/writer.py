"""The lines of an `.ode` file, in the order that XPPAUT needs."""

import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePath

import sympy as sp

from lagcheck.documents.entries import mapping_at
from lagcheck.errors import UnsupportedModel
from lagcheck.model.exporters.xpp.definitions import with_definitions
from lagcheck.model.exporters.xpp.draft import Draft
from lagcheck.model.exporters.xpp.flags import Flags
from lagcheck.model.exporters.xpp.formulas import SHORT_FORMULA, Printer, number, size
from lagcheck.model.exporters.xpp.kernels import Kernels
from lagcheck.model.exporters.xpp.start import value_at_start
from lagcheck.model.exporters.xpp.stepping import stepping
from lagcheck.model.language.nodes import TIME, Past, Quadrature, symbol
from lagcheck.model.maps import map_lags
from lagcheck.model.model import Model

OPENING = "# Written by lagcheck"
_WIDTH = 98
_LONGEST_HISTORY = 72
"""XPPAUT has 80 places for a history, and pads it."""
_LONGEST_LINE = 1000
_MOST = {"variables": 1940, "parameters": 390, "functions": 50, "flags": 500, "lines": 4900}
_MOST_DERIVED = 200


@dataclass(frozen=True)
class OdeFile:
    """An `.ode` file.

    Attributes:
        text: The file.
        columns: What the columns of XPPAUT's output hold: t, the model's states, and any others.
        renamed: The file's name for each of the model's names that XPPAUT cannot take.
        notes: What a reader must know. The file has them as comments.
    """

    text: str
    columns: tuple[str, ...]
    renamed: dict[str, str]
    notes: tuple[str, ...]


def model_to_ode(model: Model, until: float | None = None, step: float | None = None) -> str:
    """The text of an `.ode` file in which XPPAUT solves this model.

    Args:
        model: The model, with its present parameters, history and initial values.
        until: The end time. By default the run lasts up to 20 of the longest lag or period of
            impulse, or else 100.
        step: XPPAUT's time step, at most. By default it follows from the lags and the run's length.

    Raises:
        UnsupportedModel: XPPAUT cannot express a part of the model. The message names it.
        InputError: The end time is not after the start, or the step is not positive.

    Example:
        >>> from lagcheck import parse_model
        >>> model = parse_model("{equations: {x: -x(t - 1)}, history: {x: 1}}")
        >>> [line for line in model_to_ode(model, 10).splitlines() if line[0] not in "#@"]
        ["x'=-delay(x,1)", 'x(0)=1', 'init x=1', 'done']
    """
    return ode_file(model, until, step).text


def ode_file(model: Model, until: float | None = None, step: float | None = None) -> OdeFile:
    """What `model_to_ode` writes, together with its columns, changed names and notes."""
    draft = Draft(model)
    kernels = Kernels(draft)
    for state, value in zip(model.state_symbols, model.initial, strict=True):
        with _blamed(model, state, "initial", "history"):
            draft.initial[state] = value_at_start(model, value)
    if any(value != state for state, value in zip(model.state_symbols, model.initial, strict=True)):
        draft.note("The initial values are worked out for this history and these parameters.")
    rules, quantities = with_definitions(model)
    for name, formula in quantities.items():
        with _blamed(model, name, "definitions"):
            draft.quantities[name] = kernels.without_integrals(formula)
    for state, rule in zip(model.state_symbols, rules, strict=True):
        with _blamed(model, state, "equations"):
            draft.rules[state] = kernels.without_integrals(rule)
    if model.is_map:
        _unroll_lags(draft)
    with _placed(model, None):
        steps = stepping(draft, until, step)
    flags = Flags(draft, steps.step)
    for place, impulse in enumerate(model.impulses, start=1):
        with _placed(model, impulse.line):
            values = tuple(map(kernels.without_integrals, impulse.values))
            when = None if impulse.when is None else kernels.without_integrals(impulse.when)
            flags.add(replace(impulse, values=values, when=when), place)
    body = [*_equations(draft), *flags.lines, *_histories(draft)]
    if any("delay(" in line for line in body):
        draft.note("With delays, XPPAUT's error is proportional to dt. Halve dt to see its size.")
    constants = {symbol(name): value for name, value in model.parameters.items()}
    lines = [
        *_listed(draft, "par", {k: v for k, v in constants.items() if k not in draft.numbers}),
        *_listed(draft, "number", draft.numbers),
        *body,
        *_listed(draft, "init", draft.initial),  # after x(0)=, which also sets an initial value
        *steps.options(model.start_time, model.is_map),
        "done",
    ]
    _require_room(draft, lines)
    renamed = {k: v for k, v in draft.renamed.items() if k not in model.scope.definitions}
    renamed |= {k: v for k, v in draft.renamed.items() if symbol(k) in draft.quantities}
    notes = [f"{old} is called {new} here." for old, new in renamed.items()] + draft.notes
    columns = ("t", *(draft.names[state] for state in draft.rules))
    comments = [
        f"{OPENING.removeprefix('# ')} from {PurePath(model.file).name[:60]}.",
        f"'xppaut -silent FILE' writes output.dat, with the columns {', '.join(columns)}.",
        *notes,
    ]
    text = "".join(f"{line}\n" for line in (*_commented(comments), *lines))
    return OdeFile(text, columns, renamed, tuple(notes))


@contextmanager
def _placed(model: Model, line: int | None) -> Iterator[None]:
    try:
        yield
    except UnsupportedModel as error:
        raise UnsupportedModel(error.cause, model.file, line) from None


@contextmanager
def _blamed(model: Model, name: sp.Symbol, *sections: str) -> Iterator[None]:
    """Give a refusal the line that defines this name, in the first section that does."""
    try:
        yield
    except UnsupportedModel as error:
        entries = (mapping_at(dict(model.written), key).get(name.name) for key in sections)
        line = next((entry.line for entry in entries if entry is not None), None)
        raise UnsupportedModel(error.cause, model.file, line) from None


def _unroll_lags(draft: Draft) -> None:
    """Give a map a state for each step back. XPPAUT's own delay reads a map's history late."""
    model = draft.model
    chains = [[state] for state in model.state_symbols]
    replaced = {}
    for past, lag in map_lags(model).items():
        if lag > _MOST["variables"]:
            raise UnsupportedModel(f"a lag of {lag} steps is too long for XPPAUT", model.file)
        draft.freeze(sp.expand(TIME - past.args[1]))
        chain = chains[int(past.args[0])]
        while len(chain) <= lag:
            with _blamed(model, chain[0], "history"):
                initial = draft.value(Past(past.args[0], TIME - len(chain)))
            earlier = draft.add_state(f"{draft.names[chain[0]][:4]}_{len(chain)}", initial)
            draft.rules[earlier] = chain[-1]
            chain.append(earlier)
            draft.note("A further state such as x_2 is the value that x had two steps before.")
        replaced[past] = chain[lag]
    draft.rules = {state: rule.xreplace(replaced) for state, rule in draft.rules.items()}


def _equations(draft: Draft) -> list[str]:
    """The named quantities, which XPPAUT evaluates in order, and then the states' rules."""
    lines: list[str] = []

    def set_aside(text: str) -> str:
        if size(text) > _LONGEST_LINE:
            raise UnsupportedModel("this formula is longer than XPPAUT allows")
        name = draft.names[draft.fresh("part")]
        lines.append(f"{name}={text}")
        return name

    write = Printer(draft, set_aside)
    derived: dict[sp.Symbol, sp.Expr] = {}
    for name, formula in draft.quantities.items():
        before = len(lines)
        with _blamed(draft.model, name, "definitions"):
            text = write(formula)
        is_short = len(lines) == before and size(text) <= SHORT_FORMULA
        is_constant = draft.is_constant(formula.xreplace(derived))
        if is_short and is_constant and len(derived) < _MOST_DERIVED:
            derived[name] = formula.xreplace(derived)
        lines.append(f"{'!' if name in derived else ''}{draft.names[name]}={text}")
    rules = []
    left_side = "(t+1)" if draft.model.is_map else "'"
    for state, rule in draft.rules.items():
        with _blamed(draft.model, state, "equations"):
            rules.append(f"{draft.names[state]}{left_side}={write(rule)}")
    return lines + rules


def _histories(draft: Draft) -> list[str]:
    """x(0)= for each state whose past is read. Without that line XPPAUT's past is zero."""
    model = draft.model
    formulas = [*draft.rules.values(), *draft.quantities.values()]
    for impulse in model.impulses:
        formulas += [*impulse.values, *([] if impulse.when is None else [impulse.when])]
    lines = []
    for index in sorted({int(past.args[0]) for each in formulas for past in each.atoms(Past)}):
        state, history = model.state_symbols[index], model.history[index]
        with _blamed(model, state, "history"):
            if history.has(Quadrature) and draft.is_constant(history):
                history = sp.Float(draft.value(history))
                draft.note("A history that is an integral is worked out for these parameters.")
            if history.has(Quadrature):
                raise UnsupportedModel("XPPAUT cannot express a history that is a moving integral")
            text = Printer(draft)(history)
        if len(text) > _LONGEST_HISTORY:
            function = draft.names[draft.fresh("history")]
            lines.append(f"{function}(t)={text}")
            text = f"{function}(t)"
        lines.append(f"{draft.names[state]}(0)={text}")
    return lines


def _listed(draft: Draft, word: str, values: dict[sp.Symbol, float]) -> list[str]:
    pairs = ", ".join(f"{draft.names[name]}={number(value)}" for name, value in values.items())
    rows = textwrap.wrap(pairs, _WIDTH - len(word), break_on_hyphens=False)
    return [f"{word} {row.removesuffix(',')}" for row in rows]


def _commented(sentences: list[str]) -> Iterator[str]:
    """Only plain characters are kept: a backslash would join the next line to the comment."""
    for sentence in sentences:
        plain = re.sub(r"[^A-Za-z0-9 _.,:'()-]", "?", sentence)
        yield from (f"# {row}" for row in textwrap.wrap(plain, _WIDTH))


def _require_room(draft: Draft, lines: list[str]) -> None:
    """Refuse what would overflow one of XPPAUT's tables, as it does not always check."""

    def count(pattern: str) -> int:
        return sum(bool(re.match(pattern, line)) for line in lines)

    counts = {
        "variables": len(draft.rules) + count(r"\w+="),
        "parameters": len({*map(symbol, draft.model.parameters), *draft.numbers}) + count("!"),
        "functions": count(r"\w+\([tu]\)="),
        "flags": count("global "),
        "lines": len(lines),
    }
    for what, needed in counts.items():
        if needed > _MOST[what]:
            cause = f"XPPAUT has room for {_MOST[what]} {what}, and this model needs {needed}"
            raise UnsupportedModel(cause, draft.model.file)
    if max(map(len, lines)) > _LONGEST_LINE:
        raise UnsupportedModel("an impulse is longer than a line of XPPAUT's", draft.model.file)
