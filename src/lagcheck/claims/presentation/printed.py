"""A claim's formulas in LaTeX, term for term as its entry has them from the paper."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from lagcheck.claims.papers.claim import Claim
from lagcheck.documents.entries import Entry, mapping_at
from lagcheck.errors import InputError
from lagcheck.model.latex import expression_to_latex, name_to_latex

Typeset = Callable[[Entry], str]
Options = dict[str, Entry]

_SIGNS = {"negative": "< 0", "positive": "> 0", "not positive": r"\le 0", "not negative": r"\ge 0"}
_SENTENCES = {
    "characteristic": "# = 0",
    "frequency": "#",
    "real part": r"\text{real part:}\ #",
    "imaginary part": r"\text{imaginary part:}\ #",
    "cos": r"\cos \omega \tau = #",
    "sin": r"\sin \omega \tau = #",
    "transversality": r"\text{the sign of}\ #",
}
"""What each subject says, with # for its formula."""
_NAMED = {"let": "# =", "with": "# =", "equilibrium": "# =", "solution": "#(t) ="}
"""Subjects that give a formula for each name, and how the left side is written."""


def printed_formulas(claim: Claim) -> list[dict[str, str]]:
    """Each formula that the claim's checks judge or abbreviate by, once under each name.

    Returns:
        For each, its `name` in the paper or "", its `latex`, and its `role`: "claimed", or
        "defined" for an abbreviation or a value that is put in.
    """
    typeset = partial(_typeset, declared=claim.model.scope.declared)
    checks = [claim.check, *(entry.mapping()["check"] for entry in claim.also.values())]
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for check in checks:
        if check is None or check.is_text:
            continue
        # A check that stopped early has not read all its formulas, so one may have a mistake.
        with suppress(InputError):
            for name, role, latex in _of_check(check.mapping(), typeset):
                rows.setdefault((name, latex), {"name": name, "latex": latex, "role": role})
    return list(rows.values())


def _of_check(options: Options, typeset: Typeset) -> Iterator[tuple[str, str, str]]:
    kind = options["kind"].text()
    if kind == "r0" and "formula" in options:
        yield "", "claimed", f"R_0 = {typeset(options['formula'])}"
    if kind == "optimal control":
        for state, entry in mapping_at(options, "adjoint").items():
            price = rf"\lambda_{{{name_to_latex(state)}}}"
            yield "", "claimed", rf"\frac{{d{price}}}{{dt}} = {typeset(entry)}"
        for name, entry in mapping_at(options, "relations").items():
            yield name, "claimed", typeset(entry)
        yield from (("", "defined", latex) for latex in _named(options, "let", typeset))
    if kind == "formula":
        listed = [(name, e.mapping()) for name, e in mapping_at(options, "formulas").items()]
        for name, fields in [("", options), *listed]:
            yield from ((name, "claimed", latex) for latex in _claimed(fields, typeset))
        for _, fields in [("", options), *listed]:
            for key in ("with", "let"):
                yield from (("", "defined", latex) for latex in _named(fields, key, typeset))


def _claimed(fields: Options, typeset: Typeset) -> Iterator[str]:
    if left := _left_side(fields, typeset):
        if "right" in fields:
            yield f"{left} = {typeset(fields['right'])}"
        elif "sign" in fields:
            yield f"{left} {_SIGNS.get(fields['sign'].text(), '')}"
    for key in ("equilibrium", "solution"):
        yield from _named(fields, key, typeset)
    for key, sentence in _SENTENCES.items():
        if key in fields:
            latex = typeset(fields[key])
            if "pmatrix" in latex:
                latex = rf"\det {latex}"
            yield latex if "=" in latex else sentence.replace("#", latex)
    for power, entry in mapping_at(fields, "coefficients").items():
        yield rf"\text{{the coefficient of}}\ {expression_to_latex(power)} = {typeset(entry)}"
    if jacobian := fields.get("jacobian"):
        if isinstance(jacobian.node.value[0], tuple):  # a matrix for each delay
            for lag, entry in jacobian.mapping().items():
                yield f"J_{{{expression_to_latex(lag)}}} = {typeset(entry)}"
        else:
            yield typeset(jacobian)


def _left_side(fields: Options, typeset: Typeset) -> str:
    if "left" in fields:
        limits = (
            rf"\lim_{{{name_to_latex(name)} \to {_end(entry, typeset)}}} "
            for name, entry in mapping_at(fields, "as").items()
        )
        left = typeset(fields["left"])
        return "".join(limits) + (rf"\left[{left}\right]" if "as" in fields else left)
    for key, operator in (("derivative of", r"\frac{d}{dt}"), ("jump of", r"\Delta")):
        if key in fields:
            return rf"{operator} \left[{typeset(fields[key])}\right]"
    if "divergence with" in fields:
        return rf"\operatorname{{div}} \left[{typeset(fields['divergence with'])} \cdot f\right]"
    return ""


def _end(entry: Entry, typeset: Typeset) -> str:
    return r"\infty" if entry.formula() in ("inf", "∞") else typeset(entry)


def _named(fields: Options, key: str, typeset: Typeset) -> Iterator[str]:
    for name, entry in mapping_at(fields, key).items():
        yield f"{_NAMED[key].replace('#', name_to_latex(name))} {typeset(entry)}"


def _typeset(entry: Entry, declared: frozenset[str]) -> str:
    """A formula, or a matrix of them."""
    if entry.is_text or all(row.is_text for row in entry.items()):
        return expression_to_latex(entry.formula(), declared)
    rows = (" & ".join(_typeset(cell, declared) for cell in row.items()) for row in entry.items())
    return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"
