"""Lemmas 15 to 22, on k servers. docs/audit/findings-k-servers.md has those that fail."""
