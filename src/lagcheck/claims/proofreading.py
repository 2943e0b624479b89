"""Finding all the mistakes in a claims file, once one has shown itself."""

from collections.abc import Collection
from contextlib import suppress

from lagcheck.claims.evidence.custom import CheckCrashed
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.kinds import read_check
from lagcheck.claims.kinds.combining import checks_of, run_checks
from lagcheck.claims.papers.claim import Claim, claim_entries, readable_claims
from lagcheck.claims.papers.latex_formulas import is_latex
from lagcheck.claims.papers.listing import read_numbers
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.claims.theorems.statement import read_theorem
from lagcheck.documents.entries import Entry, items_at, mapping_at
from lagcheck.errors import InputError, Mistakes, NumericalError, UnsupportedModel, unknown
from lagcheck.model.language.syntax import parse


def require_well_formed(claim: Claim, runs: Runs) -> None:
    """Raise an InputError for what is wrong with its checks or its theorem. Nothing is solved."""
    mistakes = Mistakes()
    with mistakes.noted():
        checks_of(claim)
    if claim.theorem:
        with mistakes.noted(), suppress(Undecided):  # which leaves only this claim unchecked
            read_theorem(claim.theorem, claim.model, runs.paper)
    mistakes.raise_any()


def proofread(runs: Runs, mistakes: Mistakes, skip: Collection[str] = ()) -> None:
    """Add every mistake in the paper's claims file to `mistakes`.

    Which names a claim may use depends on what its check finds, so the checks are run, but for
    those of the claims in `skip`. No theorem is searched.
    """
    claims = {
        claim.entry.node.start_mark.index: claim
        for claim, _ in readable_claims(runs.paper, mistakes)
    }
    for entry in claim_entries(runs.paper):
        with mistakes.noted():
            if claim := claims.get(entry.node.start_mark.index):
                require_well_formed(claim, runs)
                if claim.id not in skip:
                    _read_names(claim, runs, mistakes)
            elif "check" in entry.mapping():
                read_check(entry.mapping()["check"])
        with suppress(InputError):  # a claim with no keys to read has been noted already
            _read_grammar(entry.mapping(), mistakes)


def _read_grammar(fields: dict[str, Entry], mistakes: Mistakes) -> None:
    """The formulas that no other mistake has let us reach."""
    lines = {error.line for error in mistakes.errors}
    formulas = [*items_at(fields, "given"), *items_at(fields, "holds")]
    for entry in [*formulas, *mapping_at(fields, "values").values()]:
        if entry.line not in lines and not any(map(is_latex, entry.texts())):
            with mistakes.noted(), entry.blamed():
                parse(entry.formula())


def _read_names(claim: Claim, runs: Runs, mistakes: Mistakes) -> None:
    try:
        with claim.entry.blamed():
            finding = run_checks(claim, runs)
    except (Undecided, UnsupportedModel, NumericalError, CheckCrashed):
        return
    if finding.has_failed and not finding.values:
        return  # what it would have found is not known
    names = list(finding.values)
    if claim.infer:
        names += [claim.infer.parameter + ending for ending in ("", "_low", "_high")]
    for name, entry in claim.values.items():
        with mistakes.noted():
            claim.model.scope.with_constants(names).read(entry)
        names.append(name)
    for entry in [*claim.given, *claim.holds]:
        with mistakes.noted():
            Inequality.read(entry, claim.model, names)
    for name, (_, entry) in read_numbers(mapping_at(claim.entry.mapping(), "printed")).items():
        if name not in names and name not in claim.model.scope.definitions:
            mistakes.add(entry.error(unknown("computed value", name, names)))
    decides = finding.holds is not None or finding.identity is not None
    if not (decides or claim.printed or claim.holds or claim.theorem):
        mistakes.add(cannot_fail(claim))


def cannot_fail(claim: Claim) -> InputError:
    """The mistake of a claim that says nothing which could be wrong."""
    return claim.entry.error(f"the claim '{claim.id}' could not fail: give it a 'printed' value")
