"""The claims of the benchmark: true theorems, and the twins that rules make of them."""

import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import sympy as sp
import yaml

THEOREMS = Path(__file__).with_name("theorems.yaml")
AS_STATED, CONSTANT, DROPPED, LOST = (
    "as stated",
    "a constant off by 2%",
    "a hypothesis dropped",
    "a factor lost",
)
UNITS = ({"time": 365.0, "size": 1e6}, {"time": 1 / 3600, "size": 1e-9})
"""By what a time and a population are multiplied, in each of two other systems of units."""
_EDITS = {"raise": (CONSTANT, "1.02*({})"), "lower": (CONSTANT, "0.98*({})"), "lose": (LOST, "1")}
_HYPOTHESES = ("if", "histories if")


@dataclass(frozen=True)
class Statement:
    """`factors` is empty, or has what each state and parameter was multiplied by."""

    id: str
    rule: str
    why: str
    model: dict[str, Any]
    theorem: dict[str, Any]
    factors: dict[str, float]

    @property
    def is_true(self) -> bool:
        return self.rule == AS_STATED


def statements() -> Iterator[Statement]:
    """Each theorem and its false twins; then the theorem and its first twin in other units."""
    entries = yaml.safe_load(THEOREMS.read_text(encoding="utf-8"))
    for number, (name, entry) in enumerate(entries.items()):
        true = Statement(name, AS_STATED, entry["why"], entry["model"], entry["theorem"], {})
        twins = [false_twin(true, recipe) for recipe in entry["twins"]]
        yield true
        yield from twins
        for turn, each in enumerate([true, twins[0]], number):
            yield in_other_units(each, entry["units"], UNITS[turn % len(UNITS)])


def false_twin(true: Statement, recipe: dict[str, str]) -> Statement:
    """`recipe` has `drop` and a hypothesis, or `raise`, `lower` or `lose` and a piece of a formula.

    `in` says where that piece is: under a key of the theorem, or in one hypothesis.
    """
    [verb] = set(recipe) - {"in", "why"}
    piece, place, theorem = recipe[verb], recipe.get("in"), deepcopy(true.theorem)
    if verb == "drop":
        rule, key = DROPPED, _key_of(piece, theorem)
        theorem[key].remove(piece)
        if not theorem[key]:
            del theorem[key]
    else:
        rule, form = _EDITS[verb]
        holder, key = theorem, place
        if place not in theorem:
            holder = theorem[_key_of(place, theorem)]
            key = holder.index(place)
        holder[key] = _edited(holder[key], piece, form.format(piece))
    return replace(true, id=f"{true.id}-{verb}", rule=rule, why=recipe["why"], theorem=theorem)


def _key_of(hypothesis: str, theorem: dict[str, Any]) -> str:
    for key in _HYPOTHESES:
        if hypothesis in theorem.get(key, []):
            return key
    raise ValueError(f"there is no hypothesis '{hypothesis}'")


def _edited(part: Any, old: str, new: str) -> Any:
    pattern = rf"(?<![\w.]){re.escape(old)}(?![\w.])"
    text, count = re.subn(pattern, new, yaml.safe_dump(part, width=1000, sort_keys=False))
    if count != 1:
        raise ValueError(f"'{old}' stands {count} times in {part}, and must stand once")
    return yaml.safe_load(text)


def in_other_units(
    statement: Statement, dimensions: dict[str, list[str]], units: dict[str, float]
) -> Statement:
    """Only the numbers change: every formula is dimensionally consistent."""
    symbols = {name: sp.Float(value) for name, value in units.items()}
    factors = {
        name: float(sp.sympify(dimension, symbols))
        for dimension, names in dimensions.items()
        for name in names
    }

    def converted(value: Any, factor: float) -> Any:
        if isinstance(value, list):
            return [converted(end, factor) for end in value]
        return value if isinstance(value, str) else float(f"{value * factor:.12g}")

    model, theorem = deepcopy(statement.model), deepcopy(statement.theorem)
    ranges = (theorem.get(key, {}) for key in ("over", "histories"))
    for numbers in (model["parameters"], model["history"], *ranges):
        numbers |= {k: converted(value, factors.get(k, 1.0)) for k, value in numbers.items()}
    return replace(
        statement,
        id=f"{statement.id}-units",
        model=model,
        theorem=theorem,
        factors={**factors, "t": 1.0 if "next" in model else units["time"]},  # a step is a step
    )
