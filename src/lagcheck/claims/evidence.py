"""What a check is given, and what it hands back. A paper's checks.py imports these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from lagcheck.analysis import Equilibrium, equilibrium_near, find_equilibria
from lagcheck.claims.paper import Paper
from lagcheck.claims.printed import Printed
from lagcheck.claims.runs import Runs
from lagcheck.claims.sweeps import Sweeps
from lagcheck.errors import LagcheckError
from lagcheck.model import Model


class Undecided(LagcheckError):
    """Raised by a check that cannot reach a verdict; the claim becomes `unchecked`."""


@dataclass(frozen=True)
class Trial:
    """The claim's model, with its parameters set. The expected verdict is not here to see."""

    model: Model
    paper: Paper
    runs: Runs
    printed: Mapping[str, Printed]

    @property
    def sweeps(self) -> Sweeps:
        return Sweeps(self.paper, self.runs.folder and self.runs.folder.with_name("sweeps"))


@dataclass(frozen=True)
class Finding:
    """What a check found.

    `values` are compared by name with what was printed. A formula sets `identity`, and a statement
    sets `holds`. `evidence` says in a sentence or two what was done, and `cause` why the paper
    differs; both may hold $LaTeX$. `spans` gives the range of a value that rests on rounded inputs.
    `corrections` come from `formulas.compare_formulas`.
    """

    values: Mapping[str, float] = field(default_factory=dict)
    identity: bool | None = None
    holds: bool | None = None
    evidence: str = ""
    cause: str = ""
    counterexample: Mapping[str, Any] | None = None
    spans: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    corrections: Sequence[Mapping[str, str]] = ()


def the_equilibrium(model: Model, near: Mapping[str, float] | None = None) -> Equilibrium:
    """The equilibrium nearest to `near`, or else the only positive one."""
    if near:
        return equilibrium_near(model, near)
    positive = [equilibrium for equilibrium in find_equilibria(model) if equilibrium.is_positive]
    if not positive:
        raise Undecided("the model has no positive equilibrium")
    if not all(equilibrium.isolated for equilibrium in positive):
        raise Undecided("the model's positive equilibria form a continuum; choose one with 'near'")
    if len(positive) > 1:
        raise Undecided("the model has several positive equilibria; choose one with 'near'")
    return positive[0]
