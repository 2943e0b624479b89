"""For each of sympy's functions that a model can lead to, one on real or complex arrays."""

import math
import sys
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
import scipy  # its submodules load on first use, and few models need scipy.special
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from lagcheck.model.language.nodes import Floor, Where

_LOWEST_EXPONENT = math.log(sys.float_info.min)


def _exp(a: Any) -> Any:
    """It stops at the smallest normal double. At zero, x*exp(-x) would vanish at every large x."""
    return np.exp(np.maximum(a, _LOWEST_EXPONENT))


def _log1p(a: Any) -> Any:
    """numpy's loses the real part of a tiny complex number."""
    return scipy.special.log1p(a) if np.iscomplexobj(a) else np.log1p(a)


def _atan2(y: Any, x: Any) -> Any:
    """For complex values it is continued analytically from their real parts."""
    a, b = np.real(x), np.real(y)
    if np.iscomplexobj(y) or np.iscomplexobj(x):
        return np.arctan2(b, a) + np.arctan((y * a - x * b) / (x * a + y * b))
    return np.arctan2(b + 0.0, a)  # adding 0.0 turns -0.0, whose angle is -pi, into 0.0


def _polygamma(order: Any, a: Any) -> Any:
    """The derivatives of gamma hold these. scipy's takes real values only."""
    if np.iscomplexobj(a):
        return np.vectorize(lambda z: complex(mpmath.psi(int(order), z)), otypes=[complex])(a)
    return scipy.special.polygamma(int(order), a)


UFUNCS: dict[type, Callable[..., Any]] = {
    sp.exp: _exp,
    expm1: np.expm1,
    sp.log: np.log,
    log1p: _log1p,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.tan: np.tan,
    sp.cot: lambda a: 1 / np.tan(a),
    sp.asin: np.arcsin,
    sp.acos: np.arccos,
    sp.atan: np.arctan,
    sp.atan2: _atan2,
    sp.sinh: np.sinh,
    sp.cosh: np.cosh,
    sp.tanh: np.tanh,
    sp.gamma: lambda a: scipy.special.gamma(a),
    sp.polygamma: _polygamma,
    sp.Abs: np.abs,
    sp.sign: np.sign,
    sp.Heaviside: np.heaviside,  # sympy's own rewriting of atan2(0, x)
    sp.Pow: np.power,
    Floor: lambda a: np.floor(np.real(a)),
    Where: lambda gap, above, below: np.where(gap > 0, above, below),
}
