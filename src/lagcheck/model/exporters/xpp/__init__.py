"""A model as an `.ode` file for XPPAUT. docs/xppaut.md says how each part is written."""

from lagcheck.model.exporters.xpp.writer import OPENING, OdeFile, model_to_ode, ode_file

__all__ = ["OPENING", "OdeFile", "model_to_ode", "ode_file"]
