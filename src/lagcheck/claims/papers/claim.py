"""The claims file."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from lagcheck.claims.papers.listing import read_numbers
from lagcheck.claims.papers.paper import SETTING_KEYS, Paper, require_plain_name
from lagcheck.claims.papers.printed import Printed
from lagcheck.claims.records.claim import SEVERITIES, VERDICTS
from lagcheck.documents.entries import Entry, items_at, load_document
from lagcheck.documents.letters import canonical
from lagcheck.errors import Mistakes, unknown
from lagcheck.model import Model
from lagcheck.model.language.scope import read_number

REQUIRED_KEYS = ("id", "where", "says")
OPTIONAL_KEYS = (
    *("check", "theorem", "certificate", "covers", "ours", "repairs", "command", "infer"),
    *("also", "holds", "title", "main", "severity", "follows"),
    *(*SETTING_KEYS, "values", "printed", "given", "assumes", "cause", "expect", "recorded"),
)


@dataclass(frozen=True)
class Unstated:
    """A parameter that the paper leaves out, and where to look for it."""

    parameter: str
    lo: float
    hi: float


@dataclass(frozen=True)
class Claim:
    """What the paper says, and how to check it. `stated` has each parameter as it is written."""

    id: str
    where: str
    says: str
    model: Model
    check: Entry | None
    values: dict[str, Entry]
    printed: dict[str, Printed]
    given: list[Entry]
    assumes: list[str]
    cause: str
    entry: Entry
    theorem: Entry | None = None
    certificate: Entry | None = None
    covers: tuple[str, ...] = ()
    ours: bool = False
    repairs: tuple[str, ...] = ()
    command: str = ""
    infer: Unstated | None = None
    stated: dict[str, Entry] = field(default_factory=dict)
    also: dict[str, Entry] = field(default_factory=dict)
    holds: list[Entry] = field(default_factory=list)
    title: str = ""
    main: bool = False
    severity: str | None = None
    follows: str | None = None


@dataclass(frozen=True)
class Expectation:
    """What we found before, kept apart from the claim so that no verdict can depend on it."""

    verdict: str | None
    recorded: dict[str, Printed]


def load_claims(paper: Paper) -> list[tuple[Claim, Expectation]]:
    """The claims in the file's order. An InputError lists every mistake in their form."""
    mistakes = Mistakes()
    claims = readable_claims(paper, mistakes)
    mistakes.raise_any()
    return claims


def claim_entries(paper: Paper) -> list[Entry]:
    """The claims as they are written."""
    listed = load_document(paper.folder / "claims.yaml").fields(["claims"])["claims"]
    if listed.is_empty:
        raise listed.error("'claims' is empty, so there is nothing to check")
    return listed.items()


def readable_claims(paper: Paper, mistakes: Mistakes) -> list[tuple[Claim, Expectation]]:
    """The claims that are well formed. What is wrong with the others goes into `mistakes`."""
    entries, lines, claims = claim_entries(paper), dict[str, int](), []
    for entry in entries:
        with mistakes.noted():
            if "id" in entry.mapping():
                name = entry.mapping()["id"].text()
                if name in lines:
                    raise entry.error(
                        f"the id '{name}' is given twice, first on line {lines[name]}"
                    )
                lines[name] = entry.line
    for entry in entries:
        with mistakes.noted():
            claims.append(_read(paper.without_latex(entry), paper, lines))
    with mistakes.noted():
        _refuse_circle({claim.id: claim for claim, _ in claims})
    return claims


def _refuse_circle(claims: dict[str, Claim]) -> None:
    """Claims that follow from each other would have no cause, and so never be counted."""
    for claim in claims.values():
        chain = [claim.id]
        while (cause := claims[chain[-1]].follows) in claims and cause not in chain:
            chain.append(str(cause))
        if cause == claim.id:
            circle = " -> ".join([*chain, claim.id])
            raise claim.entry.mapping()["follows"].error(f"'follows' goes in a circle: {circle}")


def checked_fields(
    entry: Entry, required: Collection[str], optional: Collection[str], mistakes: Mistakes
) -> dict[str, Entry]:
    """As `Entry.fields`, but each unknown or missing key goes into `mistakes`."""
    keys, fields = [*required, *optional], entry.mapping()
    strange = [name for name in fields if name not in keys]
    for name in strange:
        mistakes.add(fields[name].error(unknown("key", name, keys)))
    for name in required:
        is_misspelt = bool(get_close_matches(name, strange))
        if name not in fields and not is_misspelt:
            mistakes.add(entry.error(f"'{name}' is missing from {entry.label}"))
    return {name: value for name, value in fields.items() if name in keys}


def _setting(fields: dict[str, Entry], paper: Paper) -> dict[str, Entry]:
    """A claim about a run has that run's numbers, in its hypotheses too."""
    check = fields.get("check")
    run = check.mapping().get("run") if check and not check.is_text else None
    if run is None:
        return fields
    for key in SETTING_KEYS:
        if key in fields:
            raise fields[key].error(f"'{key}' comes from the run that this claim checks; remove it")
    return paper.run(run.choice("run", paper.runs)).entry.mapping()


def _unstated(entry: Entry, model: Model) -> Unstated:
    if entry.is_text:
        name = canonical(entry.text())
    else:
        spans = list(entry.mapping().values())
        if len(spans) != 1 or len(spans[0].items()) != 2:
            raise entry.error("'infer' takes one parameter, perhaps with a range: {tau: [0, 5]}")
        name = spans[0].label
    with entry.blamed():
        model.require_parameter(name)
    if entry.is_text:
        guess = model.parameters[name] or 1.0
        return Unstated(name, *sorted([guess / 100, guess * 100]))
    lo, hi = map(read_number, spans[0].items())
    if not lo < hi:
        raise entry.error(f"the range of '{name}' must rise")
    return Unstated(name, lo, hi)


def _read(entry: Entry, paper: Paper, ids: Collection[str]) -> tuple[Claim, Expectation]:
    """Each key is read apart from the others, so that a mistake in one hides none in the next."""
    mistakes = Mistakes()
    fields = checked_fields(entry, REQUIRED_KEYS, OPTIONAL_KEYS, mistakes)
    if not {"check", "theorem", "also"} & set(fields) and not mistakes.errors:
        mistakes.add(entry.error(f"'check' is missing from {entry.label}"))

    def read(key: str, reader: Callable[[Entry], Any], default: Any) -> Any:
        with mistakes.noted():
            return reader(fields[key]) if key in fields else default
        return default

    def choices(key: str, what: str, known: Collection[str]) -> list[str]:
        return list(read(key, lambda each: [item.choice(what, known) for item in each.items()], []))

    def numbers(key: str) -> dict[str, Printed]:
        found = read(key, lambda each: read_numbers(each.mapping()), {})
        return {name: number for name, (number, _) in found.items()}

    name, where, says = (read(key, Entry.text, "") for key in REQUIRED_KEYS)
    read("id", lambda each: require_plain_name(each.text(), each), None)
    ours = read("ours", Entry.flag, "repairs" in fields)
    covers = choices("covers", "statement", paper.statements)
    if not covers and where in paper.statements and not ours:
        covers = [where]
    parts: dict[str, Any] = {
        "values": read("values", Entry.mapping, {}),
        "printed": numbers("printed"),
        "assumes": read("assumes", lambda each: [item.text() for item in each.items()], []),
        "cause": read("cause", Entry.text, ""),
        "repairs": tuple(choices("repairs", "claim", [other for other in ids if other != name])),
        "command": read("command", Entry.text, ""),
        "also": read("also", Entry.mapping, {}),
        "title": read("title", Entry.text, ""),
        "main": read("main", Entry.flag, False),
        "severity": read("severity", lambda each: each.choice("severity", SEVERITIES), None),
        "follows": read("follows", lambda each: each.choice("claim", ids), None),
    }
    expectation = Expectation(read("expect", _verdict, None), numbers("recorded"))
    with mistakes.noted():
        setting = _setting(fields, paper)
        model = paper.setting(setting)
        if "infer" in fields and setting is not fields:
            raise fields["infer"].error("a run has fixed parameters; remove 'run' to infer one")
        parts["infer"] = read("infer", lambda each: _unstated(each, model), None)
    mistakes.raise_any()
    claim = Claim(
        id=name,
        where=where,
        says=says,
        model=model,
        check=fields.get("check"),
        given=items_at(fields, "given"),
        entry=entry,
        theorem=fields.get("theorem"),
        certificate=fields.get("certificate"),
        covers=tuple(covers),
        ours=ours,
        stated=paper.stated(setting),
        holds=items_at(fields, "holds"),
        **parts,
    )
    return claim, expectation


def _verdict(entry: Entry) -> str | None:
    return None if entry.is_empty else entry.choice("verdict", VERDICTS)
