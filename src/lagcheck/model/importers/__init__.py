"""Models from the forms in which people have them: LaTeX, and XPPAUT's `.ode`.

Each reader gives an `ImportedModel`, which is the text of a model file with its gaps marked.
"""
