"""A model as the text of a model file."""

import json
import re
from collections.abc import Iterator, Mapping

from lagcheck.documents.entries import Entry, items_at, mapping_at
from lagcheck.model.written import WrittenModel


def model_to_yaml(model: WrittenModel) -> str:
    """The text of a model file that states this model. It is what `str(model)` gives.

    Formulas stand as they were written. The parameters, the history and the initial values are the
    model's present ones.
    """
    written = dict(model.written)
    sections = {
        "next" if "next" in written else "equations": _texts(written, "equations"),
        "definitions": _texts(written, "definitions"),
        "parameters": {k: repr(float(v)).removesuffix(".0") for k, v in model.parameters.items()},
        "history": model.texts("history"),
        "initial": model.texts("initial"),
    }
    lines = [line for key, values in sections.items() for line in _section(key, values, "")]
    for key in ("start", "period"):
        if key in written:
            lines.append(f"{key}: {quoted(written[key].formula())}")
    if impulses := items_at(written, "impulses"):
        lines += ["impulses:", *(line for entry in impulses for line in _impulse(entry))]
    return "\n".join(lines) + "\n"


def _texts(fields: dict[str, Entry], key: str) -> dict[str, str]:
    return {name: entry.formula() for name, entry in mapping_at(fields, key).items()}


def _section(key: str, values: Mapping[str, str], indent: str) -> Iterator[str]:
    if values:
        yield f"{indent}{key}:"
    yield from (f"{indent}  {name}: {quoted(text)}" for name, text in values.items())


def _impulse(entry: Entry) -> Iterator[str]:
    fields = entry.mapping()
    if "every" in fields:
        yield f"  - every: {quoted(fields['every'].formula())}"
        if "first" in fields:
            yield f"    first: {quoted(fields['first'].formula())}"
    elif "when" in fields:
        yield f"  - when: {quoted(fields['when'].formula())}"
    else:
        times = (quoted(time.formula(), is_listed=True) for time in fields["at"].items())
        yield f"  - at: [{', '.join(times)}]"
    yield from list(_section("set", _texts(fields, "set"), "    ")) or ["    set: {}"]


def quoted(text: str, is_listed: bool = False) -> str:
    """The text in quotes if YAML would otherwise misread it, alone or inside [...]."""
    special = r"[,\[\]#:]" if is_listed else "[#:]"
    is_plain = re.match(r"-?[\w(.]", text) and not re.search(special, text)
    return text if is_plain else json.dumps(text, ensure_ascii=False)
