"""Formulas that a claim writes in LaTeX, put into the model file's language as the claim is read.

A translation shows only when a value is asked for as a formula. So each check and each report
treats both forms alike, and prose keeps its dollar signs under whatever key it stands.
"""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

import yaml

from lagcheck.documents.entries import Entry, TranslatedNode
from lagcheck.documents.letters import canonical
from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.model.importers.latex.inline import formula_from_latex
from lagcheck.model.language.nodes import TIME
from lagcheck.model.model import uses_states

_NAMING_KEYS = ("values", "let", "over", "relations", "adjoint", "printed", "in", "for any")
"""Those under which a claim brings in names of its own."""
_FORMULAS_BY_NAME = (*_NAMING_KEYS, "parameters", "with", "recorded")
_DELIMITED = re.compile(r"\$\$?([^$]+)\$\$?|\\\((.+)\\\)")
_ESCAPED = re.compile("[\a\b\t\v\f\r\x1b\x85\u2028\u2029]|\n.")
"""What double quotes make of the beginning of a command such as frac, tau or nu."""


def is_latex(text: str) -> bool:
    """No formula of the model file's own language has either of these signs."""
    return "$" in text or "\\" in text


def words_in_latex(text: str) -> Iterator[str]:
    """The names that the formulas between dollar signs in a text may mean."""
    for formula in re.findall(r"\$([^$\n]+)\$", text):
        for base, index in re.findall(r"((?<=\\)[A-Za-z]+|[A-Za-z])(?:_(\w|\{\w+))?", formula):
            yield from (joint.join([base, index.lstrip("{")]) for joint in ("", "_"))


def without_latex(entry: Entry, model: Callable[[], Model], *others: Entry | None) -> Entry:
    """A claim, or the standing hypotheses, with each formula in LaTeX rewritten.

    Args:
        entry: What to rewrite. It is returned as it is if it has no such formula.
        model: Gives the model whose names the formulas use.
        others: Further entries that declare names.

    Returns:
        The entry, whose `formula()` at each such value gives the translation or raises InputError.
    """
    found = [(key, node) for key, node in _scalars(entry.node, "") if is_latex(node.value)]
    if not found:
        return entry

    @cache
    def names() -> tuple[set[str], Collection[str], list[str]]:
        own = [name for each in (entry, *others) if each for name in _own_names(each.node, False)]
        scope = model().scope
        return {*scope.declared, *own}, scope.states, list(_varying(model()))

    def translated(key: str, node: yaml.ScalarNode) -> TranslatedNode:
        try:
            latex = _unwrapped(node)
            if key in ("printed", "recorded"):
                return TranslatedNode(node, _printed_number(latex))
            return TranslatedNode(node, formula_from_latex(latex, *names()))
        except InputError as error:
            return TranslatedNode(node, fault=error.cause)

    nodes = {id(node): translated(key, node) for key, node in found}
    return replace(entry, node=_rewritten(entry.node, nodes))


def _scalars(node: yaml.Node, key: str) -> Iterator[tuple[str, yaml.ScalarNode]]:
    """Each value that may be a formula, with the nearest key that is not a name of the user's."""
    if isinstance(node, yaml.ScalarNode):
        yield key, node
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _scalars(item, key)
    elif key != "check" or all(label.value != "function" for label, _ in node.value):
        for label, value in node.value:  # the options of a user's own check stay as they are
            if key in _FORMULAS_BY_NAME:
                has_options = isinstance(value, yaml.MappingNode)  # as a name under `let` may
                yield from _scalars(value, "" if has_options else key)
            elif isinstance(label, yaml.ScalarNode):
                yield from _scalars(value, label.value)


def _own_names(node: yaml.Node, is_naming: bool) -> Iterator[str]:
    if isinstance(node, yaml.ScalarNode):
        yield from [canonical(node.value)] if is_naming else []
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _own_names(item, is_naming)
    else:
        for label, value in node.value:
            yield from _own_names(label, is_naming)
            yield from _own_names(value, not is_naming and label.value in _NAMING_KEYS)


def _varying(model: Model) -> Iterator[str]:
    for name in model.scope.definitions:
        with suppress(InputError):  # a kernel has no value outside its integral
            value = model.scope.read(name)
            if value.has(TIME) or uses_states(model.scope, value):
                yield name


def _unwrapped(node: yaml.ScalarNode) -> str:
    if node.style == '"' and _ESCAPED.search(node.value):
        raise InputError("double quotes change what follows a backslash; use 'single quotes'")
    text = " ".join(node.value.split())
    if found := _DELIMITED.fullmatch(text):
        text = found[1] or found[2]
    if "$" in text:
        raise InputError(
            f"in '{text}', one pair of $ must stand round the whole formula; inside [...] or "
            "{...}, put a formula that holds a comma in 'single quotes'"
        )
    if re.search(r"(?<!\\)%", text):
        raise InputError(r"a % would hide the rest of the formula; write \% for per cent")
    return text


def _printed_number(latex: str) -> str:
    """A number keeps its digits, which set its tolerance."""
    text = re.sub(r"\\[,;! ]|\\mathrm", "", latex).replace(r"\pm", "±").replace(r"\%", "%")
    text = re.sub(
        r"\s*\\(?:times|cdot)\s*10\s*\^\s*(?:\{\s*([-+]?\d+)\s*\}|(\d))", r"×10^\1\2", text
    )
    return text.replace("{i}", "i")


def _rewritten(node: yaml.Node, nodes: dict[int, TranslatedNode]) -> yaml.Node:
    marks = node.start_mark, node.end_mark
    if isinstance(node, yaml.SequenceNode):
        items = [_rewritten(item, nodes) for item in node.value]
        return yaml.SequenceNode(node.tag, items, *marks, node.flow_style)
    if isinstance(node, yaml.MappingNode):
        pairs = [(label, _rewritten(value, nodes)) for label, value in node.value]
        return yaml.MappingNode(node.tag, pairs, *marks, node.flow_style)
    return nodes.get(id(node), node)
