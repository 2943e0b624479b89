"""The parameter values at which characteristic roots cross the imaginary axis."""

from collections.abc import Mapping

from lagcheck.analysis.continuation.branch import Branch, Family
from lagcheck.analysis.continuation.equilibria.scan import Scan, totals_note
from lagcheck.analysis.continuation.equilibria.special_points import Crossing, merged
from lagcheck.model import Model

__all__ = [
    "Crossing",
    "Scan",
    "crossings_on",
    "hopf_points",
    "merged",
    "stability_changes",
    "totals_note",
]


def hopf_points(
    model: Model, parameter: str, lo: float, hi: float, near: Mapping[str, float] | None = None
) -> list[Crossing]:
    """Where a complex pair of roots crosses the imaginary axis, as one parameter moves.

    For a map these are the Neimark-Sacker points, where a complex pair of multipliers crosses the
    unit circle. `stability_changes` has its period doublings too.

    Args:
        model: an autonomous model. Conserved totals are held where its history puts them.
        parameter: the name of the parameter to vary. It may be a delay.
        lo, hi: the ends of its range.
        near: some states by name. Only the branch of the nearest equilibrium, of any sign, is then
            searched. By default every branch of positive equilibria is.

    Returns:
        A `Crossing` for each point, by rising value.

    Raises:
        InputError: a name is unknown, or the range does not rise.
        UnsupportedModel: the model has periodic impulses, or depends on t itself.
        NumericalError: a branch cannot be followed, or there is no equilibrium `near`.

    The delayed logistic equation starts to oscillate at tau = pi/2, on a cycle that attracts:

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {x: x*(1 - x(t - tau))}
    ... parameters: {tau: 1}
    ... history: {x: 0.5}
    ... ''')
    >>> [point] = hopf_points(model, "tau", 0, 2)
    >>> round(point.value, 6), round(point.omega, 6), point.lyapunov < 0
    (1.570796, 1.0, True)
    """
    found = crossings_on(Family(model, parameter, lo, hi).branches(near))
    return [crossing for crossing in found if crossing.is_hopf]


def stability_changes(
    model: Model, parameter: str, lo: float, hi: float, near: Mapping[str, float] | None = None
) -> list[Crossing]:
    """Where an equilibrium gains or loses stability, as one parameter moves.

    A positive equilibrium that is stable until it leaves the positive orthant counts there too.

    Args:
        model: an autonomous model. Conserved totals are held where its history puts them.
        parameter: the name of the parameter to vary. It may be a delay.
        lo, hi: the ends of its range.
        near: some states by name. Only the branch of the nearest equilibrium, of any sign, is then
            searched. By default every branch of positive equilibria is.

    Returns:
        A `Crossing` for each point, by rising value.

    Raises:
        InputError: a name is unknown, or the range does not rise.
        UnsupportedModel: the model has periodic impulses, or depends on t itself.
        NumericalError: a branch cannot be followed, or there is no equilibrium `near`.

    A stock that is harvested at a constant rate h has no equilibrium beyond h = 1/4:

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {x: x*(1 - x) - h}
    ... parameters: {h: 0.1}
    ... history: {x: 1}
    ... ''')
    >>> [(point.kind, round(point.value, 6)) for point in stability_changes(model, "h", 0.1, 1)]
    [('fold', 0.25)]
    """
    found = crossings_on(Family(model, parameter, lo, hi).branches(near))
    return [crossing for crossing in found if crossing.others_unstable == 0]


def crossings_on(branches: list[Branch]) -> list[Crossing]:
    """Every crossing on these branches, by rising value."""
    return merged(crossing for branch in branches for crossing in Scan(branch).crossings())
