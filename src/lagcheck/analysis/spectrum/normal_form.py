"""The normal form at a Hopf point, z' = root*z + c1*z*|z|^2, from symbolic derivatives.

Each state's past is replaced by its equilibrium plus small exponentials, and the equations are
differentiated in their sizes. That one substitution covers discrete, distributed and
state-dependent delays. With B and C the second and third derivatives, D the characteristic
matrix, D(i*omega) q = 0, p D(i*omega) = 0 and p D'(i*omega) q = 1,

    h20 = D(2*i*omega)^-1 B(q, q),    h11 = D(0)^-1 B(q, conj q),
    c1 = p (C(q, q, conj q) + B(conj q, h20) + 2 B(q, h11)) / 2.

For normal forms of delay equations by this method, see Bosschaert, Janssens and Kuznetsov,
"Switching to nonhyperbolic cycles from codimension two bifurcations of equilibria of delay
differential equations", arXiv:1903.08276.

For a map the same formulas hold with its own D, and z goes to exp(i*omega)*z*(1 + c1*|z|^2) at a
Neimark-Sacker point. At a period doubling omega is pi, q and z are real, and

    c1 = p (C(q, q, q) + 3 B(q, h11)) / 6.

See Kuznetsov, Elements of Applied Bifurcation Theory (3rd edition, Springer, 2004).
"""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array, as_function
from lagcheck.analysis.expressions.resting import looking_back
from lagcheck.analysis.spectrum.kinks import active_switches, sides
from lagcheck.analysis.spectrum.linearise import linearise, null_vector
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import (
    just_positive,
    level_field,
    moving_level_field,
    state_scales,
    steady_field,
)
from lagcheck.analysis.steady.search import solve_scaled
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past, symbol

Vector = NDArray[np.complex128]
Wave = tuple[complex, Vector]
"""(rate, v) stands for the history v*exp(rate*theta), theta <= 0."""
_STEP = 2e-4
"""Of a difference, as a share of the scale: rounding and truncation are then both about 1e-12."""
_RESONANT = 1e-6
"""An angle this near to that of a strong resonance counts as on it."""
_CANCELLED = 1e-10
"""A sum this small beside its terms is zero."""


@dataclass(frozen=True, eq=False)
class NormalForm:
    """Near the Hopf point the states are x + 2 Re(z*eigenvector), with |eigenvector| = 1.

    `c1` is None at a further root 0 or 2*i*omega, and where there is no third derivative, as
    on a switch. For a map it is also None at a strong resonance.
    """

    omega: float
    eigenvector: Vector
    c1: complex | None
    is_map: bool = False

    @property
    def lyapunov(self) -> float | None:
        """Re(c1)/omega, or Re(c1) for a map: negative if supercritical."""
        if self.c1 is None:
            return None
        return self.c1.real if self.is_map else self.c1.real / self.omega

    def amplitudes(self, growth: float) -> Array | None:
        """Each state's half swing when the critical roots have this real part, or None."""
        if self.c1 is None or growth * self.c1.real >= 0:
            return None
        return np.asarray(2 * np.abs(self.eigenvector) * np.sqrt(-growth / self.c1.real))


def strong_resonance(angle: float) -> str | None:
    """The resonance of a map's complex multiplier, if its third or fourth power is 1.

    No closed invariant curve need be born there, so the point has no direction.

    >>> strong_resonance(math.pi / 2), strong_resonance(math.pi / 3)
    ('1:4', None)
    """
    orders = (order for order in (3, 4) if abs(angle - 2 * math.pi / order) < _RESONANT)
    return next((f"1:{order}" for order in orders), None)


def normal_form(model: Model, x: Array, omega: float) -> NormalForm:
    """The normal form at a Hopf point.

    Args:
        model: with its parameters at the Hopf point, as `hopf_points` finds it.
        x: the equilibrium there, with shape (n,) in the order of `model.states`.
        omega: the frequency of its characteristic roots +-i*omega. This is not checked.

    Returns:
        The eigenvector, with shape (n,) and length 1, and c1 for that length and the model's own
        time. An eigenvector k times as long has k^2 times this c1.

    Raises:
        UnsupportedModel: if the model has no linearisation at x.

    Hutchinson's equation has Re c1 = -(3*pi - 2)/(10*(1 + pi^2/4)) = -0.2141:

    >>> from lagcheck import parse_model
    >>> model = parse_model("{equations: {x: x*(1 - x(t - pi/2))}, history: {x: 1}}")
    >>> round(normal_form(model, np.array([1.0]), omega=1.0).c1.real, 4)
    -0.2141
    """
    system, root = linearise(model, x, 2 * omega), 1j * omega
    matrix, slope = system.characteristic(root)
    sizes = state_scales(model).of(x)
    q, p = null_vector(matrix, sizes), null_vector(matrix.T, 1 / sizes)
    if active_switches(model, x) and len({side.model.equations for side in sides(model, x)}) > 1:
        return NormalForm(omega, q, None)
    if model.is_map and strong_resonance(omega):
        return NormalForm(omega, q, None)
    is_doubling = model.is_map and omega == math.pi
    if is_doubling:  # q is real but for a factor
        q = q * np.exp(-1j * np.angle(q[np.argmax(np.abs(q))]))
    p = p / (p @ slope @ q)
    wave, mirror = (root, q), (-root, q.conj())

    def response(rate: complex, *waves: Wave) -> Wave:
        matrix = system.characteristic(rate)[0] * sizes / sizes[:, None]
        push = _derivative(model.equations, model, x, *waves)
        return rate, np.asarray(np.linalg.solve(matrix, push / sizes) * sizes, complex)

    def shift() -> Wave:
        """The response at the rate 0. It keeps each total's value, since nothing else fixes it."""
        totals = tuple(total.functional for total in conserved_totals(model))
        if not totals:
            return response(0j, wave, mirror)
        push = _derivative(model.equations + totals, model, x, wave, mirror).real
        field = level_field(model)
        slopes, terms = field.jacobian(x, model.parameters) * sizes, field.size(x, model.parameters)
        return 0j, np.asarray(
            solve_scaled(slopes[None], -push[None], terms[None])[0] * sizes, complex
        )

    try:
        steady = shift()
        doubled = steady if is_doubling else response(2 * root, wave, wave)
    except np.linalg.LinAlgError:
        return NormalForm(omega, q, None)
    form = partial(_derivative, model.equations, model, x)
    parts = np.array([form(wave, wave, mirror), form(mirror, doubled), 2 * form(wave, steady)])
    c1 = complex(p @ parts.sum(axis=0) / (6 if is_doubling else 2))
    if model.is_map and abs(c1.real) < _CANCELLED * np.abs(parts * p).sum():
        c1 = 1j * c1.imag
    return NormalForm(omega, q, c1 if np.isfinite(c1) else None, model.is_map)


def crossing_speed(model: Model, x: Array, omega: float, parameter: str, scale: float) -> complex:
    """d(root)/d(parameter) at the simple root i*omega, while the equilibrium x moves along.

    It is -p D_parameter q / (p D_root q), for the characteristic matrix D with null vectors p and
    q. D_parameter comes from differences of fourth order, over a small share of `scale`, which is
    a change of the parameter that alters the model markedly.
    """
    root, value, sizes = 1j * omega, model.parameters[parameter], state_scales(model).of(x)
    field = moving_level_field(model)
    slopes, terms = field.jacobian(x, model.parameters) * sizes, field.size(x, model.parameters)
    push = field.slope(parameter, x, model.parameters)
    drift = np.where(x == 0, 0.0, solve_scaled(slopes[None], -push[None], terms[None])[0] * sizes)
    step = _STEP / max(1 / scale, np.abs(drift / sizes).max())

    def difference(h: float) -> Vector:
        above, below = (
            linearise(model.with_parameters({parameter: value + d}), x + d * drift, 2 * omega)
            for d in (h, -h)
        )
        change = above.characteristic(root)[0] - below.characteristic(root)[0]
        return np.asarray(change / (2 * h), complex)

    matrix, by_root = linearise(model, x, 2 * omega).characteristic(root)
    q, p = null_vector(matrix, sizes), null_vector(matrix.T, 1 / sizes)
    by_parameter = (4 * difference(step) - difference(2 * step)) / 3
    return complex(-(p @ by_parameter @ q) / (p @ by_root @ q))


def _derivative(expressions: tuple[sp.Expr, ...], model: Model, x: Array, *waves: Wave) -> Vector:
    """The mixed derivative of the expressions, in the directions of these waves."""
    values = dict(steady_field(model).values(just_positive(x), model.parameters))
    values["t"] = 0.0
    for k, (rate, vector) in enumerate(waves):
        values[f"_rate{k}"] = rate
        values |= {f"_wave{k}_{i}": entry for i, entry in enumerate(vector)}
    forms = _multilinear_forms(model.state_symbols, expressions, len(waves))
    with np.errstate(all="ignore"):
        return np.array([as_function(form)(values) for form in forms], complex)


@lru_cache(maxsize=64)
def _multilinear_forms(
    states: tuple[sp.Symbol, ...], equations: tuple[sp.Expr, ...], order: int
) -> list[sp.Expr]:
    sizes = [symbol(f"_size{k}") for k in range(order)]

    def disturbed(state: int, time: sp.Expr) -> sp.Expr:
        return states[state] + sum(
            size * symbol(f"_wave{k}_{state}") * sp.exp(symbol(f"_rate{k}") * (time - TIME))
            for k, size in enumerate(sizes)
        )

    forms = []
    for equation in equations:
        form = looking_back(equation).xreplace(
            {s: disturbed(i, TIME) for i, s in enumerate(states)}
        )
        form = form.replace(Past, disturbed)
        for size in sizes:
            form = form.diff(size).xreplace({size: sp.S.Zero})
        forms.append(form)
    return forms
