"""The model that an `.ode` file states."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from lagcheck.errors import InputError, InputWarning, UnsupportedModel, unknown
from lagcheck.model.exporters.xpp.start import value_at_start
from lagcheck.model.importers.imported import ImportedImpulse, ImportedModel
from lagcheck.model.importers.xpp import texts
from lagcheck.model.importers.xpp.formulas import Context, Translator
from lagcheck.model.importers.xpp.lines import Line
from lagcheck.model.importers.xpp.statements import (
    SIGNED_NUMBER,
    Flag,
    Role,
    Start,
    Statements,
    read_statements,
)
from lagcheck.model.importers.xpp.syntax import NAME
from lagcheck.model.importers.xpp.texts import Text
from lagcheck.model.language.functions import RESERVED
from lagcheck.model.language.syntax import NUMBER
from lagcheck.model.model import Model
from lagcheck.model.reader import parse_model

_MOST_NOTED = 20


def read_ode(text: str, file: str = "<ode>") -> ImportedModel:
    """Read the text of an `.ode` file as XPPAUT 6.11 runs it. No other file is opened.

    Args:
        text: The file's text.
        file: What to call it in messages.

    Returns:
        A model that loads, with a note on each thing that was left out or may surprise.

    Raises:
        UnsupportedModel: The file has something that a model file cannot say. The message names
            it, with its line.
        InputError: The file has a mistake, or is too large once it is written out.

    Example:
        >>> imported = read_ode("x'=r*X*(1-delay(x,2))\\npar r=1\\nx(0)=.5\\n@ delay=2")
        >>> imported.equations, imported.history
        ({'x': 'r*x*(1 - x(t - 2))'}, {'x': '.5'})
    """
    statements = read_statements(text, file)
    try:
        imported = _model(statements, file)
    except RecursionError:
        raise InputError("the functions and formulas are nested too deeply", file) from None
    return _with_quiet_start(imported, _loaded(imported, statements))


def _model(statements: Statements, file: str) -> ImportedModel:
    start = _number_option(statements, "t0") or "0"
    translator = Translator(statements, start)
    spelling = translator.spelling
    equations = {}
    for key, state in statements.of(Role.STATE).items():
        with state.line.blamed():
            equations[spelling[key]] = translator.read(state.formula, Context()).text
    impulses = [_impulse(flag, translator) for flag in statements.flags]
    definitions = _definitions(translator, {})
    delayed = set(translator.delayed)
    history, initial = _starts(translator, delayed)
    definitions |= _definitions(translator, definitions)
    definitions = _with_outputs(translator, definitions)
    if delayed and "delay" not in statements.options:
        statements.note("XPPAUT ignores every delay until '@ delay=' is set. Here they count.")
    if "dt" in statements.options and statements.options["dt"][0].startswith("-"):
        statements.note("XPPAUT would run this file backwards in time, as its dt is negative.")
    parameters = statements.of(Role.PARAMETER).items()
    return ImportedModel(
        file=file,
        equations=equations,
        is_map=statements.is_map,
        definitions=dict(definitions),
        parameters={spelling[key]: texts.number(each.formula).text for key, each in parameters},
        history=dict(history),
        initial=initial,
        impulses=tuple(impulse for impulse in impulses if impulse.set),
        start=start if float(start) else None,
        notes=tuple(statements.notes),
    )


def _number_option(statements: Statements, key: str) -> str | None:
    if key not in statements.options:
        return None
    value, line = statements.options[key]
    if not re.fullmatch(SIGNED_NUMBER, value):
        raise line.error(f"the option {key} must be a plain number")
    return value


def _definitions(translator: Translator, known: Mapping[str, str]) -> dict[str, str]:
    """The further quantities that formulas have named, and those that they name in turn."""
    found = {}
    while translator.named:
        key = translator.named.pop()
        each, name = translator.names[key], translator.spelling[key]
        if name not in known and name not in found:
            with each.line.blamed():
                found[name] = translator.read(each.formula, Context(owner=each)).text
    return found


def _with_outputs(translator: Translator, needed: dict[str, str]) -> dict[str, str]:
    """With what no equation needs, such as `aux`. Whatever of it we cannot state is only noted."""
    statements = translator.statements
    found, outputs, failures = dict(needed), {}, 0
    taken = {*statements.names, "t", "pi", "floor", "gamma", "sign", "mod", *RESERVED}
    for each in (*statements.of(Role.DERIVED, Role.FIXED).values(), *statements.auxiliaries):
        if failures == _MOST_NOTED:
            statements.note(f"So is all from line {each.line.number} on that no equation needs.")
            break
        key = each.name.lower()
        try:
            if each.role != Role.AUXILIARY:
                translator.named.append(key)
                found |= _definitions(translator, found)
            elif key in taken or not re.fullmatch(NAME, each.name):
                raise InputError("a model file cannot give it that name")
            else:
                text = translator.read(each.formula, Context()).text
                found |= _definitions(translator, found)
                outputs[each.name] = text
                taken.add(key)
        except InputError as error:
            translator.named.clear()
            failures += 1
            statements.note(
                f"{each.name[:40]} on line {each.line.number} does not bear on the solution, and "
                f"is left out: {error.cause}."
            )
    return {name: found[name] for name in translator.spelling.values() if name in found} | outputs


def _impulse(flag: Flag, translator: Translator) -> ImportedImpulse:
    """XPPAUT makes a flag's changes in turn, so each is put into those that follow."""
    if translator.statements.is_map:
        raise flag.line.refusal("a global flag in a map")
    changed: dict[str, Text] = {}
    with flag.line.blamed():
        condition = translator.read(flag.condition, Context())
        for key, formula in flag.changes:
            found = translator.names.get(key)
            if found and found.role == Role.STATE:
                changed[key] = translator.read(formula, Context(changed=changed))
            elif found and found.role == Role.PARAMETER:
                raise flag.line.refusal(
                    f"a flag that changes a parameter; make '{found.name}' a state of rate 0"
                )
            elif key == "arret":
                raise flag.line.refusal("a flag that stops the run (arret)")
            elif key != "out_put":  # which only adds a row to the output
                raise InputError(unknown("state", key[:40], translator.statements.of(Role.STATE)))
    return ImportedImpulse(
        {translator.spelling[key]: value.text for key, value in changed.items()},
        when=f"{condition.text} {'>' if flag.sign > 0 else '<'} 0",
    )


def _starts(translator: Translator, delayed: set[str]) -> tuple[dict[str, str], dict[str, str]]:
    """The history and the initial values. In XPPAUT both are 0 unless they are given."""
    statements = translator.statements
    states = statements.of(Role.STATE)
    last: dict[str, Start] = {}
    pasts: dict[str, Start] = {}
    # The formula for a whole array is applied after all else, and gives no history.
    for start in sorted(statements.starts, key=lambda each: each.is_formula and each.line.is_array):
        if start.state not in states:
            raise start.line.error(unknown("state", start.state, states))
        last[start.state] = start
        if start.is_formula and not start.line.is_array:
            pasts[start.state] = start
    history, initial = {}, {}
    for key in states:
        name = translator.spelling[key]
        value = _first_value(last[key], translator) if key in last else "0"
        history[name] = value
        if key in delayed:
            # XPPAUT stores the first value of a map beside the history's last, a step further back.
            time = texts.operation(texts.TIME, "+", Text("1")) if statements.is_map else texts.TIME
            history[name] = _formula(pasts[key], translator, time) if key in pasts else "0"
            if history[name] != value:
                initial[name] = value
            if key not in pasts and value != "0":
                statements.note(
                    "As in XPPAUT, the history of a state is 0 if it has only an init value. "
                    "--history gives it another."
                )
    return history, initial


def _first_value(start: Start, translator: Translator) -> str:
    written = "".join(start.text.split())
    if re.fullmatch(SIGNED_NUMBER, written):
        return texts.number(written).text
    if start.line.is_array:
        return _formula(start, translator, translator.start)
    leading = re.match(rf"-?{NUMBER}", written)
    value = leading[0] if leading else "0"
    translator.statements.note(
        f"As in XPPAUT, {translator.spelling[start.state]} starts at {value}: it takes only the "
        f"leading number of the formula on line {start.line.number} for the initial value."
    )
    return value


def _formula(start: Start, translator: Translator, time: Text) -> str:
    with start.line.blamed():
        return translator.read(start.text, Context(time=time, stateless="a history")).text


def _with_quiet_start(imported: ImportedModel, model: Model) -> ImportedModel:
    """A run that starts exactly on a threshold fires at once, but in XPPAUT it does not."""
    impulses = list(imported.impulses)
    with suppress(UnsupportedModel):  # no value at the start, as a run will report
        values = (value_at_start(model, value) for value in model.initial if impulses)
        states = dict(zip(model.state_symbols, values, strict=False))
        for place, impulse in enumerate(model.impulses):
            if value_at_start(model, impulse.when, states) == 0:
                condition, sign, _ = str(impulses[place].when).rsplit(" ", 2)
                at_first = 1 if sign == ">" else -1
                when = f"where(t > {imported.start or 0}, {condition}, {at_first}) {sign} 0"
                impulses[place] = replace(impulses[place], when=when)
    return replace(imported, impulses=tuple(impulses))


def _loaded(imported: ImportedModel, statements: Statements) -> Model:
    """Load the model, and trace a failure back to its line in the `.ode` file."""
    rows = replace(imported, file="", notes=()).as_yaml().splitlines()
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return parse_model("\n".join(rows), imported.file)
    except InputError as error:
        line = _source_of(rows[: error.line or 0], statements)
        raise InputError(error.cause, imported.file, line.number if line else None) from None


def _source_of(rows: list[str], statements: Statements) -> Line | None:
    """The line of the `.ode` file behind the last of these rows of the model file."""
    section = next((row.partition(":")[0] for row in reversed(rows) if row[0].isalpha()), "")
    key = rows[-1].partition(":")[0].strip().lower() if rows else ""
    if section == "start":
        return statements.options["t0"][1]
    if section == "impulses":
        flags = [f for f in statements.flags if any(name != "out_put" for name, _ in f.changes)]
        return flags[max(sum(row.startswith("  - ") for row in rows) - 1, 0)].line
    if section in ("history", "initial"):
        starts = [start for start in statements.starts if start.state == key]
        return max(starts, key=lambda start: start.is_formula).line if starts else None
    declared = (*statements.names.values(), *statements.auxiliaries)
    return next((each.line for each in declared if each.name.lower() == key), None)
