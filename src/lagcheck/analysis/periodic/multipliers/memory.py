"""The Floquet multipliers of an orbit whose model may have kernels over the whole past.

The collocation cuts such a kernel off. That leaves the orbit as it is, but adds a ring of false
small multipliers. So gamma kernels are written as chains of further states here, and for any other
kernel the multipliers that are small enough for its tail to matter are left out.
"""

from dataclasses import replace

import numpy as np
import scipy

from lagcheck.analysis.periodic.collocation import Collocation, Mask
from lagcheck.analysis.periodic.multipliers.floquet import multipliers_by_group
from lagcheck.analysis.periodic.multipliers.saltation import with_saltation
from lagcheck.analysis.periodic.profile import Coordinates, Profile
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.analysis.spectrum.memory import is_endless
from lagcheck.analysis.spectrum.roots import Roots
from lagcheck.model.kernels.parts import kernel_tails
from lagcheck.model.kernels.unfolding import unfolded_form

Groups = list[tuple[Mask, Roots]]

_SAME = 1e-6
_TRUSTED = 1e-4
"""The most that the tail which is cut off may add to a kernel's transform, beside its mass."""


def multiplier_groups(system: PeriodicSystem, profile: Profile, count: int) -> Groups:
    """As `floquet.multipliers_by_group`, for the orbit that this profile describes."""
    form, cuts = unfolded_form(system.model)
    if not cuts:
        return _groups(Collocation(system, profile), count)
    if all(cut.is_exact for cut in cuts):
        chains = PeriodicSystem(form, system.multiple, system.firings, system.length)
        equations = Collocation(chains, _with_memories(chains, profile))
        # Not so if a memory spans more decades than it can hold without a logarithm.
        if np.abs(equations.residual).max() < _SAME:
            own, groups = len(system.model.states), _groups(equations, count)
            return [(group[:own], values) for group, values in groups if group[:own].any()]
    return _trusted(_groups(Collocation(system, profile), count), system, profile.period)


def _groups(equations: Collocation, count: int) -> Groups:
    jacobian = with_saltation(equations, equations.jacobian())
    return multipliers_by_group(jacobian, equations.profile.is_absent, count)


def _with_memories(chains: PeriodicSystem, profile: Profile) -> Profile:
    """The chains' equations are linear, so one step of Newton's method from zero solves them."""
    intervals, own, terms = profile.series.shape
    extra = len(chains.model.states) - own
    units = np.append(profile.coordinates.units, np.ones(extra))
    logged = np.append(profile.coordinates.logged, np.zeros(extra, bool))
    series = np.concatenate([profile.series, np.zeros((intervals, extra, terms))], axis=1)
    empty = replace(profile, series=series.copy(), coordinates=Coordinates(units.copy(), logged))
    equations = Collocation(chains, empty)
    matrix = equations.jacobian().among(np.arange(own + extra) >= own).wrapped().tocsc()
    memories = scipy.sparse.linalg.spsolve(matrix, -equations.residual[:, own:].ravel())
    memories = memories.reshape(intervals, extra, terms)
    sizes = np.abs(memories).max(axis=(0, 2))
    units[own:] = np.where(sizes > 0, sizes, 1.0)
    series[:, own:] = memories / units[own:, None]
    return replace(profile, series=series, coordinates=Coordinates(units, logged))


def _trusted(groups: Groups, system: PeriodicSystem, period: float) -> Groups:
    least = 0.0
    for tail in kernel_tails(system.model, system.model.parameters):
        age = tail.resolved()
        if share := float(tail.share_beyond(age)):
            least = max(least, (share / _TRUSTED) ** (period / float(age)))
    rows = enumerate(system.rates.terms)
    links = [(row, term.state) for row, terms in rows for term in terms if is_endless(term)]
    kept = []
    for group, values in groups:
        has_kernel = any(group[row] and group[column] for row, column in links)
        kept.append((group, values[np.abs(values) > least] if has_kernel else values))
    return kept
