"""The model file: its keys, and the checks that span them."""

import operator
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

import yaml

from lagcheck.documents.entries import Entry, items_at, load_document, mapping_at, parse_document
from lagcheck.documents.letters import in_ascii
from lagcheck.errors import InputError, warn
from lagcheck.model.language.functions import RESERVED
from lagcheck.model.language.nodes import symbol
from lagcheck.model.language.scope import Scope, read_number
from lagcheck.model.language.syntax import NAME, tokens_of
from lagcheck.model.maps import require_map
from lagcheck.model.model import Impulse, Model, assigned, read_constant
from lagcheck.model.seasons import season_period
from lagcheck.model.uncovered import refuse_uncovered

_OPTIONAL_KEYS = ("history", "definitions", "parameters", "initial", "start", "impulses", "period")
_DERIVATIVE = re.compile(r"d ?([^ /()]+)(?:\(t\))? ?/ ?d ?t|([^ '′’()]+) ?['′’](?:\(t\))?")
_NEXT_VALUE = re.compile(r"([^ ()\[\]]+) ?[(\[] ?t ?\+ ?1 ?[)\]]")


def load_model(path: str | Path, also_used: Collection[str] = ()) -> Model:
    """Read and check a model file, whose format docs/model-file.md describes.

    Args:
        path: The YAML file.
        also_used: Parameters that are used outside the file, such as a price in a paper's claims.

    Returns:
        The `Model` that it states. No part of the file is run as code.

    Raises:
        InputError: The file cannot be read or has a mistake. The message names file and line.

    Warns:
        InputWarning: Something is valid but likely a slip, such as a parameter that is never used.

    Example:
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     path = Path(folder) / "decay.yaml"
        ...     _ = path.write_text("{equations: {x: -x(t - 1)}, history: {x: 1}}")
        ...     load_model(path).states
        ('x',)
    """
    return _read(load_document(Path(path)), also_used)


def parse_model(text: str, file: str = "<model>") -> Model:
    """Read and check a model from the text of a model file, as `load_model` does from a path.

    Args:
        text: The YAML text.
        file: What to call the text in messages.

    Returns:
        The `Model` that it states.

    Raises:
        InputError: The text has a mistake. The message names its line.

    Example:
        >>> text = '''equations: {x: r*x*(1 - x(t - tau))}
        ... parameters: {r: 1, tau: 2}
        ... history: {x: 0.5}'''
        >>> parse_model(text).parameters
        {'r': 1.0, 'tau': 2.0}
        >>> parse_model(text.replace("t - tau", "t - tua"), "logistic.yaml")
        Traceback (most recent call last):
        lagcheck.errors.InputError: logistic.yaml:1: unknown name 'tua'; did you mean 'tau'?
    """
    return _read(parse_document(text, file))


def _read(document: Entry, also_used: Collection[str] = ()) -> Model:
    try:
        return _model_of(_fields_of(document), document.file, also_used)
    except InputError:
        refuse_uncovered(document)
        raise


def _fields_of(document: Entry) -> dict[str, Entry]:
    fields = document.fields([], ["equations", "next", *_OPTIONAL_KEYS])
    if "equations" in fields and "next" in fields:
        raise fields["next"].error("a model has either 'equations' or, if it is a map, 'next'")
    if "next" in fields:
        # Later stages find a state's line under "equations", whichever kind the model is.
        fields["equations"] = fields["next"] = _keyed_by_state(fields["next"], _NEXT_VALUE)
    elif "equations" in fields:
        fields["equations"] = _keyed_by_state(fields["equations"], _DERIVATIVE)
    else:
        raise document.error(f"'equations' is missing from {document.label}")
    return fields


def with_tied(model: Model, formulas: Mapping[str, Entry]) -> Model:
    """A copy in which these parameters are formulas in the others, as tau2 = tau1 makes it.

    They become definitions, and so follow the others wherever those are moved. The history and
    the initial values are those of the file.
    """
    fields = dict(model.written)
    for name, entry in formulas.items():
        with entry.blamed():
            model.require_parameter(name)
        read_constant(model.scope, entry)
    kept = {k: entry for k, entry in fields["parameters"].mapping().items() if k not in formulas}
    definitions = mapping_at(fields, "definitions") | dict(formulas)
    fields["definitions"] = _joined(fields.get("definitions", fields["parameters"]), definitions)
    fields["parameters"] = _joined(fields["parameters"], kept)
    tied = _model_of(fields, model.file, also_used=kept)
    return tied.with_parameters({name: model.parameters[name] for name in kept})


def _joined(place: Entry, entries: Mapping[str, Entry]) -> Entry:
    """These entries as one mapping, which stands in the place of another."""
    pairs = [
        (yaml.ScalarNode("", name, entry.node.start_mark, entry.node.end_mark), entry.node)
        for name, entry in entries.items()
    ]
    return replace(
        place, node=yaml.MappingNode("", pairs, place.node.start_mark, place.node.end_mark)
    )


def _model_of(fields: dict[str, Entry], file: str, also_used: Collection[str]) -> Model:
    equations = fields["equations"].mapping()
    if not equations:
        raise fields["equations"].error(f"'{fields['equations'].label}' needs at least one state")
    parameters, definitions = mapping_at(fields, "parameters"), mapping_at(fields, "definitions")
    _check_names({"state": equations, "parameter": parameters, "definition": definitions})
    _refuse_gaps(fields)
    scope = Scope(equations, parameters, definitions)
    unchanged = tuple(map(symbol, equations))
    history = mapping_at(fields, "history")
    rules, is_map = tuple(map(scope.read, equations.values())), "next" in fields
    model = Model(
        file=file,
        states=tuple(equations),
        parameters={name: _parameter(entry, scope) for name, entry in parameters.items()},
        equations=tuple(map(operator.sub, rules, unchanged)) if is_map else rules,
        history=assigned(scope, unchanged, history, is_history=True),
        initial=assigned(scope, unchanged, mapping_at(fields, "initial")),
        impulses=tuple(_impulse(entry, scope) for entry in items_at(fields, "impulses")),
        start=read_constant(scope, fields["start"]) if "start" in fields else scope.read("0"),
        scope=scope,
        written=fields,
        next=rules if is_map else (),
        period=read_constant(scope, fields["period"]) if "period" in fields else None,
    )
    if is_map:
        require_map(model)
    for name, equation in equations.items():
        if name not in history:
            raise fields.get("history", equation).error(
                f"the state '{name}' has no history; give its value up to the start, "
                f"as in 'history: {{{name}: 1}}'"
            )
    if model.period is not None:
        season_period(model)  # which verifies it
    for name, entry in definitions.items():
        if not scope.is_used(name):  # a mistake in an unused definition is still a mistake
            scope.read(entry)
    _warn_of_unused({k: e for k, e in parameters.items() if k not in also_used}, fields)
    return model


def _refuse_gaps(fields: dict[str, Entry]) -> None:
    """Name at once all the values that are left blank, as an import may leave them."""
    gaps = {
        key: [entry for entry in mapping_at(fields, key).values() if entry.node.value == ""]
        for key in ("definitions", "parameters", "history")
    }
    blanks = sorted((entry for found in gaps.values() for entry in found), key=lambda e: e.line)
    if len(blanks) == 1:
        raise blanks[0].error(f"'{blanks[0].label}' has no value")
    if blanks:
        lists = [
            f"under '{key}', {', '.join(entry.label for entry in found)}"
            for key, found in gaps.items()
            if found
        ]
        raise blanks[0].error(f"these have no value yet: {'; '.join(lists)}")


def _keyed_by_state(equations: Entry, left_side: re.Pattern[str]) -> Entry:
    """With x for each key such as dx/dt, so that later stages find an equation by its state."""
    node = equations.node
    if not isinstance(node, yaml.MappingNode):
        return equations
    pairs = []
    for key, value in node.value:
        if isinstance(key, yaml.ScalarNode) and (found := left_side.fullmatch(in_ascii(key.value))):
            name = next(filter(None, found.groups()))
            key = yaml.ScalarNode(key.tag, name, key.start_mark, key.end_mark)
        pairs.append((key, value))
    renamed = yaml.MappingNode(node.tag, pairs, node.start_mark, node.end_mark, node.flow_style)
    return replace(equations, node=renamed)


def _warn_of_unused(parameters: dict[str, Entry], fields: dict[str, Entry]) -> None:
    texts = (text for key, e in fields.items() if key != "parameters" for text in e.texts())
    used = {token[0] for text in texts for token in tokens_of(in_ascii(text))}
    for name, entry in parameters.items():
        if name not in used:
            warn(f"the parameter '{name}' is never used", entry.file, entry.line)


def _check_names(groups: dict[str, dict[str, Entry]]) -> None:
    """Refuse a name that is malformed or reserved, or has two roles. `groups` is by role."""
    roles: dict[str, str] = {}
    for role, entries in groups.items():
        for name, entry in entries.items():
            if not (re.fullmatch(NAME, name) and name.isidentifier() and in_ascii(name) == name):
                hint = "; a space must follow the colon" if ":" in name else ""
                if role == "state" and re.search(r"''|′′|[″\"]|^d\^?[2²]", name):
                    hint = "; for a second derivative, make the first one a state of its own"
                raise entry.error(
                    f"'{name}' cannot name a {role}: use a letter, then letters, digits or _{hint}"
                )
            if name == "t" or name in RESERVED:
                meaning = "time" if name == "t" else "a function"
                raise entry.error(f"'{name}' cannot name a {role}: it is {meaning}")
            if name in roles:
                raise entry.error(f"'{name}' is both a {roles[name]} and a {role}")
            roles[name] = role


def _parameter(entry: Entry, scope: Scope) -> float:
    names = {token[0] for token in tokens_of(in_ascii(entry.formula()))}
    # Here pi is the number, even in a file that declares it.
    if names & (scope.declared - {"pi"} | {"t"}):
        raise entry.error(
            f"the parameter '{entry.label}' must be a number; "
            "a formula in other names belongs under 'definitions'"
        )
    return read_number(entry)


def _impulse(entry: Entry, scope: Scope) -> Impulse:
    fields = entry.fields(["set"], ["at", "every", "first", "when"])
    if "first" in fields and "every" not in fields:
        raise fields["first"].error("'first' goes with 'every'; for one time alone, write 'at'")
    if len(fields.keys() - {"first"}) != 2:
        raise entry.error("an impulse needs either 'every: T' or 'at: [times]' or 'when: x > h'")
    times = fields["at"].numbers() if "at" in fields else []
    return Impulse(
        values=assigned(scope, tuple(map(symbol, scope.states)), fields["set"].mapping()),
        at=tuple(read_constant(scope, time) for time in times),
        every=read_constant(scope, fields["every"]) if "every" in fields else None,
        line=entry.line,
        when=scope.read_condition(fields["when"]) if "when" in fields else None,
        first=read_constant(scope, fields["first"]) if "first" in fields else None,
    )
