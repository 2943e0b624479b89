"""The check of formulas: each is proved for all parameters, or shown wrong at a point.

`setting` reads the names and conditions of one formula, and `places` says where it is claimed.
Each subject, such as a Jacobian or a solution, then has a function that gives an `Outcome`.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.kinds.formula import equilibria, quantities, solutions
from lagcheck.claims.kinds.formula.numbers import numbers_of
from lagcheck.claims.kinds.formula.outcomes import Outcome
from lagcheck.claims.kinds.formula.roots import characteristic, crossings, larger
from lagcheck.claims.kinds.formula.roots.spectra import CROSSING_KEYS
from lagcheck.claims.kinds.formula.setting import KEYS, Setting
from lagcheck.claims.kinds.options import Kind, Options
from lagcheck.claims.papers.claim import Claim
from lagcheck.documents.entries import Entry
from lagcheck.model.classes import ModelClass, refuse
from lagcheck.model.latex import name_to_latex

__all__ = ["KINDS", "check_formula"]

_Check = Callable[[Setting, Entry], Outcome]

_QUANTITIES: dict[str, _Check] = {
    "left": quantities.check_left,
    "derivative of": quantities.check_derivative,
    "jump of": quantities.check_jump,
    "divergence with": quantities.check_divergence,
}
"""Each of these goes with `right` or with `sign`."""
_SUBJECTS: dict[str, _Check] = {
    **_QUANTITIES,
    "equilibrium": equilibria.check_equilibrium,
    "solution": solutions.check_solution,
    "jacobian": larger.check_jacobian,
    "characteristic": larger.check_characteristic,
    "coefficients": characteristic.check_coefficients,
    "frequency": crossings.check_frequency,
    "real part": crossings.check_part,
    "imaginary part": crossings.check_part,
    "cos": crossings.check_angle,
    "sin": crossings.check_angle,
    "transversality": crossings.check_transversality,
}
_GOES_WITH = {"as": "left", "impulse": "jump of", "impulses": "solution"}
_OF_A_FORMULA = (*_SUBJECTS, "right", "sign", *_GOES_WITH)


def check_formula(trial: Trial, options: Options, claim: Claim) -> Finding:
    """Hold each formula of a check against the model.

    One wrong formula makes the claim differ. Otherwise one that is not decided raises Undecided.
    """
    shared = {key: entry for key, entry in options.items() if key != "formulas"}
    outcomes, doubts, has_crossings = [], [], False
    labels: dict[str, list[str]] = {}
    for label, levels, key in list(_formulas(options)):
        entry = levels[-1][key]
        has_crossings |= key in CROSSING_KEYS
        if key in (*CROSSING_KEYS, "divergence with"):
            refuse(trial.model, f"a formula under '{key}'", ModelClass.MAP)
        try:
            with entry.blamed():
                setting = Setting(trial.model, claim, levels)
                outcome = _SUBJECTS[key](setting, entry)
                outcome = replace(outcome, said=outcome.said + _sizes_note(setting))
            outcomes.append(_labelled(outcome, label))
            labels.setdefault(outcome.said, []).append(label)
        except Undecided as reason:
            doubts.append(f"for {label}, {reason}" if label else str(reason))
    if doubts and not any(False in (each.identity, each.holds) for each in outcomes):
        raise Undecided("; ".join(doubts))
    said = [_sentence(text, each) for text, each in labels.items()]
    said += [f"Not decided: {doubt}." for doubt in doubts]
    point = next((each.counterexample for each in outcomes if each.counterexample), None)
    parameters = {k: (point or {}).get(k, value) for k, value in trial.model.parameters.items()}
    return Finding(
        numbers_of(Setting(trial.model, claim, [shared]), has_crossings),
        identity=_all([each.identity for each in outcomes]),
        holds=_all([each.holds for each in outcomes]),
        evidence=" ".join(said),
        counterexample={"parameters": parameters} if point else None,
        corrections=[correction for each in outcomes for correction in each.corrections],
    )


def _sizes_note(setting: Setting) -> str:
    """A sentence, after a space, on the lags and shapes that were held at the model's values."""
    held = [f"${name_to_latex(k.name)}$ = {float(v):g}" for k, v in setting.unnamed_sizes.items()]
    if not held:
        return ""
    what = "lag" if setting.model.is_map else "kernel's shape"
    return f" It does not name the {what}, so it was checked for {' and '.join(held)} only."


def _formulas(options: Options) -> Iterator[tuple[str, list[Options], str]]:
    """For each formula: its label, the keys that hold for it, and the key of its subject."""
    own = {key: entry for key, entry in options.items() if key != "formulas"}
    listed = options["formulas"].mapping() if "formulas" in options else {}
    if not listed or set(own) & set(_OF_A_FORMULA):
        yield from (("", [own], key) for key in _subjects(own, options["kind"]))
    shared = {key: entry for key, entry in own.items() if key in KEYS}
    for label, entry in listed.items():
        fields = entry.fields([], [*KEYS, *_OF_A_FORMULA])
        yield from ((label, [shared, fields], key) for key in _subjects(fields, entry))


def _subjects(fields: Options, whole: Entry) -> list[str]:
    measured = [key for key in fields if key in _QUANTITIES]
    answers = [key for key in fields if key in ("right", "sign")]
    if len(measured) > 1 or len(answers) > 1:
        first, second, *_ = measured if len(measured) > 1 else answers
        raise fields[second].error(f"put '{first}' and '{second}' in two entries under 'formulas'")
    if measured and not answers:
        raise fields[measured[0]].error(f"'{measured[0]}' needs 'right', or else 'sign'")
    if answers and not measured:
        choices = ", ".join(f"'{key}'" for key in _QUANTITIES)
        raise fields[answers[0]].error(f"'{answers[0]}' needs one of {choices}")
    for key, subject in _GOES_WITH.items():
        if key in fields and subject not in fields:
            raise fields[key].error(f"'{key}' goes with '{subject}'")
    if not (subjects := [key for key in fields if key in _SUBJECTS]):
        raise whole.error(
            "a formula check takes 'left' and 'right', or else 'equilibrium', 'jacobian', "
            "'characteristic', 'solution' or another subject"
        )
    return subjects


def _labelled(outcome: Outcome, label: str) -> Outcome:
    if not label:
        return outcome
    is_whole = len(outcome.corrections) == 1 and outcome.corrections[0]["name"].startswith("the ")
    corrections = [
        {
            **each,
            "name": label
            if is_whole and "coefficient" not in each["name"]
            else f"{label}, {each['name']}",
        }
        for each in outcome.corrections
    ]
    return replace(outcome, corrections=corrections)


def _sentence(said: str, labels: list[str]) -> str:
    """What was found, after the labels of all the formulas for which it was."""
    if not (names := ", ".join(filter(None, labels))):
        return said
    return f"{names[0].upper()}{names[1:]}: {said[0].lower()}{said[1:]}"


def _all(results: list[bool | None]) -> bool | None:
    decided = [result for result in results if result is not None]
    return all(decided) if decided else None


KINDS = {
    "formula": Kind(check_formula, optional=(*KEYS, *_OF_A_FORMULA, "formulas"), is_symbolic=True),
}
