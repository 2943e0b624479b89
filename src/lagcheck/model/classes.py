"""The classes of model that a method may not cover, and the one way of saying so."""

from enum import Enum

from lagcheck.errors import UnsupportedModel
from lagcheck.model.language.nodes import endless_integrals
from lagcheck.model.model import Model


class ModelClass(Enum):
    """Each value is what a message calls the class."""

    MAP = "maps"
    THRESHOLD = "impulses at a threshold"
    WHOLE_PAST = "kernels over the whole past"


def classes_of(model: Model) -> list[ModelClass]:
    """The classes that a model belongs to. Most models belong to none."""
    rules = [*model.equations, *(value for jump in model.impulses for value in jump.values)]
    rules += [jump.when for jump in model.impulses if jump.when is not None]
    belongs = {
        ModelClass.MAP: model.is_map,
        ModelClass.THRESHOLD: bool(model.threshold_impulses),
        ModelClass.WHOLE_PAST: bool(endless_integrals(*rules)),
    }
    return [each for each in ModelClass if belongs[each]]


def refuse(model: Model, method: str, *classes: ModelClass, advice: str = "") -> None:
    """Raise UnsupportedModel if the model is of one of these classes.

    Args:
        model: The model at hand.
        method: What cannot be done, as the subject of a sentence: "Pontryagin's principle".
        *classes: The classes that the method does not cover.
        advice: What the user can do instead.
    """
    for each in classes_of(model):
        if each in classes:
            cause = f"{method} does not cover {each.value}"
            raise UnsupportedModel(f"{cause}; {advice}" if advice else cause, model.file)
