"""A claim's checks together: its own, those under `also`, and its `holds`."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.naming import with_label, without_label
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.kinds import Kind, Options, read_check
from lagcheck.claims.kinds.options import printed_names
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.paper import SETTING_KEYS, Paper
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.documents.entries import Entry, mapping_at
from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.model.latex import name_to_latex
from lagcheck.model.seasons import without_idle_seasons

_ON_THE_CONSTANT_MODEL = (
    *("equilibrium", "equilibria", "stability", "inequality", "critical", "hopf", "frequencies"),
    *("bifurcation", "cycle", "limit", "chaos", "r0", "optimum", "optimal control"),
)
"""For these kinds a season of no strength is left out. Others may keep its strength as a symbol."""
_AGAINST = "This goes against the claim."
_SAYS_IT_FAILS = re.compile(r"It is false that|But the claim|as claimed")


def checks_of(claim: Claim) -> list[tuple[Kind, Options]]:
    """All of the claim's checks, read but not run. A mistake in one is an InputError."""
    entries = [claim.check] if claim.check else []
    entries += [_fields(label, entry)["check"] for label, entry in claim.also.items()]
    return [read_check(entry) for entry in entries]


def run_checks(claim: Claim, runs: Runs) -> Finding:
    """What the claim's checks find. It holds only if each of them does.

    What a check under `also` finds gets that check's label as an ending: `x` of `fished` is
    `x_fished`.
    """
    finding = _run(claim, runs) if claim.check else Finding()
    for label, entry in claim.also.items():
        if finding.has_failed and not finding.values:
            break  # a point that was to be found is not there, and later checks may rest on it
        part = _part(claim, label, entry, runs.paper, finding.values)
        try:
            with entry.blamed():
                found = _run(part, runs)
        except Undecided as reason:
            raise Undecided(f"for `{label}`, {reason}") from None
        finding = _joined(finding, found, label, _changes(claim.model, part.model))
        if found.has_failed and not found.values:
            return replace(finding, values={})
    return finding


def parts_of(claim: Claim, paper: Paper, found: Mapping[str, float]) -> Iterator[tuple[str, Claim]]:
    """Each check as a claim of its own, after its label under `also`; the claim's own has ""."""
    if claim.check:
        yield "", claim
    for label, entry in claim.also.items():
        yield label, _part(claim, label, entry, paper, found)


def quantities_of(claim: Claim, found: Mapping[str, float], runs: Runs) -> Quantities:
    """What was found, for formulas. A `diff` of it repeats the checks at nearby parameters."""

    def found_at(changes: Mapping[str, float]) -> Mapping[str, float]:
        return run_checks(replace(claim, model=claim.model.with_parameters(changes)), runs).values

    return Quantities(claim.model, found, found_at)


def printed_definitions(claim: Claim, quantities: Quantities) -> dict[str, float]:
    """The printed numbers that no check finds, and that the model defines, as it may R0."""
    found = {}
    for name, entry in claim.model.scope.definitions.items():
        if name in claim.printed and name not in quantities.found:
            with suppress(InputError):  # it needs a state that was not found
                found[name] = quantities.value(entry)
    return found


def with_holds(finding: Finding, claim: Claim, quantities: Quantities) -> Finding:
    """The finding, once the claim's `holds` has been held against all that was computed."""
    if not claim.holds:
        return finding
    holds, said = quantities.all_hold(claim.holds)
    return replace(
        finding,
        holds=_both(finding.holds, holds),
        evidence=(finding.evidence + ("\n" if claim.also else " ") + said).strip(),
    )


def _run(claim: Claim, runs: Runs) -> Finding:
    assert claim.check
    kind, options = read_check(claim.check)
    model = claim.model
    if options["kind"].text() in _ON_THE_CONSTANT_MODEL and "multiplier" not in claim.printed:
        model = without_idle_seasons(model, moving=mapping_at(options, "vary"))
    finding = kind.check(Trial(model, runs.paper, runs, claim.printed), options, claim)
    # Evidence says what was found, and a reader must be told that the claim says otherwise.
    is_told = options["kind"].text() == "python" or _SAYS_IT_FAILS.search(finding.evidence)
    if finding.has_failed and not (kind.is_symbolic or is_told):
        return replace(finding, evidence=f"{finding.evidence} {_AGAINST}".strip())
    return finding


def _fields(label: str, entry: Entry) -> dict[str, Entry]:
    if not re.fullmatch(r"[A-Za-z0-9]\w*", label, re.ASCII):
        raise entry.error(f"'{label}' ends names, so it must be letters, digits and '_' only")
    return entry.fields(["check"], SETTING_KEYS)


def _part(
    claim: Claim, label: str, entry: Entry, paper: Paper, found: Mapping[str, float]
) -> Claim:
    """The check under `also` as a claim of its own, with the numbers that are printed for it."""
    fields = _fields(label, entry)
    kind, options = read_check(fields["check"])
    names = printed_names(claim)
    return replace(
        claim,
        model=_model(claim, fields, options, paper, found),
        check=fields["check"],
        values=claim.values if kind.is_symbolic else {},
        printed={
            own: number
            for key, number in claim.printed.items()
            if (own := without_label(names[key], label))
        },
        also={},
        holds=[],
    )


def _model(
    claim: Claim,
    fields: dict[str, Entry],
    options: Options,
    paper: Paper,
    found: Mapping[str, float],
) -> Model:
    """The claim's model with these changes. Another `model`, `set` or `run` starts afresh."""
    if "run" in options:
        return paper.run(options["run"].choice("run", paper.runs)).model
    model = claim.model
    if "model" in fields or "set" in fields:
        own = {key: entry for key, entry in claim.entry.mapping().items() if key == "model"}
        model = paper.setting(own | {key: fields[key] for key in ("model", "set") if key in fields})
    quantities = Quantities(claim.model, found)
    for name, entry in mapping_at(fields, "parameters").items():
        with entry.blamed():
            model = model.with_parameters({name: quantities.value(entry)})
    model = model.with_history(mapping_at(fields, "history"))
    return model.with_initial(mapping_at(fields, "initial"))


def _both(first: bool | None, second: bool | None) -> bool | None:
    outcomes = [bool(outcome) for outcome in (first, second) if outcome is not None]
    return all(outcomes) if outcomes else None


def _changes(own: Model, other: Model) -> str:
    """In a clause, how the model of a further check differs from the claim's."""
    changes = [f"`{Path(other.file).name}`"] if other.file != own.file else []
    changes += [
        f"${name_to_latex(name)}$ = {value:.7g}"
        for name, value in other.parameters.items()
        if own.parameters.get(name) != value
    ]
    return f", with {', '.join(changes)}" if changes else ""


def _joined(finding: Finding, more: Finding, label: str, changes: str) -> Finding:
    """Each check's evidence gets a line of its own, without what has been said already."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", more.evidence)
    unsaid = (each for each in sentences if each == _AGAINST or each not in finding.evidence)
    new = " ".join(unsaid) or "The same."
    return Finding(
        {
            **finding.values,
            **{with_label(name, label): value for name, value in more.values.items()},
        },
        identity=_both(finding.identity, more.identity),
        holds=_both(finding.holds, more.holds),
        evidence=f"{finding.evidence}\nFor `{label}`{changes}: {new}".strip(),
        cause=f"{finding.cause} {more.cause}".strip(),
        counterexample=finding.counterexample or more.counterexample,
        spans={
            **finding.spans,
            **{with_label(name, label): span for name, span in more.spans.items()},
        },
        corrections=[*finding.corrections, *more.corrections],
    )
