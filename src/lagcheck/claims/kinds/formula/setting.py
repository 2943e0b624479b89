"""What the names in one formula mean, and under which conditions it is claimed."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import sympy as sp

from lagcheck.analysis.spectrum.enlarged import kernel_shapes
from lagcheck.analysis.steady.equations import at_rest
from lagcheck.analysis.steady.sensitivity import with_derivatives, written_out
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.identities.regions import Piece, Region, Rules
from lagcheck.claims.kinds.options import Options
from lagcheck.claims.papers.claim import Claim
from lagcheck.documents.entries import Entry, items_at, mapping_at
from lagcheck.documents.letters import canonical, in_ascii
from lagcheck.errors import LagcheckError, unknown
from lagcheck.model import Model
from lagcheck.model.language.functions import RESERVED
from lagcheck.model.language.nodes import TIME, Diff, Past, Slope, symbol
from lagcheck.model.language.scope import Scope
from lagcheck.model.maps import step_parameters

KEYS = ("at", "at rest", "for any", "let", "with", "if", "in", "from")
"""These hold for all the `formulas` under them."""


class Setting:
    """`levels` are the keys of the check, and then those of one of its `formulas`."""

    def __init__(self, model: Model, claim: Claim, levels: Sequence[Options]) -> None:
        self.model, self.claim, self.levels = model, claim, levels
        self.options: Options = {key: e for level in levels for key, e in level.items()}
        self.free = [self.new_name(entry) for entry in self._items("for any")]
        self.let = {name: e for level in levels for name, e in mapping_at(level, "let").items()}
        for name, entry in self.let.items():
            self._require_new(name, entry, self.free)
        taken = {*model.scope.declared, *self.free, *self.let}
        self.values = {name: e for name, e in claim.values.items() if name not in taken}
        self._taken = {*taken, *self.values}
        names = {state: f"{state.name}_star" for state in model.state_symbols}
        self.stars = {k: symbol(f"_{k.name}" if v in self._taken else v) for k, v in names.items()}
        """For each state, its value at the equilibrium. No formula can write a name with a '_'."""
        self.variables: list[str] = []
        """The names that the kind of formula brings, such as lambda."""

    def _items(self, key: str) -> list[Entry]:
        return [entry for level in self.levels for entry in items_at(level, key)]

    def new_name(self, entry: Entry) -> str:
        name = canonical(entry.text())
        self._require_new(name, entry)
        return name

    def _require_new(self, name: str, entry: Entry, others: Iterable[str] = ()) -> None:
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or name in ("t", *RESERVED):
            raise entry.error(f"'{name}' cannot be a name")
        if name in self.model.scope.declared or name in others:
            raise entry.error(f"the name '{name}' is taken; choose another")

    def is_taken(self, name: str) -> bool:
        return name in self.model.scope.declared or name in self.let

    def add_variable(self, name: str) -> sp.Symbol:
        """Let the formulas use this name. It must be called before any is read."""
        self.variables.append(name)
        self.values.pop(name, None)
        return symbol(name)

    @cached_property
    def _late(self) -> dict[str, Entry]:
        """Names that are written out after reading, as a `diff` needs them to be."""
        late = {k: e for k, e in self.let.items() if "diff" in names_in(e)}
        return self.values | late

    @cached_property
    def _scope(self) -> Scope:
        own = self.model.scope
        local = {name: entry for name, entry in self.let.items() if name not in self._late}
        scope = Scope(own.states, own.constants, own.definitions | local)
        stars = (star.name for star in self.stars.values())
        return scope.with_constants([*self.free, *self._late, *stars, *self.variables])

    def as_written(self, source: Entry | str, within: tuple[str, ...] = ()) -> sp.Expr:
        """With all local names written out, but each `diff` as it stands."""
        return self._written_out(self._scope.read(source), within)

    def _written_out(self, formula: sp.Expr, within: tuple[str, ...] = ()) -> sp.Expr:
        formulas = {}
        for name in sorted(s.name for s in formula.free_symbols if s.name in self._late):
            if name in within:
                raise self._late[name].error(f"'{name}' is defined by itself")
            formulas[name] = self.as_written(self._late[name], (*within, name))
            if name in self.values:  # a number that the claim finds, so its states are at rest
                formulas[name] = self.starred(self._worked_out(self.resting(formulas[name])))
        return written_out(formula, formulas)

    def _worked_out(self, formula: sp.Expr) -> sp.Expr:
        def at_equilibrium(inside: sp.Expr, variable: sp.Symbol) -> sp.Expr:
            if variable.name not in self.model.parameters or not self.has_stars(inside):
                return Diff(inside, variable)
            return self.starred(with_derivatives(Diff(self.resting(inside), variable), self.model))

        return with_derivatives(formula.replace(Diff, at_equilibrium), self.model)

    def read(self, source: Entry | str) -> sp.Expr:
        """A formula in which the states and their past stand for themselves."""
        return self._worked_out(self.as_written(source))

    def read_at_rest(self, source: Entry | str) -> sp.Expr:
        """A formula in which x, its past and x_star are all one, with `with` put in."""
        return self.special(self.resting(self.read(source)))

    def read_equation(self, entry: Entry) -> sp.Expr:
        """What an equation says is zero. Its '= 0' may be left out."""
        left, is_equation, right = entry.formula().partition("=")
        if not is_equation:
            return self.read_at_rest(entry)
        with entry.blamed():
            return self.read_at_rest(left) - self.read_at_rest(right)

    def resting(self, formula: sp.Expr) -> sp.Expr:
        plain = formula.xreplace({star: state for state, star in self.stars.items()})
        return at_rest(plain, self.model.state_symbols)

    def starred(self, formula: sp.Expr) -> sp.Expr:
        return formula.xreplace(self.stars)

    def has_stars(self, *formulas: sp.Expr) -> bool:
        return any(formula.has(*self.stars.values()) for formula in formulas)

    @cached_property
    def special_case(self) -> dict[sp.Symbol, sp.Expr]:
        """What `with` puts in for some parameters, states or free names."""
        known = [*self.model.parameters, *self.model.states, *self.free]
        case = dict(self.unnamed_sizes)
        for level in self.levels:
            for name, entry in mapping_at(level, "with").items():
                if name not in known:
                    raise entry.error(unknown("parameter or state", name, known))
                case[symbol(name)] = self.resting(self.read(entry))
        # One formula may use the others, and each may use its own name, as in {tau: 2*tau}.
        for _ in case:
            others = {k: value for k, value in case.items() if not value.has(k)}
            case = {k: value.xreplace(others) for k, value in case.items()}
        return case

    @cached_property
    def unnamed_sizes(self) -> dict[sp.Symbol, sp.Expr]:
        """The model's values of a map's lags and of kernels' shapes, if the formula needs them.

        They set the degree of the characteristic equation. One that names no lag, such as a cubic,
        can only be meant for one value of it.
        """
        entries = [*self.options.values(), *self.let.values(), *self.values.values()]
        named = {name for entry in entries for name in names_in(entry)}
        is_needed = bool({"characteristic", "coefficients"} & set(self.options))
        is_needed |= any(not self.is_taken(name) for name in named & {"trace", "determinant"})
        if "jacobian" in self.options:
            matrix = self.options["jacobian"]
            fewest = len(acting_states(self.model)) or len(self.model.states)
            is_needed |= bool(by_delay(matrix)) or len(matrix.items()) > fewest
            named |= set(re.findall(r"[A-Za-z]\w*", in_ascii(" ".join(by_delay(matrix)))))
        if not is_needed:
            return {}
        named |= {name for level in self.levels for name in mapping_at(level, "with")}
        sizes = step_parameters(self.model) if self.model.is_map else kernel_shapes(self.model)
        values = self.model.parameters
        return {
            symbol(name): sp.Rational(repr(float(values[name]))) for name in sorted(sizes - named)
        }

    def special(self, formula: sp.Expr) -> sp.Expr:
        """The formula in the special case that `with` describes."""
        case, states = self.special_case, self.model.state_symbols
        held = {past: states[past.args[0]] for past in formula.atoms(Past)}
        formula = formula.xreplace({past: state for past, state in held.items() if state in case})
        now = {Past(index, TIME): state for index, state in enumerate(states)}
        return formula.xreplace(case).xreplace(now)  # with no delay, the past is the present

    def everywhere(self) -> Region:
        """All positive values that `with` and the inequalities of the claim's `given` allow."""
        positive = [value for value in self.special_case.values() if not value.is_number]
        positive += self._conditions(self.claim.given, is_given=True)[1]
        return Region((Piece(positive=tuple(positive)),), self.model.parameters)

    def equalities(self, is_moving: bool = False) -> list[sp.Expr]:
        """What the equations under `if` and `given` make zero."""
        zero = self._conditions(self._items("if"), is_moving=is_moving)[0]
        given = self._conditions(self.claim.given, is_given=True)[0]
        return zero + ([self.starred(each) for each in given] if is_moving else given)

    def narrowed(self, region: Region, is_moving: bool = False) -> Region:
        """The part of a region where `if` holds, and any equality under `given`."""
        region = region.where_positive(*self._conditions(self._items("if"), is_moving)[1])
        if zero := self.equalities(is_moving):
            region = region.solving(zero, Rules())
            if not region.has_points():
                raise Undecided("no positive values were found that meet the formula's conditions")
        return region

    def _conditions(
        self, entries: Sequence[Entry], is_moving: bool = False, is_given: bool = False
    ) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """What they make zero, and what positive."""
        zero, positive = [], []
        # A value that takes a parameter's name replaces it in `given`, but not in the model.
        replacing = {
            symbol(name): entry
            for name, entry in self.claim.values.items()
            if is_given and name in self.model.parameters
        }
        for entry in entries:
            with self._scope.reading(entry) as tree:
                if tree.kind != "compare":
                    raise entry.error(f"'{entry.formula()}' must be a condition, such as a < b")
                sides = [self._written_out(self._scope.translate(part)) for part in tree.parts]
            used = {s: e for s, e in replacing.items() if any(side.has(s) for side in sides)}
            replaced = {name: self.read(each) for name, each in used.items()}
            sides = [self._worked_out(side).xreplace(replaced) for side in sides]
            sides = [self.special(side if is_moving else self.resting(side)) for side in sides]
            condition = Inequality(entry.formula(), tuple(sides), tuple(tree.text.split()))
            zero += [left - right for left, right in condition.equalities]
            positive += [
                larger - smaller
                for smaller, larger, may_be_equal in condition.links
                if not (
                    may_be_equal and (larger == smaller or _is_equality(condition, larger, smaller))
                )
            ]
        return zero, positive

    @cached_property
    def abbreviations(self) -> dict[sp.Symbol, sp.Expr]:
        """The definitions and local names that the formulas use, and what each stands for."""
        entries = [*self.options.values(), *self.let.values()]
        written = {name for entry in entries for name in names_in(entry)}
        local = [k for k in self.let if k not in self._late]
        names = [k for k in (*local, *self.values, *self.model.scope.definitions) if k in written]
        found = {}
        for name in names:
            with suppress(LagcheckError):  # a kernel has no value outside its integral
                value = self.read(name)
                found[symbol(name)] = self.special(
                    self.resting(value) if name in self.values else value
                )
        return found

    def local_names(self, entry: Entry) -> Mapping[str, sp.Expr]:
        """The local names that the entry uses, and what each stands for."""
        return {name: self.read_at_rest(name) for name in names_in(entry) if name in self.let}


def _is_equality(condition: Inequality, a: sp.Expr, b: sp.Expr) -> bool:
    return (a, b) in condition.equalities or (b, a) in condition.equalities


def by_delay(jacobian: Entry) -> Mapping[str, Entry]:
    """The matrix for each delay, if the Jacobian is written so; otherwise nothing."""
    return jacobian.mapping() if not jacobian.is_text and jacobian.items() == [jacobian] else {}


def acting_states(model: Model) -> list[int]:
    """The places of the states that another's rate holds. Papers drop the rest, as R from SIR."""
    return [
        k
        for k, state in enumerate(model.state_symbols)
        if any(
            rate.has(state) or any(past.args[0] == k for past in rate.atoms(Past, Slope))
            for rate in (*model.equations[:k], *model.equations[k + 1 :])
        )
    ]


def names_in(entry: Entry) -> list[str]:
    """The words in an entry's formulas, at any depth, in order."""
    words = (re.findall(r"[A-Za-z]\w*", in_ascii(text)) for text in entry.texts())
    return list(dict.fromkeys(word for found in words for word in found))
