"""What is solved: each model file, the same equations for the peers, and the span."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks import ROOT, equations

INTERVALS = 1000


@dataclass(frozen=True)
class Problem:
    name: str
    file: Path
    equations: equations.Equations
    until: float

    @property
    def step(self) -> float:
        return self.until / INTERVALS

    @property
    def times(self) -> NDArray[np.float64]:
        # In this order an output at an impulse's time is not rounded past it.
        return np.arange(INTERVALS + 1) * self.until / INTERVALS


def _paper(name: str, restated: equations.Equations, until: float) -> Problem:
    return Problem(name, ROOT / "papers" / name / "model.yaml", restated, until)


def _classic(name: str, restated: equations.Equations, until: float) -> Problem:
    return Problem(name, ROOT / "benchmarks/models" / f"{name.lower()}.yaml", restated, until)


GESTATION = _paper("zhang2012", equations.GESTATION, 1000)

# A paper's span is one from the runs in its paper.yaml.
PROBLEMS = (
    GESTATION,
    _paper("xiao2018", equations.CLOSURE, 100),
    _paper("liu2013", equations.MATURATION, 150),
    _paper("liu2007", equations.STOCKING, 1200),
    _paper("alomari2019", equations.FOOD_CHAIN, 200),
    _classic("Mackey-Glass", equations.MACKEY_GLASS, 500),
    _classic("Kermack-McKendrick", equations.KERMACK_MCKENDRICK, 40),
)

STIFF_PROBLEMS = (
    _classic("Robertson", equations.ROBERTSON, 1e5),
    _classic("van-der-Pol", equations.VAN_DER_POL, 3000),
)
