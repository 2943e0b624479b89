"""Reading LaTeX, for a whole system (`reading`) or for one formula of a claim (`inline`).

`source/` finds a system and cuts it into clauses. `equations`, `statements` and `impulses` say what
each clause states, and `formula/` puts each formula into the model file's language.
"""
