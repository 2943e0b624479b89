"""The history that picks one of a model's orbits, such as that without a species."""

from collections.abc import Mapping

import numpy as np

from lagcheck.analysis.periodic.totals import levels_of
from lagcheck.analysis.steady.equations import history_state
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model

_MOST_ROUNDS, _SAME = 60, 1e-11


def starting_near(model: Model, near: Mapping[str, float] | None) -> Model:
    """The model started from these states, with the others making up each conserved total.

    Leaving out the infection must not make a closed population smaller.

    Raises:
        UnsupportedModel: the other states cannot be made to keep a total that they are part of.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{equations: {S: I - S*I, I: S*I - I}, history: {S: 3, I: 1}}")
    >>> history_state(starting_near(model, {"I": 0})).round(9).tolist()
    [4.0, 0.0]
    """
    if not near:
        return model
    absent = {name: 0.0 for name, value in near.items() if value == 0}
    moved = model.with_history(near).with_initial(absent)
    if not (wanted := levels_of(model)):
        return moved
    weights = wanted.weights * ~np.isin(model.states, list(near))
    is_open = weights.any(axis=1)
    weights, totals = weights[is_open], wanted.values[is_open]
    for _ in range(_MOST_ROUNDS):
        levels = levels_of(moved)
        assert levels
        gaps = totals - levels.values[is_open]
        if np.all(np.abs(gaps) <= _SAME * np.abs(totals)):
            return moved
        # Each state takes a share by its size, or an even one if all that count are zero.
        x = history_state(moved)
        sizes = np.abs(x) + _SAME * np.abs(history_state(model)).max()
        change = sizes * (np.linalg.lstsq((weights * sizes) @ weights.T, gaps)[0] @ weights)
        pairs = zip(model.states, (x + change).tolist(), change, strict=True)
        moved = moved.with_history({name: value for name, value, step in pairs if step})
    cause = "a conserved total cannot be kept with these states changed; give them all a value"
    raise UnsupportedModel(cause, model.file)
