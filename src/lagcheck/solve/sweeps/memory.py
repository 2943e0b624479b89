"""Integrals over the whole past in a sweep: where each point cuts them off."""

import numpy as np
from numpy.typing import NDArray

from lagcheck.model import Model
from lagcheck.model.kernels.unfolding import Cut, unfolded_form
from lagcheck.solve.sweeps.points import Points

_POINTS_AT_ONCE = 512


class SweptMemory:
    """The model as it is solved at every point.

    Attributes:
        form: The unfolded model; for most models, the model itself.
        reaches: For each of its further parameters, the value at each point.
        failures: The reason, by the number of each point at which an integral does not converge.
    """

    def __init__(self, model: Model, points: Points, rtol: float) -> None:
        self._model, self._points, self._rtol = model, points, rtol
        self.form, cuts = (model, []) if model.is_map else unfolded_form(model, points.names)
        self.reaches = {cut.name: self._reaches(cut) for cut in cuts}
        self.failures: dict[int, str] = {}
        for cut in cuts:
            for point in np.flatnonzero(np.isnan(self.reaches[cut.name])).tolist():
                given = zip(points.names, points.values[point], strict=True)
                there = model.with_parameters({k: v for k, v in given if k in model.parameters})
                error = cut.failure(there)
                self.failures[point] = f"{type(error).__name__}: {error.cause}"

    def _reaches(self, cut: Cut) -> NDArray[np.float64]:
        reaches = np.empty(len(self._points))
        for first in range(0, len(reaches), _POINTS_AT_ONCE):
            some = slice(first, first + _POINTS_AT_ONCE)
            varied = dict(zip(self._points.names, self._points.values[some].T, strict=True))
            reaches[some] = cut.reach({**self._model.parameters, **varied}, self._rtol)
        return reaches
