"""Results in a notebook's prose.

    {{ computed CLAIM NAME [FORMAT] }}   {{ printed CLAIM NAME }}   {{ verdict CLAIM }}
    {{ parameter SET NAME [FORMAT] }}    {{ tally }}   {{ faults }}   {{ search CLAIM COUNT }}

SET is a parameter set, a run, or `default`. FORMAT is Python's, such as .4f.
"""

import re
from typing import TypeVar

from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.records.record import PaperRecord, tally_text
from lagcheck.errors import InputError, unknown

Value = TypeVar("Value")

# The space after the braces tells a placeholder from LaTeX such as x^{{2}}.
_PLACEHOLDER = re.compile(r"\{\{\s+([^{}]*?)\s*\}\}")


def fill(text: str, paper: Paper, record: PaperRecord) -> str:
    """The text with each placeholder replaced by its value. A wrong one raises InputError."""

    def value(match: re.Match[str]) -> str:
        try:
            return _value(match[1].split(), paper, record)
        except (InputError, ValueError) as error:
            raise InputError(f"in {' '.join(match[0].split())}: {error}") from None

    return _PLACEHOLDER.sub(value, text)


def _value(words: list[str], paper: Paper, record: PaperRecord) -> str:
    match words:
        case ["tally"]:
            return tally_text(record)
        case ["faults"]:
            return str(record.weighing)
        case ["verdict", claim]:
            return record[claim].verdict
        case ["search", claim, count]:
            counts = {k: n for k, n in (record[claim].search or {}).items() if type(n) is int}
            return f"{_pick('count', count, counts):,}"
        case ["printed", claim, name]:
            return _pick("printed value", name, record[claim].printed)
        case ["computed", claim, name, *style] if len(style) < 2:
            number = _pick("computed value", name, record[claim].computed)
            return format(number, style[0]) if style else record[claim].computed_text(name)
        case ["parameter", source, name, *style] if len(style) < 2:
            if source in paper.runs and source not in paper.sets:
                model = paper.run(source).model
            else:
                model = paper.model(None if source == "default" else source)
            return format(
                _pick("parameter", name, dict(model.parameters)), style[0] if style else "g"
            )
    raise InputError(
        "this is not a placeholder of the form computed, printed, verdict, search or parameter"
    )


def _pick(what: str, name: str, values: dict[str, Value]) -> Value:
    if name not in values:
        raise InputError(unknown(what, name, values))
    return values[name]
