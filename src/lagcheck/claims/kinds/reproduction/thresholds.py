"""Whether a printed formula has the threshold of R0, for all parameters.

R0 depends on which gains count as new infections, but the side of 1 that it lies on does not. So
the two are compared at seeded parameters over many decades, and along paths that close in on the
formula's threshold from both sides. One case on opposite sides of 1 shows the formula wrong.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array, Values, as_function
from lagcheck.analysis.expressions.resting import at_rest
from lagcheck.analysis.reproduction import NextGeneration, next_generations
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.papers.claim import Claim
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import Diff, symbol
from lagcheck.model.latex import name_to_latex

_DECADES, _EACH = (0.1, 0.5, 1.0, 2.0, 4.0), 160
_ALONE = np.array([-8, -6, -4, -2, -1, -0.3, 0.3, 1, 2, 4, 6, 8])
"""The decades by which each parameter is also moved with the others held."""
_PATHS, _HALVINGS = 64, 24
_MARGIN = 1e-6
"""A value this near to 1 is on neither side, and values this near to each other are equal."""
_FEWEST_CASES = 40
_NEARLY_ZERO = 1e-3
_POWERS = {Fraction(2): "square", Fraction(3): "cube", Fraction(1, 2): "square root"}

Ties = Mapping[str, Array]
"""For a parameter that names the size of the population, the weights of the states in it."""


def formula_at(formula: sp.Expr, generation: NextGeneration, parameters: Values) -> Array:
    """Its value for m sets of parameters, shape (m,). States are those free of infection."""
    model = generation.model
    values = {name: np.atleast_1d(np.float64(value)) for name, value in parameters.items()}
    if formula.has(*model.state_symbols):
        values |= dict(zip(model.states, generation.free.at(parameters).T, strict=True))
    with np.errstate(all="ignore"):
        return np.asarray(as_function(formula)(values) + np.zeros(max(map(len, values.values()))))


def compare_thresholds(
    formula: sp.Expr, generations: list[NextGeneration], claim: Claim
) -> tuple[NextGeneration | None, str]:
    """The reading at whose free state the formula is right, or None; and the evidence.

    `generations` are all the readings of R0, with the usual first. Raises Undecided if too few
    parameters are found at which to compare the two.
    """
    if not claim.model.parameters:
        raise Undecided("the model has no parameters, so compare R0 as a printed number")
    outcomes = []
    for free in dict.fromkeys(generation.free for generation in generations):
        own = [generation for generation in generations if generation.free is free]
        sizes = population_sizes(own[0].model, free.x)
        for ties in [{}, sizes] if sizes else [{}]:
            is_right, said = _Comparison(formula, _without_zeros(own), ties, claim).verdict()
            if is_right:
                return own[0], said
            outcomes.append((is_right, said))
    if outcomes[0][0] is None:
        raise Undecided(outcomes[0][1])
    return None, outcomes[0][1]


def _without_zeros(own: list[NextGeneration]) -> list[NextGeneration]:
    """The same readings with no parameter at zero, where no factor could move it from."""
    first = own[0]
    zeros = {name: _NEARLY_ZERO for name, value in first.model.parameters.items() if value == 0}
    if zeros:
        with suppress(UnsupportedModel):
            moved = first.model.with_parameters(zeros)
            found = list(next_generations(moved, first.flows.infected))
            alike = [each for each in found if each.free.choice == first.free.choice] or found
            free = min(alike, key=lambda each: np.linalg.norm(each.free.x - first.free.x)).free
            return [each for each in found if each.free is free]
    return own


def population_sizes(model: Model, x: Array) -> Ties:
    """The parameters such as N in beta*S*I/N, whose value is a sum of the free states x."""
    sums = [np.ones(len(x)), *np.eye(len(x))]
    return {
        name: weights
        for name, value in model.parameters.items()
        for weights in reversed(sums)
        if value > 0 and np.isclose(weights @ x, value, 1e-9, 0) and _is_a_size(symbol(name), model)
    }


def _is_a_size(parameter: sp.Symbol, model: Model) -> bool:
    """Whether it divides the states, or they are taken from it, or no equation has it."""
    rates = sp.Tuple(*model.equations)
    is_total = any(
        parameter in part.args and any(-state in part.args for state in model.state_symbols)
        for part in rates.atoms(sp.Add)
    )
    return is_total or 1 / parameter in rates.atoms(sp.Pow) or not rates.has(parameter)


def meets_hypotheses(
    claim: Claim, model: Model, values: dict[str, Array], count: int
) -> NDArray[np.bool_]:
    """Where the claim's `given` holds, for `count` sets of values."""
    holds = np.ones(count, bool)
    with np.errstate(all="ignore"):
        for name, entry in claim.values.items() if claim.given else ():
            with suppress(InputError):  # it may use what only another check finds
                formula = model.scope.with_constants(values).read(entry)
                if not formula.has(Diff):
                    values[name] = as_function(at_rest(formula, model.state_symbols))(values)
        for entry in claim.given:
            for smaller, larger, _ in Inequality.read(entry, model, values).links:
                holds &= as_function(larger - smaller)(values) >= 0
    return holds


@dataclass(frozen=True)
class _Comparison:
    """The formula against the `readings` of one free state.

    A case is a row of decades, by which each parameter is moved from the model's value.
    """

    formula: sp.Expr
    readings: list[NextGeneration]
    ties: Ties
    claim: Claim

    def verdict(self) -> tuple[bool | None, str]:
        """Whether the formula is right, or None if that is open; and a sentence or clause on it."""
        cases = self._seeded_cases()
        printed, ours, _ = self._evaluated(cases)
        is_valid = np.isfinite(printed) & np.isfinite(ours)
        closing = self._closing_in(cases[is_valid], printed[is_valid])
        cases = np.vstack([cases, closing])
        printed, ours, weights = self._evaluated(cases)
        is_valid = np.isfinite(printed) & np.isfinite(ours)
        is_clear = (np.abs(printed - 1) > _MARGIN) & (np.abs(ours - 1) > _MARGIN)
        wrong = np.flatnonzero(is_valid & is_clear & ((printed > 1) != (ours > 1)))
        if len(wrong):
            changed = np.count_nonzero(cases[wrong], axis=1)
            row = wrong[np.lexsort([np.abs(cases[wrong]).sum(axis=1), changed])[0]]
            return False, self._counterexample(cases[row], printed[row], ours[row])
        count = int(is_valid.sum())
        relation = self._relation(printed[is_valid], ours[is_valid], weights[is_valid])
        if count < _FEWEST_CASES or not (relation or is_valid[len(cases) - len(closing) :].any()):
            return None, "too few parameters were found at which the formula and R0 can be compared"
        relation = relation or "is another function, but lies on the same side of 1"
        tied = "".join(f", with ${name_to_latex(k)}$ as the population's size" for k in self.ties)
        return True, f"The formula {relation}, at each of {count} sets of parameters{tied}."

    @property
    def _model(self) -> Model:
        return self.readings[0].model

    def _seeded_cases(self) -> Array:
        count, random = len(self._model.parameters), np.random.default_rng(0)
        spread = [decades * random.uniform(-1, 1, (_EACH, count)) for decades in _DECADES]
        return np.vstack([np.zeros(count), np.kron(np.eye(count), _ALONE[:, None]), *spread])

    def _parameters(self, cases: Array) -> dict[str, Array]:
        own = zip(self._model.parameters.items(), cases.T, strict=True)
        parameters = {name: value * 10**decades for (name, value), decades in own}
        if self.ties:
            x = self.readings[0].free.at(parameters)
            parameters |= {name: x @ weights for name, weights in self.ties.items()}
        return parameters

    def _evaluated(self, cases: Array) -> tuple[Array, Array, Array]:
        """The formula, which is NaN where the claim does not apply; R0; and the flows' weights."""
        usual, parameters = self.readings[0], self._parameters(cases)
        x = usual.free.at(parameters)
        weights = usual.flows.weights(x, parameters)
        printed = formula_at(self.formula, usual, parameters)
        ours = usual.of_weights(weights)
        values = {**parameters, **dict(zip(self._model.states, x.T, strict=True))}
        applies = meets_hypotheses(self.claim, self._model, {"R0": ours} | values, len(cases))
        if printed[0] > 0:  # a paper takes it for granted that a denominator is positive
            applies &= printed >= 0
        return np.where(applies, printed, np.nan), ours, weights

    def _closing_in(self, cases: Array, printed: Array) -> Array:
        """The midpoints of bisections between cases on the two sides of the formula's threshold."""
        sides, random = (cases[printed < 1], cases[printed > 1]), np.random.default_rng(1)
        if not all(map(len, sides)):
            return cases[:0]
        below, above = (side[random.integers(len(side), size=_PATHS)] for side in sides)
        # The first paths move one parameter at most from the model's own, which is easy to read.
        near, far = (below, above) if printed[0] < 1 else (above, below)
        across = cases[((printed > 1) != (printed[0] > 1)) & (np.count_nonzero(cases, axis=1) == 1)]
        across = across[: _PATHS // 4]
        near[: len(across)], far[: len(across)] = cases[0], across
        middles = []
        for _ in range(_HALVINGS):
            middles.append(middle := (below + above) / 2)
            values = formula_at(self.formula, self.readings[0], self._parameters(middle))
            is_above = (values > 1)[:, None]
            below, above = np.where(is_above, below, middle), np.where(is_above, middle, above)
        return np.vstack(middles)

    def _relation(self, printed: Array, ours: Array, weights: Array) -> str:
        """How the formula's values follow from ours, as a predicate; or nothing."""

        def is_formula(values: Array) -> bool:
            is_known = np.isfinite(values)
            return bool(is_known.any()) and np.allclose(
                printed[is_known], values[is_known], _MARGIN, 1e-12
            )

        if is_formula(ours):
            return "equals it"
        with np.errstate(over="ignore"):
            for power, name in _POWERS.items():
                if is_formula(ours ** float(power)):
                    return f"is its {name}, and so has the same threshold"
        if any(is_formula(reading.of_weights(weights)) for reading in self.readings[1:]):
            return "is the R0 of another choice of new infections, with the same threshold"
        return ""

    def _counterexample(self, case: Array, printed: float, ours: float) -> str:
        moved = {name: float(value[0]) for name, value in self._parameters(case[None]).items()}
        own = self.claim.model.parameters
        changed = {name: value for name, value in moved.items() if value != own[name]}
        where = f"With {in_numbers(changed)}" if changed else "At the model's own parameters"
        return (
            f"{where} the formula gives {printed:.7g} but R0 is {ours:.7g}, on the other side of "
            "1, so the formula is not the threshold."
        )
