"""The names that papers give to bifurcations, and to their directions."""

import re

from lagcheck.claims.evidence.findings import Undecided
from lagcheck.documents.entries import Entry
from lagcheck.errors import unknown
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven

_OF_CYCLES = ("cycles", "limit cycles", "periodic orbits")
_FOLD = ("fold", "saddle node", "limit point", "turning point", "tangent")
TYPES = {
    "fold": _FOLD,
    "branch point": ("branch point",),
    "transcritical": ("transcritical",),
    "pitchfork": ("pitchfork",),
    "hopf": ("hopf", "andronov hopf", "discrete hopf"),
    "border collision": ("border collision",),
    "fold of cycles": (*(f"{a} of {b}" for a in _FOLD for b in _OF_CYCLES), "cyclic fold"),
    "branch point of cycles": tuple(f"branch point of {cycles}" for cycles in _OF_CYCLES),
    "transcritical of cycles": tuple(f"transcritical of {cycles}" for cycles in _OF_CYCLES),
    "period doubling": ("period doubling", "flip"),
    "torus": ("torus", "neimark sacker", "naimark sacker", "secondary hopf"),
}
"""Each type of point, with its usual names."""
DIRECTIONS = {
    "forward": "forward",
    "backward": "backward",
    "supercritical": "forward",
    "subcritical": "backward",
}
"""The words for the direction of an invasion, and what each means."""

ON_CYCLES = {
    "fold of cycles": "fold of cycles",
    "branch point of cycles": "branch point",
    "transcritical of cycles": "branch point",
    "period doubling": "period doubling",
    "torus": "torus",
}
"""The types that cycles have, with the kind of event that each is."""
_NOT_LOCATED = ("homoclinic", "heteroclinic")


def read_type(entry: Entry, model: Model) -> tuple[str, str]:
    """The type, and the direction that its name holds, if any, as in "subcritical Hopf".

    With seasons or periodic impulses an orbit takes the equilibrium's place, and so do its points.
    """
    types = {name: each for each, names in TYPES.items() for name in names}
    words = [w for w in re.split(r"[\W_]+", entry.text().lower()) if w not in ("bifurcation", "")]
    direction = words.pop(0) if words and words[0] in DIRECTIONS else ""
    name = " ".join(words) or ("transcritical" if direction in DIRECTIONS.values() else "")
    if name in _NOT_LOCATED:
        raise Undecided(f"{name} orbits are not located")
    if name not in types:
        raise entry.error(unknown("type of bifurcation", entry.text(), TYPES))
    if not is_driven(model) or types[name] in ON_CYCLES:
        return types[name], direction
    if types[name] == "hopf":
        return "torus", direction
    if f"{types[name]} of cycles" not in TYPES:
        raise Undecided(f"a {types[name]} is looked for only without periodic impulses or seasons")
    return f"{types[name]} of cycles", direction
