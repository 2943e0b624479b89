"""Figures, notebook rendering and the site."""
