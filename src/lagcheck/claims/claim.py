"""The claims file."""

from dataclasses import dataclass

from lagcheck.claims.paper import SETTING_KEYS, Paper, require_plain_name
from lagcheck.claims.printed import Printed
from lagcheck.claims.record import VERDICTS
from lagcheck.model import Model
from lagcheck.model.document import Entry, items_at, load_document, mapping_at

_REQUIRED = ("id", "where", "says", "check")
_OPTIONAL = (*SETTING_KEYS, "values", "printed", "given", "assumes", "cause", "expect", "recorded")


@dataclass(frozen=True)
class Claim:
    """What the paper says, and how to check it."""

    id: str
    where: str
    says: str
    model: Model
    check: Entry
    values: dict[str, Entry]
    printed: dict[str, Printed]
    given: list[Entry]
    assumes: list[str]
    cause: str
    entry: Entry


@dataclass(frozen=True)
class Expectation:
    """What we found before, kept apart from the claim so that no verdict can depend on it."""

    verdict: str | None
    recorded: dict[str, Printed]


def load_claims(paper: Paper) -> list[tuple[Claim, Expectation]]:
    listed = load_document(paper.folder / "claims.yaml").fields(["claims"])["claims"]
    if listed.is_empty:
        raise listed.error("'claims' is empty, so there is nothing to check")
    claims: dict[str, tuple[Claim, Expectation]] = {}
    for entry in listed.items():
        claim, expectation = _read(entry, paper)
        if claim.id in claims:
            first = claims[claim.id][0].entry.line
            raise entry.error(f"the id '{claim.id}' is given twice, first on line {first}")
        claims[claim.id] = claim, expectation
    return list(claims.values())


def _model(fields: dict[str, Entry], paper: Paper) -> Model:
    """A claim about a run has that run's numbers, in its hypotheses too."""
    run = None if fields["check"].is_text else fields["check"].mapping().get("run")
    if run is None:
        return paper.setting(fields)
    for key in SETTING_KEYS:
        if key in fields:
            raise fields[key].error(f"'{key}' comes from the run that this claim checks; remove it")
    return paper.run(run.choice("run", paper.runs)).model


def _read(entry: Entry, paper: Paper) -> tuple[Claim, Expectation]:
    fields = entry.fields(_REQUIRED, _OPTIONAL)
    require_plain_name(fields["id"].text(), fields["id"])

    def numbers(key: str) -> dict[str, Printed]:
        return {name: Printed.read(value) for name, value in mapping_at(fields, key).items()}

    claim = Claim(
        id=fields["id"].text(),
        where=fields["where"].text(),
        says=fields["says"].text(),
        model=_model(fields, paper),
        check=fields["check"],
        values=mapping_at(fields, "values"),
        printed=numbers("printed"),
        given=items_at(fields, "given"),
        assumes=[assumption.text() for assumption in items_at(fields, "assumes")],
        cause=fields["cause"].text() if "cause" in fields else "",
        entry=entry,
    )
    expected = fields["expect"].choice("verdict", VERDICTS) if "expect" in fields else None
    return claim, Expectation(expected, numbers("recorded"))
