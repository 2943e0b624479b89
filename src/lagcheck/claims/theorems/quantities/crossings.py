"""The values of a parameter at which a pair of characteristic roots lies on the imaginary axis.

Let the equation be the sum of c_j(lambda) w^j, with w = exp(-lambda*tau). On the axis |w| = 1, so
the conjugate equation is a polynomial in w too, and the two together eliminate the highest power.
That is repeated until no w is left. For c_0 + c_1 w = 0 it gives |c_0|^2 - |c_1|^2, the polynomial
in the frequency that papers derive. Any other equation needs a range. With one lag that range is
scanned, and with more the equilibrium is followed through it case by case.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from lagcheck.analysis import Crossing
from lagcheck.analysis.continuation.branch import Family
from lagcheck.analysis.continuation.crossings import crossings_on
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.normal_form import normal_form
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import steady_field
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.quantities import multipliers, polynomials
from lagcheck.claims.theorems.quantities.characteristic import coefficients
from lagcheck.claims.theorems.quantities.scanning import OneLag
from lagcheck.claims.theorems.space import Computed
from lagcheck.errors import NumericalError
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol

Terms = list[list[sp.Expr]]
"""terms[j][k] is the coefficient of lambda^k w^j."""

_NEARLY_REAL, _ITERATIONS, _SAME = 0.1, 30, 1e-5
_IS_A_ROOT = 1e-13
"""The most that the equation may leave at a root, as a share of its terms."""
_ACCURACY, _ACCURACY_OF_LYAPUNOV = 1e-7, 1e-5
_PAST_IT, _BESIDE_IT = 1.05, 2e-3


def terms_in(model: Model, delay: str, fixed: dict[sp.Symbol, sp.Expr]) -> Terms | None:
    """The equation's terms, if every lag is a multiple of `delay` and nothing else holds it.

    `fixed` has the parameters that the theorem sets to zero, or to another parameter.
    """
    found, tau = coefficients(model), symbol(delay)
    if found is None or sp.Tuple(*steady_field(model).equations).xreplace(fixed).has(tau):
        return None
    multiples = {lag: sp.cancel(lag.xreplace(fixed) / tau) for _, lag in found}
    is_whole = all(each.is_Integer and each >= 0 for each in multiples.values())
    if not is_whole or sp.Tuple(*found.values()).xreplace(fixed).has(tau):
        return None
    terms = [[sp.S.Zero] * (len(model.states) + 1) for _ in range(max(multiples.values()) + 1)]
    for (power, lag), coefficient in found.items():
        terms[multiples[lag]][power] += coefficient.xreplace(fixed)
    return terms if len(terms) > 1 else None


def _on_the_axis(terms: Terms, cases: Cases, carefully: bool = False) -> tuple[Array, Array]:
    """The frequencies, and the least delay for each; shape (cases, k), padded with NaN."""
    held = len(conserved_totals(cases.space.ordinary_model))  # each gives a factor lambda
    equation = [cases.table(row[held:]) for row in terms]
    while len(equation) > 2 and not np.nan_to_num(equation[-1]).any():
        equation.pop()

    def without_highest(c: list[Array]) -> list[Array]:
        product, mirrored = polynomials.product, polynomials.mirrored
        pairs = zip(c[:-1], c[:0:-1], strict=True)
        return [product(mirrored(c[0]), a) - product(c[-1], mirrored(b)) for a, b in pairs]

    with np.errstate(all="ignore"):
        reduced = equation
        while len(reduced) > 1:
            reduced = without_highest(reduced)
        # It is even in lambda, and lambda^2 is -omega^2.
        in_squares = polynomials.mirrored(reduced[0][:, ::2])
        is_linear = len(equation) == 2
        if carefully and is_linear:
            squares = np.append(polynomials.exact_real_roots(in_squares[0]), np.nan)[None]
        else:
            squares = polynomials.real_roots(in_squares, 0.0 if is_linear else _NEARLY_REAL)
        omega = np.sqrt(np.where((squares > 0) & cases.are_at_rest()[:, None], squares, np.nan))
        if not is_linear:
            return _polished(equation, omega)
        free, delayed = (polynomials.values_at(c, 1j * omega) for c in equation)
        return omega, np.angle(-delayed / free) % (2 * np.pi) / omega


def _polished(equation: list[Array], omega: Array) -> tuple[Array, Array]:
    """The same from guesses at the frequencies, by Newton's method in omega and omega*tau.

    With a higher power of w, the elimination brings in roots of its own, and repeats others.
    """
    in_w = np.stack([polynomials.values_at(c, 1j * omega) for c in equation], axis=-1)
    w = polynomials.all_roots(in_w.reshape(-1, len(equation)))
    omega, angle = omega.repeat(w.shape[1], axis=1), -np.angle(w).reshape(len(omega), -1)
    slopes = [np.polynomial.polynomial.polyder(c, axis=1) for c in equation]
    for _ in range(_ITERATIONS):
        turns = [np.exp(-1j * j * angle) for j in range(len(equation))]
        terms, moved = (
            [polynomials.values_at(c, 1j * omega) * turn for c, turn in zip(cs, turns, strict=True)]
            for cs in (equation, slopes)
        )
        left, by_omega = sum(terms), 1j * sum(moved)
        by_angle = sum(-1j * j * term for j, term in enumerate(terms))
        size = sum(polynomials.values_at(np.abs(c), omega) for c in equation)
        is_root = (np.abs(left) <= _IS_A_ROOT * size) & (omega > 0)
        determinant = np.where(is_root, np.inf, (np.conj(by_omega) * by_angle).imag)
        omega = omega - (np.conj(left) * by_angle).imag / determinant
        angle = angle - (np.conj(by_omega) * left).imag / determinant
    delays = np.where(is_root, angle % (2 * np.pi) / omega, np.nan)
    order = np.argsort(delays, axis=1)
    omega, delays = (np.take_along_axis(each, order, axis=1) for each in (omega, delays))
    is_new = ~np.isclose(delays, np.roll(delays, 1, axis=1), rtol=_SAME, atol=0)
    is_new[:, 0] = True
    is_new &= np.isfinite(delays)
    return np.where(is_new, omega, np.nan), np.where(is_new, delays, np.nan)


def count_of_frequencies(terms: Terms, model: Model) -> Computed:
    """How many frequencies some delay puts on the axis."""

    def count(cases: Cases, carefully: bool = False) -> Array:
        omega = np.sort(_on_the_axis(terms, cases, carefully)[0], axis=1)
        if len(terms) > 2:  # one frequency may then come with several delays
            omega[:, 1:][np.isclose(omega[:, 1:], omega[:, :-1], rtol=_SAME, atol=0)] = np.nan
        return np.where(cases.are_at_rest(), np.isfinite(omega).sum(axis=1), np.nan)

    return Computed(count, lambda case: float(count(case, True)[0]), model.state_symbols, 0.0)


@dataclass(frozen=True)
class HopfPoint:
    """Number `which`, from 1, of a parameter's values with a pair of roots on the axis.

    It is found from the equation's `terms`, or else by a search between two `ends`.
    In `model`, the parameter also stands for any that the theorem sets equal to it.
    """

    model: Model
    parameter: str
    which: int
    terms: Terms | None
    ends: tuple[sp.Expr, sp.Expr] | None

    def quantity(self, what: str) -> Computed:
        """Its `critical` value, its `frequency`, or its first `lyapunov` coefficient."""
        inputs = (*(self.model.state_symbols if self.terms else ()), *(self.ends or ()))
        if what == "lyapunov":
            return Computed(self._lyapunov, self._lyapunov_by_cycle, inputs, _ACCURACY_OF_LYAPUNOV)
        column = ("critical", "frequency").index(what)

        def second(case: Cases) -> float:
            point = self._followed_again(case)
            return (point.value, point.omega)[column] if point else np.nan

        return Computed(lambda cases: self._located(cases)[column], second, inputs, _ACCURACY)

    @cached_property
    def _one_lag(self) -> OneLag | None:
        return OneLag.of(self.model)

    def _located(self, cases: Cases) -> tuple[Array, Array]:
        """The parameter's value and the frequency, in each case."""
        if self.ends and self.model.is_map:
            lo, hi = map(cases.value, self.ends)
            return multipliers.scanned(cases, self.parameter, lo, hi, self.which)
        if self.ends and self._one_lag:
            lo, hi = map(cases.value, self.ends)
            return self._one_lag.scanned(cases, self.parameter, lo, hi, self.which)
        if not self.terms:
            return self._each(cases, lambda p: p.value), self._each(cases, lambda p: p.omega)
        omega, least = _on_the_axis(self.terms, cases)
        # A frequency returns to the axis whenever the delay has grown by its period.
        delays = np.hstack([least + 2 * np.pi * turn / omega for turn in range(self.which)])
        rows, columns = np.arange(len(cases)), np.argsort(delays, axis=1)[:, self.which - 1]
        return delays[rows, columns], np.tile(omega, self.which)[rows, columns]

    def _lyapunov(self, cases: Cases) -> Array:
        if not (self.terms or self.model.is_map or self._one_lag):
            return self._each(cases, lambda point: point.lyapunov)
        (delays, omega), found = self._located(cases), np.full(len(cases), np.nan)
        there = cases.at_parameters({self.parameter: delays})
        x = (cases if self.terms else there).equilibrium
        for row in np.flatnonzero(np.isfinite(delays)).tolist():
            found[row] = normal_form(there.model(row), x[row], omega[row]).lyapunov or np.nan
        return found

    def _each(self, cases: Cases, part: Callable[[Crossing], float | None]) -> Array:
        assert self.ends
        points = self._followed(cases, cases.value(self.ends[0]), cases.value(self.ends[1]))
        return np.array([part(point) if point else None for point in points], float)

    def _followed(self, cases: Cases, lo: Array, hi: Array) -> list[Crossing | None]:
        """By continuation, which shares nothing with the polynomial."""
        start, states = cases.at_parameters({self.parameter: lo}), self.model.states
        is_chosen = states[0] in cases.space.formulas
        found: list[Crossing | None] = []
        for row in range(len(cases)):
            near = (start if is_chosen else cases).numbers(
                row, states if is_chosen or self.terms else ()
            )
            own = start.numbers(row, self.model.parameters)
            points: list[Crossing] = []
            if lo[row] < hi[row] and np.isfinite([*near.values(), *own.values(), hi[row]]).all():
                span = self.parameter, float(lo[row]), float(hi[row])
                points = _hopf_points(self.model, (*own.items(),), span, (*near.items(),))
            found.append(points[self.which - 1] if len(points) >= self.which else None)
        return found

    def _followed_again(self, case: Cases) -> Crossing | None:
        """From the start of the range to just past the point, and so with other steps."""
        lo = case.value(self.ends[0]) if self.ends else np.zeros(1)
        return self._followed(case, lo, lo + _PAST_IT * (self._located(case)[0] - lo))[0]

    def _lyapunov_by_cycle(self, case: Cases) -> float:
        """From the size of a small cycle beside the Hopf point, with no normal form."""
        from lagcheck.analysis.continuation.orbits import branch_from_hopf

        if self.model.is_map:  # an invariant circle is not solved for
            return np.nan
        if not (hopf := self._followed_again(case)) or not hopf.crossing:
            return np.nan
        there = case.at_parameters({self.parameter: np.array([hopf.value])})
        model = self.model.with_parameters(there.model(0).parameters)
        reach = _BESIDE_IT * abs(hopf.value)
        with suppress(NumericalError):
            branch = branch_from_hopf(
                model, self.parameter, hopf.value - reach, hopf.value + reach, hopf
            )
            for cycle in branch.orbits[:1]:
                growth = (cycle.model.parameters[self.parameter] - hopf.value) * hopf.crossing
                radius = np.linalg.norm([(cycle.max[k] - cycle.min[k]) / 4 for k in model.states])
                return float(-growth / (hopf.omega * radius**2))
        return np.nan


@lru_cache(maxsize=4096)  # a case is asked for its value and its frequency in turn
def _hopf_points(
    model: Model,
    parameters: tuple[tuple[str, float], ...],
    span: tuple[str, float, float],
    near: tuple[tuple[str, float], ...],
) -> list[Crossing]:
    try:
        family = Family(model.with_parameters(dict(parameters)), *span)
        found = crossings_on(family.branches(dict(near) or None))
        return [point for point in found if point.is_hopf or point.kind == "period doubling"]
    except NumericalError:
        return []
