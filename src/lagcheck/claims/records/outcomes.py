"""What was computed for a claim that prints no number, in words for a table."""

from collections.abc import Iterable, Mapping
from typing import Any

from lagcheck.claims.records.claim import ClaimRecord

_MOST_SPELLED_OUT, _MOST_NAMED = 2, 6


def outcome_text(claim: ClaimRecord) -> str:
    """In a few words of Markdown. Support by a search says over what, and what stayed open."""
    if claim.verdict == "supported" and claim.certified:
        return "proved"
    if claim.verdict == "supported" and claim.search and claim.search.get("witness"):
        return "a witness"
    if claim.verdict == "supported" and claim.search:
        return support_text(claim.search)
    if claim.verdict == "supported" and claim.formulas:
        return "shown symbolically"
    return {
        "reproduced": "identity",
        "differs": "another formula",
        "supported": "holds in the case tested",
        "refuted": "counterexample",
    }.get(claim.verdict, "")


def support_text(search: Mapping[str, Any]) -> str:
    """How many cases of a search held, over what, and how many stayed open.

    >>> support_text({"cases": 246, "open": 4, "ranges": {"r": "0.5 to 12"}})
    'held in 246 cases, over $r$ from 0.5 to 12; 4 more stayed open'
    """
    over = [_parameters(search)] if search["ranges"] else []
    if search.get("histories"):
        over.append("the histories")
    said = f"held in {search['cases']:,} cases"
    if over:
        said += f", over {', and over '.join(over)}"
    if search.get("wider_cases"):
        said += f", and in {search['wider_cases']:,} from wider ranges"
    return f"{said}; " + (f"{search['open']:,} more" if search["open"] else "none") + " stayed open"


def _parameters(search: Mapping[str, Any]) -> str:
    """Which parameters moved, and how far."""
    ranges, fixed = search["ranges"], search.get("fixed")
    if len(ranges) <= _MOST_SPELLED_OUT:
        spans = (span if _ends(span) else f"`{span}`" for span in ranges.values())
        return " and ".join(f"{_listed([k])} from {s}" for k, s in zip(ranges, spans, strict=True))
    which = _listed(ranges)
    if len(ranges) > _MOST_NAMED and fixed is not None and len(fixed) < _MOST_NAMED:
        which = f"{len(ranges)} parameters with {_listed(fixed) or 'none'} fixed"
    ends = filter(None, map(_ends, ranges.values()))
    factors = sorted(max(hi / lo, lo / hi) for lo, hi in ends if lo * hi > 0)
    if not factors:
        return f"{which}, between ends that are zero or formulas"
    how_many = "each" if len(factors) == len(ranges) else f"{len(factors)} of them"
    extremes = dict.fromkeys(f"{float(f'{factor:.2g}'):,g}" for factor in (factors[0], factors[-1]))
    return f"{which}, {how_many} varied by a factor of {' to '.join(extremes)}"


def _ends(span: str) -> tuple[float, float] | None:
    """A range's two ends, if both are plain numbers."""
    try:
        lo, hi = map(float, span.split(" to "))
    except ValueError:
        return None
    return lo, hi


def _listed(names: Iterable[str]) -> str:
    from lagcheck.model.latex import (
        name_to_latex,
    )  # it loads sympy, which reading a record need not

    return ", ".join(f"${name_to_latex(name)}$" for name in names)
