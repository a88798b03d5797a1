"""Limits on input. Below them nothing meets Python's recursion or integer-printing limits."""

FILE_BYTES = 512 * 2**20
JSON_NESTING = 400
TREE_DEPTH = 128
SERVERS = 1_000
POINTS = 20_000
"""The most points of a metric. Embedding them takes quadratic time."""
MATRIX_POINTS = 2_000
"""The most points of a distance matrix. Its shortest paths take cubic time."""
DIGITS = 10_000
"""The most digits, and the largest exponent, of a number in an instance."""
TRACE_DIGITS = 1_000_000
"""The same for a trace or a schedule, whose numbers grow along a run."""
