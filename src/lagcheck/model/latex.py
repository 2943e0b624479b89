"""A model's equations as LaTeX, term for term as its file has them."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import sympy as sp

from lagcheck.documents.entries import items_at, mapping_at
from lagcheck.documents.letters import GREEK
from lagcheck.model.language.functions import FUNCTIONS, RESERVED
from lagcheck.model.language.integrals import INFINITY
from lagcheck.model.language.nodes import to_plain_sympy
from lagcheck.model.language.syntax import Tree, parse
from lagcheck.model.written import WrittenModel

_GREEK = "|".join(GREEK)
_OPERATOR_NAMES = {
    **{name: "\\" + name for name in ("log", "ln", "min", "max", "sinh", "cosh", "tanh")},
    **{name: "\\" + name for name in ("sin", "cos", "tan", "arcsin", "arccos", "arctan")},
    **{"a" + name: r"\arc" + name for name in ("sin", "cos", "tan")},
    **dict.fromkeys(["atan2", "arctan2"], r"\operatorname{atan2}"),
    "log10": r"\log_{10}",
    "sign": r"\operatorname{sign}",
    "mod": r"\operatorname{mod}",
    "gamma": r"\Gamma",
}
_INFINITE = re.compile(rf"\\mathrm{{(?:{'|'.join(INFINITY)})}}$")
OPERATORS = {"<": "<", ">": ">", "<=": r"\le", ">=": r"\ge", "=": "="}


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
        first, lower = name_to_latex(base), name_to_latex(index.replace("_", ","))
        if first.endswith("}") and "_{" in first:  # x3_min: LaTeX takes only one subscript
            return f"{first[:-1]},{lower}}}"
        return f"{first}_{{{lower}}}"
    return name if len(name) == 1 or name.isdigit() else rf"\mathrm{{{name.rstrip('_')}}}"


def expression_to_latex(text: str, declared: Collection[str] | None = None) -> str:
    r"""Typeset a formula term for term, with nothing simplified or reordered.

    Args:
        text: A formula in the language of the model file.
        declared: The file's own names, which tell a state gamma from the gamma function. Without
            them, gamma(t - 1) and the like are taken for a state's past, and gamma(k) is not.

    Raises:
        InputError: The text is no formula.

    Example:
        >>> print(expression_to_latex("r*x(t - tau)/K"))
        \frac{r\, x(t - \tau)}{K}
    """
    return tree_to_latex(parse(text), declared)


def tree_to_latex(tree: Tree, declared: Collection[str] | None = None) -> str:
    """As `expression_to_latex`, for a formula that has been parsed."""
    return _latex(_with_pasts_marked(tree, declared))


def _with_pasts_marked(tree: Tree, declared: Collection[str] | None) -> Tree:
    """With the kind "past" for each call of a state or a definition."""
    marked = replace(tree, parts=tuple(_with_pasts_marked(part, declared) for part in tree.parts))
    if tree.kind != "call" or tree.text in RESERVED:
        return marked
    if declared is None:
        is_declared = tree.text == "gamma" and Tree("name", "t") in tree.walk()
    else:
        is_declared = tree.text in declared
    return replace(marked, kind="past") if is_declared or tree.text not in FUNCTIONS else marked


def sympy_to_latex(expression: sp.Expr) -> str:
    """Typeset a derived formula, which no file has written down."""
    plain = to_plain_sympy(sp.sympify(expression, strict=True))
    bound = {"_s0": "s", "_s1": "u", "_s2": "v"}
    names = {s: name_to_latex(bound.get(s.name, s.name)) for s in plain.atoms(sp.Symbol)}
    return str(sp.latex(plain, symbol_names=names, inv_trig_style="full")).replace(
        r"\int\limits", r"\int"
    )


def model_to_latex(model: WrittenModel) -> list[tuple[str, str]]:
    """Typeset a model as its file has it.

    Returns:
        The left and the right side of each equation, definition, initial value and impulse, in
        that order, as LaTeX with no dollar signs.
    """
    typeset = partial(expression_to_latex, declared=model.scope.declared)
    mark = "(t + 1)" if "next" in model.written else "'"
    rows = [
        (name_to_latex(name) + mark, typeset(entry.formula()))
        for name, entry in model.written["equations"].mapping().items()
    ]
    for name, entry in model.scope.definitions.items():
        rows.append((name_to_latex(name), typeset(entry.formula())))
    for name, text in model.texts("initial").items():
        when = rf"\text{{at}}\ t = {model.start_time:g}"
        rows.append((name_to_latex(name), rf"{typeset(text)} \qquad {when}"))
    for impulse in items_at(dict(model.written), "impulses"):
        fields = impulse.mapping()
        if "every" in fields:
            when = rf"\text{{every}}\ {typeset(fields['every'].formula())}"
            if "first" in fields:
                when += rf"\ \text{{from}}\ t = {typeset(fields['first'].formula())}"
        elif "when" in fields:
            when = rf"\text{{when}}\ {typeset(fields['when'].formula())}"
        else:
            times = ", ".join(typeset(time.formula()) for time in fields["at"].items())
            when = rf"\text{{at}}\ t = {times}"
        for name, entry in mapping_at(fields, "set").items():
            value = typeset(entry.formula())
            rows.append((f"{name_to_latex(name)}(t^+)", rf"{value} \qquad {when}"))
    return rows


def model_display(model: WrittenModel) -> str:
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
            terms = [_latex(tree.parts[0]), *map(_with_sign, tree.parts[1:])]
            return " ".join(terms).replace("+ -", "- ")
        case "marked":
            return rf"\boxed{{{_latex(tree.parts[0])}}}"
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
        case "past":
            return name_to_latex(tree.text) + _bracketed(", ".join(map(_bare, tree.parts)))
    return _call(tree.text, tree.parts)


def _with_sign(term: Tree) -> str:
    """A marked term has its sign inside its box, since the sign may be what is wrong."""
    if term.kind == "marked":
        return rf"\, \boxed{{{{}} + {_latex(term.parts[0])}}}"
    return f"+ {_latex(term)}"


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
        piece = _latex(factor)
        bare = piece.removeprefix(r"\boxed{")
        if factor.kind == "negative" or (text and bare[0] == "-"):
            piece = bare = _bracketed(piece)
        joint = r" \cdot " if bare[0] in "0123456789." else r"\, "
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
        case "floor":
            return rf"\left\lfloor {arguments[0]} \right\rfloor"
        case "where":
            test, then, otherwise = arguments
            rows = rf"{then} & \text{{if}}\ {test} \\ {otherwise} & \text{{otherwise}}"
            return rf"\begin{{cases}} {rows} \end{{cases}}"
        case "diff":
            if parts[0].kind == "name":
                return rf"\frac{{\partial {arguments[0]}}}{{\partial {arguments[1]}}}"
            return rf"\frac{{\partial}}{{\partial {arguments[1]}}}" + _bracketed(arguments[0])
        case "integral":
            body, variable, lo, hi = arguments
            lo, hi = (_INFINITE.sub(r"\\infty", limit) for limit in (lo, hi))
            body = _bracketed(body) if parts[0].kind in ("sum", "group") else body
            return rf"\int_{{{lo}}}^{{{hi}}} {body}\, d{variable}"
    return _OPERATOR_NAMES[name] + _bracketed(", ".join(arguments))
