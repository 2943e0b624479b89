"""Which of a model's definitions keep their names, so that the file reads like the paper."""

import warnings

import sympy as sp

from lagcheck.errors import InputError, InputWarning
from lagcheck.model.language.nodes import symbol
from lagcheck.model.language.scope import Scope
from lagcheck.model.language.syntax import Tree, parse
from lagcheck.model.model import Model


def with_definitions(model: Model) -> tuple[list[sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """The derivatives or next values, and the definitions that they name, each after those it uses.

    A definition stays written out if it is delayed or stands in an integral, since XPPAUT keeps
    only the past of its states.
    """
    rules = list(model.next or model.equations)
    entries = model.scope.definitions
    trees = {name: parse(entry.formula()) for name, entry in entries.items()}
    texts = model.texts("equations")
    if tuple(texts) != model.states or model.is_map:  # a map's lags must be seen as numbers
        return rules, {}
    inner = _inner_names([*trees.values(), *map(parse, texts.values())], trees)
    kept = {symbol(name): name for name in entries if name not in inner}
    if not kept:
        return rules, {}
    scope = Scope(
        model.states,
        [*model.parameters, *kept.values()],
        {name: entry for name, entry in entries.items() if name in inner},
    )
    quantities: dict[sp.Symbol, sp.Expr] = {}
    meanings: dict[sp.Symbol, sp.Expr] = {}

    def read(formula: str) -> sp.Expr:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # given on loading
            expression = scope.read(formula)
        for name in sorted(expression.free_symbols & kept.keys(), key=str):
            if name not in quantities:
                quantities[name] = read(entries[kept[name]].formula())
                meanings[name] = quantities[name].xreplace(meanings)
        return expression

    try:
        named = [read(text) for text in texts.values()]
    except InputError:
        return rules, {}
    # The equations are what counts, and a caller may have changed them without their text.
    gaps = (a.xreplace(meanings) - b for a, b in zip(named, rules, strict=True))
    is_same = all(gap == 0 or sp.expand_mul(gap) == 0 for gap in gaps)
    return (named, quantities) if is_same else (rules, {})


def _inner_names(formulas: list[Tree], definitions: dict[str, Tree]) -> set[str]:
    """The names in an integral, a derivative or a delayed definition, however deeply."""
    outer = ("integral", "diff", *definitions)
    waiting = [p for tree in formulas for p in tree.walk() if p.kind == "call" and p.text in outer]
    names: set[str] = set()
    while waiting:
        for part in waiting.pop().walk():
            if part.text in definitions and part.text not in names:
                names.add(part.text)
                waiting.append(definitions[part.text])
    return names
