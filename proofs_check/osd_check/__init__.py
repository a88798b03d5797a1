"""All that judges: the optimum, the paper's claims, proofs, search and conformance."""
