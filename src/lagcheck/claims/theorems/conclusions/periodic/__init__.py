"""Conclusions on the periodic orbits that seasons or impulses make."""
