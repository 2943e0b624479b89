"""Which states can grow only from themselves, as an infection or a species without immigrants."""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from lagcheck.model.language.nodes import Past, symbol
from lagcheck.model.model import Model


def without_source(
    model: Model, states: Iterable[int], *, past: bool = True, impulses: bool = True
) -> frozenset[int]:
    """The largest group among these states that stays at zero once all its members are zero.

    A parameter that is zero switches its terms off.

    Args:
        model: The model, at the parameters of interest.
        states: The candidates, as indices into `model.states`.
        past: Whether the group's past is taken to be zero too.
        impulses: Whether the impulses that recur must also leave the group at zero.

    Returns:
        The indices of the group, which may be empty.
    """
    lasting = (*model.periodic_impulses, *model.threshold_impulses) if impulses else ()
    rules = [model.equations, *(impulse.values for impulse in lasting)]
    zeros = tuple(name for name, value in model.parameters.items() if value == 0)
    return _closed(model.states, tuple(rules), zeros, frozenset(map(int, states)), past)


@lru_cache(maxsize=4096)
def _closed(
    names: tuple[str, ...],
    rules: tuple[tuple[sp.Expr, ...], ...],
    zeros: tuple[str, ...],
    group: frozenset[int],
    past: bool,
) -> frozenset[int]:
    """Drop each member that a rule feeds while the group is zero, until none is fed."""
    gone = {symbol(name): sp.S.Zero for name in (*zeros, *(names[i] for i in group))}
    if past:
        read = sp.Tuple(*(rule[i] for rule in rules for i in group)).atoms(Past)
        gone |= {part: sp.S.Zero for part in read if int(part.args[0]) in group}
    # A ratio such as x*y/(x + y) has no value at zero, but tends to it.
    fed = {i for rule in rules for i in group if rule[i].xreplace(gone) not in (0, sp.nan)}
    return _closed(names, rules, zeros, group - fed, past) if fed else group
