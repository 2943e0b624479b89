"""An orbit's Floquet multipliers, and what firings and kernels over the whole past add."""
