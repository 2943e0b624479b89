"""From a manuscript to the clauses of one system: comments, macros, displays and layout."""
