"""From a model file to a checked symbolic model."""

from lagcheck.model.model import Impulse, Model
from lagcheck.model.reader import load_model, parse_model

__all__ = ["Impulse", "Model", "load_model", "parse_model"]
