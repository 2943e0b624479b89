"""What a search's picture may have on its axes, and which two it takes."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.theorems.cases import EQUILIBRIA, Cases
from lagcheck.claims.theorems.theorem import Theorem
from lagcheck.model.latex import expression_to_latex, name_to_latex

_NEAR_THE_EDGE = 0.1
"""The cases reach an edge if the nearest has this share of the median's distance from it."""
_ALIKE = 0.98
"""Two coordinates with a greater rank correlation show the same thing."""
_FEWEST_TO_FIT = 12


@dataclass(frozen=True)
class Coordinate:
    """A number that each case has.

    Attributes:
        label: Its name, in Markdown.
        of: Its values in a batch of cases.
        may_be_log: Whether it suits a logarithmic axis.
        edge: The value at which a hypothesis begins to fail, if it comes from one.
        holds_below: Whether that hypothesis holds below the edge, or above it.
        hypothesis: That hypothesis's number.
        is_crossed: Whether the edge runs through the ranges, and not just outside them.
    """

    label: str
    of: Callable[[Cases], Array]
    may_be_log: bool = True
    edge: float | None = None
    holds_below: bool = True
    hypothesis: int | None = None
    is_crossed: bool = False

    def room(self, values: Array) -> Array:
        """How far these values lie inside the edge: negative beyond it, and infinite with none."""
        if self.edge is None:
            return np.full(len(values), np.inf)
        return self.edge - values if self.holds_below else values - self.edge


def coordinates_of(theorem: Theorem, some: Cases, unsorted: Cases | None) -> Iterator[Coordinate]:
    """One for each sign in a hypothesis, each parameter and each history's size.

    `some` cases show whether the two sides of a sign are positive, and so have a ratio. The
    `unsorted` ones, drawn from the whole of the ranges, show which signs ever fail there.
    """
    for number, hypothesis in enumerate(theorem.hypotheses):
        for k, sign in enumerate(hypothesis.signs):
            if sign != "=":
                each = _of_a_sign(hypothesis, number, k, some)
                is_crossed = bool(unsorted and (each.room(each.of(unsorted)) < 0).any())
                yield replace(each, is_crossed=is_crossed)
        if unsorted:  # a later hypothesis may have no meaning without this one
            unsorted = unsorted.subset(unsorted.truth(hypothesis) == 1)
    space = theorem.space
    for name, span in space.ranges.items():
        yield Coordinate(f"${name_to_latex(name)}$", itemgetter(name), span.may_be_log)
    for state in space.free_states if theorem.conclusion.is_global else ():
        label, name = f"size of the history of ${name_to_latex(state)}$", f"_level_{state}"
        yield Coordinate(label, itemgetter(name), space.axes[name].may_be_log)


def _of_a_sign(hypothesis: Inequality, number: int, k: int, some: Cases) -> Coordinate:
    """The side that moves, if only one does; else the sides' ratio, or their difference."""
    left, right = hypothesis.sides[k : k + 2]
    texts = re.split(r"[<>]=?|=", hypothesis.text)
    first, second = r"\text{left side}", r"\text{right side}"
    if len(texts) == len(hypothesis.sides):
        first, second = (expression_to_latex(t, hypothesis.declared) for t in texts[k : k + 2])
    is_less = hypothesis.signs[k].startswith("<")

    def made(latex: str, of: Callable[[Cases], Array], edge: float, below: bool) -> Coordinate:
        return Coordinate(f"${latex}$", of, True, float(edge), below, number)

    def grouped(latex: str) -> str:
        return rf"\left({latex}\right)" if re.search(r"[-+]|\\,|\\frac", latex) else latex

    def ratio(cases: Cases) -> Array:
        """A negative divisor would put a case on the wrong side of the edge."""
        divisor = cases.value(right)
        return np.where(divisor > 0, cases.value(left) / divisor, np.nan)

    space, a, b = some.space, some.value(left), some.value(right)
    moving = {*space.axes, *space.model.states, *space.computed, EQUILIBRIA}
    if not space.rests_on(right) & moving:
        return made(first, lambda cases: cases.value(left), b[0], is_less)
    if not space.rests_on(left) & moving:
        return made(second, lambda cases: cases.value(right), a[0], not is_less)
    if (a > 0).all() and (b > 0).all():
        return made(f"{grouped(first)} / {grouped(second)}", ratio, 1, is_less)
    difference = f"{first} - {grouped(second)}"
    return made(difference, lambda cases: cases.value(left) - cases.value(right), 0, is_less)


def best_plane(
    coordinates: Sequence[Coordinate], table: Array, response: Array, needed: set[int]
) -> list[Coordinate]:
    """The two coordinates that explain the response best, or fewer if there are no more.

    The first is from a hypothesis whose edge the cases reach, if there is one, and by preference
    from one of those `needed`. The second adds most to it. Fits are made to ranks, so neither units
    nor logarithms matter. Where nothing tells them apart, the theorem's own order decides.

    Args:
        coordinates: The candidates.
        table: Their values, with shape (cases, coordinates).
        response: Shape (cases,), and higher where the conclusion is nearer to failing.
        needed: The numbers of the hypotheses without which the search broke the theorem.
    """
    from scipy.stats import rankdata

    ranks, target = rankdata(table, axis=0) / len(table), rankdata(response)
    moving = [k for k, column in enumerate(table.T) if column.max() > column.min()]
    rooms = {k: coordinates[k].room(table[:, k]) for k in moving if coordinates[k].edge is not None}
    near = [k for k, room in rooms.items() if room.min() < _NEAR_THE_EDGE * np.median(room)]
    reached = [k for k in near if coordinates[k].is_crossed]
    sharp = [k for k in reached if coordinates[k].hypothesis in needed]
    moving = [k for k in moving if k in reached or k not in rooms]
    if not moving:
        return []
    firsts = sharp or reached or moving
    x = max(firsts, key=lambda k: _explained(ranks[:, [k]], target))
    others = [
        k
        for k in sorted(moving, key=lambda k: k in rooms and k not in sharp)
        if abs(np.corrcoef(ranks[:, x], ranks[:, k])[0, 1]) < _ALIKE
    ]
    if not others:
        return [coordinates[x]]
    y = max(others, key=lambda k: _explained(ranks[:, [x, k]], target))
    return [coordinates[x], coordinates[y]]


def _explained(columns: Array, target: Array) -> float:
    """The R² of a quadratic fit, rounded so that rounding error breaks no tie."""
    if len(target) < _FEWEST_TO_FIT or np.ptp(target) == 0:
        return 0.0
    design = np.column_stack([np.ones(len(target)), columns, columns**2, columns.prod(axis=1)])
    misfit = target - design @ np.linalg.lstsq(design, target)[0]
    return round(float(1 - misfit.var() / target.var()), 3)
