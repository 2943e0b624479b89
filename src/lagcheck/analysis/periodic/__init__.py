"""Periodic orbits as boundary-value problems: their multipliers, and their branches."""

from lagcheck.analysis.periodic.branches import (
    OrbitBranch,
    branch_from_hopf,
    branch_from_orbit,
)
from lagcheck.analysis.periodic.events import OrbitEvent
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.starts import NoCycle, find_orbit, orbit_of_impulses

__all__ = [
    "NoCycle",
    "Orbit",
    "OrbitBranch",
    "OrbitEvent",
    "branch_from_hopf",
    "branch_from_orbit",
    "find_orbit",
    "orbit_of_impulses",
]
