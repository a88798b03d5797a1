"""Lemmas 15 to 22, on k servers. docs/audit/findings.md has those that fail."""
