"""Replicate papers on population models, claim by claim."""
