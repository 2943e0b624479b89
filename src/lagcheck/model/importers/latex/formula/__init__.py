"""One printed formula: its grammar, what its brackets mean, and its text in a model file."""
