"""The parts into which impulses at several moments cut their period, as formulas."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from lagcheck.analysis.expressions.numeric import evaluate
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.kinds.formula.setting import Setting
from lagcheck.model.language.nodes import TIME, Floor, Where
from lagcheck.model.model import Impulse


@dataclass(frozen=True)
class Stretch:
    """From `begin` to `end`, counted from the beginning of a period. The `impulses` end it."""

    begin: sp.Expr
    end: sp.Expr
    impulses: tuple[Impulse, ...]
    parameters: Mapping[str, float]

    def piece_of(self, formula: sp.Expr, start: sp.Expr) -> sp.Expr:
        """The case of a formula that applies here, in the period that begins at `start`.

        Raises:
            Undecided: the formula changes its case between two impulses, or may do so.
        """

        def at(time: sp.Expr, value: sp.Expr) -> sp.Expr:
            return sp.expand(value.xreplace({TIME: start + time}))

        def chosen(gap: sp.Expr, above: sp.Expr, below: sp.Expr) -> sp.Expr:
            if not gap.has(TIME):
                return Where(gap, above, below)
            ends = [at(self.begin, gap), at(self.end, gap)]
            is_known = all(s.name in self.parameters for end in ends for s in end.free_symbols)
            if is_known and not gap.diff(TIME).has(TIME) and not gap.has(Floor):
                first, last = (evaluate(end, self.parameters) for end in ends)
                if first * last >= 0:
                    return above if first + last > 0 else below
            raise Undecided("the cases of a solution must change at the impulses, as t - n*T < l*T")

        formula = formula.replace(Where, chosen)
        if any(part.has(TIME) for part in formula.atoms(Floor)):
            raise Undecided("count the periods of this solution with n, in place of floor or mod")
        return formula


def stretches_of(setting: Setting, period: sp.Expr) -> tuple[sp.Expr, list[Stretch]]:
    """When the first period begins, and its stretches in the order that the claim's values give.

    A period begins at t = 0 if an impulse falls at the multiples of the period, and otherwise at
    the earliest first impulse. The model starts at t = 0, and all its impulses have this period.

    Raises:
        Undecided: two impulses fall together at the claim's values, but not at all values.
    """
    parameters, impulses = setting.model.parameters, setting.model.periodic_impulses

    def value(formula: sp.Expr) -> float:
        if not all(each.name in parameters for each in formula.free_symbols):
            raise Undecided("the times of the impulses must be formulas in the parameters")
        return evaluate(formula, parameters)

    firsts = [period if each.first is None else setting.special(each.first) for each in impulses]
    if all(sp.cancel(first / period).is_Integer for first in firsts):
        return sp.S.Zero, [Stretch(sp.S.Zero, period, impulses, parameters)]
    is_from_zero = any(sp.cancel(first / period).is_Integer for first in firsts)
    origin = sp.S.Zero if is_from_zero else min(firsts, key=value)
    due: dict[sp.Expr, list[Impulse]] = {}
    for impulse, first in zip(impulses, firsts, strict=True):
        share = sp.cancel((first - origin) / period)
        whole = sp.ceiling(share if share.is_number else value(share)) - 1
        due.setdefault(sp.expand((share - whole) * period), []).append(impulse)
    ends = sorted(due, key=value)
    if len({round(value(end / period), 12) for end in ends}) < len(ends):
        raise Undecided("two impulses fall together at these values, so their order is open")
    pairs = zip([sp.S.Zero, *ends], ends, strict=False)
    return origin, [Stretch(begin, end, tuple(due[end]), parameters) for begin, end in pairs]
