"""A wrong formula beside the right one, in the paper's order of terms, with the difference boxed.

sympy sorts the terms of a formula, so its own LaTeX would not look like the paper's. The right
formula is therefore built from the tree of the printed text, by replacing the part that differs.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.model.language.functions import FUNCTIONS
from lagcheck.model.language.nodes import symbol
from lagcheck.model.language.syntax import Tree, parse
from lagcheck.model.latex import tree_to_latex

_FUNCTIONS = {"exp": sp.exp, "sqrt": sp.sqrt, "log": sp.log, "ln": sp.log}
_MAX_EXPONENT = 100
_LOOSER = {
    "negative": ("sum", "negative"),
    "product": ("sum",),
    "inverse": ("sum", "product"),
    "power": ("sum", "negative", "product", "power"),
}

Pair = tuple[Tree, Tree]
"""The printed tree and the right one, each with its marks."""


def with_marks(correction: Mapping[str, str], texts: Sequence[str], model: Model) -> dict[str, str]:
    """The correction with `printed_marked` and `derived_marked`, in LaTeX.

    Args:
        correction: As `formulas.correction` gives it.
        texts: All the texts of the claim's entry. If one is the printed formula, its order is kept.
        model: For the names that it declares.
    """
    plain = {"printed_marked": correction["printed"], "derived_marked": correction["derived"]}
    with suppress(InputError, KeyError):
        wrong, right = (parse(correction[key]) for key in ("printed_text", "derived_text"))
        written = (tree for tree in _trees(texts, wrong) if value_of(tree) == value_of(wrong))
        pair = marked(next(written, wrong), value_of(right))
        if all(tree.kind == "marked" for tree in pair):  # a box round all would single nothing out
            pair = pair[0].parts[0], pair[1].parts[0]
        latex = (tree_to_latex(bracketed(tree), model.scope.declared) for tree in pair)
        plain = dict(zip(plain, latex, strict=True))
    return {**correction, **plain}


def _trees(texts: Sequence[str], like: Tree) -> Iterator[Tree]:
    """The formulas among these texts, and the sides of equations, that have just these names."""
    for text in texts:
        with suppress(InputError):
            tree = parse(text)
            for side in tree.parts if tree.kind == "compare" else (tree,):
                if _names(side) == _names(like):
                    value_of(side)
                    yield side


def _names(tree: Tree) -> set[str]:
    return {part.text for part in tree.walk() if part.kind == "name"}


@lru_cache(maxsize=4096)
def value_of(tree: Tree) -> sp.Expr:
    """The tree in sympy, with every name a symbol. Nothing is written out."""
    parts = [value_of(part) for part in tree.parts]
    match tree.kind:
        case "number" if len(tree.text.lower().partition("e")[2]) < 4:
            return sp.Rational(tree.text)
        case "name":
            return symbol(tree.text)
        case "call":
            return _FUNCTIONS.get(tree.text, sp.Function(tree.text))(*parts)
        case "sum":
            return sp.Add(*parts)
        case "product":
            return sp.Mul(*parts)
        case "negative":
            return -parts[0]
        case "inverse":
            return 1 / parts[0]
        case "power" if not (parts[1].is_Number and abs(parts[1]) > _MAX_EXPONENT):
            return parts[0] ** parts[1]
        case "group" | "marked":
            return parts[0]
    raise InputError("this is no plain formula")


def marked(tree: Tree, right: sp.Expr) -> Pair:
    """The tree, and one like it whose value is `right`, marked where they differ."""
    if value_of(tree) == right:
        return tree, tree
    if tree.kind == "group":
        return _inside(tree, 0, right)
    if value_of(tree) == -right:
        return _mark(tree), _mark(_opposite(tree))
    for kind in (sp.Add, sp.Mul):
        if pair := _by_members(tree, right, kind):
            return pair
    if tree.kind == "negative" and right.could_extract_minus_sign():
        return _inside(tree, 0, -right)
    if tree.kind == "inverse":
        return _inside(tree, 0, 1 / right)
    if tree.kind == "power" and right.is_Pow and value_of(tree.parts[1]) == right.exp:
        return _inside(tree, 0, right.base)
    if tree.kind == "call" and tree.text in FUNCTIONS and len(tree.parts) == 1:
        inner = right**2 if tree.text == "sqrt" else next(iter(right.args), right)
        if tree.text in _FUNCTIONS and _FUNCTIONS[tree.text](inner) == right:
            return _inside(tree, 0, inner)
    return _mark(tree), _mark(_tree_of(right))


def _by_members(tree: Tree, right: sp.Expr, kind: type[sp.Expr]) -> Pair | None:
    """For a sum or a product that shares some members with `right`: the others are marked."""
    name = "sum" if kind is sp.Add else "product"
    members = _members(tree, name)
    wanted = set(kind.make_args(right))
    shared = [set(kind.make_args(value_of(each))) <= wanted for each in members]
    if not any(shared):
        return None
    kept = kind(*(value_of(each) for each, is_in in zip(members, shared, strict=True) if is_in))
    rest = right - kept if kind is sp.Add else right / kept
    odd = [k for k, is_in in enumerate(shared) if not is_in]
    whole = Tree("sum" if kind is sp.Add else "product", parts=tuple(members))
    if len(odd) == 1 and rest != kind.identity and _fits(members[odd[0]], rest):
        return _inside(whole, odd[0], rest)
    old = [_mark(each) if k in odd else each for k, each in enumerate(members)]
    new = [each for k, each in enumerate(members) if k not in odd]
    if rest != kind.identity:
        place = odd[0] if odd else len(new)
        new[place:place] = _new_members(rest, kind)
    return replace(whole, parts=tuple(old)), replace(whole, parts=tuple(new))


def _members(tree: Tree, name: str) -> list[Tree]:
    return list(tree.parts) if tree.kind == name else [tree]


def _fits(member: Tree, value: sp.Expr) -> bool:
    """A divisor can only become another divisor."""
    return member.kind != "inverse" or bool(sp.numer(value) == 1)


def _new_members(rest: sp.Expr, kind: type[sp.Expr]) -> list[Tree]:
    if kind is sp.Add:
        return [_mark(_tree_of(rest))]
    top, bottom = sp.fraction(rest)
    above = [_mark(_tree_of(top))] if top != 1 or bottom == 1 else []
    return above + ([_mark(Tree("inverse", parts=(_tree_of(bottom),)))] if bottom != 1 else [])


def _inside(tree: Tree, place: int, right: sp.Expr) -> Pair:
    """With one part replaced by its marked forms."""
    old, new = (
        replace(tree, parts=(*tree.parts[:place], part, *tree.parts[place + 1 :]))
        for part in marked(tree.parts[place], right)
    )
    return old, new


def bracketed(tree: Tree, parent: str = "") -> Tree:
    """With brackets wherever a part that was put in binds more loosely than its place needs."""
    if tree.kind == "marked":
        return replace(tree, parts=(bracketed(tree.parts[0], parent),))
    if tree.kind == "product" and all(part.kind == "inverse" for part in tree.parts):
        tree = replace(tree, parts=(Tree("number", "1"), *tree.parts))
    if tree.kind in ("sum", "product") and len(tree.parts) == 1:
        return bracketed(tree.parts[0], parent)
    parts = tuple(
        bracketed(part, "" if tree.kind == "power" and place else tree.kind)
        for place, part in enumerate(tree.parts)
    )
    tree = replace(tree, parts=parts)
    return Tree("group", "(", (tree,)) if tree.kind in _LOOSER.get(parent, ()) else tree


def _mark(tree: Tree) -> Tree:
    if tree.kind == "inverse":  # so that it stays under the line of its fraction
        return replace(tree, parts=(_mark(tree.parts[0]),))
    return Tree("marked", parts=(tree,))


def _opposite(tree: Tree) -> Tree:
    if tree.kind == "negative":
        return tree.parts[0]
    return Tree("negative", parts=(tree,))


def _tree_of(value: sp.Expr) -> Tree:
    return parse(sp.sstr(value))
