"""Conclusions on maps alone: a flip, a Neimark-Sacker bifurcation, and an attracting cycle.

A map's roots are the logarithms of its multipliers, so both bifurcations are
crossings of the imaginary axis, as a Hopf bifurcation is. They differ in which roots count.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis import Equilibrium
from lagcheck.analysis.asymptotics import Limit
from lagcheck.analysis.equilibria.stability import roots_right_of
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.linearise import linearise
from lagcheck.analysis.spectrum.roots import Roots
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.conclusions.hopf import Hopf
from lagcheck.claims.theorems.conclusions.local import multiplier_text
from lagcheck.claims.theorems.conclusions.runs import OfAllSolutions
from lagcheck.model.latex import name_to_latex

_WIDEST_RING, _NARROWEST_RING = 1e-2, 1e-10


@dataclass(frozen=True)
class NeimarkSacker(Hopf):
    """A complex pair of multipliers crosses the unit circle, at a speed that is not zero."""

    key = "neimark-sacker"
    _name, _which = "Neimark-Sacker", "complex"

    @property
    def text(self) -> str:
        return f"a {self._name} bifurcation occurs at this ${name_to_latex(self.parameter)}$"

    def _candidates(self, cases: Cases, row: int) -> Roots:
        upper = super()._candidates(cases, row)
        return np.asarray(upper[upper.imag < math.pi])

    @property
    def _without_candidates(self) -> str:
        return f"No multiplier is {self._which}."

    def _described(self, root: complex, slope: float) -> str:
        return (
            f"The {self._which} multiplier nearest the unit circle is {multiplier_text(root)}, and "
            f"its modulus has the slope {slope * math.exp(root.real):.3g} in "
            f"${name_to_latex(self.parameter)}$."
        )

    def _none_confirmed(self, case: Cases) -> str:
        """A ring round the unit circle may hold multipliers of the other kinds, and no more."""
        width = np.abs(self._candidates(case, 0).real).min(initial=_WIDEST_RING) / 2
        if width < _NARROWEST_RING:
            return "They stay on the unit circle when the parameter is halved or doubled."
        model, x = case.model(0), case.equilibrium[0]
        inner, outer = (roots_right_of(linearise(model, x), line) for line in (-width, width))
        others = np.sum(np.abs(Equilibrium(model, x).roots.real) < width)
        if inner is None or outer is None or inner - outer != others + len(conserved_totals(model)):
            return ""
        return f"By the argument principle, no {self._which} multiplier lies on the unit circle."


@dataclass(frozen=True)
class Flip(NeimarkSacker):
    """A multiplier passes through -1, at a speed that is not zero, so that the period doubles."""

    key = "flip"
    _name, _which = "flip", "negative"

    def _candidates(self, cases: Cases, row: int) -> Roots:
        upper = Hopf._candidates(self, cases, row)
        return np.asarray(upper[upper.imag == math.pi])


@dataclass(frozen=True)
class TendsToPeriod(OfAllSolutions):
    """Every solution tends to a cycle with one of these least periods. A fixed point has 1."""

    periods: tuple[int, ...]

    @property
    def text(self) -> str:
        return f"every solution tends to a cycle of period {' or '.join(map(str, self.periods))}"

    def meets(self, cases: Cases, x: Array) -> NDArray[np.bool_]:
        return np.full(x.shape[:2], 1 in self.periods)

    def judge(self, limit: Limit, case: Cases) -> bool | None:
        if limit.kind == "undecided":
            return None
        if limit.equilibrium and 1 not in self.periods and not limit.equilibrium.stable:
            return None  # no paper means the few solutions that land on a repeller
        period = limit.orbit.period if limit.orbit else 1
        return limit.kind in ("equilibrium", "cycle") and period in self.periods

    def bent(self, limit: Limit, case: Cases) -> "TendsToPeriod":
        return TendsToPeriod((max(self.periods) + 1,))
