"""Characteristic roots as a simulation shows them: a second opinion from the solver.

The model itself is run from just beside its equilibrium. Once the fast transients have gone, the
disturbance is a sum of a few exponentials. Windows of its samples that are one step apart are then
related by a matrix of low rank, whose eigenvalues are exp(root*step). This is the matrix pencil
method. The linearisation only chooses the length of the run and the spacing of the samples.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.linearise import linearise
from lagcheck.analysis.spectrum.roots import Roots, characteristic_roots
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import state_scales
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.classes import ModelClass, refuse

_NUDGE = 1e-4
"""Of each state's size. Nonlinear terms and the solver's error then both show at about 1e-8."""
_NOISE = 1e-6
"""A part of the disturbance that is smaller than this, beside the largest, is left out."""
_PERIODS, _GROWTH, _DECAY = 8, 2.0, 6.0
"""The run covers this many periods, unless it would grow or decay by more powers of e."""
_SAMPLES = 400
_CONFIRMED = 1e-3
"""Two fits to different windows must agree on a root to this share of its modulus."""


def simulated_roots(model: Model, x: Array) -> Roots:
    """The leading roots at the equilibrium x, by falling real part, each pair given once.

    The rightmost is typically good to six digits. Roots far to its left do not show.

    Raises:
        UnsupportedModel: if the model is a map or conserves a total, or the run shows no root.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{equations: {x: x*(1 - x(t - 1))}, history: {x: 1}}")
    >>> complex(simulated_roots(model, np.array([1.0]))[0].round(4))
    (-0.3181+1.3372j)
    """
    refuse(model, "measuring the growth in a simulation", ModelClass.MAP)
    if conserved_totals(model):
        raise UnsupportedModel(
            "a disturbance would change a total that the model conserves", model.file
        )
    roots = characteristic_roots(model, x)
    growth, omega = roots[0].real, abs(roots[0].imag)
    pace = max(growth / _GROWTH, -growth / _DECAY, omega / (2 * math.pi * _PERIODS))
    if not pace:
        raise UnsupportedModel(
            "the rightmost root is 0, so a disturbance has no rate to measure", model.file
        )
    # The first quarter, and the time that the history takes to pass, are left to transients.
    memory = min(2 * linearise(model, x).lags.max(initial=0), 1 / pace)
    fastest = np.abs(roots.imag).max()
    count = int(np.clip(fastest / pace, _SAMPLES, 5 * _SAMPLES))
    times = model.start_time + memory + np.linspace(0.25, 1, count) / pace
    # This combination of two runs has no term of second order in the nudge.
    signal = 4 * _disturbance(model, x, times, _NUDGE / 2) - _disturbance(model, x, times, _NUDGE)
    step = times[1] - times[0]
    found, again = _fitted(signal, step), _fitted(signal[count // 5 :], step)
    kept = [root for root in found if np.abs(again - root).min() <= _CONFIRMED * abs(root)]
    if not kept:
        raise UnsupportedModel(
            "a small disturbance does not grow or decay at any clear rate", model.file
        )
    return np.array(sorted((root for root in kept if root.imag >= 0), key=lambda r: -r.real))


def _disturbance(model: Model, x: Array, times: Array, nudge: float) -> Array:
    """The run's distance from x in units of each state's size, with shape (times, n)."""
    from lagcheck.solve import simulate  # slow to load, and seldom needed

    sizes = np.where(x == 0, state_scales(model).of(x), np.abs(x))
    unevenly = np.sqrt(np.linspace(1, 0.2, len(x)))  # so that no symmetry hides a root
    start = dict(zip(model.states, (x + nudge * unevenly * sizes).tolist(), strict=True))
    plain = replace(model, initial=model.state_symbols, impulses=()).with_history(start)
    return np.asarray((simulate(plain, times[-1], rtol=1e-12)(times) - x) / sizes)


def _fitted(signal: Array, step: float) -> Roots:
    width = min(len(signal) // 3, _SAMPLES // 3)
    windows = sliding_window_view(signal, width, axis=0).reshape(-1, width)
    _, sizes, shapes = np.linalg.svd(windows, full_matrices=False)
    basis = shapes[sizes > _NOISE * sizes[0]].T
    shift = np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0]
    return np.asarray(np.log(np.linalg.eigvals(shift).astype(complex)) / step)
