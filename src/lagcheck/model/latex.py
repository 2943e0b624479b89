"""A model's equations as LaTeX, term for term as its file has them."""

import re

import sympy as sp

from lagcheck.model.document import items_at, mapping_at
from lagcheck.model.letters import GREEK
from lagcheck.model.model import Model
from lagcheck.model.nodes import to_plain_sympy
from lagcheck.model.syntax import Tree, parse

_GREEK = "|".join(GREEK)
OPERATORS = {"<": "<", ">": ">", "<=": r"\le", ">=": r"\ge"}


def name_to_latex(name: str) -> str:
    """`tau0` is a Greek letter with a subscript, `k_max` a Latin one, and `eaten` a word.

    `x_star` has a star, and `x_hat` a hat.
    """
    if marked := re.fullmatch(r"([^_]+)_(star|hat)", name):
        base = name_to_latex(marked[1])
        return f"{base}^{{*}}" if marked[2] == "star" else rf"\hat{{{base}}}"
    if re.fullmatch(_GREEK, name):
        return "\\" + name
    split = re.fullmatch(r"([^_]+)_(.+)|(\D+)(\d+)", name) or re.fullmatch(rf"({_GREEK})(.)", name)
    if split:
        base, index = filter(None, split.groups())
        return f"{name_to_latex(base)}_{{{name_to_latex(index.replace('_', ','))}}}"
    return name if len(name) == 1 or name.isdigit() else rf"\mathrm{{{name.rstrip('_')}}}"


def expression_to_latex(text: str) -> str:
    return _latex(parse(text))


def sympy_to_latex(expression: sp.Expr) -> str:
    """For a derived formula, which no file has written down."""
    plain = to_plain_sympy(sp.sympify(expression, strict=True))
    bound = {"_s0": "s", "_s1": "u", "_s2": "v"}
    names = {s: name_to_latex(bound.get(s.name, s.name)) for s in plain.atoms(sp.Symbol)}
    return str(sp.latex(plain, symbol_names=names)).replace(r"\int\limits", r"\int")


def model_to_latex(model: Model) -> list[tuple[str, str]]:
    """The (left, right) sides of the equations, definitions, initial values and impulses."""
    rows = [
        (rf"{name_to_latex(name)}'", expression_to_latex(entry.formula()))
        for name, entry in model.written["equations"].mapping().items()
    ]
    for name, entry in model.scope.definitions.items():
        rows.append((name_to_latex(name), expression_to_latex(entry.formula())))
    for name, text in model.texts("initial").items():
        when = rf"\text{{at}}\ t = {model.start_time:g}"
        rows.append((name_to_latex(name), rf"{expression_to_latex(text)} \qquad {when}"))
    for impulse in items_at(dict(model.written), "impulses"):
        fields = impulse.mapping()
        if "every" in fields:
            when = rf"\text{{every}}\ {expression_to_latex(fields['every'].formula())}"
        else:
            times = ", ".join(expression_to_latex(time.formula()) for time in fields["at"].items())
            when = rf"\text{{at}}\ t = {times}"
        for name, entry in mapping_at(fields, "set").items():
            value = expression_to_latex(entry.formula())
            rows.append((f"{name_to_latex(name)}(t^+)", rf"{value} \qquad {when}"))
    return rows


def model_display(model: Model) -> str:
    """The equations and the parameters' values, as a notebook shows mathematics."""
    rows = [f"{left} &= {right}" for left, right in model_to_latex(model)]
    values = [f"{name_to_latex(name)} = {value:.7g}" for name, value in model.parameters.items()]
    rows += ["&" + r",\quad ".join(values[k : k + 6]) for k in range(0, len(values), 6)]
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"


def _latex(tree: Tree) -> str:
    match tree.kind:
        case "number":
            mantissa, _, exponent = tree.text.lower().partition("e")
            return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
        case "name":
            return name_to_latex(tree.text)
        case "group":
            return _bracketed(_latex(tree.parts[0]))
        case "negative":
            return "-" + _latex(tree.parts[0])
        case "sum":
            return " + ".join(map(_latex, tree.parts)).replace("+ -", "- ")
        case "product":
            return _product(tree.parts)
        case "power":
            base = _latex(tree.parts[0])
            base = _bracketed(base) if "^" in base and tree.parts[0].kind != "group" else base
            return f"{base}^{{{_bare(tree.parts[1])}}}"
        case "compare":
            operators = ["", *(OPERATORS[operator] for operator in tree.text.split())]
            links = zip(operators, map(_latex, tree.parts), strict=True)
            return " ".join(f"{operator} {side}" for operator, side in links).strip()
    return _call(tree.text, tree.parts)


def _bracketed(inner: str) -> str:
    is_tall = any(tall in inner for tall in (r"\frac", r"\int", "cases"))
    return rf"\left({inner}\right)" if is_tall else f"({inner})"


def _bare(tree: Tree) -> str:
    """Without outer brackets, for places where the layout already groups."""
    return _latex(tree.parts[0] if tree.kind == "group" else tree)


def _product(factors: tuple[Tree, ...]) -> str:
    if factors[0].kind == "negative":
        return "-" + _product((factors[0].parts[0], *factors[1:]))
    above = [factor for factor in factors if factor.kind != "inverse"]
    below = [factor.parts[0] for factor in factors if factor.kind == "inverse"]
    if not below:
        return _side_by_side(above)
    top, bottom = (_bare(s[0]) if len(s) == 1 else _side_by_side(s) for s in (above, below))
    return rf"\frac{{{top}}}{{{bottom}}}"


def _side_by_side(factors: list[Tree]) -> str:
    text = ""
    for factor in factors:
        piece = _bracketed(_latex(factor)) if factor.kind == "negative" else _latex(factor)
        joint = r" \cdot " if piece[0] in "0123456789." else r"\, "
        text += joint + piece if text else piece
    return text


def _call(name: str, parts: tuple[Tree, ...]) -> str:
    arguments = [_bare(part) for part in parts]
    match name:
        case "exp":
            return f"e^{{{arguments[0]}}}"
        case "sqrt":
            return rf"\sqrt{{{arguments[0]}}}"
        case "abs":
            return rf"\left|{arguments[0]}\right|"
        case "where":
            test, then, otherwise = arguments
            rows = rf"{then} & \text{{if}}\ {test} \\ {otherwise} & \text{{otherwise}}"
            return rf"\begin{{cases}} {rows} \end{{cases}}"
        case "integral":
            body, variable, lo, hi = arguments
            body = _bracketed(body) if parts[0].kind in ("sum", "group") else body
            return rf"\int_{{{lo}}}^{{{hi}}} {body}\, d{variable}"
    is_function = name in ("log", "ln", "sin", "cos", "tan", "tanh", "min", "max")
    return ("\\" + name if is_function else name_to_latex(name)) + _bracketed(", ".join(arguments))
