"""Lemmas 15 to 22, on k servers. docs/findings-k-servers.md has those that fail."""
