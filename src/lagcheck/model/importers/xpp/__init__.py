"""XPPAUT's `.ode` files, read as version 6.11 runs them. docs/xppaut.md lists what is covered.

`lines` joins lines and expands arrays, `statements` sorts them by what they declare, `syntax`
parses a formula, `formulas` puts it in our language, and `reader` makes the model of it all.
"""

from lagcheck.model.importers.xpp.reader import read_ode

__all__ = ["read_ode"]
