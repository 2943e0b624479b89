"""Following equilibria, Hopf points and periodic orbits as parameters move.

`loop` is the one continuation loop, and `location` finds the special points between its steps. The
packages `equilibria`, `orbits` and `maps` supply the problem for their kind of branch. A Hopf curve
is posed as a branch of equilibria. Callers start from `crossings`, `diagram` and `hopf_curves`.
"""

from lagcheck.aliases import keep_released_names

keep_released_names(__name__)
