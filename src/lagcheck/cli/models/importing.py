"""lagcheck import"""

import argparse
import os
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from lagcheck.cli.options import about_option, split_option
from lagcheck.documents.files import write_whole
from lagcheck.errors import InputError
from lagcheck.model.importers.formats import import_model
from lagcheck.model.importers.imported import ImportedImpulse, ImportedModel
from lagcheck.output import print_json

_LACKING = {
    "parameters": "Parameters that need a value",
    "definitions": "Functions of time that need a formula",
    "history": "States that need a history",
}


def run(arguments: argparse.Namespace) -> int:
    out = Path(arguments.out)
    _require_free(out, Path(arguments.file), arguments.force)
    imported = _with_changes(import_model(arguments.file, arguments.near), arguments)
    write_whole(out, imported.as_yaml())
    if arguments.json:
        print_json(_as_json(imported, out))
    else:
        print(*_report(imported, out), sep="\n")
    return 0


def _require_free(out: Path, source: Path, force: bool) -> None:
    if os.path.realpath(out) == os.path.realpath(source):
        raise InputError("this is the file to import; choose another name with --out", str(out))
    if os.path.isfile(out) and not force:
        raise InputError("this exists; choose another name with --out, or pass --force", str(out))


def _with_changes(imported: ImportedModel, arguments: argparse.Namespace) -> ImportedModel:
    for flag, form, texts, change in (
        ("--set", "NAME=VALUE", arguments.set, ImportedModel.with_value),
        ("--history", "STATE=EXPRESSION", arguments.history, ImportedModel.with_history),
    ):
        for text in texts:
            with about_option(flag, text):
                imported = change(imported, *split_option(" ".join(text.split()), form))
                imported.check()
    return imported


def _as_json(imported: ImportedModel, out: Path) -> dict[str, object]:
    impulses = [
        {key: value for key, value in asdict(impulse).items() if value or key == "set"}
        for impulse in imported.impulses
    ]
    return {
        "file": imported.file,
        "line": imported.line,
        "out": str(out),
        "states": list(imported.equations),
        **imported.sections,
        "start": imported.start,
        "period": imported.period,
        "impulses": impulses,
        "missing": imported.missing,
        "notes": list(imported.notes),
    }


def _report(imported: ImportedModel, out: Path) -> Iterator[str]:
    place = f"{imported.file}, line {imported.line}" if imported.line else imported.file
    yield f"Compare this reading with {place}:"
    yield ""
    yield from (f"  {line}" for line in _system(imported))
    yield ""
    yield from (f"Note: {note}" for note in imported.notes)
    lacking = {key: imported.missing[key] for key in _LACKING if imported.missing[key]}
    yield from (f"{_LACKING[key]}: {', '.join(names)}" for key, names in lacking.items())
    if lacking:
        yield f"Wrote {out}. Fill in its gaps, or import again with --set and --history."
    else:
        yield f"Wrote {out}."


def _system(imported: ImportedModel) -> Iterator[str]:
    for state, formula in imported.equations.items():
        yield f"{state}(t + 1) = {formula}" if imported.is_map else f"d{state}/dt = {formula}"
    yield from (f"where {name} = {text}" for name, text in imported.definitions.items() if text)
    for impulse in imported.impulses:
        jumps = ", ".join(f"{state} -> {text}" for state, text in impulse.set.items())
        yield f"{_timing(impulse)}: {jumps}"
    for title, values in (
        ("parameters", imported.parameters),
        ("history", imported.history),
        ("initial", imported.initial),
    ):
        if given := [f"{name} = {text}" for name, text in values.items() if text is not None]:
            yield f"{title}: {', '.join(given)}"


def _timing(impulse: ImportedImpulse) -> str:
    if impulse.first is not None:
        return f"every {impulse.every} from t = {impulse.first}"
    if impulse.every is not None:
        return f"every {impulse.every}"
    return f"when {impulse.when}" if impulse.when else f"at t = {', '.join(impulse.at)}"
