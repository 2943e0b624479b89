"""One claim's verdict. This is the one place where a verdict is given."""

import json
import math
import shlex
from dataclasses import replace

from lagcheck.claims.evidence import starts
from lagcheck.claims.evidence.custom import CheckCrashed
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.explanations.inferring import Inference
from lagcheck.claims.explanations.pool import Recomputer
from lagcheck.claims.explanations.zeros import is_zero
from lagcheck.claims.kinds.combining import (
    checks_of,
    printed_definitions,
    quantities_of,
    run_checks,
    with_holds,
)
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.listing import read_numbers
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.claims.proofreading import cannot_fail
from lagcheck.claims.proofs.automatic.attempts import with_certificate
from lagcheck.claims.proofs.prover.judging import try_theorem, with_lyapunov_of
from lagcheck.claims.records.record import ClaimRecord
from lagcheck.claims.theorems.search.jobs import Searches
from lagcheck.claims.theorems.search.verdict import statement_record
from lagcheck.claims.theorems.statement import read_theorem
from lagcheck.claims.theorems.theorem import Theorem
from lagcheck.errors import NumericalError, UnsupportedModel, unknown
from lagcheck.model.kernels.unfolding import what_is_cut
from lagcheck.solve.driver import RTOL


def judge(
    claim: Claim,
    paper: Paper,
    runs: Runs,
    searches: Searches | None = None,
    inference: Inference | None = None,
) -> ClaimRecord:
    """One claim's record: its checks, its search, its verdict, and its certificate if it has one.

    `inference` is the value found for a parameter that the paper leaves out.
    """
    if not claim.model.threshold_impulses:
        return _record_of(claim, paper, runs, searches, inference)
    with starts.starts_beyond_thresholds() as warned:
        record = _record_of(claim, paper, runs, searches, inference)
    if claim.theorem or not warned:  # a search takes no history from beyond a threshold
        return record
    if not record.is_negative:
        return replace(record, evidence=f"{record.evidence} {starts.NOTE}".strip())
    at_once = replace(claim, model=starts.firing_at_once(claim.model))
    with starts.starts_beyond_thresholds() as warned:
        other = _record_of(at_once, paper, runs, searches, inference)
    if other.is_negative and not (warned and starts.may_fire_repeatedly(claim.model)):
        return replace(record, evidence=f"{record.evidence} {starts.EITHER_WAY}")
    return replace(_unchecked(claim), evidence=starts.DOUBT)


def _unchecked(claim: Claim) -> ClaimRecord:
    printed = {name: number.text for name, number in claim.printed.items()}
    record = ClaimRecord(claim.id, claim.where, claim.says, "unchecked", printed, {}, claim.assumes)
    return replace(record, covers=[*claim.covers], ours=claim.ours, repairs=[*claim.repairs])


def _record_of(
    claim: Claim, paper: Paper, runs: Runs, searches: Searches | None, inference: Inference | None
) -> ClaimRecord:
    claim = inference.applied(claim) if inference else claim
    record = _unchecked(claim)
    trial = Trial(claim.model, paper, runs, claim.printed)
    try:
        with claim.entry.blamed():
            finding = run_checks(claim, runs)
            is_more_claimed = bool(claim.holds) or finding.holds is not None
            if claim.theorem:
                theorem = read_theorem(claim.theorem, claim.model, paper)
                theorem = with_lyapunov_of(claim.check, theorem)
                record, finding = _searched(record, finding, theorem, paper, searches or Searches())
                if finding.holds is None:
                    raise Undecided(finding.evidence)
        if inference:
            record = replace(record, inferred=inference.as_json())
            if finding.values or finding.holds is None:
                finding = replace(finding, values={**inference.values, **finding.values})
        record = _decided(record, claim, finding, runs)
        if inference and inference.is_untested and record.verdict == "reproduced":
            evidence = "Its one printed number fixes the parameter, and leaves nothing to check."
            return replace(record, verdict="unchecked", evidence=evidence)
        if record.is_negative:  # by a check beside the theorem, perhaps
            record = replace(record, certificate=[], proof=None)
        if record.certificate:  # what such a check decides is no part of the proof
            is_all = record.verdict == "supported" and not is_more_claimed
            return replace(record, certified=is_all)
        return with_certificate(record, claim, trial, finding.values)
    except (Undecided, UnsupportedModel) as reason:
        return replace(record, evidence=str(reason), certificate=[], proof=None)
    except (NumericalError, CheckCrashed) as error:
        return replace(record, evidence=str(error), problems=[f"the check failed: {error}"])


def _searched(
    record: ClaimRecord, finding: Finding, theorem: Theorem, paper: Paper, searches: Searches
) -> tuple[ClaimRecord, Finding]:
    """The claim's own check may have broken the theorem already; the search is not told."""
    command = shlex.join(["lagcheck", "examine", paper.id, record.id])
    has_example = finding.has_failed
    outcome, steps, proof = try_theorem(
        theorem, searches.of(record.id, theorem), command, has_example
    )
    record = replace(record, certificate=steps, proof=proof)
    search = {"seed": searches.seed, "effort": searches.effort, **outcome.search}
    return replace(record, theorem=statement_record(theorem), search=search), replace(
        finding,
        holds=outcome.holds,
        evidence=f"{finding.evidence} {outcome.evidence}".strip(),
        counterexample={**(finding.counterexample or {}), **(outcome.counterexample or {})},
    )


def _decided(record: ClaimRecord, claim: Claim, finding: Finding, runs: Runs) -> ClaimRecord:
    found = {name: float(value) for name, value in finding.values.items()}
    for name, value in found.items():
        if not math.isfinite(value):
            raise NumericalError(f"the value of {name} is {value}")
    quantities = quantities_of(claim, found, runs)
    # A check that looked for a point and found none has nothing to evaluate anything at.
    found_nothing = finding.has_failed and not found
    is_absent = found_nothing and bool(claim.printed or claim.also or claim.holds)
    defined = {} if is_absent else quantities.define(claim.values)
    computed = {
        k: quantities.found[k] for k in (*claim.printed, *defined, *found) if k in quantities.found
    }
    if not is_absent:
        computed |= printed_definitions(claim, quantities)
        finding = with_holds(finding, claim, quantities)
    evidence = [finding.evidence, what_is_cut(claim.model, RTOL)]
    if claim.given:
        evidence.append(_hypotheses(claim, quantities))

    agreement = {}
    for name, number in claim.printed.items():
        if name in computed and number.is_zero and is_zero(claim, name, computed, Recomputer(runs)):
            agreement[name] = "exact"
        elif name in computed:
            agreement[name] = _agreement(claim, name, computed[name], finding.spans.get(name))
        elif is_absent:
            agreement[name] = "no"
        else:
            _, line = read_numbers(claim.entry.mapping()["printed"].mapping())[name]
            raise line.error(unknown("computed value", name, computed))
    verdict = _verdict(claim, finding, agreement)
    is_wrong = verdict in ("differs", "refuted")
    counterexample = finding.counterexample or {"parameters": dict(claim.model.parameters)}
    if claim.command:
        counterexample = {**counterexample, "command": claim.command}
    return replace(
        record,
        verdict=verdict,
        computed=computed,
        agreement=agreement,
        corrections=[dict(correction) for correction in finding.corrections],
        evidence=" ".join(filter(None, evidence)),
        cause=" ".join(filter(None, [claim.cause, finding.cause])) if is_wrong else "",
        counterexample=json.loads(json.dumps(counterexample, default=float))
        if verdict == "refuted"
        else None,
    )


def _agreement(claim: Claim, name: str, value: float, span: tuple[float, float] | None) -> str:
    """As `Printed.agreement`, but a span that no rounded input gives is an error of estimation."""
    how = claim.printed[name].agreement(value, span)
    is_rounded = any(
        "rounded" in options or "function" in options for _, options in checks_of(claim)
    )
    return "within error" if how == "rounded inputs" and not is_rounded else how


def _hypotheses(claim: Claim, quantities: Quantities) -> str:
    shown = []
    for entry in claim.given:
        reading = quantities.reading(entry)
        if not reading.holds:
            raise Undecided(
                f"the hypothesis {reading.condition} is not met: that would need {reading.numbers}"
            )
        shown.append(str(reading))
    return f"The hypotheses hold: {'; '.join(shown)}."


def _verdict(claim: Claim, finding: Finding, agreement: dict[str, str]) -> str:
    outcomes = [
        bool(outcome) for outcome in (finding.identity, finding.holds) if outcome is not None
    ]
    if agreement or finding.identity is not None:
        return "reproduced" if all(outcomes) and "no" not in agreement.values() else "differs"
    if not outcomes:
        raise cannot_fail(claim)
    return "supported" if finding.holds else "refuted"
