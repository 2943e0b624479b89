"""Where a run ends: at an equilibrium, on a cycle, in irregular swings, or nowhere."""

from lagcheck.analysis.asymptotics.judge import limit_of
from lagcheck.analysis.asymptotics.limit import Limit

__all__ = ["Limit", "limit_of"]
