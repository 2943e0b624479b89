"""The checked symbolic model that everything else reads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from lagcheck.documents.entries import Entry, mapping_at
from lagcheck.documents.letters import canonical
from lagcheck.errors import InputError, unknown
from lagcheck.model.language.nodes import TIME, Past, Quadrature, symbol
from lagcheck.model.language.scope import Scope
from lagcheck.model.latex import model_display
from lagcheck.model.printing import model_to_yaml

Source = Entry | str | float


@dataclass(frozen=True)
class Impulse:
    """A jump of the states, at given times, periodically, or at a threshold.

    Attributes:
        values: Each state's value after the jump, in the order of the model's states.
        at: The times of the jumps, if they are listed.
        every: The period, if there is one.
        line: The impulse's line in the model file.
        when: For a jump at a threshold, an expression that is positive where its condition holds.
            The jump comes each time that this turns positive.
        first: The time of the first periodic jump. If None, that comes one period after the start.
    """

    values: tuple[sp.Expr, ...]
    at: tuple[sp.Expr, ...] = ()
    every: sp.Expr | None = None
    line: int | None = field(default=None, compare=False)
    when: sp.Expr | None = None
    first: sp.Expr | None = None

    @property
    def timing(self) -> tuple[sp.Expr, ...]:
        """The listed times; or else the period, followed by `first` if that is given."""
        if self.every is None:
            return self.at
        return (self.every,) if self.first is None else (self.every, self.first)


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A system of delay or ordinary differential equations, or a map, with its parameters.

    Get one from `load_model` or `parse_model`. A model never changes: the `with_` methods return
    copies. `str(model)` is a model file that states it, and a notebook shows it typeset.

    Attributes:
        file: The name of the model file, for messages.
        states: The states' names. Each tuple of expressions below is in this order.
        parameters: Each parameter's value, by its name.
        equations: Each state's derivative in time, in sympy, with the definitions written out.
            For a map it is the change in one step, so its zeros are the fixed points.
        history: Each state up to the start, as an expression in `t` and the parameters.
        initial: Each state at the start, in terms of its history. This is the state's own symbol
            unless the file gives it an `initial` value.
        impulses: The jumps, in the file's order.
        start: The first time, as an expression in the parameters.
        scope: What each name means, for reading further expressions.
        written: The file's entries, which serve for typesetting and for the lines of errors.
        rewritten: The formulas that `with_history` and `with_initial` have put in their place.
        next: For a map, each state's value one step on. For differential equations it is empty.
        period: The period of the coefficients, in the parameters, if the file states one.

    Example:
        >>> from lagcheck import parse_model
        >>> model = parse_model('''
        ... equations: {x: r*x*(1 - x(t - tau))}
        ... parameters: {r: 1, tau: 1}
        ... history: {x: 0.5}
        ... ''')
        >>> model.states
        ('x',)
        >>> print(model.with_parameters(tau=2).with_history({"x": "1 + sin(t)/2"}), end="")
        equations:
          x: r*x*(1 - x(t - tau))
        parameters:
          r: 1
          tau: 2
        history:
          x: 1 + sin(t)/2
        >>> model.parameters["tau"]
        1.0
    """

    file: str
    states: tuple[str, ...]
    parameters: Mapping[str, float]
    equations: tuple[sp.Expr, ...]
    history: tuple[sp.Expr, ...]
    initial: tuple[sp.Expr, ...]
    impulses: tuple[Impulse, ...]
    start: sp.Expr
    scope: Scope = field(repr=False)
    written: Mapping[str, Entry] = field(repr=False)
    rewritten: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    next: tuple[sp.Expr, ...] = ()
    period: sp.Expr | None = None

    def __str__(self) -> str:
        return model_to_yaml(self)

    def __repr__(self) -> str:
        return f"<Model {self.file}: {', '.join(self.states)}>"

    def _repr_latex_(self) -> str:
        return model_display(self)

    def texts(self, section: str) -> dict[str, str]:
        """The formulas of one section of the file, as text, by the name that each one defines.

        Args:
            section: "equations", "definitions", "history" or "initial". The last two include
                the changes made by `with_history` and `with_initial`. A map's "equations" are
                its formulas under `next`.
        """
        written = mapping_at(dict(self.written), section)
        return {k: e.formula() for k, e in written.items()} | dict(self.rewritten.get(section, {}))

    @property
    def state_symbols(self) -> tuple[sp.Symbol, ...]:
        """The sympy symbols that stand for the states at the present time."""
        return tuple(map(symbol, self.states))

    @property
    def is_map(self) -> bool:
        """Whether time goes in whole steps, by `next`, and the equations are no derivatives."""
        return bool(self.next)

    @property
    def threshold_impulses(self) -> tuple[Impulse, ...]:
        """The impulses that come when a condition turns true."""
        return tuple(impulse for impulse in self.impulses if impulse.when is not None)

    @property
    def periodic_impulses(self) -> tuple[Impulse, ...]:
        """The impulses that come at a fixed period for ever."""
        return tuple(impulse for impulse in self.impulses if impulse.every is not None)

    @property
    def start_time(self) -> float:
        """The first time, as a number, at the present values of the parameters."""
        if self.start is sp.S.Zero:  # as it mostly is; sympy would take as long as a short run
            return 0.0
        return float(self.start.subs({s: self.parameters[s.name] for s in self.start.free_symbols}))

    def expression(self, text: str) -> sp.Expr:
        """Read an expression in this model's states, parameters and definitions.

        Args:
            text: A formula in the language of the model file, such as "r*x(t - tau)".

        Returns:
            A sympy expression, with definitions written out and parameters left as symbols.

        Raises:
            InputError: The text is no formula, or uses a name that the model does not have.
        """
        return self.scope.read(text)

    def with_parameters(
        self, values: Mapping[str, float] | None = None, /, **more: float
    ) -> "Model":
        """A copy with other values for some parameters. It shares this model's compiled code.

        Args:
            values: New values by name. Use this form for a name such as "lambda".
            **more: New values as keywords, as in `with_parameters(tau=2)`.

        Raises:
            InputError: A name is not a parameter, or a value is not finite.
        """
        changes = {canonical(k): float(value) for k, value in {**(values or {}), **more}.items()}
        for name, value in changes.items():
            self.require_parameter(name)
            if not math.isfinite(value):
                raise InputError(f"the parameter '{name}' must be finite, not {value}")
        return replace(self, parameters={**self.parameters, **changes})

    def with_history(self, values: Mapping[str, Source]) -> "Model":
        """A copy in which some states have another history.

        Args:
            values: For each of those states, a number or a formula in `t` and the parameters.

        Raises:
            InputError: A name is not a state, or a formula has a mistake or uses a state.
        """
        history = assigned(self.scope, self.history, values, is_history=True)
        return replace(self, history=history, rewritten=self._rewriting("history", values))

    def with_initial(self, values: Mapping[str, Source]) -> "Model":
        """A copy in which some states jump at the start, away from their history.

        Args:
            values: For each of those states, its value at the start. A formula may use the
                history, so "1.01*x" starts one per cent above it.

        Raises:
            InputError: A name is not a state, or a formula has a mistake.
        """
        initial = assigned(self.scope, self.initial, values)
        return replace(self, initial=initial, rewritten=self._rewriting("initial", values))

    def _rewriting(
        self, section: str, values: Mapping[str, Source]
    ) -> dict[str, Mapping[str, str]]:
        texts = {
            canonical(name): source.formula() if isinstance(source, Entry) else str(source)
            for name, source in values.items()
        }
        return {**self.rewritten, section: {**self.rewritten.get(section, {}), **texts}}

    def require_parameter(self, name: str) -> None:
        """Raise InputError, saying what `name` is instead, unless it is a parameter."""
        if name in self.states:
            raise InputError(f"'{name}' is a state, not a parameter")
        if name in self.scope.definitions:
            raise InputError(f"'{name}' is a definition, not a parameter")
        if name not in self.parameters:
            raise InputError(unknown("parameter", name, self.parameters))


def assigned(
    scope: Scope,
    defaults: tuple[sp.Expr, ...],
    values: Mapping[str, Source],
    is_history: bool = False,
) -> tuple[sp.Expr, ...]:
    """One expression for each state: from `values` where it is named, else the default."""
    expressions = list(defaults)
    for spelling, source in values.items():
        name = canonical(spelling)
        fail = source.error if isinstance(source, Entry) else InputError
        if name not in scope.states:
            raise fail(unknown("state", name, scope.states))
        expression = scope.read(source if isinstance(source, Entry) else str(source))
        if is_history and uses_states(scope, expression):
            raise fail(f"the history of '{name}' may use t and parameters, but no state")
        expressions[scope.states[name]] = expression
    return tuple(expressions)


def uses_states(scope: Scope, expression: sp.Expr) -> bool:
    """Whether the expression holds a state, at the present time or an earlier one."""
    return expression.has(Past) or any(s.name in scope.states for s in expression.free_symbols)


def read_constant(scope: Scope, entry: Entry) -> sp.Expr:
    """An expression in the parameters alone."""
    expression = scope.read(entry)
    if uses_states(scope, expression) or expression.has(TIME, Quadrature):
        raise entry.error(f"'{entry.label}' may use only numbers and parameters")
    return expression
