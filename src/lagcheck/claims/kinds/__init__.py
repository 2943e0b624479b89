"""The kinds of check. Each reads its options from the claim's `check` and returns a Finding."""

from lagcheck.claims.evidence.custom import run_function
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.kinds import (
    bifurcations,
    equilibria,
    firings,
    formula,
    frequencies,
    harvest,
    points,
    reproduction,
    solving,
    thresholds,
)
from lagcheck.claims.kinds.options import Kind, Options
from lagcheck.claims.kinds.solutions import chaos, cycles, long_term, runs, sweeps
from lagcheck.claims.kinds.solutions.long_term import SETTLED
from lagcheck.claims.papers.claim import Claim, checked_fields
from lagcheck.documents.entries import Entry
from lagcheck.errors import Mistakes

__all__ = ["KINDS", "SETTLED", "Kind", "Options", "read_check"]


def read_check(entry: Entry) -> tuple[Kind, Options]:
    """`check: equilibrium` is short for `check: {kind: equilibrium}`."""
    named = entry if entry.is_text else entry.mapping().get("kind")
    if named is None:
        raise entry.error("'kind' is missing from check")
    kind = KINDS[named.choice("kind of check", KINDS)]
    if not entry.is_text:
        mistakes = Mistakes()
        options = checked_fields(entry, ["kind", *kind.required], kind.optional, mistakes)
        mistakes.raise_any()
        return kind, options
    if kind.required:
        raise entry.error(f"a check of kind '{entry.text()}' needs '{kind.required[0]}'")
    return kind, {"kind": entry}


def _python(trial: Trial, options: Options, claim: Claim) -> Finding:
    return run_function(trial, options["function"])


def _none(trial: Trial, options: Options, claim: Claim) -> Finding:
    raise Undecided(options["reason"].text())


KINDS = {
    **points.KINDS,
    **thresholds.KINDS,
    **equilibria.KINDS,
    **frequencies.KINDS,
    **solving.kinds_with(read_check),
    **bifurcations.KINDS,
    **firings.KINDS,  # three of those above, with the option `order`
    **reproduction.KINDS,
    **cycles.KINDS,
    **long_term.KINDS,
    **runs.KINDS,
    **chaos.KINDS,
    **sweeps.KINDS,
    **harvest.KINDS,
    **formula.KINDS,
    "python": Kind(_python, ("function",)),
    "none": Kind(_none, ("reason",)),
}
