"""Where the run of a map ends: at a fixed point, on a cycle, in irregular swings, or nowhere.

As for a flow, the run only suggests a limit, which is then solved for and must attract the run.
"""

from lagcheck.analysis.asymptotics.maps.ending import MapEnding
from lagcheck.analysis.asymptotics.maps.judge import limit_of_map

__all__ = ["MapEnding", "limit_of_map"]
