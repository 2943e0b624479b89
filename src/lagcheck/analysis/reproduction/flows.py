"""The gains and losses of the infected states, and which of the gains are new infections.

Only the equations at rest matter. A delay changes when an infection is passed on and not how
often, so a delayed term counts as a present one, and a kernel by its integral.

For a map the rates are the change in one step, F + T - I, where T has those who survive it. So V
is I - T, and R0 is the spectral radius of F (I - T)^-1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import scipy
import sympy as sp

from lagcheck.analysis.expressions.numeric import Array, Values
from lagcheck.analysis.expressions.resting import at_rest, with_factors_outside
from lagcheck.analysis.steady.equations import SteadyField
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import Quadrature, symbol

Split = frozenset[int]
"""The numbers of the flows that count as new infections. The rest are transitions."""

NO_WAY_OUT = "an infected state has no way out, so the next-generation matrix does not exist"
_MAX_GAINS_FOR_EVERY_SPLIT = 8
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Flow:
    """A `term` in the equation of the infected state `row`, which grows with the one `column`.

    Both count among the infected states only. `form` is the term's factor that holds the states.
    """

    row: int
    column: int
    term: sp.Expr
    form: sp.Expr


class Flows:
    """The flows of a model's `infected` states, with the signs that they have at the state x."""

    def __init__(self, model: Model, infected: Sequence[str], x: Array) -> None:
        self.model, self.infected = model, tuple(infected)
        self._keep(self._read(expanded=set()))
        weights = self.weights(x, model.parameters)
        losing = {f.row for f, w in zip(self.all, weights, strict=True) if _is_own(f) and w < 0}
        if lossless := set(self._rows) - losing:  # its loss may be inside a bracket
            self._keep(self._read(expanded=lossless))
            weights = self.weights(x, model.parameters)
        if not np.isfinite(weights).all():
            name = self.infected[self.all[int(np.argmin(np.isfinite(weights)))].row]
            cause = f"the equation of '{name}' has no finite slope where there is no infection"
            raise UnsupportedModel(cause, model.file)
        self._weights, self.signs = weights, self.signs_of(weights)
        self.gains = [k for k, sign in enumerate(self.signs) if sign > 0]

    def weights(self, x: Array, parameters: Values) -> Array:
        """Each flow's rate for one individual of its column: (..., n) gives (..., flows)."""
        slopes = self._field.slopes(self.infected, x, parameters)
        return slopes[..., range(len(self.all)), [flow.column for flow in self.all]]

    def signs_of(self, weights: Array) -> Array:
        """1 for a gain, -1 for a loss, and 0 for what is rounding error in its matrix entry."""
        entries = np.array([flow.row * len(self.infected) + flow.column for flow in self.all])
        sizes = np.abs(weights) @ (entries[:, None] == entries)
        return np.where(np.abs(weights) <= _ROUNDING * sizes, 0.0, np.sign(weights))

    def matrices(self, weights: Array, split: Split) -> tuple[Array, Array]:
        """F and V, each of shape (..., k, k). The linearised rates are F - V."""
        k = len(self.infected)
        new, transitions = np.zeros((2, *weights.shape[:-1], k, k))
        for number, flow in enumerate(self.all):
            if number in split:
                new[..., flow.row, flow.column] += weights[..., number]
            else:
                transitions[..., flow.row, flow.column] -= weights[..., number]
        return new, transitions

    def splits(self) -> Iterator[Split]:
        """The usual ways to choose the new infections among the gains, from the most usual on.

        Moving on to the next stage is never a new infection, but a relapse may be taken for one.
        """
        usual, progress = self._usual_split(), [k for k in self.gains if self._is_progress(k)]
        links = np.zeros((len(self.infected),) * 2, bool)
        for k in progress:
            links[self.all[k].row, self.all[k].column] = True
        _, cycles = scipy.sparse.csgraph.connected_components(links, connection="strong")
        onward = {k for k in progress if cycles[self.all[k].row] != cycles[self.all[k].column]}
        open_gains = [k for k in self.gains if k not in onward]
        most = len(open_gains) if len(open_gains) <= _MAX_GAINS_FOR_EVERY_SPLIT else 2
        changes = (set(c) for size in range(most + 1) for c in combinations(open_gains, size))
        splits = [usual ^ change for change in changes]
        splits += [frozenset(k for k in usual if self.all[k].row == row) for row in self._rows]
        splits.append(usual | set(open_gains))
        offsets = [(k, loss) for k in usual for loss in self._offsets(k)]
        shares = [loss for k, loss in offsets if self._rates(k) <= self._rates(loss)]
        splits = [usual.union(shares), *splits, usual.union(loss for _, loss in offsets)]
        yield from (split for split in dict.fromkeys(splits) if split or not self.gains)

    def _offsets(self, number: int) -> Iterator[int]:
        """The smaller losses that may only be a part taken off a gain, as in b*I*(1 - v - I)."""
        gain = self.all[number]
        for k, flow in enumerate(self.all):
            is_alike = (flow.row, flow.column, flow.form) == (gain.row, gain.column, gain.form)
            is_smaller_loss = 0 < -self._weights[k] < self._weights[number]
            if is_alike and is_smaller_loss and self._rates(k) & self._rates(number):
                yield k

    def _rates(self, number: int) -> set[sp.Basic]:
        """The parameters in front of a flow's form."""
        return set(self.all[number].term.free_symbols - self.all[number].form.free_symbols)

    @property
    def _rows(self) -> range:
        return range(len(self.infected))

    def _usual_split(self) -> Split:
        """A gain is a transition if its source has a loss of the same form, as with sigma*E."""
        if self.model.is_map:
            return self._usual_split_of_map()
        # Where all is linear, as with births of juveniles, only the rates tell the gains apart.
        return frozenset(
            [k for k in self.gains if not self._like_losses(k)]
            or [k for k in self.gains if not self._is_progress(k)]
            or self.gains[:1]
        )

    def _usual_split_of_map(self) -> Split:
        """Survival is a gain too in a map, with no loss to tell it by.

        New are the contacts with a state that is not infected; or else the births, which go back
        to an earlier stage; or else what depends on the density.
        """
        others = [symbol(name) for name in self.model.states if name not in self.infected]
        gains = {k: self.all[k] for k in self.gains}
        contacts = [k for k, gain in gains.items() if gain.form.has(*others)]
        births = [k for k, gain in gains.items() if gain.row < gain.column]
        crowded = [k for k, gain in gains.items() if not gain.form.is_Symbol]
        if births:  # a rival that only lowers the survival makes no contact
            contacts = [k for k in contacts if self._needs(gains[k], others)]
        return frozenset(contacts or births or crowded or self.gains)

    @staticmethod
    def _needs(gain: Flow, others: list[sp.Symbol]) -> bool:
        return gain.form.xreplace(dict.fromkeys(others, sp.S.Zero)) in (0, sp.nan)

    def _like_losses(self, number: int) -> list[Flow]:
        """The losses of a gain's source that have the gain's own form."""
        gain = self.all[number]
        losses = (f for f, sign in zip(self.all, self.signs, strict=True) if sign < 0)
        own = (loss for loss in losses if _is_own(loss) and loss.row == gain.column)
        return [] if _is_own(gain) else [loss for loss in own if loss.form == gain.form]

    def _is_progress(self, number: int) -> bool:
        """Whether a gain is those who leave its source: both have the same form and rate."""
        rates = self._rates(number)
        return any(rates & loss.term.free_symbols for loss in self._like_losses(number))

    def _keep(self, flows: list[Flow]) -> None:
        if not flows:
            raise UnsupportedModel(NO_WAY_OUT, self.model.file)
        self.all = flows
        self._field = SteadyField(self.model.state_symbols, tuple(flow.term for flow in flows))

    def _read(self, expanded: set[int]) -> list[Flow]:
        """Terms of one form are one flow, such as the entries to a latent class and its exits."""
        states, flows = self.model.state_symbols, []
        for row, name in enumerate(self.infected):
            rate = at_rest(self.model.equations[self.model.states.index(name)], states)
            rate = rate.replace(Quadrature, with_factors_outside)
            is_expanded = row in expanded or rate.is_Mul  # as x*(r - a*x - b*y) is
            if is_expanded:
                rate = sp.Add(*(sp.expand_mul(t, deep=False) for t in sp.Add.make_args(rate)))
            by_form: dict[sp.Expr, list[sp.Expr]] = {}
            for term in _summands(rate, states, self.model.is_map):
                by_form.setdefault(term.as_independent(*states, as_Add=False)[1], []).append(term)
            for form, alike in by_form.items():
                is_apart = form == symbol(name) or is_expanded
                for term in alike if is_apart else [sp.Add(*alike)]:
                    sources = (k for k in self._rows if form.has(symbol(self.infected[k])))
                    flows += [Flow(row, column, term, form) for column in sources]
        return flows


def _is_own(flow: Flow) -> bool:
    return flow.row == flow.column


def _summands(expression: sp.Expr, states: Sequence[sp.Symbol], is_map: bool) -> list[sp.Expr]:
    """The terms of a rate. I*(b*S - g) and D*(J - I) have two, but b*I*(1 - I) has one.

    In a map I*(1 + b*S) has two as well, of which the first is survival.
    """
    if expression.is_Add:
        return [term for part in expression.args for term in _summands(part, states, is_map)]
    for factor in sp.Mul.make_args(expression):
        rest = expression / factor
        rates = [p for p in sp.Add.make_args(factor) if not (p.has(*states) and rest.has(*states))]
        has_loss = any(part.could_extract_minus_sign() for part in rates)
        only_gains = not any(part.could_extract_minus_sign() for part in sp.Add.make_args(factor))
        if factor.is_Add and factor.has(*states) and (has_loss or (is_map and only_gains)):
            return [term for part in factor.args for term in _summands(rest * part, states, is_map)]
    return [expression]
