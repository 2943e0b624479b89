"""The characteristic roots that a claim prints or names, and the count of unstable ones."""

import cmath

import numpy as np

from lagcheck.analysis import Equilibrium
from lagcheck.analysis.spectrum.enlarged import roots_at_poles
from lagcheck.analysis.spectrum.kinks import smooth_model
from lagcheck.analysis.spectrum.linearise import linearise
from lagcheck.analysis.spectrum.memory import chained, trusted_edge
from lagcheck.analysis.spectrum.multipliers import as_multipliers
from lagcheck.analysis.spectrum.roots import feedback_groups, polish, smooth_roots, trusted
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.claims.evidence.findings import Finding, Undecided, together
from lagcheck.claims.evidence.naming import asked_for, listed_places
from lagcheck.claims.evidence.readings.lists import (
    is_printed_root,
    matched_roots,
    members,
    printed_root,
    unshown_part,
)
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.listing import nth
from lagcheck.model.maps import map_lags

_FEWEST = 6
_SAME = 1e-6
"""Roots that are this close, for their size, are one."""
_NEAR_POLE = 0.01


def roots_of(rest: Equilibrium, count: int, against: list[str]) -> list[complex]:
    """At least the `count` rightmost roots, if there are so many; conjugates are included.

    With `against`, they are those of a disturbance in these states. Raises Undecided if other
    states feed back on them, since they then have no roots of their own.
    """
    model = smooth_model(rest.model, rest.x)
    held, chosen = len(conserved_totals(model)), None
    if against:
        chosen = np.array([model.states.index(state) for state in against])
        system = linearise(model, rest.x)
        for group in feedback_groups(system.gather(np.abs(system.weights)) > 0):
            others = [model.states[k] for k in group if k not in chosen]
            if 0 < len(others) < len(group):
                raise Undecided(
                    f"at this equilibrium {others[0]} feeds back on the states under `against`, "
                    "so they have no roots of their own"
                )
        if held:
            raise Undecided("`against` is not offered for a model that conserves a total")
    roots = smooth_roots(model, rest.x, count, held, chosen)
    return [complex(root) for root in trusted(roots, model, rest.x)]


def listed_roots(rest: Equilibrium, claim: Claim, against: list[str]) -> Finding:
    """The members of `roots` that the claim asks for.

    Printed ones are matched with the true roots in any order. Otherwise they run from the right,
    and a pair counts once. Those of a map are its multipliers, by falling modulus.
    """
    printed = claim.printed
    names = []
    words = ["roots", "eigenvalues", *(["multipliers"] if rest.model.is_map else [])]
    if rest.model.is_map and "multiplier_im" in printed:
        names.append("multiplier")
    for word in words:
        names += members(word, listed_places(printed).get(word, 0))
        if {word, f"{word}_re", f"{word}_im"} & {*printed} - {*claim.values}:
            names.append(word)
    if names:
        return _as_printed(rest, claim, names, against)
    places = listed_places(asked_for(claim))
    lists = [word for word in (words if rest.model.is_map else ["roots"]) if word in places]
    return together(*(_from_the_right(rest, word, places[word], against) for word in lists))


def _as_listed(rest: Equilibrium, count: int, against: list[str]) -> list[complex]:
    """As `roots_of`, but for a map the multipliers themselves."""
    roots = roots_of(rest, count, against)
    return list(as_multipliers(roots).tolist()) if rest.model.is_map else roots


def _from_the_right(rest: Equilibrium, word: str, wanted: int, against: list[str]) -> Finding:
    upper = [root for root in _as_listed(rest, max(_FEWEST, 2 * wanted), against) if root.imag >= 0]
    if len(upper) < wanted:
        raise Undecided(
            f"counting a pair as one, the list of roots ends with {nth(word, len(upper))}"
        )
    values: dict[str, float] = {}
    for name, root in zip(members(word, wanted), upper, strict=False):
        values |= {f"{name}_re": root.real, f"{name}_im": root.imag}
        values |= {} if root.imag else {name: root.real}
    return Finding(values)


def _as_printed(rest: Equilibrium, claim: Claim, names: list[str], against: list[str]) -> Finding:
    printed, size = claim.printed, len(rest.x)
    roots = _as_listed(rest, max(_FEWEST, 2 * len(names) + 2, size), against)
    first, is_map = roots[0], rest.model.is_map
    # A paper's Jacobian has a root for each total too, and a map's one for each remembered step.
    roots += [1 + 0j if is_map else 0j] * len(conserved_totals(rest.model))
    if is_map and not against:
        roots += [0j] * (size * (1 + max(map_lags(rest.model).values(), default=0)) - len(roots))
    if not (is_map or against):  # and that of a kernel's chain may have minus the kernel's rate
        roots += roots_at_poles(smooth_model(rest.model, rest.x), rest.x, len(roots))
    for name in names:
        if not is_map and not any(is_printed_root(name, printed, root) for root in roots):
            roots += _further_roots(rest, printed_root(name, printed), roots, against)
    matches = matched_roots(names, printed, roots)
    said = []
    if len(matches) < len(names):
        said.append(f"There are only {len(matches)} roots, and {len(names)} are printed.")
        matches += [matched_roots([name], printed, roots)[0] for name in names[len(matches) :]]
    values: dict[str, float] = {}
    spans = {}
    for name, root in zip(names, matches, strict=True):
        values |= {f"{name}_re": root.real, f"{name}_im": root.imag}
        if name in printed:
            values[name] = root.real
            if printed[name].agreement(root.real) != "no" and not is_printed_root(
                name, printed, root
            ):
                said.append(f"The printed {printed[name].text} is only the real part of a root.")
        elif f"{name}_re" in printed and printed[f"{name}_re"].is_zero:
            # At a critical value that the paper rounded, the roots are only nearly imaginary.
            slack = unshown_part(name, printed)
            spans[f"{name}_re"] = root.real - slack, root.real + slack
    holds = False if said else None
    measure, leading = (np.abs, "largest") if is_map else (np.real, "rightmost")
    is_leading = np.any(measure(matches) >= measure(first) - _SAME * abs(first))
    among = "is among them" if is_leading else "is not among them"
    said.append(f"Each printed root is held against a true one, and the {leading} {among}.")
    return Finding(values, holds=holds, evidence=" ".join(said), spans=spans)


def _further_roots(
    rest: Equilibrium, guess: complex, known: list[complex], against: list[str]
) -> list[complex]:
    """A root left of the known ones, with its conjugate, if Newton's method finds one from here."""
    model = smooth_model(rest.model, rest.x)
    if guess.real <= trusted_edge(model, rest.x):
        raise Undecided("a printed root lies so far left that the tail of the kernel decides it")
    whole = chained(model, rest.x, 2 * abs(guess))
    system = whole.system
    if len(whole.rates) and (against or np.isclose(-guess, whole.rates, rtol=_NEAR_POLE).any()):
        return []  # a root of the chains there need not be one of the model
    if against:
        system = system.block(np.array(sorted(map(rest.model.states.index, against))))
    root = polish(system.balanced(), guess)
    if not cmath.isfinite(root) or any(abs(root - each) <= _SAME * abs(root) for each in known):
        return []
    if root.real >= min(each.real for each in known):
        return []
    return [root, root.conjugate()] if root.imag else [root]
