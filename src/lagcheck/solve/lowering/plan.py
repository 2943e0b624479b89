"""What the solver has to know of a model's form: its delayed times, switches and integrals."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from lagcheck.model import Impulse, Model
from lagcheck.model.language.cancellation import without_cancellation
from lagcheck.model.language.nodes import (
    TIME,
    Floor,
    Past,
    Quadrature,
    Where,
    subexpressions,
    switch_points,
    symbol,
)
from lagcheck.solve.lowering.chains import Chains, Link
from lagcheck.solve.lowering.forcing import PulseTest, pulse_tests
from lagcheck.solve.lowering.thresholds import Threshold, thresholds_of


@dataclass(frozen=True)
class Plan:
    """A model without its numbers: models with equal plans share compiled code.

    `inputs` are the symbols whose values a run supplies: the parameters, and then each history or
    initial value that is a plain number. The properties list what the kernel must keep track of.
    """

    states: tuple[sp.Symbol, ...]
    inputs: tuple[sp.Symbol, ...]
    equations: tuple[sp.Expr, ...]
    history: tuple[sp.Expr, ...]
    initial: tuple[sp.Expr, ...]
    impulses: tuple[Impulse, ...]
    start: sp.Expr = sp.S.Zero

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.equations, self.history, self.initial, self.impulses))

    @property
    def rates(self) -> list[sp.Expr]:
        """The equations as they are solved: the model's own, then those of its links."""
        return self._chained[0]

    @property
    def links(self) -> list[Link]:
        return self._chained[1]

    @cached_property
    def delayed_times(self) -> list[sp.Expr]:
        """Each delayed time in an equation or a gap; for an integral, the times at its limits."""
        times = [part.args[1] for part in self._watched if isinstance(part, Past)]
        return list(dict.fromkeys([*times, *self._integral_ends]))

    @property
    def slots(self) -> list[sp.Expr]:
        """The released name of `delayed_times`."""
        return self.delayed_times

    @cached_property
    def switches(self) -> list[sp.Expr]:
        """For each comparison that can change during a run, what is positive where it holds."""
        gaps = dict.fromkeys(part.args[0] for part in self._watched if isinstance(part, Where))
        return [gap for gap in gaps if not self.is_constant(gap)]

    @cached_property
    def floors(self) -> list[sp.Expr]:
        """The arguments of floor. Each is a switch with a mode for every whole number."""
        inside = dict.fromkeys(part.args[0] for part in self._watched if isinstance(part, Floor))
        return [argument for argument in inside if not self.is_constant(argument)]

    @cached_property
    def thresholds(self) -> list[Threshold]:
        return thresholds_of(self.impulses, self.states, self.rates)

    @cached_property
    def gaps(self) -> list[sp.Expr]:
        """For each threshold, what is positive where its condition holds."""
        return [impulse.when for impulse in self.impulses if impulse.when is not None]

    @cached_property
    def pulse_tests(self) -> list[PulseTest]:
        return pulse_tests([*self.rates, *(Where(g, 1, 0) for g in self.gaps)], self.is_constant)

    @cached_property
    def history_pulse_tests(self) -> list[PulseTest]:
        """The history forces the equations too, for as long as a constant lag reads it."""
        reads = [(state, self.delayed_times[delay]) for delay, state in self.lagged_states]
        in_gaps = (part.args for part in subexpressions(*self.gaps) if isinstance(part, Past))
        reads += [(int(state), time) for state, time in in_gaps if self.is_constant(TIME - time)]
        read = (self.history[state].xreplace({TIME: time}) for state, time in reads)
        return pulse_tests(read, self.is_constant)

    @cached_property
    def constant_lags(self) -> dict[int, sp.Expr]:
        """The lags that the inputs alone decide, by their place in `delayed_times`."""
        lags = {delay: TIME - time for delay, time in enumerate(self.delayed_times)}
        return {delay: lag for delay, lag in lags.items() if self.is_constant(lag)}

    @cached_property
    def lagged_states(self) -> list[tuple[int, int]]:
        """Each (delay, state) that the equations read at a constant lag, in order."""
        delays = {self.delayed_times[delay]: delay for delay in self.constant_lags}
        reads = (part.args for part in self._parts if isinstance(part, Past))
        return sorted((delays[time], int(state)) for state, time in reads if time in delays)

    @cached_property
    def delayed_reads(self) -> list[Past]:
        """Each delayed state in the rates whose time does not vary under an integral."""
        reads = (part for part in self._parts if isinstance(part, Past))
        return [read for read in reads if self._is_closed(read.args[1])]

    @cached_property
    def history_gaps(self) -> list[sp.Expr]:
        """What changes sign where the history has a switch."""
        parts = list(subexpressions(*self.history))
        gaps = [part.args[0] for part in parts if isinstance(part, Where)]
        gaps += [sp.sin(sp.pi * part.args[0]) for part in parts if isinstance(part, Floor)]
        return [gap for gap in gaps if TIME in gap.free_symbols and self._is_closed(gap)]

    @cached_property
    def timing(self) -> list[list[sp.Expr]]:
        """Each impulse's times, or its period and perhaps its first time."""
        return [[*impulse.timing] for impulse in self.impulses]

    @cached_property
    def constants(self) -> dict[str, list[sp.Expr]]:
        """What the kernel needs at the start of a run, by the field that points to it."""
        return {
            "model.constants": [self.start],
            "delays.given_lag": [
                self.constant_lags.get(delay, sp.nan) for delay in range(len(self.delayed_times))
            ],
            "breakpoints.known_times": [
                p for past in self.history for p in switch_points(past, TIME)
            ],
            "impulses.timing": [time for times in self.timing for time in times],
            "chains.shape": [value for link in self.links for value in link.shape],
        }

    @cached_property
    def is_forced(self) -> bool:
        """Whether time enters other than through the solution's own past."""
        parts = (*self._parts, *subexpressions(*self.gaps))
        hidden = {part: sp.Dummy() for part in parts if isinstance(part, Past)}
        rules = (*self.equations, *self.history, *self.gaps)
        return any(TIME in rule.xreplace(hidden).free_symbols for rule in rules)

    @property
    def size(self) -> int:
        """The number of distinct subexpressions in the rates."""
        return len(self._parts)

    def is_constant(self, expression: sp.Expr) -> bool:
        """Whether the inputs alone decide it."""
        return not self._unknowns(expression)

    @cached_property
    def _chained(self) -> tuple[list[sp.Expr], list[Link]]:
        chains = Chains(self.states, self.is_constant)
        rewritten = {
            part: chains.rewrite(part)
            for part in subexpressions(*self.equations)
            if isinstance(part, Quadrature) and self._is_closed(part)
        }
        links = list(chains.links.values())
        self._known_unknowns.update({link.state: frozenset({TIME}) for link in links})
        rates = [equation.xreplace(rewritten) for equation in self.equations]
        return list(map(without_cancellation, [*rates, *(link.slope for link in links)])), links

    @cached_property
    def _parts(self) -> list[sp.Expr]:
        return list(subexpressions(*self.rates))

    @cached_property
    def _watched(self) -> list[sp.Expr]:
        """The lookups and switches that do not vary under an integral."""
        parts = subexpressions(*self.rates, *self.gaps, *self._integral_ends)
        return [
            part
            for part in parts
            if isinstance(part, Past | Where | Floor)
            and self._is_closed(part.args[1] if isinstance(part, Past) else part.args[0])
        ]

    @cached_property
    def _integral_ends(self) -> list[sp.Expr]:
        parts = (*self._parts, *subexpressions(*self.gaps))
        integrals = (part for part in parts if isinstance(part, Quadrature))
        ends = (time for integral in integrals for time in _times_at_limits(integral))
        return [time for time in ends if self._is_closed(time) and not time.has(sp.zoo, sp.nan)]

    def _is_closed(self, expression: sp.Expr) -> bool:
        """Whether it has no free variable of integration."""
        return self._unknowns(expression) <= {TIME}

    @cached_property
    def _known_unknowns(self) -> dict[sp.Expr, frozenset[sp.Symbol]]:
        changing = dict.fromkeys(self.states, frozenset({TIME}))
        return changing | dict.fromkeys(self.inputs, frozenset())

    def _unknowns(self, expression: sp.Expr) -> frozenset[sp.Symbol]:
        """Its free variables of integration, and TIME if it changes during a run."""
        known = self._known_unknowns
        if expression not in known:
            parts = list(map(self._unknowns, expression.args))
            if isinstance(expression, Quadrature):
                parts[:2] = [parts[0] - parts[1]]
            elif isinstance(expression, Past):
                parts.append(frozenset({TIME}))
            elif expression.is_Symbol:
                parts.append(frozenset({expression}))
            known[expression] = frozenset().union(*parts)
        return known[expression]


def _times_at_limits(expression: sp.Expr) -> list[sp.Expr]:
    times = [time for part in expression.args for time in _times_at_limits(part)]
    if isinstance(expression, Past):
        times.append(expression.args[1])
    if isinstance(expression, Quadrature):
        body, variable, lo, hi = expression.args
        ends = [lo, hi, *switch_points(body, variable)]
        times = [time.xreplace({variable: end}) for time in times for end in ends]
    return list(dict.fromkeys(times))


def history_input(state: int) -> sp.Symbol:
    """The input that stands for this state's history, where that is a plain number."""
    return symbol(f"_history{state}")


def plan_of(model: Model) -> tuple[Plan, list[float]]:
    """The model's plan, and the values of its inputs.

    A history that is a plain number is an input like a parameter, so changing it compiles nothing.
    """
    plan, numbers = _plan(
        model.states,
        tuple(model.parameters),
        model.equations,
        model.history,
        model.initial,
        model.impulses,
        model.start,
    )
    return plan, [*model.parameters.values(), *numbers]


@lru_cache(maxsize=256)
def _plan(
    states: tuple[str, ...],
    parameters: tuple[str, ...],
    equations: tuple[sp.Expr, ...],
    history: tuple[sp.Expr, ...],
    initial: tuple[sp.Expr, ...],
    impulses: tuple[Impulse, ...],
    start: sp.Expr,
) -> tuple[Plan, list[float]]:
    numbers: dict[sp.Symbol, float] = {}

    def lifted(name: sp.Symbol, expression: sp.Expr) -> sp.Expr:
        if not expression.is_number:
            return expression
        numbers[name] = float(expression)
        return name

    history = tuple(lifted(history_input(i), past) for i, past in enumerate(history))
    initial = tuple(lifted(symbol(f"_initial{i}"), value) for i, value in enumerate(initial))
    inputs = (*map(symbol, parameters), *numbers)
    plan = Plan(tuple(map(symbol, states)), inputs, equations, history, initial, impulses, start)
    return plan, list(numbers.values())
