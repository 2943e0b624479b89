"""A proof in ball arithmetic. Each step is checked as it is made, and kept for the reader."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import sympy as sp
from flint import acb, acb_mat, arb

from lagcheck.analysis import equilibrium_near
from lagcheck.analysis.steady import at_rest, steady_equations
from lagcheck.analysis.symbolic import characteristic_matrix
from lagcheck.claims.balls import Ball, Unproved, as_written, ball_text, enclose, only_zero
from lagcheck.claims.identities import is_identity
from lagcheck.claims.inequalities import Inequality
from lagcheck.model import Model
from lagcheck.model.latex import name_to_latex
from lagcheck.model.nodes import Where, symbol

Formula: TypeAlias = "sp.Expr | str"
_ROOT = symbol("_root")


class Proof:
    """`proof[name]` is the ball of a parameter, or of what a step has named.

    A step that does not hold raises Unproved. Text may hold Markdown and $LaTeX$.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.values = {name: as_written(value) for name, value in model.parameters.items()}
        self.steps: list[str] = []
        self.inequalities = 0

    def __getitem__(self, name: str) -> Ball:
        return self.values[name]

    def expression(self, formula: Formula) -> sp.Expr:
        if isinstance(formula, str):
            formula = self.model.scope.with_constants(self.values).read(formula)
        return at_rest(formula, self.model.state_symbols)

    def value(self, formula: Formula) -> Ball:
        return enclose(self.expression(formula), self.values)

    def define(self, **formulas: "Formula | Ball") -> None:
        """Name values, in order. This shows nothing."""
        for name, formula in formulas.items():
            self.values[name] = formula if isinstance(formula, arb) else self.value(formula)

    def say(self, text: str) -> None:
        """A step of the argument that needs no computing."""
        self.steps.append(text)

    def require(self, *inequalities: str, because: str = "") -> None:
        """Prove inequalities. `because` says what they are for, and stands before them."""
        shown = []
        for text in inequalities:
            inequality = Inequality.read(text, self.model, self.values)
            sides = [enclose(side, self.values) for side in inequality.sides]
            numbers = inequality.joined([ball_text(side, 8) for side in sides], latex=True)
            if not inequality.is_met_by(sides):
                raise Unproved(f"{text} is not proved: the sides are {', '.join(map(str, sides))}")
            shown.append(f"${inequality.latex}$ (${numbers}$)")
            self.inequalities += 1
        self.say(f"{because} {'; '.join(shown)}.".strip())

    def solve(self, equations: Sequence[Formula], guess: Mapping[str, float], what: str) -> None:
        """Name the one zero of these expressions near the guess. `what` says what that is."""
        self.values |= dict.fromkeys(guess, arb(0))
        functions = sp.Matrix([self.expression(equation) for equation in equations])
        slopes = functions.jacobian([symbol(name) for name in guess]).tolist()

        def at(point: list[Ball], entries: Sequence[sp.Expr]) -> list[Ball]:
            values = self.values | dict(zip(guess, point, strict=True))
            for switch in sp.Tuple(*entries).atoms(Where):
                if enclose(switch.args[0], values).contains(0):
                    raise Unproved("the zero lies on a switch")
            return [enclose(entry, values) for entry in entries]

        zero = only_zero(
            lambda point: at(point, list(functions)),
            lambda point: [at(point, row) for row in slopes],
            [float(number) for number in guess.values()],
        )
        self.values |= dict(zip(guess, zero, strict=True))
        self.say(f"By Krawczyk's test, {what} lies at {self.shown(*guess)}.")

    def equilibrium(self, near: Mapping[str, float]) -> None:
        """Give the states' names to the equilibrium nearest this point. A zero is exactly zero."""
        state = equilibrium_near(self.model, near).state
        absent = {symbol(name): sp.S.Zero for name, value in state.items() if value == 0}
        rates = dict(zip(state, steady_equations(self.model), strict=True))
        for name in (s.name for s in absent):
            if not is_identity(rates.pop(name).xreplace(absent), sp.S.Zero):
                raise Unproved(f"{name} = 0 is not at rest identically")
            self.values[name] = arb(0)
        zeros = f" with {self.shown(*(s.name for s in absent))}" if absent else ""
        if rates:
            self.solve(list(rates.values()), {k: state[k] for k in rates}, f"an equilibrium{zeros}")
        else:
            self.say("Every rate vanishes identically at the origin.")

    def characteristic_root(self, guess: complex, name: str = "growth") -> None:
        """Name the real part of the root near the guess, at the states as they are named."""
        matrix = characteristic_matrix(self.model, _ROOT)

        def rows(entries: sp.Matrix, root: Ball) -> list[list[Ball]]:
            values = self.values | {_ROOT.name: root}
            return [[acb(enclose(entry, values)) for entry in row] for row in entries.tolist()]

        def slope(root: Ball) -> Ball:  # Jacobi's formula, a row at a time
            plain, changed = (
                rows(matrix, root),
                rows(matrix.applyfunc(lambda e: e.diff(_ROOT)), root),
            )
            mixed = ([*plain[:k], row, *plain[k + 1 :]] for k, row in enumerate(changed))
            return sum(acb_mat(each).det() for each in mixed)

        [root] = only_zero(
            lambda z: [acb_mat(rows(matrix, z[0])).det()],
            lambda z: [[slope(z[0])]],
            [complex(guess)],
        )
        self.values[name] = root.real
        self.say(
            f"By Krawczyk's test, the characteristic equation there has the root "
            f"${ball_text(root)}$. Call its real part ${name_to_latex(name)}$."
        )

    def shown(self, *names: str) -> str:
        """Names with their values, for the text of a step."""
        pairs = (f"${name_to_latex(name)} = {ball_text(self[name])}$" for name in names)
        return ", ".join(pairs).replace(r"= {\approx}", r"\approx ")
