"""What a check is given, and what it hands back. A paper's checks.py imports these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from lagcheck.analysis import Equilibrium
from lagcheck.claims.evidence.choosing import choose_equilibrium
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.papers.printed import Printed
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.claims.papers.stored_sweeps import Sweeps
from lagcheck.errors import LagcheckError
from lagcheck.model import Model


class Undecided(LagcheckError):
    """Raised by a check that cannot reach a verdict; the claim becomes `unchecked`."""


@dataclass(frozen=True)
class Trial:
    """What a check is given. The expected verdict is not here to see.

    Attributes:
        model: the claim's model, with its `set`, `parameters` and `history` applied.
        paper: the paper, for its other sets and model files, as in `paper.model("slow")`.
        runs: the runs that `paper.yaml` names, each solved or read when it is first asked for.
        printed: the claim's printed numbers by name, each with its `value` and its digits.
    """

    model: Model
    paper: Paper
    runs: Runs
    printed: Mapping[str, Printed]

    @property
    def sweeps(self) -> Sweeps:
        """The sweeps that `paper.yaml` names."""
        return Sweeps(self.paper, self.runs.folder and self.runs.folder.with_name("sweeps"))


@dataclass(frozen=True)
class Finding:
    """What a check found. The verdict follows from it and from what the paper prints.

    A claim with printed numbers or an `identity` is `reproduced` or `differs`. Any other is
    `supported` or `refuted`, as `holds` says.

    Attributes:
        values: finite real numbers, which are compared by name with what was printed. The claim's
            `values`, `holds` and `given` may use them. A check that looked for a point and found
            none gives no values, and sets `holds` to False.
        identity: whether a formula is right; None if the claim has none.
        holds: whether a statement is true; None if the claim makes none.
        evidence: what was done, in a sentence or two that may hold $LaTeX$.
        cause: why the paper differs. It is shown only if the paper does.
        counterexample: what breaks the statement, as JSON; by default the claim's parameters.
        spans: (least, greatest) for a value that rests on inputs which the paper rounded.
        corrections: the right formulas, as `formulas.compare_formulas` gives them.

    >>> Finding({"time": 2.5}, evidence="From the rightmost root.").holds is None
    True
    """

    values: Mapping[str, float] = field(default_factory=dict)
    identity: bool | None = None
    holds: bool | None = None
    evidence: str = ""
    cause: str = ""
    counterexample: Mapping[str, Any] | None = None
    spans: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    corrections: Sequence[Mapping[str, str]] = ()

    @property
    def has_failed(self) -> bool:
        """Whether the check made a statement, and found it false."""
        return self.holds is not None and not self.holds


def the_equilibrium(model: Model, near: Mapping[str, float] | None = None) -> Equilibrium:
    """The equilibrium that a claim is about.

    Args:
        model: an autonomous model, with its parameters set.
        near: values for some or all of the states. The nearest equilibrium is taken, whatever its
            signs. Without it, the model must have just one positive equilibrium.

    Returns:
        The equilibrium, with its `state` by name, its `roots`, and whether it is `stable`.

    Raises:
        Undecided: if there is none, or several tie. The message lists them.
        UnsupportedModel: if the model depends on t itself, or has periodic impulses.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{equations: {x: x*(2 - x)}, history: {x: 1}}")
    >>> the_equilibrium(model), the_equilibrium(model, near={"x": 0}).stable
    (<Equilibrium x = 2>, False)
    """
    choice = choose_equilibrium(model, near, {})
    if choice.equilibrium is None:
        raise Undecided(choice.said)
    return choice.equilibrium


def together(*findings: Finding) -> Finding:
    """The parts of one check's work as one finding, which holds only if each part does."""
    outcomes = [bool(each.holds) for each in findings if each.holds is not None]
    return Finding(
        {name: value for each in findings for name, value in each.values.items()},
        holds=all(outcomes) if outcomes else None,
        evidence=" ".join(each.evidence for each in findings if each.evidence),
        spans={name: span for each in findings for name, span in each.spans.items()},
    )
