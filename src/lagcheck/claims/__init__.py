"""Papers, their claims, the kinds of check, and the record of verdicts."""
