"""The record of one claim."""

from dataclasses import dataclass, field
from typing import Any

VERDICTS = ("reproduced", "differs", "supported", "refuted", "unchecked")
SEVERITIES = ("result", "value", "gap", "misprint", "copy")
"""How much a fault matters, the gravest first."""


@dataclass(frozen=True)
class ClaimRecord:
    """One claim's verdict, and all that it rests on. `docs/claims.md` describes each field.

    Attributes:
        verdict: One of `VERDICTS`.
        printed: The paper's numbers by name, as text, since their digits count.
        computed: What the check found, and the claim's `values`.
        agreement: For each printed number, how it agrees: "exact", "rounded", "no" and so on.
        evidence: What was done, in a sentence or two of Markdown.
        problems: Why the claim turns the workflow red; empty if it does not.
        severity: For a claim that does not hold, one of `SEVERITIES`, if the claims file gives it.
        follows: The claim with which this one is counted: the fault that causes it, or the claim
            that implies it.
        topic: What it is about, in the field's words, as in "Permanence".
        formulas: Its formulas as they are printed, in LaTeX.
    """

    id: str
    where: str
    says: str
    verdict: str
    printed: dict[str, str] = field(default_factory=dict)
    computed: dict[str, float] = field(default_factory=dict)
    assumes: list[str] = field(default_factory=list)
    agreement: dict[str, str] = field(default_factory=dict)
    evidence: str = ""
    cause: str = ""
    counterexample: dict[str, Any] | None = None
    expect: str | None = None
    problems: list[str] = field(default_factory=list)
    covers: list[str] = field(default_factory=list)
    ours: bool = False
    repairs: list[str] = field(default_factory=list)
    corrections: list[dict[str, str]] = field(default_factory=list)
    theorem: dict[str, Any] | None = None
    search: dict[str, Any] | None = None
    certified: bool = False
    certificate: list[str] = field(default_factory=list)
    explanations: list[dict[str, Any]] = field(default_factory=list)
    inferred: dict[str, Any] | None = None
    proof: dict[str, Any] | None = None
    title: str = ""
    main: bool = False
    severity: str | None = None
    follows: str | None = None
    topic: str = ""
    formulas: list[dict[str, str]] = field(default_factory=list)

    @property
    def is_negative(self) -> bool:
        """Whether the claim was found not to hold."""
        return self.verdict in ("differs", "refuted")

    @property
    def is_positive(self) -> bool:
        """Whether the claim was found to hold. An unchecked one is neither."""
        return self.verdict in ("reproduced", "supported")

    @property
    def is_proved(self) -> bool:
        return self.verdict == "supported" and self.certified

    def computed_text(self, name: str) -> str:
        """A computed value, to two more digits than were printed for it and at least six.

        It is "none" if the check found that there is no such value, and empty if it did not look.
        """
        if name not in self.computed:
            return "" if self.verdict == "unchecked" else "none"
        mantissa = self.printed.get(name, "").lower().partition("e")[0]
        digits = len("".join(filter(str.isdigit, mantissa)).lstrip("0"))
        value = self.computed[name]
        if self.agreement.get(name) == "exact" and not digits:
            return "0"
        form = f".{min(12, max(6, digits + 2))}g"
        if self.printed.get(name, "").endswith("%"):
            return f"{100 * value:{form}}%"
        return f"{value:{form}}"
