"""Which claims the default report puts in its main text, and which picture goes with each claim."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from lagcheck.claims.papers.claim import Claim, load_claims
from lagcheck.claims.records.record import ClaimRecord, PaperRecord
from lagcheck.drawing import label
from lagcheck.model import Model
from lagcheck.report.figures.searches import has_picture
from lagcheck.report.notebooks.article import Report
from lagcheck.report.notebooks.diagrams import Variation, show_diagram, variations_of
from lagcheck.report.notebooks.parts import course_height, escaped, or_why_not, say, with_inferred
from lagcheck.report.notebooks.pictures import picture_of

_MOST_FINDINGS, _MOST_FAULTS_FIRST = 6, 3
_MOST_DIAGRAMS = 6
"""Each takes a continuation and some forty runs."""

# Generous estimates of heights on the page, in pixels, at a width of 1440.
_CARD, _ROW, _FORMULA, _SEARCH, _DIAGRAM, _CAPTION = 190, 38, 75, 650, 800, 80
_LINE, _LETTERS_IN_A_LINE, _PIXELS_PER_INCH = 28, 75, 100


@dataclass
class Exhibit:
    """A claim's card, and the functions that draw the pictures under it."""

    claim: ClaimRecord
    model: Model
    pictures: list[Callable[[], None]] = field(default_factory=list)

    def show(self, report: Report) -> None:
        report.show_claims(self.claim.id)
        self.show_pictures()

    def show_pictures(self) -> None:
        """One that fails says why, and costs no other."""
        for picture in self.pictures:
            with or_why_not(self.model):
                picture()


class Gallery:
    """A paper's claims, with what it takes to draw their pictures. Nothing is drawn here."""

    def __init__(self, report: Report) -> None:
        self.report, self.record = report, report.record
        self.claims = {
            claim.id: replace(claim, model=with_inferred(claim.model, self.record[claim.id]))
            for claim, _ in load_claims(report.paper)
        }
        self.variations = {name: variations_of(report, c) for name, c in self.claims.items()}

    def findings(self, room: float) -> list[ClaimRecord]:
        """The claims for a main text of so many pixels. The first or second has a diagram."""
        holding = [claim for claim in self.record.claims if claim.is_positive and not claim.ours]
        ranked = by_weight(self.record) or holding
        if varying := [claim for claim in (*ranked, *holding) if self.variations[claim.id]]:
            others = [claim for claim in ranked if claim is not varying[0]]
            place = 0 if ranked and ranked[0] is varying[0] else 1
            ranked = [*others[:place], varying[0], *others[place:]]
        elif any(self.variations.values()):
            room -= _DIAGRAM  # which then stands without its claim
        chosen: list[ClaimRecord] = []
        for claim in ranked[:_MOST_FINDINGS]:
            room -= self._height(claim)
            if room < 0 and len(chosen) >= 2:
                break
            chosen.append(claim)
        return chosen

    def exhibits(self, first: Sequence[ClaimRecord] = ()) -> dict[str, Exhibit]:
        """By id, beginning with `first`. A picture that claims share goes with the earliest."""
        order = list(dict.fromkeys([*(claim.id for claim in first), *self.claims]))
        exhibits = {name: Exhibit(self.record[name], self.claims[name].model) for name in order}
        shown = set()
        for name, exhibit in exhibits.items():
            picture = picture_of(self.report, self.claims[name], exhibit.model)
            if picture and picture.key not in shown:
                shown.add(picture.key)
                exhibit.pictures.append(picture.show)
        # A claim's own check is more its subject than those under `also`.
        variations = [each for name in order for each in self.variations[name][:1]]
        variations += [each for name in order for each in self.variations[name][1:]]
        groups: dict[object, list[Variation]] = {}
        for variation in variations:
            groups.setdefault(variation.key, []).append(variation)
        for number, group in enumerate(groups.values()):
            self._add_diagram(exhibits, group, is_drawn=number < _MOST_DIAGRAMS)
        for claim in first:
            if not exhibits[claim.id].pictures and has_picture(claim):
                exhibits[claim.id].pictures.append(partial(self.report.show_search, claim.id))
        return exhibits

    def _add_diagram(
        self, exhibits: dict[str, Exhibit], group: list[Variation], is_drawn: bool
    ) -> None:
        owner, *others = dict.fromkeys(variation.claim for variation in group)
        what = f"diagram in {label(group[0].parameter)}"
        if not is_drawn:
            why = f"*A report draws {_MOST_DIAGRAMS} diagrams at most, so the {what} is left out.*"
            return exhibits[owner].pictures.append(partial(say, why))
        place = [each is group[0] for each in self.variations[owner]].index(True)
        name = f"{owner}-diagram-{place + 1}" if place else f"{owner}-diagram"
        exhibits[owner].pictures.append(partial(show_diagram, self.report, group, name))
        for other in others:
            link = f"The {what} is that of [{escaped(self.record[owner].where)}](#{name})."
            exhibits[other].pictures.append(partial(say, link))

    def _height(self, record: ClaimRecord) -> float:
        claim: Claim = self.claims[record.id]
        diagrams = {variation.key for variation in self.variations[record.id]}
        height = _card_height(record) + _DIAGRAM * len(diagrams)
        if picture_of(self.report, claim, claim.model):
            height += _CAPTION + _PIXELS_PER_INCH * max(4.3, course_height(len(claim.model.states)))
        elif has_picture(record) and not diagrams:
            height += _SEARCH
        return height


def by_weight(record: PaperRecord) -> list[ClaimRecord]:
    """The claims that matter, the weightiest first: grave faults, then main results or theorems.

    Only a few faults come before the results that hold, so that the report is fair to those too.
    """
    grave = [fault.gravest for fault in record.faults if fault.is_grave]
    grave.sort(key=lambda c: (c.severity != "result", not c.main, c.theorem is None))
    holding = [claim for claim in record.claims if claim.is_positive and not claim.ours]
    results = [claim for claim in holding if claim.main] or [c for c in holding if c.theorem]
    return [*grave[:_MOST_FAULTS_FIRST], *results, *grave[_MOST_FAULTS_FIRST:]]


def _card_height(claim: ClaimRecord) -> float:
    example = claim.counterexample or {}
    texts = [claim.says, claim.cause, example.get("seen") or claim.evidence, *claim.assumes]
    texts += [str(example.get(key, "")) for key in ("parameters", "history")]
    lines = sum(1 + len(text) / _LETTERS_IN_A_LINE for text in texts if text)
    formulas = 3 * len(claim.corrections) or min(6, len(claim.formulas))
    rows = len(claim.printed) + 1 if claim.printed else 0
    return _CARD + _LINE * lines + _FORMULA * formulas + _ROW * rows
