"""A theorem as hypotheses and a conclusion, and the search that tries to break it."""
