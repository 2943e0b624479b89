"""Integrals over the whole past, and what stands in for them.

`gamma` recognises polynomials times exponentials, which are handled exactly. `tails` finds where
any other kernel can be cut off, and `parts` tells an integrand's kernels from what they weigh.
`unfolding` uses these to give a solver a model that has no infinite limit.
"""
