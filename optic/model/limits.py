"""Every size limit, in one place. docs/limits.md lists them for users."""

FILE_BYTES = 64 << 20
NESTING = 10_000
WORD_BITS = 4096
"""Of a declared word. A value computed on the way may be three times as wide."""
VALUE_BITS = 3 * WORD_BITS
DOMAIN_VALUES = 1024
"""Of a one-hot or order domain."""
TABLE_ENTRIES = 1 << 20
VARIABLES = 1_000_000
VARIABLE_NUMBER = 2**31 - 1
GATES = 2_000_000
ENUMERATED_BITS = 24
"""Inputs of a Python function that optic calls on every valuation."""

PART_VARIABLES = 2000
"""Of one independent part, for synthesis and grading."""
BDD_NODES = 300_000
VALUATION_NODES = 2_000_000
"""Of a set of partial valuations."""
PRIMES = 1_000_000
MEMORY_BYTES = 3584 << 20
"""Of one worker process."""
